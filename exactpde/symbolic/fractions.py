"""A small formula as one quotient of factored polynomials in its functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.symbolic import building
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.shortening import shortened, written_size
from exactpde.symbolic.tree import ZERO, Call, Number, Power, Product, Sum, Tree, call

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
_LARGEST, _MOST_GENERATORS, _HIGHEST_POWER = 400, 24, 12  # past these nothing is factored
_PAIRS = {"sin": ("cos", 1), "sinh": ("cosh", -1)}  # partner^2 + sign*function^2 = 1
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": ("", "cos"),
    "csc": ("", "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": ("", "cosh"),
    "csch": ("", "sinh"),
}


class _TooLargeError(Exception):
    """The formula has too many different parts."""


def simplified(tree: Tree) -> Tree:
    """The shortest form that is found. It is the tree's value wherever that has one."""
    short, quotient = shortened(tree), factored(tree, written_size)
    return quotient if quotient and 3 * written_size(quotient) < 2 * written_size(short) else short


def factored(tree: Tree, cost: Callable[[Tree], Any]) -> Tree | None:
    """The cheapest way to use sin^2 + cos^2 = 1 and its like. None if the tree is too large."""
    if written_size(tree) > _LARGEST:
        return None
    reader = _Fractions()
    try:
        fraction = reader(tree)
    except _TooLargeError:
        return None
    options = []
    for sides in product((0, 1), repeat=min(len(reader.pairs), 4)):
        top, bottom = (reader.reduced(part, sides) for part in fraction)
        if not top:
            return ZERO
        if bottom:
            common = top.gcd(bottom)
            options.append(building.divide(reader.tree(top / common), reader.tree(bottom / common)))
    return min(options, key=cost, default=None)


class _Fractions:
    """Trees as quotients of polynomials, in which each function or root is a generator."""

    def __init__(self) -> None:
        self.context = fmpq_mpoly_ctx.get(("g", _MOST_GENERATORS), "lex")
        self.generators: dict[Tree, int] = {}
        self.pairs: list[tuple[int, int, int]] = []  # a function, its partner and the sign

    def __call__(self, tree: Tree) -> Fraction:
        one = self.context.constant(1)
        match tree:
            case Number(value):
                return one * value, one
            case Sum(terms):
                return reduce(_added, map(self, terms))
            case Product(factors):
                return reduce(lambda a, b: (a[0] * b[0], a[1] * b[1]), map(self, factors))
            case Power(base, Number(n)) if n.q == 1 and abs(n) <= _HIGHEST_POWER:
                top, bottom = self(base)[:: 1 if n > 0 else -1]
                if (len(top) + len(bottom)) ** abs(int(n.p)) > 10**6:
                    raise _TooLargeError
                return top ** abs(int(n.p)), bottom ** abs(int(n.p))
            case Call(function, (a,)) if function in _QUOTIENTS:
                above, below = _QUOTIENTS[function]
                return self(call(above, a) / call(below, a) if above else 1 / call(below, a))
            case Call(function, (a,)):
                for name, (partner, sign) in _PAIRS.items():
                    if function in (name, partner) and tree not in self.generators:
                        self.pairs.append(
                            (self._index(call(name, a)), self._index(call(partner, a)), sign)
                        )
        return self.context.gen(self._index(tree)), one

    def _index(self, tree: Tree) -> int:
        if (index := self.generators.setdefault(tree, len(self.generators))) >= _MOST_GENERATORS:
            raise _TooLargeError
        return index

    def reduced(self, polynomial: fmpq_mpoly, sides: Sequence[int]) -> fmpq_mpoly:
        """Replace the square of one function of each pair by that of the other."""
        for (first, second, sign), side in zip(self.pairs, sides):
            a, b = self.context.gen(first), self.context.gen(second)
            index, square = (first, (1 - b * b) * sign) if side else (second, 1 - a * a * sign)
            found = polynomial * 0
            for monomial, c in zip(polynomial.monoms(), polynomial.coeffs()):
                rest = tuple(e % 2 if k == index else e for k, e in enumerate(monomial))
                found += self.context.from_dict({rest: c}) * square ** int(monomial[index] // 2)
            polynomial = found
        return polynomial

    def tree(self, polynomial: fmpq_mpoly) -> Tree:
        constant, factors = polynomial.factor()
        values = {self.context.names()[k]: t for t, k in self.generators.items()}
        powers = (building.power(tidy(building.expanded(f), values), n) for f, n in factors)
        return building.multiply(Number(fmpq(constant)), *powers)


def _added(first: Fraction, second: Fraction) -> Fraction:
    common = first[1].gcd(second[1])
    own, other = first[1] / common, second[1] / common
    return first[0] * other + second[0] * own, first[1] * other
