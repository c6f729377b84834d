"""A residual must be written in a normal form, which its author cannot tune.

Small coefficients mean nothing if the same function can be written with others: on the plane
x = 10, the number 1000 is also x^15/10^12.
"""

from __future__ import annotations

from itertools import combinations
from math import gcd
from operator import ge

from gmpy2 import mpq

from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import RADIX, ZERO, Poly, exponents
from exactpde.checker.core.refusals import AmbiguousError
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import PRECISIONS, establish
from exactpde.checker.numbers.existence import nonzero
from exactpde.checker.numbers.intervals import Rounding
from exactpde.checker.numbers.numeric import Evaluator, whole_cell


def _require_form(holds: object, message: str) -> None:
    if not holds:
        raise AmbiguousError(message)


def _is_somewhere_nonzero(ring: Ring, constant: Poly) -> bool:
    """Tell whether an enclosure excludes zero at one generic value of the parameters."""
    box = whole_cell(ring, ring.inputs(constant))
    point = {k: (low + (high - low) * mpq(37, 101 + k),) * 2 for k, (low, high) in box.items()}
    values = (Evaluator(ring, Rounding(bits), point)(constant) for bits in PRECISIONS)
    return any(value.range().excludes_zero() for value in values)


def _is_nonzero(ring: Ring, constant: Poly, where: str) -> bool:
    """Decide whether a coefficient is zero, by algebra, or is not, by an enclosure.

    If neither shows anything, reject: a zero that algebra misses could pose as a leading term.
    """
    if ring.is_zero(constant):
        return False
    is_shown = _is_somewhere_nonzero(ring, constant)
    _require_form(is_shown, f"a coefficient of {where} cannot be separated from zero")
    return True


def require_remainder(ring: Ring, residual: Poly, surface: Poly, witness: dict[str, object]) -> str:
    """Show that the residual is a remainder of division by the surface's polynomial.

    A remainder is unique once the leading monomial is fixed, and the text of that is returned. The
    order is lexicographic with any one variable first, so there are no more remainders than
    variables.
    """
    terms = {ring.powers(m): c for m, c in ring.coefficients(surface).items()}
    terms = {powers: c for powers, c in terms.items() if _is_nonzero(ring, c, "a surface")}
    is_plane = max(map(sum, terms)) == 1
    # On a curved surface, substitution could add a multiple of its polynomial to an exponent.
    _require_form(is_plane or "quotient" in witness, "a curved surface needs a quotient here")
    found = [dict(exponents(monomial)) for monomial in ring.coefficients(residual)]
    for first, variable in enumerate(ring.variables):
        lead = max(terms, key=lambda powers: (powers[first], powers))
        if is_plane:
            is_left = variable in ring.inputs(residual)
        else:
            rows = ([factors.get(k, 0) for k in ring.variables] for factors in found)
            is_left = any(all(map(ge, powers, lead)) for powers in rows)
        if lead[first] and not is_left:
            return ring.text(ring.power_product(lead))
    raise AmbiguousError("the residual of a condition is not a remainder by its surface")


def bounded_coefficients(ring: Ring, residual: Poly) -> list[Poly]:
    """Require the normal form, and list the coefficients that the tolerance must bound.

    They are the residual's own and, if it is one fraction, those of its numerator in lowest terms.
    A coefficient must not hide in a scaled function, or be spread over copies of one.
    """
    monomials = list(ring.coefficients(residual))
    used = sorted({k for m in monomials for k, _ in exponents(m) if k in ring.functions})
    for g in (ring.generators[k] for k in used):
        if not _is_unscaled(ring, g):
            raise AmbiguousError(f"a residual cannot hold {ring.label(g)}")
    _require_independent(ring, monomials)
    _require_reduced(ring, residual, [k for k in used if ring.generators[k].inverse])
    divisors = [k for k in used if ring.generators[k].kind == "reciprocal"]
    factors = ({k for k, _ in exponents(m)} & {*divisors, ring.variables[0]} for m in monomials)
    is_in_partial_fractions = all(len(own) <= 1 for own in factors)
    parts = [] if is_in_partial_fractions else _lowest_terms(ring, residual, divisors)
    return [c for part in (residual, *parts) for c in ring.coefficients(part).values()]


