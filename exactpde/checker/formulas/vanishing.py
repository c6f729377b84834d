"""The zero test for forms that are multiplied out. False does not show that one is not zero."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import reduce

from gmpy2 import is_prime, mpq, remove

from exactpde.checker.formulas.forms import (
    HALF,
    ZERO,
    Atom,
    Form,
    Monomial,
    half_turns,
    term,
    total,
)
from exactpde.checker.formulas.products import power, times
from exactpde.checker.formulas.roots import remainder

_RELATED = ("base", "root")
_PRIMES = [p for p in range(2, 50) if is_prime(p)]  # the orders of roots of unity that are known


def _grouped(form: Form, key: Callable[[Monomial], tuple[Hashable, Monomial]]) -> list[Form]:
    """`key` takes a common factor off a monomial. The form is zero if each group is."""
    groups: dict[Hashable, dict[Monomial, mpq]] = {}
    for monomial, c in form.terms.items():
        label, rest = key(monomial)
        groups.setdefault(label, {})[rest] = c
    return [Form(group) for group in groups.values()]


def vanishes(form: Form, variables: frozenset[str]) -> bool:
    """Clear the bases and roots in turn. Atoms that are in no relation keep their terms apart."""
    bases = [a for a in form.atoms() if a.kind in _RELATED]
    related, pending = set(bases), list(bases)
    while pending:
        new = {a for inside in pending.pop().arguments for a in inside.atoms()} - related
        related |= new
        pending += [a for a in new if a.kind in _RELATED]

    def by_free_atoms(monomial: Monomial) -> tuple[Hashable, Monomial]:
        free = tuple(f for f in monomial if f[0] not in related and f[0].kind != "number")
        return free, tuple(f for f in monomial if f not in free)

    groups = _grouped(form, by_free_atoms)
    if not bases:
        return not any(map(_with_roots_of_unity_reduced, groups))
    if len(groups) == 1:
        # No constant has a variable inside it, so none of the other bases holds this one.
        last = max(bases, key=lambda a: (not variables.isdisjoint(a.names), a))
        groups = (remainder if last.kind == "root" else _cleared)(groups[0], last)
    return all(vanishes(group, variables) for group in groups)


def _cleared(form: Form, base: Atom) -> list[Form]:
    """For each fractional power of a base, its coefficient times the base's divisors."""
    groups: dict[mpq, dict[int, dict[Monomial, mpq]]] = {}
    for monomial, c in form.terms.items():
        whole, fraction = divmod(dict(monomial).get(base, 0), 1)
        rest = tuple(factor for factor in monomial if factor[0] != base)
        groups.setdefault(fraction, {}).setdefault(int(whole), {})[rest] = c
    found = []
    for parts in groups.values():
        value, before = ZERO, max(parts)
        for n in sorted(parts, reverse=True):  # by Horner's rule, in which terms cancel early
            value, before = times(value, power(base.arguments[0], before - n)) + Form(parts[n]), n
        found.append(value)
    return found


def _with_roots_of_unity_reduced(form: Form) -> Form:
    """For a sum of numbers: use that the p-th roots of unity add up to zero, and Gauss's sums."""

    def turns(monomial: Monomial) -> mpq:
        return sum((e for a, e in monomial if a.label == -1), mpq(0))

    primes = [
        p
        for p in _PRIMES
        if any(turns(m).denominator % max(p, 4 * (p == 2)) == 0 for m in form.terms)
    ]

    def by_gauss(monomial: Monomial, c: mpq) -> Form:
        roots = [a for a, e in monomial if a.label in primes and e >= HALF]
        rest = term(c, [*monomial, *((a, -HALF) for a in roots)])
        return reduce(times, (_square_root(int(a.label)) for a in roots), rest)

    def without_last_root(monomial: Monomial, c: mpq, p: int) -> Form:
        share = turns(monomial) / 2
        other, count = remove(share.denominator, p)
        digits = share.numerator * pow(int(other), -1, p**count) % p**count
        if digits * p < (p - 1) * p**count:
            return Form({monomial: c})
        return times(term(-c, monomial), total(half_turns(mpq(2 * k, p)) for k in range(1, p)))

    form = total(by_gauss(monomial, c) for monomial, c in form.terms.items())
    for p in (p for p in primes if p > 2):
        form = total(without_last_root(monomial, c, p) for monomial, c in form.terms.items())
    return form


def _square_root(p: int) -> Form:
    if p == 2:
        return half_turns(mpq(1, 4)) + half_turns(mpq(-1, 4))
    return total(half_turns(mpq(2 * k * k, p) - HALF * (p % 4 == 3)) for k in range(p))
