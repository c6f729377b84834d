"""A real Dask cluster on loopback."""

import logging
import socket
from concurrent.futures import Executor, Future
from types import SimpleNamespace

import pytest
from batch_helpers import (
    HELMHOLTZ,
    POISSON,
    falsify,
    is_gone,
    misbehave,
    precision_kept,
    spin_after_noting_pid,
    store,
    wait_for,
    with_trap,
)
from running import command

from exactpde.errors import InputError
from exactpde.workers.isolation import TimedOutError, WorkerDiedError
from exactpde.workers.jobs import Workers, run_cases

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Once the file `armed` exists, the next certificate that is read kills its Dask worker."""
    home = tmp_path_factory.mktemp("cluster")
    armed = home / "armed"
    body = (
        f"try: os.unlink({str(armed)!r}); os.kill(os.getppid(), 9); time.sleep(5)\n"
        "    except FileNotFoundError: pass"
    )
    trap = with_trap(home / "trap", "exactpde.checker.core.reading.parse", body)["PYTHONPATH"]
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(trap)  # workers take this path along, and give it to their children
        with distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=str(home),
            silence_logs=logging.CRITICAL,
        ) as running:
            running.armed = armed
            yield running


@pytest.mark.parametrize("name", ["check", "regress"])
def test_losing_a_worker_changes_no_result(cluster, tmp_path, name):
    for k in range(12):
        store(tmp_path, f"p{k:02}", HELMHOLTZ.replace("x^2", f"x^{k}"))
    falsify(tmp_path / "p05.cert.json")
    expected = command(name, ".")  # the workers are elsewhere, and could not open this path
    cluster.wait_for_workers(2)
    before = set(cluster.scheduler.workers)
    cluster.armed.touch()
    assert command(name, ".", "--scheduler", cluster.scheduler_address)[:2] == expected[:2]
    assert expected.status == 1 and before - set(cluster.scheduler.workers)


def test_an_update_is_written_by_the_caller(cluster, tmp_path):
    path = store(tmp_path, "a", POISSON)
    expected = path.read_bytes()
    path.unlink()
    assert command("regress", ".", "--update", "--scheduler", cluster.scheduler_address).status == 0
    assert path.read_bytes() == expected


def test_cases_are_isolated_on_threaded_workers(cluster):
    with distributed.Client(cluster, set_as_default=False) as client:
        bits = [100, 200, 300, 400]
        outcomes = run_cases(precision_kept, bits, Workers(executor=client), "testing")
        assert dict(outcomes) == dict(zip(bits, bits))
        workers = Workers(timeout=1, executor=client.get_executor())
        found = dict(run_cases(misbehave, ["abort", "spin", 1], workers, "testing"))
    assert list(map(type, found.values())) == [WorkerDiedError, TimedOutError, int]


def test_stopping_early_ends_the_cases_on_the_cluster(cluster, tmp_path):
    note, workers = tmp_path / "pid", Workers(scheduler=cluster.scheduler_address)

    def cases():
        yield note
        wait_for(lambda: note.exists() and note.read_text())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_cases(spin_after_noting_pid, cases(), workers, "testing"))
    assert wait_for(lambda: is_gone(int(note.read_text())))


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr("exactpde.workers.cluster._PATIENCE_SECONDS", 0.3)
    path = store(tmp_path, "a", POISSON)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, out, err = command("check", path, "--scheduler", address)
    assert (status, out) == (2, "") and f"cannot reach a Dask scheduler at {address}" in err


def test_a_client_that_closes_ends_the_run_instead_of_hanging():
    class Deaf(Executor):
        """Dask's futures stay pending if they are submitted while the scheduler goes away."""

        _client = SimpleNamespace(status="closed")

        def submit(self, *_):
            return Future()

    with pytest.raises(InputError, match="shut down"):
        list(run_cases(abs, [1], Workers(executor=Deaf()), "testing"))
