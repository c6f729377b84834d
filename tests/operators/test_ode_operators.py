"""The public algebra of operators."""

import ast
from fractions import Fraction
from random import Random

import mpmath
import pytest
import sympy as sp
from judge import read
from ode_helpers import X

import exactpde
from exactpde import InputError, UndecidedError
from exactpde.operators import BoundaryProblem, D, Operator, evaluation, function, integral

A, E, x = integral(), evaluation, function("x")
ENTIRE = (["1", "x", "x^2 - 2", "exp(x)", "x*exp(-x/2)", "sin(x)", "3/4"], [0, 1, "-1/2", "pi"])
EULER = (["1", "x", "1/x", "log(x)", "sqrt(x)", "x^2*log(x)"], [1, 2, "1/2", 4])


def random_operator(random, functions, points):
    def factor():
        return random.choice(
            [D, integral(random.choice(points)), E(random.choice(points)), random.choice(functions)]
        )

    first, second = (function(random.choice(functions)) * factor() * factor() for _ in range(2))
    return first + second


@pytest.mark.parametrize("family", [ENTIRE, EULER], ids=["entire", "euler"])
@pytest.mark.parametrize("seed", range(12))
def test_ring_axioms(seed, family):
    random = Random(seed)
    a, b, c = (random_operator(random, *family) for _ in range(3))
    assert (a * b) * c == a * (b * c)
    assert a * (b + c) == a * b + a * c
    assert (a + b) * c == a * c + b * c
    f = random.choice(family[0])
    assert (a * b)(f) == a(b(f))


def test_the_rewrite_rules():
    f, slope, primitive = function("x*exp(x)"), "(x + 1)*exp(x)", "(x - 1)*exp(x) + 1"
    assert D * f == f * D + slope
    assert (E(1) * E(2), D * E(1), D * A) == (E(2), 0, 1)
    assert E(1) * f == "e" * E(1)
    assert A * f * A == primitive * A - A * primitive
    assert A * f * D == f - A * slope - E(0) * f
    assert A * f * E(1) == primitive * E(1)


def test_application_agrees_with_quadrature():
    operator = "x" * integral(1) * "cos(x)" * D + integral(0, 2) * "exp(-x)" + E("1/2") * D**2
    found = read(str(operator("x^3"))).subs(X, 3).evalf(30)
    with mpmath.workdps(30):
        wanted = 3 * mpmath.quad(lambda t: mpmath.cos(t) * 3 * t**2, [1, 3]) + 3
        wanted += mpmath.quad(lambda t: mpmath.exp(-t) * t**3, [0, 2])
        assert abs(wanted - mpmath.mpf(str(found))) < 1e-25


def test_equality_ignores_the_base_point():
    assert integral(1) == A - E(1) * A
    assert integral(0, 1) + integral(1, 2) == integral(0, 2) != integral(0, 1)
    assert D * x != x * D
    assert object() != D
    assert not integral(1, 1)


def test_functions_from_python_values():
    assert Fraction(1, 2) * D == D / 2 == 0.5 * D
    assert function(sp.sin(X) ** 2) + "cos(x)^2" == 1
    assert (x**-2 * D)(x) == "1/x^2"
    assert D(
        exactpde.solve("u' = k*u", conditions="u(0) = 1", parameters={"k": "symbol"})["u"]
    ) == ("k*exp(k*x)")


def test_symbols():
    k = function("k", k="symbol")
    assert (D**2 + k**2)("sin(k*x)") == 0
    assert function("a*x", a=k**2) == k * k * x
    length = function("L", L="symbol")
    green = BoundaryProblem(D**2, [E(0), E(length)]).green()
    assert green(1) == "x*(x - L)/2"


def test_text_and_latex():
    operator = "sin(x)" * A * "cos(x)" - "x/2" * E("pi") * D**2 + 3
    assert str(operator) == "3 + sin(x)*A*cos(x) - 1/2*x*E[pi]*D^2"
    assert (x * integral(1) * x**-1)._repr_latex_() == (
        r"$x \mathrm{A}_{1} \left(\frac{1}{x}\right)$"
    )
    assert str(function("D", D="symbol") * D) == "D*Diff"
    assert str(D - D) == "0"


