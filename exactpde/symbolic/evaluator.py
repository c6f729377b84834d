"""The one walk that gives a tree a value, in any kind of number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from operator import add, mul
from typing import Any, Generic, TypeVar

from flint import fmpq, fmpq_mpoly

from exactpde.symbolic.building import expanded
from exactpde.symbolic.tree import (
    Call,
    Name,
    Number,
    Polynomial,
    Power,
    Product,
    Root,
    Sum,
    Tree,
)

T = TypeVar("T")


class Evaluator(ABC, Generic[T]):
    """A subclass supplies the arithmetic. Each distinct node is evaluated once."""

    def __init__(self) -> None:
        self.known: dict[Tree, T] = {}

    def __call__(self, tree: Tree) -> T:
        if (value := self.known.get(tree)) is None:
            value = self.known[tree] = self.evaluate(tree)
        return value

    def evaluate(self, tree: Tree) -> T:
        if type(tree) is Name:
            return self.name(tree.name)
        if type(tree) is Number:
            return self.number(tree.value)
        if type(tree) is Product:
            return self.product([self(factor) for factor in tree.factors])
        if type(tree) is Sum:
            return self.sum([self(term) for term in tree.terms])
        if type(tree) is Power:
            return self.power(self(tree.base), tree.exponent)
        if type(tree) is Call:
            return self.call(tree)
        if type(tree) is Root:
            return self.root(tree)
        if type(tree) is Polynomial:
            return self.polynomial(tree.terms.polynomial)
        return self.other(tree)

    @abstractmethod
    def number(self, value: fmpq) -> T: ...

    @abstractmethod
    def name(self, name: str) -> T: ...

    @abstractmethod
    def power(self, base: T, exponent: Tree) -> T: ...

    @abstractmethod
    def call(self, tree: Call) -> T: ...

    @abstractmethod
    def root(self, tree: Root) -> T: ...

    def sum(self, terms: Sequence[Any]) -> T:
        total: T = reduce(add, terms)
        return total

    def product(self, factors: Sequence[Any]) -> T:
        total: T = reduce(mul, factors)
        return total

    def polynomial(self, value: fmpq_mpoly) -> T:
        return self(expanded(value))

    def other(self, tree: Tree) -> T:
        """Derivatives, values and integrals, which only a problem as typed holds."""
        raise TypeError(f"a {type(tree).__name__} has no value here")
