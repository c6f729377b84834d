"""Linear systems over a small number field, as wider rational ones."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from math import prod

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.linear.echelon import Row, reduce_rational
from exactpde.algebra.linear.fraction_free import common_denominator, numerator
from exactpde.algebra.polynomials.coefficients import Rational, Scalar, as_rational
from exactpde.algebra.polynomials.interface import Monomial

# A field of degree n makes the rational system n times as wide and as tall, so that its dense
# elimination costs n^3 times as much. Above this degree, other methods are used.
_LARGEST_FIELD = 32


class NumberField:
    """The algebraic numbers that some entries generate, as a rational vector space."""

    def __init__(self, tower: Tower, generators: list[Generator]) -> None:
        self.tower = tower
        self.slots = [tower.slot(generator) for generator in generators]
        powers = list(product(*(range(generator.degree) for generator in generators)))
        self.place = {exponents: k for k, exponents in enumerate(powers)}
        gens = [tower.context.gen(slot) for slot in self.slots]
        self.basis = [prod((g**n for g, n in zip(gens, e)), start=tower.unit) for e in powers]

    @classmethod
    def of(cls, tower: Tower, entries: Iterable[Scalar]) -> NumberField | None:
        """The field that the entries generate, or None unless it is a small number field."""
        exact = [entry for entry in entries if isinstance(entry, Expr)]
        generators = tower.with_relations({g for entry in exact for g in entry.generators()})
        is_small = 0 < prod(generator.degree for generator in generators) <= _LARGEST_FIELD
        return cls(tower, generators) if is_small and all(e.den.is_one() for e in exact) else None

    def coordinates(self, value: fmpq_mpoly) -> Iterable[tuple[int, Monomial, fmpq]]:
        """Each term as a basis element's index, a monomial in other generators and a rational."""
        value = self.tower.reduce(value)
        for exponents, coefficient in zip(value.monoms(), value.coeffs()):
            outside = tuple(0 if k in self.slots else int(e) for k, e in enumerate(exponents))
            yield self.place[tuple(int(exponents[k]) for k in self.slots)], outside, coefficient

    def reduce(self, rows: list[Row], last: int, kernel: bool) -> dict[int, Row] | None:
        """The echelon form, computed from that of a wider rational system.

        The right-hand side need not lie in the field. The result is None if a relation turns out to
        be reducible.
        """
        tower, size = self.tower, len(self.basis)
        common = common_denominator(tower, (row.get(last, 0) for row in rows))
        sides: dict[Monomial, int] = {}
        wide: list[dict[int, Rational]] = [{} for _ in range(len(rows) * size)]
        for r, row in enumerate(rows):
            for column, entry in row.items():
                if column == last:
                    for k, outside, c in self.coordinates(numerator(tower, entry, common)):
                        wide[r * size + k][last * size + sides.setdefault(outside, len(sides))] = c
                    continue
                for j, element in enumerate(self.basis):
                    if not isinstance(entry, Expr):
                        wide[r * size + j][column * size + j] = as_rational(entry)
                        continue
                    for k, _, c in self.coordinates(entry.num * element):
                        wide[r * size + k][column * size + j] = c
        found = reduce_rational(wide, last * size, kernel)
        reduced: dict[int, Row] = {last: {}} if found.pop(last * size, None) is not None else {}
        pivots = {pivot // size for pivot in found}
        if len(found) != size * len(pivots):
            return None  # a relation is reducible, so this is no field
        outsides = [tower.context.from_dict({outside: 1}) for outside in sides]
        for pivot in pivots:
            sums: dict[int, fmpq_mpoly] = {}
            for j, element in enumerate(self.basis):
                for column, entry in found[pivot * size + j].items():
                    weight = as_rational(entry)
                    if column >= last * size:
                        term = element * outsides[column - last * size] * weight
                        sums[last] = term + sums.get(last, 0)
                    elif column % size == 0:
                        sums[column // size] = element * weight + sums.get(column // size, 0)
            reduced[pivot] = {
                k: Expr.quotient(tower, value, common if k == last else tower.unit).scalar()
                for k, value in sums.items()
            }
        return reduced
