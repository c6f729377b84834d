"""Certified boundary problems beside SymPy's `dsolve`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import exactpde
from benchmarks.measure import Row, best, faster, require_agreement

# An equation, and its conditions as (derivative, point, value).
PROBLEMS = {
    "u'' = x^2": [(0, 0, 0), (0, 1, 0)],
    "u'' + u = x*sin(x)": [(0, 0, 0), (1, 1, 1)],
    "u'' - 3*u' + 2*u = exp(x)": [(0, 0, 1), (0, 1, 0)],
    "x^2*u'' + x*u' = x^2": [(0, 1, 0), (0, 2, 0)],
    "u'''' + u = x": [(0, 0, 0), (2, 0, 0), (0, 1, 0), (2, 1, 0)],
}
X, U = sp.Symbol("x"), sp.Function("u")


def _dsolve(equation: str) -> Any:
    sp.core.cache.clear_cache()  # or a repeated run would only look its answer up
    text = equation
    for order in (4, 2, 1):
        text = text.replace("u" + "'" * order, f"D{order}")
    names = {"u": U(X), "x": X} | {f"D{order}": U(X).diff(X, order) for order in (1, 2, 4)}
    left, right = (sp.sympify(side, names) for side in text.split("="))
    known = {U(X).diff(X, order).subs(X, at): value for order, at, value in PROBLEMS[equation]}
    return sp.dsolve(sp.Eq(left, right), ics=known).rhs


def odes(folder: Path) -> Iterator[Row]:
    for equation, rows in PROBLEMS.items():
        conditions = [f"diff(u, x, {order})({at}) = {value}" for order, at, value in rows]
        ours, answer = best(partial(exactpde.solve, equation, conditions=conditions))
        theirs, u = best(partial(_dsolve, equation), 3)
        difference = (u - answer["u"].to_sympy()).subs(X, sp.Rational(8, 7))
        require_agreement("SymPy", abs(difference.evalf(40)) < 1e-30, True)
        yield faster(f"{equation}, certified", ours, "SymPy dsolve", theirs, 1)
