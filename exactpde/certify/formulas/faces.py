"""Where a condition holds, as the checker will see it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from exactpde.certify.formulas import sampling, surfaces
from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import Bench, cell_of
from exactpde.certify.formulas.sampling import Point
from exactpde.certify.formulas.surfaces import Solved
from exactpde.checker.formulas import statement as checked
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.regions import Branch, Region
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Row, Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import At, Tree, names_in, walk


class Placed(NamedTuple):
    """A condition holds on its surface, solved in this way, where all of `within` is positive."""

    row: Row
    solved: Solved | None
    within: list[Tree]

    def images(self) -> list[dict[str, Tree]]:
        return [{self.solved.variable: r} for r in self.solved.roots] if self.solved else [{}]

    def branches(self, bench: Bench, region: Region) -> list[Branch]:
        sides = map(bench.node, (self.row.left, self.row.right))
        row = checked.Row(next(sides), next(sides), None, tuple(map(bench.node, self.within)))
        try:
            images = [{n: bench.form(t) for n, t in each.items()} for each in self.images()]
            return [Branch(region, bench.reading, row, each) for each in images]
        except ZeroDivisionError:
            raise no_value(self.row) from None

    def points(
        self, setting: Setting, branches: list[Branch], count: int
    ) -> Iterator[tuple[Point, dict[str, Tree], bool]]:
        """Points of the face: free coordinates, the solved one, and whether all is continuous."""
        free = [name for name in setting.variables if name not in self.images()[0]]
        search = sampling.Search(free, sampling.middles(setting) | dict(setting.symbols))
        real_where = self.solved.real_where if self.solved else []
        for turn in range(count if free else 1):
            for images, branch in zip(self.images(), branches):
                positive = [*real_where, *map(Calculus(images).tidy, self.within)]
                point = None if branch.is_empty else search.inside(positive, search.start(turn))
                if point is not None:
                    point |= setting.symbols
                    yield point, images, branch.holds_point(cell_of(point))


def no_value(row: Row) -> UndecidedError:
    return UndecidedError(
        f"{row.label} has no value where it is to hold, as a formula is singular there; "
        "a limit is not taken"
    )


def placed(bench: Bench, setting: Setting, row: Row) -> Placed:
    """On a face, each inequality stays strict but for those that vanish on it."""
    given = [
        *(setting.domain.positive if setting.domain else ()),
        *(row.face.within if row.face else ()),
    ]
    given += [tree for kind, tree in setting.assumptions if kind == "positive"]
    variables = set(setting.variables)
    given = [tree for tree in dict.fromkeys(given) if names_in(tree) & variables]
    if row.face is None:
        fixed = {node.variable for node in walk([row.left, row.right]) if isinstance(node, At)}
        return Placed(row, None, [tree for tree in given if names_in(tree) & variables - fixed])
    if not (ways := surfaces.solutions(row.face, setting.variables)):
        raise UndecidedError(
            f"the surface of {row.label} cannot be solved for a variable: it must be of degree 1 "
            "or 2 in one of them, as y = sin(x) and x^2 + y^2 = 1 are"
        )
    region, solved = bench.region(setting), ways[0]
    facts = Facts(variables, region.cell, region.on_parameters())
    places = [Place({solved.variable: bench.form(root)}, []) for root in solved.roots]
    within = []

    def is_positive_constant(form: Form) -> bool:
        is_constant = variables.isdisjoint(form.names())
        return is_constant and within_limits(lambda: facts.show(Need("positive", form)))

    for tree in given:
        try:
            values = [bench.form(tree, place) for place in places]
        except ZeroDivisionError:
            continue
        if all(is_positive_constant(-value) for value in values):
            raise InputError(f"{row.label} is on a surface that does not touch the domain")
        if not (all(map(is_positive_constant, values)) or any(map(facts.show_zero, values))):
            within.append(tree)
    return Placed(row, solved, within)
