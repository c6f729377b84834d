"""Forms that are multiplied out.

A sum that is divided by, or that has a fractional power, becomes an atom of the kind `base`. Its
exponent stays below 1, because whole powers of it are multiplied out too. An atom of the kind
`rate` holds a monomial m, and its power q stands for exp(q*m), whatever m is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from gmpy2 import lcm, mpq, mpz

from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.forms import (
    ONE,
    Atom,
    Exponent,
    Form,
    Monomial,
    Term,
    add_terms,
    atom,
    joined,
    number,
    rational_power,
    term,
    total,
)


def product(coefficient: mpq, factors: Iterable[tuple[Atom, Exponent]]) -> Form:
    """Multiply powers of atoms, with the whole powers of bases written out."""
    return _written_out(term(coefficient, factors).terms.items())


def _written_out(terms: Iterable[Term]) -> Form:
    """The sum of some terms. Those with the same whole power of a base take it together."""
    plain: list[Term] = []
    groups: dict[tuple[Atom, int], list[Term]] = {}
    for monomial, c in terms:
        for a, e in monomial:
            if a.kind == "base" and (e >= 1 or (e < 0 and len(a.arguments[0].terms) == 1)):
                whole = int(e // 1)
                spend(4 + 4 * len(monomial))
                groups.setdefault((a, whole), []).append(joined(c, [*monomial, (a, -whole)]))
                break
        else:
            plain.append((monomial, c))
    found: dict[Monomial, mpq] = {}
    add_terms(found, plain)
    others = (times(_written_out(own), power(a.arguments[0], n)) for (a, n), own in groups.items())
    return total([Form(found), *others])


def times(left: Form, right: Form) -> Form:
    for first, second in ((left, right), (right, left)):
        if (factor := first.rational()) is not None:
            return second.scaled(factor)
    return sum_of_products([(left, right)])


def sum_of_products(pairs: Sequence[tuple[Form, Form]]) -> Form:
    """Products with the same exponents are added up before their atoms are multiplied."""
    sides = [left for left, _ in pairs], [right for _, right in pairs]
    digit, code_bits = _digits(sides[0] + sides[1])
    (lefts, left_scale, left_bits), (rights, right_scale, right_bits) = map(_whole, sides)
    steps, scale, bits = 1 + code_bits // 256, left_scale * right_scale, max(left_bits, right_bits)
    spend(steps * sum((len(p.terms) + 1) * (len(q.terms) + 1) for p, q in pairs), bits)

    def coded(form: Form, factors: dict[int, int]) -> list[tuple[int, Monomial, int]]:
        terms = form.terms.items()
        return [(sum(map(digit, m)), m, c.numerator * factors[c.denominator]) for m, c in terms]

    sums: dict[int, int] = {}
    factors: dict[int, Monomial] = {}
    for left, right in ((coded(p, lefts), coded(q, rights)) for p, q in pairs):
        for j, m, c in left:
            for k, n, d in right:
                if (code := j + k) in sums:
                    sums[code] += c * d
                else:
                    if len(sums) > 1000:  # many are paid for before they fill the memory
                        spend(4 + len(m) + len(n), bits)
                    sums[code], factors[code] = c * d, m + n
    kept = [(c, factors[code]) for code, c in sums.items() if c]
    spend(sum(8 + 4 * len(both) for _, both in kept))
    return _written_out(joined(mpq(c, scale), both) for c, both in kept)


def _whole(forms: Sequence[Form]) -> tuple[dict[int, int], int, int]:
    """Over a common denominator, no product or sum needs a gcd.

    This gives its quotient by each denominator, itself, and a bound on the numerators' bits.
    """
    coefficients = [c for form in forms for c in form.terms.values()]
    denominators = {c.denominator for c in coefficients}
    scale = _common_multiple(denominators)
    bits = scale.bit_length() + max([0, *(c.numerator.bit_length() for c in coefficients)])
    spend(len(denominators), bits)
    return {d: scale // d for d in denominators}, scale, bits


def _common_multiple(denominators: Iterable[int]) -> int:
    found = mpz(1)
    for denominator in denominators:
        found = lcm(found, denominator)
        if found.bit_length() > 1000:
            spend(4, found.bit_length())
    return found


def _digits(forms: Iterable[Form]) -> tuple[Callable[[tuple[Atom, Exponent]], int], int]:
    """Code each power in these forms as one signed digit, at its atom's place; and count the bits.

    A digit has room for the sum of two exponents, so the sum of the codes of two monomials
    determines their product.
    """
    powers = {factor for form in forms for monomial in form.terms for factor in monomial}
    scale = int(_common_multiple({e.denominator for _, e in powers}))
    width = int(max((abs(e) for _, e in powers), default=0) * scale).bit_length() + 2
    shifts = {a: k * width for k, a in enumerate({a for a, _ in powers})}
    spend(len(powers) * (1 + (bits := len(shifts) * width) // 256))
    return {(a, e): int(e * scale) << shifts[a] for a, e in powers}.__getitem__, bits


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
