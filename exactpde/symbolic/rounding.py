"""Formulas with decimals in place of their exact constants."""

from __future__ import annotations

from functools import cache

from flint import acb, arb, ctx, fmpq

from exactpde.symbolic import building
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.decimals import decimal
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ONE,
    Polynomial,
    Power,
    Product,
    Sum,
    Tree,
    Word,
    names_in,
    rational,
)

Combination = dict[Tree, Ball]  # the coefficient of each part that is not constant, and of ONE
_MOST_CANCELLED_BITS = 16_384  # a ball that still holds zero then is taken to be zero


def rounded(tree: Tree, digits: int) -> Tree:
    """Each constant with this many significant digits, and like terms joined."""
    guard = 32
    while True:
        with ctx.workprec(digits * 10 // 3 + guard):
            rounder = _Rounder(digits)
            found = rounder.tree(tree)
        if rounder.is_accurate or guard > _MOST_CANCELLED_BITS:
            return found
        guard *= 4


class _Rounder:
    def __init__(self, digits: int) -> None:
        self.digits, self.is_accurate, self.balls = digits, True, Balls({})
        self.combination = cache(self._combination)
        self.is_constant = cache(self._is_constant)

    def tree(self, tree: Tree) -> Tree:
        parts = self.combination(tree).items()
        return building.add(*(building.multiply(self.constant(c), part) for part, c in parts))

    def _is_constant(self, tree: Tree) -> bool:
        children = tree.children()
        return all(map(self.is_constant, children)) if children else not names_in(tree)

    def _combination(self, tree: Tree) -> Combination:
        if self.is_constant(tree):
            return {ONE: self.balls(tree)}
        match tree:
            case Polynomial(terms):
                return self.combination(building.expanded(terms.polynomial))
            case Sum(terms):
                return _total([self.combination(term) for term in terms])
            case Product(factors):
                return self._product([self.combination(factor) for factor in factors], factors)
            case Power(base, exponent) if (n := rational(exponent)) is not None and n.q == 1:
                return {building.power(self.tree(base), n): fmpq(1)}
        return {tree.map(self.tree): fmpq(1)}

    def _product(self, parts: list[Combination], factors: tuple[Tree, ...]) -> Combination:
        """The constants pass into the first sum. Multiplying further sums out would swell."""
        found: Combination = {ONE: fmpq(1)}
        for part, factor in zip(parts, factors):
            if len(found) > 1 < len(part):
                part = {self.tree(factor): fmpq(1)}
            pairs = ((a, b) for a in found.items() for b in part.items())
            found = _total([{building.multiply(m, n): c * d} for (m, c), (n, d) in pairs])
        return found

    def constant(self, value: Ball) -> Tree:
        if isinstance(value, fmpq):
            exact = decimal(abs(value)) if value.height_bits() < 4 * self.digits + 16 else "/"
            if "/" not in exact and len(exact.replace(".", "").lstrip("0")) <= self.digits:
                return (
                    building.scaled(fmpq(1 if value > 0 else -1), [Word(exact)])
                    if value.q > 1
                    else building.scaled(value, [])
                )
        ball = acb(value)
        self.is_accurate &= ball.is_finite() and (
            ball.is_zero() or ball.rel_accuracy_bits() > self.digits * 10 // 3 + 8
        )
        imaginary = building.multiply(self._real(ball.imag), IMAGINARY_UNIT)
        return building.add(self._real(ball.real), imaginary)

    def _real(self, ball: arb) -> Tree:
        if ball.contains(0):
            return building.scaled(fmpq(0), [])
        size = abs(ball).mid().str(self.digits, radius=False).replace("e+", "e")
        return building.scaled(fmpq(1 if ball > 0 else -1), [Word(size)])


def _total(parts: list[Combination]) -> Combination:
    found: Combination = {}
    for part in parts:
        for tree, c in part.items():
            found[tree] = found[tree] + c if tree in found else c
    return found
