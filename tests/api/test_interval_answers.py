"""Answers to ODE problems on pieces: from Python, and as they are printed."""

import json
import pickle
import re
from fractions import Fraction
from functools import cache
from math import inf

import mpmath
import numpy as np
import pytest
import sympy
from running import command

import exactpde
from exactpde import InputError
from exactpde.api import read_problem
from exactpde.language.describe import problem_lines

PAIR = {"u": "scalar", "v": "scalar"}
ENDS = ["u(0) = 0", "u(1) = 0"]
PROBLEMS = {
    "matrix": {
        "equations": ["u' - v = f", "v' + u = g"],
        "unknowns": PAIR,
        "conditions": ENDS,
        "find": "green",
    },
    "wall": {
        "equations": ["-diff(piecewise(x < 1, 1, 4)*u', x) = f"],
        "conditions": ["u(0) = 0", "u(2) = 1"],
        "find": "green",
    },
    "half-line": {
        "equations": ["-u'' + k^2*u = f"],
        "conditions": ["u(0) = 0", "u(inf) = 0"],
        "parameters": {"k": "symbol"},
        "find": "green",
    },
    "free": {
        "equations": ["u' = v", "v' + u - 1 = 0"],
        "unknowns": PAIR,
        "conditions": ["u(0) = 1", "u(pi) = 1"],
    },
    "none": {
        "equations": ["u' = v", "v' = -u"],
        "unknowns": PAIR,
        "conditions": ["u(0) = 0", "v(1) = 2", "u(pi) = 1"],
    },
    "load": {"equations": ["u'' = delta(x - 1/2)"], "conditions": ENDS},
    "ball": {"equations": ["u'' = exp(sin(x))"], "conditions": ENDS, "mode": "ball", "bits": 30},
}


@cache
def solved(name):
    return exactpde.solve(**PROBLEMS[name])


@pytest.mark.parametrize("name", PROBLEMS)
def test_an_answer_comes_back_from_a_file_and_from_a_pickle(name):
    answer = solved(name)
    for copy in (exactpde.load(answer.save()), pickle.loads(pickle.dumps(answer))):
        assert (repr(copy), copy.as_dict()) == (repr(answer), answer.as_dict())
        assert copy._repr_latex_() == answer._repr_latex_()
        assert bool(copy) is (name != "none")
        assert (copy.green is None) is ("find" not in PROBLEMS[name])


def test_a_green_s_function_has_the_interface_of_the_one_from_an_operator():
    keys = {"conditions": ["u(0) = 1", "u(1) = 0"], "find": "green"}
    old = exactpde.solve("u'' + u = f", **keys).green
    new = exactpde.solve("u'' + heaviside(x + 1)*u = f", **keys).green
    assert type(new) is not type(old) and isinstance(new, exactpde.GreenFunction)
    assert (new.variables, new.unknowns, new.sources) == (old.variables, old.unknowns, old.sources)
    assert [piece[:3] for piece in new.pieces] == [piece[:3] for piece in old.pieces]
    assert new.boundary_part == str(old.boundary_part)
    grid = np.meshgrid([-0.5, 0, 0.3, 0.7, 1], [0, 0.3, 0.6, 1.5])
    np.testing.assert_allclose(new(*grid), old(*grid), atol=1e-14)
    np.testing.assert_allclose(new.gradient(*grid), old.gradient(*grid), atol=1e-14)
    assert new.ball("1/3", "1/4").overlaps(old["u", "f"].ball("1/3", "1/4"))
    assert abs(new.mpmath("1/3", "1/2") - old.mpmath("1/3", "1/2")) < 1e-15
    point = {"x": sympy.Rational(1, 3), "xi": sympy.Rational(1, 2)}
    assert abs((new.to_sympy() - old.to_sympy()).subs(point).evalf()) < 1e-15
    for outside in ((2, "1/2"), ("1/2", -1), ("i", 0)):
        for method in (new.at, new.ball, new.mpmath):
            with pytest.raises(InputError, match=r"outside the interval|real points"):
                method(*outside)


def test_a_green_s_function_of_two_materials_is_symmetric():
    g = solved("wall").green
    # The resistances to the left of 1/2, and to the right of 3/2, over the whole resistance.
    assert g.at("1/2", "3/2") == g.at("3/2", "1/2") == Fraction(1, 2) / 8 / Fraction(5, 4)
    assert [(p.start, p.end) for p in g.pieces[::2]] == [(0, 1), (1, 2)]
    assert g.boundary_part.at(1) == Fraction(4, 5)
    assert g.operator.startswith("integral((piecewise(") and "*f(xi), xi, 0, 2)" in g.operator


