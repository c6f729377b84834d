import os
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice
from multiprocessing import get_context

import pytest
from batch_helpers import is_gone, misbehave, precision_kept, spin_after_noting_pid, wait_for

from exactpde.errors import ExactPDEError, InputError, RefutedError, limit
from exactpde.workers.isolation import TimedOutError, WorkerDiedError
from exactpde.workers.jobs import Workers, run_cases


def results(function, cases, workers):
    return [result for _, result in run_cases(function, cases, workers, "testing")]


@pytest.mark.parametrize("workers", [Workers(), Workers(jobs=2)])
def test_results_keep_their_order_and_errors_their_place(workers):
    first, wrong, fault, last = results(misbehave, [0.2, "raise", "fault", "print"], workers)
    assert (first, last) == (0.2, "print")
    assert (type(wrong), str(wrong)) == (RefutedError, "wrong")
    assert fault.exit_status == 5 and "KeyError('oops')" in str(fault)


def test_a_dead_or_slow_worker_fails_only_its_case():
    cases = [1, "abort", 2, "spin", 3, "exit", "unpicklable", 4]
    found = results(misbehave, cases, Workers(jobs=2, timeout=1))
    assert found[::2][:3] + found[-1:] == [1, 2, 3, 4]
    assert [type(found[k]) for k in (1, 3, 5, 6)] == [
        WorkerDiedError,
        TimedOutError,
        WorkerDiedError,
        ExactPDEError,
    ]
    assert "Abort" in str(found[1]) and "exit status 3" in str(found[5])


@pytest.mark.parametrize("workers", [Workers(), Workers(jobs=2)])
def test_cases_are_drawn_only_as_they_are_needed(workers):
    endless = count()
    outcomes = run_cases(abs, endless, workers, "testing")
    assert [result for _, result in islice(outcomes, 200)] == list(range(200))
    outcomes.close()
    assert next(endless) < 250


def test_closing_early_ends_a_running_case(tmp_path):
    note = tmp_path / "pid"
    outcomes = run_cases(spin_after_noting_pid, iter([None, note]), Workers(jobs=2), "testing")
    next(outcomes)
    if pid := wait_for(lambda: note.exists() and note.read_text()):
        outcomes.close()
    assert is_gone(int(pid))


def test_threads_do_not_share_a_precision():
    with ThreadPoolExecutor(2) as threads:
        bits = [100, 200, 300, 400]
        assert results(precision_kept, bits, Workers(executor=threads)) == bits
        assert threads.submit(abs, -1).result() == 1  # it is the caller's, and stays open


def test_a_process_pool_survives_an_abort_and_is_replaced_once_broken():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        dead, alive = results(misbehave, ["abort", 1], Workers(executor=pool))
        assert isinstance(dead, WorkerDiedError) and alive == 1
        doomed = pool.submit(os._exit, 1)
        assert results(abs, [-1, -2, -3], Workers(executor=pool)) == [1, 2, 3]
        assert isinstance(doomed.exception(), BrokenExecutor)


class Faltering(ThreadPoolExecutor):
    """Its first futures fail as Dask's do when a worker dies while a result is fetched."""

    def __init__(self, faults):
        super().__init__(1)
        self.faults = faults

    def submit(self, *call):
        self.faults -= 1
        return super().submit(*call) if self.faults < 0 else super().submit(int, "lost")


def test_a_lost_result_is_computed_again_but_not_for_ever():
    with Faltering(3) as executor:
        assert results(abs, [-1, -2], Workers(executor=executor)) == [1, 2]
    with Faltering(100) as executor, pytest.raises(InputError, match=r"cannot be used.*lost"):
        results(abs, [-1], Workers(executor=executor))


def test_the_callers_limits_reach_a_worker_that_is_already_running(monkeypatch):
    with ThreadPoolExecutor(1) as threads:
        monkeypatch.setenv("EXACTPDE_MAX_DEGREE", "7")
        assert results(limit, ["degree"], Workers(executor=threads)) == [7]
        monkeypatch.delenv("EXACTPDE_MAX_DEGREE")
        assert results(limit, ["degree"], Workers(executor=threads)) == [limit("degree")]


def test_a_worker_of_another_version_is_refused(monkeypatch):
    monkeypatch.setattr("exactpde.workers.isolation.__version__", "0.1")
    (refusal,) = results(abs, [1], Workers(jobs=2))
    assert "and the caller 0.1" in str(refusal)


@pytest.mark.parametrize(
    "keys",
    [
        {"jobs": -1},
        {"jobs": 1.5},
        {"timeout": 0},
        {"timeout": float("nan")},
        {"scheduler": " "},
        {"executor": 4},
        {"jobs": 2, "scheduler": "unused"},
    ],
)
def test_bad_settings(keys):
    with pytest.raises(InputError):
        Workers(**keys)


def test_a_missing_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .exactpde\[dask\]"):
        results(abs, [1], Workers(scheduler="unused"))
