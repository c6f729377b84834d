"""Small trees as quotients of rational polynomials, whose generators are the other subtrees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.errors import LimitError
from exactpde.symbolic import building
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.tree import HALF, Call, Name, Power, Root, Tree, names_in, rational

_MOST_ATOMS = 48
_MOST_TERMS = 2000  # a power that could have more is an atom


class Quotient(NamedTuple):
    above: fmpq_mpoly
    below: fmpq_mpoly


class Atoms(Evaluator[Quotient]):
    """An atom is a name, a call or a power that is not whole. The variables come first."""

    def __init__(self, variables: Sequence[str]) -> None:
        super().__init__()
        self.variables, self.calculus = set(variables), Calculus()
        self.ring = fmpq_mpoly_ctx.get(tuple(f"g{k}" for k in range(_MOST_ATOMS)), "lex")
        self.one = self.ring.constant(1)
        self.trees: list[Tree] = [Name(name) for name in variables]

    def of(self, tree: Tree) -> Quotient:
        """In lowest terms."""
        above, below = self(self.calculus.tidy(tree))
        common = above.gcd(below) * below.leading_coefficient()
        return Quotient(above / common, below / common)

    def tree(self, polynomial: fmpq_mpoly) -> Tree:
        terms = (
            building.multiply(
                building.scaled(c, ()),
                *(building.power(atom, int(e)) for atom, e in zip(self.trees, exponents)),
            )
            for exponents, c in polynomial.terms()
        )
        return building.add(*terms)

    def used(self, polynomial: fmpq_mpoly) -> Iterator[int]:
        return (k for k, degree in enumerate(polynomial.degrees()) if degree > 0)

    def varies(self, polynomial: fmpq_mpoly) -> bool:
        return bool(self.variables & names_in(*(self.trees[k] for k in self.used(polynomial))))

    def factors(self, polynomial: fmpq_mpoly) -> list[tuple[fmpq_mpoly, int]]:
        """The irreducible factors that hold a variable, with their multiplicities."""
        return [(part, times) for part, times in polynomial.factor()[1] if self.varies(part)]

    def signed(self, value: Quotient) -> fmpq_mpoly:
        """A polynomial without repeated factors, which has the same sign away from the zeros."""
        content, parts = (value.above * value.below).factor()
        odd = (part for part, times in parts if times % 2)
        return reduce(fmpq_mpoly.__mul__, odd, self.one * content)

    def square(self, index: int) -> fmpq_mpoly | None:
        """The square of an atom that is a root or a modulus, if that is a polynomial."""
        match self.trees[index]:
            case Power(base, exponent) if exponent is HALF:
                above, below = self.of(base)
            case Call("abs", (argument,)):
                above, below = self.of(argument**2)
            case _:
                return None
        return above if below.is_one() else None

    def is_zero(self, polynomial: fmpq_mpoly) -> bool:
        """Whether it vanishes, given what the squares of roots are."""
        for index in sorted(self.used(polynomial), reverse=True):
            if (square := self.square(index)) is not None:
                root, terms, polynomial = self.ring.gen(index), polynomial.terms(), self.one * 0
                for exponents, c in terms:
                    pairs = int(exponents[index]) // 2
                    rest = self.ring.term(c, exponents) / root ** (2 * pairs)
                    polynomial += rest * square**pairs
        return polynomial.is_zero()

    def atom(self, tree: Tree) -> Quotient:
        if tree not in self.trees:
            if len(self.trees) >= _MOST_ATOMS:
                raise LimitError(
                    f"a domain and its surfaces may hold {_MOST_ATOMS} names and functions"
                )
            self.trees.append(tree)
        return Quotient(self.ring.gen(self.trees.index(tree)), self.one)

    def evaluate(self, tree: Tree) -> Quotient:
        if not isinstance(tree, Power):
            return super().evaluate(tree)
        exponent = rational(tree.exponent)
        if exponent is None or exponent.q > 2:
            return self.atom(tree)
        base = self(tree.base) if exponent.q == 1 else self.atom(tree.base**HALF)
        times = abs(int(exponent.p))
        if (times + 1) ** min(
            len(base.above) + len(base.below) - 2, 20
        ) > _MOST_TERMS and times > 2:
            return self.atom(tree)
        if exponent < 0 and base.above.is_zero():
            raise ZeroDivisionError("division by zero")
        above, below = base if exponent > 0 else base[::-1]
        return Quotient(above**times, below**times)

    def number(self, value: fmpq) -> Quotient:
        return Quotient(self.one * value, self.one)

    def name(self, name: str) -> Quotient:
        return self.atom(Name(name))

    def power(self, base: Quotient, exponent: Tree) -> Quotient:
        raise TypeError("a power is evaluated whole")

    def call(self, tree: Call) -> Quotient:
        return self.atom(tree)

    def root(self, tree: Root) -> Quotient:
        return self.atom(tree)

    def other(self, tree: Tree) -> Quotient:
        return self.atom(tree)

    def sum(self, terms: Sequence[Quotient]) -> Quotient:
        above, below = terms[0]
        for top, bottom in terms[1:]:
            common = below.gcd(bottom)
            above, below = above * (bottom / common) + top * (below / common), below * bottom
            below /= common
        return Quotient(above, below)

    def product(self, factors: Sequence[Quotient]) -> Quotient:
        above, below = (reduce(fmpq_mpoly.__mul__, parts) for parts in zip(*factors))
        return Quotient(above, below)
