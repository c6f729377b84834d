"""Enclosures of polynomials on one cell of the parameter box."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TypeVar

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.intervals import Box, Rounding
from exactpde.checker.numbers.taylor import Cell, Model, expand

Value = TypeVar("Value", Box, Model)


class Evaluator:
    """It encloses polynomials in Taylor models on one cell. Symbols take their sample values.

    At order 0 this is plain interval arithmetic, which is exact for a sum of increasing terms.
    """

    def __init__(
        self, ring: Ring, rounding: Rounding, cell: Cell, order: int | None = None
    ) -> None:
        self.ring, self.rounding, self.cell = ring, rounding, cell
        self.is_point = all(low == high for low, high in cell.values())
        if order is None:
            order = 4 if len(cell) < 4 else 3 if len(cell) < 6 else 2 if len(cell) < 9 else 1
        self.one = Model({(): rounding.number(1)}, order)
        self.powers: dict[tuple[int, int], Model] = {}

    def __call__(self, p: Poly) -> Model:
        index, generators = p.last(), self.ring.generators
        if index < 0:
            spend(4, p.bits())
            return self.one.number(p.coefficient(0))
        if generators[index].kind == "interval" and self.one.order:
            used = p.generators()
            index = max((k for k in used if generators[k].kind != "interval"), default=-1)
            if index < 0:
                return expand(p, {k: self.cell[k] for k in sorted(used)}, self.one)
        first, *rest = (self(c) * self.power(index, e) for e, c in p.by_power(index).items())
        return sum(rest, first)

    def power(self, index: int, e: int) -> Model:
        if (index, e) not in self.powers:
            g = self.ring.generators[index]
            if e < 0 or (g.kind == "exp" and not self.one.order):  # plain products lose much
                value = self(g.argument * Poly.number(e)).apply("exp")
            elif e > 1:
                value = self.power(index, e // 2) * self.power(index, e - e // 2)
            else:
                value = self.generator(index) if e else self.one
            self.powers[index, e] = value
        return self.powers[index, e]

    def generator(self, index: int) -> Model:
        g, number = self.ring.generators[index], self.rounding.number
        match g.kind:
            case "interval" if not self.one.order:
                return self.one.constant(
                    Box(self.rounding.between(*self.cell[index]), number(0).im)
                )
            case "interval":
                return self(Poly.generator(index))
            case "variable":
                start, end = self.ring.domain
                share = expand(Poly.generator(index), {index: self.cell[index]}, self.one)
                return self(start) + share * self(end - start)
            case "symbol":
                return self.one.number(g.box[0][0])
            case "i":
                return self.one.constant(number(0, 1))
            case "pi":
                return self.one.constant(Box(self.rounding.pi(), self.rounding.zero))
            case "root":
                return self.root(g)
            case "radical":
                return self.radical(g)
            case "cos" | "sin":
                if (angle := self(g.argument)).range().im:
                    return self(g.expansion)
                wave = (angle * self.one.constant(number(0, 1))).apply("exp")
                turn = number(1) if g.kind == "cos" else number(0, -1)
                return (wave * self.one.constant(turn)).real_part()
        return self(g.argument).apply("inverse" if g.kind == "reciprocal" else g.kind)

    def radical(self, g: Generator) -> Model:
        try:
            return self(g.argument).radical(len(g.relation))
        except ArithmeticError:  # a root has no Taylor series at zero, but is increasing
            box = (self.plain if self.one.order else self)(g.argument).range()
            if box.excludes_zero():
                raise  # only the cell is too wide; a constant would hide which side to cut
            return self.one.constant(box.real_root(len(g.relation)))

    @cached_property
    def plain(self) -> Evaluator:
        """Evaluate on the same cell in plain interval arithmetic."""
        return Evaluator(self.ring, self.rounding, self.cell, 0)

    def root(self, g: Generator) -> Model:
        """If a Newton step maps the box into itself, the box holds exactly one root."""
        r, models = self.rounding, [self.one, *map(self, reversed(g.relation))]
        monic = [c.range() for c in models]
        slope = [c * r.number(len(g.relation) - k) for k, c in enumerate(monic[:-1])]

        def step(box: Box) -> Box:
            middle = box.middle()
            return middle - _value(monic, middle) * _value(slope, box).inverse()

        box = step(Box(r.between(*g.box[0]), r.between(*g.box[1])))
        if not box.inside(*g.box):
            raise ArithmeticError
        for _ in range(r.bits.bit_length() + 4):
            if not (closer := step(box)).inside(*((p.low, p.high) for p in (box.re, box.im))):
                break
            box = closer
        # The same step from any function of the parameters encloses the root, one order better.
        model = self.one.constant(box)
        for _ in range(self.one.order + 1 if any(len(c.terms) > 1 for c in models) else 0):
            guess = model.middle()
            between = _value(slope, Box.hull([box, guess.range()]))
            model = guess - _value(models, guess) * self.one.constant(between.inverse())
        return model


def _value(coefficients: list[Value], point: Value) -> Value:
    result = coefficients[0]
    for coefficient in coefficients[1:]:
        result = result * point + coefficient
    return result


def whole_cell(ring: Ring, inputs: Iterable[int]) -> Cell:
    """Give the full range of these inputs. A variable runs over the ODE's interval as 0 to 1."""
    found = {index: ring.generators[index] for index in sorted(inputs)}
    cell = {k: g.box[0] for k, g in found.items() if g.kind == "interval"}
    if variables := [k for k, g in found.items() if g.kind == "variable"]:
        cell |= whole_cell(ring, ring.inputs(*ring.domain))
    return cell | dict.fromkeys(variables, (mpq(0), mpq(1)))


def centre_of(cell: Cell) -> Cell:
    return {k: ((low + high) / 2,) * 2 for k, (low, high) in cell.items()}
