import re
from random import Random

import pytest
import sympy as sp
from judge import read, vanishes, x, y

import exactpde
from exactpde.language.build import build_problem


def value(text, **keys):
    return read(exactpde.solve(f"u = {text}", **keys)["u"])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2^3^2", "512"),
        ("-x^2", "-(x**2)"),
        ("2**-1", "1/2"),
        ("1/2/3", "1/6"),
        ("1 - 2 - 3", "-4"),
        ("0.1 + 1e-30", "1/10 + 1/10**30"),
        ("2xy", "2*x*y"),
        ("x²y³", "x**2*y**3"),
        ("x^2y", "x**2*y"),
        ("3//8x", "3*x/8"),
        ("2·x × 3 − π", "6*x - pi"),
        ("e^x", "exp(x)"),
        ("2im + I", "3*i"),
        ("(x + 1)(x - 1)", "x**2 - 1"),
        ("sin²(x)", "sin(x)**2"),
        ("cosh(x) - sinh(x)", "exp(-x)"),
        ("dot([[1, 2], [3, 4]]*[x, y], [1, 1])", "4*x + 6*y"),
        ("diff(x^3*y^2, x, 2, y)", "12*x*y"),
        ("Δ(x^2*t) + ∇²(y^2)", "2*t + 2"),
    ],
)
def test_text_as_people_type_it(typed, meant):
    assert vanishes(value(typed) - read(meant))


def test_a_declared_name_wins_over_its_letters():
    assert value("xy + αx", parameters={"xy": 5, "alpha": 2}) == 5 + 2 * x


@pytest.mark.parametrize(
    ("equation", "variables"),
    [
        ("u' = 1", "x"),
        ("lap(u) = 1", "xy"),
        ("u_x = z", "xyz"),
        ("u_t = u_xx", "xt"),
        ("u_t = 1", "t"),
        ("u_t = u''", "xt"),
    ],
)
def test_default_variables(equation, variables):
    assert exactpde.solve(equation).variables == list(variables)


