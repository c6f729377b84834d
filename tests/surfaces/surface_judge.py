"""SymPy's verdict on answers to boundary problems."""

import sympy as sp

import exactpde

x, y, z, t = sp.symbols("x y z t")
LAPLACE = "lap(u) = 0"
SQUARE = ["x = 0", "x = 1", "y = 0", "y = 1"]


def solve(equations, *conditions, symbols="", **keys):
    parameters = dict.fromkeys(symbols.split(), "symbol") | keys.pop("parameters", {})
    return exactpde.solve(
        equations=equations, conditions=list(conditions), parameters=parameters, **keys
    )


def read(value):
    """From the printed text, so that what users see is what is judged."""
    return sp.sympify(str(value), locals={"i": sp.I}, rational=True)


def lap(u, space=(x, y, z)):
    return sp.expand(sum(u.diff(v, 2) for v in space))


def is_multiple(value, surface, variable=x):
    """Whether a polynomial in the variable leaves no remainder."""
    top, bottom = (sp.together(part).as_numer_denom()[0] for part in (value, surface))
    return sp.expand(sp.prem(sp.expand(top), sp.expand(bottom), variable)) == 0


def notes(answer):
    return " ".join(answer.as_dict()["notes"])
