"""Principal logarithms and exponentials of forms that are multiplied out.

log(a*z) is log(a) + log(z) if a is positive, and not otherwise. A root is exp(log(...)/n), and a
factor that is merely not negative may leave that too, since both sides vanish with it.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import starmap
from typing import NamedTuple

from gmpy2 import iroot, mpq, mpz, remove

from exactpde.checker.core.budget import spend
from exactpde.checker.formulas.enclosing import Enclosures
from exactpde.checker.formulas.forms import (
    HALF,
    ZERO,
    Atom,
    Exponent,
    Form,
    Monomial,
    atom,
    half_turns,
    name,
    number,
    of,
    term,
    total,
)
from exactpde.checker.formulas.products import common_factors, power, product, times
from exactpde.checker.formulas.ranges import Ranges, normalised

_LARGEST_TRIED_PRIME = 1000


class Positive(NamedTuple):
    """base^count is not negative, and is a sign times this power of an atom."""

    base: Form
    count: Exponent
    taken: tuple[int, Exponent]  # the sign and the power


def positive_part(base: Form, exponent: Exponent, ranges: Ranges) -> Positive | None:
    """As much of a power as is known not to be negative."""
    if (bounds := ranges(base)) is None:
        return None
    if bounds.low.value >= 0:
        return Positive(base, exponent, (1, exponent))
    if exponent != int(exponent):
        return None
    if bounds.high.value <= 0:
        return Positive(-base, exponent, (-1 if exponent % 2 else 1, exponent))
    pairs = exponent // 2 if exponent > 0 else -(-exponent // 2)
    return Positive(base**2, pairs, (1, 2 * pairs)) if pairs else None


def without(form: Form, a: Atom, part: Positive) -> Form:
    sign, exponent = part.taken
    return total(product(c * sign, [*m, (a, -exponent)]) for m, c in form.terms.items())


def _in_square_roots(monomial: Monomial, c: mpq) -> Form:
    """The same term, with a 12th root of unity by its parts, so that cos(pi/3) becomes 1/2."""
    for a, e in monomial:
        if a.kind == "number" and a.label < 0 and e.denominator in (3, 6):
            first = term(HALF, [(atom("number", label=mpq(3)), HALF)]) + half_turns(HALF) / 2
            rest = term(c, [factor for factor in monomial if factor[0] != a])
            return times(rest, power(first, int(6 * e)))
    return Form({monomial: c})


def log(form: Form, ranges: Ranges) -> Form:
    if len(form.terms) > 1:
        form = total(starmap(_in_square_roots, form.terms.items()))
    if not form:
        raise ZeroDivisionError
    numbers = [f for m in form.terms for f in m if f[0].kind == "number" and len(form.terms) == 1]
    for a, exponent in reversed(numbers + common_factors(form)):
        if part := positive_part(of(a), exponent, ranges):
            rest = log(without(form, a, part), ranges)
            return rest + _log_of_factor(a, part, ranges).scaled(part.count)
    size = abs(form.leading())
    return _log_of_number(size) + _log_of_primitive(form.scaled(1 / size), ranges)


def _log_of_factor(a: Atom, part: Positive, ranges: Ranges) -> Form:
    if a.kind == "number":
        return _log_of_number(a.label)
    is_plain = part.base == of(a)
    if a.kind == "rate" and is_plain and ranges(a.arguments[0]):
        return a.arguments[0]
    if a.kind == "base":
        inside = a.arguments[0]
        body = inside if is_plain else -inside if part.base == -of(a) else times(inside, inside)
        return of(atom("log", body))
    return of(atom("log", part.base))


def _log_of_number(value: mpq) -> Form:
    parts = []
    for rest, side in ((mpz(value.numerator), 1), (mpz(value.denominator), -1)):
        for divisor in range(2, int(min(rest, _LARGEST_TRIED_PRIME)) + 1):
            spend(1, rest.bit_length())
            rest, count = remove(rest, divisor)
            parts += [of(atom("log", number(divisor))) * (side * count)] if count else []
            if rest == 1:
                break
        root, is_square = iroot(rest, 2)
        if rest > 1:
            parts.append(of(atom("log", number(root if is_square else rest))) * (side << is_square))
    return total(parts)


def _log_of_primitive(form: Form, ranges: Ranges) -> Form:
    if all(a.kind == "number" for a in form.atoms()):
        with suppress(ArithmeticError):
            return _log_of_root_of_unity(form, ranges)
    if (bounds := ranges(form)) and (-bounds).is_positive:
        return of(atom("log", -form)) + _i_pi(1)
    return of(atom("log", form))


def _log_of_root_of_unity(form: Form, ranges: Ranges) -> Form:
    """For a positive multiple of one, such as 1 + i, whose n-th power is a single term."""
    for n in (1, 2, 3, 4, 6) if len(form.terms) < 3 else ():
        if len((raised := power(form, n)).terms) == 1:
            ((monomial, c),) = raised.terms.items()
            turns = sum(e for a, e in monomial if a.label < 0) + (c < 0)
            sizes = (_log_of_number(a.label).scaled(e) for a, e in monomial if a.label > 0)
            modulus = total([_log_of_number(abs(c)), *sizes]).scaled(mpq(1, n))
            # The angle is one of n, which are so far apart that an enclosure tells which.
            for angle in (mpq(turns + 2 * k, n) for k in range(-n, n)):
                if -1 < angle <= 1:
                    box = Enclosures(ranges.rounding, {})(times(form, half_turns(-angle)))
                    if box.re.low > 0 and (box.im * box.re.inverse()).inside(-HALF, HALF):
                        return modulus + _i_pi(angle)
    raise ArithmeticError


def _i_pi(count: Exponent) -> Form:
    return (half_turns(HALF) * name("pi")).scaled(mpq(count)) if count else ZERO


def exp(form: Form) -> Form:
    terms = total(_divided(monomial, c) for monomial, c in form.terms.items()).terms
    return product(mpq(1), [(_exponential(monomial), c) for monomial, c in terms.items()])


def _divided(monomial: Monomial, c: mpq) -> Form:
    """Partial fractions: p/(p - 1) is 1 + 1/(p - 1), so that equal exponents have equal terms."""
    bases = [a for a, e in monomial if a.kind == "base" and e <= -1]
    for base in bases:
        (divisor,) = base.arguments
        # Each option is a term t and a form r with t = divisor - r, so 1 = (base - r)/t.
        options = [(divisor - other.arguments[0], of(other)) for other in bases]
        options = [(gap, rest) for gap, rest in options if gap.rational()]
        last = max(divisor.atoms())
        lead = Form({m: d for m, d in divisor.terms.items() if last in dict(m)})
        if (
            last.kind == "name"
            and normalised(lead) == of(last)
            and dict(monomial).get(last, 0) >= 1
        ):
            options.append((lead, divisor - lead))
        for part, rest in options:
            share = times(Form({monomial: c}), part**-1)
            terms = (times(share, of(base)) - times(share, rest)).terms
            return total(_divided(*each) for each in terms.items())
    return Form({monomial: c})


def _exponential(monomial: Monomial) -> Atom:
    """The atom whose power q is exp(q*monomial)."""
    single = term(mpq(1), monomial)
    if single == _i_pi(1):
        return atom("number", label=mpq(-1))
    if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0].kind == "log":
        (inside,) = monomial[0][0].arguments
        value = inside.rational()
        return atom("base", inside) if value is None else atom("number", label=value)
    return atom("rate", single)
