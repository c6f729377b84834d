"""A regular boundary problem as a composition of two (Korporal et al., section 3, (5) and (6)).

A factorisation T = T1 T2 lifts to the problem: some of the conditions make T2 regular, and the
others pass to T1. The result is due to Rosenkranz and Regensburger (2008).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

from exactpde.algebra import linear
from exactpde.algebra.calculus.operators import Operator, Term
from exactpde.algebra.field import factoring
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.linear import Minors
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.equations import PointCondition
from exactpde.problems.results import FactorProblem, Factors
from exactpde.problems.witnesses import FactorsWitness, Uniqueness
from exactpde.solvers.ode.boundary import (
    Analysis,
    coordinates,
    independent,
    tidy_scale,
    without_divisors,
)
from exactpde.solvers.ode.fundamental import System
from exactpde.solvers.ode.scalar.characteristic import Characteristic, paired_root
from exactpde.solvers.ode.scalar.differential import wronskian_matrix
from exactpde.solvers.ode.setting import (
    Setting,
    coefficients_of,
    combine,
    dot,
    equation_of,
    readings_of,
)

_TRIES = 40  # subspaces of the kernel, whose number grows like 2^order


def factorise(setting: Setting, factor: Operator | None = None) -> Factors:
    """`factor` is a right factor of the operator, in any tower. By default one is found."""
    analysis = Analysis(setting)
    _require_regular(analysis)
    if factor is None:
        right = _right_factor(analysis.system)
    else:
        right = _within(analysis.system, factor.map(Substitution(setting.tower), setting.tower))
    left, _ = divide(setting.operator, right.operator)
    # Enough of the conditions make the right factor regular; the others pass to the left one.
    columns = [setting.measure(setting.conditions, u) for u in right.basis]
    rows = [list(row) for row in zip(*columns)]
    chosen = setting.eliminate(rows, right.order)
    identity = Operator.identity(setting.tower)
    given = [setting.read(readings, identity) for readings in setting.conditions]
    outer = []
    for row in map(without_divisors, chosen.kernel):
        if functional := setting.read(readings_of(combine(row, given)), right.right_inverse):
            scale = tidy_scale(functional)
            outer.append((functional.scaled(scale), dot(row, setting.values) * scale))
    kept = list(range(len(outer)))
    if analysis.contradictions:
        kept = sorted(independent([functional for functional, _ in outer]).pivots)
    factors = [
        FactorProblem(
            equation_of(left),
            [PointCondition(readings_of(outer[k][0]), outer[k][1]) for k in kept],
        ),
        FactorProblem(
            equation_of(right.operator), [setting.problem.conditions[k] for k in chosen.pivots]
        ),
    ]
    setting.keep_integrals(identity)
    composed = [setting.read(c.readings, right.operator, True) for c in factors[0].conditions]
    composed += [given[k] for k in chosen.pivots]
    for function in right.basis:
        setting.measure([setting.conditions[k] for k in chosen.pivots], function, keep=True)
    whole = analysis.uniqueness()
    inverse = [list(column) for column in zip(*chosen.inverse)]
    witness = FactorsWitness(
        setting.calculus(),
        whole,
        Uniqueness(right.reciprocal, right.basis, [], inverse, []),
        _in_terms_of(composed, given),
        _in_terms_of(given, composed),
    )
    method = "a right factor from the kernel" if factor is None else "the given right factor"
    return Factors(*factors, method=method, witness=witness, positive=setting.domain.positive)


def divide(whole: Operator, right: Operator) -> tuple[Operator, Operator]:
    """(Q, R) with whole = Q*right + R, for differential operators and R of lower order."""
    terms = []
    highest, top = (max(term.order for term in each.terms) for each in (whole, right))
    scale = right.coefficient(None, top).inverse()
    for k in range(highest - top, -1, -1):
        terms.append(Term(None, k, coefficient := whole.coefficient(None, top + k) * scale))
        whole -= right.derived(k).scaled(coefficient)
    return Operator(whole.tower, terms), whole


def _within(system: System, factor: Operator) -> System:
    """A right factor, with the part of the system's kernel that it takes to zero."""
    coefficients, zero = coefficients_of(equation_of(factor)), Expr.number(system.tower, 0)
    images = [Operator.differential([factor(function)]) for function in system.basis]
    rows = [
        [zero + as_exact(weights.get(k, 0)) for k in range(system.order)]
        for weights in independent(images).kernel.values()
    ]
    if len(rows) != len(coefficients) - 1:
        raise UndecidedError("the kernel of the right factor was not found in that of the operator")
    return System(coefficients, system.domain, [dot(row, system.basis) for row in rows])


