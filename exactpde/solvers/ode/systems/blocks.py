"""The choice of a method for a normal form, and for each of its blocks in turn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.enclose import is_nonzero
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.equations import Vector
from exactpde.solvers.ode import scalar
from exactpde.solvers.ode.scalar.spans import has_zero, singular_factors
from exactpde.solvers.ode.scalar.variation import wronskian
from exactpde.solvers.ode.systems.constant import ConstantSystem
from exactpde.solvers.ode.systems.reduction import Combination, divisor_cost, reduce
from exactpde.solvers.ode.systems.rows import Row, applied, orders_of, restricted
from exactpde.solvers.ode.systems.structure import (
    Ranking,
    connected_blocks,
    needs_of,
    strong_blocks,
)


class Solver(Protocol):
    """A basis of the homogeneous solutions, and a solution for any sources."""

    basis: list[Vector]

    def particular(self, sources: Vector) -> Vector: ...


def solver(normal: Sequence[Row], span: Span, given: Sequence[Expr] = ()) -> Solver:
    needs = needs_of(normal)
    if len(blocks := connected_blocks(needs)) != 1:
        return _Triangular(normal, blocks, span, given)
    if _is_constant(normal):
        return ConstantSystem(normal, span)
    if len(blocks := strong_blocks(needs)) > 1:
        return _Triangular(normal, _with_constants_joined(normal, blocks), span, given)
    if len(normal) == 1:
        return _Scalar(normal[0], span, given)
    return _rescaled(normal, span) or _eliminated(normal, span)


def require_fundamental_system(row: Row, given: Sequence[Expr]) -> None:
    (order,) = orders_of([row])
    if len(given) != order:
        raise InputError(
            f"fundamental_system needs {order} function{'s' * (order != 1)}, as many as the order "
            f"of the equation, not {len(given)}"
        )
    for function in given:
        if is_nonzero(residual := applied(function.tower, row, [function])):
            raise InputError(
                f"{brief(function)} in fundamental_system does not solve the homogeneous "
                f"equation: it leaves {brief(residual)}"
            )
    if not wronskian(list(given)):
        raise InputError(
            "the functions in fundamental_system are linearly dependent: their Wronskian is zero"
        )


def _is_constant(rows: Sequence[Row]) -> bool:
    return all(c.is_constant() for row in rows for c in row.values())


def _with_constants_joined(normal: Sequence[Row], blocks: list[list[int]]) -> list[list[int]]:
    """Constant blocks need no integrals of integrals if they are solved as one."""
    joined = blocks[:1]
    for block in blocks[1:]:
        if _is_constant(restricted(normal, both := sorted(joined[-1] + block))):
            joined[-1] = both
        else:
            joined.append(block)
    return joined


class _Triangular:
    """Blocks that each need only earlier ones, whose solutions are then among their sources."""

    def __init__(
        self, normal: Sequence[Row], blocks: list[list[int]], span: Span, given: Sequence[Expr]
    ) -> None:
        self.normal, self.tower = normal, span.anchor.tower
        self.blocks = [(block, solver(restricted(normal, block), span, given)) for block in blocks]
        self.zeros = [Expr.number(self.tower, 0)] * len(normal)
        self.basis = [
            self._completed(dict(zip(block, vector)), k + 1, self.zeros)
            for k, (block, part) in enumerate(self.blocks)
            for vector in part.basis
        ]

    def particular(self, sources: Vector) -> Vector:
        return self._completed({}, 0, sources)

    def _completed(self, known: dict[int, Expr], first: int, sources: Vector) -> Vector:
        vector = [known.get(j, zero) for j, zero in enumerate(self.zeros)]
        for block, part in self.blocks[first:]:
            driving = [sources[j] - applied(self.tower, self.normal[j], vector) for j in block]
            for j, value in zip(block, part.particular(driving) if any(driving) else ()):
                vector[j] = value
        return vector


class _Scalar:
    """One equation with variable coefficients."""

    def __init__(self, row: Row, span: Span, given: Sequence[Expr]) -> None:
        zero, (order,) = Expr.number(span.anchor.tower, 0), orders_of([row])
        self.coefficients, self.span = [row.get((0, m), zero) for m in range(order + 1)], span
        self.basis = [[function] for function in given or scalar.solutions(self.coefficients, span)]

    def particular(self, sources: Vector) -> Vector:
        functions, (source,) = [function for (function,) in self.basis], sources
        return [source and scalar.particular(self.coefficients, functions, source, self.span)]


class _Rescaled:
    """The system u' = (g + f*B) u for functions f and g and a constant matrix B.

    With the integrals F and G, the vector u/exp(G) solves a constant system in the variable F.
    """

    def __init__(self, constant: list[Row], f: Expr, g: Expr, span: Span) -> None:
        self.system = ConstantSystem(constant, span, primitive(f, span.anchor))
        self.scale = exponentials.exp(primitive(g, span.anchor))
        self.basis = [[entry * self.scale for entry in vector] for vector in self.system.basis]

    def particular(self, sources: Vector) -> Vector:
        found = self.system.varied([source / self.scale for source in sources])
        return [entry * self.scale for entry in found]


def _rescaled(normal: Sequence[Row], span: Span) -> _Rescaled | None:
    if set(orders_of(normal)) != {1}:
        return None
    one = Expr.number(span.anchor.tower, 1)
    coupling = -next(c for (j, _), c in normal[0].items() if j != 0)
    f = _varying_factor(coupling)
    g = -normal[0].get((0, 0), one * 0)
    g *= 0 if (g / f).is_constant() else 1
    constant = []
    for i, row in enumerate(normal):
        entries = {j: c for (j, m), c in row.items() if m == 0}
        entries[i] = entries.get(i, one * 0) + g
        constant.append({(i, 1): one} | {(j, 0): c / f for j, c in entries.items() if c})
    return _Rescaled(constant, f, g, span) if _is_constant(constant) else None


def _varying_factor(value: Expr) -> Expr:
    """The value without its real constant factors, among which a parameter might be zero."""
    tower, num = value.tower, value.num
    for part, times in num.factor()[1]:
        if (factor := Expr(tower, part)).is_constant() and is_real(factor):
            num /= part**times
    return Expr(tower, num / num.coefficient(0), value.den)


class _Eliminated:
    """A block in triangular form, where one unknown has an equation of its own."""

    def __init__(self, rows: list[Combination], span: Span) -> None:
        self.rows, self.tower = rows, span.anchor.tower
        self.system = solver([row.operator for row in rows], span)
        self.basis = self.system.basis

    def particular(self, sources: Vector) -> Vector:
        combined = [applied(self.tower, row.multipliers, sources) for row in self.rows]
        return self.system.particular(combined)


def _eliminated(normal: Sequence[Row], span: Span) -> _Eliminated:
    """Try to keep each unknown, first those whose elimination has the plainest divisors."""
    tower, count = span.anchor.tower, len(normal)
    forms = []
    for kept in range(count):
        levels = [(j - kept) % count for j in range(count)]
        pivots, _ = reduce(tower, normal, Ranking(levels, [0] * count))
        forms.append([pivots[j] for j in range(count)])

    def cost(rows: list[Combination]) -> tuple[bool, bool, int]:
        return max(divisor_cost(Expr(tower, c.den)) for r in rows for c in r.multipliers.values())

    reasons = []
    for rows in sorted(forms, key=cost):
        try:
            system = _Eliminated(rows, span)
            _require_no_new_poles(normal, system.basis, span)
            return system
        except UndecidedError as error:
            reasons.append(error)
    raise UndecidedError(
        f"{count} equations are coupled by variable coefficients, and eliminating all unknowns but "
        f"one did not help: {reasons[0]}"
    )


def _require_no_new_poles(normal: Sequence[Row], basis: list[Vector], span: Span) -> None:
    """Elimination divides by coefficients, and a quotient such as sin(x)/x does not cancel."""
    own = [factor for row in normal for c in row.values() for factor in singular_factors(c)]
    for factor in (f for vector in basis for entry in vector for f in singular_factors(entry)):
        if factor not in own and has_zero(factor, span):
            raise UndecidedError(
                f"the solutions that were found divide by {brief(factor)}, which has a zero in "
                "the interval"
            )
