"""Whether a certificate's claim is true, by SymPy and numerical linear algebra.

It shares nothing with the checker, and tests a claim at sample values instead of replaying its
witness. From a witness it takes only things that it tests itself: a formula, a kernel, the
coefficients that are free to move.
"""

from itertools import product

import sympy as sp
from ode_judge import BoundaryJudge
from pde_judge import Judge, UntrueError, need

OTHER_VALUES = [sp.Rational(3, 7), sp.Integer(-2), 2 + sp.I, sp.Integer(1), sp.Integer(0)]


def is_true(document):
    statement = document["statement"]
    is_ode = "interval" in statement
    constants = statement["constants"]
    samples = {c["name"]: sp.Rational(c["sample"]) for c in constants if c["kind"] == "symbol"}
    ends = {c["name"]: [*map(sp.Rational, c["ends"])] for c in constants if c["kind"] == "interval"}
    grid = product(*([a, (2 * a + b) / 3, b] for a, b in ends.values()))
    required = [samples | dict(zip(ends, point)) for point in grid]
    optional = [dict.fromkeys(samples, value) for value in OTHER_VALUES if samples]
    try:
        for inputs in required + optional:
            try:
                judge = (BoundaryJudge if is_ode else Judge)(statement, inputs)
            except UntrueError:
                need(inputs not in required)  # other values may be ruled out by an assumption
                continue
            judge.claim(document)
    except UntrueError:
        return False
    return True
