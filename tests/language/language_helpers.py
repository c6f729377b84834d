"""Short ways to check a candidate, and to read what is derived from it."""

import warnings

import pytest
import sympy as sp
from judge import read

import exactpde

SQUARE = "0 < x < 1, 0 < y < 1"


def quietly(equations, **keys):
    """The answer to a problem that draws no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        return exactpde.solve(equations=equations, **keys)


def holds(equations, candidate, **keys):
    try:
        return quietly(equations, candidate=candidate, **keys).claim == "solution"
    except exactpde.RefutedError:
        return False


def refusal(equations, **keys):
    with pytest.raises(exactpde.InputError) as caught:
        exactpde.solve(equations=equations, **keys)
    return str(caught.value)


def derived(left, candidate, **keys):
    """The components of an expression in the unknowns, at the candidate, for SymPy."""
    answer = quietly(f"{left} = f", candidate=candidate, find="source", **keys)
    return read(answer.as_dict()["source"])


def data(left, candidate, domain, on="boundary", **keys):
    """For each face, its equation and the value there of an expression in the unknown."""
    keys |= {"candidate": candidate, "domain": domain, "conditions": f"{left} = g on {on}"}
    entries = quietly("u = f", find="source", **keys).as_dict()["data"]
    return [(entry["on"], read(entry["value"])) for entry in entries]


def typed(value):
    """SymPy's scalar, vector or matrix in the language."""
    if isinstance(value, sp.MatrixBase):
        return str(list(value) if value.cols == 1 else value.tolist())
    return str(value)
