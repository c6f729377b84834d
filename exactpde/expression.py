"""The exact functions that answers are made of."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from numbers import Integral
from typing import Any

from exactpde.algebra.field.expr import Expr
from exactpde.caller_state import shielded, shielded_members, with_quiet_numpy
from exactpde.errors import InputError, require_within
from exactpde.evaluation import arithmetic, points
from exactpde.evaluation.calling import OnArrays, Parameters
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.evaluation.inputs import Given
from exactpde.extras import require
from exactpde.language.tokens import spelled_out
from exactpde.symbolic import printing


def _ball(function: Function, given: Mapping[str, Given], bits: int) -> Any:
    if not function.is_approximate:
        return points.ball(function, given, bits)
    from exactpde.reports.intervals import widening

    return widening.ball(function, given, bits)


def _mpmath(function: Function, given: Mapping[str, Given], digits: int | None) -> Any:
    if function.is_approximate:
        from exactpde.reports.intervals import widening

        widening.require_in_domain(function, given)
    return points.to_mpmath(function, given, digits)


@shielded_members
class Evaluable(OnArrays):
    """Values of an expression; of a vector, by component; and of an answer, by unknown.

    A point has one coordinate for each variable. `parameters` gives the values of symbols.
    """

    __slots__ = ()

    def _each(self, act: Callable[[Function], Any], join: Callable[[list[Any]], Any]) -> Any:
        """The results for the scalar functions; `join` makes one of a vector's."""
        raise NotImplementedError

    @property
    def variables(self) -> list[str]:
        raise NotImplementedError

    def at(self, *point: Any, parameters: Parameters = None) -> Any:
        """The exact value at a point: a Fraction if it is rational, and otherwise an Expression.

        `parameters` gives values to symbols. Without a point, only the symbols are replaced.

        >>> import exactpde
        >>> u = exactpde.solve("lap(u) + k^2*u = x^2", parameters={"k": "symbol"})["u"]
        >>> u.at(1, "1/2", parameters={"k": 2}), u.at(parameters={"k": 1})
        (Fraction(1, 8), x^2 - 2)
        """

        def act(function: Function) -> Fraction | Expression:
            value = Expression(points.substituted(function, point, parameters))
            return value._simplest() if point else value

        return self._each(act, tuple if point else Vector)

    def ball(self, *point: Any, bits: int = 128, parameters: Parameters = None) -> Any:
        """An Arb ball, `arb` or `acb`: a midpoint and a radius that hold the value at a point.

        With interval parameters, it holds the value for all of their values. For an approximation
        it holds the true solution, and so is as wide as the error bound.

        >>> import exactpde
        >>> exactpde.solve("u' = cos(x)")["u"].ball(1).str(10)
        '[0.8414709848 +/- 7.90e-12]'
        """
        return self._each(lambda f: _ball(f, points.read_point(f, point, parameters), bits), tuple)

    def mpmath(self, *point: Any, digits: int | None = None, parameters: Parameters = None) -> Any:
        """The value at a point, as an `mpf` or `mpc` with `digits` correct digits.

        The default is mpmath's working precision. For an approximation they are digits of the
        stored function, and not of the true solution.

        >>> import exactpde, mpmath
        >>> mpmath.nstr(exactpde.solve("u' = exp(x)")["u"].mpmath(1, digits=30), 30)
        '2.71828182845904523536028747135'
        """
        return self._each(
            lambda f: _mpmath(f, points.read_point(f, point, parameters), digits), tuple
        )

    @with_quiet_numpy
    def _on_arrays(
        self,
        is_gradient: bool,
        given: Sequence[Any],
        centre: Any,
        scale: Any,
        values: Parameters,
        axis: int | None,
    ) -> Any:
        import numpy

        from exactpde.evaluation import arrays
        from exactpde.evaluation.coordinates import Frame, read_points
        from exactpde.evaluation.outside import warn_if_outside

        evaluate = arrays.gradients if is_gradient else arrays.values

        grid = read_points(self.variables, given, axis)
        frame = Frame.read(len(grid.coordinates), centre, scale)

        def act(function: Function) -> Any:
            if function.is_approximate:
                warn_if_outside(function.setting, grid.coordinates, frame)
            found = evaluate(function, grid.coordinates, frame, values)
            return grid.with_variables(found) if is_gradient else found

        place = 0 if grid.is_leading else -1 - is_gradient
        return self._each(act, lambda parts: numpy.stack(parts, axis=place))

    def to_sympy(self) -> Any:
        """A SymPy expression, or a column matrix for a vector. The symbols have no assumptions."""
        sympy = require("sympy", "conversion to SymPy")
        from exactpde.evaluation.symbolic import to_sympy

        return self._each(to_sympy, sympy.Matrix)


