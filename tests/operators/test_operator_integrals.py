"""Products and applications whose integrals have no closed form."""

from random import Random

import mpmath
import pytest
from integral_cases import is_close, numeric

from exactpde import InputError, UndecidedError
from exactpde.operators import BoundaryProblem, D, evaluation, function, integral

A, E, x = integral(), evaluation, function("x")
WEIGHTS = ["exp(x^2)", "exp(-x^2)", "exp(sin(x))", "cos(x^2)", "tan(x)", "besselj(0, x)", "x"]


@pytest.mark.parametrize("weight", WEIGHTS)
def test_a_product_acts_as_its_factors_do(weight):
    product = integral(0, 1) * weight * A
    outer = numeric(weight)
    expected = mpmath.quad(lambda t: outer(t) * mpmath.log(1 + t), [0, 1])
    assert is_close(float(product("1/(1 + x)")), expected)


@pytest.mark.parametrize("seed", range(8))
def test_products_are_associative(seed):
    random = Random(seed)
    kinds = [A, A, D, E(1) * A, integral("1/2")]
    a, b, c = (random.choice(kinds) * random.choice(WEIGHTS) for _ in range(3))
    assert (a * b) * c == a * (b * c)
    assert (a * b) * c != a * (b * c) + A * "exp(x^3)" * A / 1000


def test_printed_functions_can_be_typed():
    inner = function("integral(exp(s^2), s, 0, x)")
    assert str(A * "exp(x^2)" * A) == f"{inner}*A - A*{inner}"
    assert inner * A - A * inner == A * "exp(x^2)" * A
    assert A * "2/sqrt(pi)*exp(-x^2)" * A == "erf(x)" * A - A * "erf(x)"
    assert function(A("1/sqrt(1 - x^2)")) == "asin(x)"
    assert function("diff(erf(g), x)", g="x^2") == "4*x*exp(-x^4)/sqrt(pi)"


def test_relations_outside_the_normal_form():
    early, late = (function(integral(start)("exp(x^2)")) for start in (0, 1))
    assert early - late == function(integral(0, 1)("exp(x^2)"))
    assert early != late
    assert function("besselj(1, x)*bessely(0, x) - besselj(0, x)*bessely(1, x)") == "2/(pi*x)"
    assert function("besseli(1, x)*besselk(0, x) + besseli(0, x)*besselk(1, x)") == "1/x"
    same = BoundaryProblem(D, [E(1) * A * "exp(x^2)" * A])
    assert same == BoundaryProblem(D, [E(1) * A * late])
    assert same != BoundaryProblem(D, [E(1) * A * early])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2*log(cos(x))", "log(1 - sin(x)) + log(1 + sin(x))"),
        ("integral(exp(s^3), s, 0, 2*x)", "2*integral(exp(8*s^3), s, 0, x)"),
    ],
)
def test_an_identity_that_is_not_seen_is_undecided(first, second):
    with pytest.raises(UndecidedError, match="cannot be separated"):
        assert function(first) == second


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda: integral(0, 2)("exp(x)*tan(x)"), UndecidedError, "singular points"),
        (lambda: E(2) * function(A("exp(x)*tan(x)")), UndecidedError, "singular points"),
        (lambda: E(2)(A("exp(x)*tan(x)")), UndecidedError, "singular points"),
        (lambda: A * "bessely(0, x)", UndecidedError, "singular points"),
        (lambda: function("bessely(0, 0)"), InputError, "no value at zero"),
        (lambda: function("erf(x) + (2 +/- 1)"), InputError, "intervals"),
        (
            lambda: BoundaryProblem(D**2, [E(0), E(1) * A * "erf(x)"]).factors(),
            UndecidedError,
            "elementary",
        ),
    ],
)
def test_mistakes(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake()


@pytest.mark.parametrize(
    ("operator", "conditions"),
    [
        (D, [E(1) * A * "erf(x)"]),
        (D**2, [E(0), E(1) * A * "exp(x^2)"]),
        (D**2 + 2 * x * D, [E(0), E("1/2") + E(1)]),
        (D**2 + "1/x" * D + 1, [E(1), E(2)]),
        (D**2 + function("k*x", k="symbol") * D, [E(0), E(1)]),
    ],
)
def test_greens_operators_beyond_elementary_functions(operator, conditions):
    problem = BoundaryProblem(operator, conditions)
    green = problem.green()
    assert operator * green == 1
    assert all(condition * green == 0 for condition in conditions)
    assert problem.green_function().claim == "green"


def test_a_boundary_problem_with_a_special_source():
    problem = BoundaryProblem(D**2, [E(0), E(1)])
    below = mpmath.quad(lambda s: s * mpmath.erf(s), [0, 0.5])
    above = mpmath.quad(lambda s: (1 - s) * mpmath.erf(s), [0.5, 1])
    assert is_close(float(problem.solve("erf(x)")["u"](0.5)), -(below + above) / 2)


def test_a_generalised_greens_operator_with_an_error_function():
    operator, conditions = D**2 + 2 * x * D, [E(0) * D, E(1) * D, E(0)]
    green = BoundaryProblem(operator, conditions, exceptional=[1]).green()
    weight = E(1) * A * "exp(x^2)"  # it vanishes on the sources that have a solution
    assert operator * green == 1 - 1 / function(weight(1)) * weight
    assert all(condition * green == 0 for condition in conditions)
