"""Ball mode, candidates and reports for boundary problems."""

import json
from fractions import Fraction

import pytest
import sympy as sp
from judge import read, t, x, y
from surface_helpers import LAPLACE, SQUARE, solve

import exactpde

UNCERTAIN = {
    "ellipse": [LAPLACE, "u = x^4 on a*x^2 + sqrt(2)*y^2 = 1"],
    "paraboloid": ["lap(u) = y", "u = x^2*y on y = a*x^2"],
    "Robin": [LAPLACE, "u + a*dn(u) = x^3 on x^2 + y^2 = 2"],
    "Neumann": [LAPLACE, "dn(u) = x^3 on x^2 + y^2 = a^2"],
    "plate": ["lap(lap(u)) = x", "u = dn(u) = 0 on x^2/a^2 + y^2 = 1"],
    "heat": ["u_t = a*u_xx", "u = x^4 on t = 0"],
}


def rows(answer):
    found = json.loads(answer.report("json", digits=30))
    return {read(row["monomial"]): row["real"] for row in found if row["unknown"] == "u"}


@pytest.mark.parametrize("name", UNCERTAIN)
def test_enclosures_hold_the_exact_answers(name):
    answer = solve(*UNCERTAIN[name], parameters={"a": "interval(1, 2)"})
    bounds = rows(answer)
    assert answer.claim == "enclosure"
    for value in ("1", "7/5", "2"):
        exact = read(solve(*UNCERTAIN[name], parameters={"a": value})["u"])
        for powers, c in sp.Poly(exact, x, y, t).terms():
            low, high = bounds[sp.prod(v**n for v, n in zip((x, y, t), powers))]
            assert sp.Rational(low) <= c <= sp.Rational(high)


def test_sharp_constants_beyond_the_dirichlet_problem():
    texts = [LAPLACE, "u + x*u_x + y*u_y + z*u_z = x^10 on a*x^2 + b*y^2 + c*z^2 = 1"]
    axes = {"a": "pi", "b": "sqrt(2)", "c": "exp(1)"}
    low, high = map(Fraction, rows(solve(*texts, parameters=axes, mode="ball"))[1])
    rounded = {name: str(read(value).evalf(25)) for name, value in axes.items()}
    nearby = solve(*texts, parameters=rounded, check=False)["u"].at(0, 0, 0)
    assert high - low < 1e-30
    assert abs(low - nearby) < 1e-24


def test_an_interval_that_meets_a_singular_surface_is_named():
    with pytest.raises(exactpde.UndecidedError, match=r"a \+ 1"):
        solve(LAPLACE, "u = x^2 on a*x^2 + y^2 = 1", parameters={"a": "interval(-2, 2)"})


def test_no_solution_holds_on_the_whole_interval():
    answer = solve(LAPLACE, "dn(u) = 1 on x^2 + y^2 = a^2", parameters={"a": "1 +/- 0.1"})
    assert answer.claim == "no-solution"


@pytest.mark.parametrize(
    ("texts", "right", "wrong"),
    [
        ([LAPLACE, "u = x^2 on x^2 + y^2 = 1"], "(x^2 - y^2 + 1)/2", "(x^2 - y^2)/2"),
        ([LAPLACE, "dn(u) = x on x^2 + y^2 = 4"], "2*x + 7", "x"),
        ([LAPLACE, "u = a*x^2 on a*x^2 + b*y^2 = 1"], "a*(b*x^2 - b*y^2 + 1)/(a + b)", "1"),
        (["u_t = u_xx", "u = sin(x) on t = 0"], "exp(-t)*sin(x)", "exp(-t)*cos(x)"),
        (
            [LAPLACE, *(f"u = exp(x)*sin(y) on {side}" for side in SQUARE)],
            "exp(x)*sin(y)",
            "exp(x)*sin(y) + x",
        ),
    ],
)
def test_candidates(texts, right, wrong):
    assert solve(*texts, candidate=right, symbols="a b").claim == "solution"
    with pytest.raises(exactpde.RefutedError, match="condition"):
        solve(*texts, candidate=wrong, symbols="a b")


def test_a_rounded_candidate_has_a_bounded_residual():
    texts, rounded = [LAPLACE, "u = x^2 on x^2 + 2*y^2 = 1"], "0.6667*(x^2 - y^2) + 0.3333"
    assert solve(*texts, candidate=rounded, tolerance="1e-3").claim == "residual"
    with pytest.raises(exactpde.RefutedError, match="tolerance"):
        solve(*texts, candidate=rounded, tolerance="1e-5")


def test_a_proof_of_no_solution_does_not_stretch_to_a_higher_degree(tmp_path):
    path = solve(LAPLACE, "u = x^4 on x^2 + y^2 = 1", degree=3).save(tmp_path / "a.cert.json")
    document = json.loads(path.read_text())
    document["statement"]["space"]["degrees"]["u"] = "4"
    path.write_text(json.dumps(document))
    with pytest.raises(exactpde.RefutedError):
        exactpde.check(path)


@pytest.mark.parametrize("square", ["2", "pi"])
def test_a_proof_at_the_default_degree_is_about_its_problem(square, tmp_path):
    keys = {"equations": LAPLACE, "conditions": f"dn(u) = 1 on x^2 + y^2 = {square}"}
    path = exactpde.solve(**keys).save(tmp_path / "a.cert.json")
    assert exactpde.check(path, problem=keys).claim == "no-solution"
