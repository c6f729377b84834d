"""The ranges of coefficients over the box of parameters, by bisection.

The checker's enclosure on a cell bounds a range from outside. It also gives values that the
coefficient really takes, which bound the range from inside. Cells are cut until the two bounds
nearly agree, so that the range is both proved and known to be tight.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from math import inf, prod
from typing import NamedTuple

from flint import fmpq
from gmpy2 import get_exp, mpfr, mpq

from exactpde.certify.rationals import rational
from exactpde.certify.rounding import Stated
from exactpde.checker.claims.enclosure import gaussian
from exactpde.checker.core.budget import metered
from exactpde.checker.core.limits import run
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.refusals import RefusalError
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bernstein import Controls
from exactpde.checker.numbers.bisection import Enclosure, Goal, establish
from exactpde.checker.numbers.intervals import Box, Interval, Rounding
from exactpde.checker.numbers.numeric import Evaluator, centre_of, whole_cell
from exactpde.errors import UndecidedError, limit, require_within

# The value of a thin boundary layer at its far end, such as exp(-10^12), is too small to write out.
# An end of a range that is smaller than 2^_LEAST_EXPONENT is rounded outward, to zero or to _TINY.
_LEAST_EXPONENT, _TINY = -200_000, fmpq(1, 10**300)
# For this many cells, the search tries to keep zero out of a range whose values have one sign.
_PATIENCE = 40


class Range(NamedTuple):
    """The stated intervals of a coefficient's two parts, and whether they are known to be tight."""

    real: Stated
    imag: Stated
    is_tight: bool = True


class Multiple(NamedTuple):
    factor: fmpq
    shape: Poly


class Multiples:
    """Writes each coefficient as a rational factor times a monic polynomial, its shape.

    Many coefficients share a shape, whose range then has to be found only once.
    """

    def __init__(self) -> None:
        self._known: dict[object, Poly] = {}

    @property
    def shapes(self) -> Iterable[Poly]:
        return self._known.values()

    def __call__(self, coefficient: Poly) -> Multiple:
        items = sorted(coefficient.terms.items())
        lead = items[-1][1]
        key = tuple((m, mpq(c, lead)) for m, c in items)
        if key not in self._known:
            self._known[key] = Poly(coefficient.terms, lead, coefficient.reach)
        return Multiple(fmpq(int(lead), int(coefficient.den)), self._known[key])


class _Side:
    """Inner and outer bounds on the range of a real or an imaginary part.

    Some value is at most `least`, and some is at least `most`. All lie between `low` and `high`.
    """

    def __init__(self) -> None:
        self.least, self.most = mpfr(inf), mpfr(-inf)
        self.low, self.high = mpfr(inf), mpfr(-inf)  # the hull of the accepted enclosures

    def ends(self) -> tuple[fmpq, fmpq]:
        low = -_TINY * int(self.low < 0) if _is_tiny(self.low) else rational(mpq(self.low))
        return low, _TINY * int(self.high > 0) if _is_tiny(self.high) else rational(mpq(self.high))


def _is_tiny(number: mpfr) -> bool:
    return not number or get_exp(number) < _LEAST_EXPONENT


class Survey:
    """The inner and outer bounds on one coefficient's range that have been found so far."""

    def __init__(self, parameters: int, bits: int) -> None:
        self.sides, self.bits = (_Side(), _Side()), bits
        # A tight range may overshoot each end by this share of its true width.
        self.share = 0.035 if parameters < 3 else 0.18

    def see(self, enclosure: Enclosure) -> None:
        """Widen the inner bounds by the values that an enclosure shows to be taken."""
        for box in _values(enclosure):
            for side, part in zip(self.sides, (box.re, box.im)):
                side.least, side.most = min(side.least, part.high), max(side.most, part.low)

    @property
    def width(self) -> mpfr:
        return max(0, *(side.most - side.least for side in self.sides))

    @property
    def size(self) -> mpfr:
        return max(max(side.most, -side.least, 0) for side in self.sides)

    def fits(self, box: Box) -> bool:
        """Whether a box reaches so little beyond the inner bounds that it counts as tight."""
        floor = max(self.width / 10**4, self.size / mpfr(2) ** (self.bits + 5))
        return all(
            max(side.least - part.low, part.high - side.most)
            <= max((side.most - side.least) * self.share, floor)
            for side, part in zip(self.sides, (box.re, box.im))
        )

    def keeps_sign(self, box: Box) -> bool:
        """Whether the box excludes zero in each part whose known values all have one sign."""
        pairs = zip(self.sides, (box.re, box.im))
        return not any(p.low <= 0 < side.least or side.most < 0 <= p.high for side, p in pairs)

    def take(self, box: Box) -> None:
        """Widen the outer bounds to include an accepted box."""
        for side, part in zip(self.sides, (box.re, box.im)):
            side.low, side.high = min(side.low, part.low), max(side.high, part.high)

    def stated(self, factor: fmpq) -> tuple[Stated, Stated]:
        """The intervals to state for the real and imaginary parts of factor*coefficient.

        They are widened a little, because the checker may cut the box in other places.
        """
        ends = [sorted(end * factor for end in side.ends()) for side in self.sides]
        floor = max(abs(end) for pair in ends for end in pair) / 2 ** (self.bits + 3)
        # The checker computes the multiple itself, in binary: a third is not exact there.
        is_binary = factor.q.bit_length() < 32 and 2**32 % factor.q == 0 and abs(factor.p) < 2**32
        real, imag = (
            Stated.around(
                low, high, max((high - low) / 128, floor), is_sharp=not self.width, keep_sign=True
            )
            if low < high or (low and not is_binary)
            else Stated.exact(low)
            for low, high in ends
        )
        return real, imag


