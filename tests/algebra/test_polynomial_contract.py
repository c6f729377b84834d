"""Every polynomial type that the solvers run on keeps the same contract, as judged by SymPy.

Each polynomial is built twice from the same random choices, so that no expected value passes
through our own arithmetic. An exact result must equal SymPy's. A result in balls must contain it,
and be narrow enough for that to mean something.
"""

import ast
from pathlib import Path
from random import Random

import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

import exactpde
from exactpde.algebra.field import constants, radicals
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.integer import IntegerPolynomial
from exactpde.algebra.polynomials.balls import BallPolynomial
from exactpde.algebra.polynomials.coefficients import is_ball, is_zero, reciprocal
from exactpde.algebra.polynomials.interface import apply_row, derivatives, operator, pairwise_sum
from exactpde.solvers.particular.scalar import right_inverse

VARIABLES = sp.symbols("x y z")
A = sp.Symbol("a")
# The polynomial type, and the constant that joins the rationals in its coefficients.
ARITHMETICS = {
    "Expr over Q": (Expr, None),
    "Expr over Q(sqrt 2)": (Expr, sp.sqrt(2)),
    "Expr over Q(i)": (Expr, sp.I),
    "Expr over Q(a)": (Expr, 1 / (A + 1)),
    "IntegerPolynomial": (IntegerPolynomial, None),
    "BallPolynomial over Q": (BallPolynomial, None),
    "BallPolynomial over arb": (BallPolynomial, sp.sqrt(2)),
    "BallPolynomial over acb": (BallPolynomial, sp.I),
}


class Arithmetic:
    """Makes random coefficients and polynomials as pairs: ours, and SymPy's."""

    def __init__(self, kind, constant, seed):
        self.kind, self.random, self.tower = kind, Random(seed), Tower(["x", "y", "z"])
        self.constant = None if constant is None else (self._ours(constant), constant)
        zero = Expr.number(self.tower, 0)
        zeros = [zero, IntegerPolynomial.of(zero), BallPolynomial({})]
        (self.zero,) = (z for z in zeros if type(z) is kind)

    def _ours(self, constant):
        if self.kind is BallPolynomial:
            return acb(0, 1) if constant == sp.I else arb(2).sqrt()
        if constant == sp.I:
            return constants.imaginary_unit(self.tower)
        if constant == sp.sqrt(2):
            return radicals.sqrt(Expr.number(self.tower, 2))
        return 1 / (constants.symbol(self.tower, "a") + 1)

    def scalar(self):
        """A coefficient that is not zero: an int, a fraction, or one with the constant in it."""
        top = self.random.choice([-7, -2, -1, 1, 3, 12])
        bottom = self.random.choice([1, 1, 2, 3, 10])
        if self.constant and self.random.random() < 0.5:
            return tuple(value * top + bottom for value in self.constant)
        return top if bottom == 1 else fmpq(top, bottom), sp.Rational(top, bottom)

    def with_monomials(self, monomials):
        pairs = {monomial: self.scalar() for monomial in monomials}
        ours = self.zero.from_terms({m: c for m, (c, _) in pairs.items()})
        return ours, sp.Add(*(c * power_product(m) for m, (_, c) in pairs.items()))

    def polynomial(self, terms=4, power=3):
        return self.with_monomials(
            [tuple(self.random.randint(0, power) for _ in VARIABLES) for _ in range(terms)]
        )

    def check(self, ours, expected):
        assert type(ours) is self.kind
        found, wanted = ours.terms(), terms_of(expected)
        assert all(type(power) is int for monomial in found for power in monomial)
        assert not any(map(is_zero, found.values()))
        assert wanted.keys() <= found.keys()
        for monomial, coefficient in found.items():
            self.check_scalar(coefficient, wanted.get(monomial, sp.S.Zero))

    def check_scalar(self, ours, expected):
        if not is_ball(ours):
            assert sp.cancel(sp.expand(self._exact(ours) - expected)) == 0
            return
        assert ours.rad() < 1e-20
        with ctx.workprec(400):
            for part, wanted in zip((ours.real, ours.imag), expected.as_real_imag()):
                is_rational = wanted.is_Rational
                point = fmpq(wanted.p, wanted.q) if is_rational else str(wanted.evalf(100))
                assert part.contains(arb(point))

    def _exact(self, value):
        if not isinstance(value, Expr):
            return sp.Rational(int(value.numerator), int(value.denominator))
        assert value.is_constant()
        # The tower has one generator besides the variables, and it comes first.
        generator = A if self.constant[1].has(A) else self.constant[1]
        top, bottom = (
            sp.Add(*(self._exact(c) * generator ** int(m[0]) for m, c in part.terms()))
            for part in (value.num, value.den)
        )
        return top / bottom


def power_product(monomial):
    return sp.Mul(*map(pow, VARIABLES, monomial))


def terms_of(expression):
    return sp.Poly(expression, *VARIABLES).as_dict()


def grouped(expression, place):
    """SymPy's terms, summed by a key. `place` gives a monomial's key and its new monomial."""
    groups = {}
    for monomial, coefficient in terms_of(expression).items():
        key, moved = place(monomial)
        groups[key] = groups.get(key, 0) + coefficient * power_product(moved)
    return groups


