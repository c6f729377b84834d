import pytest

import exactpde


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    """Solves a problem, and gives the path of its certificate."""

    def save(*equations, **keys):
        return exactpde.solve(*equations, **keys).save(tmp_path / "answer.cert.json")

    return save
