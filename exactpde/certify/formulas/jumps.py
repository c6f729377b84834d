"""The deltas that an equation is left with on an interface, found apart from the checker."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product

from exactpde.certify.formulas import refuting, sampling
from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import cell_of
from exactpde.certify.formulas.interfaces import Interface
from exactpde.certify.formulas.partition import TRIES, Cell, Partition
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.cells import Signs, Surface
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.ranges import normalised
from exactpde.errors import InputError, RefutedError, UndecidedError
from exactpde.language.describe import formula_text
from exactpde.problems.formulas import Row
from exactpde.symbolic import pieces
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.fractions import simplified
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.shortening import shortened
from exactpde.symbolic.tree import ONE, ZERO, Derivative, Name, Power, Sum, Tree, call, walk

_MOST_POINTS = 6
_JUMP_MEETS_DELTA = "a delta is multiplied by a jump, in {}"
_DELTA_MEETS_JUMP = (
    "{} has a delta, which is multiplied by a jump or stands inside a function. For a shock, "
    "write the equation in conservation form, with diff(u^2/2, x) for u*u_x"
)


class Seam:
    """One sheet of an interface, between two cells."""

    def __init__(
        self, partition: Partition, k: int, images: dict[str, Tree], surface: Surface
    ) -> None:
        self.partition, self.k, self.images, self.surface = partition, k, images, surface
        self.bench, self.interface = partition.bench, partition.interfaces[k]
        self.place = partition.region.place(surface.images)  # gains the needs of each limit
        self.tidy = Calculus().tidy

    def crossing(self) -> _Leading:
        sides = (Cell(self.partition, reading).piece for reading in self.surface.sides)
        return _Leading(pieces.Interface(self.limit, self.slope, self.weight, self.is_zero), *sides)

    def limit(self, tree: Tree) -> Tree:
        self.place.substituted(self.bench.form(value := self.tidy(tree)))
        return value

    def slope(self, variable: str) -> Tree:
        return self.limit(Derivative(self.interface.switch, variable))

    def weight(self, argument: Tree) -> Tree:
        if not self.is_zero(argument):
            self.place.needs.append(Need("nonzero", self.bench.form(argument, self.place)))
            return ZERO
        own = Sum(tuple(self.limit(Derivative(argument, v)) ** 2 for v in self._variables))
        is_same = normalised(form := self.bench.form(argument)) == normalised(self.surface.switch)
        if is_same and abs(form.leading()) == abs(self.surface.switch.leading()):
            return ONE
        return self.limit((self._steepness / own) ** (ONE / 2))

    @property
    def _variables(self) -> list[str]:
        return self.partition.setting.variables

    @property
    def _steepness(self) -> Tree:
        return Sum(tuple(self.slope(variable) ** 2 for variable in self._variables))

    def is_zero(self, tree: Tree) -> bool:
        form = self.place.substituted(self.bench.form(tree))
        return within_limits(partial(self.surface.is_zero, form))

    def points(self) -> Iterator[sampling.Point]:
        """Off the other interfaces, and where each limit that has been taken is a value."""
        setting, region, form = self.partition.setting, self.partition.region, self.bench.form
        others = self.partition.limits(self.surface.sides[0].signs)
        others[self.k] = self._steepness
        free = [name for name in setting.variables if name not in self.images]
        search = sampling.Search(free, sampling.middles(setting) | dict(setting.symbols))
        lists, moved = sampling.inequalities(setting), Calculus(self.images).tidy
        for turn in range(TRIES if free else 1):
            positive = [*lists[turn % len(lists)], *map(self.tidy, others)]
            trees = [*self.interface.solved.real_where, *map(moved, positive)]
            if (point := search.inside(trees, search.start(turn))) is not None:
                point |= setting.symbols
                needs = [Need("real", image) for image in self.surface.images.values()]
                needs += [Need("positive", form(tree, self.place)) for tree in positive]
                needs += [Need(kind, form(tree, self.place)) for kind, tree in setting.assumptions]
                at = Facts(region.variables, region.cell | cell_of(point))
                if all(at.show(need, is_edge=True) for need in (*self.place.needs, *needs)):
                    yield point

    def nonzero(self, label: str, value: Tree) -> list[refuting.Counterexample]:
        setting = self.partition.setting
        places = (
            (point | values, self.images)
            for point in islice(self.points(), _MOST_POINTS)
            for values in sampling.parameters(setting)
        )
        order = [*setting.variables, *setting.symbols, *setting.intervals]
        return refuting.counterexamples({label: self.tidy(value)}, places, order, refuting.THOROUGH)


class _Leading(pieces.Crossing):
    """It also follows the derivatives of a delta, but only the highest one's weight is right."""

    def __init__(self, interface: pieces.Interface, *sides: pieces.Piece) -> None:
        super().__init__(interface, *sides)
        self.implied: set[pieces.Obligation] = set()  # by a coefficient that jumps

    def __call__(self, tree: Tree) -> pieces.Weights:
        if tree not in self.known:
            found = self._weights(tree) if self.is_rough(tree) else {}
            self.known[tree] = {} if [*found] == [0] and self.interface.is_zero(found[0]) else found
        return self.known[tree]

    def _derivative(self, operand: Tree, variable: str) -> pieces.Weights:
        before, after = self.limits([operand])
        weights = {-1: after - before} | self(operand)
        return {n + 1: weight * self.interface.slope(variable) for n, weight in weights.items()}

    def _product(self, tree: Tree, factors: tuple[Tree, ...]) -> pieces.Weights:
        rough, before = list(filter(self, factors)), set(self.obligations)
        found = super()._product(tree, factors)
        if rough == list(filter(self.has_unknown, factors)) and len(rough) == 1:
            self.implied |= self.obligations.keys() - before
        return found


