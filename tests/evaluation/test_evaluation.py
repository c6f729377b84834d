"""Every kind of evaluation, against SymPy's reading of the printed answer and against mpmath."""

import pickle
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, arb, ctx, fmpq
from handoff_cases import CASES, ENDS, POINT, components, green, solved

import exactpde
from exactpde import Expression, InputError, UndecidedError

x, y, k = sympy.symbols("x y k")


def reference(expression, point, parameters):
    """To 60 digits, from the text alone."""
    text = str(expression).replace("^", "**")
    names = {"i": sympy.I, "root": lambda p, guess: sympy.nsolve(p, guess, prec=80)}
    values = {"k": 2} | parameters | dict(zip(expression.variables, point))
    exact = {name: sympy.Rational(value) for name, value in values.items()}
    return sympy.sympify(text, names | exact).evalf(60)


@pytest.mark.parametrize("name", CASES)
def test_all_kinds_of_value_agree(name):
    answer, parameters = solved(name)
    point, given = POINT[: len(answer.variables)], {"parameters": parameters}
    for u in components(answer):
        true = reference(u, point, parameters)
        is_real = sympy.im(true) == 0
        precise = u.mpmath(*point, digits=50, **given)
        assert isinstance(precise, mpmath.mpf) == is_real
        with mpmath.workdps(60):
            assert abs(sympy.sympify(precise) - true).n(60) <= 1e-49 * abs(true)
        assert complex(u.at(*point, **given)) == complex(true)
        with ctx.workprec(300):
            near = acb(*(arb(str(part), "1e-55") for part in true.as_real_imag()))
            ball = u.ball(*point, bits=100, **given)
            assert isinstance(ball, arb) == is_real
            assert acb(ball).overlaps(near)
            assert name == "enclosure" or ball.rel_accuracy_bits() >= 100
        grid = u(np.full((2, 3), point[0]), *point[1:], **given)
        assert grid.shape == (2, 3)
        assert np.allclose(grid, complex(true), rtol=1e-12, atol=0)
        assert grid.dtype == (float if is_real else complex)


@pytest.mark.parametrize("name", CASES)
def test_gradients_are_difference_quotients(name):
    answer, parameters = solved(name)
    point = POINT[: len(answer.variables)]
    for u in components(answer):
        orders = np.eye(len(point), dtype=int).tolist()
        slopes = [
            mpmath.diff(lambda *p, u=u: u.mpmath(*p, parameters=parameters), point, n)
            for n in orders
        ]
        found = u.gradient(*point, parameters=parameters)
        assert np.allclose(found, list(map(complex, slopes)), rtol=1e-11, atol=1e-14)


@pytest.mark.parametrize("name", CASES)
def test_sympy_and_pickle_round_trips(name):
    answer, _ = solved(name)
    again = pickle.loads(pickle.dumps(answer))
    assert (again.digest, dict(again)) == (answer.digest, dict(answer))
    for u in components(answer):
        assert pickle.loads(pickle.dumps(u)) == u
        if name != "enclosure":
            assert Expression.from_sympy(u.to_sympy(), u.variables) == u


def test_sympy_confirms_the_equation():
    u = sympy.sympify(solved("waves")[0]["u"])
    source = x * sympy.exp(y) * sympy.sin(2 * x - y) + sympy.cosh(sympy.sqrt(2) * x)
    assert not u.has(sympy.I)
    assert (u.diff(x, 2) + u.diff(y, 2) - source).rewrite(sympy.exp).expand() == 0
    flow = solved("stokes")[0].to_sympy()
    assert flow["u"].jacobian([x, y]).trace().expand() == 0


