"""How two checked answers to one problem differ. Witnesses and spelling play no part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from flint import fmpq
from gmpy2 import mpfr

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms import shapes
from exactpde.algebra.forms.readable import Arranger, readable
from exactpde.algebra.forms.text import brief, text
from exactpde.certify.compare.divisors import assumed_nonzero, parameter_factors
from exactpde.certify.compare.spans import Coordinates, ratio, same_span
from exactpde.certify.rationals import for_checker
from exactpde.certify.read.certified import Certified
from exactpde.certify.read.reader import Reader
from exactpde.certify.rounding import Ends
from exactpde.checker.core.polynomial import Poly
from exactpde.problems.problem import Problem
from exactpde.problems.results import Factors, GreenOperator, Result
from exactpde.symbolic import printing
from exactpde.symbolic.printing import shorten

MUCH_WIDER = 4  # times the stored width
_MOST_LINES = 12
_NOTHING = ((fmpq(0), fmpq(0)),) * 2


class Side:
    """A certificate, with a reader into the tower that it shares with the other one."""

    def __init__(self, certified: Certified, reader: Reader) -> None:
        self.certified, self.reader = certified, reader
        self.data = certified.inner[1]
        # A projection follows from the solution, in coordinates that are the user's choice.
        found = certified.proof.finding.parts
        self.parts = {name: p for name, p in found.items() if not name.startswith("projection ")}

    @cached_property
    def result(self) -> Result:
        return self.certified.read(self.reader)[1].inner

    def intervals(self, name: str) -> dict[str, tuple[Ends, Ends]]:
        """The real and the imaginary interval, by monomial."""
        stated = self.certified.intervals(name).items()
        return {text(self.reader(Poly.monomial(m))): rectangle for m, rectangle in stated}

    def exponents(self) -> list[Expr]:
        """Those of a general solution, which are part of the answer."""
        space = self.reader.statement.space
        return list(map(self.reader, space.exponents)) if space and space.is_general else []

    def divisors(self) -> list[Expr]:
        """The irreducible expressions in symbols that are assumed not to vanish."""
        if all(g.kind != "symbol" for g in self.reader.ring.generators):
            return []
        return [factor for factor in assumed_nonzero(self.reader) if factor.inputs_of("symbol")]

    def signs(self) -> list[Expr]:
        return [
            value for value in map(self.reader, self.reader.statement.positive) if value.inputs()
        ]

    def scope(self) -> str:
        """What is ruled out besides the answer."""
        statement = self.reader.statement
        if statement.space and self.certified.claim == "no-solution":
            return f"none up to degree {max(statement.space.degrees)}"
        if statement.ring.domain and "values" in self.data:
            return "all solutions" if "directions" in self.data else "one solution"
        return "none of any kind" if self.certified.claim == "no-solution" else "a solution"


def diff(stored: Side, new: Side, problem: Problem) -> list[str]:
    """A few lines by unknown and monomial, or none if the answers are the same."""
    found = _differences(stored, new, problem)
    lines = list(islice(found, _MOST_LINES))
    rest = sum(1 for _ in found)
    return lines + [f"... and {rest} more"] * bool(rest)


def _differences(stored: Side, new: Side, problem: Problem) -> Iterator[str]:
    bits = problem.bits
    if stored.certified.claim != new.certified.claim:
        yield f"the claim: stored {stored.certified.claim}, now {new.certified.claim}"
        return
    if stored.scope() != new.scope():
        yield f"what is proved: stored {stored.scope()}, now {new.scope()}"
    for k, (was, now) in enumerate(zip(stored.exponents(), new.exponents())):
        yield from _terms(f"exponent {k}", was, now)
    names = list(stored.parts | new.parts)
    if new.certified.claim == "green" and _same_green(stored.result, new.result):
        names = ["boundary part"]  # the pieces may be cut at other points
    for name in names:
        if name not in stored.parts or name not in new.parts:
            yield f"{name}: {'stored, and now absent' if name in stored.parts else 'new'}"
        elif new.certified.claim == "enclosure":
            yield from _intervals(name, stored.intervals(name), new.intervals(name), bits)
        else:
            before, after = stored.reader(stored.parts[name]), new.reader(new.parts[name])
            # The free directions of an ODE are complete, and their scale is of no account.
            is_direction = bool(new.reader.ring.domain) and name.startswith("basis[")
            if not (is_direction and after and (before / after).is_constant()):
                yield from _terms(name, before, after)
    if new.certified.claim == "factors":
        yield from _factor_conditions(stored.result, new.result)
    # Where a typed divisor vanishes there is no problem, so assuming it or not changes nothing.
    typed = [factor for value in problem.premises.divisors for factor in parameter_factors(value)]
    yield from _assumptions(stored.divisors() + typed, new.divisors() + typed, "!= 0")
    yield from _assumptions(stored.signs(), new.signs(), "> 0")


def _terms(name: str, stored: Expr, new: Expr) -> Iterator[str]:
    if stored == new:
        return
    before, after = _coefficients(stored), _coefficients(new)
    zero = new * 0
    changed = [m for m in before | after if before.get(m, zero) != after.get(m, zero)]
    for monomial in changed:
        old, now = (brief(side.get(monomial, zero)) for side in (before, after))
        yield f"{name}, {shorten(monomial)}: stored {old}, now {now}"
    if not changed:
        yield f"{name}: stored {brief(stored)}, now {brief(new)}"


def _coefficients(value: Expr) -> dict[str, Expr]:
    found: dict[str, Expr] = {}
    for shape, polynomial in shapes.separate(value):
        for powers, c in polynomial.terms().items():
            monomial = readable(value.from_terms({powers: fmpq(1)}))
            word = printing.text(Arranger(value.tower).times(monomial, shape))
            found[word] = Expr.number(value.tower, c) + found.get(word, 0)
    return found


def _intervals(
    name: str, stored: dict[str, tuple[Ends, Ends]], new: dict[str, tuple[Ends, Ends]], bits: int
) -> Iterator[str]:
    largest = _size(ends for rectangle in new.values() for ends in rectangle)
    for monomial in stored | new:
        before, after = stored.get(monomial, _NOTHING), new.get(monomial, _NOTHING)
        for side, old, now in zip(("", " (imaginary part)"), before, after):
            # A stored point has no width to compare with, so the problem's accuracy stands in.
            width = old[1] - old[0] or (_size(before) or largest) / 2**bits
            if now[1] < old[0] or old[1] < now[0]:
                verdict = "disjoint"
            elif now[1] - now[0] > MUCH_WIDER * width:
                verdict = "much wider"
            else:
                continue
            yield f"{name}, {monomial}{side}: stored {_ball(old)}, now {_ball(now)} ({verdict})"


def _size(intervals: Iterable[Ends]) -> fmpq:
    return max((abs(end) for ends in intervals for end in ends), default=fmpq(0))


def _ball(ends: Ends) -> str:
    """Rounded for the eye."""
    centre, radius = (mpfr(for_checker(q / 2)) for q in (ends[1] + ends[0], ends[1] - ends[0]))
    return f"{centre:.12g} +/- {radius:.2g}" if radius else f"{centre:.12g}"


def _same_green(stored: Result, new: Result) -> bool:
    return (
        isinstance(stored, GreenOperator)
        and isinstance(new, GreenOperator)
        and stored.operator == new.operator
    )


def _factor_conditions(stored: Result, new: Result) -> Iterator[str]:
    if not (isinstance(stored, Factors) and isinstance(new, Factors)):
        return
    coordinates = Coordinates()
    for side, pair in (("left", (stored.left, new.left)), ("right", (stored.right, new.right))):
        if not same_span(*([*map(coordinates.of_condition, f.conditions)] for f in pair)):
            yield f"{side} factor: its conditions differ"


def _assumptions(stored: list[Expr], new: list[Expr], relation: str) -> Iterator[str]:
    def is_among(value: Expr, others: list[Expr]) -> bool:
        factors = (ratio([(value, other)]) for other in others)
        rationals = (Expr.number(value.tower, f).rational() for f in factors if f is not None)
        return any(relation != "> 0" or (q is not None and q > 0) for q in rationals)

    for values, others, state in ((stored, new, "stored, and now absent"), (new, stored, "new")):
        for word in dict.fromkeys(brief(v) for v in values if not is_among(v, others)):
            yield f"the assumption {word} {relation}: {state}"