def seams(partition: Partition) -> Iterator[Seam]:
    for k, interface in enumerate(partition.interfaces):
        for images in interface.sheets():
            forms = {name: partition.bench.form(root) for name, root in images.items()}
            for surface in partition.checked.crossings(k, forms):
                yield Seam(partition, k, images, surface)


def refute(partition: Partition, equations: Sequence[Row]) -> None:
    """Raise the error for the first delta that is shown to be left over or to have no meaning."""
    unfollowed = None
    for seam, row in product(seams(partition), equations):
        with suppress(ZeroDivisionError, InconclusiveError):
            if not (weights := _weights(seam, row)):
                continue
            name = "delta" + "'" * max(weights) + f"({shorten(text(seam.interface.switch))})"
            if found := seam.nonzero(f"{row.label}, the weight of {name}", weights[max(weights)]):
                raise _wrong_jump(seam, "the residual, left side minus right side, has", found)
            if max(weights) and seam.is_zero(weights[max(weights)]):
                unfollowed = f"the terms of {row.label} hold {name}"
    if unfollowed:
        raise UndecidedError(
            f"{unfollowed}, and the derivative of a delta is not followed on a surface; write the "
            "equation as a system of first order"
        )


def _wrong_jump(seam: Seam, owner: str, found: list[refuting.Counterexample]) -> RefutedError:
    head = f"the candidate is wrong: it breaks a jump condition on {seam.interface.text}"
    return RefutedError("\n".join([f"{head}, where {owner} a delta", *found[0].lines()]))


def _weights(seam: Seam, row: Row) -> pieces.Weights:
    """Those of an equation, once each product in it is shown to have a meaning."""
    crossing, where = seam.crossing(), seam.interface.text
    if any(map(crossing, seam.partition.problem.candidate)):
        raise InputError(f"the candidate has a delta on {where}; it must be a function")
    weights = crossing.difference(row.left, row.right)
    unmet = {key: value for key, value in crossing.obligations.items() if not seam.is_zero(value)}
    for key, value in unmet.items():
        part = shorten(formula_text(key.node, seam.partition.problem.fields), 80)
        if key.order or not (found := seam.nonzero(f"{row.label}, the weight in {part}", value)):
            continue
        if key in crossing.implied:
            raise _wrong_jump(seam, "a coefficient that jumps meets", found)
        cause = _JUMP_MEETS_DELTA if key.is_jump else _DELTA_MEETS_JUMP
        raise pieces.DeltaError(
            f"{row.label} has no meaning for this candidate on {where}: {found[0].place}"
            + cause.format(part)
        )
    if unmet:
        raise InconclusiveError(f"it cannot be shown that {row.label} has a meaning on {where}")
    return weights


def deltas(partition: Partition, row: Row) -> Iterator[Tree]:
    """The terms of the left side minus the right that lie on the interfaces."""
    found: dict[int, dict[Signs, dict[Tree, Tree]]] = {}
    for seam in seams(partition):
        weights = _weights(seam, row)
        if max(weights, default=0):
            raise UndecidedError(
                f"the source of {row.label} would hold the derivative of a delta on "
                f"{seam.interface.text}, as the candidate or its flux jumps there; such a source "
                "is not derived"
            )
        weight = ZERO if not weights or seam.is_zero(weights[0]) else weights[0]
        by_root = found.setdefault(seam.k, {}).setdefault(seam.surface.sides[0].signs, {})
        (root,) = seam.images.values()
        by_root[root] = simplified(tidy(seam.tidy(weight), seam.images))
    for k, by_cell in found.items():
        interface = partition.interfaces[k]
        values = {signs: _on_all_sheets(interface, own) for signs, own in by_cell.items()}
        if (weight := partition.joined(values)) is not ZERO:
            yield weight * call("delta", interface.switch)


def _on_all_sheets(interface: Interface, by_root: dict[Tree, Tree]) -> Tree:
    """One formula that has these values where the interface's variable equals these roots."""
    (first, a), *others = by_root.items()
    found = a
    for second, b in (other for other in others if other[1] is not a):
        found = simplified(
            tidy(a + (b - a) / (second - first) * (Name(interface.solved.variable) - first))
        )
    roots = (node.base for node in walk([found]) if isinstance(node, Power))
    if not set(interface.solved.real_where).isdisjoint(roots):
        raise UndecidedError(
            f"the flux jumps across {interface.text}, so the source would hold a delta there, and "
            "no formula for its weight was found that is smooth on both sides"
        )
    return shortened(found)
