"""Ball mode and reports for boundary problems, against closed forms in mpmath."""

import json

import mpmath
import pytest
from judge import read
from ode_helpers import DIRICHLET, NEUMANN, green, solve

from exactpde import UndecidedError

SAMPLES = ("1.9", "1.97", "2.1")


def rows(answer):
    return json.loads(answer.report("json", digits=40))


def holds(found, monomial, value, width, **more):
    (row,) = (r for r in found if r["monomial"] == monomial and more.items() <= r.items())
    low, high = map(mpmath.mpf, row["real"])
    return low <= value <= high and high - low < width


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(60):
        yield


def test_an_interval_coefficient():
    answer = solve("u'' + k^2*u = x", DIRICHLET, parameters={"k": "2 +/- 0.1"})
    found = rows(answer)
    for k in map(mpmath.mpf, SAMPLES):
        assert holds(found, "x", 1 / k**2, 0.056)
        assert holds(found, "sin(k*x)", -1 / (k**2 * mpmath.sin(k)), 0.04)


def test_an_interval_length():
    found = rows(solve("u'' = 2", "u(0) = 0; u(L) = 0", parameters={"L": "2 +/- 0.1"}))
    assert all(holds(found, "x", -mpmath.mpf(length), 0.21) for length in SAMPLES)


def test_sharp_constants():
    found = rows(solve("u'' + u'/x = 1", "u(1) = 0; u(2) = 0", mode="ball"))
    assert holds(found, "log(x)", -3 / (4 * mpmath.log(2)), 1e-36)


def test_a_greens_function():
    answer = green("-u'' = f", "u(0) = 0; u(1) + b*u'(1) = 0", parameters={"b": "2 +/- 0.1"})
    found = rows(answer)
    for b in map(mpmath.mpf, SAMPLES):
        assert holds(found, "x*xi", -1 / (1 + b), 0.025, side="xi<=x")
    assert holds(found, "xi", 1, 1e-30, side="xi<=x")
    assert holds(found, "x", 1, 1e-30, side="x<=xi")


def shooting(coefficients, conditions, point):
    """u(point) for T u = 1 with zero conditions (order, place), from mpmath's roots."""
    roots = mpmath.polyroots(coefficients, maxsteps=200, extraprec=200)
    level = 1 / mpmath.mpf(coefficients[-1])
    rows = [[r**order * mpmath.exp(r * place) for r in roots] for order, place in conditions]
    weights = mpmath.lu_solve(rows, [-level * (not order) for order, _ in conditions])
    return level + sum(w * mpmath.exp(r * point) for w, r in zip(weights, roots))


@pytest.mark.parametrize(
    ("coefficients", "k", "radius"),
    [
        (["1", "0", "0", "k", "1"], "1 +/- 0.01", 0.05),
        (["1", "k", "sqrt(2)", "1", "pi"], "2 +/- 1e-6", 1e-5),
        (["1", "0", "0", "0", "k", "1"], "3 +/- 1e-3", 1e-3),
        (["k", "0", "1", "pi", "0", "0", "-1", "2"], "sqrt(3)", 1e-30),
    ],
)
def test_any_order_has_an_enclosure(coefficients, k, radius):
    order = len(coefficients) - 1
    left = " + ".join(f"({c})*diff(u, x, {order - n})" for n, c in enumerate(coefficients))
    places = [(n // 2, n % 2) for n in range(order)]
    conditions = "; ".join(f"diff(u, x, {n})({place}) = 0" for n, place in places)
    found = solve(f"{left} = 1", conditions, parameters={"k": k}, mode="ball")["u"].ball("2/5")
    assert found.rad() < radius
    centre, _, spread = k.partition("+/-")
    for side in (-1, 1):
        value = read(centre) + side * read(spread or "0")
        numbers = [mpmath.mpf(read(c).subs("k", value).n(60)) for c in coefficients]
        true = shooting(numbers, places, mpmath.mpf(2) / 5).real
        assert abs(mpmath.mpf(found.real.mid().str(55, radius=False)) - true) <= float(found.rad())


def test_a_singular_problem():
    answer = solve("a*u'' = x", NEUMANN, parameters={"a": "2 +/- 0.1"}, exceptional=[1])
    assert (answer.claim, [b["u"] for b in answer.basis]) == ("enclosure", [1])
    assert read(answer.as_dict()["projected_source"]) == read("x - 1/2")
    assert solve("u'' = a", NEUMANN, parameters={"a": "2 +/- 0.1"}).claim == "no-solution"


@pytest.mark.parametrize(
    ("equation", "conditions", "value"),
    [
        ("u'' + a^2*u = x", DIRICHLET, "interval(3, 3.2)"),  # an eigenvalue
        ("u'' = a", NEUMANN, "interval(-1, 2)"),  # compatible for one value
        ("u'' = 1", "u(0) = 0; u(1) = u(a)", "interval(0.5, 2)"),  # points in either order
        ("(x - a)^2*u'' - 2*u = 1", DIRICHLET, "interval(0.9, 2)"),  # a singular point
    ],
)
def test_a_box_with_an_exception_is_undecided(equation, conditions, value):
    with pytest.raises(UndecidedError, match="zero"):
        solve(equation, conditions, parameters={"a": value})


@pytest.mark.parametrize("equation", ["-eps^2*u'' + u = 1", "-eps*u'' + u' + u = 1"])
def test_a_boundary_layer_is_tight_and_its_midpoints_solve_the_central_problem(equation):
    answer = solve(equation, DIRICHLET, parameters={"eps": "0.002 +/- 0.001"})
    assert "wider" not in str(answer)
    ends = [list(map(mpmath.mpf, row["real"])) for row in rows(answer)]
    assert any(-1 - mpmath.mpf("1e-30") < low <= -1 <= high < -0.999999 for low, high in ends)
    central, points = solve(equation, DIRICHLET, parameters={"eps": "0.002"}), [0, 0.5, 0.999, 1]
    assert answer["u"](points) == pytest.approx(central["u"](points), abs=1e-12)


def test_a_complex_interval_may_touch_the_real_axis():
    answer = solve("u'' + q*u = 1", DIRICHLET, parameters={"q": "2 + i*interval(0, 0.1)"})
    assert "q_1 is in [0, 0.1]." in str(answer) and "i*q_1 + 2" in str(answer["u"])
    for q in (2, mpmath.mpc(2, "0.1")):
        middle = (1 - 1 / mpmath.cos(mpmath.sqrt(q) / 2)) / q
        assert answer["u"].ball("1/2").contains(complex(middle))


def test_conjugate_roots_by_elimination_give_real_arrays():
    conditions = "u(0) = 0; u'(0) = 0; u''(0) = 0; u(1) = 0; u'(1) = 0"
    u = solve("diff(u, x, 5) + pi*u' + u = 1", conditions, mode="ball")["u"]
    assert u([0.5]).dtype == float
