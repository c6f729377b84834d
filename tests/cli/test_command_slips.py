"""Other spellings of options, and files given in the wrong place."""

import pytest
from running import command


def test_other_spellings(saved):
    path = saved("lap(u) + k*u = x*y", parameters={"k": "symbol"})
    assert command("export", path, "--format", "c") == command("export", path, "--to", "c")
    assert command("report", path, "--format", "md") == command("report", path, "--format=markdown")
    assert command("plot", path, "-o", "a.svg", "--range", "0,1", "--parameters", "k=2")[0] == 0
    assert command("plot", path, "-o", "b.svg", "--range", "0:1", "-p", "k=2")[0] == 0
    assert path.with_name("a.svg").read_bytes() == path.with_name("b.svg").read_bytes()
    assert "-p k=1" in command("plot", path, "-o", "c.svg")[2]


def test_no_file_is_written_by_mistake(saved, tmp_path):
    path = saved("lap(u) = x*y")
    assert command("report", path, "-o", "-") == command("report", path)
    assert command("export", path, "--to", "c", "-o", "-") == command("export", path, "--to", "c")
    assert command("plot", path, "-o", "-")[0] == 2
    assert command("table", "lap(u) = f", "--degree", 0, "-o", "-")[0] == 2
    status, _, err = command("report", path, "-o", "x.xlsx")
    assert (status, "--format" in err) == (2, True)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("words", ["check", "report", "export", "plot -o a.png"])
def test_a_problem_file_is_recognised(tmp_path, words):
    (tmp_path / "p.toml").write_text('equations = ["lap(u) = x"]')
    status, out, err = command(*words.split(), "p.toml")
    assert status == 2
    assert "problem file" in out + err
    assert "p.cert.json" in out + err
    assert "folder" in "".join(command(*words.split(), ".")[1:])


def test_a_table_mentions_other_certificates():
    assert command("table", "lap(u) = f", "--degree", 1, "-o", "t")[2] == ""
    assert "2 certificates" in command("table", "lap(u) = f", "--degree", 0, "-o", "t")[2]


def test_a_full_statement_has_no_cuts(saved):
    path = saved("lap(u) = (x + y + 1)^12")
    assert "..." in command("check", path)[1]
    assert "..." not in command("check", path, "--full")[1]


def test_the_help_has_no_cuts():
    assert "..." not in command("--help")[1].partition("Commands:")[2]
