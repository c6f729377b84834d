"""Answers in decimals: `--digits`, and the balls of ball mode."""

import json
import re

import mpmath
import pytest
import sympy as sp
from ode_helpers import CLAMPED, DIRICHLET, green, solve
from printed_judge import DIGITS, agree, formulas, parsed, shows_i, value
from running import command

import exactpde

_BALL = re.compile(r"\(([-0-9.e]+) \+/- ([-0-9.e]+)\)")
INITIAL_VALUES = ("u'' = 0", "-c", "u(0) = pi", "-c", "u(1) = pi - 2/3")


@pytest.mark.parametrize(
    ("digits", "line"),
    [(1, "u = -0.7*x + 3"), (5, "u = -0.66667*x + 3.1416"), (8, "u = -0.66666667*x + 3.1415927")],
)
def test_digits_are_rounded_and_the_reader_is_told(digits, line):
    done = command("solve", *INITIAL_VALUES, "--digits", digits)
    assert parsed(line[4:]) == formulas(done.out)["u"][0]
    assert f"rounded to {digits} digit" in done.out
    data = json.loads(command("solve", *INITIAL_VALUES, "--digits", digits, "--json").out)
    assert parsed(line[4:]) == parsed(data["solution"]["u"])


def test_digits_leave_the_certificate_exact(tmp_path):
    command("solve", *INITIAL_VALUES, "-o", "exact.json")
    command("solve", *INITIAL_VALUES, "-o", "rounded.json", "--digits", 2)
    assert (tmp_path / "exact.json").read_bytes() == (tmp_path / "rounded.json").read_bytes()


@pytest.mark.parametrize("digits", ["0", "-3", "2.5", "many", "1000000000000"])
def test_the_command_refuses_bad_digits(digits):
    done = command("solve", *INITIAL_VALUES, f"--digits={digits}")
    assert done.status not in (0, 5)
    assert "digits" in done.err
    assert not done.out


@pytest.mark.parametrize("digits", [0, -1, 2.0, True, "3"])
def test_python_refuses_bad_digits(digits):
    with pytest.raises(exactpde.InputError, match="digits must be a whole number"):
        solve("u'' = 1", DIRICHLET).as_dict(digits=digits)


@pytest.mark.parametrize(
    ("equation", "conditions", "point"),
    [
        ("u'' - 1.44*u = exp(-0.137*x)", "u(0.025) = 20; u(1.273) = 0", "1"),
        ("u'' + u' + 3*u = sin(x/3)", DIRICHLET, "1/3"),
        ("u'' + i*u = 1", DIRICHLET, "1/3"),
        ("x^2*u'' + x*u' - 2*u = 1", "u(1) = 0; u(2) = 1", "3/2"),
        ("3e-3*u'' - u' = 1", DIRICHLET, "0.999"),
        ("u'' = 1/(x^2 + x + 1)", DIRICHLET, "1/3"),
    ],
)
def test_decimals_have_the_value_of_the_exact_formula(equation, conditions, point):
    answer = solve(equation, conditions)
    exact, short = (answer.as_dict(digits=digits)["solution"]["u"] for digits in (None, 30))
    assert agree(value(parsed(short), x=point), value(parsed(exact), x=point), 17)
    assert not re.search("sqrt|pi|root", short)
    assert shows_i(short) == shows_i(equation)


def test_decimals_keep_a_thin_layer_at_its_end():
    short = solve("3e-12*u'' - u' = 1", DIRICHLET).as_dict(digits=5)["solution"]["u"]
    assert "exp(333333333333.3333*x - 333333333333.3333)" in short


def test_decimals_of_a_quartic_have_one_term_for_each_root():
    answer = solve("u'''' + u' + u = 1", CLAMPED)
    short = answer.as_dict(digits=12)["solution"]["u"]
    assert agree(value(parsed(short), x="1/3"), answer["u"].mpmath("1/3", digits=20), 10)
    assert short.count("exp") <= 4


