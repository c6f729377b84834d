import pytest

from exactpde.cli import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder; gives its status, its output and its messages."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return run(list(arguments)), *capsys.readouterr()

    return call
