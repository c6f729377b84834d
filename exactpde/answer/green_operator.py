"""The Green's function of one equation, from its Green's operator in normal form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from flint import acb, arb, ctx

from exactpde.algebra.calculus import operator_text
from exactpde.answer.base import Answer
from exactpde.caller_state import shielded_members, with_quiet_numpy
from exactpde.evaluation import inputs, points
from exactpde.evaluation.calling import Parameters
from exactpde.evaluation.green import Kernel
from exactpde.expression import Expression
from exactpde.extras import require
from exactpde.green import GreenFunction, Piece
from exactpde.language.describe import side_text
from exactpde.problems.problem import ODEProblem
from exactpde.problems.results import GreenOperator
from exactpde.reports.ode_text import green_latex

_GUARD_BITS = 32


@shielded_members
class OperatorKernel(GreenFunction):
    def __init__(self, answer: Answer, problem: ODEProblem, green: GreenOperator) -> None:
        self._answer, self._problem, self._green = answer, problem, green
        self._kernel = Kernel(problem, green.operator, green.positive)

    @property
    def variables(self) -> list[str]:
        return self._kernel.variables

    @property
    def unknowns(self) -> list[str]:
        return self._problem.fields

    @property
    def sources(self) -> list[str]:
        return ["f"]

    @property
    def pieces(self) -> list[Piece]:
        return [
            Piece(Expression(piece.start), Expression(piece.end), piece.side, Expression(function))
            for piece, function in zip(self._kernel.pieces, self._kernel.functions)
        ]

    @property
    def operator(self) -> str:
        return operator_text.text(self._green.operator)

    @property
    def boundary_part(self) -> Expression:
        return Expression(self._green.boundary)

    def _given(self, x: Any, xi: Any, parameters: Parameters) -> dict[str, inputs.Given]:
        given = inputs.coordinates(self.variables, (x, xi))
        given |= inputs.symbol_values(self._kernel.functions, parameters)
        values = {name: inputs.constant(value, name) for name, value in given.items()}
        inputs.require_assumptions(self._kernel.functions[0], values)
        return values

    def _piece(self, x: Any, xi: Any, parameters: Parameters) -> Expression:
        return Expression(self._kernel.piece(self._given(x, xi, parameters)))

    def at(self, x: Any, xi: Any, *, parameters: Parameters = None) -> Any:
        return self._piece(x, xi, parameters).at(x, xi, parameters=parameters)

    def ball(self, x: Any, xi: Any, *, bits: int = 128, parameters: Parameters = None) -> Any:
        given = self._given(x, xi, parameters)
        inputs.require_symbols(self._kernel.functions, given)
        parts = [points.ball(function, given, bits) for function in self._kernel.candidates(given)]
        if len(parts) == 1:
            return parts[0]
        with ctx.workprec(int(bits) + _GUARD_BITS):
            real = reduce(arb.union, (part.real for part in parts))
            imaginary = reduce(arb.union, (part.imag for part in parts))
        return real if imaginary.is_zero() else acb(real, imaginary)

    def mpmath(
        self, x: Any, xi: Any, *, digits: int | None = None, parameters: Parameters = None
    ) -> Any:
        return self._piece(x, xi, parameters).mpmath(x, xi, digits=digits, parameters=parameters)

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
        from exactpde.evaluation import arrays
        from exactpde.evaluation.coordinates import Frame, read_points

        evaluate = arrays.gradients if is_gradient else arrays.values
        frame, grid = Frame.read(2, centre, scale), read_points(self.variables, given, axis)
        found = self._kernel.on_arrays(grid.coordinates, frame, values, evaluate)
        return grid.with_variables(found) if is_gradient else found

    def to_sympy(self) -> Any:
        sympy = require("sympy", "conversion to SymPy")
        x, xi = map(sympy.Symbol, self.variables)
        pieces, cases = self.pieces, []
        for k, (_, end, side, value) in enumerate(pieces):
            before = sympy.true if k >= len(pieces) - 2 else xi < sympy.sympify(end)
            cases.append((value.to_sympy(), before & (xi <= x) if side == "xi<=x" else before))
        return sympy.Piecewise(*cases)

    def latex(self) -> str:
        return green_latex(self._problem, self._green.operator)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._answer, "green")

    def __repr__(self) -> str:
        x = self.variables[0]
        return "\n".join(
            f"g({x}, xi) = {value}   for {side_text(side, x)}, {start} <= xi <= {end}"
            for start, end, side, value in self.pieces
        )
