"""Fundamental systems of one equation.

Each method solves the equation, or splits off a factor and leaves equations of lower order. The
first system without unevaluated integrals is taken, and otherwise the first that is found.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import comb

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import factoring
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.substitution import at
from exactpde.algebra.forms.text import brief
from exactpde.errors import LimitError, UndecidedError
from exactpde.solvers.ode.scalar import differential
from exactpde.solvers.ode.scalar.bessel import BesselOrderError, bessel_solutions
from exactpde.solvers.ode.scalar.characteristic import Characteristic, recognise
from exactpde.solvers.ode.scalar.differential import Coefficients
from exactpde.solvers.ode.scalar.functions import (
    cleared,
    has_integral,
    independent,
    inner_functions,
    null_combinations,
    without_constant_factor,
)
from exactpde.solvers.ode.scalar.hyperexponential import hyperexponential_solutions
from exactpde.solvers.ode.scalar.spans import (
    constant_value,
    exp_of_integral,
    has_zero,
    inner_point,
    is_singular_at,
    primitive_on,
    singular_factors,
)
from exactpde.solvers.ode.scalar.variation import integrate, weights, wronskian

_SHIFTS = 25  # the most monomials in a trial solution
Method = Callable[[Coefficients, Span], list[Expr] | None]


def advice(order: int) -> str:
    return (
        f"it would help to give a fundamental_system: {order} independent "
        f"solution{'s' * (order > 1)} of the homogeneous equation"
    )


def solutions(coefficients: list[Expr], span: Span) -> list[Expr]:
    """A fundamental system of the sum of coefficients[k]*D^k, which is smooth on the open span."""
    monic = factoring.monic(coefficients)
    if len(monic) == 1:
        return []
    if found := _by_characteristic(monic, span):
        return found
    own = [factor for c in monic for factor in singular_factors(c)]
    reasons = [
        "no fundamental system was found: the equation has no exponential or rational solution "
        "that lowers its order far enough, and no change of variable was found that gives it "
        "constant coefficients or makes it Bessel's"
    ]

    def is_smooth(basis: list[Expr]) -> bool:
        for factor in (factor for function in basis for factor in singular_factors(function)):
            if factor not in own and has_zero(factor, span):
                reasons.append(
                    f"the fundamental system that was found divides by {brief(factor)}, which "
                    "has a zero in the interval"
                )
                return False
        return True

    try:
        if found := _best(filter(is_smooth, _candidates(monic, span))):
            return found
    except BesselOrderError as error:
        reasons.append(str(error))
    raise UndecidedError(f"{reasons[-1]}; {advice(len(monic) - 1)}")


def _best(candidates: Iterator[list[Expr]]) -> list[Expr] | None:
    first = None
    for basis in candidates:
        if not any(map(has_integral, basis)):
            return basis
        first = first or basis
    return first


def _candidates(monic: Coefficients, span: Span) -> Iterator[list[Expr]]:
    methods: list[Method] = [_first_order]
    if len(monic) > 2:
        methods = [_by_normal_form, bessel_solutions, _by_change_of_variable]
        methods += [_by_right_factor, _by_left_factor, _by_product_of_solutions]
        if not monic[0]:
            methods = [_without_u, _by_normal_form, _by_right_factor, _by_left_factor]
    refusal, has_found = None, False
    for method in methods:
        try:
            basis = method(monic, span)
        except BesselOrderError as error:
            refusal = error
        except (UndecidedError, LimitError):  # another method may need no large formula
            continue
        else:
            if basis:
                has_found = True
                yield [without_constant_factor(function) for function in basis]
    if refusal and not has_found:
        raise refusal


def _solve(operator: Coefficients, span: Span) -> list[Expr] | None:
    """A fundamental system of a factor, which may have poles in the span."""
    monic = factoring.monic(operator)
    return _by_characteristic(monic, span) or _best(_candidates(monic, span))


def _by_characteristic(monic: Coefficients, span: Span) -> list[Expr] | None:
    start, end, point = span[:3]
    if is_singular_at(monic, point):
        point = inner_point(span)
    with suppress(ZeroDivisionError):
        if form := recognise(monic, Domain(point, point)):
            form.domain = Domain(point if start is None else start, point if end is None else end)
            return form.solutions(form.roots)
    return None


def _first_order(monic: Coefficients, span: Span) -> list[Expr]:
    return [exp_of_integral(-monic[0], span)]


def _without_u(monic: Coefficients, span: Span) -> list[Expr] | None:
    """The lowest derivative that occurs is the unknown of an equation of lower order."""
    lowest = next(k for k, coefficient in enumerate(monic) if coefficient)
    powers = [variable(monic[0].tower, 0) ** k for k in range(lowest)]
    derivatives = _solve(monic[lowest:], span)
    return derivatives and _extended(powers, derivatives, span)


def _by_normal_form(monic: Coefficients, span: Span) -> list[Expr] | None:
    """Take out the factor that removes the second coefficient, if that simplifies the others."""
    rate = -monic[-2] / (len(monic) - 1)
    normal = differential.gauged(monic, rate)
    basis = _by_characteristic(normal, span)
    if not basis and len(inner_functions(normal)) < len(inner_functions(monic)):
        basis = _solve(normal, span)
    if not basis:
        return None
    factor = exp_of_integral(rate, span)
    return [factor * function for function in basis]


def _by_change_of_variable(monic: Coefficients, span: Span) -> list[Expr] | None:
    """Only a t with t'^order a multiple of the coefficient of u can give constant coefficients."""
    order = len(monic) - 1
    rate = monic[0].diff(0) / (monic[0] * order)
    second = monic[-2] + rate * comb(order, 2)  # must be a multiple of t'
    if second.diff(0) != second * rate:
        return None
    slope = exp_of_integral(rate, span)
    values = [constant_value(c, span) for c in differential.in_variable(monic, slope)]
    if len(polynomial := [value for value in values if value is not None]) <= order:
        return None
    return _exponentials_of(primitive_on(slope, span), polynomial)


