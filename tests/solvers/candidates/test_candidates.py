import pytest
import sympy as sp
from judge import lap, read, vanishes, x, y

import exactpde

STOKES = {"model": "stokes", "parameters": {"mu": 1}, "source": [3, 0]}


def test_a_right_candidate_is_kept_as_given():
    assert (
        exactpde.solve("lap(u) = x", candidate="x^3/6 + exp(x)*sin(y)")["u"]
        == "x^3/6 + exp(x)*sin(y)"
    )


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        (
            {"equations": "lap(u) = x", "candidate": "x^3/6 + 21*y^2"},
            r": 42\n +at x = .* it is exactly 42",
        ),
        ({"equations": "lap(u) = x", "candidate": "-x^3/6"}, "sign is wrong: negate it"),
        ({"equations": "lap(u) = pi*x", "candidate": "x^3"}, r"multiply it by 1/6\*pi"),
        (STOKES | {"candidate": {"u": ["y^2", 0], "p": "x"}}, "negate p"),
        (STOKES | {"candidate": {"u": ["3*x^2/2", 0], "p": 0}}, r"equation 3: 3\*x"),
    ],
)
def test_a_wrong_candidate_is_explained(keys, says):
    with pytest.raises(exactpde.RefutedError, match=says):
        exactpde.solve(**keys)


def test_a_tolerance_is_sharp():
    keys = {"equations": "lap(u) = x", "candidate": "0.1667*x^3"}
    answer = exactpde.solve(tolerance="0.0002", **keys)
    assert (answer.claim, answer.as_dict()["residual"]) == ("residual", ["1/5000*x"])
    with pytest.raises(exactpde.RefutedError, match="not within the tolerance"):
        exactpde.solve(tolerance="0.000199999999999999999999", **keys)


def test_a_tolerance_with_irrational_data():
    keys = {"equations": "u'' = pi*sin(x)", "candidate": "-3.1416*sin(x)"}
    assert exactpde.solve(tolerance="7.35e-6", **keys).claim == "residual"
    with pytest.raises(exactpde.RefutedError):
        exactpde.solve(tolerance="7.34e-6", **keys)


def test_a_tolerance_holds_on_the_whole_interval():
    keys = {"equations": "lap(u) + k*u = x", "candidate": "x/2", "parameters": {"k": "2 +/- 0.1"}}
    assert exactpde.solve(tolerance="0.051", **keys).claim == "residual"
    with pytest.raises(exactpde.RefutedError, match="tolerance"):
        exactpde.solve(tolerance="0.049", **keys)


@pytest.mark.parametrize("equation", ["-lap(u) + u = f", "f = u - lap(u)"])
def test_a_manufactured_source(equation):
    u = sp.sin(x * y) + sp.exp(x) * y**3
    answer = exactpde.solve(equation, find="source", candidate=u)
    assert vanishes(read(answer.as_dict()["source"][0]) - u + lap(u, [x, y]))


@pytest.mark.parametrize(
    ("equation", "source"),
    [("lap(u) = -f", -6 * x), ("lap(u) + f = 0", -6 * x), ("lap(u) + x = f", 7 * x)],
)
def test_a_manufactured_source_has_no_hidden_sign(equation, source):
    answer = exactpde.solve(equation, find="source", candidate="x^3")
    assert vanishes(read(answer.as_dict()["source"][0]) - source)
