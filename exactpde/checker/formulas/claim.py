"""The claim `solution` on a domain: its obligations, in the order in which they are met."""

from __future__ import annotations

from typing import Any

from exactpde.checker.core.reading import array, record
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.cells import Cells, Piece
from exactpde.checker.formulas.decay import decays, holds_ray
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.ranges import Cell
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.showing import (
    read_point,
    require_premises,
    require_shown,
    solved_surface,
)
from exactpde.checker.formulas.statement import Finding, Row, Statement


def prove(statement: Statement, solution: Any, witness: Any) -> Finding:
    """Meet every obligation, or raise a RefusalError."""
    nodes, extent = statement.nodes, statement.extent
    given = record(solution, "the solution", ("nodes", "values"))
    keys = ("nodes", "point", "conditions", "forms")
    hints = record(witness, "the witness", keys, ("interfaces",))
    nodes.read(given["nodes"])
    values = nodes.values(given["values"], statement.unknowns)
    nodes.read(hints["nodes"])
    plain = Reading(nodes, values)
    region = Region(extent, plain)
    inequalities = [*(("positive", k) for k in extent.positive), *extent.assumptions]
    require_premises(region, plain, inequalities, [])

    # The claim is not empty.
    point = read_point(hints["point"], [*statement.variables, *statement.symbols])
    require_shown(region.holds_point(point), "the point meets the domain and the assumptions")
    samples = {name: point[name] for name in statement.symbols}
    if extent.has_domain and region.assumed:  # these then restrict symbols, and never points
        facts = Facts(region.variables, {**region.cell, **samples}, region.domain)
        for need in (*region.assuming.needs, *region.assumed):
            require_shown(region.shows(facts, need), need, "in the domain, for the samples")

    keys = ("on", "variable", "roots", "factor")
    listed = array(hints.get("interfaces", []), "interfaces")
    interfaces = [record(entry, "an interface", keys) for entry in listed]
    pairs = (map(nodes.place, array(entry["on"], "a surface", 2)) for entry in interfaces)
    cells = Cells(region, plain, [(left, right) for left, right in pairs])
    where = "in the domain" if extent.has_domain else "by the assumptions"
    if cells.surfaces:
        _require_continuous(region, region.facts(), cells.switching.needs, where)
    entries = array(hints["conditions"], "the conditions' witnesses", len(statement.conditions))
    for k, (row, entry) in enumerate(zip(statement.conditions, entries), 1):
        (_prove_reach if row.far else _prove_condition)(
            cells, row, entry, samples, f"condition {k}"
        )
    for piece in cells.pieces:
        _prove_in_cell(piece, statement, hints["forms"], where)
    for k, entry in enumerate(interfaces):
        _prove_across(cells, k, entry, statement.equations)
    for need in dict.fromkeys(plain.needs):  # of derivatives in surfaces and inequalities
        require_shown(region.shows(region.facts(), need), need, where)
    return Finding(values, cells.surfaces)


def _require_continuous(region: Region, facts: Facts, needs: list[Need], where: str) -> None:
    for need in dict.fromkeys(needs):
        require_shown(region.shows_continuous(facts, need), need, where)


def _prove_in_cell(piece: Piece, statement: Statement, forms: Any, where: str) -> None:
    region, facts = piece.cells.region, piece.cells.facts(piece.signs)
    # Reading notes what each formula needs, even one that the equations pass over.
    for index in piece.candidate.values():
        piece(index)
    residuals = [piece(row.left) - piece(row.right) for row in statement.equations]
    far = [(k, row) for k, row in enumerate(statement.conditions, 1) if row.far]
    gaps = [piece(row.left) - piece(row.right) for _, row in far]
    pairs = (map(piece.nodes.place, array(pair, "two forms", 2)) for pair in array(forms, "forms"))
    same = [(piece(first), piece(second)) for first, second in pairs]
    _require_continuous(region, facts, piece.comparing.needs, where)
    for need in dict.fromkeys(piece.needs):
        require_shown(region.shows(facts, need), need, where)
    for first, second in same:
        require_shown(facts.show_zero(first - second), "two forms in the witness are equal")
        facts.rewrite(first, second)
    for k, residual in enumerate(residuals, 1):
        require_shown(facts.show_zero(residual), f"equation {k} holds")
    for (k, row), gap in zip(far, gaps):
        require_shown(decays(gap, row.far, facts), f"condition {k} holds at infinity")


def _prove_across(cells: Cells, k: int, entry: dict[str, Any], equations: list[Row]) -> None:
    region, row, what = cells.region, Row(0, 0, cells.surfaces[k]), f"interface {k + 1}"
    known = [*region.domain, *region.assumed]
    for images in solved_surface(region, cells.plain, row, entry, what, known):
        for surface in cells.crossings(k, images):
            balances = surface.balances(equations)
            _require_continuous(region, surface.facts, surface.place.needs, f"on {what}")
            require_shown(all(map(surface.is_zero, balances)), f"the deltas on {what} cancel")


def _prove_reach(cells: Cells, row: Row, entry: Any, samples: Cell, what: str) -> None:
    """A condition at infinity is not empty. That it holds is shown in each cell."""
    given = record(entry, "a condition's witness", ("point",))
    point = {**samples, **read_point(given["point"], cells.region.variables)}
    require_shown(holds_ray(cells.region, point, row.far), f"the domain reaches {what} at infinity")
    if not cells.with_deltas.isdisjoint([row.left, row.right]):
        raise InconclusiveError(f"{what} holds a delta, which has no limit at infinity")


def _prove_condition(cells: Cells, row: Row, entry: Any, samples: Cell, what: str) -> None:
    """It must hold for the formulas of each cell that its face may touch."""
    region, keys = cells.region, ("variable", "roots", "factor") if row.surface else ()
    given = record(entry, "a condition's witness", ("point", *keys))
    within = [("positive", k) for k in row.within]
    require_premises(region, cells.plain, within, region.on_parameters())
    images: list[dict[str, Form]] = [{}]
    if row.surface:
        images = solved_surface(region, cells.plain, row, given, what, region.on_parameters())
    point = read_point(given["point"], (n for n in region.variables if n not in images[0]))
    if not cells.with_deltas.isdisjoint([row.left, row.right, *row.within]):
        raise InconclusiveError(f"{what} holds a delta, which has no value on a face")
    branches = [branch for each in images for branch in cells.branches(row, each)]
    is_somewhere = any(branch.holds_point({**samples, **point}) for branch in branches)
    require_shown(is_somewhere, f"{what} has a value at the point of its witness")
    for branch in (branch for branch in branches if not branch.is_empty):
        for need in dict.fromkeys(branch.needs):
            require_shown(branch.shows(need), need, f"for {what}")
        require_shown(branch.facts.show_zero(branch.residual), f"{what} holds")
