"""ODE boundary problems beside SymPy's dsolve: python benchmarks/ode.py

Our time includes parsing, the certificate, the checker and printing. SymPy gets its input already
built, and is timed both with its cache cleared and with the same problem still in it.
"""

from time import process_time

import sympy
from sympy.core.cache import clear_cache

import exactpde

RUNS = 5
# Coefficients from the lowest order up, the source, and conditions as (order, point, value).
PROBLEMS = [
    ("1, 1", "0", [(0, 0, 1)]),
    ("0, 0, 1", "x", [(0, 0, 0), (0, 1, 0)]),
    ("1, 0, 1", "0", [(0, 0, 1), (0, 1, 0)]),
    ("1, 0, 1", "x", [(0, 0, 0), (0, 1, 0)]),
    ("-1, 0, 1", "0", [(0, 0, 1), (1, 0, 0)]),
    ("5, 2, 1", "sin(x)", [(0, 0, 1), (1, 0, 0)]),
    ("0, 1/x, 1", "1", [(0, 1, 0), (0, 2, 0)]),
    ("-1, x, x^2", "0", [(0, 1, 0), (0, 2, 1)]),
    ("0, 0, 0, 0, 1", "1", [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]),
    ("1, 0, 0, 0, 1", "x", [(0, 0, 0), (2, 0, 0), (0, 1, 0), (2, 1, 0)]),
]


def least_milliseconds(work, before=lambda: None):
    times = []
    for _ in range(RUNS):
        before()
        start = process_time()
        work()
        times.append(process_time() - start)
    return 1000 * min(times)


def row(coefficients, source, conditions):
    x, ticks = sympy.Symbol("x"), "'"
    u, coefficients = sympy.Function("u")(x), coefficients.split(", ")
    terms = [f"{c}*u{ticks * k}".removeprefix("1*") for k, c in enumerate(coefficients) if c != "0"]
    equation = f"{' + '.join(reversed(terms))} = {source}"
    written = [f"u{ticks * k}({point}) = {value}" for k, point, value in conditions]
    left = sum(sympy.sympify(c) * u.diff(x, k) for k, c in enumerate(coefficients))
    relation = sympy.Eq(left, sympy.sympify(source))
    values = {u.diff(x, k).subs(x, point): value for k, point, value in conditions}

    def ours():
        return str(exactpde.solve(equation, conditions=written)["u"])

    def theirs():
        return sympy.dsolve(relation, u, ics=values).rhs

    if abs((sympy.sympify(ours()) - theirs()).evalf(30, subs={x: sympy.Rational(7, 5)})) > 1e-20:
        raise SystemExit(f"the answers to {equation} differ")
    times = [least_milliseconds(*run) for run in ([ours], [theirs, clear_cache], [theirs])]
    return f"| `{equation}` | " + " | ".join(f"{time:.1f} ms" for time in times) + " |"


if __name__ == "__main__":
    print(f"| Equation | exactpde | SymPy {sympy.__version__} | SymPy, cached |\n|---|---|---|---|")
    for problem in PROBLEMS:
        print(row(*problem), flush=True)
