"""The general solution of a linear system of ODEs on one span.

`reduction` brings the equations to a normal form, under an order of the terms from `structure`.
`blocks` splits that form into parts that can be solved in turn. A part with constant coefficients
goes to `constant`, which takes its exponents from `spectrum` and its polynomials from `modes`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field.enclose import is_nonzero
from exactpde.algebra.field.expr import Expr
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Equation
from exactpde.solvers.ode.systems.blocks import require_fundamental_system, solver
from exactpde.solvers.ode.systems.reduction import reduce
from exactpde.solvers.ode.systems.rows import applied, orders_of, restricted, without_denominators
from exactpde.solvers.ode.systems.structure import ranking

__all__ = ["Contradiction", "FreeFunctionError", "General", "NormalForm", "general_solution"]


class NormalForm(NamedTuple):
    """The proof that the solutions have at most sum(orders) free constants.

    For unknown j, the sum of c*D^m(left side of the equation) over its multipliers
    {(equation, m): c} is D^orders[j] u_j plus terms D^m u_k with m < orders[k].
    """

    orders: list[int]  # 0 for an unknown that the others determine
    multipliers: list[dict[tuple[int, int], Expr]]


class General(NamedTuple):
    """The solutions are `particular` plus any combination of the vectors in `basis`."""

    particular: list[Expr]
    basis: list[list[Expr]]
    normal_form: NormalForm


class Contradiction(NamedTuple):
    """A combination of the equations with no unknown left, and a source that is not zero."""

    multipliers: dict[tuple[int, int], Expr]


class FreeFunctionError(UndecidedError):
    """The equations leave a whole function free. `unknown` is the index of one such."""

    def __init__(self, unknown: int) -> None:
        super().__init__(unknown)
        self.unknown = unknown

    def __str__(self) -> str:
        return (
            f"the equations do not determine unknown number {self.unknown + 1}: it can be any "
            "function, so one more independent equation is needed"
        )


def general_solution(
    equations: list[Equation], count: int, span: Span, given: Sequence[Expr] = ()
) -> General | Contradiction:
    """All solutions of any number of equations in one variable and `count` unknowns.

    A fundamental system may be given, if all unknowns but one are constants.
    """
    tower = span.anchor.tower
    operators = [{(j, m): c for (j, (m,)), c in e.terms.items() if c} for e in equations]
    sources = [equation.source for equation in equations]
    pivots, relations = reduce(tower, operators, ranking(operators, count))
    for relation in map(without_denominators, relations):
        if is_nonzero(applied(tower, relation, sources)):
            return Contradiction(relation)
    if free := [j for j in range(count) if j not in pivots]:
        raise FreeFunctionError(free[0])
    rows = [pivots[j] for j in range(count)]
    normal = [row.operator for row in rows]
    functions = [j for j, row in enumerate(normal) if row.keys() != {(j, 1)}]
    if given:
        require_fundamental_system(restricted(normal, functions[:1] or [0])[0], given)
    try:
        system = solver(normal, span, given)
    except UndecidedError as error:
        reason, advice, _ = str(error).partition("; it would help to give a fundamental_system")
        if advice and len(functions) > 1:  # only a single equation can be given one
            raise UndecidedError(reason) from None
        raise
    particular = system.particular([applied(tower, row.multipliers, sources) for row in rows])
    form = NormalForm(orders_of(normal), [row.multipliers for row in rows])
    return General(particular, system.basis, form)
