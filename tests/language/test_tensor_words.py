"""Tensor words, finite sums and definitions, against SymPy."""

import pytest
import sympy as sp
from judge import vanishes, x, y, z
from language_helpers import derived, holds, quietly, refusal, typed
from running import command

U = sp.Matrix([x * y + z, y * z**2, x**2 - y * z])
G, B, ONE = U.jacobian([x, y, z]), sp.Matrix([2, 3, 5]), sp.eye(3)
VECTOR = {"unknowns": {"u": "vector"}}
WORDS = {
    "sym(grad(u))*b": (G + G.T) / 2 * B,
    "skew(grad(u))*b": (G - G.T) / 2 * B,
    "dot(grad(u), b)": G * B,
    "transpose(grad(u))*b": G.T * B,
    "grad(u).T*b": G.T * B,
    "grad(u)^T*b": G.T * B,
    "(grad(u)*sym(grad(u)))*b": G * (G + G.T) / 2 * B,
    "outer(u, b)*u": U * B.T * U,
    "cross(u, b)": U.cross(B),
    "det(identity + grad(u))": (ONE + G).det(),
    "inv(Identity(3) + grad(u))*b": (ONE + G).LUsolve(B),
    "tr(grad(u)) + trace(outer(u, b))": G.trace() + U.dot(B),
    "inner(grad(u), grad(u).T)": (G * G).trace(),
    "grad(u):grad(u)": (G * G.T).trace(),
    "norm(u)": sp.sqrt(U.dot(U)),
    "norm(grad(u))^2": (G * G.T).trace(),
    "|u|^3": U.dot(U) ** sp.Rational(3, 2),
    "|u - b|^2": (U - B).dot(U - B),
    "hessian(u[1])*b": sp.hessian(U[1], [x, y, z]) * B,
    "grad(u)[0][2]*u": G[0, 2] * U,
    "sum(u[k]*b[2 - k], k, 0, 2)": U.dot(B[::-1, :]),
}


@pytest.mark.parametrize("text", WORDS)
def test_a_word_agrees_with_sympy(text):
    keys = VECTOR | {"parameters": {"b": typed(B)} if "b" in text else {}}
    assert vanishes(derived(text, typed(U), **keys) - sp.Matrix([WORDS[text]]))


def test_curl_and_cross_in_the_plane():
    assert derived("curl(u)", "[x*y, x^3]", **VECTOR)[0].expand() == 3 * x**2 - x
    assert derived("cross(u, [2, 3])", "[x, y]", **VECTOR)[0].expand() == 3 * x - 2 * y
    assert list(derived("curl(u)", "x^2*y")) == [x**2, -2 * x * y]


def test_tr_is_the_trace_where_t_and_r_are_variables():
    keys = VECTOR | {"coordinates": "polar"}
    assert holds("div(tr(grad(u))*identity) = [8*r, 0]", "[r^3, 0]", **keys)


def test_bars_around_a_scalar_are_its_modulus():
    assert holds("|u|^2 = 4", "2*exp(i*x)")
    assert holds("|u| = -x", "x", domain="x < 0")


@pytest.mark.parametrize(
    ("left", "cause"),
    [
        ("det(u)", "needs a square matrix"),
        ("outer(u, grad(u))", "needs two vectors"),
        ("inner(u, grad(u))", "needs equal shapes"),
        ("inv([[1, 2], [2, 4]])*u", "no inverse"),
        ("identity(0)*u", "size of 1 or more"),
        ("sum(u[k], k, 0, 2)", "no component 2"),
        ("sum(u[k], k, -1, 0)", "no component -1"),
        ("sum(u[k/2], k, 0, 1)", "an index must be a whole number"),
        ("norm(i*u)", "needs real entries"),
        ("|i*u|", "needs real entries"),
        ("sum(u/k, k, 0, 2)", "division by zero for this value of k"),
        ("sum(u, k, 1, inf)", "must be finite"),
        ("sum(u, k, 1, 5/2)", "whole number"),
        ("sum(u, x, 1, 2)", "a new name"),
        ("sum(u, k, 1, 2)*k", "k is not declared"),
        ("sum(u, k, 1, 10^9)", "limit"),
    ],
)
def test_refusals(left, cause):
    keys = VECTOR | {"candidate": "[x, y]", "domain": "x > 0"}
    assert cause in refusal(f"{left} = 0", **keys)


