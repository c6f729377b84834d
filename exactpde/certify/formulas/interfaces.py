"""The surfaces across which the formulas of a PDE problem change."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exactpde.certify.formulas import surfaces
from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import Bench
from exactpde.certify.formulas.surfaces import Solved
from exactpde.checker.formulas import cells as checked
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.ranges import normalised
from exactpde.errors import UndecidedError, require_within
from exactpde.problems.formulas import Face, FormulaProblem, Setting
from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.fractions import factored
from exactpde.symbolic.pieces import Piece, is_delta, switch_of, switching
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import ZERO, Call, Piecewise, Power, Sum, Tree, names_in, rational, walk


class Interface(NamedTuple):
    left: Tree
    right: Tree
    solved: Solved

    @property
    def switch(self) -> Tree:
        return tidy(self.left - self.right)

    @property
    def text(self) -> str:
        return f"{shorten(text(self.left))} = {shorten(text(self.right))}"

    def sheets(self) -> list[dict[str, Tree]]:
        return [{self.solved.variable: root} for root in self.solved.roots]


def cells_of(bench: Bench, setting: Setting, interfaces: Sequence[Interface]) -> checked.Cells:
    pairs = [(bench.node(each.left), bench.node(each.right)) for each in interfaces]
    key = (*setting.assumptions, *pairs)  # nothing else changes while a bench is in use
    if key not in bench.cells:
        bench.cells[key] = checked.Cells(bench.region(setting), bench.reading, pairs)
    return bench.cells[key]


def find(bench: Bench, problem: FormulaProblem) -> list[Interface]:
    """Enough of them for each switch to have one sign in each cell."""
    inside = [*problem.candidate, *(s for row in problem.equations for s in (row.left, row.right))]
    on_faces = [side for row in problem.conditions for side in (row.left, row.right)]
    nodes = switching([*inside, *on_faces])
    # A delta's weight is measured against its own argument, and r < a shows r^2 < a^2.
    own = switching(inside)
    trees = [*filter(is_delta, own), *filter(_compares_a_root, own), *inside]
    trees += [n for n in switching(on_faces) if not (isinstance(n, Call) and n.function == "abs")]
    if not nodes:
        return []
    terms = [term for tree in trees for term in _terms(tree)]
    found: list[Interface] = []
    while True:
        cells = cells_of(bench, problem.setting, found)
        scouts = (_Scout(bench, problem, piece) for piece in cells.pieces)
        if not (missing := next(filter(None, (s.unlisted(terms) for s in scouts)), None)):
            return found
        found += [each for switch in missing for each in _listing(bench, cells, *switch)]


def _terms(tree: Tree) -> list[Tree]:
    return [own for term in tree.terms for own in _terms(term)] if isinstance(tree, Sum) else [tree]


def _compares_a_root(node: Tree) -> bool:
    terms = building.summands(tidy(switch_of(node) or ZERO))
    powers = (building.base_and_exponent(f) for term in terms for f in building.split(term)[1])
    return not isinstance(node, Call) and any(exponent.q == 2 for _, exponent in powers)


class _UnlistedError(Exception):
    """A switch may change its sign in a cell. The arguments are its two sides, and its node."""


class _Scout(Piece):
    def __init__(self, bench: Bench, problem: FormulaProblem, piece: checked.Piece) -> None:
        super().__init__(lambda tree: piece.sign_of(bench.form(tree)), problem.candidate)
        self.bench, self.piece = bench, piece

    def unlisted(self, terms: Sequence[Tree]) -> list[tuple[Tree, Tree, Tree]]:
        """The first switch that may change its sign here, or a run of them that are planes.

        No plane settles the sign of another, so they need not wait for new cells one by one.
        """
        planes: dict[Form, tuple[Tree, Tree, Tree]] = {}
        for term in terms:
            try:
                self(term)
            except _UnlistedError as unlisted:
                left, right, node = unlisted.args
                form = self.bench.form(left - right)
                if not _is_plane(form, self.piece.cells.region.variables):
                    return list(planes.values()) or [(left, right, node)]
                planes.setdefault(normalised(form), (left, right, node))
                require_within("names", len(planes), "the number of interfaces")
        return list(planes.values())

    def _written(self, tree: Tree) -> Tree:
        match tree:
            case Power(Call("abs", (argument,)), exponent) if _is_even(exponent):
                return Power(Call("abs", (self(argument),)), exponent)  # it has no kink
        return super()._written(tree)

    def sign(self, tree: Tree) -> int:
        if switch_of(tree) is None:
            return 0
        sign, cells = super().sign(tree), self.piece.cells
        sides = (tree.left, tree.right) if isinstance(tree, Piecewise) else (*tree.children(), ZERO)
        left, right = (tidy(self(side)) for side in sides)
        form = self.bench.form(left - right)
        if form.names().isdisjoint(cells.region.variables):
            if isinstance(tree, Piecewise) and not (sign and cells.switches):
                raise UndecidedError(
                    f"the comparison {shorten(text(left))} < {shorten(text(right))} holds no "
                    "variable; check each of its two cases on its own"
                )
            return sign
        if isinstance(tree, Piecewise) or is_delta(tree):
            is_wanted = not (sign and cells.switches)  # without interfaces these are not read
        else:  # a kink that is not real, or that keeps its sign, is read as a root
            facts = cells.facts(self.piece.signs)
            bounds, need = facts.ranges(form), Need("nonzero", form)
            is_wanted = not sign and bool(bounds and bounds.low.value < 0 < bounds.high.value)
            is_wanted = is_wanted and not within_limits(partial(cells.region.shows, facts, need))
        if is_wanted:
            raise _UnlistedError(left, right, tree)
        return sign


def _is_plane(form: Form, variables: Collection[str]) -> bool:
    """Whether it has degree 1 in the variables, with rational coefficients."""
    return all(
        len(monomial) == exponent == 1 and atom.kind == "name" and atom.label in variables
        for monomial in form.terms
        for atom, exponent in monomial
    )


def _is_even(exponent: Tree) -> bool:
    count = rational(tidy(exponent))
    return bool(count and count > 0 and (count / 2).q == 1)


def _listing(
    bench: Bench, cells: checked.Cells, left: Tree, right: Tree, node: Tree
) -> Iterator[Interface]:
    """The factors of a switch that are still missing, or else the switch itself."""
    variables = cells.region.variables
    product = None if is_delta(node) else factored(tidy(left - right), written_size)
    powers = map(building.base_and_exponent, building.split(product)[1] if product else ())
    factors = [(base, e) for base, e in powers if names_in(base) & {*variables}]
    is_split = len(factors) > 1 or any(abs(e) > 1 for _, e in factors)
    missing = {
        normalised(bench.form(base)): Face(base, ZERO)
        for base, _ in factors * is_split
        if not all(piece.sign_of(bench.form(base)) for piece in cells.pieces)
    }
    for face in missing.values() or [Face(left, right)]:
        if not (solved := surfaces.solution(face, variables)):
            raise UndecidedError(
                f"the formulas change across {shorten(text(face.left))} = "
                f"{shorten(text(face.right))}, which cannot be solved for a variable: it must be "
                "of degree 1 or 2 in one of them. Narrow the domain to one side of it"
            )
        yield Interface(face.left, face.right, solved)


def nested_switches(trees: Sequence[Tree]) -> Iterator[tuple[Tree, Tree]]:
    """The switch of each choice with that of the next, as x - a and x - b in a < x < b."""
    for node in walk(trees):
        if isinstance(node, Piecewise):
            for inner in (node.then, node.otherwise):
                if isinstance(inner, Piecewise):
                    yield node.left - node.right, inner.left - inner.right
