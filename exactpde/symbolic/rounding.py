"""Formulas with decimals in place of their exact constants."""

from __future__ import annotations

from functools import cache
from math import log10

from flint import acb, arb, ctx, fmpq

from exactpde.symbolic import building
from exactpde.symbolic.balls import Ball, Balls, spare_bits
from exactpde.symbolic.decimals import decimal, significant
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Integral,
    Number,
    Polynomial,
    Power,
    Product,
    Sum,
    Tree,
    Word,
    call,
    leaf_counts,
    names_in,
    walk,
)

Combination = dict[Tree, Ball]  # the coefficient of each part that is not constant, and of ONE
_MOST_BITS_FOR_DOUBTS = 512  # to settle a near tie, or whether a complex number is real
_LARGEST_SHIFT = 16  # a larger one, taken out of exp(k*x - k), would magnify the rounding of k
_LARGEST_KEPT_ROOT = 9  # sqrt(x) and x^(1/3) read better than their decimals
_MOST_LEAVES = 100_000  # a longer formula is not printed just to compare lengths
_MOST_REPEATS = 5  # leaves in the text for each distinct node; past it, sums are not opened


def rounded(tree: Tree, digits: int) -> Tree:
    """Each constant with this many significant digits, and like terms joined.

    A formula stays exact if one of its constants cancels past all the precision that is tried.
    """
    found, has_shifts = _refined(tree, digits, takes_shifts_out=False)
    if has_shifts and leaf_counts(found)[found] < _MOST_LEAVES:
        joined = _refined(tree, digits, takes_shifts_out=True)[0]
        if 2 * len(text(joined)) < len(text(found)):
            return joined
    return found


def _shares_much(tree: Tree) -> bool:
    """A constant counts as one leaf, however long it is, since it becomes one number."""
    leaves: dict[Tree, int] = {}  # of the nodes that are not constant
    for node in walk([tree]):
        children = node.children()
        if any(child in leaves for child in children) if children else names_in(node):
            leaves[node] = sum(leaves.get(child, 1) for child in children) or 1
    distinct = {*leaves, *(child for node in leaves for child in node.children())}
    return leaves.get(tree, 0) > _MOST_REPEATS * len(distinct)


