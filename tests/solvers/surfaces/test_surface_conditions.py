"""General conditions, against textbook solutions and SymPy."""

import mpmath
import pytest
import sympy as sp
from judge import lap, read, t, x, y, z
from surface_helpers import LAPLACE, SQUARE, is_multiple, notes, solve

import exactpde
from exactpde.language.build import build_problem
from exactpde.solvers import surfaces

a, b, h, k = sp.symbols("a b h k")
SIDES = [f"u = 0 on {side}" for side in SQUARE]
ELLIPSE = x**2 / a**2 + y**2 / b**2 - 1
KNOWN = {
    "clamped plate": (
        ["lap(lap(u)) = 1", "u = dn(u) = 0 on x^2/a^2 + y^2/b^2 = 1"],
        ELLIPSE**2 / (24 / a**4 + 24 / b**4 + 16 / (a * b) ** 2),
    ),
    "Robin": ([LAPLACE, "u + h*dn(u) = x*y on x^2 + y^2 = a^2"], x * y / (1 + 2 * h / a)),
    "inward normal": ([LAPLACE, "u - dn(u) = x on 4 = x^2 + y^2"], 2 * x / 3),
    "triangle": (
        ["lap(u) = -2", "u = 0 on y = 0", "u = 0 on y = sqrt(3)*x", "u = 0 on y = sqrt(3)*(1 - x)"],
        y * (sp.sqrt(3) * x - y) * (sp.sqrt(3) * (1 - x) - y) / sp.sqrt(3),
    ),
    "square": (["lap(u) = 2*x*(x - 1) + 2*y*(y - 1)", *SIDES], x * (1 - x) * y * (1 - y)),
    "square as one surface": (
        ["lap(u) = 2*x*(x - 1) + 2*y*(y - 1)", "u = 0 on x*(1 - x)*y*(1 - y) = 0"],
        x * (1 - x) * y * (1 - y),
    ),
    "heat": (["u_t = k*u_xx", "u = x^4 on t = 0"], x**4 + 12 * k * x**2 * t + 12 * k**2 * t**2),
    "d'Alembert": (
        ["u_tt = u_xx", "u = x^5 on t = 1", "u_t = 0 on t = 1"],
        ((x + t - 1) ** 5 + (x - t + 1) ** 5) / 2,
    ),
    "oblique data": (["u_t + 2*u_x = 0", "u = x^2 on t = x"], (x - 2 * t) ** 2),
    "heat mode": (["u_t = u_xx", "u = sin(k*x) on t = 0"], sp.exp(-(k**2) * t) * sp.sin(k * x)),
    "forced mode": (
        ["u_t = u_xx + sin(x)", "u = 0 on t = 0", "u = 0 on x = 0", "u = 0 on x = pi"],
        (1 - sp.exp(-t)) * sp.sin(x),
    ),
    "separation": (
        [LAPLACE, *SIDES[:3], "u = sin(pi*x) on y = 1"],
        sp.sin(sp.pi * x) * sp.sinh(sp.pi * y) / sp.sinh(sp.pi),
    ),
    "thermal wave": (["2*u_t = u_xx", "u = cos(t) on x = 0"], sp.exp(-x) * sp.cos(t - x)),
    "harmonic data": ([LAPLACE, "u = exp(x)*cos(y) on x^2 + 2*y^2 = 1"], sp.exp(x) * sp.cos(y)),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_solutions(name):
    texts, expected = KNOWN[name]
    found = read(solve(*texts, symbols="a b h k")["u"])
    point = {s: sp.Rational(3 + 2 * n, 7) for n, s in enumerate((x, y, t, a, b, h, k))}
    assert abs((found - expected).subs(point).evalf(60)) < 1e-50
    assert not found.has(sp.I)


def test_initial_data_with_a_cubic_dispersion_relation():
    conditions = ["u = sin(x) on t = 0", "u_t = 0 on t = 0", "u_tt = 0 on t = 0"]
    u = solve("u_ttt + u_t = u_xx", *conditions)["u"]
    amplitude = mpmath.odefun(lambda _, v: [v[1], v[2], -v[0] - v[1]], 0, [1, 0, 0])(1)[0]
    assert abs(u.mpmath(2, 1) - amplitude * mpmath.sin(2)) < 1e-12


def test_neumann_data_leave_the_constants_free():
    answer = solve(LAPLACE, "dn(u) = 3*x*y*z on x^2 + y^2 + z^2 = 1")
    assert read(answer["u"]) == x * y * z
    assert [read(element["u"]) for element in answer.basis] == [1]


def test_free_directions_are_all_those_up_to_the_degree():
    answer = solve(LAPLACE, "u = x^2 on y = 0", degree=4)
    expected = [sp.im(sp.expand((sp.re(x) + sp.I * sp.re(y)) ** n)) for n in range(1, 5)]
    expected = [e.subs({sp.re(x): x, sp.re(y): y}) for e in expected]
    found = [read(element["u"]) for element in answer.basis]
    assert [sp.cancel(f / e).is_Rational for f, e in zip(found, expected)] == [True] * 4
    assert read(answer["u"]) == x**2 - y**2


@pytest.mark.parametrize("model", ["stokes", "elastostatics"])
def test_systems_in_an_ellipsoid(model):
    surface, force = x**2 + 2 * y**2 + 3 * z**2 + x * y - 1, [y * z, x**2, sp.Integer(1)]
    answer = exactpde.solve(
        model=model,
        source=[str(part) for part in force],
        conditions=[f"u = [y, -x, 0] on {surface} = 0"],
        parameters={"mu": 1} if model == "stokes" else {"mu": 1, "nu": "1/4"},
    )
    u = [read(part) for part in answer["u"]]
    divergence = sum(part.diff(v) for part, v in zip(u, (x, y, z)))
    pressure = read(answer["p"]) if model == "stokes" else -2 * divergence
    assert [sp.expand(lap(part) - pressure.diff(v)) for part, v in zip(u, (x, y, z))] == force
    assert all(is_multiple(part - g, surface) for part, g in zip(u, (y, -x, 0)))
    assert (sp.expand(divergence) == 0) == (model == "stokes") == bool(answer.basis)


@pytest.mark.parametrize(
    "texts",
    [
        ["u_t = u_xx + u_yy + x*t^2", "u = x^3*y^2 on t = 2"],
        ["u_tt + u_xt = u_yy", "u = x^2*y^3 on t = 0", "3*u_t = y^2 on 2*t = 0"],
        ["u_xx = u_t", "u = t^4 on x = 0", "u_x = t on x = 0"],
    ],
)
def test_the_taylor_recurrence_agrees_with_the_general_method(texts):
    problem = build_problem({"equations": texts[0], "conditions": texts[1:]})
    direct, general = surfaces.solve(problem), surfaces.general_solution(problem)
    assert direct.method != general.method
    assert (direct.values, general.directions) == (general.values, [])


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ([LAPLACE, "dn(u) = 1 on x^2 + y^2 = 1"], "no polynomial solution up to degree"),
        (["lap(u) = 1", *SIDES], "(the default"),
        (["lap(u) + u = 0", "u = x on x^2 + y^2 = 1"], "not a polynomial, may exist"),
        (["u_t = u", "u = x on t = 0"], "no polynomial solution"),
        (["grad(u) = [-y, x]", "u = 0 on x = 0"], "no polynomial solution"),
        ([LAPLACE, "u = x^2 on x^2 - y^2 = 1"], "no polynomial solution"),
        ([LAPLACE, "u = x^6 on x^4 + y^4 = 1"], "multiple of its surface's polynomial"),
        (["lap(u) = 1", "u = 0 on (x^2 + y^2 - 1)^2 = 0"], "multiple of its surface's polynomial"),
    ],
)
def test_proofs_of_no_polynomial_solution(texts, words):
    answer = solve(*texts)
    assert answer.claim == "no-solution"
    assert words in notes(answer)


