"""Where a condition holds, as the checker will see it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from exactpde.certify.formulas import sampling, surfaces
from exactpde.certify.formulas.assuming import Assumer, within_limits
from exactpde.certify.formulas.bench import Bench, cell_of
from exactpde.certify.formulas.partition import Cell, Partition
from exactpde.certify.formulas.sampling import Point
from exactpde.certify.formulas.surfaces import Solved
from exactpde.checker.formulas import statement as checked
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.regions import Branch
from exactpde.errors import InputError, UndecidedError
from exactpde.language.places import on_one_plane
from exactpde.problems.formulas import Face, Row, Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import At, Name, Number, Tree, names_in, walk

_MOST_ASSUMPTIONS = 20  # for one condition


class Part(NamedTuple):
    """One sheet of a face, as far as it touches one cell."""

    images: dict[str, Tree]
    cell: Cell
    branch: Branch

    def limits(self) -> list[Tree]:
        """Those of the cell that do not vanish on the whole sheet."""
        place, found = Place(self.branch.images, []), []
        for tree in self.cell.limits:
            with suppress(ZeroDivisionError):
                found += [tree] * (
                    not self.branch.facts.show_zero(self.cell.bench.form(tree, place))
                )
        return found

    def touches(self, point: Point) -> bool:
        """Whether the cell is shown to reach this point of the sheet."""
        partition, own = self.cell.partition, self.limits()
        region, place = partition.region, Place(self.branch.images, [])
        at = Facts(region.variables, region.cell | cell_of(point))
        needs = [Need("positive", partition.bench.form(tree)) for tree in own]
        along = [k for k, tree in enumerate(self.cell.limits) if tree not in own]
        signs = tuple(-s if k in along else s for k, s in enumerate(self.cell.signs))
        if len(along) > 1:
            return False
        if along and any(cell.signs == signs for cell in partition.cells):
            needs += [*region.domain, *region.assumed]  # it is not known on which side that lies
        return within_limits(
            lambda: all(at.show(need._replace(form=place.substituted(need.form))) for need in needs)
        )


def checked_row(bench: Bench, row: Row, within: Sequence[Tree]) -> checked.Row:
    face, node = row.face, bench.node
    surface = (node(face.left), node(face.right)) if face else None
    return checked.Row(node(row.left), node(row.right), surface, tuple(map(node, within)))


def on_its_plane(row: Row) -> Row:
    """Pieces are followed up to a face, so u(x, 0) = g is stated as u = g on y = 0."""
    if row.face or row.far:
        return row
    if not (plane := on_one_plane([row.left, row.right])):
        raise UndecidedError(
            f"with pieces, {row.label} can be checked only if it lies on one surface"
        )
    left, right = plane.trees
    return row._replace(left=left, right=right, face=Face(Name(plane.variable), plane.value))


class Placed(NamedTuple):
    """A condition holds on its surface, solved in this way, where all of `within` is positive."""

    row: Row
    solved: Solved | None
    within: list[Tree]

    def images(self) -> list[dict[str, Tree]]:
        return [{self.solved.variable: r} for r in self.solved.roots] if self.solved else [{}]

    def parts(self, partition: Partition) -> list[Part]:
        """Those that may not be empty. A condition at infinity has none."""
        if self.row.far:
            return []
        bench, found = partition.bench, []
        row = checked_row(bench, self.row, self.within)
        try:
            for images in self.images():
                forms = {name: bench.form(root) for name, root in images.items()}
                if (key := (partition.checked, row, *forms.items())) not in bench.branches:
                    bench.branches[key] = list(partition.checked.branches(row, forms))
                pairs = zip(partition.cells, bench.branches[key])
                found += [Part(images, cell, branch) for cell, branch in pairs]
        except ZeroDivisionError:
            raise no_value(self.row) from None
        return [part for part in found if not part.branch.is_empty]

    def points(self, parts: list[Part], count: int) -> Iterator[tuple[Point, Part, bool]]:
        """Points of the face: the free coordinates, their part, and whether all is continuous."""
        if not parts:
            return
        setting = parts[0].cell.partition.setting
        free = [name for name in setting.variables if name not in parts[0].images]
        search = sampling.Search(free, sampling.middles(setting) | dict(setting.symbols))
        real_where = self.solved.real_where if self.solved else []
        for end in (0, 1) if setting.intervals else ():  # the point must serve for all values
            values = {name: Number(ends[end]) for name, ends in setting.intervals.items()}
            real_where = [*dict.fromkeys([*real_where, *map(Calculus(values).tidy, real_where)])]
        pieces = sampling.polygon_pieces(setting) if parts[0].branch.is_in_polygon else [[]]
        limits = [[*self.within, *part.limits()] for part in parts]
        for turn in range(count if free else 1):
            for part, own in zip(parts, limits):
                positive = [*real_where, *map(Calculus(part.images).tidy, own)]
                point = search.inside(positive + pieces[turn % len(pieces)], search.start(turn))
                if point is not None:
                    point |= setting.symbols
                    yield point, part, part.branch.holds_point(cell_of(point))

    def witness_point(self, parts: list[Part], count: int) -> Point:
        """No assumption may take a whole sheet away, so each sheet needs a good point."""
        reached, good = set[tuple[Tree, ...]](), dict[tuple[Tree, ...], Point]()
        for point, part, is_continuous in self.points(parts, count):
            reached.add(sheet := tuple(part.images.values()))
            if is_continuous:
                good.setdefault(sheet, point)
            if len(good) == len({tuple(each.images.values()) for each in parts}):
                break
        if not reached:
            raise UndecidedError(f"no point was found where {self.row.label} is to hold")
        if len(good) < len(reached):
            raise no_value(self.row)
        return next(iter(good.values()))


def assume_for(assumer: Assumer, partition: Partition, row: Row) -> UndecidedError | None:
    """Assume what a condition needs on its face. The result is the obstacle, if one is left."""

    def unmet() -> Iterator[Need]:
        face = placed(assumer.bench, assumer.setting, row)
        if solved := face.solved:
            within = [Need("positive", assumer.bench.form(tree)) for tree in face.within]
            region = assumer.region
            known = partial(Facts, region.variables, region.cell)
            radii = (Need("positive", assumer.bench.form(tree)) for tree in solved.radii)
            for need in (need for need in radii if need.form.names() and not region.varies(need)):
                if not known(region.on_parameters()).show(need):
                    yield need
            facts = known([*region.on_parameters(), *within])
            yield from unmet_for_roots(assumer.bench, facts, solved)
        for _, _, branch in face.parts(partition.under(assumer.setting)):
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


def unmet_for_roots(bench: Bench, facts: Facts, solved: Solved) -> Iterator[Need]:
    """The roots must have values, and the factor beside them no zero. Symbols can see to that."""
    place = Place({}, [])
    factor, *_ = [bench.form(tree, place) for tree in (solved.factor, *solved.roots)]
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
    if row.far:
        return Placed(row, None, [])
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
    if (surface := (row.face.left, row.face.right)) not in bench.ways:
        bench.ways[surface] = surfaces.solution(row.face, setting.variables)
    if not (solved := bench.ways[surface]):
        raise UndecidedError(
            f"the surface of {row.label} cannot be solved for a variable: it must be of degree 1 "
            "or 2 in one of them, as y = sin(x) and x^2 + y^2 = 1 are"
        )
    if (key := (surface, tuple(given), tuple(setting.assumptions))) not in bench.limits:
        bench.limits[key] = _limiting(bench, setting, row, solved, given)
    return Placed(row, solved, bench.limits[key])


def _limiting(
    bench: Bench, setting: Setting, row: Row, solved: Solved, given: list[Tree]
) -> list[Tree]:
    """The inequalities that cut the surface down."""
    region, variables = bench.region(setting), set(setting.variables)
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
    return within
