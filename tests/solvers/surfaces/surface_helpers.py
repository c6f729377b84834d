"""Short ways to state a problem on surfaces, and to judge its answer."""

import sympy as sp
from judge import x

import exactpde

LAPLACE = "lap(u) = 0"
SQUARE = ["x = 0", "x = 1", "y = 0", "y = 1"]


def solve(equations, *conditions, symbols="", **keys):
    parameters = dict.fromkeys(symbols.split(), "symbol") | keys.pop("parameters", {})
    return exactpde.solve(
        equations=equations, conditions=list(conditions), parameters=parameters, **keys
    )


def is_multiple(value, surface, variable=x):
    """Whether a polynomial in the variable leaves no remainder."""
    top, bottom = (sp.together(part).as_numer_denom()[0] for part in (value, surface))
    return sp.expand(sp.prem(sp.expand(top), sp.expand(bottom), variable)) == 0


def notes(answer):
    return " ".join(answer.as_dict()["notes"])
