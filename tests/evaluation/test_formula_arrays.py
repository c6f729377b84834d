"""Formulas in doubles, against mpmath."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from formula_cases import formula, navier_stokes_sources, operations, setting, twin

from exactpde import Expression, Vector
from exactpde.evaluation import elementwise
from exactpde.evaluation.function import formula_function
from exactpde.evaluation.program import lower
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import Name, call

X = np.array([-2.5, -0.5, 0.25, 0.75, 3.0])


def in_mpmath(text, points):
    function = sp.lambdify(sp.Symbol("x"), twin(text), "mpmath")
    with mpmath.workdps(60):
        return np.array([complex(function(mpmath.mpf(float(x)))) for x in points])


@pytest.fixture(params=["scipy", "arb"])
def _either_library(request, monkeypatch):
    if request.param == "scipy":
        pytest.importorskip("scipy")
    else:
        monkeypatch.setattr(elementwise, "_scipy", lambda: None)


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "delta"])
def test_each_function_in_a_real_and_in_a_complex_formula(name):
    text = f"{name}({'2, ' * (FUNCTIONS[name].arity - 1)}x)"
    expected, found = in_mpmath(text, X), formula(text, "x")(X)
    assert np.iscomplexobj(found) == name.startswith("hankel")
    if not np.iscomplexobj(found):
        expected = np.where(expected.imag, np.nan, expected.real)
    assert found == pytest.approx(expected, rel=1e-13, nan_ok=True)
    assert formula(f"i*{text} + 1", "x")(X) == pytest.approx(1j * in_mpmath(text, X) + 1, rel=1e-13)


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize("name", ["erfc({})", "Ei({})", "besselk(1, {})", "abs({})", "sign({})"])
def test_complex_arguments(name):
    text = name.format("x + i")
    assert formula(text, "x")(X) == pytest.approx(in_mpmath(text, X), rel=1e-13)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("tanh(200*x)", [-9, -0.001, 0, 9]),
        ("exp(-1/(4*x))/x^(5/2)", [1e-300, 1e-3, 1]),
        ("x^(2/3) + x^pi", [0, 1e-9, 2]),
        ("(exp(1000*x) - 1)/(exp(1000) - 1)", [0, 0.5, 0.999, 1]),
        ("cosh(1000*x)/cosh(1000)", [-1, 0.999]),
        ("exp(x^2)*erfc(x)", [1, 30, 800]),
        ("besseli(0, x)*exp(-x)", [1, 800]),
        ("(1 - cos(x))/x^2", [1e-9, 1]),
        ("(erf(x) - 1)*exp(x^2)", [1, 7]),
        ("hankel1(0, i*x + 1)", [30]),
    ],
)
def test_overflow_and_cancellation_cost_no_digits(text, points):
    assert formula(text, "x")(points) == pytest.approx(in_mpmath(text, points), rel=1e-11, abs=0)


def test_cancellation_at_too_many_points_warns():
    with pytest.warns(RuntimeWarning, match="cancel"):
        formula("(1 - cos(x))/x^2", "x")(np.linspace(1e-9, 1e-8, 20_000))


def test_a_pole_and_a_cut_among_many_points_are_quiet():
    found = formula("log(x) + 1/x", "x")(np.linspace(-1, 1, 40_001))
    assert np.isnan(found[:20_001]).all() and found[-1] == 1


def test_a_real_formula_that_is_written_with_i_is_real():
    assert formula("hankel1(0, x) + hankel2(0, x)", "x")(X[2:]).dtype == float
    assert formula("i*heaviside(x - 100000)", "x")(1e6) == 1j


def test_frames_symbols_and_gradients():
    u = formula("besselj(1, k*x)*y^k", "xy", "k")
    given = {"centre": (1, 2), "scale": (2, 4), "parameters": {"k": 3.0}}
    bessel, slope = (float(mpmath.besselj(1, 3, derivative=n)) for n in (0, 1))
    assert u(3, -6, **given) == pytest.approx(-8 * bessel)
    assert u.gradient(3, -6, **given) == pytest.approx([-8 * 3 * slope / 2, 12 * bessel / 4])


def cost(program):
    def of(terms):
        products = (max(sum(n for _, n in m) - (abs(c) == 1), 0) for m, c in terms)
        return max(len(terms) - 1, 0) + sum(products)

    atoms = [atom for atom in program.atoms if not atom.name]
    inner = sum(sum(map(of, atom.arguments)) + (not atom.is_bracket) for atom in atoms)
    return inner + sum(map(of, program.outputs))


def test_compressible_flow_keeps_the_size_of_its_graph():
    sources = [formula_function(tree, setting("xyz")) for tree in navier_stokes_sources()]
    assert cost(lower(sources, {})) <= operations(navier_stokes_sources())
    expected = [1.4037228980083066, 129.5434246764804, 56.10912330209033, 39.40047045359283]
    found = Vector(map(Expression, sources))([[1 / 3, 1 / 5, 2 / 7]])
    assert found[0] == pytest.approx([*expected, -983.8869605128884], rel=1e-13)


def test_nested_sums_with_exponentials_do_not_swell():
    x, k, value = Name("x"), Name("k"), 0.5
    tree = x
    for n in range(1, 25):
        tree = (tree + call("exp", -n * k * x)) * (call("exp", k * x) - tree) / 4
        value = (value + np.exp(-n / 2)) * (np.exp(0.5) - value) / 4
    function = formula_function(tree, setting("x", "k"))
    assert cost(lower([function], {})) < 3 * operations([tree])
    assert Expression(function)(0.5, parameters={"k": 1}) == pytest.approx(value, rel=1e-12)
