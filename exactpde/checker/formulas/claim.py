"""The claim `solution` on a domain: its obligations, in the order in which they are met."""

from __future__ import annotations

from typing import Any

from exactpde.checker.core.reading import array, record
from exactpde.checker.formulas.cells import Cells
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.ranges import Cell
from exactpde.checker.formulas.regions import Branch, Region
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
    if extent.has_domain:  # an assumption then restricts the symbols, and never the points
        facts = Facts(region.variables, {**region.cell, **samples}, region.domain)
        for need in (*region.assuming.needs, *region.assumed):
            require_shown(region.shows(facts, need), need, "in the domain, for the samples")

    cells = Cells(statement, region, values, hints.get("interfaces", []))
    entries = array(hints["conditions"], "the conditions' witnesses", len(statement.conditions))
    for k, (row, entry) in enumerate(zip(statement.conditions, entries), 1):
        _prove_condition(cells, row, entry, samples, f"condition {k}")
    for signs, reading in cells.readings.items():
        _prove_in_cell(cells, cells.facts(signs), reading, hints["forms"])
    _require_smooth(cells, region.facts(), cells.switching)
    for crossing, surface in cells.crossings():
        for index in values.values():
            crossing.forbid(index)
        weights = [crossing.difference(row.left, row.right) for row in statement.equations]
        surface.require_continuous()
        for form in (*crossing.obligations.values(), *(w for r in weights for w in r.values())):
            require_shown(surface.is_zero(form), "the deltas on an interface cancel")
    return Finding(values, cells.surfaces)


def _require_smooth(cells: Cells, facts: Facts, reading: Reading) -> None:
    where = "in the domain" if cells.statement.extent.has_domain else "by the assumptions"
    for need in dict.fromkeys(reading.needs):
        require_shown(cells.region.shows(facts, need), need, where)


def _prove_in_cell(cells: Cells, facts: Facts, reading: Reading, forms: Any) -> None:
    # Reading notes what each formula needs, even one that the equations pass over.
    for index in reading.candidate.values():
        reading(index)
    residuals = [reading(row.left) - reading(row.right) for row in cells.statement.equations]
    pairs = (map(cells.nodes.place, array(pair, "two forms", 2)) for pair in array(forms, "forms"))
    same = [(reading(first), reading(second)) for first, second in pairs]
    _require_smooth(cells, facts, reading)
    for first, second in same:
        require_shown(facts.show_zero(first - second), "two forms in the witness are equal")
        facts.rewrite(first, second)
    for k, residual in enumerate(residuals, 1):
        require_shown(facts.show_zero(residual), f"equation {k} holds")


def _prove_condition(cells: Cells, row: Row, entry: Any, samples: Cell, what: str) -> None:
    """It must hold for the formulas of each cell that its face may touch."""
    region, keys = cells.region, ("variable", "roots", "factor") if row.surface else ()
    given = record(entry, "a condition's witness", ("point", *keys))
    within = [("positive", k) for k in row.within]
    require_premises(region, cells.plain, within, region.on_parameters())
    images: list[dict[str, Form]] = [{}]
    if row.surface:
        images = solved_surface(region, cells.plain, row, given, what)
    point = read_point(given["point"], (n for n in region.variables if n not in images[0]))
    branches = [
        Branch(region, reading, row, each, cells.limits(signs))
        for each in images
        for signs, reading in cells.readings.items()
        if not (signs and cells.is_away(signs, each, cells.on_face(row, each)))
    ]
    is_somewhere = any(branch.holds_point({**samples, **point}) for branch in branches)
    require_shown(is_somewhere, f"{what} has a value at the point of its witness")
    for branch in (branch for branch in branches if not branch.is_empty):
        for need in dict.fromkeys(branch.needs):
            require_shown(branch.shows(need), need, f"for {what}")
        require_shown(branch.facts.show_zero(branch.residual), f"{what} holds")
