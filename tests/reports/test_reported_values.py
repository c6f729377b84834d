"""`report --at`: the bounds hold mpmath's values, and points that the claim omits are refused."""

import json
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from mpmath import mpf
from running import command

import exactpde
from exactpde import InputError, UndecidedError

ENDS = ["u(0) = 0", "u(1) = 0"]
L_SHAPE = "polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])"
UNARY = [
    "sin({})", "exp(-({})^2)", "tanh({})", "atan({})", "erf({})", "besselj(1, {})", "({})^3",
    "log(2 + sin({}))", "(3 + cos({}))^k", "sqrt(1 + ({})^2)", "1/(2 + cos({}))",
]  # fmt: skip
BINARY = ["({} + {})", "({} - 2*{}/3)", "({})*({})"]


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(80):
        yield


def manufactured(candidate, **keys):
    return exactpde.solve("u_x + u^2 = f", find="source", candidate=candidate, **keys)


def rows(answer, *points, digits=30):
    return json.loads(answer.report("json", digits=digits, at=points))


def holds(row, value):
    """The reference has a rounding error of its own, far below the report's digits."""
    slack = abs(value) * mpf("1e-70")
    sides = zip((row["real"], row["imag"]), (mpmath.re(value), mpmath.im(value)))
    return all(mpf(low) - slack <= part <= mpf(high) + slack for (low, high), part in sides)


def width(row):
    return max(mpf(high) - mpf(low) for low, high in (row["real"], row["imag"]))


def truth(text, **values):
    return eval(text.replace("^", "**"), vars(mpmath) | {"i": mpmath.j} | values)


def random_formula(draw, depth):
    if not depth:
        return draw.choice(["x", "k*x", "(x - k)", "pi*m", "m*k*x"])
    template = draw.choice(draw.choice([UNARY, BINARY]))
    return template.format(*(random_formula(draw, depth - 1) for _ in range(template.count("{}"))))


@pytest.mark.parametrize("seed", range(12))
def test_random_formulas_to_forty_digits(seed):
    draw = random.Random(seed)
    text = f"x + {random_formula(draw, 3)} + i*{random_formula(draw, 2)}"
    answer = manufactured(text, parameters={"k": "5/4", "m": "sqrt(2)"}, domain=["-4 < x < 4"])
    for row, x in zip(
        rows(answer, "-3/8", "pi", digits=40), (mpf(-3) / 8, +mpmath.pi), strict=True
    ):
        value = truth(text, x=x, k=mpf(5) / 4, m=mpmath.sqrt(2))
        assert holds(row, value)
        assert width(row) < abs(value) * mpf("1e-38")


@pytest.mark.parametrize("seed", range(8))
def test_random_formulas_for_all_values_of_two_parameters(seed):
    text = f"x + {random_formula(random.Random(seed), 3)}"
    parameters = {"k": "interval(1, 2)", "m": "interval(-1/2, 1/4)"}
    (row,) = rows(manufactured(text, parameters=parameters, domain=["0 < x < 2"]), "5/4", digits=8)
    grid = [(k, m) for k in mpmath.linspace(1, 2, 13) for m in mpmath.linspace(-0.5, 0.25, 13)]
    values = [truth(text, x=mpf(5) / 4, k=k, m=m) for k, m in grid]
    assert all(holds(row, value) for value in values)
    assert width(row) <= 1.1 * (max(values) - min(values)) + 1e-6


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("exp(-1000000*x)", "1000"),
        ("exp(x) - 1 - x", "1e-15"),
        ("hankel1(0, x)", "3"),
        ("Ei(x) + acosh(x^2)", "-2"),
        ("atan2(x, -1)", "-1e-40"),
        ("tanh(200*x) - 1", "0.125"),
    ],
)
def test_tiny_values_cancellation_and_the_sides_of_cuts(text, x):
    (row,) = rows(manufactured(text), x)
    value = truth(text, x=mpf(x), Ei=mpmath.ei)
    assert holds(row, value)
    assert width(row) < abs(value) * mpf("1e-28")


@pytest.mark.parametrize("x", [-100000, 100000])
def test_a_range_over_thousands_of_powers_of_ten(x):
    (row,) = rows(manufactured("exp(k*x)", parameters={"k": "interval(1, 2)"}), x, digits=6)
    assert all(holds(row, mpmath.exp(k * x)) for k in (1, mpf(1.5), 2))
    assert mpf(row["real"][1]) < 1.001 * mpmath.exp(max(x, 2 * x))


