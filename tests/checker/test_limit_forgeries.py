"""Forged limits on faces and at infinity, beside honest ones that pass."""

import json

import pytest
from certificate_cases import verdict
from pieces_certificates import certificate

ZERO_IN_DISGUISE = "((y + 1)^2 - y^2 - 2*y - 1)"
RAMP = "(sqrt(y^2) + y)"


def judged(**case):
    return verdict(json.dumps(certificate(case)).encode())


def in_half_plane(u, condition, *interfaces):
    face = {"holds": condition, "on": "x = 0"}
    case = {"variables": "xy", "equations": "diff(u, x) = 0", "domain": "x"}
    return judged(**case, u=u, conditions=face, interfaces=interfaces)


@pytest.mark.parametrize("divisor", ["(x + {})", "sqrt(x^2 + {})"])
def test_a_switch_without_a_value_on_a_face_does_not_choose_its_piece(divisor):
    """The switch is -1 in the whole domain, so u is 1. With 0 in place of x it looks like 1."""
    switch = f"(1 - 2*x/{divisor.format(ZERO_IN_DISGUISE)})"
    solved = {"variable": "x", "roots": ["-1"], "factor": f"{switch}/(x + 1)"}
    u = f"piecewise({switch} < 0, 1, 2)"
    found = in_half_plane(u, "u = 2", {"on": f"{switch} = 0"} | solved)
    assert found == ("REJECTED", "it cannot be shown that condition 1 holds")


@pytest.mark.parametrize(
    ("condition", "expected"), [("u = sqrt(y^2) - y", "REJECTED"), ("u = 0", "PROVED")]
)
def test_an_interface_that_runs_along_half_a_face_does_not_excuse_that_half(condition, expected):
    along = {"on": f"x + {RAMP} = 0", "variable": "x", "roots": [f"-{RAMP}"]}
    found, reason = in_half_plane("0", condition, {"on": "y = 0"}, along)
    assert found == expected, reason


@pytest.mark.parametrize(("lowest", "expected"), [("0", "REJECTED"), ("1/2", "PROVED")])
def test_the_logarithm_of_a_power_grows_only_if_the_exponent_is_not_zero(lowest, expected):
    found, reason = judged(
        equations="u = u",
        conditions="u = 0 towards inf",
        interval="2, inf",
        intervals={"a": [lowest, "1"]},
        values="1/log(2*x^a + besselk(0, x))",
    )
    assert found == expected, reason


def test_the_verdict_with_pieces_says_that_an_assumption_leaves_out_points_of_a_face():
    found, text = judged(
        variables="xy",
        equations="u = u",
        u="piecewise(x < 0, 2, 1)",
        assume="nonzero y - 1",
        interfaces={"on": "x = 0"},
        conditions={"holds": "u = (y - 1)/(y - 1)", "on": "x = 1"},
    )
    assert found == "PROVED"
    assert "where an assumption that varies along it fails" in text