def _require_regular(analysis: Analysis) -> None:
    setting = analysis.setting
    if analysis.system.order == 1:
        raise InputError("a problem of first order has no factors")
    if setting.exceptional:
        raise InputError('exceptional does not go with find = "factors"')
    if analysis.directions or analysis.compatibility:
        cause = "solutions are not unique" if analysis.directions else analysis.compatibility_text()
        raise UndecidedError(f"only a regular problem can be factored, and here {cause}")
    analysis.require_consistent()


def _in_terms_of(targets: list[Operator], basis: list[Operator]) -> list[list[Expr]]:
    """The coordinates of each target in the basis."""
    vectors, zero = coordinates(basis + targets), Expr.number(basis[0].tower, 0)
    rows = [linear.solve(vectors[: len(basis)], v).particular for v in vectors[len(basis) :]]
    if None in rows:
        raise UndecidedError("the conditions of the factors cannot be compared with those given")
    return [[zero + as_exact((row or {}).get(k, 0)) for k in range(len(basis))] for row in rows]


def _right_factor(system: System) -> System:
    """A monic operator without singular points whose kernel is part of the system's."""
    one = Expr.number(system.tower, 1)
    for basis in islice(_subspaces(system), _TRIES):
        size = len(basis)
        minors, columns = Minors(wronskian_matrix(basis, size + 1), one), tuple(range(size))
        cofactors = [
            minors(tuple(j for j in range(size + 1) if j != k), columns) * (-1) ** k
            for k in range(size + 1)
        ]
        try:
            system.domain.require_no_zero(cofactors[-1], "the Wronskian")
            return System(factoring.monic(cofactors), system.domain, basis)
        except UndecidedError:
            continue
    raise UndecidedError(
        f"no right factor without a singular point on {system.domain} was found; it would help to "
        "give a fundamental_system whose first function has no zero there"
    )


def _subspaces(system: System) -> Iterator[list[Expr]]:
    """Bases of subspaces of the kernel, starting with those that give the simplest factors."""
    if form := system.form:
        yield from _by_roots(form)
    basis = system.basis
    for size in range(1, system.order):
        yield from map(list, combinations(basis, size))
    for first, second in combinations(basis, 2):
        yield from ([first + second], [first - second])
    for first, second in combinations(basis, 2):  # real solutions of second order share no zero
        yield [first + second * imaginary_unit(system.tower)]


def _by_roots(form: Characteristic) -> Iterator[list[Expr]]:
    order, roots = len(form.polynomial) - 1, [root for root, _ in form.roots]
    for factor in sorted(
        (part for part, _ in factoring.rational_factors(form.polynomial)), key=len
    ):
        if len(factor) <= order:
            own = [root for root in roots if not factoring.shifted(factor, root)[0]]
            yield form.solutions([(root, 1) for root in own])
    yield from (form.solutions([(root, 1)]) for root in roots if is_real(root))
    for root in roots if order > 2 else ():
        if (other := paired_root(root)) is not None and other in roots:
            yield form.solutions([(root, 1), (other, 1)])
    yield form.solutions([(roots[0], 1)])
