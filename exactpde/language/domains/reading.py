"""The syntax of a domain to a Region."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from math import prod

from exactpde.errors import InputError, require_within
from exactpde.language import tensors
from exactpde.language.domains import polygons
from exactpde.language.domains.facts import Facts
from exactpde.language.domains.region import Inequality, Region, Side
from exactpde.language.evaluate import Scope
from exactpde.language.parser import Node
from exactpde.language.places import points_in
from exactpde.language.refusals import MeaninglessError
from exactpde.language.statements import Relation
from exactpde.language.tokens import INFINITIES
from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    INFINITY,
    ZERO,
    Call,
    Name,
    Number,
    Product,
    Sum,
    Tree,
    names_in,
    walk,
)

_MOST_FACES_FROM_BARS = 8


@contextmanager
def blaming(node: Node) -> Iterator[None]:
    """Point at this text if the geometry finds a fault."""
    try:
        yield
    except MeaninglessError as error:
        raise node.error(str(error), error.kind) from None
    except ZeroDivisionError:
        raise node.error("division by zero") from None


def read_region(scope: Scope, parts: Sequence[Node], ends: Sequence[Tree]) -> Region:
    """From the parts of the key `domain`, or else from the ends of an ODE's interval, if any."""
    context = scope.context
    facts = Facts(scope.variables, context.bounds())
    pairs = pairwise([*ends[:1], Name(scope.variables[0]), *ends[1:]])
    inequalities = [Inequality(*pair) for pair in pairs if INFINITY not in walk(pair)]
    corners: list[polygons.Corner] = []
    shapes = [part for part in parts if part.kind == "polygon"]
    if len(shapes) > 1:
        raise shapes[1].error("a domain has one polygon at most")
    for part in parts:
        if part.kind == "<":
            inequalities += _chain(scope, part)
            continue
        points = _corners(scope, part)
        values = [(context.rational(x), context.rational(y)) for x, y in points]
        corners = [(x, y) for x, y in values if x is not None and y is not None]
        with blaming(part):
            if len(corners) == len(points):
                polygons.require_simple(corners)
            else:
                corners = []
                inequalities += _half_planes(points, scope.variables, facts)
    facts.bounds = context.bounds()
    try:
        return Region(scope.variables, context.frame, facts, inequalities, corners, bool(parts))
    except MeaninglessError as error:
        raise InputError(
            "the interval must have its lower end first" if ends else str(error)
        ) from None
    except ZeroDivisionError:
        raise InputError("the domain divides by zero") from None


def sides_of(relation: Relation, scope: Scope, region: Region) -> list[Side]:
    """The faces on which a condition holds."""
    if not (where := relation.surface):
        is_interval = len(scope.variables) == 1 and bool(region.inequalities)
        if not (region.orients or is_interval):
            raise relation.sides[0].error("'on boundary' needs a domain (--domain '0 < x < 1')")
        with blaming(relation.sides[0]):
            return region.boundary()
    if len(where) > 2:
        raise where[2].error("a surface is one equation")
    left, right = (_real(scope, node, "a surface must have real coefficients") for node in where)
    with blaming(where[0]):
        return region.sides_on(left, right)


def require_reached(trees: Sequence[Tree], region: Region, node: Node) -> None:
    """Refuse a condition that takes a value plainly outside the domain."""
    with blaming(node):
        for point in points_in(trees):
            region.require_reached(point)


def _real(scope: Scope, node: Node, complaint: str) -> Tree:
    if IMAGINARY_UNIT in walk([tree := scope.function(node)]):
        raise node.error(complaint)
    return tree


def _chain(scope: Scope, chain: Node) -> Iterator[Inequality]:
    def is_infinite(node: Node) -> bool:
        is_free = node.kind == "name" and node.value not in scope.names
        return is_free and node.value.lower() in INFINITIES

    nodes = list(chain.children)
    if nodes[0].kind == "neg" and is_infinite(nodes[0].children[0]):
        del nodes[0]
    if is_infinite(nodes[-1]):
        del nodes[-1]
    trees = [_real(scope, node, "an inequality must be real") for node in nodes]
    for pair in pairwise(trees):
        yield from _without_bars(Inequality(*pair), scope.variables)


def _without_bars(inequality: Inequality, variables: Sequence[str]) -> list[Inequality]:
    """abs(x) + abs(y) < 1 as four inequalities, so that each face has a normal."""

    def is_real(tree: Tree) -> bool:
        is_plain = all(isinstance(node, (Name, Number, Sum, Product)) for node in walk([tree]))
        return is_plain and set() < names_in(tree) <= {*variables}

    if not any(isinstance(node, Call) and node.function == "abs" for node in walk(inequality)):
        return [inequality]
    choices = []
    for term in building.summands(tidy(inequality.positive)):
        match building.split(term):
            case weight, (Call(function="abs", arguments=(g,)),) if weight < 0 and is_real(g):
                choices.append([Number(weight) * g, Number(-weight) * g])
            case _:
                choices.append([term])
    if not 1 < prod(map(len, choices)) <= _MOST_FACES_FROM_BARS:
        return [inequality]
    return [Inequality(ZERO, tidy(Sum(terms))) for terms in product(*choices)]


def _corners(scope: Scope, polygon: Node) -> list[tuple[Tree, Tree]]:
    """The first may be repeated at the end."""
    if len(scope.space) < 2 or scope.variables[:2] != scope.space[:2]:
        raise polygon.error("a polygon lies in the first two variables, which must be in space")
    if scope.context.frame.system:
        raise polygon.error("a polygon needs Cartesian coordinates")
    nodes = polygon.children
    require_within("names", len(nodes), "the number of corners")
    found = []
    for node in nodes:
        value = scope(node)
        parts = tensors.flatten(value)
        is_real = IMAGINARY_UNIT not in walk(parts)
        if tensors.shape(value) != (2,) or scope.context.varies(value) or not is_real:
            raise node.error("a corner is a pair of real constants, such as [0, 1]")
        found.append((parts[0], parts[1]))
    if all(scope.context.is_zero(a - b) for a, b in zip(found[0], found[-1])):
        del found[-1]
    if len(found) < 3:
        raise polygon.error("a polygon needs three corners or more")
    return found


def _half_planes(
    corners: Sequence[tuple[Tree, Tree]], variables: Sequence[str], facts: Facts
) -> list[Inequality]:
    """A convex polygon as inequalities, which may hold any constants."""

    def turn(a: Sequence[Tree], b: Sequence[Tree], c: Sequence[Tree]) -> Tree:
        value = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        above, below = map(facts.atoms.tree, facts.atoms.of(value))
        return facts.atoms.calculus.tidy(above / below)

    edges, point = list(polygons.around(corners)), [Name(name) for name in variables[:2]]
    turns = (turn(*edge, corner) for edge in edges for corner in corners if corner not in edge)
    signs = {facts.sign(facts.atoms.signed(facts.atoms.of(value))) for value in turns}
    if signs not in ({1}, {-1}):
        raise MeaninglessError("unless its corners are rational, a polygon must be plainly convex")
    return [
        Inequality(ZERO, turn(a, b, point) if signs == {1} else turn(b, a, point)) for a, b in edges
    ]