def test_a_green_s_function_on_a_half_line():
    g, k = solved("half-line").green, {"k": 2}
    image = (np.exp(-2 * 2) - np.exp(-2 * 4)) / 4
    assert g(3, 1, parameters=k) == pytest.approx(image)
    assert np.isnan(g(-1, 1, parameters=k)) and g.pieces[0].end == inf
    with pytest.raises(InputError, match="k > 0"):
        g.at(1, 2, parameters={"k": -1})


def test_a_green_s_matrix_gives_the_solution_for_given_sources():
    green = solved("matrix").green
    exact = exactpde.solve("u' - v = x", "v' + u = exp(x)", unknowns=PAIR, conditions=ENDS)
    assert (green.unknowns, green.sources) == (["u", "v"], ["f", "g"])
    for name in green.unknowns:

        def integrand(xi, name=name):
            return (
                green[name, "f"](0.3, float(xi)) * xi + green[name, "g"](0.3, float(xi)) * np.e**xi
            )

        assert mpmath.quad(integrand, [0, 0.3, 1], method="gauss-legendre") == pytest.approx(
            exact[name](0.3)
        )


def test_the_values_of_a_matrix_have_a_row_for_each_unknown():
    green, x = solved("matrix").green, np.linspace(0, 1, 5)
    entry = green["v", "f"]
    assert green.at("1/2", "1/4")[1][0] == entry.at("1/2", "1/4") != green.at("1/2", "1/4")[0][1]
    np.testing.assert_allclose(green(x, 0.3)[:, 1, 0], entry(x, 0.3))
    np.testing.assert_allclose(green.gradient(x, 0.3)[:, 1, 0], entry.gradient(x, 0.3))
    np.testing.assert_allclose(green([x, x**2], axis=0)[1, 0], entry(x, x**2))
    assert green.to_sympy()[1, 0] == entry.to_sympy() and green.boundary_part == [0, 0]
    for part in (green, entry):
        assert repr(pickle.loads(pickle.dumps(part))) == repr(part)
    assert green.latex().count("cases}") == 8 and entry.latex().startswith("G_{v, f}(x")


def test_the_advice_about_entries_works():
    green = solved("matrix").green
    for slip in (lambda: green.pieces, lambda: green["u"], lambda: green["f", "u"]):
        with pytest.raises(InputError, match=r'green\["u", "f"\]'):
            slip()
    assert len(green["u", "f"].pieces) == 2
    with pytest.raises(InputError, match=r"see \.green"):
        solved("matrix")["u"]


def test_a_kernel_is_not_named_like_a_source():
    assert "G[u, g](x, xi)*g(xi)" in repr(solved("matrix"))
    assert "g[" not in repr(solved("matrix")) + solved("matrix").report()
    assert "g(x, xi)*f(xi)" in repr(solved("wall"))


def test_the_basis_and_the_source():
    answer = solved("free")
    assert answer.basis == [{"u": "sin(x)", "v": "cos(x)"}]
    assert answer.source == [0, 1]
    assert answer._repr_latex_() is None  # a formula alone would hide the free direction
    assert re.search(r"cases.*0 < x < 1", solved("load")._repr_latex_())


@pytest.mark.parametrize(
    ("keys", "clashing"),
    [
        (PROBLEMS["none"], ["u(0) = 0", "u(pi) = 1"]),
        ({"equations": ["u' = 0", "v' = u", "u' = 1"], "unknowns": PAIR}, ["u' = 0", "u' = 1"]),
        (
            {"equations": ["u'' + u = 0"], "conditions": ["u(0) = 1", "u(inf) = 0"]},
            ["u(0) = 1", "u(inf) = 0"],
        ),
    ],
)
def test_a_proof_of_no_solution_says_what_clashes(keys, clashing):
    answer = exactpde.solve(**keys, find="general")
    assert [line.strip() for line in repr(answer).split("\n")[2:]] == clashing
    assert answer.as_dict()["contradiction"][-2:] == clashing


