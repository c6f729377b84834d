"""A bound on the error in the Dirichlet problem for Poisson's equation.

The domain is bounded, each point of its boundary is regular, the data are continuous, and the
source is smooth on the closed domain. So exactly one solution is continuous on the closed domain.
By the maximum principle, the error of the stored function is at most its largest error on the
boundary, plus its largest residual times the largest value of a barrier.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from gmpy2 import mpq

from exactpde.checker.bounds.cells import largest
from exactpde.checker.bounds.claim import Estimate, Given
from exactpde.checker.bounds.dirichlet import Dirichlet
from exactpde.checker.bounds.ellipsoids import Ellipsoid
from exactpde.checker.bounds.patches import Cover, Patch
from exactpde.checker.bounds.polygon import Polygon
from exactpde.checker.core.reading import number, table, whole, word
from exactpde.checker.formulas.forms import Form
from exactpde.checker.numbers.intervals import Box, Interval


class Shape(Protocol):
    """A kind of domain with its stored function. The upper end of each interval is a bound.

    Making one shows that it is the stated domain, and that the faces make up its boundary.
    """

    text: str  # the stored function, in words

    def patches(self) -> Sequence[Patch]:
        """Together they cover the closed domain."""

    def barrier(self) -> Interval:
        """On some w that is not negative in the domain, and has -lap(w) >= 1."""

    def residual(self, cover: Cover, goal: mpq) -> Interval:
        """On lap(stored) - data. The function is shown smooth inside, and continuous throughout."""

    def boundary_errors(self) -> Sequence[Interval]:
        """On stored - data, for each condition. The data are shown to be continuous."""

    def distance(self, form: Form, cover: Cover, goal: mpq) -> Interval:
        """On stored - form, for a form that is smooth on the closed domain."""


_SHAPES: dict[str, Callable[[Dirichlet], Shape]] = {
    "ellipsoid": Ellipsoid,
    "polygon": Polygon,
}


def estimate(given: Given) -> Estimate:
    problem = Dirichlet(given)
    kind = table(given.function, "the function").get("shape")
    shape = _SHAPES[word(kind, "shape", "|".join(_SHAPES))](problem)
    order = whole(problem.hints.get("order", "2"), "the order on patches", least=1)
    cover = Cover(shape.patches(), order, given.bits, len(problem.variables))
    cover.require(problem.equation.data.needs)
    goal, barrier = number(problem.hints.get("goal", "0")), shape.barrier()
    misfits = shape.boundary_errors()
    error = largest(misfits)
    residual = shape.residual(cover, (goal - mpq(error.high)) / mpq(barrier.high))
    error += residual * barrier
    if given.values:
        candidate = problem.read(*given.values.values())
        cover.require(candidate.needs)
        error += shape.distance(candidate.form, cover, goal - mpq(error.high))
    rows = zip([problem.equation, *problem.conditions], [residual, *misfits])
    residuals = [size * _modulus(row.factor) for row, size in rows]
    among = "is continuous on the closed domain"
    return Estimate({given.statement.unknowns[0]: [error]}, residuals, shape.text, among)


def _modulus(box: Box) -> Interval:
    return Box(box.norm(), box.re.rounding.zero).real_root(2).re
