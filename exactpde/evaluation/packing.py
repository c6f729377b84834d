"""Functions as plain data, for pickle. FLINT's polynomials have no such form of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from exactpde.algebra.field import constants
from exactpde.algebra.field.literal import literal_tree
from exactpde.algebra.field.relations import Effort
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.normal import NormalFunction, Spread
from exactpde.language.single import read_expression
from exactpde.symbolic.building import expanded
from exactpde.symbolic.storage import from_data, to_data
from exactpde.symbolic.tree import ZERO, Polynomial, Tree

if TYPE_CHECKING:
    from exactpde.evaluation.formula import FormulaFunction

_FORMULA = "formula"  # stands where a normal form has its list of variables
_APPROXIMATE = "approximate"


def pack(function: Function) -> tuple[Any, ...]:
    if isinstance(function, NormalFunction):
        return _pack_normal(function)
    if function.is_approximate:
        return _APPROXIMATE, _pack_approximate(function)
    return _FORMULA, _pack_formula(function)


def unpack(data: tuple[Any, ...]) -> Function:
    if data[0] == _APPROXIMATE:
        return _unpack_approximate(*data[1])
    return _unpack_formula(data[1]) if data[0] == _FORMULA else _unpack_normal(data)


def _pack_formula(function: Function) -> dict[str, Any]:
    setting, domain = function.setting, function.setting.domain
    return {
        "trees": to_data([function.tree, *(tree for _, tree in setting.assumptions)]),
        "kinds": [kind for kind, _ in setting.assumptions],
        "names": (list(setting.variables), dict(setting.symbols), dict(setting.intervals)),
        "domain": domain and (to_data(domain.positive), list(domain.polygon)),
        "coordinates": setting.coordinates,
    }


def _unpack_formula(data: dict[str, Any]) -> FormulaFunction:
    from exactpde.evaluation.formula import FormulaFunction
    from exactpde.problems.formulas import Assumption, Domain, Setting

    tree, *assumed = from_data(data["trees"])
    variables, symbols, intervals = data["names"]
    assumptions = list(map(Assumption, data["kinds"], assumed))
    domain = data["domain"] and Domain(from_data(data["domain"][0]), data["domain"][1])
    setting = Setting(variables, symbols, intervals, assumptions, domain, data["coordinates"])
    return FormulaFunction(tree, setting)


def _pack_approximate(function: Any) -> tuple[Any, ...]:
    """The recipe is short, and has unknowns in it, so it travels as a tree."""
    parts = [(p.name, _pack_formula(p.stored), p.bounds, p.is_real) for p in function.parts]
    setting = _pack_formula(formula_function(ZERO, function.setting))
    return _without_leaves(function.recipe), parts, setting


def _without_leaves(tree: Tree) -> Tree:
    """FLINT's polynomials are written out."""
    if isinstance(tree, Polynomial):
        return expanded(tree.terms.polynomial)
    return tree.map(_without_leaves)


def _unpack_approximate(recipe: Tree, parts: list[Any], setting: dict[str, Any]) -> Function:
    from exactpde.evaluation.approximate import Approximated, ApproximateFunction

    own = [Approximated(name, _unpack_formula(stored), *rest) for name, stored, *rest in parts]
    return ApproximateFunction(recipe, own, _unpack_formula(setting).setting)


def _pack_normal(function: NormalFunction) -> tuple[Any, ...]:
    tower = function.value.tower
    named = [
        (g.kind, g.name, g.bounds, g.sample) for g in tower.inputs() if g not in tower.variables
    ]
    spread = function.spread and [
        (_pack_normal(t.monomial), t.real, t.imag) for t in function.spread()
    ]
    formulas = {
        "values": to_data([literal_tree(value) for value in (function.value, *function.positive)]),
        "form": function.form and to_data([function.form]),
        "is_thorough": tower.effort.is_thorough,
    }
    return [g.name for g in tower.variables], function.extra, named, formulas, spread


def _unpack_normal(data: tuple[Any, ...]) -> NormalFunction:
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
    terms = [Spread(_unpack_normal(monomial), real, imag) for monomial, real, imag in spread or ()]
    return NormalFunction(value, extra, positive, None if spread is None else terms.copy, form)