def test_a_proof_of_no_solution_assumes_nothing_that_it_need_not():
    sides = ["u = 0 on x = 0", "u = 0 on x = a", "u = 0 on y = 0", "u = 0 on y = b"]
    answer = solve("lap(u) = 1", *sides, symbols="a b")
    assert (answer.claim, answer.assumptions) == ("no-solution", [])


def test_a_radius_is_assumed_positive():
    assert "a > 0" in solve(LAPLACE, "dn(u) = x on x^2 + y^2 = a^2", symbols="a").assumptions


def test_exponential_data_without_an_answer_are_undecided():
    with pytest.raises(exactpde.UndecidedError, match="candidate"):
        solve(LAPLACE, "u = exp(x) on x^2 + y^2 = 1")


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("u = x on x^2 + y^2 + 1 = 0", "no real points"),
        ("u = x on (x - y)^2 + 2 = 0", "no real points"),
        ("u = x on (x - 1)^4 + y^2 + 1 = 0", "no real points"),
        ("u = x on (x^2 + 1)*(y^2 + 2) = 0", "no real points"),
        ("u = x on (x - 1)^2 + (x + y)^2 = 0", "only one real point"),
        ("u = x on x + i*y = 0", "real coefficients"),
        ("u = x on sin(x) = y", "polynomial equation"),
        ("dn(u) = 1 on x^2 + 2*y^2 = 1", "gradient"),
        ("dn(dn(u)) = 0 on x^2 + y^2 = 1", "cannot be differentiated"),
        ("exp(x)*u = 1 on y = 0", "must be polynomials"),
    ],
)
def test_bad_conditions(condition, cause):
    with pytest.raises(exactpde.InputError, match=cause):
        solve(LAPLACE, condition)
