"""The text of a region of integration, which is written like a domain."""

from __future__ import annotations

import re
from itertools import pairwise

from exactpde.algebra.calculus import solids
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.language.domains import polygons
from exactpde.language.domains.reading import blaming
from exactpde.language.parsed import labelled
from exactpde.language.parser import Node
from exactpde.language.single import Apart
from exactpde.language.statements import StatementParser
from exactpde.language.tokens import Source

_RELATION = re.compile(r"[<>≤≥⩽⩾=]|polygon")


class _RegionParser(StatementParser):
    def part_of_region(self) -> Node:
        """Here an equation may stand too, for a sphere."""
        start = self.token.start
        if (mark := _RELATION.search(self.source.text, start)) and mark[0] == "=":
            return self.node("=", start, None, *self.sides())
        return super().part_of_region()


def read_solids(given: object, tower: Tower) -> list[solids.Solid]:
    """The factors of a region, each in its own variables."""
    texts = [given] if isinstance(given, str) else given
    if not (isinstance(texts, list | tuple) and texts and all(isinstance(t, str) for t in texts)):
        raise InputError('a region is text, or a list of texts, such as ["0 < x < 1", "0 < y < x"]')
    read, found = Apart(tower), []
    positive: list[Expr] = []
    for label, text in labelled("domain", texts):
        for part in _RegionParser(Source(label, text), read.vocabulary).region():
            if part.kind == "polygon":
                found.append(solids.polygon(_corners(part, read)))
            elif part.kind == "<":
                positive += [b - a for a, b in pairwise(map(read, part.children))]
            else:
                found += [solids.sphere(b - a) for a, b in pairwise(map(read, part.children))]
    found += solids.where_positive(positive)
    axes = [k for solid in found for k in solid[0][1].axes]
    if len(set(axes)) < len(axes):
        raise InputError("a sphere or a polygon cannot be cut by other bounds on its variables")
    return found


def _corners(part: Node, read: Apart) -> list[list[Expr]]:
    if len([name for name in read.vocabulary.variables[:2] if name != "t"]) < 2:
        raise part.error("a polygon needs two variables in space")
    if len(part.children) < 3 or any(
        c.kind != "vector" or len(c.children) != 2 for c in part.children
    ):
        raise part.error("expected three corners or more, as in polygon([0, 0], [1, 0], [0, 1])")
    corners = [list(map(read, corner.children)) for corner in part.children]
    numbers = [(x.rational(), y.rational()) for x, y in corners]
    rational = [(x, y) for x, y in numbers if x is not None and y is not None]
    if len(rational) == len(corners):
        with blaming(part):
            polygons.require_simple(rational)
    elif len(corners) > 3 or not all(
        c.is_constant() and is_real_valued(c) for p in corners for c in p
    ):
        raise part.error("the corners must be rational, or for a triangle real constants")
    return corners
