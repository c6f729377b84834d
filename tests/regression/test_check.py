import json
import os
import subprocess
import sys

import pytest
from batch_helpers import HELMHOLTZ, POISSON, edit, falsify, store
from running import command, process


@pytest.fixture
def mixed(tmp_path):
    store(tmp_path, "a", POISSON)
    falsify(store(tmp_path / "deep", "b", HELMHOLTZ))
    (tmp_path / "deep" / "c.cert.json").write_text("{")
    return tmp_path


def heads(text):
    return [line.split()[0] for line in text.splitlines() if not line.startswith(" ")]


def test_the_statement_comes_from_the_checked_data(tmp_path):
    path = store(tmp_path, "a", HELMHOLTZ)
    edit(path, lambda document: document["origin"].update(problem=["Navier-Stokes"]))
    status, out, err = command("check", path)
    assert (status, heads(out), err) == (0, ["PROVED"], "")
    assert "diff(u, x, 2) + diff(u, y, 2) + 4*u = x^2*y" in out and "Navier" not in out


def test_a_folder_gets_the_checkers_own_verdicts(mixed):
    words = [sys.executable, "-m", "exactpde.checker", mixed]
    alone = subprocess.run(words, capture_output=True, text=True)
    status, out, err = command("check", mixed)
    assert (status, out) == (alone.returncode, alone.stdout)
    assert (status, heads(out)) == (1, ["PROVED", "REJECTED", "MALFORMED"])
    assert err == "1 proved, 1 rejected, 1 malformed\n"
    assert command("check", mixed, "--jobs", 2) == (status, out, err)
    assert heads(command("check", mixed, "--quiet").out) == ["REJECTED", "MALFORMED"]


def test_json(mixed):
    status, out, _ = command("check", mixed, "--json")
    proved, rejected, malformed = json.loads(out)
    assert (status, proved["claim"], proved["reason"]) == (1, "solution", None)
    assert proved["digest"] in proved["statement"][-1]
    assert (rejected["verdict"], malformed["verdict"]) == ("REJECTED", "MALFORMED")
    assert "equation 1" in rejected["reason"] and rejected["claim"] is None
    assert json.loads(command("check", mixed / "a.cert.json", "--json", "-q").out) == []


@pytest.mark.parametrize("name", ["empty", "absent.cert.json", "a.toml"])
def test_nothing_to_check_is_no_success(tmp_path, name):
    good = store(tmp_path, "a", POISSON)
    (tmp_path / "empty").mkdir()
    status, out, _ = command("check", tmp_path / name, good)
    assert (status, heads(out)) == (2, ["MALFORMED", "PROVED"])


def test_a_problem_rejects_the_true_certificate_of_another(tmp_path):
    store(tmp_path, "a", POISSON)
    store(tmp_path, "b", HELMHOLTZ)
    for jobs in (1, 2):
        status, out, _ = command("check", tmp_path, "--problem", tmp_path / "b.toml", "-j", jobs)
        assert (status, heads(out)) == (1, ["REJECTED", "PROVED"])
        assert "another problem" in out


def test_a_bad_problem_is_no_verdict(tmp_path):
    path = store(tmp_path, "a", POISSON)
    (tmp_path / "a.toml").write_text('equations = ["lap(u) = "]')
    assert command("check", path, "--problem", tmp_path / "a.toml")[:2] == (2, "")


@pytest.mark.skipif(os.name != "posix", reason="needs a newline in a file's name")
def test_a_name_cannot_forge_a_verdict(tmp_path):
    (tmp_path / "a\nPROVED b.cert.json").write_text("[]")
    assert heads(command("check", tmp_path).out) == ["MALFORMED"]


def test_a_plain_check_does_not_load_flint(tmp_path):
    path = store(tmp_path, "a", POISSON)
    status, _, err = process("check", path, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert status == 0 and "gmpy2" in err and "flint" not in err