def _values(enclosure: Enclosure) -> Iterable[Box]:
    """Boxes that each contain a value of the coefficient, at the corners likely to be extreme."""
    if isinstance(enclosure, Controls):
        corners = product(*({0, degree} for degree in enclosure.degrees.values()))
        return (enclosure.boxes[corner] for corner in corners)
    slopes = {key[0]: c for key, c in enclosure.terms.items() if len(key) == 1}
    rising = {
        tuple(k for k, c in slopes.items() if (getattr(c, part).low > 0) == is_up)
        for part in ("re", "im")[: 1 + any(c.im for c in slopes.values())]
        for is_up in (True, False)
    }
    return (_at_corner(enclosure.terms, corner) for corner in rising)


def _at_corner(terms: dict[tuple[int, ...], Box], upper: tuple[int, ...]) -> Box:
    value = terms[()]
    for key, c in terms.items():
        if key:
            value = value + c if prod(1 if k in upper else -1 for k in key) > 0 else value - c
    return value


def _breadth(part: Interval) -> mpfr:
    return part.high - part.low


class _Search(Goal):
    """A goal for the checker's bisection, which accepts a cell once its enclosure is tight."""

    is_broad = True  # so that no large cell is left if the cuts run out

    def __init__(self, ring: Ring, c: Poly, bits: int, last: int) -> None:
        super().__init__(partial(_failure, ring, c), [c], bool)
        parameters = len(ring.inputs(c))
        self.survey, self.is_sharp, self.last = Survey(parameters, bits), not parameters, last
        self.cells, self.precision, self.is_tight = 0, 0, True
        self.breadth = mpfr(inf)  # the width of the latest cell's enclosure

    def is_met(self, enclosure: Enclosure, evaluate: Evaluator) -> bool:
        survey, box = self.survey, self.range(enclosure, evaluate)
        self.precision = max(self.precision, evaluate.rounding.bits)
        survey.see(enclosure)
        breadth = max(_breadth(box.re), _breadth(box.im))
        is_last = evaluate.rounding.bits == self.last  # algebra may have missed a zero
        if evaluate.is_point and not self.is_sharp:
            # If a point's enclosure is far narrower than its cell's, the precision is high enough.
            return is_last or breadth * 2**20 <= self.breadth
        self.cells, self.breadth = self.cells + 1, breadth
        if all(_is_tiny(end) for part in (box.re, box.im) for end in (part.low, part.high)):
            survey.take(box)
            return True
        if self.cells < _PATIENCE and not (is_last or survey.keeps_sign(box)):
            return False
        if not survey.fits(box):
            # The search stops at half the limit on cuts, to leave the rest to the checker. It stops
            # sooner if no two values are known to differ: the coefficient is then probably a
            # constant that algebra did not simplify, and further cuts would not help.
            is_spent = 2 * run.boxes > limit("boxes") if survey.width else self.cells > _PATIENCE
            if not (is_last if self.is_sharp else is_spent):
                return False
            self.is_tight &= not survey.width and breadth * 2**20 <= max(survey.size, 1)
        survey.take(box)
        return True


def _failure(ring: Ring, c: Poly) -> str:
    return f"the coefficient {ring.text(c, 6)} cannot be bounded; narrower intervals may help"


def resolving_bits(ring: Ring) -> int:
    """The bits that tell the ends of the narrowest interval apart."""
    boxes = (g.box[0] for g in ring.generators if g.kind == "interval")
    ratios = (max(-low, high) // (high - low) for low, high in boxes if low < high)
    return int(max(ratios, default=0).bit_length())


def ranges(ring: Ring, coefficients: Sequence[Poly], bits: int) -> tuple[list[Range], int]:
    """The range of each coefficient, and a precision at which the checker can prove them all."""
    bits += resolving_bits(ring)
    require_within("bits", bits + 64, "the working precision")
    precisions = [p for k in range(6) if (p := (bits + 64) << k) <= limit("bits")]
    multiple = Multiples()
    multiples = [None if gaussian(ring, c) else multiple(c) for c in coefficients]
    searches = {shape: _Search(ring, shape, bits, precisions[-1]) for shape in multiple.shapes}
    try:
        with metered(is_unpaid=True):
            establish(ring, list(searches.values()), precisions)
    except RefusalError as refusal:
        raise UndecidedError(str(refusal)) from None
    found = []
    for c, known in zip(coefficients, multiples):
        if known is None:
            real, imag = (Stated.exact(rational(q)) for q in gaussian(ring, c) or ())
            found.append(Range(real, imag))
        else:
            search = searches[known.shape]
            found.append(Range(*search.survey.stated(known.factor), search.is_tight))
    return found, max((search.precision for search in searches.values()), default=precisions[0])


def centred(
    ring: Ring, coefficients: Sequence[Poly], found: list[Range], bits: int, precision: int
) -> list[Range]:
    """The same ranges, each with the value at the centre of the parameter box as its middle."""
    centre = centre_of(whole_cell(ring, ring.constants))
    evaluate = Evaluator(ring, Rounding(2 * precision), centre, 0)

    def moved(side: Stated, value: Interval) -> Stated:
        low, high = (fmpq(0) if _is_tiny(e) else rational(mpq(e)) for e in (value.low, value.high))
        middle = Stated.around(low, high, max(-low, high) / 2**bits, is_sharp=True).middle
        return side._replace(middle=min(max(side.low, middle), side.high))

    with metered(is_unpaid=True):
        boxes = [evaluate(c).range() for c in coefficients]
    return [
        Range(moved(real, box.re), moved(imag, box.im), is_tight)
        for (real, imag, is_tight), box in zip(found, boxes)
    ]
