"""A step that cannot be counted shows that it is at work, on a terminal only."""

import io
import threading

from exactpde import progress


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.is_drawn = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if "replaying" in text:
            self.is_drawn.set()
        return super().write(text)


def test_a_spinner_is_drawn_while_the_step_runs(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    items = [1, 2]
    with progress.on_terminal():
        with progress.working("replaying"):
            assert terminal.is_drawn.wait(60)
            assert progress.steps(items, "inner") is items
        assert progress.steps(items, "later") is not items


def test_nothing_is_started_without_a_terminal(monkeypatch):
    monkeypatch.setattr("sys.stderr", io.StringIO())
    before = threading.active_count()
    with progress.on_terminal(), progress.working("replaying"):
        assert threading.active_count() <= before
