"""Functions at the ends of a span: smoothness at a singular point, and growth at infinity."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from flint import fmpq

from exactpde.algebra.field.enclose import sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.text import brief
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar.expansions import Expander, has_unnamed_constant
from exactpde.solvers.ode.scalar.functions import combination, solve_columns
from exactpde.solvers.ode.scalar.series import Limit, NoExpansionError, Series, Term, TooShortError

T = TypeVar("T")
_DOUBLINGS = 3  # of the length of the series, before they are given up
# A growing exponential has a class for each power of 1/x. Those up to this one are listed.
_LAST_POWER = 6


class NotSmoothError(UndecidedError):
    """A function has no Taylor series at a point."""


def _from_series(
    read: Callable[[list[Series]], T],
    functions: Sequence[Expr],
    place: Expr | int,
    depth: int,
    positive: list[Expr],
) -> T:
    """What `read` makes of the expansions at a point, or at infinity in a direction.

    A point is approached from the side of the sample of x. The series grow until they suffice.
    """
    tower = functions[0].tower
    if isinstance(place, int):
        point, side, where = None, place, "at infinity"
    else:
        point, side = place, sign(tower.variables[0].sample - place) or 1
        where = f"at {brief(place)}"
    reason = "too many terms of its series cancel"
    for attempt in range(_DOUBLINGS + 1):
        expand = Expander(Limit(tower, depth << attempt, positive), point, side)
        try:
            return read([expand(function) for function in functions])
        except TooShortError:
            continue
        except NoExpansionError as error:
            reason = str(error)
            break
    subject = brief(functions[0]) if len(functions) == 1 else "the solutions"
    raise UndecidedError(f"the behaviour of {subject} {where} is not known: {reason}")


def _reach(functions: Sequence[Expr]) -> int:
    """A power of t below which every singularity should show, though x^n may put it off."""
    return 4 + min(2 * max(int(function.num.degrees()[-1]) for function in functions), 40)


def _rough_terms(series: Series, reach: int) -> dict[Term, Expr]:
    """The terms that no smooth function has. The series must be known up to t^reach."""
    if any(error.power < reach for error in series.errors.values()):
        raise TooShortError
    if any(series.limit.exponential_trend(term.scale) < 0 for term in series.terms):
        raise NoExpansionError("it tends to zero faster than every power")
    return {
        term: c
        for term, c in series.terms.items()
        if term.scale.parts or term.damping or term.power < 0 or term.power.q != 1
    }


def taylor(function: Expr, point: Expr, count: int) -> list[Expr]:
    """The first coefficients of the powers of x - point, also at a removable singularity."""
    reach, zero = max(count, _reach([function])), point * 0

    def read(expansions: list[Series]) -> list[Expr]:
        (series,) = expansions
        if _rough_terms(series, reach):
            raise NotSmoothError(f"{brief(function)} is not smooth at {brief(point)}")
        side = sign(point.tower.variables[0].sample - point) or 1
        found = [series.terms.get(Term(power=fmpq(k)), zero) * side**k for k in range(count)]
        return _stated(found)

    return _from_series(read, [function], point, reach + 4, [])


def _stated(constants: list[Expr]) -> list[Expr]:
    if any(map(has_unnamed_constant, constants)):
        raise NoExpansionError("it holds Euler's constant or the finite part of an integral")
    return constants


def smooth_at(
    point: Expr, particular: list[Expr], basis: list[list[Expr]]
) -> tuple[list[Expr], list[list[Expr]]]:
    """The solutions particular + span(basis) that are smooth at a point, in the same form.

    Each vector has an entry for each unknown. NotSmoothError says that there are none.
    """
    size, functions = len(particular), [f for vector in (particular, *basis) for f in vector]
    reach = _reach(functions)

    def read(expansions: list[Series]) -> tuple[list[Expr], list[list[Expr]]]:
        rough = [_rough_terms(series, reach) for series in expansions]
        # Only terms that are known for every vector can be compared.
        errors = [error for series in expansions for error in series.errors.values()]
        columns: list[dict[Hashable, Expr]] = [{} for _ in range(len(basis) + 1)]
        for k, terms in enumerate(rough):
            known = Series(expansions[k].limit, terms.items(), errors).terms
            if terms and not known:
                raise TooShortError
            columns[k // size].update({(k % size, term): c for term, c in known.items()})
        solved = solve_columns(columns[1:], columns[0], kernel=True)
        if solved.particular is None:
            raise NotSmoothError(f"no solution of the equation is smooth at {brief(point)}")
        entries = [[vector[k] for vector in basis] for k in range(size)]
        mended = particular
        if solved.particular:
            mended = [f - combination(solved.particular, e) for f, e in zip(particular, entries)]
        kept = [[combination(weights, e) for e in entries] for weights in solved.kernel.values()]
        return _stated(mended), [_stated(vector) for vector in kept]

    return _from_series(read, functions, point, reach + 4, [])


def growth(function: Expr, direction: int, positive: list[Expr]) -> list[tuple[Hashable, Expr]]:
    """The classes exp(P(x))*|x|^r*log|x|^k that do not tend to zero, with their coefficients.

    The direction is 1 or -1. A combination of functions tends to zero when the coefficients of
    each class cancel. Signs that depend on symbols are taken at their samples, and what is thereby
    assumed to be positive is added to `positive`.
    """

    def read(expansions: list[Series]) -> list[tuple[Hashable, Expr]]:
        (series,) = expansions
        limit = series.limit

        def matters(term: Term) -> bool:
            if limit.exponential_trend(term.scale) > 0:
                return bool(term.power <= _LAST_POWER)
            return limit.trend(term) >= 0

        if any(map(matters, series.errors.values())):
            raise TooShortError
        if any(limit.trend(size) >= 0 and not matters(size) for size in series.sizes()):
            raise NoExpansionError("a growing exponential is divided by a high power")
        terms = [term for term in series.terms if matters(term)]
        return list(zip(terms, _stated([series.terms[term] for term in terms])))

    return _from_series(read, [function], direction, _LAST_POWER + 2, positive)
