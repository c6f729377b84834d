"""Functions from different answers, brought to one kind so that they can be joined or compared."""

from __future__ import annotations

from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation.function import Function, NormalFunction, formula_function
from exactpde.evaluation.normal import UNSOUND
from exactpde.symbolic.functions import is_elementary
from exactpde.symbolic.tree import Integral, walk


def together(first: Function, second: object) -> tuple[Function, Function]:
    """Both in one setting. The second may be a number, or text in the names of the first."""
    if not isinstance(second, Function):
        second = operand(first, second, "the other operand")
    if type(first) is not type(second):
        if first.spread or second.spread:
            raise InputError(UNSOUND.format("an enclosure that is joined with a formula"))
        first, second = _of_one_kind(first, second)
    return first.together(second)


def are_equal(first: Function, second: object) -> bool:
    if isinstance(second, Function):
        if type(first) is type(second):
            return first.equals(second)
        first, second = _of_one_kind(first, second)
        return first.equals(second)
    try:
        return first.equals(second)
    except (InputError, UndecidedError) as error:
        return are_equal(first, _beyond_normal_form(first, second, "expression", error))


def _of_one_kind(first: Function, second: Function) -> tuple[Function, Function]:
    if not (first.is_approximate or second.is_approximate):
        return as_formula(first), as_formula(second)
    from exactpde.evaluation.approximate import ApproximateFunction

    return ApproximateFunction.holding(first), ApproximateFunction.holding(second)


def as_formula(function: Function) -> Function:
    return formula_function(function.tree, function.setting)


def operand(function: Function, value: object, label: str) -> Function:
    """A number or text, in the function's own kind unless it holds a function such as erf."""
    try:
        return function.operand(value, label)
    except (InputError, UndecidedError) as error:
        return _beyond_normal_form(function, value, label, error)


def _beyond_normal_form(
    function: Function, value: object, label: str, error: Exception
) -> Function:
    """The value as a formula, if it has no normal form. Otherwise the error stands."""
    if isinstance(function, NormalFunction):
        found = as_formula(function).operand(value, label)
        has_integral = any(isinstance(node, Integral) for node in walk([found.tree]))
        if has_integral or not is_elementary(found.tree):
            return found
    raise error
