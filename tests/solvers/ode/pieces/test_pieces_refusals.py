"""Problems on pieces that get no answer. Each message's advice is followed."""

import pytest
from piece_helpers import solve

from exactpde.errors import ExactPDEError

ENDS = "u(0) = 0; u(2) = 0"
PAIR = {"functions": "u v"}
WILD = "u'' = (exp(2*x)*(cos(exp(x))^2 - sin(exp(x))) + exp(x)*cos(exp(x)))*u + delta(x - 1)"
SYSTEM = ["exp(sin(exp(x)))", "exp(sin(exp(x)))*integral(exp(-2*sin(exp(s))), s, 0, x)"]


def refusal(equations, conditions, **keys):
    with pytest.raises(ExactPDEError) as caught:
        solve(equations, conditions, **keys)
    return caught.value.exit_status, str(caught.value)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u'' = heaviside(x - 1)*delta(x - 1)", ENDS),
        ("u'' = delta(x - 1)*delta(x - 1)", ENDS),
        ("u'' = abs(x - 1)*diff(delta(x - 1), x)", ENDS),
        ("piecewise(x < 1, 1, 4)*u'' = delta(x - 1)", ENDS),
        ("u' = u*delta(x - 1)", "u(0) = 1"),
        ("u'' + delta(x - 1)*u' = delta(x - 1)", ENDS),
    ],
)
def test_a_delta_times_a_jump_has_no_meaning(equation, conditions):
    status, message = refusal(equation, conditions)
    assert status == 2
    assert "delta" in message
    assert "no meaning" in message


@pytest.mark.parametrize(
    ("given", "status", "advice", "mended"),
    [
        (
            ("u'' = delta(x - 1)", "u(0) = 0; u'(1) = 0", {"interval": [0, 2]}),
            2,
            "where that value jumps; move the condition to one side",
            {"conditions": "u(0) = 0; u'(0.9) = 0"},
        ),
        (
            ("u'' + u = delta(x)", "u(0) = 0; u'(0) = 0", {}),
            2,
            "where that value jumps; move the condition to one side",
            {"conditions": "u(0) = 0; u'(-1) = 0", "interval": [-1, 1]},
        ),
        (
            ("u'' = delta(x - 2)", "u(0) = 0; u'(2) = 0", {}),
            2,
            "write a load there as a condition",
            {"equations": "u'' = 0", "conditions": "u(0) = 0; u'(2) = -1"},
        ),
        (("u'' = delta(x - 2)", ENDS, {}), 2, "give a wider interval", {"interval": [0, 3]}),
        (
            ("u' = abs(sin(x))", "u(0) = 0", {}),
            4,
            "infinitely many pieces; give a finite interval",
            {"interval": [0, 7]},
        ),
        (
            ("u' = heaviside(x - cos(x))", "u(0) = 0", {}),
            4,
            "x - cos(x) is zero, and that point has no closed form; write the switch with a number",
            {"equations": "u' = heaviside(x - 0.739)"},
        ),
        (
            ("u' = 1/(x - cos(x))", "u(0) = 0", {}),
            4,
            "a finite interval may help",
            {"interval": [-1, "1/2"]},
        ),
        (
            ("u'' = delta(x - a)", ENDS, {"parameters": {"a": "1.5 +/- 1"}}),
            4,
            "a narrower interval for a may help",
            {"parameters": {"a": "1.5 +/- 0.1"}},
        ),
        (
            ("u'' = 1/x^2", ENDS, {}),
            4,
            "the interval must stay clear of that point",
            {"conditions": "u(1) = 0; u(2) = 0"},
        ),
        (
            ("u' = heaviside(x)/(x - 1)", "u(0) = 0", {"interval": [-1, 2]}),
            4,
            "a singular point may only be an end",
            {"interval": [-1, 1]},
        ),
        (
            ("u' = v", "u(0) = 0", PAIR),
            4,
            "one more independent equation is needed",
            {"equations": "u' = v; v = x"},
        ),
        (
            ("u' = v; v' = f", "v(0) = 0; v(1) = 0", PAIR | {"find": "green"}),
            4,
            "Add a condition for each free direction, and an unknown constant",
            {
                "equations": "u' = v; v' + c = f",
                "conditions": "v(0) = 0; v(1) = 0; u(0) = 0",
                "constants": "c",
            },
        ),
        (
            ("u' = v; v' = abs(x - 1)", "v(0) = v(2) = u(0) = 0", PAIR | {"exceptional": ["1"]}),
            2,
            "add unknown constants to the equations",
            {"equations": "u' = v; v' = abs(x - 1) - c", "constants": "c", "exceptional": None},
        ),
        ((WILD, ENDS, {}), 4, "give a fundamental_system", {"fundamental_system": SYSTEM}),
        (
            (
                "u'' = v; v' = -k*u - u'",
                "u(0) = u'(0) = v(0) = 1",
                PAIR | {"parameters": {"k": "1 +/- 0.1"}},
            ),
            4,
            "with rational numbers they can",
            {"parameters": {"k": 1}},
        ),
        (
            ("u' + integral(u(s), s, 0, x) = 1", "u(0) = 0", {}),
            2,
            "make it a second unknown v",
            PAIR | {"equations": "u' + v = 1; v' = u", "conditions": "u(0) = 0; v(0) = 0"},
        ),
    ],
)
def test_advice_leads_to_the_only_solution(given, status, advice, mended):
    equations, conditions, keys = given
    found, message = refusal(equations, conditions, **keys)
    assert (found, advice in message) == (status, True), message
    answer = solve(**{"equations": equations, "conditions": conditions} | keys | mended)
    assert answer.claim in ("solution", "green")
    assert not answer.basis


@pytest.mark.parametrize(
    ("system", "says"),
    [
        (["sin(x)"], "needs 2 functions"),
        (["sin(x)", "x"], "x in fundamental_system does not solve"),
        (["sin(x)", "2*sin(x)"], "linearly dependent"),
    ],
)
def test_a_wrong_fundamental_system_is_bad_input(system, says):
    status, message = refusal("u'' + u = delta(x - 1)", ENDS, fundamental_system=system)
    assert (status, says in message) == (2, True), message


@pytest.mark.parametrize(
    ("equation", "conditions", "says"),
    [
        ("u' = cos(x)/x", "u(0) = 0; u'(1) = cos(1)", "on its whole path, with the ends"),
        ("u'' - u = sin(x)", "u(0) = 0; u(inf) = 0", "a term that does not decay"),
        ("diff(u, x, 5) = u' + u", "u(0) = 1; u'(0) = 0; u(inf) = 0", "named root"),
        ("x*u'' + u' = 0", "u(0) = 0; u(1) = 1", "stays smooth at the singular end"),
    ],
)
def test_what_is_undecided_says_why_and_advises_nothing(equation, conditions, says):
    status, message = refusal(equation, conditions)
    assert (status, says in message) == (4, True), message
    assert "may help" not in message
