"""The order of symbolic points, where the problem leaves it open.

Each order is a different problem, so the one that was most likely meant is taken, and the answer
states it as assumptions. It is recorded in the samples of the symbols.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

from exactpde.algebra.calculus import ordering
from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError
from exactpde.solvers.ode.pieces import zeros
from exactpde.solvers.ode.pieces.inequalities import granted, make_positive
from exactpde.solvers.ode.pieces.line import Point
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.symbolic.pieces import Piece, is_delta, switch_of, switching
from exactpde.symbolic.tree import Call, Piecewise, Product, Tree, walk

_MOST_NESTED = 3


class Switch(NamedTuple):
    place: Expr
    direction: int  # 1 if it is positive after its place, and -1 if before


class Placing:
    def __init__(self, algebra: Algebra, trees: Sequence[Tree]) -> None:
        self.tower, self.trees, self.switches = algebra.tower, trees, dict[Tree, Switch]()
        self.places: list[Expr] = []  # all at which something may switch
        for node in switching(trees):
            cases = list(map(algebra.exact, _cases(switch_of(node) or node)))
            for value in (value for value in cases if value.is_polynomial()):
                own = [
                    p for factor in zeros.factors(value) for p in zeros.exact_zeros(factor) or ()
                ]
                self.places += own
                if len(cases) == len(own) == value.degree() == 1:
                    self.switches[node] = Switch(own[0], sign(value.diff(0)) or 1)

    def place(self, positive: list[Expr], points: list[Expr], ends: Sequence[Point]) -> None:
        """`points` are those of the conditions, and `ends` are empty unless they were given."""
        needed = _needed(positive, points, ends)
        places = self.places
        inputs = {g for point in (*points, *places, *needed) for g in point.inputs_of("symbol")}
        if not inputs:
            return
        symbols = [Expr.of(self.tower, g) for g in sorted(inputs, key=lambda g: g.order)]
        if not ends:
            # A support or a hinge is a condition at a delta, and so is no end.
            loaded = [switch.place for node, switch in self.switches.items() if is_delta(node)]
            outer = _distinct([point for point in points if point not in loaded])
            outer = outer if len(outer) > 1 else _distinct(points)
            granted(needed, [*symbols, *_by_name(outer)])
            outer = ordering.ascending(outer)
            needed += [b - a for a, b in pairwise(outer)]
            ends = [outer[0], outer[-1]] if len(outer) > 1 else []
        inside = [gap for place in places for gap in gaps_to(ends, place)]
        steps = [s.place for node, s in self.switches.items() if _is_step(node) and s.direction > 0]
        typed = [b - a for a, b in combinations(steps, 2)]
        named = _by_name(_distinct([*points, *places]))
        granted(needed, [*inside, *self._with_effect(), *symbols, *typed, *named])

    def _with_effect(self) -> Iterator[Expr]:
        """What must be positive for each case of a formula to hold somewhere."""
        known = self.switches
        cases = [node for node in known if isinstance(node, Piecewise)]
        pairs: list[tuple[Tree, Tree, int]] = [(node, node.then, -1) for node in cases]
        pairs += [(node, node.otherwise, 1) for node in cases]
        for node in (node for node in walk(self.trees) if isinstance(node, Product)):
            own = combinations((f for f in _factors(node) if _is_step(f) and f in known), 2)
            pairs += [(a, b, 1) for a, b in own if known[a].direction != known[b].direction]
        for outer, inner, side in pairs:
            if inner in known:
                yield (known[inner].place - known[outer].place) * (side * known[outer].direction)


def gaps_to(ends: Sequence[Point], point: Expr) -> list[Expr]:
    """Its distances from the finite ends, which are positive if it lies between them."""
    return [(point - end) * side for end, side in zip(ends, (1, -1)) if end is not None]


def _needed(positive: list[Expr], points: list[Expr], ends: Sequence[Point]) -> list[Expr]:
    """Find samples that meet the domain's inequalities, and keep the points in the interval."""
    needed = [*positive, *(gap for point in points for gap in gaps_to(ends, point) if gap)]
    if ends and ends[0] is not None and ends[1] is not None:
        needed.append(ends[1] - ends[0])
    is_met = make_positive(needed) or ordering.search_samples(
        needed, lambda: all(sign(value) == 1 for value in needed)
    )
    if not is_met:
        raise InputError(
            "the interval must have its lower end first, and hold the points of the conditions"
            + ", for some values that meet the domain's inequalities" * bool(positive)
        )
    return needed


def _cases(switch: Tree) -> list[Tree]:
    """What it is for each sign of the switches inside it, as in abs(x - c) - d."""
    inner = switching([switch])[:_MOST_NESTED]
    cases = []
    for sides in product((1, -1), repeat=len(inner)):
        signs = dict(zip(map(switch_of, inner), sides))
        cases.append(Piece(defaultdict(lambda: 1, signs).__getitem__, [])(switch))
    return cases


def _is_step(tree: Tree) -> bool:
    return isinstance(tree, Call) and tree.function == "heaviside"


def _factors(tree: Tree) -> list[Tree]:
    if isinstance(tree, Product):
        return [own for factor in tree.factors for own in _factors(factor)]
    return [tree]


def _distinct(points: list[Expr]) -> list[Expr]:
    return [point for k, point in enumerate(points) if point not in points[:k]]


def _by_name(points: list[Expr]) -> list[Expr]:
    """The gaps if numbers come first and capitals last, as in 0 < a2 < a10 < b < L."""

    def key(point: Expr) -> list[tuple[bool, str]]:
        names = (g.name for g in point.inputs_of("symbol"))
        padded = (re.sub(r"\d+", lambda digits: digits[0].zfill(9), name) for name in names)
        return sorted(((name[0].isupper(), name) for name in padded), reverse=True)

    return [b - a for a, b in combinations(sorted(points, key=key), 2)]