def test_decimals_in_a_green_function():
    data = green("u'' + 2*u = f", DIRICHLET).as_dict(digits=20)
    x, xi, k = sp.Rational(3, 4), sp.Rational(1, 3), sp.sqrt(2)
    piece = next(p["value"] for p in data["green_function"] if p["side"] == "xi<=x")
    truth = sp.sin(k * xi) * sp.sin(k * (x - 1)) / (k * sp.sin(k))
    assert agree(value(parsed(piece), x=x, xi=xi), value(truth), 18)
    assert "sqrt" not in piece


def balls(printed):
    """The right side of u with a symbol for each ball, and the centre and radius of each."""
    found = {}

    def named(match):
        found[name := f"b{len(found)}"] = parsed(match[1]), parsed(match[2])
        return name

    return formulas(_BALL.sub(named, printed))["u"][0], found


def assert_encloses(printed, truth, x, width):
    u, found = balls(printed)
    centre = value(u.subs({name: ball[0] for name, ball in found.items()}), x=x)
    with mpmath.workdps(DIGITS):
        radius = sum(abs(value(u.diff(name) * ball[1], x=x)) for name, ball in found.items())
        assert abs(centre - value(truth, x=x)) <= radius < width


@pytest.mark.parametrize(("digits", "width"), [(None, 1e-14), (1, 10), (4, 1e-2), (40, 1e-14)])
def test_printed_balls_hold_the_solution_at_any_number_of_digits(digits, width):
    problem = ("u'' + 2*u = 1", "-c", "u(0) = 0", "-c", "u(1) = 0", "--mode=ball", "--bits=53")
    printed = command("solve", *problem, *[f"--digits={digits}"] * bool(digits)).out
    truth = parsed("(1 - cos(sqrt(2)*(x - 1/2))/cos(sqrt(2)/2))/2")
    for x in ("0", "1/3", "1"):
        assert_encloses(printed, truth, x, width)


@pytest.mark.parametrize("digits", [[], ["--digits=2"]])
def test_printed_balls_hold_the_solution_for_each_value_of_a_parameter(digits):
    done = command("solve", "u'' + k*u = x^2", "-p", "k=interval(-3.1, -3)", "--mode=ball", *digits)
    u, found = balls(done.out)
    for k in (sp.Rational(-31, 10), sp.Integer(-3)):
        for power, truth in ((2, 1 / k), (0, -2 / k**2)):
            centre, radius = found[str(u.coeff("x", power))]
            assert abs(centre - truth) <= radius < 0.05


def test_ball_mode_prints_no_long_fractions():
    condition = "u = x^14 on 2*x^2 + 3*y^2 + 5*z^2 = 1"
    exact, ball = (
        exactpde.solve("lap(u) = 0", conditions=[condition], **keys)
        for keys in ({}, {"mode": "ball", "bits": 53})
    )
    assert re.search("[0-9]{40}", repr(exact))
    assert not re.search("[0-9]{40}", repr(ball) + json.dumps(ball.as_dict()))
    u, found = balls(repr(ball))
    truth = sp.Poly(parsed(str(exact["u"])), *sp.symbols("x y z")).as_dict()
    printed = sp.Poly(u, *sp.symbols("x y z")).as_dict()
    assert printed.keys() == truth.keys()
    for exponents, coefficient in printed.items():
        centre, radius = found.get(str(coefficient), (coefficient, 0))
        assert abs(centre - truth[exponents]) <= radius


def test_a_rounded_layer_stays_in_its_place():
    answer = exactpde.solve("-3e-7*u'' + 1.1*u' = 0", conditions=["u(0) = 0", "u(0.7) = 1"])
    printed = answer.as_dict(digits=4)["solution"]["u"]
    layer = printed[printed.index("exp(") :]
    assert abs(parsed(layer).subs("x", sp.Rational(7, 10)).evalf() - 1) < 2e-3
