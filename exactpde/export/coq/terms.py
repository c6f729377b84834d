"""Real formulas, in the shape of the type `term` in library/terms.v.

Equal terms are one object. `raw` builds a term as it is; the operators drop zeros and ones, and
arrange signs and quotients so that the term prints well.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

from exactpde.errors import UndecidedError

_LONGEST_SUM = 40  # longer ones are bracketed, to keep the recursion shallow
_MOST_BITS = 10_000
_HIGHEST_POWER = 2000  # Coq counts an exponent in unary


class NotCoveredError(UndecidedError):
    """The export has no statement or no proof for a true certificate."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the export to Coq does not cover {what}")


class Term:
    """A kind is a constructor of `term`, or Named: `parts[0]`, printed as a call of `parts[1:]`."""

    __slots__ = ("__weakref__", "kind", "label", "leaves", "parts", "size")
    kind: str
    label: Any  # an integer, an index, or the name of a function
    parts: tuple[Term, ...]
    leaves: frozenset[Term]  # the parameters and free variables in it
    size: int  # as a tree

    @property
    def has_variable(self) -> bool:
        return any(leaf.kind == "Var" for leaf in self.leaves)

    def is_call(self, *functions: str) -> bool:
        return self.kind == "Call" and self.label in functions

    def __neg__(self) -> Term:
        if self is ZERO:
            return self
        if self.kind == "Mul":
            return raw("Mul", -self.parts[0], self.parts[1])
        return self.parts[0] if self.kind == "Neg" else raw("Neg", self)

    def __add__(self, other: Term) -> Term:
        if ZERO in (self, other):
            return other if self is ZERO else self
        return raw("Add", self, raw("Neg", -other) if other.is_negated else other)

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Term) -> Term:
        if ZERO in (self, other):
            return ZERO
        if other.kind == "Neg":
            return -(self * other.parts[0])
        if other.kind == "Mul":
            return self * other.parts[0] * other.parts[1]
        if other is ONE:
            return self
        if self in (ONE, -ONE) and not other.is_call("Inv"):
            return other if self is ONE else -other
        return raw("Mul", self, other)

    def __truediv__(self, other: Term) -> Term:
        return self if other is ONE else self * call("Inv", other)

    def __pow__(self, n: int) -> Term:
        if abs(n) > _HIGHEST_POWER:
            raise NotCoveredError(f"powers above {_HIGHEST_POWER}")
        if n < 0:
            return ONE / self**-n
        if n == 0:
            return ONE
        return self if n == 1 or self in (ZERO, ONE) else raw("Pow", self, label=n)

    @property
    def is_negated(self) -> bool:
        return self.kind == "Neg" or (self.kind == "Mul" and self.parts[0].is_negated)


_TERMS: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()


def raw(kind: str, *parts: Term, label: Any = None) -> Term:
    key = kind, label, parts
    term = _TERMS.get(key)
    if term is None:
        term = _TERMS[key] = Term()
        term.kind, term.label, term.parts = key
        term.size = 1 + sum(part.size for part in (parts[:1] if kind == "Named" else parts))
        term.leaves = frozenset([term] if kind in ("Par", "Var") else ()).union(
            *(part.leaves for part in parts)
        )
        if kind == "Diff":
            term.leaves |= {variable(label)}
        elif kind == "At":
            term.leaves = parts[0].leaves - {variable(label)} | parts[1].leaves
    return term


def integer(n: int) -> Term:
    if n.bit_length() > _MOST_BITS:
        raise NotCoveredError(f"numbers of more than {_MOST_BITS:,} bits")
    return raw("Int", label=n)


ZERO, ONE, TWO, PI = integer(0), integer(1), integer(2), raw("Pi")


def number(value: Fraction | int) -> Term:
    size = integer(abs(value.numerator)) / integer(value.denominator)
    return -size if value < 0 else size


def variable(index: int) -> Term:
    return raw("Var", label=index)


def parameter(index: int) -> Term:
    return raw("Par", label=index)


def call(function: str, argument: Term) -> Term:
    return raw("Call", argument, label=function)


def named(name: str, meaning: Term, *arguments: Term) -> Term:
    """`name arguments` in Coq must unfold to `meaning`."""
    return raw("Named", meaning, *arguments, label=name)


def difference(a: Term, b: Term) -> Term:
    return raw("Add", a, raw("Neg", b))


def quotient(a: Term, b: Term) -> Term:
    return raw("Mul", a, call("Inv", b))


def total(terms: Iterable[Term]) -> Term:
    found = [term for term in terms if term is not ZERO]
    if len(found) > _LONGEST_SUM:
        return total(total(found[k : k + _LONGEST_SUM]) for k in range(0, len(found), _LONGEST_SUM))
    return reduce(Term.__add__, found, ZERO)


def product(terms: Iterable[Term]) -> Term:
    return reduce(Term.__mul__, terms, ONE)


def subterms(*terms: Term) -> Iterator[Term]:
    """Each one once, after its parts."""
    seen: set[Term] = set()

    def visit(term: Term) -> Iterator[Term]:
        if term not in seen:
            seen.add(term)
            for part in term.parts:
                yield from visit(part)
            yield term

    for term in terms:
        yield from visit(term)


def fold(term: Term, step: Callable[[Term, list[Any]], Any]) -> Any:
    """Combine the results for the parts of each subterm, from the leaves up."""
    results: dict[Term, Any] = {}
    for each in subterms(term):
        results[each] = step(each, [results[part] for part in each.parts])
    return results[term]


def replaced(term: Term, values: Mapping[Term, Term]) -> Term:
    """For terms without Diff and At."""
    result: Term = fold(term, lambda t, parts: values.get(t) or raw(t.kind, *parts, label=t.label))
    return result
