"""The reported intervals hold values that come from SymPy and mpmath."""

import csv
import json
import random

import mpmath
import pytest
import sympy as sp
from judge import read, x, y

import exactpde

xi = sp.Symbol("xi")
ENDS = ["u(0) = 0", "u(1) = 0"]


def rows(*equations, digits=30, **keys):
    return json.loads(exactpde.solve(*equations, **keys).report("json", digits=digits))


def row_of(found, monomial, **place):
    (row,) = (r for r in found if read(r["monomial"]) == monomial and place.items() <= r.items())
    return row


def holds(row, value):
    value = sp.S(value)
    sides = zip(
        (row["real"], row["imag"]),
        (value if value.is_Rational else sp.N(value, 120)).as_real_imag(),
    )
    return all(sp.Rational(low) <= side <= sp.Rational(high) for (low, high), side in sides)


def lower_ends(found):
    """The function whose coefficients are the lower ends."""
    return sum(
        (read(r["real"][0]) + sp.I * read(r["imag"][0])) * read(r["monomial"]) for r in found
    )


def is_close(first, second, at):
    return abs(sp.N((first - second).subs(at), 60)) < 1e-26


def helmholtz(source, square):
    """The Neumann series, which ends for a polynomial."""
    total = 0
    while source != 0:
        total += source / square
        source = sp.expand(-(source.diff(x, 2) + source.diff(y, 2)) / square)
    return sp.Poly(total, x, y)


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize("square", ["7/3", "pi^2", "1 + sqrt(2)", "2*i*pi", "exp(1) + i", "sin(1)"])
def test_every_coefficient_is_held_tightly(square, mode):
    rng = random.Random(square)
    source = sum(rng.randint(1, 9) * x ** rng.randint(0, 5) * y ** rng.randint(0, 4) for _ in "abc")
    found = rows(f"lap(u) + ({square})*u = {source}", mode=mode, variables=["x", "y"])
    c = sp.Symbol("c")
    expected = helmholtz(source, c)
    assert len(found) == len(expected.terms())
    for (m, n), coefficient in expected.terms():
        row, value = row_of(found, x**m * y**n), coefficient.subs(c, read(square))
        assert holds(row, value)
        for low, high in (row["real"], row["imag"]):
            assert read(high) - read(low) <= abs(sp.N(value)) * 3e-29


@pytest.mark.parametrize(
    "value",
    ["-3/7", "2 - 5*i", "pi/3 - sqrt(6) + i*log(2)", "1/(1 + pi) - 2", "sin(1)/cos(1)", "exp(-2)"],
)
def test_the_exact_column(value):
    report = exactpde.solve(f"lap(u) + u = ({value})*x").report("csv")
    (row,) = csv.DictReader(report.split("\n"))
    assert is_close(read(row["exact"]), read(value), {})


def test_a_fraction_written_with_exponentials_is_a_point():
    found = rows("u'' + u = f", conditions=ENDS, find="green")
    assert row_of(found, sp.sin(x + xi), side="xi<=x")["real"] == ["-0.5", "-0.5"]


@pytest.mark.parametrize("digits", [1, 2, 17, 400, 5000])
def test_any_number_of_digits(digits):
    (row,) = rows("lap(u) + pi*u = x", digits=digits)
    with mpmath.workdps(digits + 30):
        figures = mpmath.nstr(1 / mpmath.pi, digits + 20)
    assert row["real"][0] == figures[: digits + 2]
    assert row["real"][1] > figures
    assert len(row["real"][1]) == digits + 2


@pytest.mark.parametrize(
    "constant",
    [
        "exp(-10^6)",
        "exp(10^6)",
        "pi/10^400",
        "exp(1/10^200) - 1",
        "exp(pi*sqrt(163)) - 640320^3 - 744",
    ],
)
def test_extreme_sizes_and_cancellation(constant):
    (row,) = rows(f"lap(u) + u = ({constant})*x", digits=12)
    with mpmath.workdps(300):
        value = mpmath.mpf(read(constant).evalf(100, maxn=1000))
        low, high = map(mpmath.mpf, row["real"])
        assert low < value < high < low + abs(value) * 2e-11


def test_a_measured_parameter():
    found = rows(model="stokes", source=["x*y", "x"], parameters={"mu": "2 +/- 0.02"}, digits=3)
    row = row_of(found, x**3 * y, unknown="u", component=0)
    assert all(holds(row, 1 / (32 * sp.Rational(mu))) for mu in ("1.98", "2", "2.02"))
    assert row_of(found, x * y, unknown="p", component=None)["real"] == ["-0.25", "-0.25"]
    assert list(row) == ["unknown", "component", "monomial", "real", "imag"]


