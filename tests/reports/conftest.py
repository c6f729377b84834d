import pytest

import exactpde
from exactpde.cli import run


@pytest.fixture
def saved(tmp_path):
    """Solves a problem, and gives the path of its certificate."""

    def save(*equations, **keys):
        return exactpde.solve(*equations, **keys).save(tmp_path / "answer.cert.json")

    return save


@pytest.fixture
def command(capsys):
    """Runs a command, and gives its exit status and its two streams."""

    def call(*words):
        status = run(list(map(str, words)))
        return status, *capsys.readouterr()

    return call
