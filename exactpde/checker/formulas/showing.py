"""The steps that the claims of version 2 share."""

from __future__ import annotations

from collections.abc import Iterable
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
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.statement import Row


def require_shown(holds: bool, what: str | Need, where: str = "") -> None:
    if not holds:
        text = what if isinstance(what, str) else need_text(what)
        raise InconclusiveError(f"it cannot be shown that {text} {where}".rstrip())


def require_premises(
    region: Region, reading: Reading, inequalities: Iterable[tuple[str, int]], given: list[Need]
) -> None:
    """An inequality is used as its form, which must be right wherever the inequality may hold."""
    place = Place({}, [])
    rows = [(Need(kind, reading(k, place)), reading.premises[k, place]) for kind, k in inequalities]
    if premises := [need for _, own in rows for need in own]:
        plain = [need for need, own in rows if not own]
        facts = Facts(region.variables, region.cell, [*given, *plain])
        for need in premises:
            require_shown(facts.show_premise(need), need, "in an inequality")


def read_point(data: Any, names: Iterable[str]) -> dict[str, Range]:
    values = {name: number(value) for name, value in record(data, "a point", list(names)).items()}
    return {name: Range.between(value, value) for name, value in values.items()}


def solved_surface(
    region: Region, reading: Reading, row: Row, given: dict[str, Any], what: str, known: list[Need]
) -> list[dict[str, Form]]:
    """Show that at each point of a surface some variable equals one of the witness's roots."""
    variable = word(given["variable"], "variable", "|".join(region.variables))
    stated, found = Place({}, []), Place({}, [])
    left, right = (reading(side, stated) for side in row.surface or ())
    within = [Need("positive", reading(k, stated)) for k in row.within]
    facts = Facts(region.variables, region.cell, [*known, *within])
    indices = map(reading.nodes.place, [given["factor"], *array(given["roots"], "the roots")])
    factor, *roots = (reading(k, found) for k in indices)
    expect(roots, "a surface needs a root")
    expect(not any(variable in root.names() for root in roots), "a root holds its own variable")
    for need in (need for need in stated.needs if need.is_premise):
        require_shown(facts.show_premise(need), need, f"on the surface of {what}")
    # A power with a positive exponent has a principal value everywhere.
    needs = [need for need in found.needs if (need.kind, need.may_vanish) != ("branch", True)]
    for need in (*needs, Need("nonzero", factor)):
        require_shown(facts.show(need), need, f"on the surface of {what}")
    product = reduce(mul, (forms.name(variable) - root for root in roots), factor)
    require_shown(facts.show_zero(left - right - product), f"the roots give the surface of {what}")
    return [{variable: root} for root in roots]