@pytest.mark.parametrize(
    ("equation", "column", "cause"),
    [
        ("u*u_x = 1", 2, "not linear"),
        ("u_x = sin(u)", 11, "must be linear"),
        ("x*u_x + u_y = 1", 1, "variable coefficient"),
        ("u'' + u = cos(t)", 3, "--variables t"),
        ("u'' = f", 7, "--find green"),
        ("du/dx = 1", 1, "u_t"),
        ("u_x = kappa", 7, "kappa is not declared"),
        ("u_x = 1/2x", 10, "(1/2)*x or 1/(2*x)"),
        ("u_x = 0,5", 8, "0.5; for a vector write [0, 5]"),
        ("u_x = (x", 9, "expected an operator or ')'"),
        ("u_x = 1/(2 - 2)", 10, "division by zero"),
        ("u_x = log(0)", 7, "logarithm of zero"),
        ("u_x = nan", 7, "not a finite number"),
        ("lap(u) = [x, y]", 10, "differ in shape"),
        ("u_x = __import__('os')", 7, "expected a number"),
        ("u_x = interval(2, 1)", 7, "lower end first"),
    ],
)
def test_an_error_points_at_its_column(equation, column, cause):
    with pytest.raises(exactpde.InputError, match=f"column {column}: .*{re.escape(cause)}"):
        exactpde.solve(equation)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"model": "poisson", "sorce": "x"}, "did you mean source"),
        (
            {
                "model": "stokes",
                "source": ["x", "y", "1"],
                "variables": "x y",
                "parameters": {"mu": 1},
            },
            "length 2",
        ),
        ({"model": "elastostatics", "parameters": {"mu": 1, "nu": "1/2"}}, "value of nu"),
        ({"model": "laplace"}, "did you mean poisson"),
        *(
            ({"equations": "u = k", "parameters": {"k": k}}, "uncertainty is written")
            for k in ("2 +- 0.02", "2.00(2)", "(1.9, 2.1)")
        ),
        ({"model": "helmholtz"}, "needs the parameter k"),
        ({"equations": "u_x = a", "parameters": {"a": "b", "b": "a"}}, "defined by itself"),
        ({"equations": "u_x + u_y = 1/x"}, "polynomials"),
        ({"equations": "u_x = 1", "degree": True}, "whole number"),
        ({}, "equations or a model"),
    ],
)
def test_bad_keys(keys, cause):
    with pytest.raises(exactpde.InputError, match=cause):
        exactpde.solve(**keys)


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("9^9^9^9", "digits"),
        ("1e999999999", "digits"),
        ("(1 + x + y + z)^50000", "degree"),
        ("(1 + x + y + z + t)^400", "terms"),
        ("x^200*y^200*z^100", "bytes"),
        ("(" * 500 + "x" + ")" * 500, "nesting"),
        ("-" * 5000 + "x", "nesting"),
        ("x + " + "7" * 200_001, "digits"),
        ("y" + " + x" * 300 + " + x^501", "degree"),
        ("z" + " " * 10**7, "bytes"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(source, name):
    with pytest.raises(exactpde.LimitError, match=f"limit on {name}"):
        exactpde.solve(f"lap(u) = {source}")


@pytest.mark.parametrize("step", ["{0}*{0}", "{0}^2", "[{0}, {0}]"])
def test_parameters_that_double_each_other_meet_a_limit(step):
    doubling = {f"a{k + 1}": step.format(f"a{k}") for k in range(60)}
    with pytest.raises(exactpde.InputError, match="past the limit"):
        exactpde.solve("u = 1", parameters=doubling | {"a0": 7})


def test_an_answer_that_grows_meets_a_limit():
    with pytest.raises(exactpde.LimitError, match="the answer"):
        exactpde.solve("lap(u) + (10^100000 + 1)*u = (x + y + z)^200")


def test_a_limit_can_be_changed(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_DEGREE", "1000")
    assert exactpde.solve("u' = 601*x^600")["u"] == "x^601"


def test_a_long_polynomial_is_read_like_a_short_one():
    random = Random(0)
    forms = [
        "{c}*x^{a}*y^{b}",
        "{c}/7*x**{a}",
        "x^{a}*y/{c}",
        "{c}.5*y^{b}*x*y",
        "{c}x^{a}",
        "x^2^{b}",
        "{c}",
    ]
    terms = [
        random.choice("+-") + random.choice(forms).format(c=random.randint(1, 99), a=k % 9, b=k % 4)
        for k in range(300)
    ]
    meant = sum(read(re.sub(r"(\d)x", r"\1*x", term)) for term in terms)
    assert sp.expand(value(" ".join(terms)) - meant) == 0


def random_expression(random, depth):
    if depth == 0:
        return random.choice(
            ["x", "y", "2", "3/7", "i", "pi", "sqrt(2)", "exp(x)", "sin(2*y + 1)", "k"]
        )
    first, second = random_expression(random, depth - 1), random_expression(random, depth - 1)
    divisor = random.choice(["k + 1", "pi - i", "1 + sqrt(3)", "cos(1)", "exp(y)"])
    return random.choice(
        [
            f"{first} - ({second})",
            f"({first})*({second})",
            f"({first})^2",
            f"-({first})/({divisor})",
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_printed_text_means_what_was_typed(seed):
    typed = random_expression(Random(seed), 3)
    u = exactpde.solve(f"u = {typed}", variables=[x, y], parameters={"k": "symbol"})["u"]
    assert vanishes(read(u) - read(typed))
    assert u == str(u)


WORDS = [
    "u",
    "u_x",
    "u''",
    "x",
    "y",
    "t",
    "k",
    "f",
    "0",
    "1",
    "2",
    "1/2",
    "1e3",
    "i",
    "pi",
    "e",
    "+",
    "-",
    "*",
    "/",
    "^",
    "(",
    ")",
    "[",
    "]",
    ",",
    "=",
    "±",
    "'",
    "on",
    "lap(",
    "grad(",
    "div(",
    "curl(",
    "dot(",
    "diff(",
    "exp(",
    "log(",
    "sqrt(",
    "sin(",
    "root(",
    "interval(",
    "integral(",
    "dn(",
    "u(0)",
    "Δ",
    "∇",
    "²",
    ":",
    "·",
    "_",
    "\x00",
    "é",
]
SEEDS = [
    "lap( u ) + k ^ 2 * u = x * sin( y )",
    "div( [ [ 1 , 2 ] , [ 0 , k ] ] * grad( u ) ) = root( x ^ 2 - 2 , 1 )",
    "u(0) + integral( x * u , 0 , 1 ) = 2 ± 1/2",
    "dn( u ) = diff( x ^ 2 , x ) on x ^ 2 + y ^ 2 = 1",
]


def mutated_text(random):
    words = random.choice(SEEDS).split()
    for _ in range(random.randint(0, 3)):
        k = random.randrange(len(words) + 1)
        words[k : k + random.randint(0, 1)] = random.choices(WORDS, k=random.randint(0, 1))
    return " ".join(words)


def test_mutated_text_is_read_or_refused():
    random, outcomes = Random(0), set()
    for _ in range(1500):
        keys = {"equations": "u'' = 1", "parameters": {"k": 2}}
        keys[random.choice(["equations", "conditions"])] = mutated_text(random)
        try:
            outcomes.add(type(build_problem(keys)).__name__)
        except (exactpde.InputError, exactpde.UndecidedError):
            outcomes.add("refused")
    assert outcomes == {"PDEProblem", "ODEProblem", "refused"}
