"""Answers to export, each with the routines that its code must have and their true values."""

from functools import cache

import numpy as np
import sympy as sp
from formula_exports import formula_answers
from handoff_cases import CASES, POINT, components, green, solved
from interval_cases import interval_answers
from random_sources import random_answer

import exactpde
from exactpde.symbolic.functions import FUNCTIONS

_MODIFIED, _ORDINARY = {"besseli", "besselk"}, {"besselj", "bessely", "hankel1", "hankel2"}
LACKS = {
    "c": {"Ei", *_MODIFIED},
    "fortran": {"Ei", *_MODIFIED},
    "torch": {"Ei", *_MODIFIED, *_ORDINARY},
    "jax": {"Ei", *_MODIFIED, *_ORDINARY},
    "ufl": {"Ei"},
    "muparser": {"erf", "erfc", "Ei", *_MODIFIED, *_ORDINARY},
}


def expected(functions, point, parameters):
    return [complex(f.mpmath(*point, digits=30, parameters=parameters)) for f in functions]


def with_gradient(name, slopes, functions, point, parameters):
    arguments = [*point, *(parameters[key] for key in sorted(parameters))]
    derived = [f.diff(v) for f in functions for v in f.variables]
    return [
        (name, arguments, expected(functions, point, parameters)),
        (slopes, arguments, expected(derived, point, parameters)),
    ]


def calls_of(answer, parameters, name):
    """The routines that an export must have, each with arguments and its row-major result."""
    point, found = POINT[: len(answer.variables)], []
    if len(answer):
        found += with_gradient(
            f"{name}_value", f"{name}_gradient", components(answer), point, parameters
        )
        if any(answer.source):
            found += with_gradient(f"{name}_source", "", answer.source, point, parameters)[:1]
    if answer.basis:
        parts = [part for element in answer.basis for part in components(element)]
        found += with_gradient(f"{name}_basis", f"{name}_basis_gradient", parts, point, parameters)
    if answer.green:
        for k, point in enumerate([(0.75, 0.25), (0.125, 0.25), (0.875, 0.75), (0.25, 0.5)]):
            piece = [answer.green.pieces[k].value]
            found += with_gradient(
                f"{name}_green", f"{name}_green_gradient", piece, point, parameters
            )
        boundary = [answer.green.boundary_part]
        found += with_gradient(
            f"{name}_boundary", f"{name}_boundary_gradient", boundary, [0.5], parameters
        )
    return found


@cache
def linear_answers():
    """By name: the answer, and the calls to make."""
    awkward = ["K", "k", "lambda", "double", "I", "np", "tmp1", "res", "arg_res", "dp", "L" * 40]
    awkward += ["ufl", "torch", "jnp", "zero", "each", "given", "res_0", "Pi", "rint"]
    powers = " + ".join(f"{name}^{k + 1}" for k, name in enumerate(awkward))
    answers = [solved(name) for name in CASES] + [
        (green(), {"k": 1.25}),
        (exactpde.solve(model="stokes", parameters={"mu": 1}, find="basis", degree=2), {}),
        (exactpde.solve("u'' = x", conditions=["u'(0) = 0", "u'(1) = 1/2"]), {}),
        (exactpde.solve("lap(u) - u = f", find="source", candidate="sin(pi*x)*exp(x*y)"), {}),
        (
            exactpde.solve(
                f"diff(u, end, 2) + diff(u, out) + u = (end + out)^3*({powers})",
                variables=["end", "out"],
                parameters=dict.fromkeys(awkward, "symbol"),
            ),
            {name: 1 + k / 16 for k, name in enumerate(awkward)},
        ),
    ]
    return {
        f"case{k}": (answer, calls_of(answer, parameters, f"case{k}"))
        for k, (answer, parameters) in enumerate(answers)
    }


def assert_close(found, wanted, label):
    size = max(map(abs, wanted))
    assert np.allclose(found, wanted, rtol=0, atol=2e-13 * size), label


@cache
def function_answer(name):
    """A nonlinear problem whose candidate calls one function of the table, with its calls."""
    x, y = sp.symbols("x y", real=True)
    inner = {"acosh": 2 + x * y, "abs": x - y, "sign": x - y, "heaviside": y - x}.get(name, x * y)
    first = [2] if FUNCTIONS[name].has_order else [x - y] * (FUNCTIONS[name].arity - 1)
    listed = ", ".join(map(str, [*first, inner]))
    keys = {"candidate": f"x*{name}({listed})", "domain": ["1/4 < x < 1/2", "5/8 < y < 1"]}
    answer = exactpde.solve("u_x + u*u_y = f", find="source", **keys)
    u = x * getattr(sp, {"abs": "Abs", "heaviside": "Heaviside"}.get(name, name))(*first, inner)
    slopes, at = [u.diff(x), u.diff(y)], {x: POINT[0], y: POINT[1]}
    truths = {"value": [u], "gradient": slopes, "source": [slopes[0] + u * slopes[1]]}
    return answer, [
        (f"of_{name}_{word}", POINT[:2], [complex(f.subs(at).evalf(30)) for f in formulas])
        for word, formulas in truths.items()
    ]


def is_complex(calls):
    return any(abs(z.imag) > 1e-20 for _, _, wanted in calls for z in wanted)


@cache
def exports_to(target):
    """By name: the code for each answer that the target can take, and the calls to make."""
    names = [name for name in FUNCTIONS if name not in ("delta", *LACKS.get(target, ()))]
    answers = linear_answers() | formula_answers() | interval_answers(target)
    answers |= {f"of_{name}": function_answer(name) for name in names}
    answers |= {f"random{seed}": random_answer(seed) for seed in range(1, 5)}
    return {
        prefix: (answer.export(target, name=prefix), calls)
        for prefix, (answer, calls) in answers.items()
        if not (target == "muparser" and is_complex(calls))
    }


def sections_of(text):
    """The entries of a deal.II input file, by section."""
    found = {}
    for line in filter(None, (line.partition("#")[0].strip() for line in text.splitlines())):
        word, _, rest = line.partition(" ")
        if word == "subsection":
            section = found[rest] = {}
        elif line != "end":
            assert word == "set"
            key, _, value = rest.partition("=")
            section[key.strip()] = value.strip()
    return found
