"""What to draw of an ODE problem on pieces, and how much of an unbounded interval."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from math import inf, isfinite

import numpy as np

from exactpde.errors import InputError
from exactpde.evaluation import arrays
from exactpde.evaluation.coordinates import Array, Frame
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.kernels import green_matrix
from exactpde.plots.breaks import switches
from exactpde.plots.subjects import Subject
from exactpde.plots.view import Span, View
from exactpde.problems.formulas import IntervalSolution
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import INFINITY, At, Integral, Tree, walk

# Distances from the last break, an octave to a row, at which decay is looked for.
_REACHES = 2.0 ** np.arange(-20, 20, 1 / 8).reshape(40, 8)
_ROWS_FOR_INTEGRALS = 26  # a long range makes them slow
_FADED = 0.01  # of the largest value
_USUAL_REACH = 5.0  # where nothing decays


def drawn_vector(solution: IntervalSolution, view: View) -> tuple[list[Tree], str, list[str]]:
    """The solution or an element of its basis, the start of its names, and notes."""
    basis = solution.basis or []
    if not solution.values:
        raise InputError(
            "there is nothing to plot: the certificate proves that there is no solution"
        )
    if view.element is None:
        note = f"one of many solutions; --element draws a free direction of {len(basis)}"
        return solution.values, "", [note] * bool(basis)
    if not 0 <= view.element < len(basis):
        held = f"its elements are 0 to {len(basis) - 1}" if basis else "it has none"
        raise InputError(f"the certificate has no basis element {view.element}: {held}")
    return basis[view.element], f"basis[{view.element}].", []


def green_subjects(solution: IntervalSolution, view: View) -> list[Subject]:
    """All entries of a Green's matrix, or the row of one unknown."""
    if (view.component, view.element) != (None, None):
        raise InputError("a Green's function has no components or elements; --unknown takes a row")
    problem, entries = solution.problem, iter(green_matrix(solution).items())
    rows = {field: [next(entries) for _ in problem.sources] for field in problem.fields}
    chosen = [
        Subject(f"{name}({', '.join(function.variables)})", [function])
        for field, row in rows.items()
        for name, function in row
        if view.unknown in (None, "g", field, field.partition("[")[0])
    ]
    if not chosen:
        raise InputError(f"there is no unknown {view.unknown!r}; the rows are {', '.join(rows)}")
    return chosen


class Line:
    """The interval in doubles."""

    def __init__(self, solution: IntervalSolution, view: View) -> None:
        self.problem, self.view = solution.problem, view
        start, end = self.problem.ends or (-INFINITY, INFINITY)
        self.ends = self._number(start), self._number(end)
        sides = (side for row in self.problem.conditions for side in row[:2])
        points = (node.point for node in walk(sides) if isinstance(node, At))
        self.marks = sorted({x for x in map(self._number, points) if isfinite(x)})

    def _number(self, tree: Tree) -> float:
        if tree in (INFINITY, -INFINITY):
            return inf if tree is INFINITY else -inf
        function = formula_function(tidy(tree), self.problem.setting)
        return float(self._values(function, np.zeros(1))[0].real)

    def _values(self, function: Function, x: Array, xi: float = 0.0) -> Array:
        given = [x, np.full(x.shape, xi)][: len(function.variables)]
        with np.errstate(all="ignore"):
            return arrays.values(function, given, Frame.read(len(given)), self.view.parameters)

    def span(self, functions: Sequence[Function]) -> Span:
        """An unbounded side reaches past every break, to where the functions have faded."""
        if all(map(isfinite, self.ends)):
            return self.ends
        known = [*filter(isfinite, self.ends), *self.marks, *self._breaks(functions)] or [0.0]
        low, high = max(min(known), self.ends[0]), min(max(known), self.ends[1])
        start, end = self.ends
        faces = [row.face for row in self.problem.conditions if row.face]
        if self.ends == (-inf, inf) and self.marks == [low] and not faces:
            start = low  # an initial value problem is drawn forward
        return (
            start if isfinite(start) else low - self._reach(functions, low, high, -1),
            end if isfinite(end) else high + self._reach(functions, high, low, 1),
        )

    def _breaks(self, functions: Sequence[Function]) -> list[float]:
        """The zeros of the switches that are linear in one variable."""
        found = []
        for switch in (s for s in switches(functions) if len(s.used_variables) == 1):
            first, second = (self._values(switch, np.full(1, x), x)[0].real for x in (0.0, 1.0))
            if first != second and switch.diff(*switch.used_variables).is_constant:
                found.append(float(first / (first - second)))
        return found

    def _reach(self, functions: Sequence[Function], last: float, other: float, side: int) -> float:
        with warnings.catch_warnings(action="ignore"):  # about places that will not be drawn
            found = [r for function in functions if (r := self._fading(function, last, side))]
        length = abs(last - other)
        return max(*found, length / 4) if found else max(_USUAL_REACH, length)

    def _fading(self, function: Function, last: float, side: int) -> float | None:
        """How far from the last break a function has faded, if it does."""
        is_source_at_end = len(function.variables) > 1 and last in self.ends  # it may do nothing
        peak, xi = 0.0, last + side * (1 if is_source_at_end else _REACHES[0, 0] / 2)
        has_integral = any(isinstance(node, Integral) for node in walk([function.tree]))
        for reaches in _REACHES[: _ROWS_FOR_INTEGRALS if has_integral else None]:
            sizes = np.abs(self._values(function, xi + side * reaches, xi))
            if not np.isfinite(sizes).all():
                break
            if sizes.max() < _FADED * (peak := max(peak, sizes.max())):
                return float(reaches[0] + abs(xi - last))
        return None
