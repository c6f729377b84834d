"""Honest certificates with few numbers and much arithmetic stay within the default work."""

import pytest
from certificate_cases import frozen

import exactpde
from exactpde.certify.read.certified import certify

PROBLEMS = {
    "roots of unity": {
        "equations": "u'' + u = x",
        "conditions": ["u(0) = 0", "u(pi/17) = u(pi/11)"],
    },
    "many radicals": {
        "equations": "x^2*u'' - 0.9*x*u' + 0.1*u = f",
        "conditions": ["u(4.9) = 4.9", "u(9.4) = u(4.94)"],
        "find": "green",
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_proved(name):
    assert exactpde.solve(**PROBLEMS[name]).claim == PROBLEMS[name].get("find", "solution")


def test_only_a_refusal_for_size_becomes_a_limit_error(monkeypatch):
    with pytest.raises(exactpde.ExactPDEError, match="the checker refused"):
        certify(frozen("solution") | {"past the limit": {}})
    monkeypatch.setenv("EXACTPDE_MAX_WORK", "1")
    with pytest.raises(exactpde.LimitError, match="cannot be checked"):
        certify(frozen("solution"))
