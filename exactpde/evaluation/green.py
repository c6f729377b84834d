"""A Green's function, which is a different function of x and xi on each piece of the square."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from flint import acb, arb

from exactpde.algebra.calculus.operators import Operator
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.evaluation.inputs import Given, Parameters
from exactpde.evaluation.vectorising import vectorised
from exactpde.problems.problem import ODEProblem
from exactpde.solvers.ode import green_function

if TYPE_CHECKING:
    from exactpde.evaluation.coordinates import Array, Frame


class Kernel:
    """On the diagonal the side xi <= x counts, and at a break the piece that starts there."""

    def __init__(self, problem: ODEProblem, green: Operator, positive: Sequence[Expr] = ()) -> None:
        breaks = green_function.breaks(problem)
        self.pieces = green_function.pieces(green, breaks)
        self.functions = [NormalFunction(piece.value, ("xi",), positive) for piece in self.pieces]
        self.breaks = [NormalFunction(point, ("xi",), positive) for point in breaks]
        self.variables = self.functions[0].variables

    def candidates(self, given: Mapping[str, Given]) -> list[Function]:
        """The pieces in which a point may lie; several only if a ball reaches across an edge."""
        inputs.require_symbols(self.breaks, given)
        tower = self.functions[0].scratch_tower()
        move = Substitution(tower)

        def is_ordered(low: Expr, high: Expr) -> bool | None:
            """Whether low <= high; None if that cannot be told."""
            gap = high - low
            exact = {g: given[g.name] for g in gap.inputs() if g.name in given}
            images = {
                g: move(value) if isinstance(value, Expr) else Expr.number(tower, value)
                for g, value in exact.items()
                if not isinstance(value, acb)
            }
            gap = Substitution(tower, images)(gap)
            ball = points.ball(NormalFunction(gap, ("xi",)), given, 64)
            if not isinstance(ball, arb):
                raise InputError("a Green's function takes real points")
            return True if ball >= 0 else False if ball < 0 else None

        x, xi = (Expr.of(tower, g) for g in tower.of_kind("variable"))
        edges = [move(point.value) for point in self.breaks]
        for point in (x, xi):
            if is_ordered(edges[0], point) is False or is_ordered(point, edges[-1]) is False:
                raise InputError("the point lies outside the interval of the Green's function")
        sides, found = is_ordered(xi, x), list[Function]()
        for k, (start, end) in enumerate(pairwise(edges)):
            is_past = end is not edges[-1] and is_ordered(end, xi)
            if not is_past and is_ordered(start, xi) is not False:
                below, above = self.functions[2 * k : 2 * k + 2]
                found += [below, above] if sides is None else [below if sides else above]
        return found

    def piece(self, given: Mapping[str, Given]) -> Function:
        first, *others = self.candidates(given)
        if others:
            raise UndecidedError("the point may lie in several pieces; `ball` covers them all")
        return first

    def on_arrays(
        self,
        coordinates: Sequence[Array],
        frame: Frame,
        parameters: Parameters,
        evaluate: Callable[[Function, Sequence[Array], Frame, Parameters], Array],
    ) -> Array:
        """`arrays.values` or `arrays.gradients`, piece by piece; NaN outside the square."""
        import numpy as np

        if any(array.dtype.kind == "c" for array in coordinates):
            raise InputError("a Green's function takes real points")
        edges = vectorised(self.breaks)([np.zeros(())] * 2, None, parameters).real
        x, xi = ((array - c) / s for array, c, s in zip(coordinates, *frame))
        slack = 4 * np.spacing(np.abs(edges).max())  # for a grid that ends at a rounded end
        inside = (np.minimum(x, xi) >= edges[0] - slack) & (np.maximum(x, xi) <= edges[-1] + slack)
        chosen = np.where(inside, 2 * np.searchsorted(edges[1:-1], xi, "right") + (xi > x), -1)
        parts = [
            evaluate(function, [array[chosen == k] for array in coordinates], frame, parameters)
            for k, function in enumerate(self.functions)
        ]
        found = np.full(chosen.shape + parts[0].shape[1:], np.nan, np.result_type(*parts))
        for k, part in enumerate(parts):
            found[chosen == k] = part
        return found[()]
