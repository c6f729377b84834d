"""The cells into which the interfaces cut a region. Without interfaces there is one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from exactpde.certify.formulas import refuting, sampling
from exactpde.certify.formulas.assuming import needs_of
from exactpde.certify.formulas.bench import Bench, cell_of
from exactpde.certify.formulas.deciding import is_shown_zero
from exactpde.certify.formulas.interfaces import Interface, cells_of
from exactpde.certify.formulas.sampling import Point
from exactpde.checker.formulas import cells as checked
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.problems.formulas import FormulaProblem, Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.pieces import Piece
from exactpde.symbolic.tree import Piecewise, Tree

TRIES = 40  # for points, once the first few have shown nothing


class Partition:
    def __init__(self, bench: Bench, problem: FormulaProblem, interfaces: list[Interface]) -> None:
        self.bench, self.problem, self.interfaces = bench, problem, interfaces
        self.setting = problem.setting
        self.checked = cells_of(bench, problem.setting, interfaces)
        self.region = self.checked.region
        self.cells = [Cell(self, piece) for piece in self.checked.pieces]
        self.calculus = Calculus(fields=list(map(Calculus().tidy, problem.candidate)))

    def under(self, setting: Setting) -> Partition:
        if setting is self.setting:
            return self
        return Partition(self.bench, replace(self.problem, setting=setting), self.interfaces)

    def limits(self, signs: checked.Signs) -> list[Tree]:
        """What is positive in a cell."""
        return [each.switch if s > 0 else -each.switch for each, s in zip(self.interfaces, signs)]

    def joined(self, values: Mapping[checked.Signs, Tree], k: int = 0) -> Tree:
        """One formula that has these values in these cells."""
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        halves = ({s: value for s, value in values.items() if s[k] == side} for side in (-1, 1))
        parts = list(dict.fromkeys(self.joined(half, k + 1) for half in halves if half))
        return Piecewise(*self.interfaces[k][:2], *parts) if parts[1:] else parts[0]


class Cell:
    def __init__(self, partition: Partition, reading: checked.Piece) -> None:
        self.partition, self.reading, self.signs = partition, reading, reading.signs
        self.bench, self.limits = partition.bench, partition.limits(reading.signs)
        self.setting = sampling.narrowed(partition.setting, self.limits)
        self.piece = Piece(
            lambda t: reading.sign_of(self.bench.form(t)), partition.problem.candidate
        )

    def value(self, tree: Tree) -> Tree:
        """With the candidate in it. Differentiating here is independent of the checker."""
        return self.partition.calculus.tidy(self.piece(tree) if self.signs else tree)

    @cached_property
    def needs(self) -> list[Need]:
        """Of the candidate and the equations."""
        problem = self.partition.problem
        sides = (side for row in problem.equations for side in (row.left, row.right))
        return needs_of(self.bench, self.reading, [*problem.candidate, *sides])

    def points(
        self, count: int, moves_symbols: bool = False, is_rough: bool = False
    ) -> Iterator[Point]:
        """If some needs may fail, these are points where they do not."""
        region = self.partition.region
        wanted = [*self.partition.checked.limits(self.signs), *(self.needs if is_rough else ())]
        for point in sampling.points(self.setting, count, moves_symbols):
            at = Facts(region.variables, region.cell | cell_of(point))
            if region.holds_point(cell_of(point)) and all(map(at.show, wanted)):
                yield point

    @cached_property
    def point(self) -> Point | None:
        return next(self.points(TRIES, is_rough=True), None)

    def may_replace(self, source: Tree, shorter: Tree) -> bool:
        """Whether the second is shown to have a value and to equal the first."""
        if source is shorter or self.point is None:
            return source is shorter
        point = sampling.middles(self.setting) | self.point
        (gap,) = refuting.enclosures([source - shorter], point, {}, refuting.QUICK[0])[1]
        if not gap.contains(0):
            return False
        self.bench.form(shorter, place := Place({}, []))
        facts = self.partition.checked.facts(self.signs)
        has_value = all(need in self.needs or facts.ranges.show(need) for need in place.needs)
        return has_value and is_shown_zero(source - shorter, self.setting)
