"""Problems beyond the gallery for the export to Coq. Each needs a law or a name of its own."""

from functools import cache
from pathlib import Path

import exactpde

GALLERY = Path(__file__).parent.parent / "certificates"


def symbols(*names):
    return {"parameters": dict.fromkeys(names, "symbol")}


_AWKWARD = ("R", "S", "O", "I", "Derive", "fun", "forall", "PI", "smooth", "f", "k0", "place", "is")
PROBLEMS = {
    "awkward names": (
        f"diff(Qed, nat, nat) + diff(Qed, x1) = {' + '.join(_AWKWARD)}",
        {"variables": ["nat", "x1"], "unknowns": {"Qed": "scalar"}, **symbols(*_AWKWARD)},
    ),
    "an ellipse off the axes": (
        "lap(u) = 1",
        {"conditions": ["u = 0 on (x - 30)^2 + (y - 7)^2 + (x - 30)*(y - 7) = 1/100"]},
    ),
    "a conic with symbols": (
        "lap(u) = x*y",
        {"conditions": ["u = x on a*x^2 + b*y^2 = 1"], **symbols("a", "b")},
    ),
    "a complex divisor": ("lap(u) + (k + i)*u = x^2*exp(i*y)", symbols("k")),
    "a root of a symbol": (
        "u'' + k*u = 1",
        {"conditions": ["u(0) = 0", "u'(0) = 1"], **symbols("k")},
    ),
    "initial values": ("x^2*u'' - x*u' + u = 0", {"conditions": ["u(1) = 1", "u'(1) = 3"]}),
    "long constants": ("u'' + u' + u = exp(x)", {"conditions": ["u(0) = 0", "u'(2) = 1"]}),
    "a twelfth of a turn": ("u'' + u = 0", {"conditions": ["u(0) = 0", "u(pi/6) = 1"]}),
    "irrational powers": ("x^2*u'' + x*u' - 2*u = x", {"conditions": ["u(1) = 0", "u(3) = 1"]}),
    "a kink": (
        "diff(u, t, t) - diff(u, x, x) + sin(u) = 0",
        {"candidate": "4*atan(exp((x - t/2)/sqrt(3/4)))"},
    ),
    "a complex soliton": (
        "i*diff(u, t) + diff(u, x, x) + 2*abs(u)^2*u = 0",
        {"candidate": "a*sech(a*x)*exp(i*a^2*t)", **symbols("a")},
    ),
    "a complex root": ("lap(u) = 0", {"candidate": "sqrt(x + i*y)", "domain": ["x > 0"]}),
    "a minimal surface": (
        "div(grad(u)/sqrt(1 + dot(grad(u), grad(u)))) = 0",
        {"candidate": "log(cos(y)/cos(x))", "domain": ["-1 < x < 1", "-1 < y < 1"]},
    ),
    "an error function": (
        "diff(u, t) = k*diff(u, x, x)",
        {
            "candidate": "erfc(x/(2*sqrt(k*t)))",
            "domain": ["t > 0", "x > 0"],
            "conditions": ["u = 1 on x = 0"],
            **symbols("k"),
        },
    ),
    "the real functions": (
        "diff(u, y) = 1",
        {
            "candidate": "y + tan(x) + 2*cot(x) + 3*sec(x) + 4*csc(x) + 5*coth(x) + 6*csch(x)"
            " + 7*asin(x) + 9*acos(x) + 10*asinh(x) + 11*acosh(x + 1) + 12*atanh(x)"
            " + 13*atan2(-3, x) + 14*tanh(x) + x^(2/3) + 2^x",
            "domain": ["1/4 < x < 3/4"],
        },
    ),
    "the complex functions": (
        "diff(u, y) = 1",
        {
            "candidate": "y + sin(x + i) + 2*cos(x + 2*i) + 3*sinh(x - i) + 4*cosh(2*x + i)"
            " + log(x + i) + (x - i)^(1/3) + sqrt(-2)*x + log(-3) + 1/(i*x) + (x + i)^(-3)",
            "domain": ["1/4 < x < 3/4"],
        },
    ),
    "a derived source on a disc": (
        "-lap(u) + sqrt(u) = f",
        {
            "candidate": "2 + sin(x*y)",
            "find": "source",
            "domain": ["x^2 + y^2 < 1"],
            "conditions": ["dot(n, grad(u)) = g on boundary"],
        },
    ),
}


@cache
def answer(name):
    """Of a problem above, or of the gallery."""
    if name not in PROBLEMS:
        return exactpde.load(GALLERY / f"{name}.cert.json")
    equation, keys = PROBLEMS[name]
    return exactpde.solve(equation, **keys)


@cache
def exported(name):
    return answer(name).export("coq")


def statement(text):
    return text[text.index("Definition solution_statement") : text.index("(* ==== End")]