@pytest.mark.parametrize("family", [ENTIRE, EULER], ids=["entire", "euler"])
def test_the_text_is_the_operator(family):
    def value(node):
        source = ast.unparse(node)
        if not {"A", "D", "E"} & {n.id for n in ast.walk(node) if isinstance(n, ast.Name)}:
            return function(source)
        if isinstance(node, ast.Name):
            return {"A": A, "D": D}[node.id]
        if isinstance(node, ast.Subscript):
            return {"A": integral, "E": E}[node.value.id](ast.unparse(node.slice))
        if isinstance(node, ast.UnaryOp):
            return -value(node.operand)
        if isinstance(node.op, ast.Pow):
            return value(node.left) ** node.right.value
        method = {ast.Add: "__add__", ast.Sub: "__sub__", ast.Mult: "__mul__"}[type(node.op)]
        return getattr(value(node.left), method)(value(node.right))

    random = Random(5)
    for _ in range(10):
        operator = random_operator(random, *family) * random_operator(random, *family)
        assert value(ast.parse(str(operator).replace("^", "**"), mode="eval").body) == operator


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda: D**-1, InputError, "must be a function"),
        (lambda: D**0.5, InputError, "whole number"),
        (lambda: D(D), InputError, "must be a function"),
        (lambda: D / 0, InputError, "divides by zero"),
        (lambda: E(0) * "1/x", InputError, "singular point"),
        (lambda: E("x"), InputError, "real constant"),
        (lambda: E("i"), InputError, "real constant"),
        (lambda: D * "k", InputError, "not declared"),
        (lambda: D * "2 +/- 1", InputError, "intervals"),
        (lambda: D * [1, 2], InputError, "not a list"),
        (lambda: function("xi", xi=2), InputError, "variable"),
        (lambda: Operator(1), TypeError, "make operators"),
        (lambda: A("1/x"), UndecidedError, "singular points"),
        (lambda: integral(-1, 1)("1/x^2"), UndecidedError, "singular points"),
        (lambda: integral(-1, 1) * "1/x^2" * A, UndecidedError, "singular points"),
        (lambda: integral(1) * "1/x^2" * A, UndecidedError, "singular points"),
        (lambda: integral(1) * "1/x" + A, UndecidedError, "singular points"),
        (lambda: BoundaryProblem(A, [E(0)]), InputError, "not a differential operator"),
        (lambda: BoundaryProblem(D, [x * E(0)]), InputError, "to numbers"),
        (lambda: BoundaryProblem(D, E(0)), InputError, "must be a list"),
        (lambda: BoundaryProblem(D, [E(0)], interval=[1]), InputError, "two points"),
        (lambda: BoundaryProblem(D, [E(2)], interval=[0, 1]), InputError, "outside"),
        (lambda: BoundaryProblem(D, []).green(), UndecidedError, "not unique"),
    ],
)
def test_mistakes(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake()


def test_composition_reverses_greens_operators():
    first = BoundaryProblem(D**2 - 1, [E(0), E(1) * D])
    second = BoundaryProblem(D + 2, [integral(0, 1) + E("1/2")])
    assert (first * second).green() == second.green() * first.green()
    assert first * second != second * first


@pytest.mark.parametrize(
    ("operator", "system"),
    [
        (D**2 + 1, []),
        (D**2 - 2 * D + 1, []),
        (x**2 * D**2 + x * D - 4, []),
        (x * D**2 - (x + 1) * D + 1, ["exp(x)", "x + 1"]),
    ],
    ids=str,
)
def test_factors_compose_to_the_problem(operator, system):
    problem = BoundaryProblem(operator, [E(1) + E(1) * D, E(2)], fundamental_system=system)
    left, right = problem.factors()
    assert left.is_regular()
    assert right.is_regular()
    assert left * right == problem
    assert (left * right).green() == right.green() * left.green() == problem.green()
