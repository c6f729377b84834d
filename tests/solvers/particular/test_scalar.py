"""Any scalar operator, over every kind of constant."""

import math
from random import Random

import flint
import pytest
import sympy as sp
from judge import lap, read, t, vanishes, x, y, z

import exactpde
from exactpde.algebra.polynomials.interface import apply_row
from exactpde.algebra.polynomials.mpoly import quick_factors
from exactpde.language.build import build_problem
from exactpde.solvers.particular import radial
from exactpde.solvers.particular.scalar import combined_inverse, right_inverse

CONSTANTS = [
    "i",
    "sqrt(2)",
    "pi",
    "k",
    "2^(1/3)",
    "exp(1/2)",
    "log(3)",
    "sin(1)",
    "sqrt(k)",
    "1/(k + 1)",
]


def random_problem(random, constants):
    variables = [x, y, z, t][: random.randint(1, 4)]

    def powers(most):
        return [random.choice(variables) for _ in range(random.randint(0, most))]

    def coefficient():
        return read(random.choice(["1", "-2", "3/7", *constants]))

    terms = {tuple(sorted(powers(4), key=str)): coefficient() for _ in range(random.randint(1, 4))}
    source = sum(coefficient() * sp.prod(powers(4)) for _ in range(3))
    return variables, terms, source


@pytest.mark.parametrize("seed", range(60))
def test_random_operators(seed):
    random = Random(seed)
    variables, terms, source = random_problem(random, random.sample(CONSTANTS, seed % 3))
    words = [f"({c})*u{'_' * bool(by)}{''.join(map(str, by))}" for by, c in terms.items()]
    answer = exactpde.solve(
        f"{' + '.join(words)} = {source}", variables=variables, parameters={"k": "symbol"}
    )
    u = read(answer["u"])
    assert vanishes(sum(c * (u.diff(*by) if by else u) for by, c in terms.items()) - source)


@pytest.mark.parametrize(
    "zero",
    [
        "sqrt(6) - sqrt(2)*sqrt(3)",
        "105^(1/4) - 15^(1/4)*7^(1/4)",
        "sqrt(2310) - sqrt(30)*sqrt(77)",
        "exp(1) - exp(1/2)^2",
        "exp(i*pi/4) - (1 + i)/sqrt(2)",
        "log(4) - 2*log(2)",
        "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)",
        "sin(1)^2 + cos(1)^2 - 1",
        "cos(pi/5) - (1 + sqrt(5))/4",
        "root(s^2 - 2, -1.4) + sqrt(2)",
        "root(s^3 - s - 1, 1.32)^3 - root(s^3 - s - 1, 1.3) - 1",
        "(-8)^(1/3) - 1 - i*sqrt(3)",
        "exp(log(2)/2) - sqrt(2)",
    ],
)
def test_a_hidden_zero_is_no_divisor(zero):
    assert exactpde.solve(f"u_x + ({zero})*u = 1")["u"] == "x"


def test_a_zero_that_algebra_misses_is_undecided():
    with pytest.raises(exactpde.UndecidedError, match="zero"):
        exactpde.solve("u_x + (log(2 + i) + log(2 - i) - log(5))*u = 1")


def test_a_tiny_constant_is_not_zero():
    u = read(exactpde.solve("u_x + (exp(pi*sqrt(163)) - 640320^3 - 744)*u = 1")["u"])
    assert sp.N(1 / u, 5, maxn=200) == pytest.approx(-7.4993e-13, rel=1e-4)


@pytest.mark.parametrize(
    "source", ["sin(x/(k + 1))*cos(x/(k + 2))", "sin(tan(1)*x)", "sin(x)*cos(9999*x)"]
)
def test_frequencies_that_do_not_add_up_in_one_generator(source):
    u = read(exactpde.solve(f"u_x + u = {source}", parameters={"k": "symbol"})["u"])
    assert vanishes(u.diff(x) + u - read(source.replace("tan(1)", "sin(1)/cos(1)")))


@pytest.mark.parametrize(
    "operator", ["lap(u)", "3*u_xx - u_yy/2 + u_yz + 5*u_zz", "u_xx - u_yy - u_zz"]
)
def test_both_methods_for_the_radial_solution_agree(operator, monkeypatch):
    equation, answers = f"{operator} = (1 + x - 2*y + z/3)^7 + pi*x*y^8", []
    for degree in (0, 100):
        monkeypatch.setattr(radial, "_SWEEPS_FROM_DEGREE", degree)
        answers.append(exactpde.solve(equation)["u"])
    assert answers[0] == answers[1]


def test_side_conditions():
    answer = exactpde.solve(
        "lap(u) + (a^2 - b^2)*u = x^2", parameters={"a": "symbol", "b": "symbol"}
    )
    assert sorted(answer.assumptions) == ["a + b != 0", "a - b != 0"]
    assert exactpde.solve("lap(u) = a*x", parameters={"a": "symbol"}).assumptions == []


def test_a_high_degree_in_one_variable_is_within_the_limits():
    u = read(exactpde.solve("lap(u) + u = x^300", variables="x y z")["u"])
    assert sp.expand(lap(u, [x]) + u) == x**300


def test_equal_problems_give_equal_bytes(tmp_path):
    spellings = [
        "lap(u) + pi*u = sqrt(3)*x + sqrt(2)*sin(y)",
        "π u + u_yy + u_xx == sin(y)√2 + x√3",
    ]
    first, second = (
        exactpde.solve(text).save(tmp_path / f"{k}.json") for k, text in enumerate(spellings)
    )
    assert first.read_bytes() == second.read_bytes()


def test_factoring_in_squares_keeps_the_product():
    a, b = flint.fmpq_mpoly_ctx.get(("a", "b"), "lex").gens()
    whole = -3 * a**3 * (a**2 - 4 * b**4) ** 2 * ((1 + a**2 + 2 * b**4) ** 5 + a**2) / 7
    content, factors = quick_factors(whole)
    assert content * math.prod(part**times for part, times in factors) == whole
    assert sorted(times for _, times in factors) == [1, 2, 2, 3]


@pytest.mark.parametrize(
    "symbol",
    [
        "x^2 + y^2 + z^2",
        "3*x^2 + 3*y^2 + 3*z^2",
        "2*x^2 - x*y + sqrt(2)*y^2 - z^2",
        "x^2 + y^2",  # singular
        "x^2 + y^2 + z^2 + x + i*y",  # shifted by a null vector
    ],
)
@pytest.mark.parametrize("row", [["x", "y", "z"], ["y - 2*z", "x", "x"], ["x + 1", "y", "z^2"]])
def test_one_combined_inverse_equals_the_separate_ones(symbol, row):
    texts = [symbol, *row, "(1 + x - 2*y + z)^5", "x*y^3 - z + 4", "0"]
    equations = [f"u{k} = {text}" for k, text in enumerate(texts)]
    unknowns = {f"u{k}": "scalar" for k in range(len(texts))}
    symbol, *rest = build_problem({"equations": equations, "unknowns": unknowns}).sources()
    row, sources = rest[:3], rest[3:]
    separate = apply_row(row, list(map(right_inverse(symbol), sources)))
    assert separate
    assert combined_inverse(symbol, row, sources) == separate