def test_ball_mode_prints_bounds_that_hold_the_coefficients():
    centre, radius = re.search(r"\((\S+) \+/- (\S+)\)\*x", repr(solved("ball"))).groups()
    slope = -mpmath.quad(lambda s: (1 - s) * mpmath.exp(mpmath.sin(s)), [0, 1])
    assert abs(float(centre) - slope) <= float(radius) < 2**-30
    keys = {"unknowns": PAIR, "conditions": ["u(0) = 0", "u(1) = 1"]}
    answer = exactpde.solve("u' = v", "v' = -k*u", parameters={"k": "2 +/- 0.1"}, **keys)
    centre, radius = re.match(r"u = \((\S+) \+/- (\S+)\)\*sin\(sqrt", repr(answer)).groups()
    for k in (1.9, 2, 2.1):
        assert abs(1 / np.sin(np.sqrt(k)) - float(centre)) <= float(radius) < 0.01
    assert "for every k in [1.9, 2.1]" in repr(answer)
    assert answer.as_dict()["parameters"] == {"k": ["1.9", "2.1"]}


@pytest.mark.parametrize("bits", ["-1", "1e9", "9" * 9, 30, None])
def test_a_damaged_accuracy_in_the_origin_is_passed_over(bits):
    document = json.loads((path := solved("ball").save()).read_text())
    path.write_text(json.dumps(document | {"origin": {"bits": bits}}))
    assert "+/-" not in repr(exactpde.load(path))


def test_the_problem_is_shown_as_it_was_read():
    keys = {
        "equations": ["diff(piecewise(x < 1, k, 1)*u', x) - u = diff(delta(x - 2), x) + f"],
        "conditions": ["(u + 2*u')(0) = 1", "u'(inf) = 0"],
        "parameters": {"k": "interval(1, 2)"},
        "interval": [0, "inf"],
        "find": "green",
    }
    assert [line.strip() for line in problem_lines(read_problem(keys))] == [
        "Read as a problem for u in x:",
        "diff(piecewise(x < 1, k, 1)*u', x) - u = diff(delta(x - 2), x) + f",
        "(u + 2*u')(0) = 1",
        "u'(inf) = 0",
        "on the interval [0, inf]",
        "k in [1, 2]",
    ]


@pytest.mark.parametrize(
    ("words", "dimension"),
    [
        (["u'' + u = 0"], 2),
        (["u_t = v", "v_t = -u", "--unknowns", "u,v", "--variables", "t"], 2),
        (["u' = k*u", "-p", "k=symbol"], 1),
        (["u' = k*u", "-p", "k=2 +/- 0.1"], 1),
        (["--model", "helmholtz", "--variables", "x", "-p", "k=2"], 2),
    ],
)
def test_zero_comes_with_advice_that_works(words, dimension):
    flags = re.search(r"\((--find) (general)\)", command("solve", *words).out).groups()
    assert "general" in json.loads(command("solve", *words, "--json").out)["notes"][-1]
    assert len(json.loads(command("solve", *words, *flags, "--json").out)["basis"]) == dimension


@pytest.mark.parametrize(
    "words",
    [
        ["u'' + u = x"],
        ["lap(u) = 0"],
        ["u' = v", "--unknowns", "u,v"],
        ["u' = u", "--candidate", "0"],
        ["u' = u", "-c", "u(0) = 0"],
    ],
)
def test_other_answers_have_no_such_advice(words):
    done = command("solve", *words)
    assert done.status == 0 and "general" not in done.out


@pytest.mark.parametrize(
    "call", ["dirac(x - 1)", "UnitStep(x - 1)", "where(x, 1, 2)", "integrate(exp(x^2), x)"]
)
def test_the_advice_for_a_foreign_word_works(call):
    keys = {"conditions": ["u(0) = 0"], "parameters": {"a": 1, "b": 2}}
    with pytest.raises(InputError) as refusal:
        exactpde.solve(f"u' = {call}", **keys)
    advised = re.search(r"(?:is|write) (\w+\(.*\))$", str(refusal.value), re.MULTILINE)[1]
    assert exactpde.solve(f"u' = a*b*{advised}", **keys)["u"].ball(2) > 0


def test_solutions_that_may_be_unbounded_at_a_singular_end_get_a_warning():
    keys = {"conditions": ["u(1) = 0"], "interval": [0, 1]}
    rough, smooth = (exactpde.solve(f"u'' + u'/x + u = {f}", **keys) for f in ("exp(x)", "1"))
    assert ("may be unbounded" in str(rough), len(rough.basis)) == (True, 1)
    assert ("may be unbounded" in str(smooth), len(smooth.basis)) == (False, 0)