def _refined(tree: Tree, digits: int, takes_shifts_out: bool) -> tuple[Tree, bool]:
    guard, keeps_sums, spare = 32, _shares_much(tree), spare_bits([tree])
    while True:
        with ctx.workprec(digits * 10 // 3 + guard):
            rounder = _Rounder(digits, takes_shifts_out, keeps_sums)
            found = rounder.tree(tree)
        is_settled = not rounder.has_doubts or guard >= min(spare, _MOST_BITS_FOR_DOUBTS)
        if is_settled and not rounder.vague:
            return found, rounder.has_shifts
        if guard > spare:  # a tiny ball that still holds zero is taken to be zero
            are_zero = all(abs(ball) < arb(2) ** -spare for ball in rounder.vague)
            return found if are_zero else tree, False
        guard *= 4


class _Rounder:
    """One attempt, at the precision in force. The shift of sin(x + 1) is its constant, 1."""

    def __init__(self, digits: int, takes_shifts_out: bool, keeps_sums: bool) -> None:
        self.keeps_sums = keeps_sums
        self.digits, self.takes_shifts_out, self.balls = digits, takes_shifts_out, Balls({})
        self.vague: list[acb] = []  # constants that lack the digits
        self.has_doubts = self.has_shifts = False
        self.combination = cache(self._combination)
        self.tree = cache(self._tree)
        self.is_constant = cache(self._is_constant)

    def _tree(self, tree: Tree) -> Tree:
        return self._sum(self.combination(tree))

    def _sum(self, parts: Combination, is_argument: bool = False) -> Tree:
        terms = ((self.constant(c, self._digits(c, is_argument)), p) for p, c in parts.items())
        return building.add(*(building.multiply(*term) for term in terms))

    def _digits(self, value: Ball, is_argument: bool) -> int:
        """In exp(1e6*x - 7e5) an absolute error of the argument is a relative one of the value."""
        size = abs(acb(value)).mid()
        if not (is_argument and 10 <= size < 1e300):
            return self.digits
        return self.digits + int(log10(float(size)))

    def _argument(self, tree: Tree) -> Tree:
        return self._sum(self.combination(tree), is_argument=True)

    def _is_constant(self, tree: Tree) -> bool:
        children = [] if isinstance(tree, Integral) else tree.children()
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
            case Power(base, Number(n)) if n.q <= _LARGEST_KEPT_ROOT:
                return {building.power(self.tree(base), n): fmpq(1)}
            case Call("exp" | "sin" | "cos" as function, (argument,)):
                if found := self._unshifted(function, self.combination(argument)):
                    return found
            case Call(function, (order, argument)) if FUNCTIONS[function].has_order:
                return {call(function, order, self._argument(argument)): fmpq(1)}
        return {tree.map(self._argument if isinstance(tree, Call) else self.tree): fmpq(1)}

    def _product(self, parts: list[Combination], factors: tuple[Tree, ...]) -> Combination:
        """The constants pass into the first sum. Multiplying further sums out would swell."""
        found: Combination = {ONE: fmpq(1)}
        for part, factor in zip(parts, factors):
            if len(part) > 1 and (self.keeps_sums or len(found) > 1):
                part = {self.tree(factor): fmpq(1)}
            pairs = ((a, b) for a in found.items() for b in part.items())
            found = _total([{building.multiply(m, n): c * d} for (m, c), (n, d) in pairs])
        return found

    def _unshifted(self, function: str, argument: Combination) -> Combination | None:
        """By the addition theorems, after which all terms of one rate can be joined."""
        shift = acb(argument.get(ONE, 0))
        if not 0 < abs(shift) < _LARGEST_SHIFT:
            return None
        self.has_shifts = True
        if not self.takes_shifts_out:
            return None
        rest = self._sum({part: c for part, c in argument.items() if part is not ONE}, True)
        if function == "exp":
            return {call("exp", rest): shift.exp()}
        sin, cos = shift.sin_cos()
        if function == "sin":
            return {call("cos", rest): sin, call("sin", rest): cos}
        return {call("cos", rest): cos, call("sin", rest): -sin}

    def constant(self, value: Ball, digits: int) -> Tree:
        if isinstance(value, fmpq):
            return self._rational(value, digits)
        if not value.is_finite() or not (
            value.is_zero() or value.rel_accuracy_bits() > digits * 10 // 3 + 8
        ):
            self.vague.append(value)
        imaginary = building.multiply(self._real(value.imag, digits), IMAGINARY_UNIT)
        return building.add(self._real(value.real, digits), imaginary)

    def _rational(self, value: fmpq, digits: int) -> Tree:
        size = abs(value)
        exact = decimal(size) if size.height_bits() < 4 * digits + 16 else "/"
        if "/" not in exact and len(exact.replace(".", "").lstrip("0")) <= digits:
            return _signed(value > 0, exact) if size.q > 1 else Number(value)
        places = digits + 3 - int((size.p.bit_length() - size.q.bit_length()) * log10(2))
        whole = (size * fmpq(10) ** places).floor()
        return _signed(value > 0, significant(whole, -places, digits))

    def _real(self, ball: arb, digits: int) -> Tree:
        if ball.contains(0):
            self.has_doubts |= not ball.is_zero()
            return ZERO
        middle, radius, exponent = ball.mid_rad_10exp(ctx.prec // 3)
        low, centre, high = (
            significant(abs(middle + side * radius), int(exponent), digits) for side in (-1, 0, 1)
        )
        self.has_doubts |= low != high
        return _signed(ball > 0, centre)


def _signed(is_positive: bool, size: str) -> Tree:
    return building.scaled(fmpq(1 if is_positive else -1), [Word(size)])


def _total(parts: list[Combination]) -> Combination:
    found: Combination = {}
    for part in parts:
        for tree, c in part.items():
            found[tree] = found[tree] + c if tree in found else c
    return found