def test_from_sympy():
    u = Expression.from_sympy(sympy.sin(k * y) + sympy.E * sympy.I)
    assert (u.variables, u.at(0, "pi", parameters={"k": "1/2"})) == (["x", "y"], "1 + e*i")
    assert Expression.from_sympy(k**2, [k]).diff(k) == 2 * k
    for bad in (sympy.zeta(x), "x", sympy.Matrix([x]), sympy.Eq(x, 1), sympy.oo):
        with pytest.raises(InputError):
            Expression.from_sympy(bad)


def test_exact_values_and_coefficients():
    u = solved("polynomial")[0]["u"]
    assert u.at("1/2", Fraction(1, 3), 2) == Fraction(79, 432) == u.at([0.5, fmpq(1, 3), 2])
    assert u.coefficients() == {
        (2, 3, 1): Fraction(1, 4),
        (2, 1, 1): Fraction(-3, 8),
        (0, 3, 1): Fraction(-1, 8),
        (0, 1, 1): Fraction(3, 8),
    }
    long = solved("long")[0]["u"]
    assert long == long.coefficients()
    assert green().green.pieces[0].value.variables == ["x", "xi"]
    with pytest.raises(InputError, match="not a polynomial"):
        solved("waves")[0]["u"].coefficients()


def test_use_leaves_an_answer_as_it_was():
    answer = exactpde.solve("u' = exp(x)", check=False)
    for n in range(2, 9):
        assert answer["u"].at(f"log({n})") == n
        assert answer["u"] != f"exp(x/{n})"
    assert answer.digest == exactpde.solve("u' = exp(x)").digest


@pytest.mark.parametrize("is_formula", [True, False])
def test_a_ball_holds_the_solution_for_every_parameter(is_formula, monkeypatch):
    if not is_formula:
        monkeypatch.setattr("exactpde.certify.enclose.choice._formula_within", lambda *_: None)
    equation, point = "lap(u) + k^2*u = x^4*y^2 + i*y", ("3/2", "-2/3")
    u = exactpde.solve(equation, parameters={"k": "interval(1.9, 2.1)"})["u"]
    for value in ("1.9", "2.03", "2.1"):
        exact = exactpde.solve(equation, parameters={"k": value})["u"]
        for wide in (u, pickle.loads(pickle.dumps(u))):
            assert wide.ball(*point).contains(exact.ball(*point))
            assert wide.diff("x", "y").ball(*point).contains(exact.diff("x", "y").ball(*point))
            assert wide.at("x", point[1]).ball(point[0], 0).contains(exact.ball(*point))
    assert u.ball(*point).rad() < 5


def test_a_ball_as_the_point():
    u = solved("waves")[0]["u"]
    wide = u.ball(arb("0.5 +/- 0.01"), 1)
    assert all(wide.contains(u.ball(end, 1)) for end in ("0.49", "0.51"))


def test_cancellation_costs_no_digits():
    u = exactpde.solve("u'' + u/10^40 = 1", conditions=ENDS)["u"]
    assert float(u.mpmath("1/2")) == -0.125
    assert u.mpmath(1) == 0
    layer = exactpde.solve("u''/10^4 - u' = 1", conditions=ENDS)["u"]
    assert np.allclose(layer([0.5, 0.9999, 1]), [-0.5, np.exp(-1) - 0.9999, 0], atol=1e-11)


def test_shapes_centre_and_scale():
    flow = solved("stokes")[0]
    points = np.random.default_rng(1).normal(size=(4, 5, 2))
    centre, scale = np.array([1, -2]), np.array([0.5, 4])
    local = (points - centre) / scale
    moved = flow(points, centre=centre, scale=scale)
    assert (moved["u"].shape, moved["p"].shape) == ((4, 5, 2), (4, 5))
    assert np.array_equal(moved["u"][..., 1], flow["u"][1](local[..., 0], local[..., 1]))
    slopes = flow["u"].gradient(points, centre=centre, scale=scale)
    assert np.allclose(slopes[..., 0, 1], flow["u"][0].diff("y")(local) / 4)
    for name in ("zero", "constant"):
        u = solved(name)[0]["u"]
        assert (u(points).shape, u(np.empty((0, 2))).shape) == ((4, 5), (0,))
        assert np.array_equal(u.gradient(points), np.zeros((4, 5, 2)))


