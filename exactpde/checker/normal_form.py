"""A residual must be written in a normal form, which its author cannot tune.

Small coefficients mean nothing if the same function can be written with others: on the plane
x = 10, the number 1000 is also x^15/10^12.
"""

from __future__ import annotations

from itertools import combinations
from math import gcd
from operator import ge

from gmpy2 import mpq

from exactpde.checker.bisection import PRECISIONS, establish
from exactpde.checker.existence import nonzero
from exactpde.checker.intervals import Rounding
from exactpde.checker.numeric import Evaluator, whole_cell
from exactpde.checker.polynomial import RADIX, ZERO, Poly, exponents
from exactpde.checker.refusals import AmbiguousError
from exactpde.checker.ring import Generator, Ring
from exactpde.checker.substitution import substitute


def _require_clear(holds: object, message: str) -> None:
    if not holds:
        raise AmbiguousError(message)


def _is_somewhere_nonzero(ring: Ring, constant: Poly) -> bool:
    """Whether an enclosure excludes zero at one unremarkable value of the parameters."""
    box = whole_cell(ring, ring.inputs(constant))
    point = {k: (low + (high - low) * mpq(37, 101 + k),) * 2 for k, (low, high) in box.items()}
    values = (Evaluator(ring, Rounding(bits), point)(constant) for bits in PRECISIONS)
    return any(value.range().excludes_zero() for value in values)


def require_remainder(ring: Ring, residual: Poly, surface: Poly, witness: dict[str, object]) -> str:
    """The residual is a remainder by the surface's polynomial. Returns the monomial taken out.

    A remainder is unique once the leading monomial is fixed. The order is lexicographic with any
    one variable first, so there are no more remainders than variables.
    """
    terms = {ring.powers(m): c for m, c in ring.coefficients(surface).items()}
    is_plane = max(map(sum, terms)) == 1
    # On a curved surface, substitution could add a multiple of its polynomial to an exponent.
    _require_clear(is_plane or "quotient" in witness, "a curved surface needs a quotient here")
    found = [dict(exponents(monomial)) for monomial in ring.coefficients(residual)]
    for first, variable in enumerate(ring.variables):
        lead = max(terms, key=lambda powers: (powers[first], powers))
        if is_plane:
            is_left = variable in ring.inputs(residual)
        else:
            rows = ([factors.get(k, 0) for k in ring.variables] for factors in found)
            is_left = any(all(map(ge, powers, lead)) for powers in rows)
        if lead[first] and not is_left and _is_somewhere_nonzero(ring, terms[lead]):
            return ring.text(ring.power_product(lead))
    raise AmbiguousError("the residual of a condition is not a remainder by its surface")


def require_normal_form(ring: Ring, residual: Poly) -> None:
    """A coefficient must not hide in a scaled function, or be spread over copies of one."""
    monomials = list(ring.coefficients(residual))
    used = sorted({k for m in monomials for k, _ in exponents(m) if k in ring.functions})
    for g in (ring.generators[k] for k in used):
        _require_clear(_is_plain(ring, g), f"a residual cannot hold {g.label}")
    _require_independent(ring, monomials)
    _require_reduced_radicals(ring, residual, [k for k in used if ring.generators[k].relation])
    divisors = [k for k in used if ring.generators[k].kind == "reciprocal"]
    factors = ({k for k, _ in exponents(m)} & {*divisors, ring.variables[0]} for m in monomials)
    is_in_partial_fractions = all(len(own) <= 1 for own in factors)
    for index in () if is_in_partial_fractions else divisors:
        _require_lowest_terms(ring, residual, index)


def _is_plain(ring: Ring, g: Generator) -> bool:
    """Without a scale: exp(polynomial with no constant term), or a function of c + x or c - x."""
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
    _require_clear(len(growths) == len(monomials), "two monomials of a residual may be dependent")
    for first, second in combinations(map(ring.exponent, sorted({g[0] for g in growths})), 2):
        rates = ring.coefficients(first - second).values()
        establish(ring, [nonzero(ring, next((c for c in rates if not ring.is_zero(c)), ZERO))])


def _require_reduced_radicals(ring: Ring, residual: Poly, radicals: list[int]) -> None:
    """No product of radicals may be a polynomial, as sqrt(x + 10^15)^2 is."""
    for index in radicals:
        g = ring.generators[index]
        is_reduced = max(residual.by_power(index)) < len(g.relation)
        _require_clear(is_reduced, f"a power of {g.label} in a residual is not reduced")
    for first, second in combinations((ring.generators[k] for k in radicals), 2):
        gaps = ring.coefficients(first.argument - second.argument).values()
        is_coprime = gcd(len(first.relation), len(second.relation)) == 1
        _require_clear(
            is_coprime or any(_is_somewhere_nonzero(ring, gap) for gap in gaps),
            f"a residual cannot hold both {first.label} and {second.label}",
        )


def _require_lowest_terms(ring: Ring, residual: Poly, index: int) -> None:
    """A divisor c + x or c - x divides every term equally often, and does not cancel."""
    g, x = ring.generators[index], ring.variables[0]
    parts = g.argument.by_power(x)
    if 0 not in parts:
        return  # a power of x moves no coefficient
    _require_clear(len(residual.by_power(index)) == 1, f"{g.label} is not common to a residual")
    pole = {x: -parts[0] * parts[1]}
    numerators = residual.split(ring.functions.start).values()
    _require_clear(
        any(_is_somewhere_nonzero(ring, substitute(ring, p, pole)) for p in numerators),
        f"{g.label} may cancel in a residual",
    )
