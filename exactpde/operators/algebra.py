"""Operators as values. Each has a tower of its own, so nothing is shared or grows with use."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

from exactpde.algebra.calculus import operator_text, operators, ordering
from exactpde.algebra.calculus.vanishing import are_all_zero
from exactpde.algebra.field import constants
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.relations import Effort
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Tower
from exactpde.caller_state import shielded, shielded_members
from exactpde.errors import InputError, require_within
from exactpde.evaluation.function import NormalFunction
from exactpde.expression import Expression
from exactpde.language.keys import declared_name
from exactpde.language.values import written
from exactpde.operators.reading import exact_function, read_function

Form = operators.Operator


@shielded_members
class Operator:
    """An integro-differential operator in normal form. It cannot be changed.

    `*` composes. A number, text or SymPy expression beside an operator multiplies by that function.

    >>> D * "x^2"
    x^2*D + 2*x
    >>> integral() * D == 1 - evaluation(0)
    True
    >>> (D**2 + 1)("x*sin(x)")
    2*cos(x)
    """

    __slots__ = ("_form",)
    __array_ufunc__ = None  # so that a NumPy number on the left defers to this class

    def __init__(self, form: Form) -> None:
        if not isinstance(form, Form):
            raise TypeError("make operators from D, integral, evaluation and function")
        form.require_convergence()
        self._form = form

    def __add__(self, other: object) -> Operator:
        left, right = together(self, other)
        return Operator(left + right)

    __radd__ = __add__

    def __neg__(self) -> Operator:
        return Operator(self._form.scaled(-1))

    def __sub__(self, other: object) -> Operator:
        left, right = together(self, other)
        return Operator(left - right)

    def __rsub__(self, other: object) -> Operator:
        return -self + other

    def __mul__(self, other: object) -> Operator:
        left, right = together(self, other)
        with _defined():
            return Operator(left * right)

    def __rmul__(self, other: object) -> Operator:
        right, left = together(self, other)
        return Operator(left * right)

    def __truediv__(self, other: object) -> Operator:
        """This operator after the division by a function."""
        left, right = together(self, other)
        with _defined():
            return Operator(left * Form.differential([as_function(right, "a divisor").inverse()]))

    def __rtruediv__(self, other: object) -> Operator:
        right, left = together(self, other)
        return Operator(left) / Operator(right)

    def __pow__(self, exponent: int) -> Operator:
        if not isinstance(exponent, Integral):
            raise InputError('an exponent must be a whole number; for a root write "x^(1/2)"')
        if exponent < 0:
            as_function(self._form, "the base of a negative power")
            return (1 / self) ** -exponent
        require_within("degree", exponent, "the power of an operator")
        (base,) = together(self)
        result = Form.identity(base.tower)
        with _defined():
            for _ in range(exponent):
                result = base * result
        return Operator(result)

    def __call__(self, operand: object) -> Expression:
        """The result of applying this to a function."""
        form, given = together(self, operand)
        positive: list[Expr] = []
        with _defined():
            value = form(as_function(given, "the operand"), positive)
        return Expression(NormalFunction(value, positive=positive))

    def __eq__(self, other: object) -> bool:
        """Decided by the normal form; "unequal" is confirmed by an enclosure.

        With integrals or special functions it may be neither, which raises UndecidedError.
        """
        if not isinstance(other, (Operator, Expression, str)):
            try:
                other = written(other, "a function", ["x"])
            except InputError:
                return NotImplemented
            if not isinstance(other, str):
                return NotImplemented
        return not self - other

    def __bool__(self) -> bool:
        return not are_all_zero([term.coefficient for term in self._form.terms])

    def __repr__(self) -> str:
        return operator_text.text(self._form)

    def latex(self) -> str:
        r"""The operator in LaTeX, for math mode.

        >>> print((evaluation(1) * D**2).latex())
        \mathrm{E}_{1} \mathrm{D}^{2}
        """
        return operator_text.latex(self._form)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


@contextmanager
def _defined() -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise InputError(
            "this has no value: it divides by zero, or evaluates a function at a singular point"
        ) from None


def symbols_of(form: Form) -> set[str]:
    values = (value for p, _, c in form.terms for value in (p, c) if value is not None)
    return {g.name for value in values for g in value.inputs_of("symbol")}


def together(*values: object) -> list[Form]:
    """Operators and functions in one new tower. Text may use the symbols of the operators."""
    values = tuple(map(_unwrapped, values))
    forms = [value._form for value in values if isinstance(value, Operator)]
    tower = Tower(["x"], Effort(is_thorough=True))  # equality is decided by the normal form
    names = sorted(set().union(*map(symbols_of, forms)))
    known = {name: constants.symbol(tower, name) for name in names}
    return [
        value._form.map(Substitution(tower), tower)
        if isinstance(value, Operator)
        else Form.differential([read_function(value, tower, known)])
        for value in values
    ]


def _unwrapped(value: object) -> object:
    """An expression as the operator that multiplies by it, which keeps its symbols."""
    if not isinstance(value, Expression) or value.variables != ["x"]:
        return value
    return Operator(Form.differential([exact_function(value._function)]))


def as_function(form: Form, role: str) -> Expr:
    if any(point is not None or order for point, order, _ in form.terms):
        raise InputError(f"{role} must be a function, not the operator {operator_text.text(form)}")
    return form.coefficient(None, 0)


def as_point(form: Form) -> Expr:
    (point,) = ordering.ascending([as_function(form, "a point")])
    return point


@shielded
def function(value: object, /, **parameters: object) -> Operator:
    """The multiplication by a function of x. A parameter is a number, a function or "symbol".

    >>> D * function("sin(k*x)", k="symbol")
    sin(k*x)*D + k*cos(k*x)
    """
    given = {declared_name(name, "a parameter"): entry for name, entry in parameters.items()}
    if taken := sorted(given.keys() & {"x", "xi"}):
        raise InputError(f"{taken[0]} cannot name a parameter: it is a variable of the operators")
    entries = [
        _symbol(name) if isinstance(entry, str) and entry.lower() == "symbol" else entry
        for name, entry in given.items()
    ]
    if isinstance(value := _unwrapped(value), Operator):
        return Operator(Form.differential([as_function(value._form, "this")]))
    zero, *forms = together(0, *entries)
    known = {name: as_function(form, name) for name, form in zip(given, forms)}
    return Operator(Form.differential([read_function(value, zero.tower, known)]))


def _symbol(name: str) -> Operator:
    return Operator(Form.differential([constants.symbol(Tower(["x"]), name)]))


@shielded
def evaluation(point: object) -> Operator:
    """E[point]: the value at a real point, as a constant function.

    >>> evaluation("pi/2") * "sin(x)" * D
    E[1/2*pi]*D
    """
    place = as_point(*together(point))
    return Operator(Form.identity(place.tower).at(place))


@shielded
def integral(start: object = 0, end: object = None) -> Operator:
    """A[start], or A if it is 0: the integral from a point up to x, or up to `end`.

    >>> integral(1)("1/x")
    log(x)
    >>> integral(0, 1) == evaluation(1) * integral()
    True
    """
    low, *high = map(as_point, together(start) if end is None else together(start, end))
    return Operator(Form.integral(low * 0 + 1, low, *high))


D = Operator(Form.identity(Tower(["x"])).derived())
"""The derivative by x, as an Operator. `D**2` is the second derivative."""
