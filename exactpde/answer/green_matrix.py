"""The Green's function or matrix in a certificate of version 2."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf
from operator import getitem
from typing import Any

from flint import arb

from exactpde.answer.base import Answer
from exactpde.caller_state import shielded_members, with_quiet_numpy
from exactpde.errors import InputError
from exactpde.evaluation import points
from exactpde.evaluation.calling import Parameters
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.kernels import entry_name, green_matrix, kernel_setting
from exactpde.expression import Expression, Vector
from exactpde.extras import require
from exactpde.green import GreenFunction, Piece
from exactpde.problems.formulas import IntervalSolution, interval_domain
from exactpde.reports import interval_text
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import INFINITY, Name, Tree

_REAL_POINTS = "a Green's function takes real points"


@shielded_members
class GreenMatrix(GreenFunction):
    """With one unknown and one source, its values are numbers and not matrices."""

    def __init__(
        self, answer: Answer, solution: IntervalSolution, entry: tuple[str, str] | None = None
    ) -> None:
        self._answer, self._solution, self._chosen = answer, solution, entry
        self._problem = problem = solution.problem
        self._setting = kernel_setting(problem.setting)
        self._is_matrix = not entry and len(problem.fields) * len(problem.sources) > 1

    @property
    def variables(self) -> list[str]:
        return list(self._setting.variables)

    @property
    def unknowns(self) -> list[str]:
        return [self._chosen[0]] if self._chosen else self._problem.fields

    @property
    def sources(self) -> list[str]:
        return [self._chosen[1]] if self._chosen else list(self._problem.sources)

    def _entry(self, unknown: str, source: str) -> GreenFunction:
        return GreenMatrix(self._answer, self._solution, (unknown, source))

    @cached_property
    def _rows(self) -> list[list[Function]]:
        entries = green_matrix(self._solution)
        return [
            [entries[entry_name(self._problem, unknown, source)] for source in self.sources]
            for unknown in self.unknowns
        ]

    @property
    def _entries(self) -> list[interval_text.Entry]:
        entries = interval_text.entries(self._solution)
        return [entry for entry in entries if self._chosen in (None, entry[:2])]

    def _of_x(self, tree: Tree) -> Expression:
        return Expression(formula_function(tree, self._problem.setting))

    @property
    def pieces(self) -> list[Piece]:
        if self._is_matrix:
            entry = f'green["{self.unknowns[0]}", "{self.sources[0]}"]'
            raise InputError(f"only an entry of a Green's matrix has pieces; see {entry}.pieces")

        def end(tree: Tree) -> Expression | float:
            return {INFINITY: inf, -INFINITY: -inf}.get(tree) or self._of_x(tree)

        return [
            Piece(
                end(e.start),
                end(e.end),
                e.side,
                Expression(formula_function(e.value, self._setting)),
            )
            for e in self._entries
        ]

    @property
    def operator(self) -> str:
        """These operators have no normal form, so each row is written as one integral."""
        start, end = map(text, self._problem.ends or ())
        integrands = (
            " + ".join(f"({text(g.tree)})*{f}(xi)" for g, f in zip(row, self.sources))
            for row in self._rows
        )
        rows = [f"integral({integrand}, xi, {start}, {end})" for integrand in integrands]
        return f"[{', '.join(rows)}]" if self._is_matrix else rows[0]

    @property
    def boundary_part(self) -> Expression | Vector:
        values = dict(zip(self._problem.fields, self._solution.values))
        parts = [self._of_x(values[unknown]) for unknown in self.unknowns]
        return Vector(parts) if self._is_matrix else parts[0]

    @cached_property
    def _margins(self) -> list[Function]:
        """The distances of x and xi from each finite end, which are negative outside."""
        x, xi = self.variables
        sides = interval_domain(self._problem).positive
        trees = (tidy(side, {x: Name(name)}) for side in sides for name in (x, xi))
        return [formula_function(tree, self._setting) for tree in trees]

    def _each(self, act: Callable[[Expression], Any]) -> Any:
        rows = tuple(tuple(act(Expression(entry)) for entry in row) for row in self._rows)
        return rows if self._is_matrix else rows[0][0]

    def _require_inside(self, x: Any, xi: Any, parameters: Parameters) -> None:
        coordinates = [formula_function(Name(name), self._setting) for name in self.variables]
        for function in (*coordinates, *self._margins):
            value = points.ball(function, points.read_point(function, (x, xi), parameters), 64)
            if not isinstance(value, arb):
                raise InputError(_REAL_POINTS)
            if function not in coordinates and value < 0:
                raise InputError("the point lies outside the interval of the Green's function")

    def at(self, x: Any, xi: Any, *, parameters: Parameters = None) -> Any:
        self._require_inside(x, xi, parameters)
        return self._each(lambda entry: entry.at(x, xi, parameters=parameters))

    def ball(self, x: Any, xi: Any, *, bits: int = 128, parameters: Parameters = None) -> Any:
        self._require_inside(x, xi, parameters)
        return self._each(lambda entry: entry.ball(x, xi, bits=bits, parameters=parameters))

    def mpmath(
        self, x: Any, xi: Any, *, digits: int | None = None, parameters: Parameters = None
    ) -> Any:
        self._require_inside(x, xi, parameters)
        return self._each(lambda entry: entry.mpmath(x, xi, digits=digits, parameters=parameters))

    @with_quiet_numpy
    def _on_arrays(
        self,
        is_gradient: bool,
        given: Sequence[Any],
        centre: Any,
        scale: Any,
        values: Parameters,
        axis: int | None,
    ) -> Any:
        import numpy as np

        from exactpde.evaluation import arrays
        from exactpde.evaluation.coordinates import Frame, read_points

        evaluate = arrays.gradients if is_gradient else arrays.values
        frame, grid = Frame.read(2, centre, scale), read_points(self.variables, given, axis)
        if any(array.dtype.kind == "c" for array in grid.coordinates):
            raise InputError(_REAL_POINTS)
        inside = np.ones(grid.coordinates[0].shape, bool)
        for margin in self._margins:
            end = arrays.values(margin, [np.zeros(1)] * 2, Frame.read(2), values).real[0]
            slack = 4 * np.spacing(abs(end))  # for a grid that ends at a rounded end
            inside &= arrays.values(margin, grid.coordinates, frame, values).real >= -slack

        def entry(function: Function) -> Any:
            part = evaluate(function, [array[inside] for array in grid.coordinates], frame, values)
            found = np.full(inside.shape + part.shape[1:], np.nan, part.dtype)
            found[inside] = part
            return grid.with_variables(found) if is_gradient else found[()]

        if not self._is_matrix:
            return entry(self._rows[0][0])
        matrix = np.array([list(map(entry, row)) for row in self._rows])
        place = 0 if grid.is_leading else inside.ndim
        return np.moveaxis(matrix, (0, 1), (place, place + 1))

    def to_sympy(self) -> Any:
        sympy = require("sympy", "conversion to SymPy")
        found = self._each(Expression.to_sympy)
        return sympy.Matrix(found) if self._is_matrix else found

    def latex(self) -> str:
        return interval_text.green_latex(self._solution, self._entries)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._chosen:
            return getitem, (self._answer.green, self._chosen)
        return getattr, (self._answer, "green")

    def __repr__(self) -> str:
        return "\n".join(interval_text.kernel_lines(self._solution, self._entries, text))
