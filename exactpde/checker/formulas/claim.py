"""The claim `solution` in version 2: its obligations, in the order in which they are met."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import mul
from typing import Any

from exactpde.checker.core.reading import array, number, record, word
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.describing import need_text
from exactpde.checker.formulas.extended import Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.ranges import Cell
from exactpde.checker.formulas.regions import Branch, Region
from exactpde.checker.formulas.statement import Row, Statement


def _require_shown(holds: bool, what: str | Need, where: str = "") -> None:
    if not holds:
        text = what if isinstance(what, str) else need_text(what)
        raise InconclusiveError(f"it cannot be shown that {text} {where}".rstrip())


def _require_premises(
    region: Region, reading: Reading, inequalities: Iterable[tuple[str, int]], given: list[Need]
) -> None:
    """An inequality is used as its form, which must be right wherever the inequality may hold."""
    place = Place({}, [])
    rows = [(Need(kind, reading(k, place)), reading.premises[k, place]) for kind, k in inequalities]
    if premises := [need for _, own in rows for need in own]:
        plain = [need for need, own in rows if not own]
        facts = Facts(region.variables, region.cell, [*given, *plain])
        for need in premises:
            _require_shown(facts.show_premise(need), need, "in an inequality")


def _point(data: Any, names: Iterable[str]) -> dict[str, Range]:
    values = {name: number(value) for name, value in record(data, "a point", list(names)).items()}
    return {name: Range.between(value, value) for name, value in values.items()}


def prove(statement: Statement, solution: Any, witness: Any) -> Mapping[str, int]:
    """Meet every obligation, and give the node of each unknown's value."""
    nodes, extent = statement.nodes, statement.extent
    given = record(solution, "the solution", ("nodes", "values"))
    hints = record(witness, "the witness", ("nodes", "point", "conditions", "forms"))
    nodes.read(given["nodes"])
    stored = record(given["values"], "the values", statement.unknowns)
    values = {name: nodes.place(index) for name, index in stored.items()}
    nodes.read(hints["nodes"])
    reading = Reading(nodes, values)
    region = Region(extent, reading)
    inequalities = [*(("positive", k) for k in extent.positive), *extent.assumptions]
    _require_premises(region, reading, inequalities, [])

    # The claim is not empty.
    point = _point(hints["point"], [*statement.variables, *statement.symbols])
    _require_shown(region.holds_point(point), "the point meets the domain and the assumptions")
    samples = {name: point[name] for name in statement.symbols}
    if extent.has_domain:  # an assumption then restricts the symbols, and never the points
        facts = Facts(region.variables, {**region.cell, **samples}, region.domain)
        for need in (*region.assuming.needs, *region.assumed):
            _require_shown(region.shows(facts, need), need, "in the domain, for the samples")

    # Reading notes what each formula needs, even one that the equations pass over.
    for index in values.values():
        reading(index)
    residuals = [reading(row.left) - reading(row.right) for row in statement.equations]
    pairs = (array(pair, "two forms", 2) for pair in array(hints["forms"], "forms"))
    same = [(reading(nodes.place(first)), reading(nodes.place(second))) for first, second in pairs]
    entries = array(hints["conditions"], "the conditions' witnesses", len(statement.conditions))
    for k, (row, entry) in enumerate(zip(statement.conditions, entries), 1):
        _prove_condition(region, reading, row, entry, samples, f"condition {k}")

    # Everything is smooth, and then the equations hold.
    facts, where = region.facts(), "in the domain" if extent.has_domain else "by the assumptions"
    for need in dict.fromkeys(reading.needs):
        _require_shown(region.shows(facts, need), need, where)
    for first, second in same:
        _require_shown(facts.show_zero(first - second), "two forms in the witness are equal")
        facts.rewrite(first, second)
    for k, residual in enumerate(residuals, 1):
        _require_shown(facts.show_zero(residual), f"equation {k} holds")
    return values


def _prove_condition(
    region: Region, reading: Reading, row: Row, entry: Any, samples: Cell, what: str
) -> None:
    keys = ("variable", "roots", "factor") if row.surface else ()
    given = record(entry, "a condition's witness", ("point", *keys))
    within = [("positive", k) for k in row.within]
    _require_premises(region, reading, within, region.on_parameters())
    images: list[dict[str, Form]] = [{}]
    if row.surface:
        variable = word(given["variable"], "variable", "|".join(region.variables))
        images = [{variable: root} for root in _roots(region, reading, row, variable, given, what)]
    point = _point(given["point"], (name for name in region.variables if name not in images[0]))
    branches = [Branch(region, reading, row, each) for each in images]
    is_somewhere = any(branch.holds_point({**samples, **point}) for branch in branches)
    _require_shown(is_somewhere, f"{what} has a value at the point of its witness")
    for branch in (branch for branch in branches if not branch.is_empty):
        for need in branch.constant_needs:
            _require_shown(branch.facts.show(need), need, f"for {what}")
        for need in branch.premises:
            _require_shown(branch.facts.show_premise(need), need, f"for {what}")
        _require_shown(branch.facts.show_zero(branch.residual), f"{what} holds")


def _roots(
    region: Region, reading: Reading, row: Row, variable: str, given: dict[str, Any], what: str
) -> list[Form]:
    """Show that at each point of a face the variable equals one of the roots."""
    stated, found = Place({}, []), Place({}, [])
    left, right = (reading(side, stated) for side in row.surface or ())
    within = [Need("positive", reading(k, stated)) for k in row.within]
    facts = Facts(region.variables, region.cell, [*region.on_parameters(), *within])
    indices = map(reading.nodes.place, [given["factor"], *array(given["roots"], "the roots")])
    factor, *roots = (reading(k, found) for k in indices)
    expect(roots, "a surface needs a root")
    expect(not any(variable in root.names() for root in roots), "a root holds its own variable")
    for need in (need for need in stated.needs if need.is_premise):
        _require_shown(facts.show_premise(need), need, f"on the surface of {what}")
    # A power with a positive exponent has a principal value everywhere.
    needs = [need for need in found.needs if (need.kind, need.may_vanish) != ("branch", True)]
    for need in (*needs, Need("nonzero", factor)):
        _require_shown(facts.show(need), need, f"on the surface of {what}")
    product = reduce(mul, (forms.name(variable) - root for root in roots), factor)
    _require_shown(facts.show_zero(left - right - product), f"the roots give the surface of {what}")
    return roots
