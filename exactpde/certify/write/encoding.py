"""Expressions as the checker's polynomials, which have no denominators.

Each divisor, cosine and sine becomes a generator of its own. Names are given last, from the
definitions alone, so that they do not depend on the order in which a problem was typed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from math import prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.composition import compose
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.content import coarse_factors
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr, cancel, plain_value, total
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.forms import shapes
from exactpde.algebra.polynomials.mpoly import split_by
from exactpde.errors import UndecidedError


class TowerGrewError(Exception):
    """The polynomials encoded so far are in outdated generators."""


class _NoRealFormError(UndecidedError):
    def __init__(self) -> None:
        super().__init__("the sines and cosines cannot be tied to the exponentials")


@dataclass(eq=False)
class Definition:
    kind: str
    inputs: frozenset[Generator]
    fields: dict[str, Any] = field(default_factory=dict)  # with Encoded leaves
    argument: Expr | None = None
    name: str = ""
    rank: int = -1  # the place in the certificate
    is_inverted: bool = False  # whether an exponential occurs with a negative exponent

    @property
    def varies(self) -> bool:
        return any(source.kind == "variable" for source in self.inputs)


Powers = dict[Definition, int]


class Piece(NamedTuple):
    """A polynomial in some of the tower's slots, times a monomial."""

    polynomial: fmpq_mpoly
    slots: dict[int, Definition]
    extra: Powers


@dataclass
class Encoded:
    pieces: list[Piece]

    def definitions(self) -> set[Definition]:
        return {d for piece in self.pieces for d in (*piece.slots.values(), *piece.extra)}

    def times(self, powers: Powers) -> Encoded:
        return Encoded(
            [piece._replace(extra=_product(piece.extra, powers)) for piece in self.pieces]
        )


class Product(NamedTuple):
    """A monomial on its own."""

    powers: Powers


class RealForm(NamedTuple):
    """Marks an expression that people read, to be written with sines and cosines."""

    value: Expr


class Carrier(NamedTuple):
    """Marks a shape, to be written as a monomial."""

    shape: shapes.Shape


def _require_same(rewritten: Expr, value: Expr) -> None:
    """The exponential of a sum may get generators of its own, unrelated to those of its terms."""
    if rewritten != value:
        raise _NoRealFormError


def _product(first: Powers, second: Powers) -> Powers:
    return first | {d: first.get(d, 0) + e for d, e in second.items()}


def _key(*polynomials: fmpq_mpoly) -> Hashable:
    return tuple((tuple(p.monoms()), tuple(map(str, p.coeffs()))) for p in polynomials)