def _is_unscaled(ring: Ring, g: Generator) -> bool:
    """Allow exp of a polynomial with no constant term, and other functions of c + x or c - x."""
    if g.kind == "exp":
        return ring.is_polynomial(g.argument) and 0 not in ring.coefficients(g.argument)
    x = ring.power_product([1])
    is_shift = ring.is_constant(g.argument - x) or ring.is_constant(g.argument + x)
    return is_shift and g.kind not in ("cos", "sin")


def _require_independent(ring: Ring, monomials: list[int]) -> None:
    """Monomials are independent if their exponentials, powers or powers of logarithms differ."""
    growths = set()
    for monomial in monomials:
        wave, logs, powers = 0, 0, dict.fromkeys(ring.variables, 0)
        for k, e in exponents(monomial):
            g = ring.generators[k]
            wave += e * RADIX**k if g.kind == "exp" else 0
            logs += e if g.kind == "log" else 0
            if g.kind == "variable":
                powers[k] += e
            elif g.kind in ("reciprocal", "radical"):
                powers[ring.variables[0]] += mpq(e, len(g.relation)) if g.relation else -e
        growths.add((wave, logs, *powers.values()))
    _require_form(len(growths) == len(monomials), "two monomials of a residual may be dependent")
    for first, second in combinations(map(ring.exponent, sorted({g[0] for g in growths})), 2):
        rates = ring.coefficients(first - second).values()
        establish(ring, [nonzero(ring, next((c for c in rates if not ring.is_zero(c)), ZERO))])


def _require_reduced(ring: Ring, residual: Poly, indices: list[int]) -> None:
    """Require that no logarithm or radical has a copy, and that radicals' powers are reduced."""
    for index in indices:
        g = ring.generators[index]
        if g.relation and max(residual.by_power(index)) >= len(g.relation):
            raise AmbiguousError(f"a power of {ring.label(g)} in a residual is not reduced")
    for first, second in combinations((ring.generators[k] for k in indices), 2):
        gaps = ring.coefficients(first.argument - second.argument).values()
        is_coprime = gcd(len(first.relation), len(second.relation)) == 1
        _require_form(
            first.kind != second.kind
            or is_coprime
            or any(_is_somewhere_nonzero(ring, gap) for gap in gaps),
            f"a residual cannot hold both {ring.label(first)} and {ring.label(second)}",
        )


def _lowest_terms(ring: Ring, residual: Poly, divisors: list[int]) -> list[Poly]:
    """Write the residual as one fraction, and cancel each divisor that its numerator allows.

    The result lists the numerator's polynomial factor for each monomial in the functions.
    """
    x = ring.variables[0]
    numerators = list(ring.eliminate(residual, divisors).split(ring.functions.start).values())
    for index in divisors:
        g, powers = ring.generators[index], residual.by_power(index)
        if 0 not in (parts := g.argument.by_power(x)):
            continue  # a power of x moves no coefficient
        if len(powers) != 1:
            raise AmbiguousError(f"{ring.label(g)} is not common to a residual")
        for _ in range(max(powers)):
            pairs = [_divided(p, x, -parts[0] * parts[1]) for p in numerators]
            if any(_is_nonzero(ring, remainder, "a residual") for _, remainder in pairs):
                break
            numerators = [quotient for quotient, _ in pairs]
    return numerators


def _divided(p: Poly, x: int, root: Poly) -> tuple[Poly, Poly]:
    """Divide by x - root, and give the quotient and the remainder."""
    parts, quotient, carry = p.by_power(x), ZERO, ZERO
    for power in range(max(parts, default=0), -1, -1):
        quotient = quotient * Poly.generator(x) + carry
        carry = carry * root + parts.get(power, ZERO)
    return quotient, carry
