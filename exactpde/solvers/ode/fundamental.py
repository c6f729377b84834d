"""Fundamental systems, and the fundamental right inverse (Korporal et al., formula (3)).

That inverse is variation of constants: the sum of u_i times the integral of f d_i/d. Here d is the
Wronskian of the fundamental system u_i, and d_i is the same determinant with its i-th column
replaced by the last unit vector.
"""

from __future__ import annotations

from functools import cached_property

from flint import fmpq

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import antiderivative
from exactpde.algebra.calculus.operators import Operator, in_dummy, on_diagonal, separated
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import require_nonzero
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.substitution import Substitution, empty_copy, shifted_symbol
from exactpde.algebra.forms.text import brief
from exactpde.algebra.linear import Minors
from exactpde.errors import InputError, UndecidedError
from exactpde.solvers.ode.scalar.bases import advice, solutions
from exactpde.solvers.ode.scalar.characteristic import Characteristic, recognise
from exactpde.solvers.ode.scalar.differential import wronskian_matrix
from exactpde.solvers.ode.scalar.functions import is_elementary
from exactpde.solvers.particular.scalar import right_inverse


class UnknownSystemError(UndecidedError):
    """No fundamental system of elementary functions is found for the operator."""


class System:
    """A differential operator without singular points on an interval, and a basis of its kernel."""

    def __init__(self, coefficients: list[Expr], domain: Domain, given: list[Expr] | None) -> None:
        self.coefficients, self.domain, self.tower = coefficients, domain, domain.start.tower
        self.order, self.operator = len(coefficients) - 1, Operator.differential(coefficients)
        domain.require_smooth(coefficients)
        domain.require_no_zero(coefficients[-1], "the leading coefficient's factor")
        self.reciprocal = coefficients[-1].inverse()
        self.form: Characteristic | None = None
        if given is not None:
            self.basis = given
            self._verify()
        elif form := recognise(coefficients, domain):
            domain.require_no_zero(form.multiplier, "the distance to the singular point,")
            self.form, self.basis = form, form.solutions(form.roots)
            domain.require_smooth(self.basis)
        else:
            self.basis = self._elementary_basis()

    def _elementary_basis(self) -> list[Expr]:
        """The search has a tower of its own, so that what it tries in vain leaves no trace."""
        there = Substitution(empty_copy(self.tower))
        start, end = there(self.domain.start), there(self.domain.end)
        # An initial value problem may have one point alone, and signs are read off beside it.
        span = Span(start, start + fmpq(1, 1024) if end == start else end, start)
        span.place_samples()
        try:
            found = solutions([there(c) for c in self.coefficients], span)
        except UndecidedError as error:
            raise UnknownSystemError(str(error)) from None
        if not all(map(is_elementary, found)):
            raise UnknownSystemError(
                f"the fundamental system that was found is not elementary; {advice(self.order)}"
            )
        basis = list(map(Substitution(self.tower), found))
        try:
            self.domain.require_smooth(basis)
        except UndecidedError as error:
            raise UnknownSystemError(f"in the fundamental system, {error}") from None
        return basis

    def _verify(self) -> None:
        """Refuse a given fundamental system unless it is a basis of the kernel."""
        if len(self.basis) != self.order:
            raise InputError(
                f"fundamental_system needs {self.order} function{'s' * (self.order > 1)}, as many "
                f"as the order of the equation, not {len(self.basis)}"
            )
        for function in self.basis:
            if residual := self.operator(function):
                require_nonzero(residual)
                raise InputError(
                    f"{brief(function)} in fundamental_system does not solve the homogeneous "
                    f"equation: it leaves {brief(residual)}"
                )
        self.domain.require_smooth(self.basis)
        if self.wronskian.is_zero():
            raise InputError(
                "the functions in fundamental_system are linearly dependent: "
                "their Wronskian is zero"
            )

    @cached_property
    def _minors(self) -> Minors[Expr]:
        return Minors(wronskian_matrix(self.basis, self.order), Expr.number(self.tower, 1))

    @property
    def wronskian(self) -> Expr:
        return self._minors.determinant()

    @cached_property
    def kernel(self) -> Expr:
        """The K(x, xi) of formula (3): the integral of K*f up to x solves T u = f."""
        if self.form:
            return self.form.kernel() * in_dummy(self.reciprocal)
        indices, scale = tuple(range(self.order)), self.reciprocal / self.wronskian
        # Up to its sign, each weight is d_i/d over the leading coefficient.
        weights = [
            self._minors(indices[:-1], indices[:k] + indices[k + 1 :]) * scale for k in indices
        ]
        self.domain.require_smooth(weights)
        signed = (w * (-1) ** (self.order - 1 - k) for k, w in enumerate(weights))
        return total(self.tower, (u * in_dummy(w) for u, w in zip(self.basis, signed)))

    @cached_property
    def right_inverse(self) -> Operator:
        """The fundamental right inverse, which gives the solution with zero initial values."""
        return Operator.integral(self.kernel, self.domain.start)

    def particular(self, source: Expr) -> Expr:
        """A solution of T u = source, without regard to the conditions."""
        tower, x = self.tower, self.tower.variables[0]
        self.domain.require_smooth([source])
        if source.is_zero():
            return source
        scaled = source * self.reciprocal
        if (
            self.form
            and self.form.multiplier == 1
            and exponentials.is_exponential_polynomial(scaled)
        ):
            powers = (c * variable(tower, 0) ** k for k, c in enumerate(self.form.polynomial))
            symbol = total(tower, powers)
            parts = [
                right_inverse(shifted_symbol(symbol, exponent))(factor) * wave
                for exponent, wave, factor in exponentials.split(scaled)
            ]
        else:
            parts = [
                outer * antiderivative(on_diagonal(inner) * source, self.domain.start)
                for outer, inner in separated(self.kernel, x)
            ]
        self.domain.require_smooth([result := total(tower, parts)])
        return result
