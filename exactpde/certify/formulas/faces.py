"""Where a condition holds, as the checker will see it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from exactpde.certify.formulas import sampling, surfaces
from exactpde.certify.formulas.assuming import Assumer, within_limits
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

_MOST_ASSUMPTIONS = 20  # for one condition


class Placed(NamedTuple):
    """A condition holds on its surface, solved in this way, where all of `within` is positive."""

    row: Row
    solved: Solved | None
    within: list[Tree]

    def images(self) -> list[dict[str, Tree]]:
        return [{self.solved.variable: r} for r in self.solved.roots] if self.solved else [{}]

    def branches(self, bench: Bench, region: Region) -> list[Branch]:
        face, node = self.row.face, bench.node
        surface = (node(face.left), node(face.right)) if face else None
        within = tuple(map(node, self.within))
        row = checked.Row(node(self.row.left), node(self.row.right), surface, within)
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
        pieces = sampling.polygon_pieces(setting) if branches[0].is_in_polygon else [[]]
        for turn in range(count if free else 1):
            for images, branch in zip(self.images(), branches):
                positive = [*real_where, *map(Calculus(images).tidy, self.within)]
                positive += pieces[turn % len(pieces)]
                point = None if branch.is_empty else search.inside(positive, search.start(turn))
                if point is not None:
                    point |= setting.symbols
                    yield point, images, branch.holds_point(cell_of(point))

    def witness_point(self, setting: Setting, branches: list[Branch], count: int) -> Point:
        """No assumption may take a whole sheet away, so each sheet needs a good point."""
        reached, good = set[tuple[Tree, ...]](), dict[tuple[Tree, ...], Point]()
        for point, images, is_continuous in self.points(setting, branches, count):
            reached.add(sheet := tuple(images.values()))
            if is_continuous:
                good.setdefault(sheet, point)
            if len(good) == sum(not branch.is_empty for branch in branches):
                break
        if not reached:
            raise UndecidedError(f"no point was found where {self.row.label} is to hold")
        if len(good) < len(reached):
            raise no_value(self.row)
        return next(iter(good.values()))


def assume_for(assumer: Assumer, row: Row) -> UndecidedError | None:
    """Assume what a condition needs on its face. The result is the obstacle, if one is left."""

    def unmet() -> Iterator[Need]:
        face = placed(assumer.bench, assumer.setting, row)
        yield from _unmet_for_surface(assumer.bench, assumer.region, face)
        for branch in face.branches(assumer.bench, assumer.region):
            for need in dict.fromkeys(branch.needs):
                if not within_limits(partial(branch.shows, need)):
                    yield need

    def is_met(need: Need) -> bool:
        return need not in unmet()

    for _ in range(_MOST_ASSUMPTIONS):
        if not (needs := list(unmet())):
            break
        # Where a premise fails the condition still has a value, so it is not assumed away.
        need = next((n for n in needs if n.is_premise and assumer.region.varies(n)), needs[0])
        if not need.form.names() or (not need.may_vanish and assumer.facts.show_zero(need.form)):
            return no_value(row)
        if left := assumer.meet_on_face(need, partial(is_met, need)):
            return not_continuous(row, left)
    return None


def _unmet_for_surface(bench: Bench, region: Region, face: Placed) -> Iterator[Need]:
    """The roots must have values, and the factor beside them no zero."""
    if face.solved:
        radii = (Need("positive", bench.form(tree)) for tree in face.solved.radii)
        known = Facts(region.variables, region.cell, region.on_parameters())
        yield from (n for n in radii if n.form.names() and not (region.varies(n) or known.show(n)))
        within = [Need("positive", bench.form(tree)) for tree in face.within]
        facts = Facts(region.variables, region.cell, [*region.on_parameters(), *within])
        place = Place({}, [])
        factor, *_ = [bench.form(tree, place) for tree in (face.solved.factor, *face.solved.roots)]
        for need in (*place.needs, Need("nonzero", factor)):
            is_wanted = not need.may_vanish and not need.form.names().isdisjoint(bench.symbols)
            if is_wanted and not within_limits(partial(facts.show, need)):
                yield need


def no_value(row: Row) -> UndecidedError:
    return UndecidedError(
        f"{row.label} has no value where it is to hold, as a formula is singular there; "
        "a limit is not taken"
    )


def not_continuous(row: Row, need: str) -> UndecidedError:
    return UndecidedError(
        f"{row.label} may meet a pole, a jump or a branch cut on its face: it cannot be shown that "
        f"{need} there. Narrow the domain, so that such points lie at an edge of the face"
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
