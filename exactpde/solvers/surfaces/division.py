"""Division by the polynomial of a surface, which is how a condition on it is proved."""

from __future__ import annotations

from contextlib import suppress

from flint import fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at
from exactpde.algebra.linear.echelon import pivot_cost
from exactpde.algebra.linear.fraction_free import ratio
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.problems.equations import SurfaceCondition, Vector
from exactpde.problems.witnesses import Quotient, Restriction, SurfaceProof


class Divisor:
    """Divides by a surface's polynomial, treating all but the variables as coefficients.

    The monomial order is lexicographic. Its first variable is the one that gives the simplest
    leading coefficient.
    """

    def __init__(self, surface: Expr) -> None:
        self.surface, self.tower, self.terms = surface, surface.tower, surface.terms()
        leads = {
            k: max(self.terms, key=lambda monomial: (monomial[k], monomial))
            for k in range(len(self.tower.variables))
            if any(monomial[k] for monomial in self.terms)
        }
        first = min(leads, key=lambda k: (pivot_cost(self.terms[leads[k]]), -sum(leads[k]), k))
        self.variable = self.tower.variables[first]
        self.lead: Monomial = leads[first]
        self.coefficient = Expr.number(self.tower, self.terms[self.lead])
        self.head = surface.from_terms({self.lead: 1})
        self.tail = surface - self.head * self.coefficient
        self.is_plane = surface.degree() == 1

    def divmod(self, value: Expr) -> tuple[Expr, Expr]:
        """The quotient and the remainder, of which no term is divisible by the leading monomial."""
        with suppress(DomainError):
            whole = self.tower.reduce(value.num / self.surface.num * self.surface.den)
            return Expr.quotient(self.tower, whole, value.den), value * 0
        quotient, remainder, scale = self._divide(value)
        monic = self._restored(quotient, scale, value)
        return monic / self.coefficient, self._restored(remainder, scale, value)

    def _divide(self, value: Expr) -> tuple[fmpq_mpoly, fmpq_mpoly, fmpq_mpoly]:
        """Divide by the monic polynomial, with an extra generator s for 1 over its denominator.

        The results are the quotient, the remainder and that denominator.
        """
        tower = self.tower
        order = dict.fromkeys((self.variable, *tower.variables, *tower.slots))
        context = fmpq_mpoly_ctx.get([*(f"g{g.order}" for g in order), "s"], "lex")
        if self.coefficient.inputs():
            top = tower.reduce(self.tail.num * self.coefficient.den)
            bottom = self.tail.den * self.coefficient.num
        else:
            tail = self.tail / self.coefficient
            top, bottom = tail.num, tail.den
        rest = top.project_to_context(context)
        rest = rest if bottom.is_one() else rest * context.gen(len(order))
        monic = self.head.num.project_to_context(context) + rest
        return *divmod(value.num.project_to_context(context), monic), bottom

    def _restored(self, result: fmpq_mpoly, scale: fmpq_mpoly, value: Expr) -> Expr:
        """Turn a quotient or remainder of `_divide` into an expression, by putting s = 1/scale."""
        tower = self.tower
        if scale.is_one() or result.is_zero():
            top = tower.reduce(result.project_to_context(tower.context))
            return Expr.quotient(tower, top, value.den)
        parts, top = mpoly.by_power(result, len(tower.slots)), tower.unit * 0
        for power in range(max(parts) + 1):
            top *= scale
            if power in parts:
                top += parts[power].project_to_context(tower.context)
        return ratio(tower, top, scale ** max(parts)) * Expr(tower, tower.unit, value.den)

    @property
    def image(self) -> Expr:
        """The value of the first variable on the surface, if that is a plane."""
        return -self.tail / self.coefficient

    def remainder(self, value: Expr) -> Expr:
        """A canonical form of the value on the surface; on a plane, exponentials are restricted."""
        if self.is_plane and not value.is_polynomial():
            return at(value, self.variable, self.image)
        _, remainder, scale = self._divide(value)
        return self._restored(remainder, scale, value)

    def prove(self, residual: Expr) -> tuple[SurfaceProof, Expr]:
        """The proof of what a residual equals on the surface, and that remainder."""
        if self.is_plane and not residual.is_polynomial():
            proof = Restriction(self.variable, self.image, self.coefficient.inverse())
            return proof, self.remainder(residual)
        quotient, remainder = self.divmod(residual)
        return Quotient(quotient), remainder


def divide(condition: SurfaceCondition, values: Vector) -> tuple[SurfaceProof, Expr]:
    """The proof of what C u - g equals on the condition's surface, and that remainder."""
    equation = condition.equation
    return Divisor(condition.surface).prove(equation.apply(values) - equation.source)