def applied(symbol, expression):
    polynomial = sp.Poly(expression, *VARIABLES)
    terms = terms_of(symbol).items()
    return sp.Add(*(c * polynomial.diff(*zip(VARIABLES, m)).as_expr() for m, c in terms))


@pytest.fixture(params=range(2), ids="seed {}".format)
def seed(request):
    return request.param


@pytest.fixture(params=ARITHMETICS)
def ring(request, seed):
    with ctx.workprec(128):
        yield Arithmetic(*ARITHMETICS[request.param], seed)


def test_every_implementation_is_covered():
    sources = (p.read_text("utf-8") for p in Path(exactpde.__file__).parent.rglob("*.py"))
    trees = [ast.parse(source) for source in sources if "def homogeneous_parts" in source]
    found = {
        node.name
        for tree in trees
        for node in tree.body
        if isinstance(node, ast.ClassDef)
        and any(getattr(member, "name", "") == "homogeneous_parts" for member in node.body)
    }
    assert found - {"Polynomial"} == {kind.__name__ for kind, _ in ARITHMETICS.values()}


def test_ring_operations_leave_their_operands_alone(ring):
    (p, f), (q, g) = ring.polynomial(power=1), ring.polynomial(power=1)
    ring.check(p + q, f + g)
    ring.check(p - q, f - g)
    ring.check(-p, -f)
    ring.check(p * q, f * g)
    ring.check((p + q) * -q - p, -(f + g) * g - f)
    ring.check(p - p, 0)
    ring.check(pairwise_sum([p, q, p]), 2 * f + g)
    ring.check(p, f)
    ring.check(q, g)


def test_scaling(ring):
    p, f = ring.polynomial()
    for c, d in (ring.scalar(), ring.scalar(), ring.scalar(), (1, 1), (-1, -1), (0, 0)):
        ring.check(p * c, f * d)
    c, d = ring.scalar()
    ring.check(p * reciprocal(c), f * sp.radsimp(1 / d))


def test_zero(ring):
    p, _ = ring.polynomial()
    assert not p.is_zero()
    cancelled = (one := p.from_terms({(1, 0, 2): fmpq(1, 3)})) - one
    for zero in (p * 0, p * ring.zero, p.diff(0, 4), p.from_terms({(1, 0, 0): 0}), cancelled):
        assert zero.is_zero()
        assert zero.degree() == -1
        assert zero.terms() == zero.homogeneous_parts() == zero.by_power(1) == {}


def test_derivatives(ring):
    p, f = ring.polynomial()
    for index, variable in enumerate(VARIABLES):
        ring.check(p.diff(index), f.diff(variable))
        for order in (0, 2, 3):
            ring.check(p.diff(index, order), f.diff(variable, order))
    derivative = derivatives(p)
    for orders in ((1, 1, 0), (1, 2, 1), (0, 0, 0), (0, 1, 1)):
        ring.check(derivative(orders), f.diff(*zip(VARIABLES, orders)))


def test_degree_and_homogeneous_parts(ring):
    p, f = ring.polynomial(terms=6)
    assert p.degree() == sp.Poly(f, *VARIABLES).total_degree()
    parts, expected = (-p).homogeneous_parts(), grouped(-f, lambda m: (sum(m), m))
    assert parts.keys() == expected.keys()
    for degree, part in parts.items():
        assert part.degree() == degree
        ring.check(part, expected[degree])


def test_coefficients_of_the_powers_of_a_variable(ring):
    p, f = ring.polynomial(terms=6)
    for k in range(len(VARIABLES)):
        parts, expected = p.by_power(k), grouped(f, lambda m, k=k: (m[k], (*m[:k], 0, *m[k + 1 :])))
        assert parts.keys() == expected.keys()
        for power, part in parts.items():
            ring.check(part, expected[power])


def test_terms_rebuild_the_polynomial(ring):
    p, f = ring.polynomial()
    ring.check(ring.zero.from_terms(p.terms()), f)


def test_a_symbol_acts_as_a_differential_operator(ring):
    (p, f), (q, g) = ring.polynomial(), ring.polynomial()
    symbol, s = ring.polynomial(terms=3, power=1)
    ring.check(operator(symbol)(p), applied(s, f))
    ring.check(operator(ring.zero)(p), 0)
    negative = p.from_terms({(0, 1, 0): fmpq(-2)})  # which a row subtracts instead of adding
    ring.check(apply_row([symbol, negative], [p, q]), applied(s, f) - 2 * g.diff(VARIABLES[1]))


@pytest.mark.parametrize(
    "monomials",
    [
        [(0, 0, 0), (2, 0, 0)],
        [(1, 0, 0), (0, 2, 0)],
        [(2, 0, 0), (0, 2, 0), (0, 0, 2)],
        [(2, 1, 0), (0, 0, 3)],
    ],
    ids=["constant", "advection", "radial", "leading term"],
)
def test_the_right_inverse_solves_the_equation(ring, monomials):
    (symbol, _), (source, f) = ring.with_monomials(monomials), ring.polynomial(terms=2, power=2)
    ring.check(operator(symbol)(right_inverse(symbol)(source)), f)