@shielded_members
class Expression(Evaluable):
    """An exact scalar function. It equals any number, text or expression with the same value.

    A comparison that can be neither proved nor refuted raises UndecidedError.

    >>> import exactpde
    >>> u = exactpde.solve("lap(u) + 4*u = x^2")["u"]
    >>> u, u == "(2x^2 - 1)/8", u.diff("x")
    (1/4*x^2 - 1/8, True, 1/2*x)
    """

    def __init__(self, value: Expr | Function) -> None:
        if not isinstance(value, (Expr, Function)):
            raise TypeError("an Expression comes from an answer, or from Expression.from_sympy")
        self._function = NormalFunction(value) if isinstance(value, Expr) else value

    @property
    def _value(self) -> Expr:
        return self._function.expanded()

    @classmethod
    def from_sympy(cls, value: Any, variables: Sequence[Any] | str | None = None) -> Expression:
        """Convert a SymPy expression.

        The variables are x, y, z and t unless they are given. Other names become symbols.

        >>> import sympy
        >>> Expression.from_sympy(sympy.sympify("sin(k*x)")).diff("x")
        k*cos(k*x)
        """
        from exactpde.evaluation.symbolic import from_sympy

        return cls(from_sympy(value, variables))

    def _each(self, act: Callable[[Function], Any], join: Callable[[list[Any]], Any]) -> Any:
        return act(self._function)

    @property
    def variables(self) -> list[str]:
        """The names of the variables, in the order in which a point gives them."""
        return self._function.variables

    def diff(self, *variables: Any) -> Expression:
        """The derivative by each of these variables in turn. A count may follow a variable.

        >>> import exactpde
        >>> u = exactpde.solve("lap(u) + u = x^3*y")["u"]
        >>> u.diff("x", 2, "y"), u.diff("x", 2) + u.diff("y", 2) + u
        (6*x, x^3*y)
        """
        function = self._function
        for before, name, after in zip([0, *variables], variables, [*variables[1:], 1]):
            if not isinstance(name, Integral):
                count = int(after) if isinstance(after, Integral) else 1
                require_within("degree", count, "the order of this derivative")
                name = spelled_out(str(name))
                if count < 1:
                    function.diff(name)  # it must be a variable all the same
                for _ in range(count):
                    function = function.diff(name)
            elif isinstance(before, Integral) or int(name) < 0:
                raise InputError('a count must be 0 or more, and follow a variable: diff("x", 2)')
        return Expression(function)

    def _with(self, other: Any, act: Callable[[Function, Function], Function]) -> Any:
        if isinstance(other, (list, tuple)) or getattr(other, "ndim", 0) > 0:
            return NotImplemented
        given = other._function if isinstance(other, Expression) else other
        return Expression(act(*arithmetic.together(self._function, given)))

    def __add__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: own.plus(given))

    def __sub__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: own.plus(given, -1))

    def __rsub__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: given.plus(own, -1))

    def __mul__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: own.times(given))

    def __truediv__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: own.times(given.power(-1)))

    def __rtruediv__(self, other: Any) -> Any:
        return self._with(other, lambda own, given: given.times(own.power(-1)))

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, Integral):
            return NotImplemented
        return self._with(1, lambda own, _: own.power(int(exponent)))

    def __neg__(self) -> Any:
        return self * -1

    __radd__, __rmul__ = __add__, __mul__

    def coefficients(self) -> dict[tuple[int, ...], Fraction | Expression]:
        """A polynomial as {exponents: coefficient}, with a Fraction wherever that is rational.

        >>> import exactpde
        >>> exactpde.solve("lap(u) + 4*u = x^2")["u"].coefficients()
        {(2, 0): Fraction(1, 4), (0, 0): Fraction(-1, 8)}
        """
        from exactpde.algebra.field.collecting import collect
        from exactpde.algebra.field.constants import named

        value = self._value
        if any(g.varies for g in value.tower.used(value.den)) or any(
            g.varies and g.kind != "variable" for g in value.generators()
        ):
            raise InputError(f"{self._function.brief()} is not a polynomial")
        parts = collect(value, [named(value.tower, "variable", n) for n in self.variables])
        return {key: Expression(parts[key])._simplest() for key in reversed(parts)}

    def _polynomial(self) -> NormalFunction:
        function = self._function
        if function.setting.coordinates:
            raise InputError(f"this needs Cartesian variables, not {function.setting.coordinates}")
        if not isinstance(function, NormalFunction):
            function = NormalFunction(function.expanded())
        if function.extra or not function.value.is_polynomial():
            raise InputError(f"{self._function.brief()} is not a polynomial")
        return function

    def harmonic_parts(self, quadric: Any = None) -> list[Expression]:
        """The harmonic polynomials h0, h1, ... with h0 + q*h1 + q^2*h2 + ... equal to this one.

        The quadric q is x^2 + y^2 + ... unless it is given, and h0 solves the Dirichlet problem
        on q = 0. This is Theorem 2.8 of Axler, Gorkin and Voss, applied to each quotient in turn.

        >>> import exactpde
        >>> exactpde.solve("lap(u) + u = x^2 + 2")["u"].harmonic_parts("x^2 + y^2 - 1")
        [1/2*x^2 - 1/2*y^2 + 1/2, 1/2]
        """
        from exactpde.evaluation.polynomials import harmonic_parts

        given = quadric._value if isinstance(quadric, Expression) else quadric
        return list(map(Expression, harmonic_parts(self._polynomial(), given)))

    def integral(self, domain: str | Sequence[str]) -> Fraction | Expression:
        """A polynomial's exact integral over a region, which is written as for the key `domain`.

        An equation stands for a sphere. Variables that the region does not mention stay.

        >>> import exactpde
        >>> u = exactpde.solve("lap(u) + u = x^2 + 2")["u"]
        >>> u.integral("0 < y < x < 1"), u.integral("x^2 + y^2 < 1"), u.integral("x^2 + y^2 = 4")
        (Fraction(1, 4), 1/4*pi, 8*pi)
        """
        from exactpde.evaluation.polynomials import integral

        value = Expression(integral(self._polynomial(), domain))
        return value if value._function.spread else value._simplest()

    def latex(self) -> str:
        """The formula in LaTeX, for math mode."""
        if self._function.is_approximate:
            plain = re.sub(r"[_{}]", r"\\\g<0>", str(self)[1:-1]).replace("^", r"\^{}")
            return rf"\text{{{plain}}}"
        return printing.latex(self._function.shown)

    def _simplest(self) -> Fraction | Expression:
        number = self._function.rational()
        return self if number is None else Fraction(int(number.p), int(number.q))

    def __eq__(self, other: object) -> bool:
        given = other._function if isinstance(other, Expression) else other
        try:
            return arithmetic.are_equal(self._function, given)
        except InputError:
            if isinstance(other, str | Expression):
                raise
            return NotImplemented

    def __bool__(self) -> bool:
        return not self._function.is_zero()

    def __complex__(self) -> complex:
        if not self._function.is_constant:
            raise TypeError(f"{self._function.brief()} is not a constant")
        return complex(self.mpmath(digits=30))

    def __float__(self) -> float:
        if (number := complex(self)).imag:
            raise TypeError(f"{self._function.brief()} is not real")
        return number.real

    def __reduce__(self) -> tuple[Any, ...]:
        from exactpde.evaluation.packing import pack

        return _unpickled, (pack(self._function),)

    def __str__(self) -> str:
        return printing.text(self._function.shown)

    def __repr__(self) -> str:
        return f"<midpoint {self}>" if self._function.spread else str(self)

    def _repr_latex_(self) -> str:
        return _displayed(self.latex(), [self])

    def _sympy_(self) -> Any:
        return self.to_sympy()


