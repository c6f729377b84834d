"""Enclosures of polynomials, and proofs over all parameter values by bisection."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactpde.checker.budget import earn, spend
from exactpde.checker.intervals import Box, Rounding
from exactpde.checker.polynomial import Poly
from exactpde.checker.refusals import InconclusiveError, within
from exactpde.checker.ring import Generator, Ring
from exactpde.checker.taylor import Cell, Model, expand

PRECISIONS = (64, 256, 1024, 8192)
_FINEST = mpq(1, 2**60)


class Evaluator:
    """Models of polynomials on one cell. Symbols take their samples.

    If `is_plain`, an interval is just a box. That is exact for a sum of terms that all rise.
    """

    def __init__(self, ring: Ring, rounding: Rounding, cell: Cell, is_plain: bool = False) -> None:
        self.ring, self.rounding, self.cell, self.is_plain = ring, rounding, cell, is_plain
        order = 4 if len(cell) < 4 else 3 if len(cell) < 6 else 2 if len(cell) < 9 else 1
        self.one = Model({(): rounding.number(1)}, order)
        self.powers: dict[tuple[int, int], Model] = {}

    def __call__(self, p: Poly) -> Model:
        index, generators = p.last(), self.ring.generators
        if index < 0:
            spend(4, p.bits())
            return self.one.number(p.coefficient(0))
        if generators[index].kind == "interval" and not self.is_plain:
            used = p.generators()
            index = max((k for k in used if generators[k].kind != "interval"), default=-1)
            if index < 0:
                return expand(p, {k: self.cell[k] for k in sorted(used)}, self.one)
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
            case "interval" if self.is_plain:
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
            middle = box.middle()
            return middle - _value(monic, middle) * _value(slope, box).inverse()

        box = step(Box(r.between(*g.box[0]), r.between(*g.box[1])))
        if not box.inside(*g.box):
            raise ArithmeticError
        for _ in range(r.bits.bit_length() + 4):
            if not (closer := step(box)).inside(*((p.low, p.high) for p in (box.re, box.im))):
                break
            box = closer
        return box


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


def establish(
    ring: Ring, goals: list[Goal], precisions: Sequence[int] = PRECISIONS, paid_boxes: int = 0
) -> None:
    """Show each goal for all interval values, and on the whole domain if variables occur.

    The first `paid_boxes` boxes earn work: a short formula may honestly need much bisection.
    """
    groups: dict[frozenset[int], list[Goal]] = {}
    for goal in goals:
        groups.setdefault(ring.inputs(*goal.parts), []).append(goal)
    for inputs, group in groups.items():
        _bisect(ring, whole_cell(ring, inputs), group, precisions, paid_boxes)


def _unmet(evaluate: Evaluator, goals: list[Goal]) -> list[tuple[Goal, Model | None]]:
    found: list[tuple[Goal, Model | None]] = []
    for goal in goals:
        try:
            value = goal.combine(*map(evaluate, goal.parts))
            if not goal.accepts(value.range()):
                found.append((goal, value))
        except ArithmeticError:
            found.append((goal, None))
    return found


def _bisect(
    ring: Ring, whole: Cell, goals: list[Goal], precisions: Sequence[int], paid_boxes: int
) -> None:
    """A cell leaves the list only once its goals are met, or handed on to cells that cover it."""
    pending, count = [(whole, goals, precisions)], 0
    while pending:
        within("boxes", count := count + 1, "the bisection")
        earn(40 if count <= paid_boxes else 0)
        cell, goals, precisions = pending.pop()
        rounding = Rounding(precisions[0])
        spend(100 + 20 * len(cell), precisions[0])
        if not (unmet := _unmet(Evaluator(ring, rounding, cell), goals)):
            continue
        goals = [goal for goal, _ in unmet]
        # Divisors often have terms of one sign. Formulas do not gain, and are costly to evaluate.
        is_first_try = count == 1 and not paid_boxes
        if is_first_try and not _unmet(Evaluator(ring, rounding, cell, is_plain=True), goals):
            continue
        # What fails at the centre needs more precision, or is false: splitting would not help.
        centre = {k: ((low + high) / 2,) * 2 for k, (low, high) in cell.items()}
        stuck = unmet if centre == cell else _unmet(Evaluator(ring, rounding, centre), goals[:1])
        if stuck and precisions[1:]:
            pending.append((cell, goals, precisions[1:]))
        elif stuck or (index := _side_to_split(whole, cell, unmet[0][1])) is None:
            raise InconclusiveError(goals[0].failure())
        else:
            (low, high), middle = cell[index], centre[index][0]
            halves = (cell | {index: (low, middle)}, cell | {index: (middle, high)})
            pending += [(half, goals, precisions) for half in halves]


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
