"""Pickles that the release wrote still load, and hold the values of the closed forms."""

import cmath
import math
import pickle
from fractions import Fraction

import pytest
from released_helpers import DATA

import exactpde

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)


def loaded(name):
    return pickle.loads((DATA / "pickles" / f"{name}.pickle").read_bytes())


def answer(name, claim):
    """A loaded answer, whose certificate the checker must still accept."""
    found = loaded(f"answer_{name}")
    assert isinstance(found, exactpde.Answer)
    assert found.claim == claim
    assert exactpde.check(found.save()).digest == found.digest
    return found


def assert_encloses(ball, function):
    """The ball is narrow, and holds the function's values across k = 2 +/- 0.01."""
    assert all(ball.contains(function(k)) for k in (1.9901, 2, 2.0099))
    assert ball.rad() < 0.05


def test_solution():
    """lap(u) + k^2*u = x^2, with a symbol k."""
    found = answer("solution", "solution")
    assert found["u"].at(3, 0, parameters={"k": 2}) == Fraction(9, 4) - Fraction(2, 16)
    assert (found.variables, found.assumptions) == (["x", "y"], ["k != 0"])


def test_solution_that_was_not_checked():
    """Stokes flow with mu = 2 and the source [x*y, x], solved with check=False."""
    found = answer("unchecked", "solution")
    u, p = found["u"], found["p"]
    assert 2 * (u.diff("x", 2) + u.diff("y", 2)) - [p.diff("x"), p.diff("y")] == ["x*y", "x"]
    assert u[0].diff("x") + u[1].diff("y") == 0


def test_solution_on_a_surface():
    """lap(u) = 4 with u = 0 on the unit circle."""
    assert answer("surface", "solution")["u"].at(2, 3) == 2**2 + 3**2 - 1


def test_solution_with_a_free_direction():
    """u'' = 2 with u(0) = 0."""
    found = answer("directions", "solution")
    assert (found["u"].at(3), found.basis) == (9, [{"u": "x"}])


def test_manufactured_source():
    assert answer("source", "solution").as_dict()["source"] == ["6*x*y"]  # of u = x^3*y


def test_residual():
    """The candidate 0.2501*(x^2 + y^2) for lap(u) = 1."""
    found = answer("residual", "residual")
    assert found["u"].at(1, 1) == Fraction("0.5002")
    assert Fraction(*found.as_dict()["residual"]) == Fraction("0.0004")


def test_basis():
    """The harmonic polynomials up to degree 2."""
    values = [element["u"].at(2, 5) for element in answer("basis", "basis").basis]
    assert values == [1, 2, 5, 2 * 5, 5**2 - 2**2]


def test_no_solution():
    assert not answer("no_solution", "no-solution")  # to grad(u) = [-y, x]


def test_factors():
    """u'' = f with u(0) = u(1) = 0."""
    left, right = answer("factors", "factors").as_dict()["factors"]
    assert (left["conditions"], right["conditions"]) == (["integral(u, 0, 1) = 0"], ["u(0) = 0"])


def test_green():
    """u'' = f with u(0) = 1 and u(1) = 0: in an answer, alone, and one piece of it."""
    for green in (answer("green", "green").green, loaded("green_function")):
        assert isinstance(green, exactpde.GreenFunction)
        assert green.at(HALF, QUARTER) == green.at(QUARTER, HALF) == QUARTER * (HALF - 1)
        assert green.boundary_part == "1 - x"
    piece = loaded("green_piece")
    assert (piece.start, piece.end, piece.side, piece.value) == (0, 1, "xi<=x", "xi*(x - 1)")


def test_enclosure():
    """lap(u) + k^2*u = x^2, with k = 2 +/- 0.01."""
    assert_encloses(answer("enclosure", "enclosure")["u"].ball(1, 0), lambda k: k**-2 - 2 * k**-4)


def test_enclosure_by_elimination():
    """lap(u) = 0 with u = x^2 on pi*x^2 + y^2 = 1, and a basis for k*u_xx + u_yy = 0."""
    u = answer("elimination", "enclosure")["u"]  # (x^2 - y^2 + 1)/(pi + 1)
    for ball in (u.ball(2, 1), loaded("expression_elimination").ball(2, 1)):
        assert ball.contains(4 / (math.pi + 1))
        assert ball.rad() < 1e-5
    last = answer("elimination_basis", "enclosure").basis[-1]["u"]
    assert_encloses(last.ball(1, 1), lambda k: 1 - 1 / k)


def test_enclosure_of_a_basis():
    """u_xx + k*u_yy = 0 up to degree 2, with k = 2 +/- 0.01."""
    last = answer("enclosure_basis", "enclosure").basis[-1]["u"]
    assert_encloses(last.ball(1, 3), lambda k: 9 - k)


def test_enclosure_of_a_green_function():
    """u'' + k^2*u = f with u(0) = u(1) = 0, and k = 2 +/- 0.01."""
    ball = answer("enclosure_green", "enclosure").green.ball(HALF, QUARTER)
    assert_encloses(ball, lambda k: -math.sin(k / 4) * math.sin(k / 2) / (k * math.sin(k)))


