"""A number or a text, read as a formula in the names of a setting."""

from __future__ import annotations

from dataclasses import replace

from exactpde.algebra.field import constants
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError
from exactpde.language.evaluate import Scope
from exactpde.language.formulas.context import FormulaContext
from exactpde.language.parser import Parser, Vocabulary
from exactpde.language.refusals import BeyondFormulasError
from exactpde.language.single import read_expression
from exactpde.language.tokens import Source
from exactpde.language.values import written
from exactpde.problems.formulas import Setting
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Name, Tree


def read_formula(value: object, setting: Setting, label: str) -> tuple[Tree, Setting]:
    """The tidy tree, and the setting with any intervals that the text adds."""
    variables, names = tuple(setting.variables), [*setting.symbols, *setting.intervals]
    text = written(value, label, variables)
    if not isinstance(text, str):
        raise InputError(f"{label} must be a scalar, not a list")
    context = FormulaContext(setting.variables, setting.coordinates)
    context.symbols.update(setting.symbols)
    context.intervals.update(setting.intervals)
    parser = Parser(Source(label, text), Vocabulary(variables, (), {*variables, *names}))
    scope = Scope(context, {name: Name(name) for name in names})
    try:
        tree = tidy(scope.function(parser.whole_expression()))
    except BeyondFormulasError:  # root(...) and integral(...) need the solvers' algebra
        return readable(read_expression(value, tower_of(setting), label)), setting
    is_same = context.intervals == setting.intervals
    return tree, setting if is_same else replace(setting, intervals=context.intervals)


def tower_of(setting: Setting) -> Tower:
    """The solvers' field with the same names."""
    tower = Tower(setting.variables)
    for name in setting.symbols:
        constants.symbol(tower, name)
    for name, ends in setting.intervals.items():
        constants.interval(tower, name, *ends)
    return tower
