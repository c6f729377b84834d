"""Boundary problems whose sources or data hold exponentials.

The answer is sought among the exponentials of the data, and then also among those that agree with
one of them on a plane and solve the homogeneous equations, as in separation of variables.
"""

from __future__ import annotations

from itertools import combinations, product

from flint import fmpq

from exactpde.algebra.field import characteristic, exponentials, factoring
from exactpde.algebra.field.conjugation import conjugate, is_real_valued
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.linear import Minors
from exactpde.errors import UndecidedError
from exactpde.problems.equations import Vector
from exactpde.problems.problem import PDEProblem
from exactpde.solvers.surfaces.ansatz import Ansatz
from exactpde.solvers.surfaces.division import Divisor
from exactpde.solvers.systems.particular import Wave, waves


def exponential_solution(problem: PDEProblem) -> Vector:
    """A solution that is a sum of polynomials times exponentials."""
    rights = [*problem.data(), *(condition.value for condition in problem.periodic)]
    data = waves(rights) or [Wave(problem.zero, problem.zero + 1, rights)]
    least = max(part.degree() for wave in data for part in wave.sources)
    order = max(equation.order for equation in problem.equations)
    size = len(problem.fields)
    ladder = [[degree] * size for degree in (least, least + order, least + 2 * order + 2)]
    # At a rate of multiplicity m, each power in the data may cost m powers of time.
    if problem.domain and (deepest := _multiplicity(problem, data) * (least + 1)) > ladder[-1][0]:
        ladder.append([deepest + order] * size)
    chosen = [Wave(w.exponent, w.factor, w.sources[: len(problem.equations)]) for w in data]
    for step, degrees in enumerate(
        [problem.degrees] * 2 if problem.degrees else [ladder[0], *ladder]
    ):
        if step == 1:
            chosen += _further_waves(problem, data)
        if found := Ansatz(problem, chosen, degrees).solve(with_directions=False):
            return _real_part(problem, found.values)
    raise UndecidedError(
        f"no solution was found among polynomials of degree up to {max(degrees)} times the "
        "exponentials that the data suggest; try a higher degree, polynomial data (a Taylor "
        "polynomial, say), or give a candidate, which can still be certified"
    )


def _lines(problem: PDEProblem, data: list[Wave]) -> list[tuple[Expr, Expr]]:
    """For each exponential that reaches a plane, its exponent along it and the plane's normal."""
    count, found = len(problem.equations), list[tuple[Expr, Expr]]()
    for (k, condition), wave in product(enumerate(problem.conditions), data):
        if condition.surface.degree() != 1:
            continue
        if not (any(wave.sources[:count]) or wave.sources[count + k]):
            continue
        divisor = Divisor(condition.surface)
        normal = _without_constant(condition.surface) / divisor.coefficient
        along = _without_constant(divisor.remainder(wave.exponent))
        if (along, normal) not in found:
            found.append((along, normal))
    return found


def _further_waves(problem: PDEProblem, data: list[Wave]) -> list[Wave]:
    """The exponentials without a source that could meet the data on a plane."""
    count, exponents = len(problem.equations), [wave.exponent for wave in data]
    for along, normal in _lines(problem, data):
        for rate in [*_rates(problem, along, normal), problem.zero]:
            if (exponent := along + normal * rate) not in exponents:
                exponents.append(exponent)
    return [Wave(e, exponentials.exp(e), [problem.zero] * count) for e in exponents[len(data) :]]


def _multiplicity(problem: PDEProblem, data: list[Wave]) -> int:
    """The highest that a rate has."""
    found = (_determinant(problem, *line) for line in _lines(problem, data))
    factors = (factor for each in found if each for factor in each.num.factor_squarefree()[1])
    slot = problem.tower.slot(problem.tower.variables[0])
    return max((int(times) for part, times in factors if part.degrees()[slot]), default=1)


def _without_constant(affine: Expr) -> Expr:
    tower = affine.tower
    return total(tower, (affine.diff(k) * variable(tower, k) for k in range(len(tower.variables))))


def _determinant(problem: PDEProblem, along: Expr, normal: Expr) -> Expr | None:
    """Of the symbol at exp(along + s*normal), where the first variable stands for s."""
    tower, size = problem.tower, len(problem.fields)
    unknown = variable(tower, 0)
    line = {g: along.derive(g) + normal.derive(g) * unknown for g in tower.variables}
    on_line = Substitution(tower, line)
    minors = Minors([list(map(on_line, row)) for row in problem.symbols()], problem.zero + 1)
    choices = combinations(range(len(problem.equations)), size)
    return next(filter(None, (minors(rows, tuple(range(size))) for rows in choices)), None)


def _rates(problem: PDEProblem, along: Expr, normal: Expr) -> Vector:
    """The numbers s for which the symbol loses rank there, by real part."""
    tower, determinant = problem.tower, _determinant(problem, along, normal)
    if determinant is None or determinant.is_constant():
        return []
    rates = [root for root, _ in characteristic.roots(factoring.univariate(determinant))]
    return sorted(rates, key=lambda rate: float(Evaluator(tower)(rate).real.mid()))


def _real_part(problem: PDEProblem, values: Vector) -> Vector:
    """The real part of a solution of a real problem is one too."""
    if not all(map(is_real_valued, problem.operator_parts() + problem.data())):
        return values
    pairs = [(value, other) for value in values if (other := conjugate(value)) is not None]
    return [(a + b) * fmpq(1, 2) for a, b in pairs] if len(pairs) == len(values) else values
