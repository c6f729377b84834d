"""Antiderivatives that always exist: closed forms where they are found, and integrals elsewhere.

Each method returns a function whose derivative accounts for part of the integrand. What is left is
found by differentiating that function, so a method that fails or errs cannot make the result wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flint import acb, ctx, fmpq

from exactpde.algebra.calculus.changes import real_changes, turning_changes
from exactpde.algebra.calculus.circular import along_circle
from exactpde.algebra.calculus.combinations import monomials
from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.integration import antiderivative, is_rational
from exactpde.algebra.calculus.reduction import reduced
from exactpde.algebra.calculus.unevaluated import integrands, unevaluated, with_reduced_divisor
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.content import content
from exactpde.algebra.field.enclose import Evaluator, exact_value
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.special import RECURRENCES
from exactpde.algebra.field.substitution import at, integral
from exactpde.algebra.field.tower import Generator
from exactpde.errors import UndecidedError

_DEEPEST, _MOST_CHANGES = 12, 2  # how far the methods call each other, and substitutions nest


def primitive(function: Expr, anchor: Expr) -> Expr:
    """An antiderivative by x, on the interval around the anchor where the function is smooth.

    Its integrals start at the anchor. It is real if the function is.
    """
    tower = function.tower
    search = _Search(_near(anchor), anchor)
    if (found := search.elementary(function)) is not None:
        return found
    closed = search(function)
    if has_real_values(function):
        closed = (real_parts(closed) or [closed])[0]
    rest = function - closed.diff(0)
    if not all(_is_finite(integrand, anchor) for _, integrand in integrands(rest, anchor)):
        # The parts of (exp(x^3) - 1)/x have no integrals from zero, although it has one.
        return integral(function, anchor, variable(tower, 0))
    return with_reduced_divisor(closed) + unevaluated(rest, anchor)


def between(function: Expr, start: Expr, end: Expr, positive: list[Expr] | None = None) -> Expr:
    """The integral from a constant to any expression. It gives up at a singular point.

    If the end varies, only the start is checked. Assumptions on symbols are added to `positive`.
    """
    if not start.is_constant():
        raise UndecidedError("an integral needs one constant end")
    domain, x = (
        Domain(start, end if end.is_constant() else start, positive),
        start.tower.variables[0],
    )
    domain.require_smooth([function])
    found = primitive(function, start)
    domain.require_smooth([found] if end.is_constant() else [])
    return at(found, x, end) - at(found, x, start)


def _near(anchor: Expr) -> fmpq:
    """A rational just beside the anchor, on the side of the sample. Signs are read off there."""
    with ctx.workprec(128):
        point = exact_value(Evaluator(anchor.tower)(anchor).real.mid())
    return point + (anchor.tower.variables[0].sample - point) / 2**40


def _is_finite(function: Expr, point: Expr) -> bool:
    tower = function.tower
    with ctx.workprec(64):
        return Evaluator(tower, {tower.variables[0]: Evaluator(tower)(point)})(function).is_finite()


class _Search:
    """Finds the part of an antiderivative that has a closed form."""

    def __init__(self, inside: fmpq, anchor: Expr | None = None, changes: int = 0) -> None:
        self.inside, self.anchor, self.changes, self.depth = inside, anchor, changes, 0

    def elementary(self, function: Expr) -> Expr | None:
        with suppress(UndecidedError):
            return antiderivative(function, Expr.number(function.tower, self.inside))
        return None

    def __call__(self, function: Expr) -> Expr:
        if not function or self.depth > _DEEPEST:
            return function * 0
        if (found := self.elementary(function)) is not None:
            return found
        self.depth += 1
        try:
            return self._closed(function)
        except UndecidedError:
            return function * 0
        finally:
            self.depth -= 1

    def _closed(self, function: Expr) -> Expr:
        tower, free = function.tower, _free_generators(function)
        if outer := [generator for generator in free if _is_primitive(generator)]:
            return self._by_parts(function, max(outer, key=_rank))
        if len(parts := _summands(function, free)) > 1:
            return total(tower, map(self, parts))
        closed = reduced(function, self.inside)
        if not (rest := function - closed.diff(0)):
            return closed
        if (found := self._by_change(function)) is not None:
            return found
        x = tower.variables[0]
        if x in tower.used(function.num) and x not in tower.used(function.den) and not closed:
            closed = self._by_parts(function, x)
            rest = function - closed.diff(0)
        terms = monomials(rest) if closed or len(rest.num) > 1 else []
        return closed + total(tower, (c * (self._by_change(term) or 0) for c, term in terms))

    def _by_parts(self, function: Expr, generator: Generator) -> Expr:
        """Lower the power of a generator, wherever its coefficient has a simpler antiderivative."""
        tower, closed = function.tower, function * 0
        value = Expr.of(tower, generator)
        for power in reversed(range(max(collect(function, [generator]))[0] + 1)):
            coefficient = collect(function, [generator]).get((power,), closed * 0)
            found = self(coefficient)
            if power and generator.kind == "integral" and self.anchor is not None:
                found += unevaluated(coefficient - found.diff(0), self.anchor)
            step = _raised(found, generator, value, power) if power else found
            closed, function = closed + step, function - step.diff(0)
        return closed

    def _by_change(self, function: Expr) -> Expr | None:
        """A whole antiderivative, by a change of variable."""
        if self.changes == _MOST_CHANGES:
            return None
        turning = list(turning_changes(function))
        for change in turning:
            if is_rational(change.outer):
                return along_circle(function, change, self.inside, self._by_real_change)
        if (found := self._by_real_change(function)) is not None:
            return found
        for change in turning:
            value = self.elementary(change.outer)
            # Along the circle a logarithm or a root would cross its cut.
            if value and all(g.kind in ("variable", "exp") for g in value.generators() if g.varies):
                return change.back(value)
        return None

    def _by_real_change(self, function: Expr) -> Expr | None:
        found = [value for value in self._changed(function) if value.diff(0) == function]
        return min(found, key=lambda value: len(value.generators()), default=None)

    def _changed(self, function: Expr) -> Iterator[Expr]:
        tower = function.tower
        for change in real_changes(function):
            with ctx.workprec(128):
                ball = Evaluator(tower, {tower.variables[0]: acb(self.inside)})(change.inner)
            if ball.is_finite():
                inside = change.outer.tower.variables[0].sample = exact_value(ball.real.mid())
                value = _Search(inside, None, self.changes + 1)(change.outer)
                if value.diff(0) == change.outer:
                    yield change.back(value)


def _is_primitive(generator: Generator) -> bool:
    """Whether it is a function of x that is absent from its own derivative."""
    is_kind = generator.kind in ("log", "special", "integral")
    return is_kind and generator.varies and generator.name not in RECURRENCES


def _rank(generator: Generator) -> tuple[bool, int]:
    """Integration by parts trades a generator for earlier ones. So integrals rarely nest."""
    return generator.kind == "integral", generator.order


def _raised(found: Expr, generator: Generator, value: Expr, power: int) -> Expr:
    """The step of an integration by parts, from the antiderivative of the power's coefficient."""
    later = [g for g in found.generators() if _is_primitive(g) and _rank(g) > _rank(generator)]
    parts = collect(found, [generator, *later])
    lower, own = (parts.get((k, *[0] * len(later)), value * 0) for k in (0, 1))
    step = lower * value**power
    return step + own * value ** (power + 1) / (power + 1) if own.is_constant() else step


