"""The problem that a certificate is about."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.definitions import read_ring
from exactpde.checker.core.polynomial import Poly, total
from exactpde.checker.core.reading import NAME, array, number, record, table, whole, word
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.numbers.bisection import Goal, establish
from exactpde.checker.numbers.existence import require_constants, require_positive, require_smooth
from exactpde.checker.numbers.intervals import Box
from exactpde.checker.numbers.taylor import Model

_REQUIRED = ("variables", "unknowns", "constants", "functions", "equations")
_OPTIONAL = ("surfaces", "space", "tolerance", "interval", "conditions", "exceptional")


class Equation(NamedTuple):
    """A linear differential equation, which holds everywhere or on a surface."""

    terms: list[tuple[int, tuple[int, ...], Poly]]  # an unknown, a derivative and a coefficient
    source: Poly
    surface: Poly | None = None  # a condition holds where this is zero


class Reading(NamedTuple):
    """A term of an ODE's condition: the weight times a derivative of u.

    It is evaluated at `start`, or integrated from `start` to `end`.
    """

    order: int
    weight: Poly
    start: Poly
    end: Poly | None


class Condition(NamedTuple):
    """A condition of an ODE says that the sum of its readings is the value."""

    readings: list[Reading]
    value: Poly


class Cuboid(NamedTuple):
    """Each variable lies between two constants."""

    ends: list[list[Poly]]


class Ellipsoid(NamedTuple):
    """The sum of ((variable - centre)/radius)^2 is below 1.

    A centre may depend on later variables, which gives an ellipsoid with oblique axes.
    """

    centres: list[Poly]
    radii: list[Poly]


class Space(NamedTuple):
    """The sums of exp(exponent) * polynomial, with a bound on the total degree of each unknown."""

    degrees: list[int]
    exponents: list[Poly]
    # Only version 2 has the rest.
    lowest: int = 0  # the basis leaves out the elements of lower degree
    region: Cuboid | Ellipsoid | None = None  # the basis is orthogonal on it
    is_general: bool = False  # every smooth homogeneous solution lies in the space


@dataclass
class Finding:
    """What a claim established: a sentence, the named parts of its answer, and its residual."""

    meaning: str
    parts: dict[str, Poly] = field(default_factory=dict)
    residual: list[Poly] = field(default_factory=list)
    norms: list[Poly] = field(default_factory=list)  # the squared ones of an orthogonal basis


class Statement:
    """Reading a statement also shows that its constants exist and its functions are smooth."""

    def __init__(self, data: Any, is_version_2: bool = False) -> None:
        self.given = given = record(data, "the statement", _REQUIRED, (*_OPTIONAL, "positive"))
        self.variables = [word(name, "variable") for name in array(given["variables"], "variables")]
        pattern = rf"{NAME}(\[(0|[1-9][0-9]{{0,3}})\])?"
        self.unknowns = [word(u, "unknown", pattern) for u in array(given["unknowns"], "unknowns")]
        within("names", len(self.variables) + len(self.unknowns), "the number of names")
        expect(self.variables and self.unknowns, "there are no variables or no unknowns")
        dummy = ["xi"] if "interval" in given else []
        self.ring = ring = read_ring(given["constants"], self.variables + dummy, given["functions"])
        names = {*self.unknowns, *ring.indices}
        expect(len(names) == len(self.unknowns) + len(ring.indices), "an unknown is a duplicate")
        expect({"i", "pi"}.isdisjoint(self.unknowns), "i and pi cannot name an unknown")
        self.positive = [ring.read_constant(p) for p in self._list("positive")]
        require_constants(ring, self.positive)
        if dummy:
            ring.domain = [ring.read_constant(p) for p in array(given["interval"], "interval", 2)]
            self.require_ordered(*ring.domain)
        require_smooth(ring, self.positive)
        self.equations = [self.equation(entry) for entry in self._list("equations")]
        self.surfaces = [self.equation(entry, "surface") for entry in self._list("surfaces")]
        self.conditions = [self.condition(entry) for entry in self._list("conditions")]
        self.exceptional = [self.function(entry) for entry in self._list("exceptional")]
        self.space = self._space(given["space"], is_version_2) if "space" in given else None
        self.tolerance: mpq | None = number(given["tolerance"]) if "tolerance" in given else None
        coefficients = [c for equation in self.equations for _, _, c in equation.terms]
        expect(not all(map(ring.is_zero, coefficients)), "there is no equation with an unknown")
        self.has_constant_coefficients = all(map(ring.is_constant, coefficients))
        if is_version_2:
            self.allow("space")
            expect(self.space, "in version 2, a statement needs nodes or a space")
            expect(all(map(ring.is_polynomial, coefficients)), "a coefficient is no polynomial")
        elif dummy:
            is_scalar = len(self.variables) == len(self.unknowns) == len(self.equations) == 1
            expect(is_scalar, "an interval needs one equation, one unknown and one variable")
        else:
            expect(self.has_constant_coefficients, "a PDE needs constant coefficients")

    def _list(self, key: str) -> list[Any]:
        return array(self.given.get(key, []), key)

    def allow(self, *keys: str) -> None:
        """Refuse any optional part of the statement but these, so that a claim passes over none."""
        for key in _OPTIONAL:
            expect(key in keys or key not in self.given, f"this claim says nothing about {key}")

    def function(self, data: Any) -> Poly:
        """Read a polynomial that does not depend on xi, the variable of integration."""
        self.require_no_dummy(p := self.ring.read(data))
        return p

    def require_no_dummy(self, *parts: Poly) -> None:
        ring = self.ring
        is_free = not ring.domain or ring.index("xi") not in ring.inputs(*parts)
        expect(is_free, "xi cannot occur here")

    def vector(self, data: Any, what: str) -> list[Poly]:
        """Read one function for each unknown."""
        given = record(data, what, self.unknowns)
        return [self.function(given[name]) for name in self.unknowns]

    def equation(self, data: Any, *more: str) -> Equation:
        ring, given = self.ring, record(data, "an equation", ("operator", "source", *more))
        operator = record(given["operator"], "an operator", (), self.unknowns)
        terms = []
        for index, name in enumerate(self.unknowns):
            row = table(operator.get(name, {}), "an operator")
            found = {ring.powers(ring.monomial(key)): self.function(c) for key, c in row.items()}
            expect(len(found) == len(row), "an operator has a duplicate derivative")
            expect(not (ring.domain and any(key[1] for key in found)), "xi cannot occur here")
            terms += [(index, key[: len(self.variables)], found[key]) for key in sorted(found)]
        surface = self._surface(given["surface"]) if more else None
        return Equation(terms, self.function(given["source"]), surface)

    def _surface(self, data: Any) -> Poly:
        ring, surface = self.ring, self.ring.read(data)
        varying = [c for m, c in ring.coefficients(surface).items() if m and not ring.is_zero(c)]
        expect(
            varying and ring.is_polynomial(surface), "a surface is zero, constant or no polynomial"
        )
        if all(c.last() >= 0 for c in varying):
            # Algebra misses some relations between constants, so only an enclosure shows this.
            size = Goal(
                lambda: "the surface may be constant", varying, Box.excludes_zero, _squared_norm
            )
            establish(ring, [size])
        return surface

    def condition(self, data: Any) -> Condition:
        expect(self.ring.domain, "conditions at points need an interval")
        given = record(data, "a condition", ("readings", "value"))
        readings = []
        for entry in array(given["readings"], "readings"):
            keys = record(entry, "a reading", ("order", "weight", "start"), ("end",))
            start, end = self.point(keys["start"]), None
            if "end" in keys:
                end = self.point(keys["end"])
            weight = (self.function if "end" in keys else self.ring.read_constant)(keys["weight"])
            readings.append(Reading(whole(keys["order"], "an order"), weight, start, end))
        expect(readings, "a condition has no reading of the unknown")
        return Condition(readings, self.ring.read_constant(given["value"]))

    def point(self, data: Any) -> Poly:
        """Read a constant, and show that it lies in the interval of the ODE."""
        point = self.ring.read_constant(data)
        if not any(self.ring.is_zero(point - end) for end in self.ring.domain):
            self.require_ordered(self.ring.domain[0], point)
            self.require_ordered(point, self.ring.domain[1])
        return point

    def require_ordered(self, first: Poly, second: Poly) -> None:
        if not self.ring.is_zero(second - first):
            require_positive(self.ring, second - first, self.positive, "the order of the points")

    def _space(self, data: Any, is_version_2: bool) -> Space:
        further = ("lowest", "orthogonal", "general") if is_version_2 else ()
        given = record(data, "space", ("degrees", "exponents"), further)
        degrees = record(given["degrees"], "degrees", self.unknowns)
        exponents = self.ring.read_list(given["exponents"], "exponents")
        expect(exponents, "a space needs an exponent")
        for k, exponent in enumerate(exponents):
            is_new = not any(self.ring.is_zero(exponent - other) for other in exponents[:k])
            expect(is_new, "a space has a duplicate exponent")
            is_linear = all(sum(self.ring.powers(m)) == 1 for m in self.ring.coefficients(exponent))
            expect(is_linear, "an exponent must be a linear form")
        bounds = [whole(degrees[name], "a degree") for name in self.unknowns]
        if "general" in given:
            expect(given["general"] is True, "general must be true")
            expect(len(given) == 3, "general does not go with lowest or orthogonal")
            return Space(bounds, exponents, is_general=True)
        lowest = whole(given["lowest"], "the lowest degree", least=1) if "lowest" in given else 0
        expect(lowest <= max(bounds), "the lowest degree is past the degree")
        if "orthogonal" not in given:
            return Space(bounds, exponents, lowest)
        expect(not any(exponents), "an orthogonal basis has no exponential factor")
        return Space(bounds, exponents, lowest, self._region(given["orthogonal"]))

    def _region(self, data: Any) -> Cuboid | Ellipsoid:
        ring, count = self.ring, len(self.variables)
        if "box" in table(data, "orthogonal"):
            pairs = array(record(data, "orthogonal", ["box"])["box"], "box", count)
            ends = [list(map(ring.read_constant, array(pair, "a side", 2))) for pair in pairs]
            for low, high in ends:
                require_positive(ring, high - low, self.positive, "a side of the box")
            return Cuboid(ends)
        given = record(data, "orthogonal", ("centres", "radii"))
        centres = ring.read_list(given["centres"], "centres", count)
        radii = list(map(ring.read_constant, array(given["radii"], "radii", count)))
        for k, (centre, radius) in enumerate(zip(centres, radii), 1):
            powers = map(ring.powers, ring.coefficients(centre))
            is_affine = all(sum(p) <= 1 and not any(p[:k]) for p in powers)
            expect(is_affine, "a centre must be affine in the later variables")
            require_positive(ring, radius, self.positive, "a radius")
        return Ellipsoid(centres, radii)

    def apply(self, equation: Equation, values: list[Poly]) -> Poly:
        """Compute the left side of an equation for these values of the unknowns."""
        spend(len(equation.terms) * len(self.variables))
        derivative = self.ring.differentiate
        return total(c * derivative(values[k], o) for k, o, c in equation.terms if values[k])


def _squared_norm(*parts: Model) -> Model:
    """Enclose the sum of the squared moduli, which is zero only if every part is."""
    norms = [part.range().norm() for part in parts]
    return parts[0].constant(Box(sum(norms[1:], norms[0]), norms[0].rounding.zero))
