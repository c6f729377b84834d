"""Honest certificates with few numbers and much arithmetic stay within the default work."""

import pytest

import exactpde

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