@pytest.mark.parametrize(
    ("name", "closed_form"),
    [
        ("polynomial", lambda x: x**3 / 6 - 7 * x + 1 / 3),
        ("complex", lambda x: (1 + 2j) * x + cmath.exp(1j * x)),
        ("radicals", lambda x: math.sqrt(2) * x + 3 ** (1 / 3) / math.pi),
        ("root", lambda x: x * 1.324717957244746),  # the real root of s^3 - s - 1
        ("exponentials", lambda x: x * math.exp(-2 * x) * math.sin(3 * x) + math.cosh(1)),
        ("logarithms", lambda x: math.log(x) - math.log(2)),
        ("half_power", lambda x: math.sqrt(x)),
    ],
)
def test_expressions(name, closed_form):
    expression = loaded(f"expression_{name}")
    assert isinstance(expression, exactpde.Expression)
    assert expression.variables == ["x"]
    for x in (1.25, 3):
        assert complex(expression.mpmath(x)) == pytest.approx(closed_form(x), rel=1e-13)


def test_expression_with_a_symbol():
    expression = loaded("expression_symbol")
    assert expression == "x^2/k^2 - 2/k^4"
    assert expression.at(3, 0, parameters={"k": 1}) == 7


def test_expression_keeps_its_assumption():
    """u'' = 2 with u(0) = u(L) = 0, which assumes L > 0."""
    expression = loaded("expression_assumption")
    assert expression.at(1, parameters={"L": 3}) == 1 * (1 - 3)
    with pytest.raises(exactpde.InputError):
        expression.at(1, parameters={"L": -3})


def test_midpoints_keep_their_intervals():
    polynomial, wave = loaded("expression_midpoint"), loaded("expression_midpoint_wave")
    assert "midpoint" in repr(polynomial)
    assert_encloses(polynomial.ball(1, 0), lambda k: k**-2 - 2 * k**-4)
    assert_encloses(polynomial.diff("x").ball(1, 0), lambda k: 2 * k**-2)
    assert_encloses(wave.ball(1), lambda k: math.sin(k) / k)
    assert float(wave.mpmath(1)) == pytest.approx(math.sin(2) / 2)


def test_vector():
    vector = loaded("vector")
    assert isinstance(vector, exactpde.Vector)
    assert vector.at(2, 3) == (2 * 3, Fraction(2**2, 2))  # [x*y, x^2/2]


def test_table():
    """lap(u) + 4*u = f up to degree 2, and its entry for x^2 alone."""
    table = loaded("table")
    assert isinstance(table, exactpde.Table)
    assert len(table) == 6
    for entry in table:
        u, (a, b) = entry.answer["u"], entry.exponents
        assert u.diff("x", 2) + u.diff("y", 2) + 4 * u == f"x^{a}*y^{b}"
    for entry in (table[table.position((2, 0))], loaded("table_entry")):
        assert (entry.answer["u"], entry.flux(1, 0)) == ("x^2/4 - 1/8", "x/2")
    for found in (table.evaluate([1.0], [2.0], normals=[1, 0]), loaded("table_values")):
        assert found.values[0, :, 0] == pytest.approx([1 / 4, 1 / 4, 1 / 2, 1 / 8, 1 / 2, 7 / 8])
        assert found.fluxes[0, :, 0] == pytest.approx([0, 1 / 4, 0, 1 / 2, 1 / 2, 0])


def test_table_of_a_model():
    """Stokes flow with mu = 2, at degree 0."""
    table = loaded("table_model")
    entry = table[table.position((0, 0), component=1)]
    u, p = entry.answer["u"], entry.answer["p"]
    assert 2 * (u.diff("x", 2) + u.diff("y", 2)) - [p.diff("x"), p.diff("y")] == [0, 1]
    assert entry.flux(1, 0)[0] == 4 * u[0].diff("x") - p


def test_table_of_enclosures():
    """lap(u) + k^2*u = f with k = 2 +/- 0.01, and three times the usual flux."""
    assert_encloses(loaded("table_enclosures")[1].flux(1, 0).ball(1, 0), lambda k: 3 / k**2)


def test_proof():
    proof = loaded("proof")
    assert isinstance(proof, exactpde.Proof)
    assert (proof.claim, proof.assumptions) == ("solution", ("k != 0",))
    assert proof.digest == loaded("answer_solution").digest
    assert "= x^2" in proof.statement
    assert str(proof).startswith("PROVED")


@pytest.mark.parametrize(
    ("name", "types", "status", "words"),
    [
        ("base", ["ExactPDEError"], 5, "a fault"),
        ("refuted", ["RefutedError"], 1, "the candidate is wrong"),
        ("input", ["InputError", ValueError], 2, "column 8"),
        ("limit", ["LimitError"], 2, "EXACTPDE_MAX_BITS"),
        ("limit_in_text", ["LimitError"], 2, "EXACTPDE_MAX_DEGREE"),
        ("undecided", ["UndecidedError"], 4, "singular"),
        ("no_fundamental_system", ["UndecidedError"], 4, "fundamental"),
        ("no_such_unknown", ["InputError", KeyError], 2, "no unknown 'v'"),
        ("not_an_index", ["InputError", TypeError], 2, "whole number"),
        ("missing_extra", ["InputError", ImportError], 2, "exactpde[sympy]"),
        ("missing_symbol", ["InputError"], 2, "no value for k"),
        ("table_without_solution", ["ExactPDEError"], 3, "there is no solution"),
    ],
)
def test_errors(name, types, status, words):
    error = loaded(f"error_{name}")
    for kind in types:
        assert isinstance(error, getattr(exactpde, kind) if isinstance(kind, str) else kind)
    assert error.exit_status == status
    assert words in str(error)
