"""Arithmetic on expressions, against SymPy, and the advice that slips in Python get."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from handoff_cases import ENDS, green, solved

import exactpde
from exactpde import InputError


def helmholtz(k, source="x^2*y + cos(x)"):
    return exactpde.solve(f"lap(u) + k^2*u = {source}", parameters={"k": k})["u"]


@pytest.mark.parametrize(
    "act",
    [
        lambda u, v: -u + 2 * v - 1,
        lambda u, v: 3 - u * v / 2,
        lambda u, v: u / v + 1 / u,
        lambda u, v: v**2 * Fraction(1, 3) + sum([u, v]),
        lambda u, v: u.diff("x", 2, "y") + v.diff("x", 0),
    ],
)
def test_expressions_of_different_answers_combine(act):
    u, v = helmholtz("symbol"), exactpde.solve("u' = exp(2*x) + x")["u"]
    found, expected = act(u, v), act(u.to_sympy(), v.to_sympy())
    point = dict(zip(sympy.symbols("x y k"), (0.5, 0.25, 3)))
    for each in (found, pickle.loads(pickle.dumps(found))):
        assert each(0.5, 0.25, parameters={"k": 3}) == pytest.approx(float(expected.subs(point)))


def test_enclosures_stay_rigorous_or_refuse():
    def act(u):
        return (1 - u * "x") / 3 + u.diff("x", 2) - np.float64(2) * u

    w = helmholtz("2 +/- 0.02")
    for k in ("1.98", "2.02"):
        assert act(w).ball(1, 2).contains(act(helmholtz(k)).ball(1, 2))
        assert (w - helmholtz(2)).ball(1, 2).contains((helmholtz(k) - helmholtz(2)).ball(1, 2))
    for refused in (lambda: w * w, lambda: 1 / w, lambda: w**2):
        with pytest.raises(InputError, match="ball"):
            refused()
    assert repr(-w) == f"<midpoint {-w}>"
    assert w == str(w)


def test_vectors_are_not_tuples_in_arithmetic():
    u = solved("stokes")[0]["u"]
    assert 2 * u == u + u == [u[0] * 2, u[1] * 2]
    assert u[0] * u / 2 - u == [part * (u[0] / 2 - 1) for part in u]
    with pytest.raises(InputError, match="length 2"):
        u + 1
    with pytest.raises(InputError, match="scalar"):
        u * u


def test_a_piece_of_a_greens_function_keeps_xi():
    below, above = (piece.value for piece in green().green.pieces[:2])
    assert (below - above).diff("x").at(0.25, 0.25, parameters={"k": 1}) == 1


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: solved("polynomial")[0]["f"], r"\.source"),
        (lambda: exactpde.solve("u'' = f", conditions=ENDS, find="green")["g"], r"\.green"),
        (lambda: exactpde.table("lap(u) = f", degree=1)[1, 0], "position"),
        (lambda: helmholtz("symbol")(1, 2), r'parameters=\{"k": 1\}'),
        (lambda: helmholtz(2)(1, 2, 3), "variables="),
        (lambda: helmholtz(2).at(1), "variables="),
        (lambda: helmholtz(2).diff(2), "follow a variable"),
        (lambda: helmholtz(2).diff("x", -1), "0 or more"),
        (lambda: helmholtz(2).diff("x", 10**9), "limit"),
        (lambda: helmholtz(2) + exactpde.solve("diff(u, t) = t")["u"], "different variables"),
        (lambda: helmholtz("symbol") + helmholtz("2 +/- 0.1"), "different things"),
    ],
)
def test_slips_get_advice(slip, advice):
    with pytest.raises(InputError, match=advice):
        slip()
