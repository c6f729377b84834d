"""A form is a sum of rational multiples of products of powers of atoms.

An atom is a name, a function of some forms, or a bracket around one. The operators here never
multiply a sum out: they put it in a bracket. So a derivative stays as small as its graph, and two
ways of writing it cancel term by term. A power that is not whole has its principal value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from itertools import chain, filterfalse
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import is_square, isqrt, mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import within

Exponent: TypeAlias = Any  # an int if it is whole, and otherwise an mpq
Monomial: TypeAlias = "tuple[tuple[Atom, Exponent], ...]"  # sorted, with no exponent zero
Term: TypeAlias = "tuple[Monomial, mpq]"
HALF, _NOUGHT = mpq(1, 2), mpq(0)
SHARE = "τ"  # begins the names that run from 0 to 1 along the path of an integral
PAST_START = "+"  # ends those of them that are never 0
_ATOMS: ContextVar[dict[Any, Atom]] = ContextVar("atoms")
POWERS: ContextVar[dict[tuple[Form, int], Form]] = ContextVar("powers")  # those multiplied out


class Atom(int):
    """Its number is higher than that of any atom inside it."""

    kind: str  # name, bracket, number, a function, integral, root, jet, or one of `expansion`'s
    arguments: tuple[Form, ...]
    # The name; the rational number whose fractional powers this stands for; an integral's variable
    # and integrand; a root's box; or a jet's unknown and order.
    label: Any
    names: frozenset[str]  # the variables and parameters that it depends on


@contextmanager
def fresh_atoms() -> Iterator[None]:
    """Atoms are numbered for each check, so that no verdict depends on an earlier one."""
    atoms, powers = _ATOMS.set({}), POWERS.set({})
    try:
        yield
    finally:
        _ATOMS.reset(atoms)
        POWERS.reset(powers)


def atom(kind: str, *arguments: Form, label: Any = None) -> Atom:
    known = _ATOMS.get()
    if (found := known.get((kind, label, arguments))) is None:
        found = known[kind, label, arguments] = Atom(len(known) + 1)
        found.kind, found.arguments, found.label = kind, arguments, label
        own = {label} - {"pi"} if kind == "name" else set()
        own |= label[1].names() - {label[0]} if kind == "integral" else set()
        own |= {jet_name(*label)} if kind == "jet" else set()
        found.names = frozenset(own).union(*(argument.names() for argument in arguments))
    return found


def atoms_so_far() -> list[Atom]:
    spend(len(_ATOMS.get()))
    return list(_ATOMS.get().values())


class Form:
    __slots__ = ("_hash", "bracketed", "terms")

    def __init__(self, terms: dict[Monomial, mpq]) -> None:
        self.terms, self._hash = terms, 0  # no coefficient is zero
        self.bracketed: tuple[mpq, Monomial] | None = None  # a sum as one term, once it is known

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def atoms(self) -> set[Atom]:
        return {a for monomial in self.terms for a, _ in monomial}

    def names(self) -> frozenset[str]:
        return frozenset().union(*[a.names for a in self.atoms()])

    def rational(self) -> mpq | None:
        return None if any(self.terms) else self.terms.get((), _NOUGHT)

    def leading(self) -> mpq:
        """The coefficient by which multiples of one form are brought to a common scale."""
        return self.terms[max(self.terms)]

    def scaled(self, factor: mpq) -> Form:
        if factor == 1 or not self.terms:
            return self
        if not factor:
            return ZERO
        spend(2 * len(self.terms), _bits(factor))
        return Form({m: checked(c * factor) for m, c in self.terms.items()})

    def __add__(self, other: Form | int) -> Form:
        return total([self, _form(other)]) if other else self

    def __neg__(self) -> Form:
        spend(len(self.terms))
        return Form({m: checked(-c) for m, c in self.terms.items()})

    def __sub__(self, other: Form | int) -> Form:
        other = _form(other)
        return total([self, -other]) if other.terms else self

    def __rsub__(self, other: int) -> Form:
        return -self + other

    def __mul__(self, other: Form | int) -> Form:
        other = _form(other)
        if (factor := self.rational()) is not None:
            return other.scaled(factor)
        if (factor := other.rational()) is not None:
            return self.scaled(factor)
        (c, m), (d, n) = _single(self), _single(other)
        return _opened(term(c * d, m + n))

    def __truediv__(self, other: Form | int) -> Form:
        return self * _form(other) ** -1

    def __pow__(self, exponent: Exponent) -> Form:
        """The caller must know that the base is not zero, unless the exponent is positive."""
        if not self and exponent < 0:
            raise ZeroDivisionError
        if not (self and exponent):
            return ZERO if exponent else ONE
        c, monomial = _single(self)
        if exponent == int(exponent):
            powers = [(a, e * exponent) for a, e in monomial]
            return _opened(term(rational_power(c, int(exponent)), powers))
        # Only a positive factor may leave a fractional power.
        size, count = abs(c), exponent
        if exponent.denominator == 2 and is_square(size.numerator * size.denominator):
            size, count = mpq(isqrt(size.numerator), isqrt(size.denominator)), 2 * exponent
        rest, powers = self.scaled(1 / abs(c)), [(atom("number", label=size), count)]
        if not monomial:
            return term(mpq(1), powers + [(atom("number", label=mpq(-1)), exponent)] * (c < 0))
        is_atom = c > 0 and len(monomial) == 1 and monomial[0][1] == 1
        return term(
            mpq(1), [*powers, (monomial[0][0] if is_atom else atom("bracket", rest), exponent)]
        )

    __radd__, __rmul__ = __add__, __mul__


def _bits(value: mpq) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length())


def checked(value: mpq) -> mpq:
    if (bits := value.numerator.bit_length() + value.denominator.bit_length()) > 1000:
        within("digits", bits // 8, "a number")
        spend(4, bits)
    return value


def rational_power(value: mpq, exponent: int) -> mpq:
    if abs(value) == 1:
        return value if exponent % 2 else mpq(1)
    within("digits", _bits(value) * abs(exponent) // 8, "a power")
    return checked(value**exponent)


def number(value: mpq | int) -> Form:
    return Form({(): mpq(value)} if value else {})


def _form(value: Form | int) -> Form:
    return value if isinstance(value, Form) else number(value)


def of(a: Atom, exponent: Exponent = 1) -> Form:
    return term(mpq(1), [(a, exponent)])


def name(text: str) -> Form:
    return of(atom("name", label=text))


def jet(unknown: str, order: int, variable: Form) -> Form:
    """A derivative of an arbitrary function. A form can be differentiated by its `jet_name`."""
    return of(atom("jet", variable, label=(unknown, order)))


def jet_name(unknown: str, order: int) -> str:
    return f"{unknown}#{order}"


def half_turns(count: Exponent) -> Form:
    """exp(i*pi*count), which is the principal power of -1."""
    return of(atom("number", label=mpq(-1)), count)


def term(coefficient: mpq, factors: Iterable[tuple[Atom, Exponent]]) -> Form:
    monomial, c = joined(coefficient, factors := list(factors))
    spend(4 + 4 * len(factors))
    return Form({monomial: c})


def joined(coefficient: mpq, factors: Iterable[tuple[Atom, Exponent]]) -> Term:
    """Multiply powers of atoms. The whole part of a number's power joins the coefficient.

    The caller pays for it.
    """
    powers: dict[Atom, Exponent] = {}
    for a, e in factors:
        powers[a] = powers[a] + e if a in powers else e
    monomial = []
    for a in sorted(powers):
        e = powers[a]
        if a.kind == "number":
            coefficient = coefficient * rational_power(a.label, int(e // 1))
            e = 0 if a.label == 1 else e % 1
        if type(e) is not int:
            e = int(e) if checked(e).denominator == 1 else e
        if e:
            monomial.append((a, e))
    return tuple(monomial), checked(coefficient)


def multiplied(factors: Sequence[Form]) -> Form:
    """The product from left to right. Factors that share no atom need only be sorted."""
    if not all(factors) or sum(any(factor.terms) for factor in factors) < 2:
        return reduce(mul, factors)
    coefficient = mpq(1)
    powers: list[tuple[Atom, Exponent]] = []
    for c, monomial in map(_single, factors):
        coefficient = coefficient if c == 1 else checked(coefficient * c)
        powers += monomial
    if len(dict(powers)) < len(powers):
        return reduce(mul, factors)
    spend(4 + 4 * len(powers))
    return Form({tuple(sorted(powers)): coefficient})


def distributed(form: Form, factor: Form) -> Form:
    """Each term of a form times a factor, which is not multiplied out."""
    if form.rational() is not None or factor.rational() is not None:
        return form * factor
    d, n = _single(factor)
    if () in form.terms or not form.atoms().isdisjoint(dict(n)):
        return total(Form({m: c}) * factor for m, c in form.terms.items())
    spend(sum(map(len, form.terms)) + (4 + len(n)) * len(form.terms), _bits(d))
    return Form({tuple(sorted(m + n)): c for m, c in form.scaled(d).terms.items()})


def total(parts: Iterable[Form]) -> Form:
    kept = [part for part in parts if part.terms]
    if len(kept) < 2:
        return kept[0] if kept else ZERO
    first, *others = kept
    terms = dict(first.terms)
    spend(len(terms))
    for part in others:
        spend(2 * len(part.terms))
        add_terms(terms, part.terms.items())
    return Form(terms)


def add_terms(terms: dict[Monomial, mpq], more: Iterable[Term]) -> None:
    for monomial, c in more:
        if (before := terms.get(monomial)) is None:
            terms[monomial] = c
        elif after := before + c:
            terms[monomial] = checked(after)
        else:
            del terms[monomial]


def collected(form: Form, test: Callable[[Atom, Exponent], bool]) -> dict[Monomial, Form]:
    """For each product of the factors that pass a test, the form that it is multiplied by."""
    spend(2 * len(form.terms))
    passing = {factor for factor in set(chain.from_iterable(form.terms)) if test(*factor)}
    if not passing:
        return {(): form}
    groups: dict[Monomial, dict[Monomial, mpq]] = {}
    passes = passing.__contains__
    for m, c in form.terms.items():
        groups.setdefault(tuple(filter(passes, m)), {})[tuple(filterfalse(passes, m))] = c
    return {passed: Form(terms) for passed, terms in groups.items()}


def parted(monomial: Monomial, test: Callable[[Atom, Exponent], bool]) -> tuple[Monomial, Monomial]:
    """The factors that pass a test, and the others."""
    passed: list[tuple[Atom, Exponent]] = []
    others: list[tuple[Atom, Exponent]] = []
    for factor in monomial:
        (passed if test(*factor) else others).append(factor)
    return tuple(passed), tuple(others)


def _single(form: Form) -> tuple[mpq, Monomial]:
    """Write a form that is not zero as one term."""
    if len(form.terms) == 1:
        ((monomial, c),) = form.terms.items()
        return c, monomial
    if form.bracketed is None:
        c = form.leading()
        form.bracketed = c, ((atom("bracket", form.scaled(1 / c)), 1),)
    return form.bracketed


def _opened(single: Form) -> Form:
    """A bracket that stands alone is dropped."""
    ((monomial, c),) = single.terms.items()
    if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0].kind == "bracket":
        return monomial[0][0].arguments[0].scaled(c)
    return single


ZERO, ONE = number(0), number(1)
