"""The order of symbolic points, and the interval that is taken when none is given."""

import re

import mpmath
import pytest
import sympy as sp
from piece_helpers import is_near, solve, value

import exactpde

ENDS = "u(0) = 0; u(L) = 0"


@pytest.mark.parametrize(
    ("source", "symbols", "assumed"),
    [
        ("delta(x - b) + delta(x - a)", "a b", ["a", "b - a", "L - b"]),
        ("delta(x - a10) + delta(x - a2)", "a2 a10", ["a2", "a10 - a2", "L - a10"]),
        ("delta(x - a) + delta(x - a - b)", "a b", ["a", "b", "L - a - b"]),
        ("delta(x - 5) + delta(x - 7)", "", ["L - 7"]),
        ("delta(x - L/2)", "", ["L"]),
        ("delta(x - a*L)", "a", ["L*a", "L - L*a"]),
        ("piecewise(b < x < a, 1, 0)", "a b", ["b", "a - b", "L - a"]),
        ("piecewise(x < c, 1, x < b, 2, 3)", "b c", ["c", "b - c", "L - b"]),
        ("heaviside(x - s) - heaviside(x - e)", "e s", ["s", "e - s", "L - e"]),
        ("heaviside(e - x)*heaviside(x - s)", "e s", ["s", "e - s", "L - e"]),
        ("piecewise(abs(x - c) < d, 1, 0)", "c d", ["c - d", "d", "L - c - d"]),
    ],
)
def test_loads_lie_inside_in_the_order_that_was_meant(source, symbols, assumed):
    answer = solve(f"u'' = {source}", ENDS, symbols=f"{symbols} L")
    assert answer.assumptions == [f"{gap} > 0" for gap in assumed]


def test_another_order_is_taken_from_the_domain_as_the_note_says():
    problem = "u'' = delta(x - a) + 2*delta(x - b)", ENDS
    (advice,) = re.findall(
        r'put it in the domain, as in "(.*)"', repr(solve(*problem, symbols="a b L"))
    )
    answer = solve(*problem, symbols="a b L", domain=[advice])
    assert "a - b > 0" in answer.assumptions
    assert "order" not in repr(answer)
    # A unit load at s gives -min(x, s)*(L - max(x, s))/L.
    assert is_near(value(answer["u"], 2, a=3, b=1, L=4), -2 * 1 / 4 - 2 * 1 * 2 / 4)


def test_a_support_is_not_taken_for_an_end():
    answer = solve(
        "u'''' = 1 + R*delta(x - s)",
        "u(s) = 0; u(0) = u''(0) = 0; u(l) = u''(l) = 0",
        constants="R",
        symbols="s l",
    )
    assert answer.as_dict()["interval"] == ["0", "l"]
    assert is_near(value(answer["R"], 1, s=1, l=2), -5 / 4)


def test_symbolic_ends_move_around_a_load():
    answer = solve("u'' = delta(x)", "u(a) = 0; u(b) = 0", symbols="a b")
    assert answer.assumptions == ["-a > 0", "b > 0"]


@pytest.mark.parametrize(("place", "keys"), [("2", {}), ("a", {"domain": ["a > 1"]})])
def test_a_delta_outside_gets_a_warning(place, keys):
    answer = solve(
        f"u'' = delta(x - {place})", "u(0) = 0; u(1) = 0", symbols="a" * bool(keys), **keys
    )
    assert answer["u"].to_sympy() == 0
    assert "a delta lies outside the interval" in repr(answer)


@pytest.mark.parametrize(
    ("equation", "ends"),
    [
        ("u' = u/x", ["0", "inf"]),
        ("u' = tan(x)", ["-1/2*pi", "1/2*pi"]),
        ("u'' + u = 1/sin(x)", ["0", "pi"]),
        ("u' = 1/(exp(x) - 1)", ["0", "inf"]),
        ("u' = asin(x)", ["-1", "1"]),
        ("u' = sqrt(-x)", ["-inf", "0"]),
        ("u' = u/sqrt(x^2 - 4)", ["2", "inf"]),
        ("u' = log(log(x))", ["1", "inf"]),
    ],
)
def test_an_open_interval_ends_where_a_formula_stops_being_real_and_smooth(equation, ends):
    assert solve(equation, find="general").as_dict()["interval"] == ends


@pytest.mark.parametrize(
    ("source", "point"),
    [("exp(x) - 2", sp.log(2)), ("cos(x) - 1/2", sp.pi / 3), ("sqrt(x + 1) - 3/2", 1.25)],
)
def test_a_switch_in_one_function_is_solved_for_its_place(source, point):
    answer = solve(f"u' = sign({source})", "u(0) = 0", interval=[0, 2])
    side = int(sp.sign(sp.sympify(source).subs("x", 0)))
    assert is_near(value(answer["u"], 2), side * (2 * float(point) - 2))


def test_a_general_solution_is_at_rest_before_its_load():
    answer = solve("u'' + u = delta(x - 1)", find="general")
    assert value(answer["u"], 0) == 0
    assert is_near(value(answer["u"], 3), float(sp.sin(2)))


def test_the_continuity_that_a_symbolic_jump_asks_for_is_said():
    keys = {"unknowns": {"u": "scalar", "H": "constant"}, "conditions": "u(0) = 0"}
    equation = "piecewise(x < 1, k, m)*u' = H*delta(x - 1)"
    answer = exactpde.solve(equation, parameters={"k": "symbol", "m": "symbol"}, **keys)
    assert "at x = 1 is taken to be continuous" in repr(answer)


def test_a_very_thin_interior_layer():
    answer = exactpde.solve("1e-6*u'' + 2*x*u' = 0", conditions=["u(-1) = -1", "u(1) = 1"])
    assert abs(answer["u"].mpmath("1/1000", digits=30) - mpmath.erf(1)) < 1e-14