def _free_generators(function: Expr) -> list[Generator]:
    """The functions that it is a polynomial in, or a Laurent polynomial for an exponential."""
    tower, den = function.tower, function.den
    functions = [g for g in function.generators() if g.varies and g.kind != "variable"]
    bound = {g for g in tower.used(den) if g.kind != "exp"}
    bound.update(tower.used(den / den.term_content()))
    pending = [generator.operand for generator in functions]
    while pending:
        inner = [g for g in pending.pop().generators() if g.varies and g.argument is not None]
        bound.update(inner)
        pending += [generator.operand for generator in inner]
    return [generator for generator in functions if generator not in bound]


def _summands(function: Expr, free: list[Generator]) -> list[Expr]:
    """Parts that can be integrated one at a time."""
    tower = function.tower
    factors = [generator for generator in free if generator.kind in ("exp", "radical")]
    if len(parts := collect(function, factors)) > 1:
        return [c * monomial(tower, factors, key) for key, c in parts.items()]
    # The derivative of a product of Bessel functions has as many factors of each family.
    bessel, families = [g for g in free if g.name in RECURRENCES], dict[tuple[int, ...], Expr]()
    for key, c in collect(function, bessel).items():
        family = tuple(
            sum(n for other, n in zip(bessel, key) if (other.name, other.operand) == own)
            for own in ((g.name, g.operand) for g in bessel)
        )
        families[family] = c * monomial(tower, bessel, key) + families.get(family, 0)
    if len(families) > 1:
        return list(families.values())
    # A sum such as tan(x) + 1/x has one denominator, and a division takes it apart again.
    den = function.den
    for generator in (g for g in tower.used(den) if g.varies and g.kind != "variable"):
        others = content(tower, den, [generator])
        divisor = den / others
        divisor /= divisor.term_content() if generator.kind == "exp" else 1
        used = {g for g in function.generators() if g.varies} - set(tower.used(divisor))
        quotient, remainder = divmod(function.num, divisor)
        if used and not (quotient.is_zero() or remainder.is_zero()):
            first = Expr.quotient(tower, tower.reduce(quotient), den / divisor)
            if len((second := function - first).generators()) < len(function.generators()):
                return [first, second]
    return [function]