def test_an_enclosure_by_elimination():
    condition = "u = x^16 on pi*x^2 + sqrt(2)*y^2 + exp(1)*z^2 = 1"
    u = lower_ends(rows("lap(u) = 0", conditions=[condition], mode="ball"))
    assert is_close(u, x**16, {x: 1 / sp.sqrt(sp.pi), y: 0, "z": 0})


def test_a_real_constant_written_with_i_has_no_imaginary_part():
    row = row_of(rows("u'' + u = x", conditions=ENDS), sp.sin(x))
    assert holds(row, -1 / sp.sin(1))
    assert row["imag"] == ["0", "0"]


@pytest.mark.parametrize("value", ["sin(1) + i/10^300", "1/2 + sin(1)/10^300 + i*cos(1)", "exp(i)"])
def test_a_side_that_is_nearly_simple_is_not_made_so(value):
    (row,) = rows(f"lap(u) + u = ({value})*x", digits=10)
    for (low, high), side in zip((row["real"], row["imag"]), read(value).as_real_imag()):
        assert sp.N(side - read(low), 5, maxn=900) >= 0 <= sp.N(read(high) - side, 5, maxn=900)


@pytest.mark.parametrize("mode", ["exact", "ball"])
@pytest.mark.parametrize(
    ("equation", "kernel"),
    [
        ("u'' + u = f", sp.sin(xi) * sp.sin(x - 1) / sp.sin(1)),
        (
            "u'' - 2*u' + 5*u = f",
            sp.exp(x - xi) * sp.sin(2 * xi) * sp.sin(2 * x - 2) / 2 / sp.sin(2),
        ),
    ],
)
def test_a_greens_function(equation, kernel, mode):
    found = rows(equation, conditions=ENDS, find="green", mode=mode)
    assert all(row["xi"] == ["0", "1"] and row["imag"] == ["0", "0"] for row in found)
    below = lower_ends([row for row in found if row["side"] == "xi<=x"])
    assert is_close(below, kernel, {x: sp.Rational(5, 7), xi: sp.Rational(2, 9)})


def test_the_other_parts_of_a_greens_operator():
    found = rows("u'' = f", conditions=["u(0) = 0", "u(1) = 2*u''(1) + 5"], find="green")
    assert holds(row_of(found, x, unknown="point term", point="1", order=0), 2)
    assert holds(row_of(found, x, unknown="boundary part"), 5)


@pytest.mark.parametrize("mode", ["exact", "ball"])
def test_each_basis_element_solves_the_equation(mode):
    found = rows("lap(u) = 2*u", find="basis", degree=3, exponential="exp(sqrt(2)*x)", mode=mode)
    assert {(row["unknown"], row["element"]) for row in found} == {("u", k) for k in range(4)}
    for k in range(4):
        u = lower_ends([row for row in found if row["element"] == k])
        assert is_close(u.diff(x, 2) + u.diff(y, 2), 2 * u, {x: sp.Rational(1, 3), y: 1})


def test_beside_a_solution_the_basis_has_other_names():
    found = rows("lap(u) = x", degree=3)
    u = lower_ends([row for row in found if row["unknown"] == "u"])
    assert sp.expand(u.diff(x, 2) + u.diff(y, 2)) == x
    assert {row["unknown"] for row in found} == {"u", *(f"basis[{k}].u" for k in range(7))}


def test_logarithms_and_powers_as_monomials():
    equation = "x^2*u'' + x*u' - 2*u = log(x) + 1/x + sqrt(x)"
    u = lower_ends(rows(equation, conditions=["u(1) = 0", "u(2) = 0"]))
    left = x**2 * u.diff(x, 2) + x * u.diff(x) - 2 * u
    assert is_close(left, sp.log(x) + 1 / x + sp.sqrt(x), {x: sp.Rational(3, 2)})
    assert is_close(u, 0, {x: 2})


@pytest.mark.parametrize("k", ["3.14", "pi", "interval(3.14, 3.15)"])
def test_a_residual(k):
    found = rows("lap(u) + k*u = x", candidate="0.318*x", tolerance="0.01", parameters={"k": k})
    row = row_of(found, x, unknown="residual 1")
    values = [read(end) for end in k.removeprefix("interval(").removesuffix(")").split(",")]
    assert all(holds(row, read("0.318") * value - 1) for value in values)
    assert read(row["real"][1]) - read(row["real"][0]) <= 0.35 * (values[-1] - values[0]) + 1e-30


def test_factors_multiply_to_the_operator():
    found = rows("u'' - 2*u = f", conditions=["u(0) = 0", "u(1) = 0"], find="factors")
    s = sp.Symbol("s")
    left, right = (
        sum(lower_ends([row]) * s ** row["order"] for row in found if row["unknown"] == name)
        for name in ("left factor", "right factor")
    )
    assert is_close(left * right, s**2 - 2, {s: 5})