def _displayed(formula: str, parts: Sequence[Expression]) -> str:
    is_midpoint = any(part._function.spread for part in parts)
    return "$" + formula + r"\quad\text{(midpoint)}" * is_midpoint + "$"


@shielded
def _unpickled(data: tuple[Any, ...]) -> Expression:
    from exactpde.evaluation.packing import unpack

    return Expression(unpack(data))


@shielded_members
class Vector(Evaluable, tuple[Expression, ...]):
    """A tuple with an Expression for each component. `+` and `*` add and scale it as a vector."""

    __slots__ = ()

    def _each(self, act: Callable[[Function], Any], join: Callable[[list[Any]], Any]) -> Any:
        return join([act(part._function) for part in self])

    @property
    def variables(self) -> list[str]:
        """The names of the variables, in the order in which a point gives them."""
        return self[0].variables

    def diff(self, *variables: Any) -> Vector:
        """The derivative of each component by each of these variables in turn."""
        return Vector(part.diff(*variables) for part in self)

    def harmonic_parts(self, quadric: Any = None) -> list[Vector]:
        """The harmonic parts of all components, as vectors; see `Expression.harmonic_parts`.

        A component with fewer parts than another is filled up with zeros.
        """
        parts = [part.harmonic_parts(quadric) for part in self]
        return list(map(Vector, zip_longest(*parts, fillvalue=self[0] * 0)))

    def integral(self, domain: str | Sequence[str]) -> tuple[Fraction | Expression, ...]:
        """The exact integral of each component over a region; see `Expression.integral`."""
        return tuple(part.integral(domain) for part in self)

    def latex(self) -> str:
        """The column of components in LaTeX, for math mode."""
        return r"\begin{pmatrix}" + r" \\ ".join(part.latex() for part in self) + r"\end{pmatrix}"

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, (list, tuple)) else NotImplemented

    def __ne__(self, other: object) -> bool:
        return not self == other

    def _pairs(self, other: Any) -> Iterator[tuple[Expression, Any]]:
        if not isinstance(other, (list, tuple)) or len(other) != len(self):
            raise InputError(f"the other operand must be a vector of length {len(self)}")
        return zip(self, other)

    def __add__(self, other: Any) -> Vector:
        return Vector(own + given for own, given in self._pairs(other))

    def __sub__(self, other: Any) -> Vector:
        return Vector(own - given for own, given in self._pairs(other))

    def __rsub__(self, other: Any) -> Vector:
        return Vector(given - own for own, given in self._pairs(other))

    def __mul__(self, factor: Any) -> Vector:
        if isinstance(factor, (list, tuple)):
            raise InputError("a vector can be multiplied only by a scalar")
        return Vector(part * factor for part in self)

    def __truediv__(self, divisor: Any) -> Vector:
        return Vector(part / divisor for part in self)

    def __neg__(self) -> Vector:
        return self * -1

    __radd__, __rmul__ = __add__, __mul__

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]"

    def __repr__(self) -> str:
        return repr(list(self))

    def _repr_latex_(self) -> str:
        return _displayed(self.latex(), self)
