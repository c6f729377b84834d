"""Polynomials times powers of a radius r and of log(r^2), in a normal form.

Each term is a homogeneous harmonic polynomial times r^s * log(r^2)^j. The variables of those
polynomials are measured from the centre.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import mul
from typing import NamedTuple

from flint import fmpq

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.collecting import collect, varying_part
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, Operand, total
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials.interface import unit


class NotRadialError(Exception):
    """A function or a problem is not of the kind that this form can hold."""


class Kind(NamedTuple):
    degree: int  # of the harmonic polynomial
    power: fmpq  # of r
    logarithms: int

    def __hash__(self) -> int:
        """FLINT's rationals are slow to hash."""
        return hash((self.degree, int(self.power.p), self.logarithms))

    @property
    def growth(self) -> fmpq:
        return self.degree + self.power


class Radial:
    def __init__(self, parts: Iterable[tuple[Kind, Expr]] = ()) -> None:
        terms: dict[Kind, Expr] = {}
        for kind, part in parts:
            terms[kind] = terms[kind] + part if kind in terms else part
        self.terms = {kind: part for kind, part in terms.items() if part}

    @classmethod
    def of(cls, polynomial: Expr, power: fmpq | int = 0, logarithms: int = 0) -> Radial:
        return cls(
            (Kind(degree - 2 * k, fmpq(power) + 2 * k, logarithms), harmonic)
            for degree, part in polynomial.homogeneous_parts().items()
            for k, harmonic in enumerate(_harmonic_parts(part, degree))
        )

    @classmethod
    def total(cls, parts: Iterable[Radial]) -> Radial:
        return cls(term for part in parts for term in part.terms.items())

    def scaled(self, constant: Operand) -> Radial:
        return Radial((kind, part * constant) for kind, part in self.terms.items())

    def __mul__(self, other: Radial) -> Radial:
        return Radial.total(
            Radial.of(p * q, a.power + b.power, a.logarithms + b.logarithms)
            if a.degree and b.degree
            else Radial([(Kind(a[0] + b[0], a[1] + b[1], a[2] + b[2]), p * q)])
            for a, p in self.terms.items()
            for b, q in other.terms.items()
        )

    def diff(self, index: int) -> Radial:
        return Radial(term for kind, h in self.terms.items() for term in _slope(kind, h, index))

    def laplacian(self) -> Radial:
        return Radial(term for kind, h in self.terms.items() for term in _bend(kind, h))


def _bend(kind: Kind, harmonic: Expr) -> Iterator[tuple[Kind, Expr]]:
    """The Laplacian of h*r^s is s*(s + m)*h*r^(s - 2). Logarithms are derivatives by s."""
    degree, s, j = kind
    m = 2 * degree + len(harmonic.tower.variables) - 2
    for drop, factor in enumerate((s * (s + m), 2 * j * (2 * s + m), fmpq(4 * j * (j - 1)))):
        if factor:
            yield Kind(degree, s - 2, j - drop), harmonic * factor


def _slope(kind: Kind, harmonic: Expr, index: int) -> Iterator[tuple[Kind, Expr]]:
    """For a harmonic h, x*h is a harmonic polynomial plus a multiple of r^2 * dh/dx."""
    (degree, power, logarithms), tower, slope = kind, harmonic.tower, harmonic.diff(index)
    yield Kind(degree - 1, power, logarithms), slope
    if power or logarithms:
        lower = slope / (2 * degree + len(tower.variables) - 2) if slope else slope
        higher = harmonic * variable(tower, index) - lower * squared_radius(tower)
        for factor, count in ((power, logarithms), (2 * logarithms, logarithms - 1)):
            if factor:
                yield Kind(degree + 1, power - 2, count), higher * factor
                yield Kind(degree - 1, power, count), lower * factor


def squared_radius(tower: Tower) -> Expr:
    first, *others = tower.context.gens()[tower.first_variable :]
    return Expr(tower, sum((x * x for x in others), first * first))


def laplacian(polynomial: Expr) -> Expr:
    count = len(polynomial.tower.variables)
    return total(polynomial.tower, (polynomial.diff(k, 2) for k in range(count)))