def _exponentials_of(t: Expr, polynomial: list[Expr]) -> list[Expr]:
    """A fundamental system of the operator polynomial(d/dt)."""
    zero = t * 0
    form = Characteristic(polynomial, zero + 1, Domain(zero, zero))
    return [at(function, t.tower.variables[0], t) for function in form.solutions(form.roots)]


def _by_product_of_solutions(monic: Coefficients, span: Span) -> list[Expr] | None:
    """Change both variables in an equation of second order, as in Kovacic's second case.

    Products w of two solutions of v'' + I*v = 0 solve an equation of third order. With t' = 1/w,
    the function v/sqrt(w) solves one with constant coefficients.
    """
    if len(monic) != 3:
        return None
    invariant, zero, one = differential.gauged(monic, -monic[1] / 2)
    for w in hyperexponential_solutions([invariant.diff(0) * 2, invariant * 4, zero, one], span):
        square = w * w.diff(0, 2) / 2 - w.diff(0) ** 2 / 4 + invariant * w**2
        if constant := constant_value(square, span):
            factor = exp_of_integral((w.diff(0) / w - monic[1]) / 2, span)
            waves = _exponentials_of(primitive_on(1 / w, span), [constant, zero, one])
            return [factor * wave for wave in waves]
    return None


def _by_right_factor(monic: Coefficients, span: Span) -> list[Expr] | None:
    """Reduction of order: the known solutions are the kernel of a right factor."""
    known = _some_solutions(monic, span)
    if len(known) in (0, len(monic) - 1):
        return known
    if len(known) == len(monic) - 2:  # by Abel's formula for the Wronskian of the whole system
        sources: list[Expr] | None = [exp_of_integral(-monic[-2], span) / wronskian(known)]
    else:
        sources = _solve(differential.divide(monic, differential.annihilator(known))[0], span)
    return sources and _extended(known, sources, span)


def _by_left_factor(monic: Coefficients, span: Span) -> list[Expr] | None:
    """A solution of the adjoint equation is an integrating factor: it makes the equation exact."""
    adjoint = factoring.monic(differential.adjoint(monic))
    for factor in _some_solutions(adjoint, span)[:2]:
        quotient = differential.divide(adjoint, differential.annihilator([factor]))[0]
        if known := _solve(differential.adjoint(quotient), span):
            return _extended(known, [factor.inverse()], span)
    return None


def _extended(known: list[Expr], sources: list[Expr], span: Span) -> list[Expr]:
    """The kernel of a right factor, and that factor's solutions for some sources."""
    pairs = list(zip(known, weights(known)))
    return known + [
        total(source.tower, (u * integrate(weight * source, span) for u, weight in pairs))
        for source in sources
    ]


def _some_solutions(monic: Coefficients, span: Span) -> list[Expr]:
    found = hyperexponential_solutions(monic, span)
    if found or not (generators := inner_functions(monic)):
        return found
    # The operator is a sum of monomials in the generators times operators over the rational
    # functions. Their common solutions are sought first, and then short sums of those monomials.
    tower, zero = monic[0].tower, monic[0] * 0
    parts = [collect(c, generators) for c in cleared(monic)]
    keys = sorted({key for part in parts for key in part})
    operators = [differential.trimmed([part.get(key, zero) for part in parts]) for key in keys]
    if 1 < len(common := differential.common_right_factor(operators)) < len(monic):
        return _solve(common, span) or []
    shifts = sorted({tuple(a - b for a, b in zip(key, other)) for key in keys for other in keys})
    powers = [variable(tower, 0) ** k for k in range(-1, 3)]
    trials = [monomial(tower, generators, shift) * p for shift in shifts[:_SHIFTS] for p in powers]
    found = null_combinations(trials, [differential.apply(monic, trial) for trial in trials])
    if all(map(has_real_values, monic)):
        found = [part for function in found for part in real_parts(function) or [function]]
    return independent(found)
