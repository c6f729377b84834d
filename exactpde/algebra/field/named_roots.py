"""All the roots of an irreducible rational polynomial, each a generator with only its own relation.

Their splitting field may have degree n!, so it is never built. The price is a ring with zero
divisors: r1 - r2 is one. Nothing may be divided by a value that mixes roots without exponentials.
One further relation is known, and is applied on request: a sum over all the roots is rational.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from flint import acb, ctx, fmpq, fmpq_mpoly

from exactpde.algebra.field import radicals
from exactpde.algebra.field.enclose import PRECISIONS, Evaluator
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.factoring import Univariate, root_families
from exactpde.algebra.field.tower import Generator, Tower


def roots(monic: Univariate) -> list[Expr]:
    """The roots from left to right. Those that the tower has already are used again."""
    tower = monic[0].tower
    known = [Expr.of(tower, g) for g in tower.algebraic if list(g.coefficients) == monic]
    with ctx.workprec(PRECISIONS[1]):
        balls = sorted(radicals.approximate_roots(monic), key=_position)
        values = list(map(Evaluator(tower), known))
    found = []
    for ball in balls:
        same = (root for root, value in zip(known, values) if value.overlaps(ball))
        found.append(next(same, None) or radicals.nearest_root([monic], ball.mid()))
    return found


def are_named(monic: Univariate) -> bool:
    """Whether the tower has a generator for each root of this polynomial."""
    return any(list(family[0].coefficients) == monic for family in root_families(monic[0].tower))


def _position(ball: acb) -> tuple[float, float]:
    return float(ball.real), float(ball.imag)


def power_sums(monic: Sequence[Expr], count: int) -> list[Expr]:
    """The sums of the first powers of all the roots, from the zeroth on, by Newton's identities."""
    degree, tower = len(monic) - 1, monic[0].tower
    sums = [Expr.number(tower, degree)]
    for n in range(1, count):
        parts = [monic[degree - k] * sums[n - k] for k in range(1, min(n - 1, degree) + 1)]
        sums.append(-total(tower, [*parts, monic[degree - n] * n] if n <= degree else parts))
    return sums


def _families_in(value: Expr) -> list[list[Generator]]:
    families = root_families(value.tower)
    used, pending = set[Generator](), value.generators() if families else []
    while pending:
        if (generator := pending.pop()) not in used:
            used.add(generator)
            pending += generator.argument.generators() if generator.argument is not None else []
    return [family for family in families if not used.isdisjoint(family)]


def has_named_roots(value: Expr) -> bool:
    """Whether one occurs, if only in the argument of a function."""
    return bool(_families_in(value))


def with_traces(value: Expr) -> Expr:
    """The value with each sum of one polynomial over all the roots replaced by its rational."""
    tower, num, den = value.tower, value.num, value.den
    for family in _families_in(value):
        num, den = _with_traces(tower, num, family), _with_traces(tower, den, family)
    return value if (num, den) == (value.num, value.den) else Expr.quotient(tower, num, den)


def _with_traces(tower: Tower, polynomial: fmpq_mpoly, family: list[Generator]) -> fmpq_mpoly:
    slots, degrees = [tower.slot(generator) for generator in family], polynomial.degrees()
    if not all(degrees[slot] > 0 for slot in slots):
        return polynomial
    terms = dict(zip(polynomial.monoms(), polynomial.coeffs()))
    # A term with one root is keyed by the rest of it. A key that every root has is a complete sum.
    keys = {}
    for monomial, coefficient in terms.items():
        if len(own := [slot for slot in slots if monomial[slot]]) == 1:
            rest = (*monomial[: own[0]], 0, *monomial[own[0] + 1 :])
            keys[monomial] = rest, int(monomial[own[0]]), (coefficient.p, coefficient.q)
    counts = Counter(keys.values())
    sums = power_sums(family[0].coefficients, int(max(degrees[slot] for slot in slots)) + 1)
    shares = [(whole.rational() or fmpq(0)) / len(family) for whole in sums]
    for monomial, key in keys.items():
        if counts[key] == len(family):
            rest, power, _ = key
            terms[rest] = terms.get(rest, fmpq(0)) + terms.pop(monomial) * shares[power]
    return tower.context.from_dict(terms)
