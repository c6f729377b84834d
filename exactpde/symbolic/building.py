"""Sums, products and powers as a person writes them: flat, with numbers and like parts joined."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.errors import require_within
from exactpde.symbolic.tree import (
    MINUS_ONE,
    ONE,
    ZERO,
    Name,
    Number,
    Polynomial,
    Power,
    Product,
    Sum,
    Terms,
    Tree,
)

_LARGEST_OF_NODES = 32  # terms; a polynomial with more is one leaf
_LARGEST_FOLDED_POWER = 64  # 10^1000 reads better as it is
_SHORT_BITS = 10_000  # a shorter number is not worth a look at the limit


def split(term: Tree) -> tuple[fmpq, tuple[Tree, ...]]:
    """The rational coefficient of a flat product, and its other factors."""
    factors = term.factors if isinstance(term, Product) else (term,)
    first = factors[0]
    return (first.value, factors[1:]) if isinstance(first, Number) else (ONE.value, factors)


def scaled(coefficient: fmpq, factors: Iterable[Tree]) -> Tree:
    """The inverse of `split`."""
    parts = tuple(factors)
    if (bits := coefficient.height_bits()) > _SHORT_BITS:  # definitions can square it many times
        require_within("digits", bits // 8, "a number")
    if not (coefficient and parts):
        return Number(coefficient)
    if coefficient != 1:
        return Product((Number(coefficient), *parts))
    return parts[0] if len(parts) == 1 else Product(parts)


def base_and_exponent(factor: Tree) -> tuple[Tree, fmpq]:
    """A factor as a rational power."""
    if isinstance(factor, Power) and isinstance(factor.exponent, Number):
        return factor.base, factor.exponent.value
    return factor, ONE.value


def multiply(*factors: Tree) -> Tree:
    """The product, with its number first and with powers of one base joined."""
    coefficient, by_base = ONE.value, dict[Tree, list[Tree]]()
    for factor in factors:
        for part in factor.factors if isinstance(factor, Product) else (factor,):
            if isinstance(part, Number):
                coefficient *= part.value
            else:
                by_base.setdefault(base_and_exponent(part)[0], []).append(part)
    found: list[Tree] = []
    for base, (first, *others) in by_base.items():
        exponent = base_and_exponent(first)[1]
        if isinstance(base, Name) and not others and (first is base or exponent not in (0, 1)):
            found.append(first)  # as most factors of a long polynomial are
            continue
        own, parts = split(power(base, sum((base_and_exponent(p)[1] for p in others), exponent)))
        coefficient *= own
        found += parts
    return scaled(coefficient, found)


def divide(top: Tree, bottom: Tree) -> Tree:
    return multiply(top, power(bottom, -1))


def negate(tree: Tree) -> Tree:
    return add(*map(negate, tree.terms)) if isinstance(tree, Sum) else multiply(MINUS_ONE, tree)


def power(base: Tree, exponent: fmpq | int) -> Tree:
    """A rational power. Only a whole one passes into a product or another power."""
    exponent = fmpq(exponent)
    if exponent in (0, 1):
        return base if exponent else ONE
    if base is ONE or (base is ZERO and exponent > 0):
        return base
    if exponent.q == 1:
        if isinstance(base, Number) and base.value and abs(exponent) <= _LARGEST_FOLDED_POWER:
            return scaled(base.value ** int(exponent.p), ())
        if isinstance(base, Product):
            return multiply(*(power(factor, exponent) for factor in base.factors))
        inner, own = base_and_exponent(base)
        if inner is not base:
            return power(inner, own * exponent)
    return Power(base, Number(exponent))


def add(*terms: Tree) -> Tree:
    """The sum, with like terms joined where the first of them stood."""
    coefficients: dict[tuple[Tree, ...], fmpq] = {}
    for term in terms:
        for own, factors in map(split, summands(term)):
            coefficients[factors] = coefficients[factors] + own if factors in coefficients else own
    return joined([scaled(c, factors) for factors, c in coefficients.items() if c])


def joined(terms: list[Tree]) -> Tree:
    """The sum of terms that are known to be unlike."""
    return Sum(tuple(terms)) if len(terms) > 1 else terms[0] if terms else ZERO


def summands(tree: Tree) -> tuple[Tree, ...]:
    return tree.terms if isinstance(tree, Sum) else (tree,)


def polynomial(value: fmpq_mpoly, names: Iterable[str]) -> Tree:
    """A polynomial whose last generators are variables of these names, and which has no others."""
    context = fmpq_mpoly_ctx.get(tuple(names), "deglex")
    count, size = context.nvars(), value.context().nvars()
    named = value.project_to_context(context, {size - count + k: k for k in range(count)})
    return Polynomial(Terms(named)) if len(named) > _LARGEST_OF_NODES else expanded(named)


def expanded(value: fmpq_mpoly) -> Tree:
    """A polynomial in named variables as a sum of products."""
    names = list(map(Name, value.context().names()))

    raised = cache(power)
    rows = ([raised(name, int(e)) for name, e in zip(names, m) if e] for m in value.monoms())
    return joined(list(map(scaled, value.coeffs(), rows)))
