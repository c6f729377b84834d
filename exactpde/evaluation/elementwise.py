"""The value of an atom on arrays: from NumPy, from SciPy if it is installed, or else from Arb."""

from __future__ import annotations

from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from exactpde.caller_state import shielded
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.program import Atom
from exactpde.symbolic.balls import in_doubles
from exactpde.symbolic.functions import FUNCTIONS, spelling

_BELOW_THE_CUT = ("asin", "acos", "atanh")  # past 1, their principal value is the limit from below


def applied(atom: Atom, arguments: list[Array], is_real: bool) -> Array:
    """With `is_real`, a real argument on a cut gives NaN."""
    name, argument = atom.function, arguments[0]
    if atom.has_cut and not is_real:
        argument = argument + 0j  # this also takes -0j to the upper side of the cut
        if name in _BELOW_THE_CUT:
            is_on_cut = (argument.imag == 0) & (argument.real > 1)
            argument = np.where(is_on_cut, argument.conj(), argument)
    if name == "power":
        if atom.exponent == 1:
            return argument
        return argument ** (float(atom.exponent) if atom.has_cut else int(atom.exponent))
    if atom.keeps_phase:
        return np.where(argument.real < 0, -argument, argument)
    if name == "atan2":
        y, x = arguments
        return np.where((y.imag == 0) & (x.imag == 0), np.arctan2(y.real + 0.0, x.real), np.nan)
    if name == "sign" and np.iscomplexobj(argument):
        return np.where(argument == 0, 0, argument / np.abs(argument))
    if "scipy" in FUNCTIONS[name].spellings:
        return _special(atom, argument)
    value: Array = getattr(np, spelling(name, "numpy"))(argument)
    return value


@cache
def _scipy() -> Any:
    try:
        return import_module("scipy.special")
    except ImportError:
        return None


def _special(atom: Atom, argument: Array) -> Array:
    order = () if atom.order is None else (atom.order,)
    if (scipy := _scipy()) is None:
        return _from_arb(atom.function, order, argument)
    function = partial(getattr(scipy, spelling(atom.function, "scipy")), *order)
    with scipy.errstate(all="ignore"):
        found: Array = function(argument)
        if np.iscomplexobj(argument) and not atom.has_cut:  # or Ei(-1) would gain i*pi
            found = np.where(argument.imag == 0, function(argument.real), found)
    return found


@shielded
def _from_arb(name: str, order: tuple[int, ...], argument: Array) -> Array:
    distinct, places = np.unique(argument, return_inverse=True)
    values = np.array([in_doubles(name, *order, value) for value in distinct.tolist()], complex)
    found: Array = values[places]
    return found if np.iscomplexobj(argument) else np.where(found.imag, np.nan, found.real)
