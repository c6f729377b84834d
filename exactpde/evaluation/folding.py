"""A tree as a polynomial in atoms, with all that is constant folded into its coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import TypeAlias

from flint import acb, fmpq

from exactpde.algebra.field import enclose
from exactpde.algebra.field.expr import plain_value
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.evaluation.function import Tree
from exactpde.evaluation.inputs import Number

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # atoms by index, and their powers
Folded: TypeAlias = dict[Monomial, Number]
_ONE = fmpq(1)


class Folder:
    """Works at the precision in force. With a value for every name, there are no atoms."""

    def __init__(self, values: Mapping[str, Number]) -> None:
        self.values = {"i": acb(0, 1), "pi": acb.pi(), **values}
        self.known: dict[int, Folded] = {}  # the printer shares its powers between terms

    def atom(self, function: str, argument: Folded | str, exponent: fmpq = _ONE) -> Folded:
        raise KeyError(argument)

    def __call__(self, tree: Tree) -> Folded:
        if tree[0] in ("term", "sum"):
            return self._term(*tree[1:]) if tree[0] == "term" else self._sum(tree[1])
        if id(tree) not in self.known:
            self.known[id(tree)] = getattr(self, f"_{tree[0]}")(*tree[1:])
        return self.known[id(tree)]

    def number(self, tree: Tree) -> Number:
        return self(tree)[()]

    def _name(self, name: str) -> Folded:
        return {(): self.values[name]} if name in self.values else self.atom("name", name)

    def _root(self, tower: Tower, generator: Generator) -> Folded:
        inputs = {g: acb(self.values[g.name]) for g in generator.inputs}
        return {(): enclose.Evaluator(tower, inputs)(plain_value(tower, generator))}

    def _call(self, function: str, argument: Tree) -> Folded:
        inner = self(argument)
        if list(inner) == [()]:
            return {(): getattr(acb(inner[()]), function)()}
        return self.atom(function, inner)

    def _power(self, base: Tree, exponent: fmpq) -> Folded:
        return self._raised(self(base), exponent)

    def _raised(self, base: Folded, exponent: fmpq) -> Folded:
        (monomial, c), times = next(iter(base.items())), int(exponent.p)
        if len(base) > 1 or (monomial and (exponent.q > 1 or times < 0)):
            return self.atom("power", base, exponent)
        if exponent.q > 1:
            c = acb(c).root(int(exponent.q))
        c = c ** abs(times) if isinstance(c, fmpq) else enclose.power(c, abs(times))
        return {tuple((atom, n * times) for atom, n in monomial): c if times > 0 else 1 / c}

    def _term(self, coefficient: fmpq, above: Sequence[Tree], below: Sequence[Tree]) -> Folded:
        factors = [*map(self, above), *(self._raised(self(tree), -_ONE) for tree in below)]
        return reduce(product, factors, {(): coefficient})

    def _sum(self, terms: Sequence[Tree]) -> Folded:
        result: Folded = {}
        for term in terms:
            for monomial, c in self(term).items():
                add_term(result, monomial, c)
        return result


def product(first: Folded, second: Folded) -> Folded:
    found: Folded = {}
    for left, a in first.items():
        for right, b in second.items():
            add_term(found, _merged(left, right), a * b)
    return found


def add_term(polynomial: Folded, monomial: Monomial, c: Number) -> None:
    polynomial[monomial] = polynomial[monomial] + c if monomial in polynomial else c


def _merged(left: Monomial, right: Monomial) -> Monomial:
    if not (left and right):
        return left or right
    powers = dict(left)
    for atom, n in right:
        powers[atom] = powers.get(atom, 0) + n
    return tuple(sorted(powers.items()))
