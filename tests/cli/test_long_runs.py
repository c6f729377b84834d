"""A long solve says what it is doing, and --timeout ends it."""

import io
import json
import os
import sys
import threading
from pathlib import Path

import pytest
from running import command

from exactpde import progress
from exactpde.cli import run

LONG = "lap(u) = (1 + x + 2*y + 3*z)^110"


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if text.strip():
            self.written.set()
        return super().write(text)


def test_a_timeout_gives_status_4_and_keeps_the_old_certificate():
    assert command("solve", "lap(u) = x", "-o", "u.cert.json").status == 0
    before = Path("u.cert.json").read_bytes()
    done = command("solve", LONG, "-o", "u.cert.json", "--timeout", "0.01")
    assert (done.status, done.out) == (4, "")
    assert "timeout of 0.01 s" in done.err
    assert (os.listdir(), Path("u.cert.json").read_bytes()) == (["u.cert.json"], before)


@pytest.mark.parametrize(
    "words",
    [
        ["lap(u) = x*y"],
        ["lap(u) = x*y", "--json", "--digits", "4"],
        ["u'' = 1", "-c", "u'(0) = 0", "-c", "u'(1) = 0"],
        ["lap(u) = x", "--candidate", "x^3"],
        ["lap(u = x"],
    ],
    ids=["text", "JSON", "no solution", "false", "bad input"],
)
def test_a_timeout_that_is_not_reached_changes_nothing(words):
    def outcome(*more):
        done, files = command("solve", *words, *more), list(Path().iterdir())
        saved = {path.name: json.loads(path.read_text()) for path in files}
        for path in files:
            path.unlink()
        return done.status, done.out, done.err, saved

    assert outcome("--timeout", "600") == outcome()


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
def test_a_timeout_must_be_a_positive_number(seconds):
    done = command("solve", "lap(u) = x", "--timeout", seconds)
    assert (done.status, "timeout" in done.err, os.listdir()) == (2, True, [])


def test_a_terminal_sees_each_stage_and_is_left_clean(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_STAGE_SECONDS", 1e-6)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert run(["solve", "lap(u) = x"]) == 0
    shown = terminal.getvalue()
    places = [
        shown.index(f"{label} (") for label in ("making the certificate", "writing out the answer")
    ]
    assert places[0] < shown.index("checking the certificate (") < places[1]
    assert shown.rpartition("\r")[2] == ""
    assert " s)" not in capsys.readouterr().out


def test_the_line_appears_while_one_stage_goes_on(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_STAGE_SECONDS", 0.01)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.on_terminal(), progress.stage("waiting"):
        terminal.written.wait(60)
    assert "waiting (" in terminal.getvalue()


def test_a_pipe_sees_no_stage(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_STAGE_SECONDS", 1e-6)
    assert command("solve", "lap(u) = x").err == ""
