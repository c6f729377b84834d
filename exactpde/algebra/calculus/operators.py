"""Integro-differential operators in normal form (Korporal, Regensburger, Rosenkranz, (1)).

A term takes a derivative of its operand, or integrates it against a kernel in x and xi, at x or at
a point. An integral term names only its upper end: the integral from a to b is the term at b minus
the term at a. So the kernels of an operator sum to zero, and the form needs no base point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import antiderivative
from exactpde.algebra.calculus.primitives import between, primitive
from exactpde.algebra.field.collecting import collect, depending, monomial, varying_part
from exactpde.algebra.field.constants import named
from exactpde.algebra.field.expr import Expr, Operand, total
from exactpde.algebra.field.substitution import Substitution, at
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.errors import UndecidedError

INTEGRAL = -1  # the order of an integral term


def dummy(tower: Tower) -> Generator:
    """The variable of integration."""
    return named(tower, "variable", "xi")


def in_dummy(function: Expr) -> Expr:
    """The function of x as one of xi."""
    tower = function.tower
    return at(function, tower.variables[0], Expr.of(tower, dummy(tower)))


def on_diagonal(kernel: Expr) -> Expr:
    """The kernel at xi = x."""
    tower = kernel.tower
    return at(kernel, dummy(tower), Expr.of(tower, tower.variables[0]))


def separated(kernel: Expr, simple: Generator) -> list[tuple[Expr, Expr]]:
    """Write a kernel as a sum of products, and return the pairs of factors.

    The first of each pair is a monomial in the generators that depend on the variable `simple`,
    over their denominator. The second is a function of the other variable.
    """
    tower = kernel.tower
    generators = depending(kernel, simple)
    divisor = varying_part(tower, kernel.den, {simple})
    inputs = (source for g in (*generators, *tower.used(divisor)) for source in g.inputs)
    if any(source.kind == "variable" and source is not simple for source in inputs):
        raise UndecidedError("a kernel must be a sum of functions of x times functions of xi")
    parts = collect(Expr.quotient(tower, kernel.num, kernel.den / divisor), generators)
    return [
        (Expr.quotient(tower, monomial(tower, generators, key).num, divisor), part)
        for key, part in parts.items()
    ]


def kernel_primitive(kernel: Expr, anchor: Expr) -> Expr:
    """An antiderivative by x of a kernel, or of a function."""
    tower = kernel.tower
    if all(generator is tower.variables[0] for generator in kernel.inputs_of("variable")):
        return primitive(kernel, anchor)
    with suppress(UndecidedError):
        return antiderivative(kernel, anchor)
    pairs = separated(kernel, dummy(tower))
    return total(tower, (inner * primitive(outer, anchor) for inner, outer in pairs))


class Term(NamedTuple):
    """A coefficient times a derivative at a point, or an integral up to it against a kernel."""

    point: Expr | None  # None stands for x
    order: int
    coefficient: Expr


def same_place(first: Expr | None, second: Expr | None) -> bool:
    return first is second or (first is not None and second is not None and first == second)


class Operator:
    """A sum of terms, no two with the same point and order."""

    def __init__(self, tower: Tower, terms: Iterable[Term] = ()) -> None:
        groups: list[list[Term]] = []
        for term in terms:
            for group in groups:
                if group[0].order == term.order and same_place(group[0].point, term.point):
                    group.append(term)
                    break
            else:
                groups.append([term])
        sums = ((group[0], total(tower, [t.coefficient for t in group])) for group in groups)
        self.tower = tower
        self.terms = [Term(first.point, first.order, value) for first, value in sums if value]
        self._derived: Operator | None = None

    @classmethod
    def differential(cls, coefficients: Sequence[Expr]) -> Operator:
        """The sum of coefficients[k] times the k-th derivative."""
        return cls(coefficients[0].tower, (Term(None, k, c) for k, c in enumerate(coefficients)))

    @classmethod
    def identity(cls, tower: Tower) -> Operator:
        return cls.differential([Expr.number(tower, 1)])

    @classmethod
    def integral(cls, kernel: Expr, start: Expr, end: Expr | None = None) -> Operator:
        """The integral against a kernel, from a point to another or to x."""
        return cls(kernel.tower, [Term(end, INTEGRAL, kernel), Term(start, INTEGRAL, -kernel)])

    @classmethod
    def sum(cls, tower: Tower, parts: Iterable[Operator]) -> Operator:
        return cls(tower, (term for part in parts for term in part.terms))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return not self - other if isinstance(other, Operator) else NotImplemented

    def __add__(self, other: Operator) -> Operator:
        return Operator(self.tower, self.terms + other.terms)

    def __sub__(self, other: Operator) -> Operator:
        return self + other.scaled(-1)

    def coefficient(self, point: Expr | None, order: int) -> Expr:
        found = (t for t in self.terms if t.order == order and same_place(t.point, point))
        return total(self.tower, (term.coefficient for term in found))

    def map(self, change: Callable[[Expr], Expr], tower: Tower) -> Operator:
        """Apply a change to each point and coefficient, which takes them into the given tower."""
        return Operator(
            tower,
            [Term(None if p is None else change(p), k, change(c)) for p, k, c in self.terms],
        )

    def scaled(self, function: Operand) -> Operator:
        """A function times this operator."""
        return Operator(self.tower, (Term(p, k, c * function) for p, k, c in self.terms))

    def derived(self, times: int = 1) -> Operator:
        """A power of D times this operator, by Leibniz's rules."""
        result = self
        for _ in range(times):
            if result._derived is None:
                terms = [Term(p, k, c.diff(0)) for p, k, c in result.terms]
                terms += [
                    Term(None, k + 1, on_diagonal(c) if k == INTEGRAL else c)
                    for p, k, c in result.terms
                    if p is None
                ]
                result._derived = Operator(self.tower, terms)
            result = result._derived
        return result

    def at(self, point: Expr | None) -> Operator:
        """The evaluation at a point times this operator."""
        if point is None:
            return self
        put = Substitution(self.tower, {self.tower.variables[0]: point})
        return Operator(
            self.tower, [Term(point if p is None else p, k, put(c)) for p, k, c in self.terms]
        )

    def antiderivative(
        self, inside: Expr, integrate: Callable[[Expr, Expr], Expr] = antiderivative
    ) -> Operator:
        """An operator whose derivative is this one near a point, by integration by parts.

        By default it gives up unless the coefficients have elementary antiderivatives.
        """
        terms = []
        left = Expr.number(self.tower, 0)  # the multiplication that remains to be integrated
        for point, order, coefficient in self.terms:
            if point is None and order != INTEGRAL:
                for lower in reversed(range(order)):
                    terms.append(Term(None, lower, coefficient))
                    coefficient = -coefficient.diff(0)
                left += coefficient
            elif order != INTEGRAL:
                terms.append(Term(point, order, integrate(coefficient, inside)))
        for end, kernel in self.integrals(inside):
            found = integrate(kernel, inside)
            terms += Operator.integral(found, inside, end).terms
            if end is None:
                left -= on_diagonal(found)
        return Operator(self.tower, terms + Operator.integral(in_dummy(left), inside).terms)

    def integrals(self, base: Expr) -> list[tuple[Expr | None, Expr]]:
        """The upper end and the kernel of each integral, when all start at the base."""
        return [(p, c) for p, k, c in self.terms if k == INTEGRAL and not same_place(p, base)]

    def base(self) -> Expr:
        """A point for the integrals to start at: the lowest that they mention."""
        from exactpde.algebra.calculus.ordering import ascending

        points = [p for p, k, _ in self.terms if k == INTEGRAL and p is not None]
        return ascending(points)[0] if points else Expr.number(self.tower, 0)

    def require_convergence(self) -> None:
        """Give up unless every integral exists when it is taken from the lowest point."""
        base, x = self.base(), self.tower.variables[0]
        for end, kernel in self.integrals(base):
            inner = (on_diagonal(part) for _, part in separated(kernel, x))
            Domain(base, base if end is None else end).require_smooth(inner)
        for term in self.terms:
            _require_integrals(term.coefficient)

    def __mul__(self, other: Operator) -> Operator:
        """The composition of two operators, in which the right one acts first."""
        parts = [other.derived(k).at(p).scaled(c) for p, k, c in self.terms if k != INTEGRAL]
        base = self.base()
        for end, kernel in self.integrals(base):
            for outer, inner in separated(kernel, self.tower.variables[0]):
                integrand = other.scaled(on_diagonal(inner))
                domain = Domain(base, base if end is None else end)
                domain.require_smooth(term.coefficient for term in integrand.terms)
                found = integrand.antiderivative(base, kernel_primitive)
                parts.append((found.at(end) - found.at(base)).scaled(outer))
        return Operator.sum(self.tower, parts)

    def __call__(self, function: Expr, positive: list[Expr] | None = None) -> Expr:
        """Apply the operator. What its integrals assume about symbols is added to `positive`."""
        x, base, parts = self.tower.variables[0], self.base(), []
        derivatives = [function]
        for point, order, coefficient in (t for t in self.terms if t.order != INTEGRAL):
            while len(derivatives) <= order:
                derivatives.append(derivatives[-1].diff(0))
            value = derivatives[order]
            parts.append(coefficient * (value if point is None else at(value, x, point)))
        for end, kernel in self.integrals(base):
            for outer, inner in separated(kernel, self.tower.variables[0]):
                upper = Expr.of(self.tower, x) if end is None else end
                parts.append(outer * between(on_diagonal(inner) * function, base, upper, positive))
        _require_integrals(result := total(self.tower, parts), positive)
        return result


def _require_integrals(value: Expr, positive: list[Expr] | None = None) -> None:
    """Give up unless the integrals between constants exist, as a value at a point may not."""
    zero = value * 0
    constants = (g for g in value.generators() if g.has_integral and not g.varies)
    Domain(zero, zero, positive).require_smooth(Expr.of(value.tower, g) for g in constants)
