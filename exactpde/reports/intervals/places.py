"""Whether a certificate speaks of a point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal

from flint import ctx, fmpq

from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Assumption, Setting
from exactpde.reports.intervals.cells import Cell, CellBalls, Point, holds_throughout
from exactpde.reports.intervals.entries import Rectangle
from exactpde.reports.intervals.ranging import NotFiniteError, enclosure
from exactpde.symbolic.printing import brief
from exactpde.symbolic.tree import Number, Tree, names_in

_BITS = 64
_NOISE = fmpq(1, 2**4096)  # a number that cannot be told from zero within this is taken for zero
_RELATIONS = {"positive": "> 0", "nonzero": "!= 0", "off-cut": "is neither zero nor negative"}


def _may_be_zero(ends: tuple[fmpq, fmpq]) -> bool:
    return bool(ends[0] <= 0 <= ends[1])


def locate(point: Point, setting: Setting, region: str) -> Literal["inside", "boundary"]:
    """The point must be in the domain or on its boundary, for all values of the parameters."""
    if setting.domain is None:  # with a domain, assumptions restrict only the symbols
        for assumption in setting.assumptions:
            if _restricts_points(assumption.tree, setting, "the region of the claim"):
                _require_assumption(assumption, point, setting.intervals)
        return "inside"
    is_inside = True
    for tree in setting.domain.positive:
        if not _restricts_points(tree, setting, region):
            continue
        found = _value(tree, point, setting.intervals)
        if found is None or not _may_be_zero(found.imag) or _is_below_zero(found):
            some = ", for some values of the parameters" * bool(found and found.real[1] >= 0)
            raise InputError(f"the point is outside {region}, where {brief(tree)} > 0{some}")
        is_inside &= bool(found.real[0] > 0)
    if corners := setting.domain.polygon:
        is_inside &= _is_inside_polygon(corners, *(point[name] for name in setting.variables[:2]))
    return "inside" if is_inside else "boundary"


def _restricts_points(tree: Tree, setting: Setting, region: str) -> bool:
    names = names_in(tree)
    if names.isdisjoint(setting.variables):
        return False
    if symbols := ", ".join(sorted(names & setting.symbols.keys())):
        raise InputError(
            f"{region} depends on the symbols ({symbols}), so the point may be outside it; "
            "solve with a number or an interval for each symbol"
        )
    return True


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
    claim = f"{brief(tree)} {_RELATIONS[kind]}"
    raise InputError(f"the point breaks the assumption that {claim}{some}")


def _is_inside_polygon(corners: Sequence[tuple[fmpq, fmpq]], x: Tree, y: Tree) -> bool:
    """By the crossings of a ray to the right. False on an edge, and an error outside."""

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
            return False
        is_inside ^= (below < 0) != (above < 0) and (side > 0) == (d > b)
    if not is_inside:
        raise InputError("the point is outside the polygon of the domain")
    return True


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

        def is_smooth(cell: Cell) -> bool:
            balls = CellBalls({}, cell)
            return all(balls.is_smooth(tree, [name]) for tree in trees)

        if holds_throughout(is_smooth, {**intervals, name: path}):
            return
    raise InputError(
        f"the solution is proved near {name} = {brief(start)}, and it or its equation may be "
        "singular on the way to this point"
    )
