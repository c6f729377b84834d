"""The points of a report: how they are read, and whether the certificate speaks of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, UndecidedError
from exactpde.language.single import read_expression
from exactpde.language.values import entries
from exactpde.problems.formulas import Assumption, Setting
from exactpde.reports.intervals.cells import Cell, CellBalls, Point, centre, halves
from exactpde.reports.intervals.entries import Rectangle
from exactpde.reports.intervals.ranging import NotFiniteError, enclosure
from exactpde.symbolic.printing import brief, shorten
from exactpde.symbolic.tree import Number, Tree, names_in

_BITS = 64
_NOISE = fmpq(1, 2**4096)  # a number that cannot be told from zero within this is taken for zero
_MOST_CELLS = 2000
_RELATIONS = {"positive": "> 0", "nonzero": "!= 0", "off-cut": "is neither zero nor negative"}


def read_points(at: Any, variables: Sequence[str]) -> list[Point]:
    """Each point is text with commas, a sequence, or in one variable a number."""
    listed = [at] if isinstance(at, str) else _listed(at)
    if not listed:
        example = ", ".join("1" * len(variables))
        raise InputError(f'at must be a list of one point or more, such as ["{example}"]')
    return [_point(given, variables) for given in listed]


def _listed(value: Any) -> list[Any] | None:
    return list(value) if getattr(value, "ndim", 0) > 0 else entries(value)


def _point(given: Any, variables: Sequence[str]) -> Point:
    parts = list(_split(given)) if isinstance(given, str) else _listed(given) or [given]
    if len(parts) != len(variables):
        raise InputError(
            f"a point has one coordinate for each of {', '.join(variables)}; "
            f"{shorten(repr(given), 60)} has {len(parts)}"
        )
    found = {}
    for name, part in zip(variables, parts):
        found[name] = readable(read_expression(part, Tower(), f"the coordinate {name}"))
        if not _may_be_zero(enclosure(found[name], {}, {}, _BITS).imag):
            raise InputError(f"the coordinate {name} must be real, and {brief(found[name])} is not")
    return found


def _split(text: str) -> Iterator[str]:
    """At the commas outside brackets."""
    depth = start = 0
    for k, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if character == "," and not depth:
            yield text[start:k]
            start = k + 1
    yield text[start:]


def _may_be_zero(ends: tuple[fmpq, fmpq]) -> bool:
    return bool(ends[0] <= 0 <= ends[1])


def require_allowed(point: Point, setting: Setting, region: str) -> None:
    """The point must be in the domain or on its boundary, for all values of the parameters."""
    if setting.domain is None:
        # With a domain, assumptions restrict only the symbols. The report states those that do.
        for assumption in setting.assumptions:
            if names_in(assumption.tree).isdisjoint(setting.symbols):
                _require_assumption(assumption, point, setting.intervals)
        return
    for tree in setting.domain.positive:
        names = names_in(tree)
        if names.isdisjoint(setting.variables):
            continue
        if symbols := ", ".join(sorted(names & setting.symbols.keys())):
            raise InputError(
                f"{region} depends on the symbols ({symbols}), so the point may be outside it; "
                "solve with a number or an interval for each symbol"
            )
        found = _value(tree, point, setting.intervals)
        if found is None or not _may_be_zero(found.imag) or _is_below_zero(found):
            some = " for some values of the parameters" * bool(found and found.real[1] >= 0)
            raise InputError(
                f"the point is outside {region}, where {brief(tree)} > 0{some and ','}{some}"
            )
    corners, plane = setting.domain.polygon, setting.variables[:2]
    if corners and not _is_in_polygon(corners, *(point[name] for name in plane)):
        raise InputError(f"the point is outside the polygon of {region}")


def _value(tree: Tree, point: Point, intervals: Cell) -> Rectangle | None:
    try:
        return enclosure(tree, point, intervals, _BITS)
    except NotFiniteError:
        return None


def _is_below_zero(found: Rectangle) -> bool:
    return bool(found.real[1] < 0 or found.real[0] < -_NOISE)


def _require_assumption(assumption: Assumption, point: Point, intervals: Cell) -> None:
    kind, tree = assumption
    if found := _value(tree, point, intervals):
        is_real, is_positive = _may_be_zero(found.imag), found.real[0] > 0
        holds = {
            "positive": is_real and is_positive,
            "nonzero": not (is_real and _may_be_zero(found.real)),
            "off-cut": is_positive or not is_real,
        }
        if holds[kind]:
            return
    some = ", or may for some parameters" * bool(names_in(tree) & intervals.keys())
    raise InputError(f"the point breaks the assumption {brief(tree)} {_RELATIONS[kind]}{some}")


def _is_in_polygon(corners: Sequence[tuple[fmpq, fmpq]], x: Tree, y: Tree) -> bool:
    """By the crossings of a ray to the right. The edges belong to the polygon."""

    def sign(tree: Tree) -> int:
        low, high = enclosure(tree, {}, {}, _BITS).real
        return int(low > 0) - int(high < 0)

    is_inside = False
    signs = [(sign(x - Number(a)), sign(y - Number(b)), a, b) for a, b in corners]
    for (left, below, a, b), (right, above, c, d) in pairwise([*signs, signs[0]]):
        if below * above > 0:
            continue
        side = sign(Number(c - a) * (y - Number(b)) - Number(d - b) * (x - Number(a)))
        if not side and left * right <= 0:
            return True
        is_inside ^= (below < 0) != (above < 0) and (side > 0) == (d > b)
    return is_inside


def is_continuous(tree: Tree, point: Point, intervals: Cell) -> bool:
    """At a kink or a cut, the values near the point must close in as the neighbourhood shrinks."""
    widths = []
    for bits in (2048, 4096):
        with ctx.workprec(2 * bits):
            balls = CellBalls(point, centre(intervals), arb(2) ** -bits)
            if balls.is_smooth(tree, list(point)):
                return True
            widths.append(acb(balls(tree)).rad() if balls.is_finite(tree) else arb.nan())
    return bool(widths[1] * 2 <= widths[0])


def require_smooth_path(
    trees: Sequence[Tree], start: Tree, point: Point, intervals: Mapping[str, Any]
) -> None:
    """What is proved near the start of an ODE holds as far as everything in it stays analytic."""
    ((name, end),) = point.items()
    with ctx.workprec(256):
        ends = [enclosure(tree, {}, intervals, 128) for tree in (start, end)]
        if any(found.scale for found in ends):
            raise UndecidedError("the point is too far from the initial point, or too near to 0")
        path = min(e.real[0] for e in ends), max(e.real[1] for e in ends)
        whole = {**intervals, name: path}
        pending: list[Cell] = [whole]
        for _ in range(_MOST_CELLS):
            if not pending:
                return
            cell = pending.pop()
            balls = CellBalls({}, cell)
            if not all(balls.is_smooth(tree, [name]) for tree in trees):
                if all(low == high for low, high in cell.values()):
                    break
                pending += halves(cell, whole)
    raise InputError(
        f"the solution is proved near {name} = {brief(start)}, and it or its equation may be "
        "singular on the way to this point"
    )
