"""Enclosures of polynomials, and proofs over all parameter values by bisection."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from gmpy2 import mpq

from exactpde.checker.intervals import Box, Interval, Rounding
from exactpde.checker.polynomial import Poly
from exactpde.checker.refusals import InconclusiveError, within
from exactpde.checker.ring import Generator, Ring
from exactpde.checker.taylor import Model

Cell = dict[
    int, tuple[mpq, mpq]
]  # a range of each parameter; a variable's is a share of the domain
PRECISIONS = (64, 256, 1024, 8192)
_FINEST = mpq(1, 2**60)


class Evaluator:
    """Models of polynomials on one cell. Symbols take their samples."""

    def __init__(self, ring: Ring, rounding: Rounding, cell: Cell) -> None:
        self.ring, self.rounding, self.cell = ring, rounding, cell
        self.one = Model(
            {(): rounding.number(1)}, 4 if len(cell) < 4 else 2 if len(cell) < 7 else 1
        )
        self.powers: dict[tuple[int, int], Model] = {}

    def __call__(self, p: Poly) -> Model:
        if (index := p.last()) < 0:
            return self.one.number(p.coefficient(0))
        first, *rest = (self(c) * self.power(index, e) for e, c in p.by_power(index).items())
        return sum(rest, first)

    def power(self, index: int, e: int) -> Model:
        if (index, e) not in self.powers:
            if e > 1:
                value = self.power(index, e // 2) * self.power(index, e - e // 2)
            elif e < 0:
                value = self(self.ring.generators[index].argument * Poly.number(e)).apply("exp")
            else:
                value = self.generator(index) if e else self.one
            self.powers[index, e] = value
        return self.powers[index, e]

    def generator(self, index: int) -> Model:
        g, number = self.ring.generators[index], self.rounding.number
        match g.kind:
            case "variable" | "interval":
                low, high = self.cell[index]
                terms = {(): number((low + high) / 2), (index,): number((high - low) / 2)}
                value = Model(terms, self.one.order)
                if g.kind == "interval":
                    return value
                start, end = self.ring.domain
                return self(start) + value * self(end - start)
            case "symbol":
                return self.one.number(g.box[0][0])
            case "i":
                return self.one.constant(number(0, 1))
            case "pi":
                return self.one.constant(Box(self.rounding.pi(), self.rounding.zero))
            case "root":
                return self.one.constant(self.root(g))
            case "radical":
                return self(g.argument).radical(len(g.relation))
            case "cos" | "sin":
                value = self(g.expansion)
                return value if self(g.argument).range().im else value.real_part()
        return self(g.argument).apply("inverse" if g.kind == "reciprocal" else g.kind)

    def root(self, g: Generator) -> Box:
        """If a Newton step maps the box into itself, the box holds exactly one root."""
        r = self.rounding
        monic = [r.number(1), *(self(c).range() for c in reversed(g.relation))]
        slope = [c * r.number(len(g.relation) - k) for k, c in enumerate(monic[:-1])]

        def step(box: Box) -> Box:
            middle = Box(_middle(box.re), _middle(box.im))
            return middle - _value(monic, middle) * _value(slope, box).inverse()

        box = step(Box(r.between(*g.box[0]), r.between(*g.box[1])))
        if not box.inside(*g.box):
            raise ArithmeticError
        for _ in range(r.bits.bit_length() + 4):
            if not (closer := step(box)).inside(*((p.low, p.high) for p in (box.re, box.im))):
                break
            box = closer
        return box


def _middle(part: Interval) -> Interval:
    down = part.rounding.down
    point = min(max(down.div_2exp(down.add(part.low, part.high), 1), part.low), part.high)
    return Interval(point, point, part.rounding)


def _value(coefficients: list[Box], point: Box) -> Box:
    result = coefficients[0]
    for coefficient in coefficients[1:]:
        result = result * point + coefficient
    return result


class Goal(NamedTuple):
    """`accepts` must hold for the range of `combine` of some polynomials."""

    failure: Callable[[], str]
    parts: list[Poly]
    accepts: Callable[[Box], bool]
    combine: Callable[..., Model] = lambda only: only


def whole_cell(ring: Ring, inputs: Iterable[int]) -> Cell:
    found = {index: ring.generators[index] for index in sorted(inputs)}
    cell = {k: g.box[0] for k, g in found.items() if g.kind == "interval"}
    if variables := [k for k, g in found.items() if g.kind == "variable"]:
        cell |= whole_cell(ring, ring.inputs(*ring.domain))
    return cell | dict.fromkeys(variables, (mpq(0), mpq(1)))


def establish(ring: Ring, goals: list[Goal], precisions: Iterable[int] = PRECISIONS) -> None:
    """Show each goal for all interval values, and on the whole domain if variables occur."""
    groups: dict[frozenset[int], list[Goal]] = {}
    for goal in goals:
        groups.setdefault(ring.inputs(*goal.parts), []).append(goal)
    for inputs, group in groups.items():
        failed: Goal | None = group[0]
        for bits in precisions:
            failed = failed and _bisect(ring, Rounding(bits), whole_cell(ring, inputs), group)
        if failed:
            raise InconclusiveError(failed.failure())


def _bisect(ring: Ring, rounding: Rounding, whole: Cell, goals: list[Goal]) -> Goal | None:
    """A goal that fails on a cell too small to split, if there is one."""
    pending, count = [(whole, goals)], 0
    while pending:
        within("boxes", count := count + 1, "the bisection")
        cell, goals = pending.pop()
        evaluate, model = Evaluator(ring, rounding, cell), None
        left: list[Goal] = []
        for goal in goals:
            try:
                value = goal.combine(*map(evaluate, goal.parts))
                if not goal.accepts(value.range()):
                    left, model = [*left, goal], model or value
            except ArithmeticError:
                left.append(goal)
        if left:
            if (index := _side_to_split(whole, cell, model)) is None:
                return left[0]
            low, high = cell[index]
            halves = ((low, (low + high) / 2), ((low + high) / 2, high))
            pending += [(cell | {index: half}, left) for half in halves]
    return None


def _side_to_split(whole: Cell, cell: Cell, model: Model | None) -> int | None:
    """A heuristic: the parameter with the most curvature, among those not split far more often."""
    shares = {k: (b - a) / (whole[k][1] - whole[k][0]) for k, (a, b) in cell.items() if a < b}
    if max(shares.values(), default=0) < _FINEST:
        return None
    curved = [(key, c.spread()) for key, c in model.terms.items() if len(key) > 1] if model else []
    options = [k for k, share in shares.items() if share * 256 > max(shares.values())]
    return max(
        options,
        key=lambda k: (sum(c.re.high + c.im.high for key, c in curved if k in key), shares[k]),
    )
