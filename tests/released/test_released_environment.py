"""The release's environment variables still have their effects."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from released_helpers import DATA, command, python

import exactpde

SOLVE = ["solve", "lap(u) + 2*u = 12345*((x + y + 1))^3"]
CUT_BOX = ["check", DATA / "cut_box.cert.json"]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [(name, SOLVE) for name in ("BYTES", "NESTING", "DEGREE", "DIGITS", "TERMS", "NAMES", "WORK")]
    + [("BITS", [*SOLVE, "--mode", "ball", "--bits", "64"]), ("BOXES", CUT_BOX)],
)
def test_limits_can_be_set(name, arguments, monkeypatch):
    variable = f"EXACTPDE_MAX_{name}"
    assert command(*arguments).returncode == 0
    monkeypatch.setenv(variable, "0" if name == "BOXES" else "1")
    done = command(*arguments)
    assert done.returncode == 2
    assert variable in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "default", "keys"),
    [
        ("BYTES", 300_000_000, {"equations": "u = 1" + " " * 10_000_001}),
        ("NESTING", 100, {"equations": "u = " + "(" * 101 + "x" + ")" * 101}),
        ("DEGREE", 500, {"equations": "u = x^501"}),
        ("DIGITS", 200_000, {"equations": "u = 10^300000"}),
        ("TERMS", 2_000_000, {"equations": "u = (x + y + z + t + 1)^90"}),
        ("NAMES", 500, {"equations": "u = 1", "variables": [f"x{k}" for k in range(501)]}),
        ("BITS", 100_000, {"equations": "u = 1", "mode": "ball", "bits": 12_501}),
    ],
)
def test_default_limits(name, default, keys, monkeypatch):
    """The message states the limit in force, so it must not change when the default is set."""

    def refusal():
        with pytest.raises(exactpde.LimitError, match=f"EXACTPDE_MAX_{name}") as caught:
            exactpde.solve(**keys)
        return str(caught.value)

    monkeypatch.delenv(f"EXACTPDE_MAX_{name}", raising=False)
    by_default = refusal()
    monkeypatch.setenv(f"EXACTPDE_MAX_{name}", str(default))
    assert refusal() == by_default


def test_debug_shows_the_traceback_of_an_internal_error():
    Path("flint.py").write_text("raise RuntimeError('a broken library')")  # shadows the real one
    plain = python("-m", "exactpde", *SOLVE)
    debugged = python("-m", "exactpde", *SOLVE, EXACTPDE_DEBUG="1")
    assert plain.returncode == 5
    assert "Traceback" not in plain.stderr
    assert "Traceback" in debugged.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal")
@pytest.mark.parametrize(("setting", "is_coloured"), [("", True), ("1", False)])
def test_no_color(setting, is_coloured):
    screen, terminal = os.openpty()
    words = [sys.executable, "-m", "exactpde", "report", DATA / "tables/stokes/0-0-f0.cert.json"]
    variables = os.environ | {"TERM": "xterm", "NO_COLOR": setting}
    shown = b""
    with subprocess.Popen(words, stdout=terminal, env=variables):
        os.close(terminal)
        with suppress(OSError):  # how Linux reports that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"PROVED" in shown
    assert (b"\x1b[" in shown) == is_coloured