def test_other_kinds_of_number():
    u = exactpde.solve("u' = 21*x^20")["u"]
    assert u(np.array([100], np.int8)) == pytest.approx(1e42)
    assert u(np.float32(0.1)) == pytest.approx(float(np.float32(0.1)) ** 21, rel=1e-14)
    assert (u(1j), u([Fraction(1, 2)])) == (1j, 2.0**-21)


def test_an_infinite_derivative_spoils_no_other():
    u = Expression.from_sympy(sympy.sqrt(x) + x + y)
    with np.errstate(all="ignore"):
        assert u.gradient(0, 1)[1] == 1


def test_real_or_complex_across_branch_cuts():
    def solution(source, start):
        keys = {"conditions": f"u({start}) = 0", "interval": [start, start + 1]}
        return exactpde.solve(f"u' = {source}", **keys)["u"]

    # With complex logarithms for the arctangent, the first is real; the second only left of 2.
    found = solution("1/(1 + x^2) + 1/x", 3)(3.5)
    assert found.dtype == float
    assert found == pytest.approx(np.arctan(3.5) - np.arctan(3) + np.log(3.5 / 3))
    assert Expression.from_sympy(sympy.I * sympy.sqrt(x - 2))(6) == pytest.approx(2j)


def test_symbols():
    u = exactpde.solve("u'' + k*u = 1", conditions=ENDS, parameters={"k": "symbol"})["u"]
    for value, wanted in (
        (1, 1 - 1 / np.cos(0.5)),
        (-1.0, 1 / np.cosh(0.5) - 1),
        (1, 1 - 1 / np.cos(0.5)),
    ):
        found = u(0.5, parameters={"k": value})
        assert (found.dtype, found) == (float, pytest.approx(wanted))
    assert u(0.5, parameters={"k": 1j}) == pytest.approx(
        complex(u.mpmath(0.5, parameters={"k": "i"}))
    )
    matrix = {"A": [["symbol", 0], [0, "symbol"]]}
    v = exactpde.solve(model="anisotropic_poisson", source=1, parameters=matrix)["u"]
    assert v.at(parameters={"A": np.diag([2, 3])}) == v.at(parameters={"A_0_0": 2, "A_1_1": 3})


@pytest.mark.parametrize("method", ["at", "ball", "mpmath", "__call__"])
def test_bad_values(method):
    symbols = {"k": "symbol", "L": "symbol"}
    u = exactpde.solve("k*u'' = 1", conditions=["u(0) = 0", "u(L) = 0"], parameters=symbols)["u"]
    for point, parameters, cause in [
        ((1,), {"k": 0, "L": 1}, "divides by zero"),
        ((1,), {"k": 1, "L": -1}, "assumption"),
        ((1,), {"k": 1, "L": 1, "m": 1}, "m is not a symbol"),
        ((1,), {"k": float("nan"), "L": 1}, "finite"),
        ((1, 2), {"k": 1, "L": 1}, "for each of x"),
        ((None,), {"k": 1, "L": 1}, "number"),
        *[((1,), {"k": 1}, "no value for L")] * (method != "at"),
    ]:
        with pytest.raises(InputError, match=cause):
            getattr(u, method)(*point, parameters=parameters)


def test_other_refusals():
    u = solved("polynomial")[0]["u"]
    for keys in ({"scale": 0}, {"centre": [1, 2]}, {"scale": np.inf}, {"centre": "x"}):
        with pytest.raises(InputError):
            u(1, 2, 3, **keys)
    with pytest.raises(InputError, match="do not match"):
        u([1, 2], [1, 2, 3], 0)
    with pytest.raises(UndecidedError, match="no finite enclosure"):
        solved("logarithm")[0]["u"].ball(arb(0, 1))
    with pytest.raises(InputError, match=r"\.green"):
        green()(0.5)


