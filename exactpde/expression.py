"""The exact functions that answers are made of."""

from __future__ import annotations

from exactpde.algebra.expr import Expr
from exactpde.algebra.printing import latex, text
from exactpde.algebra.substitution import Substitution
from exactpde.errors import InputError
from exactpde.language.build import read_expression


class Expression:
    """An exact scalar function. It equals any number, text or expression with the same value.

    >>> import exactpde
    >>> u = exactpde.solve("lap(u) + 4*u = x^2")["u"]
    >>> u, u == "(2x^2 - 1)/8", u.diff("x")
    (1/4*x^2 - 1/8, True, 1/2*x)
    """

    def __init__(self, value: Expr) -> None:
        self._value = value

    @property
    def variables(self) -> list[str]:
        return [generator.name for generator in self._value.tower.variables]

    def diff(self, *variables: str) -> Expression:
        """The derivative by each of these variables in turn."""
        value = self._value
        for name in variables:
            if name not in self.variables:
                raise InputError(f"{name} is not one of the variables {', '.join(self.variables)}")
            value = value.diff(self.variables.index(name))
        return Expression(value)

    def latex(self) -> str:
        return latex(self._value)

    def __eq__(self, other: object) -> bool:
        tower = self._value.tower
        if isinstance(other, Expression):
            is_same_tower = other._value.tower is tower
            return self._value == (
                other._value if is_same_tower else Substitution(tower)(other._value)
            )
        try:
            return self._value == read_expression(other, tower)
        except InputError:
            if isinstance(other, str):
                raise
            return NotImplemented

    def __bool__(self) -> bool:
        return bool(self._value)

    def __repr__(self) -> str:
        return text(self._value)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


class Vector(tuple[Expression, ...]):
    """The components of a vector unknown."""

    __slots__ = ()

    def latex(self) -> str:
        return r"\begin{pmatrix}" + r" \\ ".join(part.latex() for part in self) + r"\end{pmatrix}"

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, (list, tuple)) else NotImplemented

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return repr(list(self))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
