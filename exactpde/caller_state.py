"""Keeps the caller's library settings out of our results, and our work out of those settings.

Every public function and method is `shielded`: it runs with the default settings of FLINT, gmpy2
and `decimal`, and puts the caller's back when it ends. FLINT has one precision for the whole
process, so threads take turns. The code inside may then raise that precision as it likes.
"""

from __future__ import annotations

import decimal
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, wraps
from threading import RLock, local
from types import FunctionType
from typing import Any, NamedTuple, ParamSpec, TypeVar

from exactpde.extras import require

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)

# Every field is given, as the caller may have changed `decimal.DefaultContext` too.
_DECIMAL_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
_DECIMAL = decimal.Context(28, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], _DECIMAL_TRAPS)
_DIGITS = sys.int_info.default_max_str_digits

_turn = RLock()
if hasattr(os, "register_at_fork"):
    # A child forked during another thread's turn would wait for ever for its own.
    os.register_at_fork(
        before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release
    )


class _ProcessSettings(NamedTuple):
    """The settings that all threads share. The defaults are those of a new process."""

    flint: tuple[int, int, bool, bool] = (53, 10, True, False)  # prec, cap, pretty, unicode
    digits: int = _DIGITS  # the most that Python converts between an integer and text

    @classmethod
    def in_force(cls) -> _ProcessSettings:
        digits = sys.get_int_max_str_digits()
        if (flint := _if_loaded("flint")) is None:
            return cls(digits=digits)
        return cls((flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty, flint.ctx.unicode), digits)

    def enforce(self) -> None:
        sys.set_int_max_str_digits(self.digits)
        if (flint := _if_loaded("flint")) is not None:
            flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty, flint.ctx.unicode = self.flint


class _Thread(local):
    displaced: _ProcessSettings | None = None  # the caller's, while it is this thread's turn


_thread = _Thread()


def _if_loaded(name: str) -> Any:
    """A library that nobody has imported still has its defaults, and need not be loaded for them.

    The import waits for any other thread that is in the middle of it.
    """
    return __import__(name) if sys.modules.get(name) else None


def _take_turn(own: _ProcessSettings | None = None) -> None:
    _turn.acquire()
    try:
        _thread.displaced = found = _ProcessSettings.in_force()
    except BaseException:  # such as Ctrl-C
        _turn.release()
        raise
    # A limit on digits is never tightened, as the caller's other threads may rely on theirs.
    own = own or _ProcessSettings(digits=found.digits and max(found.digits, _DIGITS))
    if own != found:
        own.enforce()


def _end_turn() -> None:
    found, _thread.displaced = _thread.displaced, None
    if found is not None:  # or the wait for the turn was interrupted
        try:
            found.enforce()
        finally:
            _turn.release()


def shielded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function, run with default settings and in turn with other threads. Calls may nest."""

    @wraps(function)
    def with_defaults(*arguments: Arguments.args, **keys: Arguments.kwargs) -> Result:
        __tracebackhide__ = True  # pytest then leaves this frame out of its reports
        if _thread.displaced is not None:
            return function(*arguments, **keys)
        gmpy2 = _if_loaded("gmpy2")
        gmpy2_context, decimal_context = gmpy2 and gmpy2.get_context(), decimal.getcontext()
        try:
            decimal.setcontext(_DECIMAL.copy())
            if gmpy2:
                gmpy2.set_context(gmpy2.context())
            _take_turn()
            return function(*arguments, **keys)
        finally:
            _end_turn()
            decimal.setcontext(decimal_context)
            if gmpy2:
                gmpy2.set_context(gmpy2_context)

    return with_defaults


class _ShieldedCachedProperty(cached_property[Any]):
    # Python 3.11 has a lock in here. Taking the turn first keeps the two locks in one order.
    __get__ = shielded(cached_property.__get__)  # type: ignore[assignment]


def shielded_members(cls: Class) -> Class:
    """Shield the public and special methods and the properties that a class itself defines."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_") and not name.endswith("_"):
            continue
        if isinstance(member, FunctionType):
            setattr(cls, name, shielded(member))
        elif isinstance(member, classmethod):
            setattr(cls, name, classmethod(shielded(member.__func__)))
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, member.getter(shielded(member.fget)))
        elif isinstance(member, cached_property):
            setattr(cls, name, replacement := _ShieldedCachedProperty(member.func))
            replacement.__set_name__(cls, name)
    return cls


@contextmanager
def others_may_run() -> Iterator[None]:
    """Give up the turn for a wait, or for work in NumPy alone. The block must not use FLINT."""
    if _thread.displaced is None:
        yield
        return
    own = _ProcessSettings.in_force()
    _end_turn()
    try:
        yield
    finally:
        _take_turn(own)


def with_quiet_numpy(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function, run with NumPy loaded and set to give infinities and NaNs in silence."""

    @wraps(function)
    def quietly(*arguments: Arguments.args, **keys: Arguments.kwargs) -> Result:
        with require("numpy", "evaluation on arrays").errstate(all="ignore"):
            return function(*arguments, **keys)

    return quietly
