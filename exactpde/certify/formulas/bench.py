"""The checker's own reading of some trees, to find out what a certificate must assume."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache

from flint import fmpq

from exactpde.certify.formulas.encoding import Encoder
from exactpde.certify.formulas.surfaces import Solved
from exactpde.certify.rationals import for_checker, rational
from exactpde.checker.core.budget import metered
from exactpde.checker.core.refusals import MalformedError, PastLimitError
from exactpde.checker.formulas.cells import Cells
from exactpde.checker.formulas.extended import Range
from exactpde.checker.formulas.forms import Atom, Exponent, Form, fresh_atoms
from exactpde.checker.formulas.nodes import Nodes, Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.regions import Branch, Region
from exactpde.checker.formulas.statement import Extent
from exactpde.errors import InputError, LimitError
from exactpde.problems.formulas import Domain, Setting
from exactpde.symbolic import building
from exactpde.symbolic.tree import IMAGINARY_UNIT, Call, Integral, Name, Number, Root, Tree


class Bench:
    def __init__(self, setting: Setting, candidate: Mapping[str, Tree]) -> None:
        fields = list(candidate)
        self.encoder, self.symbols = Encoder(fields, setting.variables), list(setting.symbols)
        self.nodes = Nodes(setting.variables, [*setting.symbols, *setting.intervals], fields)
        self.reading = Reading(self.nodes, {name: self.node(t) for name, t in candidate.items()})
        self.tree = cache(self._tree)
        self.ways: dict[object, Solved | None] = {}  # to solve each surface
        self.limits: dict[object, list[Tree]] = {}  # of each face
        self.cells: dict[object, Cells] = {}
        self.branches: dict[object, list[Branch]] = {}  # a long candidate is slow to put on a face
        self.regions: list[tuple[Setting, Region]] = []  # each face of a polygon asks for one

    def node(self, tree: Tree) -> int:
        found = self.encoder(tree)
        self.nodes.read(self.encoder.take())
        return found

    def form(self, tree: Tree, place: Place | None = None) -> Form:
        """Without a place, what it needs is dropped."""
        return self.reading(self.node(tree), place or Place({}, []))

    def region(self, setting: Setting) -> Region:
        if not (self.regions and self.regions[0][0] is setting):
            self.regions = [(setting, self._region(setting))]
        return self.regions[0][1]

    def _region(self, setting: Setting) -> Region:
        domain = setting.domain or Domain()
        extent = Extent(
            setting.variables,
            {
                n: (for_checker(low), for_checker(high))
                for n, (low, high) in setting.intervals.items()
            },
            [(kind, self.node(tree)) for kind, tree in setting.assumptions],
            setting.domain is not None,
            list(map(self.node, domain.positive)),
            [(for_checker(x), for_checker(y)) for x, y in domain.polygon],
        )
        return Region(extent, self.reading)

    def _tree(self, form: Form) -> Tree:
        """Its positive terms come first."""
        terms: Sequence[Tree] = [
            building.multiply(Number(rational(c)), *(self._power(*factor) for factor in monomial))
            for monomial, c in sorted(
                form.terms.items(), key=lambda term: (term[1] < 0, not term[0])
            )
        ]
        return building.add(*terms)

    def _power(self, a: Atom, exponent: Exponent) -> Tree:
        count, inside = rational(exponent), tuple(map(self.tree, a.arguments))
        if a.kind == "number":
            is_unit = (a.label, 2 * exponent) == (-1, 1)
            return IMAGINARY_UNIT if is_unit else building.power(Number(rational(a.label)), count)
        if a.kind == "name":
            return building.power(Name(a.label), count)
        if a.kind == "rate":
            return Call("exp", (building.multiply(Number(count), *inside),))
        if a.kind == "integral":
            return building.power(Integral(self.tree(a.label[1]), a.label[0], *inside), count)
        if a.kind == "root":
            box = tuple(rational(end) for pair in a.label for end in pair)
            return building.power(Root(inside, box), count)
        return building.power(
            inside[0] if a.kind in ("bracket", "base") else Call(a.kind, inside), count
        )


@contextmanager
def bench_for(setting: Setting, candidate: Mapping[str, Tree]) -> Iterator[Bench]:
    try:
        with metered(), fresh_atoms():
            yield Bench(setting, candidate)
    except PastLimitError as refusal:
        raise LimitError(f"the formulas cannot be checked: {refusal}") from None
    except MalformedError as refusal:
        raise InputError(str(refusal)) from None


def cell_of(point: Mapping[str, fmpq]) -> dict[str, Range]:
    return {name: Range.between(for_checker(v), for_checker(v)) for name, v in point.items()}
