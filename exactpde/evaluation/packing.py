"""Functions as plain data, for pickle. FLINT's polynomials have no such form of their own."""

from __future__ import annotations

from typing import Any

from exactpde.algebra.field import constants
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.printing import text
from exactpde.evaluation.function import Function, Spread
from exactpde.language.single import read_expression


def pack(function: Function) -> tuple[Any, ...]:
    tower = function.value.tower
    named = [
        (g.kind, g.name, g.bounds, g.sample) for g in tower.inputs() if g not in tower.variables
    ]
    spread = function.spread and [(pack(t.monomial), t.real, t.imag) for t in function.spread()]
    formulas = [text(value) for value in (function.value, *function.positive)]
    return [g.name for g in tower.variables], function.extra, named, formulas, spread


def unpack(data: tuple[Any, ...]) -> Function:
    variables, extra, named, formulas, spread = data
    tower = Tower(variables)
    for kind, name, bounds, sample in named:
        generator = constants.named(tower, kind, name)
        generator.bounds, generator.sample = bounds, sample
    value, *positive = (read_expression(formula, tower) for formula in formulas)
    terms = [Spread(unpack(monomial), real, imag) for monomial, real, imag in spread or ()]
    return Function(value, extra, positive, None if spread is None else terms.copy)
