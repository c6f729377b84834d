"""Every constant has a value, and every function is smooth on the domain.

With intervals this holds for all their values. With symbols it holds at the samples, which shows
that the assumptions can be met; the claim is then made wherever they are.
"""

from __future__ import annotations

from collections.abc import Callable

from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import Goal, establish
from exactpde.checker.numbers.intervals import Box, Rounding
from exactpde.checker.numbers.numeric import Evaluator, whole_cell
from exactpde.checker.numbers.substitution import substitute


def is_positive(box: Box) -> bool:
    return box.re.low > 0 and not box.im


def goal(ring: Ring, p: Poly, accepts: Callable[[Box], bool], failure: str) -> Goal:
    """Ask that `accepts` holds for the range of p. In the message `failure`, {} stands for p."""

    def message() -> str:
        inputs = (ring.generators[index] for index in sorted(ring.inputs(p)))
        ranges = [f"{g.name} in [{g.box[0][0]}, {g.box[0][1]}]" for g in inputs if g.box]
        return failure.format(ring.text(p)) + (" for " + ", ".join(ranges) if ranges else "")

    return Goal(message, [p], accepts)


def nonzero(ring: Ring, p: Poly) -> Goal:
    return goal(ring, p, Box.excludes_zero, "the divisor {} cannot be separated from zero")


def _is_plainly_nonzero(ring: Ring, g: Generator) -> bool:
    """Try one interval evaluation, which is enough for a divisor whose terms have one sign."""
    try:
        evaluate = Evaluator(ring, Rounding(64), whole_cell(ring, g.inputs), 0)
        return evaluate(g.argument).range().excludes_zero()
    except ArithmeticError:
        return False


def require_constants(ring: Ring, positive: list[Poly]) -> None:
    """Show that no divisor is zero, that each box has one root, and that `positive` can hold."""
    for index in ring.constants:
        g = ring.generators[index]
        if g.kind == "reciprocal" and not _is_plainly_nonzero(ring, g):
            establish(ring, [nonzero(ring, g.argument)])
        elif g.kind == "root":
            failure = "the box of {} cannot be shown to hold exactly one root"
            establish(ring, [goal(ring, Poly.generator(index), lambda _: True, failure)])
    failure = "the assumption {} > 0 fails at the sample"
    establish(ring, [goal(ring, p, is_positive, failure) for p in positive])


def require_positive(ring: Ring, p: Poly, positive: list[Poly], what: str) -> None:
    """Show that a constant is positive, by an assumption or by an enclosure."""
    failure = what + ": {} cannot be shown to be positive"
    if not ring.has_symbols(p):
        establish(ring, [goal(ring, p, is_positive, failure)])
    elif not any(ring.is_zero(p - assumed) for assumed in positive):
        raise InconclusiveError(failure.format(ring.text(p)))


def require_smooth(ring: Ring, positive: list[Poly]) -> None:
    """Divisors do not vanish on the domain, and logarithms and radicals stay off their cut."""
    for g in (ring.generators[index] for index in ring.functions):
        if g.kind in ("exp", "cos", "sin"):
            continue
        expect(ring.domain, f"a function of kind {g.kind} needs an interval")
        if ring.has_symbols(g.argument, *ring.domain):
            _require_positive_line(ring, g.argument, positive, f"the argument of {ring.label(g)}")
        elif g.kind == "reciprocal":
            establish(ring, [nonzero(ring, g.argument)])
        else:
            failure = "the argument {} cannot be separated from zero and the negative axis"
            establish(ring, [goal(ring, g.argument, lambda box: box.re.low > 0, failure)])


def _require_positive_line(ring: Ring, p: Poly, positive: list[Poly], what: str) -> None:
    """An affine function that is positive at both ends is positive between them."""
    variables = [index for index in ring.variables if index in ring.inputs(p)]
    slopes = [ring.derivative(p, index) for index in variables]
    if len(slopes) != 1 or not (ring.is_polynomial(p) and ring.is_constant(slopes[0])):
        raise InconclusiveError(f"{what} cannot be separated from zero for all symbols")
    for end in ring.domain:
        require_positive(ring, substitute(ring, p, {variables[0]: end}), positive, what)
