"""Results are the same under any settings of the caller, and those settings are left alone."""

import inspect
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import gmpy2
import pytest
from callers import STATES, USES, all_of, flint_with, state
from flint import arb, ctx

import exactpde
import exactpde.operators
from exactpde.caller_state import shielded
from exactpde.evaluation.plan import Compiled

PATIENCE = 120  # seconds, after which a thread counts as stuck


def results(use):
    with TemporaryDirectory() as folder:
        return list(use(exactpde, folder))


usual = cache(results)


def in_a_thread(function):
    """Whether the function returns in another thread while this one waits."""
    done = threading.Event()
    threading.Thread(target=lambda: (function(), done.set()), daemon=True).start()
    return done.wait(PATIENCE)


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("name", STATES)
def test_settings_neither_matter_nor_change(name, use):
    expected = usual(use)
    with STATES[name]():
        before, context = state(), gmpy2.get_context()
        found = results(use)
        after = state()
        assert gmpy2.get_context() is context
    assert found == expected
    assert after == before


def test_settings_from_before_the_first_import():
    script = (
        "import os, pickle, sys, callers\n"
        "with callers.all_of(*(make() for make in callers.STATES.values())):\n"
        "    before = callers.state()\n"
        "    import exactpde\n"
        "    found = [list(use(exactpde, os.getcwd())) for use in callers.USES]\n"
        "    assert callers.state() == before\n"
        "sys.stdout.buffer.write(pickle.dumps(found))"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert pickle.loads(output) == list(map(usual, USES))


def test_threads_at_once():
    def with_traps(use):
        with all_of(STATES["gmpy2 traps"](), STATES["decimal"]()):
            return results(use)

    expected, interval = list(map(usual, USES)), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with flint_with(prec=7), ThreadPoolExecutor(4) as pool:
            found = list(pool.map(with_traps, USES * 2))
            assert ctx.prec == 7
    finally:
        sys.setswitchinterval(interval)
    assert found == expected * 2


def test_an_interrupt_restores_the_settings_and_ends_the_turn():
    class Interrupting(dict):
        def items(self):
            raise KeyboardInterrupt

    with flint_with(prec=7), STATES["gmpy2 coarse"]():
        before = state()
        with pytest.raises(KeyboardInterrupt):
            exactpde.solve(model="poisson", source=Interrupting({(1,): 1}))
        assert state() == before
    assert in_a_thread(lambda: exactpde.solve("u = 1"))


def test_a_table_shares_its_executor_with_other_solves():
    class Busy(ThreadPoolExecutor):
        def submit(self, *call):
            super().submit(exactpde.solve, "u = 1")
            return super().submit(*call)

    tables = []
    with Busy(1) as pool:
        assert in_a_thread(lambda: tables.append(exactpde.table("u' = f", degree=1, executor=pool)))
    assert tables[0][1].answer["u"] == "x^2/2"


def test_other_threads_solve_during_a_sum_on_arrays(monkeypatch):
    atoms, has_solved = Compiled.atoms, []

    def after_a_solve(*arguments):
        has_solved.append(in_a_thread(lambda: exactpde.solve("u = 1")))
        return atoms(*arguments)

    monkeypatch.setattr(Compiled, "atoms", after_a_solve)
    assert exactpde.solve("u = 2*x")["u"](3) == 6
    assert has_solved == [True]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_during_the_turn_of_another_thread_can_solve():
    script = (
        "import os, signal, threading, flint, exactpde.api\n"
        "from exactpde.caller_state import shielded\n"
        "flint.ctx.prec, started, forking = 7, threading.Event(), threading.Event()\n"
        "os.register_at_fork(before=forking.set)\n"
        "threading.Thread(target=shielded(lambda: (started.set(), forking.wait()))).start()\n"
        "started.wait()\n"
        "if not os.fork():\n"
        f"    signal.alarm({PATIENCE})\n"
        "    print(exactpde.solve('u = 1'), flint.ctx.prec, flush=True)\n"
        "    os._exit(0)\n"
        "os.wait()"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "u = 1 7\n"


def test_a_ball_across_the_diagonal_has_the_bits_asked_for():
    green = exactpde.solve("u'' = f", conditions=["u(0) = 0", "u(3) = 0"], find="green").green
    assert green.ball(arb(1, 2.0**-200), 1, bits=150).rel_accuracy_bits() >= 150


def test_the_whole_interface_is_shielded():
    wrapper, table = shielded(len).__code__, exactpde.table("u = f", degree=0)
    named = [getattr(m, name) for m in (exactpde, exactpde.operators) for name in m.__all__]
    functions = [value for value in named if inspect.isfunction(value)]
    for cls in [*filter(inspect.isclass, named), type(table[0])]:
        if cls is exactpde.Proof or issubclass(cls, Exception):
            continue  # they hold only text
        for base in (base for base in cls.__mro__ if base.__module__.startswith("exactpde")):
            for name, member in vars(base).items():
                if name.endswith("_") or not name.startswith("_"):
                    is_cached = isinstance(member, cached_property)
                    member = type(member).__get__ if is_cached else getattr(member, "fget", member)
                    functions.append(getattr(member, "__func__", member))
    ours = [f for f in functions if inspect.isfunction(f) and "annotate" not in f.__name__]
    assert len(ours) > 100
    assert [f.__qualname__ for f in ours if f.__code__ is not wrapper] == []