@pytest.mark.parametrize(
    ("keys", "samples", "most"),
    [
        ({"parameters": {"k": 3}}, [3], 1e-29),
        ({"parameters": {"k": 3}, "mode": "ball"}, [3], 1e-29),
        ({"parameters": {"k": "interval(1, 2)"}}, [1, 1.25, 1.5, 2], 0.0183),
    ],
)
def test_a_two_point_problem_with_exact_ends(keys, samples, most):
    answer = exactpde.solve("u'' + k*u = 1", conditions=ENDS, **keys)
    start, middle, end = rows(answer, 0, "1/2", 1)
    assert all(holds(middle, (1 - mpmath.sec(mpmath.sqrt(k) / 2)) / k) for k in samples)
    assert width(middle) < most
    assert start["real"] == end["real"] == ["0", "0"]
    with pytest.raises(InputError, match=r"outside the interval \[0, 1\]"):
        rows(answer, "1 + 1e-50")


def test_an_enclosure_by_elimination_takes_its_boundary_values():
    surface = "pi*x^2 + sqrt(2)*y^2 + z^2 = 1"
    answer = exactpde.solve("lap(u) = 1", conditions=[f"u = x^20 on {surface}"], mode="ball")
    (row,) = rows(answer, "1/2, 0, sqrt(1 - pi/4)")
    assert holds(row, mpf(2) ** -20)
    assert width(row) < 1e-12


def test_the_rows_of_a_system(saved):
    path = saved(
        ["div(v) = 0", "lap(p) = 0"],
        unknowns={"v": "vector", "p": "scalar"},
        candidate={"v": ["y", "-x"], "p": "log(x^2 + y^2)"},
    )
    done = command("report", path, "--at", "3/5,4/5", "--at", "1,0", "--format", "json")
    found = json.loads(done.out)
    assert found[0] == {
        "unknown": "v",
        "component": 0,
        "point": ["3/5", "4/5"],
        "real": ["0.8", "0.8"],
        "imag": ["0", "0"],
    }
    assert [(row["unknown"], row["component"], row["real"][1]) for row in found[1:]] == [
        *(("v", 0, "0"), ("v", 1, "-0.6"), ("v", 1, "-1"), ("p", None, "0"), ("p", None, "0"))
    ]


def test_a_value_that_is_simple_only_where_it_is_sampled_is_not_called_exact():
    text = "(k - 1)*(k - 3/2)*(k - 2)*exp(x)"
    answer = manufactured(text, parameters={"k": "interval(1, 2)"}, domain=["k*x > 0"])
    (row,) = rows(answer, 0)
    assert all(holds(row, truth(text, x=0, k=mpf(k))) for k in (1.2, 1.8))


@pytest.mark.parametrize(
    ("text", "domain", "point", "limit"),
    [
        ("sqrt(x) + abs(x)", ["x > 0"], "0, 0", "0"),
        ("sqrt(1 - x^2 - y^2)", ["x^2 + y^2 < 1"], "3/5, 4/5", "0"),
        ("asin(x)", ["0 < x < 1"], "1, 0", "pi/2"),
        ("1 + (x^2 + y^2)^(1/4)*sin(atan2(y, x)/2)", ["y > 0"], "0, 0", "1"),
        ("exp(x)*sin(y)", [L_SHAPE], "1, 3/2", "e*sin(1.5)"),
    ],
)
def test_on_the_boundary_the_value_is_the_limit(text, domain, point, limit):
    (row,) = rows(manufactured(text, domain=domain, variables=["x", "y"]), point)
    assert holds(row, truth(limit))
    assert width(row) < 1e-28


@pytest.mark.parametrize(
    "text",
    [
        "sign(x)",
        "x + sign(x)/10^1000",
        "(k - 3/2)*sign(x)",
        "atan2(x, -1)",
        "sqrt(k - 7/4 + i*x)",
        "sqrt(5/4 - k + i*x)",
        "sqrt(7/4 - k + i*x)",
    ],
)
def test_a_jump_at_the_boundary_gets_no_bounds_but_a_point_inside_does(text):
    answer = manufactured(text, domain=["x < 0"], parameters={"k": "interval(1, 2)"})
    with pytest.raises(UndecidedError, match="may jump at the boundary; take a point inside"):
        rows(answer, 0)
    (row,) = rows(answer, "-1/8")
    assert all(holds(row, truth(text, x=mpf(-1) / 8, k=mpf(k))) for k in (1, 1.5, 2))


def test_a_polygon_holds_the_points_of_its_two_rectangles():
    answer = manufactured("x*y", domain=[L_SHAPE])
    for x, y in ((a / 2, b / 2) for a in range(-1, 6) for b in range(-1, 6)):
        if min(x, y) >= 0 and max(x, y) <= 2 and min(x, y) <= 1:
            assert holds(rows(answer, (x, y))[0], mpf(x * y))
        else:
            with pytest.raises(InputError, match="outside the polygon"):
                rows(answer, (x, y))


