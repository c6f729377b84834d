"""Forms that are multiplied out.

A sum that is divided by, or that has a fractional power, becomes an atom of the kind `base`. Its
exponent stays below 1, because whole powers of it are multiplied out too. An atom of the kind
`rate` holds a monomial m, and its power q stands for exp(q*m), whatever m is.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from gmpy2 import lcm, mpq, mpz

from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.forms import (
    ONE,
    POWERS,
    Atom,
    Exponent,
    Form,
    Monomial,
    Term,
    add_terms,
    atom,
    checked,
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
    if len(left.terms) == len(right.terms) == 1:
        ((m, c),), ((n, d),) = left.terms.items(), right.terms.items()
        return product(c * d, m + n)
    return sum_of_products([(left, right)])


def sum_of_products(pairs: Sequence[tuple[Form, Form]]) -> Form:
    """Products with the same exponents are added up before their atoms are multiplied."""
    sides = [left for left, _ in pairs], [right for _, right in pairs]
    codes = _Codes(sides[0] + sides[1])
    (lefts, left_scale, left_bits), (rights, right_scale, right_bits) = map(_whole, sides)
    steps, scale, bits = 1 + codes.bits // 256, left_scale * right_scale, max(left_bits, right_bits)
    spend(steps * sum((len(p.terms) + 1) * (len(q.terms) + 1) for p, q in pairs), bits)

    def coded(form: Form, factors: dict[int, int]) -> list[tuple[int, int]]:
        digit, terms = codes.digits.__getitem__, form.terms.items()
        return [(sum(map(digit, m)), c.numerator * factors[c.denominator]) for m, c in terms]

    sums: dict[int, int] = {}
    for left, right in ((coded(p, lefts), coded(q, rights)) for p, q in pairs):
        for j, c in left:
            before = len(sums)
            for k, d in right:
                if (code := j + k) in sums:
                    sums[code] += c * d
                else:
                    sums[code] = c * d
            if len(sums) > before:  # new terms are paid for before they fill the memory
                spend((len(sums) - before) * steps * (8 + 4 * codes.longest), bits)
    terms = ((codes.monomial(code), checked(mpq(c, scale))) for code, c in sums.items() if c)
    kinds = {a.kind for a in codes.atoms}
    if "number" in kinds:
        return _written_out(joined(c, m) for m, c in terms)
    return _written_out(terms) if "base" in kinds else Form(dict(terms))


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
    found: int = mpz(1)
    for denominator in denominators:
        found = lcm(found, denominator)
        if found.bit_length() > 1000:
            spend(4, found.bit_length())
    return found


class _Codes:
    """Each power in some forms as one signed digit, at its atom's place.

    A digit has room for the sum of two exponents, so the sum of the codes of two monomials
    determines their product.
    """

    def __init__(self, forms: Sequence[Form]) -> None:
        monomials = [monomial for form in forms for monomial in form.terms]
        powers = set(chain.from_iterable(monomials))
        self.scale = scale = int(_common_multiple({e.denominator for _, e in powers}))
        self.width = int(max((abs(e) for _, e in powers), default=0) * scale).bit_length() + 3
        self.atoms = sorted({a for a, _ in powers}, reverse=True)
        self.bits, self.longest = len(self.atoms) * self.width, max([0, *map(len, monomials)])
        spend(len(powers) * (1 + self.bits // 256))
        shifts = {a: k * self.width for k, a in enumerate(self.atoms)}
        self.digits = {(a, e): int(e * scale) << shifts[a] for a, e in powers}
        self.powers: dict[int, tuple[Atom, Exponent]] = {}

    def monomial(self, code: int) -> Monomial:
        """Each digit is below a quarter of the radix, so rounding finds the highest one."""
        found, width = [], self.width
        while code:
            shift = code.bit_length() // width * width
            digit = ((2 * code >> shift) + 1) // 2
            if (top := digit << shift) not in self.powers:
                e = checked(mpq(digit, self.scale))
                self.powers[top] = self.atoms[shift // width], int(e) if e.denominator == 1 else e
            found.append(self.powers[top])
            code -= top
        return tuple(found)


def power(base: Form, exponent: int) -> Form:
    """The caller must know that the base is not zero, unless the exponent is positive."""
    if exponent in (0, 1):
        return base if exponent else ONE
    if len(base.terms) == 1:
        ((monomial, c),) = base.terms.items()
        return product(rational_power(c, exponent), [(a, e * exponent) for a, e in monomial])
    if exponent > 0:
        if (base, exponent) not in (known := POWERS.get()):
            part = 1 if exponent % 2 or (base, exponent - 1) in known else exponent // 2
            known[base, exponent] = times(power(base, exponent - part), power(base, part))
        return known[base, exponent]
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
