"""The Dirichlet problem for Poisson's equation, as the solvers for each shape take it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from flint import acb, ctx, fmpq

from exactpde.algebra.field.exponentials import is_exponential_polynomial
from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, LimitError, UndecidedError
from exactpde.problems.equations import Equation
from exactpde.problems.formulas import Domain, Face, FormulaProblem, Row
from exactpde.problems.problem import PDEProblem
from exactpde.problems.questions import FindSolution
from exactpde.solvers.surfaces import spheres
from exactpde.solvers.systems.particular import particular_solution
from exactpde.symbolic import building
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import ONE, ZERO, Name, Tree, call, names_in

_AMPLITUDE = "#"  # no name in a problem has this sign
_ONLY = "an error bound for a PDE needs"


class Condition(NamedTuple):
    """u = data on a face."""

    face: Face
    data: Tree
    label: str


class Dirichlet(NamedTuple):
    """lap(u) = source. The conditions are in the order of the problem's."""

    variables: list[str]
    domain: Domain
    source: Tree
    conditions: list[Condition]


class Draft(NamedTuple):
    """What a certificate stores for a shape. In `function`, a tree stands for its node."""

    function: dict[str, Any]
    order: int
    bits: int
    boundary: Any = None  # the shape's own hints


class Shape(Protocol):
    def drafts(self, accuracy: fmpq) -> Iterator[Draft]:
        """A few, each to be tried if the last one falls short. There is at least one."""

    def of_formula(self, formula: Tree, accuracy: fmpq) -> Iterator[Draft]:
        """Drafts whose stored function is this formula, if the shape can store one."""

    def points(self) -> Sequence[Sequence[fmpq]]:
        """Some hundreds, spread over the domain and near its boundary, to try a candidate at."""

    def contains(self, point: Sequence[fmpq]) -> bool:
        """Whether a point is proved to lie in the domain."""


def posed(problem: FormulaProblem) -> Dirichlet:
    """Any other problem raises UndecidedError. The checker reads the statement again, exactly."""
    setting, variables = problem.setting, problem.variables
    if len(problem.fields) != 1 or len(problem.equations) != 1:
        raise UndecidedError(f"{_ONLY} one equation for one scalar unknown")
    if names := [*setting.symbols, *setting.intervals]:
        raise UndecidedError(f"{_ONLY} an exact value for {', '.join(names)}")
    if setting.coordinates:
        raise UndecidedError(f"{_ONLY} Cartesian coordinates: write a disc as x^2 + y^2 < 1")
    rates = [Name(f"#{name}") for name in variables]
    wave = call("exp", building.add(*(k * Name(x) for k, x in zip(rates, variables))))
    symbol, unit = building.add(*(k * k for k in rates)), Name(variables[0]) ** 2 / 2
    if (source := _divided(problem.equations[0], unit, wave, symbol)) is None:
        raise UndecidedError(
            f"{_ONLY} the maximum principle of Poisson's equation, c*lap(u) = f with a constant c, "
            "and this equation has another operator"
        )
    if setting.domain is None:
        raise UndecidedError(f"{_ONLY} a bounded domain (--domain '0 < x < 1, 0 < y < 1')")
    conditions = []
    for row in problem.conditions:
        if row.face is None or (data := _divided(row, ONE, wave, ONE)) is None:
            raise UndecidedError(
                f"{_ONLY} the values of the unknown on the boundary, as in 'u = 0 on boundary', "
                f"and {row.label} is of another kind"
            )
        conditions.append(Condition(row.face, data, row.label))
    return Dirichlet(variables, setting.domain, source, conditions)


def _divided(row: Row, unit: Tree, wave: Tree, symbol: Tree) -> Tree | None:
    """The data over c, if the operator is c times one that takes `unit` to 1 and has the symbol."""

    def sides(value: Tree) -> Tree:
        return Calculus(fields=[value]).tidy(row.left - row.right)

    def applied(value: Tree) -> Tree:
        return Calculus().derivative(sides(Name(_AMPLITUDE) * value), _AMPLITUDE)

    factor = applied(unit)
    gap = tidy(applied(wave) - factor * symbol * wave)
    point = {name: fmpq(k + 2, 2 * k + 7) for k, name in enumerate(sorted(names_in(gap)))}
    if names_in(factor) - {"i", "pi"}:
        return None
    try:
        with ctx.workprec(300):
            if acb(Balls({})(factor)).contains(0) or not acb(Balls(point)(gap)).contains(0):
                return None
    except (ZeroDivisionError, TypeError):  # a pole at that point, or a delta
        return None
    return tidy(-sides(ZERO) / factor)


def particular(problem: Dirichlet) -> Tree | None:
    """A function whose Laplacian is the source, if the exact solvers have one."""

    def solve() -> Tree | None:
        expansion, count = Expansion(Tower(problem.variables)), len(problem.variables)
        source, one = expansion(problem.source), expansion(ONE)
        terms = {(0, tuple(2 * (j == k) for j in range(count))): one for k in range(count)}
        equations = [Equation(terms, source)]
        exact = PDEProblem(expansion.tower, {"u": None}, equations, FindSolution(), [])
        if is_exponential_polynomial(source):
            return readable(particular_solution(exact)[0][0])
        found = spheres.solve(exact, lambda _: False) if exact.needs_radius else None
        return found.values[0] if found else None

    try:
        return ZERO if problem.source is ZERO else thoroughly_if_needed(solve)
    except LimitError:
        raise
    except (InputError, UndecidedError, TypeError):
        return None