j, k = sp.symbols("j k")
SUMS = {
    "sum(sin(k*x)/k, k, 1, N)": sp.Sum(sp.sin(k * x) / k, (k, 1, 4)),
    "sum(sum(j*x^k, j, 1, k), k, 1, N - 1)": sp.Sum(j * x**k, (j, 1, k), (k, 1, 3)),
    "sum((-1)^k*x^(k + N), k, -2, 1)": sp.Sum((-1) ** k * x ** (k + 4), (k, -2, 1)),
    "sum(x^k, k, N, 1) + x": x,
    "sum(i*x^i, i, 1, N)": sp.Sum(k * x**k, (k, 1, 4)),
    "sum(N*x^N, N, 1, 2) + N": x + 2 * x**2 + 4,
}


@pytest.mark.parametrize("text", SUMS)
def test_a_sum_agrees_with_sympy(text):
    assert vanishes(derived("u", text, parameters={"N": 4})[0] - SUMS[text].doit())


def test_a_list_of_coefficients_adds_no_variable():
    answer = quietly("u' = sum(a[k]*x^k, k, 0, 3)", parameters={"a": [1, 2, 3, 4]})
    assert list(answer.variables) == ["x"]
    assert answer["u"].at(2) == 2 + 4 + 8 + 16


def test_the_index_of_a_sum_does_not_reach_into_a_definition():
    keys = {"definitions": {"w": "k*x"}, "parameters": {"k": 10}}
    assert derived("u", "sum(k*w, k, 1, 2)", **keys)[0] == 30 * x
    assert "k is not declared" in refusal("u' = sum(w, k, 1, 2)", definitions={"w": "k*x"})


def test_definitions_use_unknowns_and_each_other_in_any_order():
    definitions = {"flux": "q*grad(u)", "q": "1 + u^2"}
    assert holds("div(flux) = 10 + 10*x + 20*y", "1 + x + 2*y", definitions=definitions)
    assert not holds("div(flux) = 10 + 10*x + 20*y", "1 + x + 3*y", definitions=definitions)


def test_a_definition_is_differentiated_as_a_whole():
    assert derived("w_x", "x^2", definitions={"w": "x*u"})[0] == 3 * x**2


def test_the_solvers_take_definitions():
    answer = quietly("div(q) = 6*x", definitions={"q": "grad(u)/2"})
    assert holds("lap(u) = 12*x", str(answer["u"]))


@pytest.mark.parametrize("name", ["e", "I", "n", "norm", "tr", "identity", "erf", "z", "t"])
def test_a_definition_wins_over_a_word_of_the_language(name):
    assert derived(f"{name}*u", "x", definitions={name: "x^2"})[0] == x**3


def test_a_definition_may_hold_the_normal():
    keys = {"definitions": {"flux": "dot(grad(u), n)"}, "domain": "0 < x < 1"}
    assert holds("lap(u) = 0", "x", conditions=["flux = -1 on x = 0", "flux = 1 on x = 1"], **keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"definitions": {"a": "b", "b": "2*a"}}, "circle: a uses b uses a"),
        ({"definitions": {"a": "a + 1"}}, "circle: a uses a"),
        ({"definitions": {"a": "b"}, "parameters": {"b": "a"}}, "defined by itself"),
        ({"definitions": {"a": "1"}, "parameters": {"a": 1}}, "declared twice"),
        ({"definitions": {"u": "x"}}, "declared twice"),
        ({"definitions": {"sin": "x"}}, "the language uses that name"),
        ({"definitions": {"a(u)": "u"}}, "leave out the arguments"),
        ({"definitions": {"a": "u"}, "candidate": "a"}, "defined by itself"),
        ({"definitions": {"a": "u"}, "domain": "x < a"}, "the unknown u cannot stand here"),
        ({"definitions": {"a": 1, "domain": "x > 0"}}, "move it above"),
    ],
)
def test_refused_definitions(keys, cause):
    assert cause in refusal("u_x = a", **{"candidate": "x"} | keys)


def test_an_unused_definition_draws_a_warning():
    done = command("solve", "u_x = 1", "--candidate", "x", "--definition", "a=u^2")
    assert "does not use the definition a" in done.err