class Encoder:
    """Valid for one state of the tower. With `real_constants`, sin(1) stays real too."""

    def __init__(self, tower: Tower, real_constants: bool, has_whole_angles: bool) -> None:
        self.tower, self.epoch = tower, tower.epoch
        self.real_constants, self.has_whole_angles = real_constants, has_whole_angles
        self.definitions: dict[Hashable, Definition] = {}
        self._factorisations: dict[Hashable, Any] = {}

    def require_current(self) -> None:
        if self.tower.epoch != self.epoch:
            raise TowerGrewError

    def generator(self, g: Generator) -> Definition:
        if g not in self.definitions:
            fields: dict[str, Any] = {}
            if g.argument is not None:
                fields["argument"] = self.plain(g.operand)
            if g.kind == "log" or (g.kind == "radical" and g.varies):
                fields["inverse"] = self.plain(g.operand.inverse())
            if g.kind == "radical":
                fields["degree"] = g.degree
            elif g.kind == "root":
                fields = {"coefficients": [self.plain(c) for c in g.coefficients[:-1]]}
                fields["box"] = list(g.bounds)
            elif g.kind in ("symbol", "interval"):
                fields = {"ends": list(g.bounds)} if g.bounds else {"sample": g.sample}
            name = g.kind if g.kind in ("i", "pi") else g.name
            self.definitions[g] = Definition(g.kind, g.inputs, fields, g.argument, name)
        return self.definitions[g]

    def polynomial(self, polynomial: fmpq_mpoly) -> Encoded:
        if polynomial.is_zero():
            return Encoded([])
        slots = {self.tower.slot(g): self.generator(g) for g in self.tower.used(polynomial)}
        return Encoded([Piece(polynomial, slots, {})])

    def plain(self, value: Expr) -> Encoded:
        self.require_current()
        if value.den.is_one() and not self.tower.algebraic:
            return self.polynomial(value.num)
        return self._quotient(*shapes.unscaled(value))

    def _reciprocal(self, key: Hashable, argument: Encoded, value: Expr | None) -> Definition:
        inputs = frozenset().union(*(d.inputs for d in argument.definitions()))
        new = Definition("reciprocal", inputs, {"argument": argument}, value)
        return self.definitions.setdefault(("reciprocal", key), new)

    def _divisor(self, factor: fmpq_mpoly, times: int) -> Powers:
        """The monomial for a negative power of a factor."""
        used = self.tower.used(factor)
        if len(factor) == 1 and used[0].kind == "exp":
            self.generator(used[0]).is_inverted = True
            return {self.generator(used[0]): -times}
        if (known := self.definitions.get(("reciprocal", _key(factor)))) is None:
            known = self._reciprocal(_key(factor), self.polynomial(factor), self._value(factor))
        return {known: times}

    def _value(self, unscaled: fmpq_mpoly) -> Expr:
        self.require_current()
        tower, used = self.tower, self.tower.used(unscaled)
        return compose(
            unscaled, [plain_value(tower, g) if g in used else None for g in tower.slots], tower
        )

    def _sum(self, parts: list[tuple[shapes.Shape, Expr]]) -> Expr:
        factors = {id(factor): factor for shape, _ in parts for factor in shape}  # most are shared
        values = {key: factor.value() for key, factor in factors.items()}
        products = (prod((values[id(f)] for f in s), start=1) * part for s, part in parts)
        return total(self.tower, products)

    def _oriented_factors(
        self, den: fmpq_mpoly, num: fmpq_mpoly
    ) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
        """With symbols, the checker needs each varying divisor to be positive on the interval."""
        content, coarse = coarse_factors(self.tower, den)
        factors = [(p, k) for f, k in coarse for p in split_by(f, self._by_varying(num))]
        if self.tower.of_kind("symbol"):
            for k, (factor, times) in enumerate(factors):
                value = Expr(self.tower, self.tower.reduce(factor))
                if not value.is_constant() and sign(value) == -1:
                    factors[k], content = (-factor, times), content * (-1) ** times
        return content, factors

    def _quotient(self, num: fmpq_mpoly, den: fmpq_mpoly) -> Encoded:
        """Each coefficient in lowest terms, so that it carries only its own divisors."""
        if den.is_constant():
            return self.polynomial(num / den)
        if (key := _key(den)) not in self._factorisations:
            self._factorisations[key] = self._oriented_factors(den, num)
        content, factors = self._factorisations[key]
        whole, shared = [], self.tower.unit * content
        for factor, times in factors:
            if len(factor) == 1 and factor.coefficient(0) == 1:
                shared *= factor**times
            else:
                whole.append((factor, times))
        pieces = []
        cancels = any(not g.varies for f, _ in whole for g in self.tower.used(f))
        for group in self._by_varying(num) if cancels else [num]:
            extra: Powers = {}
            for factor, times in whole:
                while times and (left := cancel(self.tower, group, factor))[1].is_constant():
                    group, times = left[0] / left[1], times - 1
                extra |= self._divisor(factor, times) if times else {}
            for part, monomial in _over_monomial(group, shared):
                powers = dict(extra)
                for slot, times in enumerate(monomial):
                    powers |= self._divisor(self.tower.context.gen(slot), times) if times else {}
                pieces += self.polynomial(part).times(powers).pieces
        return Encoded(pieces)

    def _by_varying(self, polynomial: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
        slots = [slot for slot, g in enumerate(self.tower.slots) if g.varies]
        groups: dict[tuple[int, ...], dict[Any, fmpq]] = {}
        for m, c in zip(polynomial.monoms(), polynomial.coeffs()):
            groups.setdefault(tuple(int(m[k]) for k in slots), {})[m] = c
        yield from map(self.tower.context.from_dict, groups.values())

    def real(self, value: Expr) -> Encoded:
        """A sum of shapes, such as exp(x)*cos(y), times polynomials."""
        if not self.tower.functions and not self.real_constants:
            return self.plain(value)
        pieces = []
        try:
            separated = shapes.separate(value, self.has_whole_angles)
            if not value.is_polynomial():
                _require_same(self._sum(separated), value)
            for shape, part in separated:
                waves = tuple(factor for factor in shape if factor.function in ("cos", "sin"))
                part *= shapes.shape_value(self.tower, tuple(f for f in shape if f not in waves))
                pieces += self._with_real_constants(part).times(self._shape(waves)).pieces
        except _NoRealFormError:
            if self.has_whole_angles:
                raise
            return self.plain(value)
        return Encoded(pieces)

    def carrier(self, shape: shapes.Shape) -> Product:
        return Product(self._shape(shape))

    def _with_real_constants(self, value: Expr) -> Encoded:
        turning = any(g.kind == "exp" and not (g.real or g.varies) for g in value.generators())
        if not (self.real_constants and turning):
            return self.plain(value)
        self.require_current()
        tower, pieces = self.tower, []
        num, den = shapes.unscaled(value)
        varying = varying_part(tower, den, set(tower.of_kind("variable")))
        for group in self._by_varying(num):
            powers = [e * g.varies for e, g in zip(group.monomial(0), tower.slots)]
            monomial = tower.context.from_dict({tuple(powers): 1})
            top, bottom = shapes.real_quotient(
                tower, *cancel(tower, group / monomial, den / varying)
            )
            plain = [self._sum([(s, self._value(p)) for s, p in side]) for side in (top, bottom)]
            self.require_current()
            _require_same(
                plain[0] * self._value(den / varying), plain[1] * self._value(group / monomial)
            )
            divisor = {}
            if len(bottom) == 1 and not bottom[0][0]:
                scale = bottom[0][1]
            else:
                scale = tower.unit * bottom[0][1].coefficient(0)
                parts = [(self._shape(shape), p / scale) for shape, p in bottom]
                sum_ = Encoded([q for m, p in parts for q in self.polynomial(p).times(m).pieces])
                key = tuple((tuple(m.items()), _key(p)) for m, p in parts)
                divisor = {self._reciprocal(key, sum_, None): 1}
            for shape, part in top:
                encoded = self._quotient(part * monomial, scale * varying)
                pieces += encoded.times(self._shape(shape) | divisor).pieces
        return Encoded(pieces)

    def _shape(self, shape: shapes.Shape) -> Powers:
        found: Powers = {}
        for function, argument, *_ in shape:
            if function == "exp":
                found = _product(found, self._wave(argument))
                continue
            self.require_current()
            if (key := (function, _key(argument.num, argument.den))) not in self.definitions:
                unit = imaginary_unit(self.tower)
                for definition in (wave := self._wave(argument * unit)):
                    definition.is_inverted = True
                fields = {"argument": self.plain(argument), "exp": Product(wave)}
                self.generator(unit.generators()[0])
                self.definitions[key] = Definition(function, argument.inputs(), fields)
            found[self.definitions[key]] = 1
        return found

    def _wave(self, exponent: Expr) -> Powers:
        value = exponentials.exp(exponent)
        self.require_current()
        generators = value.generators()
        is_monomial = len(value.num) == len(value.den) == 1 and value.num.coefficient(0) == 1
        if not is_monomial or any(g.kind != "exp" for g in generators):
            raise _NoRealFormError
        top, bottom, slot = value.num.monomial(0), value.den.monomial(0), self.tower.slot
        found = {self.generator(g): int(top[slot(g)] - bottom[slot(g)]) for g in generators}
        for definition, power in found.items():
            definition.is_inverted |= power < 0
        return found


def _over_monomial(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Iterator[tuple[fmpq_mpoly, list[int]]]:
    """top/bottom as polynomials, each over what is left of the monomial after cancelling."""
    top, depths = top / bottom.coefficient(0), [int(e) for e in bottom.monomial(0)]
    slots = [slot for slot, depth in enumerate(depths) if depth]
    if not slots:
        yield top, depths
        return
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for m, c in zip(top.monoms(), top.coeffs()):
        above, below = list(m), list(depths)
        for slot in slots:
            excess = int(m[slot]) - depths[slot]
            above[slot], below[slot] = max(excess, 0), max(-excess, 0)
        groups.setdefault(tuple(below), {})[tuple(above)] = c
    for left, group in groups.items():
        yield top.context().from_dict(group), list(left)