def _harmonic_parts(polynomial: Expr, degree: int) -> list[Expr]:
    """The h_k with a homogeneous polynomial equal to the sum of r^(2k) * h_k."""
    if not polynomial:
        return []
    count, square = len(polynomial.tower.variables), squared_radius(polynomial.tower)
    below = enumerate(_harmonic_parts(laplacian(polynomial), degree - 2), 1)
    parts = [h / (2 * k * (2 * degree - 2 * k + count - 2)) for k, h in below]
    rest = reduce(lambda found, h: (found + h) * square, reversed(parts), polynomial * 0)
    return [polynomial - rest, *parts]


class Centre:
    """The point from which the radius is measured."""

    def __init__(self, power: Expr) -> None:
        """That of a polynomial whose highest terms are those of a multiple of a power of r^2."""
        self.tower = tower = power.tower
        count, degree = len(tower.variables), power.degree() if power.is_polynomial() else 0
        terms = power.terms() if degree else {}
        if count < 2 or (lead := terms.get(unit(count, 0, degree))) is None:
            raise NotRadialError
        below = (terms.get(unit(count, k, degree - 1), 0) for k in range(count))
        self.point = [(power * 0 - c) / (lead * degree) for c in below]

    @classmethod
    def of(cls, functions: Iterable[Expr]) -> Centre:
        """That of the first divisor, root or logarithm in some functions."""
        for function in functions:
            if not (divisor := _varying_divisor(function)).is_constant():
                return cls(divisor)
            for generator in _functions_in(function):
                inside = generator.operand
                return cls(inside) if inside.is_polynomial() else cls.of([inside])
        raise NotRadialError

    def moved(self, polynomial: Expr, sign: int = 1) -> Expr:
        """In variables that are measured from the centre; or back, with the other sign."""
        pairs = zip(self.tower.variables, self.point)
        images = {x: Expr.of(self.tower, x) + c * sign for x, c in pairs if c}
        return Substitution(self.tower, images)(polynomial)

    def read(self, function: Expr) -> Radial:
        if function.is_polynomial():
            return Radial.of(self.moved(function))
        inside, divisor = _functions_in(function), _varying_divisor(function)
        if _functions_in(divisor):
            raise NotRadialError
        size, power = self._single(divisor)
        factors = list(map(self._generator, inside))
        return Radial.total(
            reduce(
                mul,
                (factor for factor, count in zip(factors, counts) for _ in range(count)),
                Radial.of(self.moved(part / size), -power),
            )
            for counts, part in collect(function * divisor, inside).items()
        )

    def _single(self, function: Expr) -> tuple[Expr, fmpq]:
        """The c and s of a function c * r^s."""
        (kind, size), *others = self.read(function).terms.items()
        if others or kind.degree or kind.logarithms:
            raise NotRadialError
        return size, kind.power

    def _generator(self, generator: Generator) -> Radial:
        if generator.kind not in ("log", "radical"):
            raise NotRadialError
        size, power = self._single(generator.operand)
        if generator.kind == "log":
            slope = Radial.of(size * 0 + power / 2, 0, 1)
            return Radial.total([Radial.of(exponentials.log(size)), slope])
        root = exponentials.power(size, size * 0 + fmpq(1, generator.degree))
        scale = self.read(generator.scale or size * 0 + 1)
        return Radial.of(root, power / generator.degree) * scale


def _functions_in(function: Expr) -> list[Generator]:
    return [g for g in function.generators() if g.varies and g.kind != "variable"]


def _varying_divisor(function: Expr) -> Expr:
    tower = function.tower
    return Expr(tower, varying_part(tower, function.den, set(tower.variables)))


def has_powers_of_a_radius(functions: Sequence[Expr]) -> bool:
    """Whether all have this form about one centre, and not all are polynomials."""
    others = [function for function in functions if not function.is_polynomial()]
    if not others or any(g.name == "t" for g in others[0].tower.variables):
        return False
    if any(g.kind not in ("log", "radical") for f in others for g in _functions_in(f)):
        return False
    try:
        centre = Centre.of(others)
        return all(centre.read(function) for function in others)
    except NotRadialError:
        return False