@pytest.mark.parametrize(
    ("text", "keys", "point", "message"),
    [
        ("log(x)", {}, "-1", "breaks the assumption that x > 0"),
        ("tan(x)", {}, "pi/2", r"breaks the assumption that cos\(x\) != 0"),
        ("log(x + i*y)", {}, "-1, sin(pi)", "neither zero nor negative"),
        ("1/x", {"domain": ["x > 0"]}, "0", "the formula for u is singular"),
        ("sin(x)", {"domain": ["0 < x < pi"]}, "pi + 1e-100", "outside the domain"),
        ("1/(x - k)", {"parameters": {"k": "interval(1, 2)"}}, "1.7", "for some parameters"),
        ("x", {"parameters": {"k": "interval(1, 2)"}, "domain": ["x < k"]}, "1.1", "some values"),
    ],
)
def test_a_point_that_the_claim_leaves_out(saved, tmp_path, text, keys, point, message):
    path = saved("u_x + u^2 = f", find="source", candidate=text, **keys)
    with pytest.raises(InputError, match=message):
        rows(exactpde.load(path), point)
    done = command("report", path, f"--at={point}", "-o", "report.html")
    assert (done.status, done.out, list(tmp_path.iterdir())) == (2, "", [path])


def test_an_initial_value_problem_stops_at_its_singular_point():
    answer = exactpde.solve("x^2*u'' + x*u' = 1", conditions=["u(1) = 0", "u'(1) = 0"])
    assert holds(rows(answer, 50)[0], mpmath.log(50) ** 2 / 2)
    with pytest.raises(InputError, match="singular on the way"):
        rows(answer, -1)


@pytest.mark.parametrize(
    ("equation", "keys"),
    [
        ("u_x + u^2 = f", {"candidate": "sin(k*x)"}),
        ("u_x + u^2 = f", {"candidate": "sin(x)", "domain": ["0 < x < k"]}),
        ("u_x + u*log(x + k) = f", {"candidate": "sin(x)"}),
    ],
)
def test_symbols_and_the_advice_to_give_them_numbers(equation, keys):
    def solved(k):
        return exactpde.solve(equation, find="source", parameters={"k": k}, **keys)

    with pytest.raises(InputError, match=r"symbols \(k\).*a number or an interval"):
        rows(solved("symbol"), "1/2")
    for k in (1, "interval(1, 2)"):
        assert holds(rows(solved(k), "1/2")[0], mpmath.sin(0.5))


def test_what_is_not_the_one_solution_is_said_to_be_so():
    free = exactpde.solve("u'' = 0", conditions=["u'(0) = 0", "u'(1) = 0"])
    assert "may not be the only one" in free.report(at="1/2")
    assert "only one" not in exactpde.solve("u'' = 1", conditions=ENDS).report(at="1/2")
    near = exactpde.solve("lap(u) = 1", candidate="x^2/2 + 1e-9*y^2", tolerance="1e-6")
    assert "on the candidate, not on a solution" in near.report(at="1, 1")
    with pytest.raises(InputError, match="no values, as its claim is green"):
        exactpde.solve("u'' = f", conditions=ENDS, find="green").report(at="1/2")


@pytest.mark.parametrize(
    "at",
    [
        "1/4,2",
        "(0.25, 2)",
        "[1/4, 2]",
        "(1/4), (2)",
        "y = 2, x = 1/4",
        "atan2(1, 1)/pi, 2*erf(1) + 2*erfc(1)",
        {"y": 2, "x": Fraction(1, 4)},
        [(0.25, "2")],
        np.array([[0.25, 2]]),
    ],
    ids=str,
)
def test_the_spellings_of_a_point(at):
    (row,) = json.loads(manufactured("x + y^2").report("json", at=at))
    assert holds(row, mpf(4.25))
    assert width(row) < 1e-13


@pytest.mark.parametrize(
    ("at", "message"),
    [
        *((text, "one coordinate for each of x, y") for text in ("", "1", "1,2,3", "x=1,x=2")),
        *((text, "one coordinate for each of x, y") for text in ("x=1,2", "x=1,z=2", "(1,2")),
        *((f"{text},1", "x must be one number") for text in ("y", "a^2", "inf", "interval(1, 2)")),
        ("i,1", "x must be real"),
        ("1,1/0", "division by zero"),
        ("tan(pi/2),1", "no finite value"),
        ([(float("nan"), 1)], "x must be finite"),
        ([], "one point or more"),
        (3, "one point or more"),
    ],
)
def test_bad_points(at, message):
    with pytest.raises(InputError, match=message):
        manufactured("x + y^2").report(at=at)