def test_a_green_function_solves_its_problem():
    g, given = green().green, {"parameters": {"k": 1.25}}
    conditions = ["u(0) = 1", "u(1/2) = 3*u(1)"]
    u = exactpde.solve("u'' + 1.25^2*u = exp(x)", conditions=conditions)["u"]
    nodes, weights = np.polynomial.legendre.leggauss(20)
    for point, ends in ((0.25, [0, 0.25, 0.5, 1]), (0.75, [0, 0.5, 0.75, 1])):
        halves = np.diff(ends)[:, None] / 2
        xi = np.array(ends[:-1])[:, None] + halves * (nodes + 1)
        integral = np.sum(halves * weights * g(point, xi, **given) * np.exp(xi))
        assert integral + g.boundary_part(point, **given) == pytest.approx(u(point), rel=1e-12)
    jump = g.gradient([0.3 + 1e-9, 0.3 - 1e-9], 0.3, **given)[:, 0]
    assert jump[0] - jump[1] == pytest.approx(1)
    assert np.isnan(g([-0.1, 0.5], [0.5, 1.1], **given)).all()


def test_green_values_agree_on_every_edge():
    g, given = green().green, {"parameters": {"k": 1.25}}
    piecewise = g.to_sympy()
    for a in (0, 0.25, 0.5, 1):
        for b in (0, 0.25, 0.5, 0.75, 1):
            true = float(piecewise.subs({"x": a, "xi": b, "k": 1.25}))
            found = [g(a, b, **given), *(float(f(a, b, **given)) for f in (g.at, g.ball, g.mpmath))]
            assert found == pytest.approx([true] * 4, abs=1e-14)
    with pytest.raises(InputError, match="outside"):
        g.at(2, 0, **given)


def test_a_green_ball_across_a_jump():
    g = exactpde.solve("u' = f", conditions=["u(0) = 0"], interval=[0, 1], find="green").green
    both = g.ball(arb("0.5 +/- 0.1"), "1/2")
    assert both.contains(0)
    assert both.contains(1)
    assert g.ball("pi/4", "pi/4") == 1
    assert pickle.loads(pickle.dumps(g)).at(1, 0) == 1


def test_what_an_ode_answer_tells():
    neumann = ["u'(0) = 0", "u'(1) = 0", "u(0) = 0"]
    singular = exactpde.solve("u'' = f", conditions=neumann, exceptional=["1"], find="green")
    assert singular.compatibility == ["integral(f, 0, 1)"]
    assert singular._repr_latex_() is None
    regular = exactpde.solve("u'' = f", conditions=ENDS, find="green")
    assert (regular.compatibility, solved("zero")[0].green) == ([], None)
    assert r"\begin{cases}" in regular._repr_latex_()


def test_a_grid_is_not_copied():
    u, axis = solved("long")[0]["u"], np.linspace(0, 1, 700)
    u(0, 0)
    tracemalloc.start()
    values = u(axis[:, None], axis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * values.nbytes
    assert values[-1, 0] == pytest.approx(float(u.at(1, 0)))


def test_missing_extras_name_the_install_command():
    script = """
import sys
sys.modules["numpy"] = sys.modules["sympy"] = None
import exactpde
answer = exactpde.solve("u' = cos(x)")
answer.ball(1), answer.mpmath(1), answer.export("numpy"), answer.export("sympy")
table = exactpde.table("u' = f", degree=0)
for act in (lambda: answer(1), answer.to_sympy, lambda: table.evaluate(1)):
    try:
        act()
    except exactpde.InputError as error:
        print(str(error).rpartition(": ")[2])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    extras = ("numpy", "sympy", "numpy")
    assert done.stdout.splitlines() == [f'pip install "exactpde[{name}]"' for name in extras]
