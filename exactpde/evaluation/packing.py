"""Functions as plain data, for pickle. FLINT's polynomials have no such form of their own."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.field import constants
from exactpde.algebra.field.literal import literal_tree
from exactpde.algebra.field.relations import Effort
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion
from exactpde.evaluation.function import Function, Spread
from exactpde.language.single import read_expression
from exactpde.symbolic.storage import from_data, to_data


def pack(function: Function) -> tuple[Any, ...]:
    tower = function.value.tower
    named = [
        (g.kind, g.name, g.bounds, g.sample) for g in tower.inputs() if g not in tower.variables
    ]
    spread = function.spread and [(pack(t.monomial), t.real, t.imag) for t in function.spread()]
    formulas = {
        "values": to_data([literal_tree(value) for value in (function.value, *function.positive)]),
        "form": function.form and to_data([function.form]),
        "is_thorough": tower.effort.is_thorough,
    }
    return [g.name for g in tower.variables], function.extra, named, formulas, spread


def unpack(data: tuple[Any, ...]) -> Function:
    variables, extra, named, formulas, spread = data
    is_text = isinstance(formulas, list)  # as version 1.0.0 stored them
    tower = Tower(variables, Effort(is_text or formulas["is_thorough"]))
    for kind, name, bounds, sample in named:
        generator = constants.named(tower, kind, name)
        generator.bounds, generator.sample = bounds, sample
    if is_text:
        form, (value, *positive) = None, [read_expression(text, tower) for text in formulas]
    else:
        value, *positive = map(Expansion(tower), from_data(formulas["values"]))
        form = formulas["form"] and from_data(formulas["form"])[0]
    terms = [Spread(unpack(monomial), real, imag) for monomial, real, imag in spread or ()]
    return Function(value, extra, positive, None if spread is None else terms.copy, form)
