"""Dense linear systems whose entries hold parameters, eliminated without fractions.

An image modulo a large prime shows the pivots and which entries of the answer are zero, so only a
small regular subsystem is solved exactly. Algebraic generators stay unreduced meanwhile, which
keeps common factors visible. An unlucky image gives an answer that the checker rejects.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from random import Random
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz, nmod, nmod_poly

from exactpde.algebra.field.enclose import require_nonzero
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.linear.echelon import Row, large_primes, outline
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.coefficients import Rational, Scalar, as_rational
from exactpde.errors import LimitError, require_within

PolynomialRow: TypeAlias = dict[int, fmpq_mpoly]
# Rationalising a longer denominator costs more than the cancellations that it finds.
_LONGEST_RATIONALIZED = 20
# The gcd with a longer numerator is slow and mostly 1, so a cheap test for that comes first.
_LONGEST_DIRECT_GCD = 2000
# Each relation has a root modulo a fixed share of all primes, so a few relations soon find one.
# The search is bounded because that share shrinks with each further relation.
_MOST_PRIMES = 200
# Like terms merge, so a product may multiply this many pairs for each term that it may keep.
_PAIRS_PER_TERM = 10


def ratio(tower: Tower, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Expr:
    """The quotient top/bottom as an expression.

    Real radicals are left in the denominator if it is long, or if it has interval parameters:
    rationalising multiplies by conjugates, which could vanish inside an interval.
    """
    used = tower.used(bottom)
    if not any(g.degree for g in used):
        require_nonzero(Expr(tower, bottom))
        return _cancelled(tower, tower.reduce(top), bottom)
    divisor = Expr(tower, tower.reduce(bottom))
    has_interval = bool(divisor.inputs_of("interval"))
    is_long = len(bottom) > _LONGEST_RATIONALIZED and not all(g.degree for g in used)
    if (has_interval or is_long) and all(g.real for g in used):
        require_nonzero(divisor)
        return _cancelled(tower, tower.reduce(top), bottom)
    return Expr(tower, tower.reduce(top)) / divisor


def _cancelled(tower: Tower, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Expr:
    """The quotient in lowest terms, without a full gcd where a test shows that none is needed.

    The denominator is then free of the variables, so a common factor would still divide the
    numerator after numbers are put for them.
    """
    is_long = _LONGEST_DIRECT_GCD < len(top) <= tower.term_cap
    if is_long and not any(g.varies for g in tower.used(bottom)):
        point: dict[str | int, int] = {tower.slot(g): k + 2 for k, g in enumerate(tower.variables)}
        if top.subs(point).gcd(bottom).is_constant():
            return Expr(tower, top / bottom.coefficient(0), bottom / bottom.coefficient(0))
    return Expr.quotient(tower, top, bottom)


def _modular_point(tower: Tower, used: Iterable[Generator]) -> tuple[int, list[fmpz]] | None:
    """A prime, and random residues for the generators that satisfy their relations."""
    random, generators = Random(0), tower.with_relations(used)
    for prime in islice(large_primes(), _MOST_PRIMES):
        point = [fmpz(0)] * len(tower.slots)
        for generator in generators:
            slot = tower.slot(generator)
            if generator.relation is None:
                point[slot] = fmpz(random.randrange(1, prime))
                continue
            parts = mpoly.by_power(generator.relation.num, slot)
            values = [parts[k](*point) if k in parts else 0 for k in range(max(parts) + 1)]
            if not (roots := nmod_poly([_residue(v, prime) for v in values], prime).roots()):
                break
            point[slot] = fmpz(int(roots[0][0]))
        else:
            return prime, point
    return None


def _residue(value: Rational, prime: int) -> nmod:
    return nmod(fmpq(value).p, prime) / nmod(fmpq(value).q, prime)


def common_denominator(tower: Tower, entries: Iterable[Scalar]) -> fmpq_mpoly:
    return mpoly.lcm(tower.unit, (entry.den for entry in entries if isinstance(entry, Expr)))


def numerator(tower: Tower, entry: Scalar, common: fmpq_mpoly) -> fmpq_mpoly:
    """An entry times a multiple of its denominator, not reduced by the relations."""
    if isinstance(entry, Expr):
        return entry.num * (common / entry.den)
    return common * as_rational(entry)


def cleared(tower: Tower, row: Row) -> PolynomialRow:
    """The row times its common denominator, so that its entries are polynomials."""
    common = common_denominator(tower, row.values())
    return {column: numerator(tower, entry, common) for column, entry in row.items()}


def _primitive(row: PolynomialRow) -> PolynomialRow:
    """The row divided by the greatest common divisor of its entries."""
    if not row:
        return row
    common, *others = sorted(row.values(), key=len)
    lead = common.coefficient(0)
    for entry in others:
        if common.is_constant():
            break
        common = common.gcd(entry)
    common *= lead / common.coefficient(0)
    return {column: entry / common for column, entry in row.items()}


def _eliminated(
    tower: Tower, row: PolynomialRow, others: dict[int, PolynomialRow]
) -> PolynomialRow:
    """The row with the pivot columns of the other rows eliminated, made primitive.

    The other rows are given by pivot column, and each must be zero in the pivot columns of the
    rest.
    """
    multiples, scale = {}, tower.unit
    for column in sorted(row.keys() & others.keys()):
        common = row[column].gcd(others[column][column])
        multiples[column] = row[column] / common, (bottom := others[column][column] / common)
        scale *= bottom / scale.gcd(bottom)
    if not multiples:
        return row
    result = {k: _product(tower, entry, scale) for k, entry in row.items() if k not in multiples}
    for column, (top, bottom) in multiples.items():
        factor = top * (scale / bottom)
        for k, entry in others[column].items():
            if k != column:
                result[k] = result.get(k, 0) - _product(tower, entry, factor)
    return _primitive({k: entry for k, entry in result.items() if not entry.is_zero()})


def _product(tower: Tower, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    require_within("work", pairs := len(left) * len(right), "a product")
    if pairs > _PAIRS_PER_TERM * tower.term_cap or max(len(left), len(right)) > tower.term_cap:
        raise LimitError("a formula grows past the limit on terms")
    return left * right


def _triangular_blocks(
    rows: list[PolynomialRow], unknowns: set[int]
) -> Iterator[tuple[list[PolynomialRow], set[int]]]:
    """Split a square system into square blocks whose rows have no unknown of a later block."""
    pending = [(row, unknowns & row.keys()) for row in rows]
    block: list[PolynomialRow] = []
    own: set[int] = set()
    while pending:
        row, new = pending.pop(min(range(len(pending)), key=lambda k: len(pending[k][1])))
        block.append(row)
        own |= new
        for _, others in pending:
            others -= new
        if len(block) >= len(own):
            yield block, own
            block, own = [], set()


def diagonalize(
    tower: Tower, rows: list[PolynomialRow], unknowns: set[int]
) -> dict[int, PolynomialRow]:
    """For each unknown of a regular square system, an equation in that unknown alone.

    The values from earlier blocks are long, so they are substituted only after a block is solved.
    """
    known: dict[int, PolynomialRow] = {}
    for block, own in _triangular_blocks(list(map(_primitive, rows)), unknowns):
        chosen, solved = [], dict[int, PolynomialRow]()
        while block:
            block.sort(key=lambda row: (len(own & row.keys()), sum(map(len, row.values()))))
            best = block.pop(0)
            column = min(own & best.keys(), key=lambda k: (len(best[k]), k))
            chosen.append((column, best))
            block = [_eliminated(tower, row, {column: best}) for row in block]
        for column, row in reversed(chosen):
            solved[column] = _eliminated(tower, row, solved)
        known |= {column: _eliminated(tower, row, known) for column, row in solved.items()}
    return known


def reduce_guided(tower: Tower, rows: list[Row], last: int, kernel: bool) -> dict[int, Row] | None:
    """The reduced echelon form, guided by an image modulo a prime.

    The result is None if no prime is found modulo which all the tower's relations have roots.
    """
    whole = [cleared(tower, row) for row in rows]
    whole.sort(key=lambda row: sum(map(len, row.values())))
    used = {g for row in whole for entry in row.values() for g in tower.used(entry)}
    if (found := _modular_point(tower, used)) is None:
        return None
    prime, point = found
    images = [{k: _residue(entry(*point), prime) for k, entry in row.items()} for row in whole]
    pivots, free, needed, independent = outline(images, prime, last, kernel)
    reduced: dict[int, Row] = {pivot: {} for pivot in pivots}
    kept = {*needed, *free}
    square = [{k: entry for k, entry in whole[r].items() if k in kept} for r in independent]
    for pivot, row in diagonalize(tower, square, set(needed)).items():
        entries = {k: ratio(tower, entry, row[pivot]) for k, entry in row.items() if k != pivot}
        reduced[pivot] = {k: entry.scalar() for k, entry in entries.items() if entry}
    return reduced
