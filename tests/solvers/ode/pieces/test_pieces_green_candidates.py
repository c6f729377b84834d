"""Candidates for Green's functions on pieces and on half-lines, and for Green's matrices."""

import pytest

import exactpde

LINE = {"conditions": ["u(-inf) = 0", "u(inf) = 0"], "find": "green"}
SYSTEM = {
    "equations": ["u' - v = f", "v' = g"],
    "conditions": ["u(0) = 0", "v(0) = 0"],
    "unknowns": {"u": "scalar", "v": "scalar"},
    "interval": [0, 1],
    "find": "green",
}


def matrix(lever):
    after = {("u", "f"): "1", ("v", "f"): "0", ("u", "g"): lever, ("v", "g"): "1"}
    return [
        {"unknown": unknown, "source": source, "side": side, "value": own}
        for (unknown, source), value in after.items()
        for side, own in (("xi<=x", value), ("x<=xi", "0"))
    ]


def test_the_green_function_of_the_line_is_proved_as_typed():
    given = {"xi<=x": "exp(-abs(x - xi))/2", "x<=xi": "exp(x - xi)/2"}
    answer = exactpde.solve("u - u'' = f", candidate=given, **LINE)
    assert answer.claim == "green"
    assert "abs(x - xi)" in repr(answer)


def test_the_wrong_sign_is_refuted_at_a_point():
    given = {"xi<=x": "exp(xi - x)/2", "x<=xi": "exp(x - xi)/2"}
    with pytest.raises(exactpde.RefutedError, match=r"at x = .*xi = .*excludes zero"):
        exactpde.solve("u'' - u = f", candidate=given, **LINE)


def test_a_matrix():
    assert exactpde.solve(SYSTEM, candidate=matrix("x - xi")).claim == "green"
    with pytest.raises(exactpde.RefutedError, match="u for g"):
        exactpde.solve(SYSTEM, candidate=matrix("x - xi + 1e-30"))


def test_what_solve_prints_is_a_candidate():
    keys = {"conditions": ["u(0) = 0", "u(2) = 0"], "find": "green"}
    wall = "-diff(piecewise(x < 1, 1, 4)*u', x) = f"
    printed = exactpde.solve(wall, **keys).as_dict()["green_function"]
    assert exactpde.solve(wall, candidate=printed, **keys).claim == "green"
    with pytest.raises(exactpde.InputError, match="1 < xi < 2, and has 0"):
        exactpde.solve(wall, candidate=printed[:2], **keys)


def test_a_matrix_needs_the_names_of_its_entries():
    with pytest.raises(exactpde.InputError, match="needs its unknown: u or v"):
        exactpde.solve(SYSTEM, candidate={"xi<=x": "1", "x<=xi": "0"})


def test_the_modulus_of_a_symbol_is_tried_with_both_signs():
    with pytest.raises(exactpde.RefutedError):
        exactpde.solve("u*u' = a*abs(a)*x", candidate="a*x", parameters={"a": "symbol"})
