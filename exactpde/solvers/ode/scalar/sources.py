"""A particular solution of one equation: by undetermined coefficients, or else by integrals."""

from __future__ import annotations

from contextlib import suppress
from itertools import product

from exactpde.algebra.calculus.integration import is_rational
from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import factoring
from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.mirror import has_real_values, real_parts
from exactpde.algebra.field.tower import Generator
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.scalar.differential import Coefficients, apply, gauged
from exactpde.solvers.ode.scalar.ends import smooth_at
from exactpde.solvers.ode.scalar.functions import (
    cleared,
    divisors,
    has_integral,
    inner_functions,
    preimage,
)
from exactpde.solvers.ode.scalar.spans import exp_of_integral, is_singular_at, singular_ends
from exactpde.solvers.ode.scalar.variation import vary_constants

_MOST_TRIALS = 400


def particular(coefficients: list[Expr], basis: list[Expr], source: Expr, span: Span) -> Expr:
    """A solution of sum(coefficients[k]*D^k) u = source, given a fundamental system.

    It is smooth at the singular ends of the span, if some solution is seen to be.
    """
    tower, monic = source.tower, factoring.monic(coefficients)
    source /= coefficients[-1]
    if not source or not basis:
        return source
    if all(map(is_rational, monic)):
        found, rest = _term_by_term(monic, source)
    elif (whole := _from_monomials(monic, source)) is not None:
        found, rest = [whole], []
    else:
        found, rest = [], [source]
    if rest:
        found.append(_by_integrals(monic, basis, total(tower, rest), span))
    result, directions = [total(tower, found)], [[function] for function in basis]
    for end in singular_ends(monic, span):
        with suppress(UndecidedError):
            mended, kept = smooth_at(end, result, directions)
            if not _has_improper_integral(mended[0], end):
                result, directions = mended, kept
    return result[0]


def _has_improper_integral(value: Expr, end: Expr) -> bool:
    """The checker takes no integral up to a point where its integrand is not smooth."""
    integrals = (g.integral for g in value.generators() if g.kind == "integral")
    return any(end in ends and is_singular_at([integrand], end) for integrand, *ends in integrals)


def _by_integrals(monic: Coefficients, basis: list[Expr], source: Expr, span: Span) -> Expr:
    """The equation (p*u')' = f is integrated step by step, which gives plainer integrands."""
    ends = singular_ends(monic, span)
    if len(monic) == 3 and not monic[0] and monic[1]:
        slope = particular(monic[1:], [exp_of_integral(-monic[1], span)], source, span)
        if not has_integral(slope):
            return vary_constants(monic[-1:], slope, span, ends)
    return vary_constants(basis, source, span, ends)


def _term_by_term(monic: Coefficients, source: Expr) -> tuple[list[Expr], list[Expr]]:
    """Solutions for some terms of the source, and the other terms.

    An operator over the rational functions keeps apart the products of exponentials and roots.
    """
    tower, found, rest = source.tower, [], []
    waves = [g for g in inner_functions([source]) if g.kind in ("exp", "radical")]
    for key, part in collect(source, waves).items():
        wave = monomial(tower, waves, key)
        rate = wave.diff(0) / wave
        factor = _undetermined(gauged(monic, rate), part) if is_rational(rate) else None
        if factor is None:
            rest.append(part * wave)
        else:
            found.append(factor * wave)
    return found, rest


def _undetermined(monic: Coefficients, source: Expr) -> Expr | None:
    """A solution that is a polynomial in the functions of the source, over the rational ones."""
    x = variable(source.tower, 0)
    operator = cleared(monic)
    source *= operator[-1]
    poles = divisors(source)
    if not all(is_rational(factor) for factor, _ in poles):
        return None
    bottom = x**0
    for factor, times in poles:
        bottom *= factor**times
    gain = max(_degree(c) - k for k, c in enumerate(operator) if c)
    count = max(_degree(source * bottom) - gain, bottom.degree()) + 1
    shapes = _shapes(source)
    if shapes != [1]:  # derivatives of the functions may bring powers of x
        count += len(operator) - 1
    if count * len(shapes) > _MOST_TRIALS:
        return None
    # Trials without a pole come first, and so are preferred.
    powers = [x**k for k in range(count - bottom.degree())]
    powers += [x**k / bottom for k in range(bottom.degree())]
    trials = [shape * power for shape in shapes for power in powers]
    return preimage(trials, [apply(operator, trial) for trial in trials], source)


def _degree(polynomial: Expr) -> int:
    return int(polynomial.num.degrees()[-1])


def _shapes(source: Expr) -> list[Expr]:
    """The monomials in the functions of the source, with those in their first derivatives."""
    tower, shapes = source.tower, [source * 0 + 1]
    generators = inner_functions([source])
    pending = [monomial(tower, generators, key) for key in collect(source, generators)]
    while pending and len(shapes) < 12:
        if (shape := pending.pop(0)) not in shapes:
            shapes.append(shape)
            generators = inner_functions([slope := shape.diff(0)])
            pending += [monomial(tower, generators, key) for key in collect(slope, generators)]
    return shapes


def _from_monomials(monic: Coefficients, source: Expr) -> Expr | None:
    """A short sum of the quotients of the monomials in the source by those in the operator."""
    tower, x = source.tower, variable(source.tower, 0)
    *operator, right = cleared([*monic, source])
    generators: list[Generator] = inner_functions([*operator, right])
    own = {key for c in operator for key in collect(c, generators)}
    pairs = product(collect(right, generators), own)
    quotients = {tuple(a - b for a, b in zip(*pair)) for pair in pairs}
    keys = sorted({(0,) * len(generators), *quotients}, key=_size)
    powers = [x**k for k in range(_degree(right) + len(monic))]
    # A negative power of anything but an exponential could bring a pole.
    keys = [k for k in keys if all(n >= 0 or g.kind == "exp" for n, g in zip(k, generators))]
    if not 0 < len(keys) * len(powers) <= _MOST_TRIALS // 4:
        return None
    trials = [monomial(tower, generators, key) * power for key in keys for power in powers]
    found = preimage(trials, [apply(operator, trial) for trial in trials], right)
    if found is not None and all(map(has_real_values, [*monic, source])):
        return (real_parts(found) or [found])[0]
    return found


def _size(key: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    return sum(map(abs, key)), key
