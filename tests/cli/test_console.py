"""Both commands with closed or full streams, noisy interpreters, and the shells of Windows."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from running import COMMAND, command, process

import exactpde
from exactpde.checker import console
from exactpde.checker.__main__ import main as checker_main

CHECKS = {"exactpde": [*COMMAND, "check"], "checker": [sys.executable, "-m", "exactpde.checker"]}
needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def redirected(words, redirections):
    return subprocess.run(
        ["sh", "-c", f'exec "$@" {redirections}', "sh", *map(str, words)],
        env=os.environ | {"PYTHONUNBUFFERED": ""},
        capture_output=True,
        text=True,
        timeout=120,
    )


@needs_a_full_device
@pytest.mark.parametrize("name", CHECKS)
@pytest.mark.parametrize("redirections", [">&-", "2>&-", "2>/dev/full", "<&- >&- 2>&-"])
def test_the_status_survives(name, redirections, saved):
    good = saved("u = 1")
    for arguments, status in ([good, good], 0), (["absent.cert.json"], 2), ([], 2):
        done = redirected([*CHECKS[name], *arguments], redirections)
        assert done.returncode == status
        assert "Traceback" not in done.stderr and "usage" not in done.stdout.lower()


@needs_a_full_device
@pytest.mark.parametrize("name", CHECKS)
def test_results_that_cannot_be_written_are_an_error(name, saved):
    words = [*CHECKS[name], saved("u = 1")]
    done = redirected(words, ">/dev/full")
    assert (done.returncode, done.stderr) == (2, "error: [Errno 28] No space left on device\n")
    assert redirected(words, ">/dev/full 2>&1").returncode == 2


@needs_a_full_device
@pytest.mark.parametrize("redirections", ["2>&-", "2>/dev/full"])
def test_a_lost_message_stops_no_solve(redirections):
    done = redirected([*COMMAND, "solve", "u = 1", "-p", "unused=1", "-o", "u.json"], redirections)
    assert (done.returncode, done.stdout.split("\n")[0]) == (0, "u = 1")
    assert redirected([*COMMAND, "solve", "u*u = 1"], redirections).returncode == 2


@needs_a_full_device
def test_workers_of_a_program_without_streams():
    script = (
        "import exactpde; raise SystemExit(40 + len(exactpde.table('u = f', degree=1, jobs=2)))"
    )
    expected = 40 + len(exactpde.table("u = f", degree=1))
    assert redirected([sys.executable, "-c", script], "<&- >&- 2>&-").returncode == expected


@pytest.mark.parametrize(
    "noise",
    [
        "print('hello', flush=True)",
        "print('hello', end='')",
        "import os; os.write(1, b'~' * 99999)",
    ],
)
def test_output_as_a_worker_starts(noise, saved, monkeypatch):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", os.path.abspath("site"))
    done = process("check", saved("u = 1"), "--jobs", 2)
    assert (done.status, done.err) == (0, "") and "PROVED" in done.out


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))


def test_wildcards_on_windows(on_windows, capsys):
    for name in ("a", "b[1]"):
        exactpde.solve("u = 1").save(f"{name}.cert.json")
    assert command("check", "*.cert.json").out.count("PROVED") == 2
    assert command("check", "b[1].*").out.startswith("PROVED b[1].cert.json")
    assert command("export", "?.cert.json", "--to", "c").status == 0
    assert command("check", "none*.cert.json").status == 2
    assert checker_main(["*.cert.json"]) == 0
    assert capsys.readouterr().out.count("PROVED") == 2


def test_a_product_is_no_wildcard(on_windows):
    Path("x-y").touch()
    Path("mine.toml").write_text('equations = ["u_x = y"]')
    assert command("solve", "m*.toml", "--candidate", "x*y").out.startswith("u = x*y\n")


@pytest.mark.skipif(sys.platform == "win32", reason="about other systems")
def test_elsewhere_wildcards_are_left_to_the_shell(saved):
    saved("u = 1")
    assert command("check", "*.cert.json").status == 2
