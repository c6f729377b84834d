"""Integro-differential operators on an interval [a, b], and their products from the left.

An operator maps (place, order) to a coefficient. The place is x or a point. An order k >= 0 stands
for c(x) * f^(k)(place), and INTEGRAL for the integral of c(x, xi) * f(xi) from a to the place.
Operators with equal coefficients agree on every smooth f, so no identity here rests on a sample.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from exactpde.checker.core.polynomial import ONE, ZERO, Poly, total
from exactpde.checker.core.reading import array, record, table, whole
from exactpde.checker.core.refusals import RejectedError, within
from exactpde.checker.numbers.substitution import substitute
from exactpde.checker.statement import Equation, Reading, Statement

X, START, INTEGRAL = -1, 0, -1
Operator = dict[tuple[int, int], Poly]
IDENTITY: Operator = {(X, 0): ONE}


def combine(parts: Iterable[tuple[Poly, Operator]]) -> Operator:
    """Add up products of a function and an operator, and drop the integral from a to a."""
    groups: dict[tuple[int, int], list[Poly]] = {}
    for factor, operator in parts:
        for key, coefficient in operator.items():
            groups.setdefault(key, []).append(factor * coefficient)
    groups.pop((START, INTEGRAL), None)
    return {key: value for key, group in groups.items() if (value := total(group))}


class Algebra:
    """The products of operators. Nothing is integrated: the witness lists the antiderivatives."""

    def __init__(self, statement: Statement, primitives: Any, antiderivatives: Any) -> None:
        self.statement, self.ring = statement, statement.ring
        self.x, self.xi = self.ring.variables
        self.points = [self.ring.domain[0]]
        functions = self.functions(primitives, "primitives")
        self.primitives = [(self.ring.derivative(p, self.x), p) for p in functions]
        operators = map(self.read, array(antiderivatives, "antiderivatives"))
        self.antiderivatives = [(self.derived(operator), operator) for operator in operators]

    def functions(self, data: Any, what: str, count: int | None = None) -> list[Poly]:
        return [self.statement.function(entry) for entry in array(data, what, count)]

    def place(self, point: Poly) -> int:
        """Number a point of the interval, so that equal points get the same number."""
        for number, known in enumerate(self.points):
            if self.ring.is_zero(point - known):
                return number
        within("names", len(self.points), "the number of points")
        self.points.append(point)
        return len(self.points) - 1

    def read(self, data: Any) -> Operator:
        return combine((ONE, self._term(entry)) for entry in array(data, "an operator"))

    def _term(self, data: Any) -> Operator:
        keys = ["kernel"] if "kernel" in table(data, "a term") else ["order", "coefficient"]
        given = record(data, "a term", keys, ["point"])
        place = self.place(self.statement.point(given["point"])) if "point" in given else X
        if "kernel" in given:
            return {(place, INTEGRAL): self.ring.read(given["kernel"])}
        order = whole(given["order"], "an order")
        return {(place, order): self.statement.function(given["coefficient"])}

    def derived(self, operator: Operator) -> Operator:
        """Multiply an operator by D from the left, by the product rule and Leibniz's rule."""
        slopes = {key: self.ring.derivative(c, self.x) for key, c in operator.items()}
        diagonal = {self.xi: Poly.generator(self.x)}
        raised = {
            (X, order + 1): substitute(self.ring, c, diagonal) if order == INTEGRAL else c
            for (place, order), c in operator.items()
            if place == X
        }
        return combine([(ONE, slopes), (ONE, raised)])

    def power(self, chain: list[Operator], order: int) -> Operator:
        """Give D^order times the operator chain[0]. The chain keeps the products for later."""
        while len(chain) <= order:
            chain.append(self.derived(chain[-1]))
        return chain[order]

    def at(self, function: Poly, point: Poly) -> Poly:
        return substitute(self.ring, function, {self.x: point})

    def evaluated(self, operator: Operator, point: Poly) -> Operator:
        """Give the operator that is followed by evaluation at a point."""
        there = self.place(point)
        return combine(
            (ONE, {(there if place == X else place, order): self.at(c, point)})
            for (place, order), c in operator.items()
        )

    def apply(self, equation: Equation, chain: list[Operator]) -> Operator:
        """Compose the left side of an equation with the operator chain[0]."""
        return combine((c, self.power(chain, order)) for _, (order,), c in equation.terms)

    def compose(self, readings: list[Reading], chain: list[Operator]) -> Operator:
        """Compose the sum of the readings with the operator chain[0]."""
        parts = []
        for order, weight, start, end in readings:
            derivative = self.power(chain, order)
            if end is None:
                parts.append((weight, self.evaluated(derivative, start)))
            else:
                found = self._antiderivative(combine([(weight, derivative)]))
                parts += [(ONE, self.evaluated(found, end)), (-ONE, self.evaluated(found, start))]
        return combine(parts)

    def _antiderivative(self, integrand: Operator) -> Operator:
        for slope, operator in [({}, {}), *self.antiderivatives]:
            if all(map(self.ring.is_zero, combine([(ONE, slope), (-ONE, integrand)]).values())):
                return operator
        raise RejectedError("no antiderivative in the witness fits an integral of an operator")

    def value(self, readings: list[Reading], function: Poly) -> Poly:
        """Apply the sum of the readings to a function."""
        parts = []
        for order, weight, start, end in readings:
            term = weight * self.ring.derivative(function, self.x, order)
            if end is None:
                parts.append(self.at(term, start))
            else:
                found = self._primitive(term)
                parts.append(self.at(found, end) - self.at(found, start))
        return total(parts)

    def _primitive(self, integrand: Poly) -> Poly:
        for slope, function in [(ZERO, ZERO), *self.primitives]:
            if self.ring.is_zero(slope - integrand):
                return function
        raise RejectedError(f"no primitive in the witness fits {self.ring.text(integrand)}")

    def require_equal(self, left: Operator, right: Operator, what: str) -> None:
        for key in sorted(left.keys() | right.keys()):
            sides = left.get(key, ZERO), right.get(key, ZERO)
            if not self.ring.is_zero(sides[0] - sides[1]):
                place = "x" if key[0] == X else self.ring.text(self.points[key[0]])
                term = "the integral up to" if key[1] == INTEGRAL else f"derivative {key[1]} at"
                self.ring.require_equal(*sides, f"{what}, in {term} {place}")
