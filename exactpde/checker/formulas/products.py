"""Forms that are multiplied out.

A sum that is divided by, or that has a fractional power, becomes an atom of the kind `base`. Its
exponent stays below 1, because whole powers of it are multiplied out too. An atom of the kind
`rate` holds a monomial m, and its power q stands for exp(q*m), whatever m is.
"""

from __future__ import annotations

from collections.abc import Iterable

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.forms import (
    ONE,
    Atom,
    Exponent,
    Form,
    atom,
    number,
    rational_power,
    term,
    total,
)


def product(coefficient: mpq, factors: Iterable[tuple[Atom, Exponent]]) -> Form:
    """Multiply powers of atoms, with the whole powers of bases written out."""
    ((monomial, c),) = (found := term(coefficient, factors)).terms.items()
    for a, e in monomial:
        if a.kind == "base" and (e >= 1 or (e < 0 and len(a.arguments[0].terms) == 1)):
            whole = int(e // 1)
            return times(product(c, [*monomial, (a, -whole)]), power(a.arguments[0], whole))
    return found


def times(left: Form, right: Form) -> Form:
    for first, second in ((left, right), (right, left)):
        if (factor := first.rational()) is not None:
            return second.scaled(factor)
    spend(len(left.terms) * len(right.terms))
    pairs = ((m, c, n, d) for m, c in left.terms.items() for n, d in right.terms.items())
    return total(product(c * d, m + n) for m, c, n, d in pairs)


def power(base: Form, exponent: int) -> Form:
    """The caller must know that the base is not zero, unless the exponent is positive."""
    if exponent in (0, 1):
        return base if exponent else ONE
    if len(base.terms) == 1:
        ((monomial, c),) = base.terms.items()
        return product(rational_power(c, exponent), [(a, e * exponent) for a, e in monomial])
    if exponent > 0:
        half = power(base, exponent // 2)
        return times(times(half, half), base if exponent % 2 else ONE)
    if not base:
        raise ZeroDivisionError
    if common := common_factors(base):
        rest = times(base, term(mpq(1), [(a, -e) for a, e in common]))
        return times(product(mpq(1), [(a, e * exponent) for a, e in common]), power(rest, exponent))
    inside = atom("base", base.scaled(1 / base.leading()))
    return times(power(number(base.leading()), exponent), term(mpq(1), [(inside, exponent)]))


def common_factors(form: Form) -> list[tuple[Atom, Exponent]]:
    """The lowest power of each atom but the numbers, where that is not 0."""
    rows = list(map(dict, form.terms))
    atoms = sorted(a for a in form.atoms() if a.kind != "number")
    spend(len(rows) * len(atoms))
    return [(a, e) for a in atoms if (e := min(row.get(a, 0) for row in rows))]
