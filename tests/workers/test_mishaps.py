"""The real command when workers die or stall, the user interrupts, or a write fails."""

import os
import signal
import subprocess
from contextlib import suppress

import pytest
from batch_helpers import HELMHOLTZ, POISSON, falsify, is_gone, snapshot, store, wait_for, with_trap
from running import COMMAND, command, process

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and terminals")
READ = "exactpde.checker.core.reading.parse"


def marked(folder, name):
    """A valid certificate that a trap can tell by the word in it."""
    path = store(folder, name, POISSON)
    path.write_text(path.read_text().replace('"method": "', f'"method": "{name.upper()} '))


@pytest.mark.parametrize(
    ("name", "status", "failure", "summary"),
    [("check", 5, "UNCHECKED", "3 proved, 2 unchecked"), ("regress", 1, "failed:", "3 unchanged")],
)
def test_a_dying_and_a_slow_worker_fail_one_case_each(tmp_path, name, status, failure, summary):
    folder = tmp_path / "problems"
    for stem in ("a", "dies", "m", "stalls", "z"):
        marked(folder, stem)
    body = "b'DIES' in first and os.kill(os.getpid(), 9); b'STALLS' in first and time.sleep(600)"
    env = with_trap(tmp_path / "trap", READ, body)
    done = process(name, folder, "--jobs", 2, "--timeout", 3, env=env)
    dead, slow = (line for line in done.out.splitlines() if line.startswith(failure))
    assert done.status == status and summary in done.out + done.err
    assert "dies" in dead and "stalls" in slow
    assert "worker died (Killed" in done.out and "timeout of 3 s" in done.out


@pytest.mark.parametrize(("sent", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_leaves_no_partial_file_and_no_worker(tmp_path, sent, status):
    if sent == "SIGKILL" and os.uname().sysname != "Linux":
        pytest.skip("elsewhere a worker finishes its case first")
    folder, note = tmp_path / "problems", tmp_path / "pid"
    store(folder, "a", HELMHOLTZ).unlink()
    marked(folder, "stalls")
    expected = {*snapshot(folder), folder / "a.cert.json"}
    spin = f"(pathlib.Path({str(note)!r}).write_text(str(os.getpid())), sum(range(10**15)))"
    env = with_trap(tmp_path / "trap", READ, f"b'STALLS' in first and {spin}")
    words = [*COMMAND, "regress", folder, "--update", "-j", "2", "--junitxml", folder / "r.xml"]
    keys = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    keys["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, env=env, text=True, **keys) as running:
        try:
            assert "(written)" in running.stdout.readline()
            worker = int(wait_for(lambda: note.exists() and note.read_text()))
            os.killpg(running.pid, getattr(signal, sent))
            _, err = running.communicate(timeout=60)
        finally:
            running.kill()
    assert running.returncode == status and "Traceback" not in err
    assert wait_for(lambda: is_gone(worker)) and set(snapshot(folder)) == expected
    assert command("regress", folder).status == 0


def test_a_full_disk_loses_nothing(tmp_path):
    import resource

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    falsify(store(tmp_path, "a", POISSON))
    store(tmp_path, "b", HELMHOLTZ).unlink()
    before = snapshot(tmp_path)
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    status, out, err = process("regress", tmp_path, "--update", preexec_fn=no_room, env=env)
    assert (status, err, out.count("cannot write")) == (1, "", 2)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(("sent", "drafts"), [("SIGKILL", 1), ("SIGTERM", 0)])
def test_a_kill_during_a_write_loses_nothing(tmp_path, sent, drafts):
    folder = tmp_path / "problems"
    store(folder, "a", POISSON, candidate="x^3*y/6")
    before = snapshot(folder)
    env = with_trap(tmp_path / "trap", "os.fsync", f"os.kill(os.getpid(), signal.{sent})")
    assert process("regress", folder, "--update", env=env).status in (-9, 143)
    after = snapshot(folder)
    assert before.items() <= after.items() and len(after) == len(before) + drafts
    assert command("regress", folder, "--update").out.endswith("1 changed but valid; 1 updated\n")


def test_a_terminal_gets_a_bar_and_a_pipe_only_results(tmp_path):
    folder = tmp_path / "problems"
    for name in "abcd":
        store(folder, name, POISSON)
    env = with_trap(tmp_path / "trap", READ, "time.sleep(0.15)") | {"TERM": "xterm"}
    ours, theirs = os.openpty()
    words, shown = [*COMMAND, "check", folder], b""
    with subprocess.Popen(words, env=env, stdout=subprocess.PIPE, stderr=theirs) as running:
        os.close(theirs)
        with suppress(OSError):  # Linux reports the end of a terminal as an error
            while chunk := os.read(ours, 4096):
                shown += chunk
        out = running.stdout.read().decode()
    os.close(ours)
    assert b"checking" in shown and out == command("check", folder).out
