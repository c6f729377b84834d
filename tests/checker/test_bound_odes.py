"""The claim `approximation` for ODEs, on certificates that are written without the product."""

import json
import random
import re
from fractions import Fraction
from importlib.resources import files
from itertools import pairwise
from math import factorial

import mpmath as mp
import pytest
from certificate_cases import FOLDER
from formula_certificates import edited
from gmpy2 import mpq
from jsonschema import Draft202012Validator
from pieces_certificates import Nodes

from exactpde.checker.bounds.inverse import solution_bound
from exactpde.checker.bounds.models import Space
from exactpde.checker.core.refusals import MalformedError, RejectedError
from exactpde.checker.verify import verify

VALIDATOR = Draft202012Validator(
    json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
)
HUGE = "1" + "0" * 200


def cell(end, **polynomials):
    values = {name: [[str(Fraction(c)) for c in own]] for name, own in polynomials.items()}
    return {"end": str(end), "unit": "1", "values": values}


def certificate(problem, pieces, bound=HUGE, *, interval="0, 1", breaks=(), order=30, **keys):
    """The rows of a problem are parted by semicolons, with a colon before its conditions."""
    unknowns = list(pieces[0][0]["values"])
    node = Nodes(unknowns)
    equations, conditions = (
        [dict(zip(("left", "right"), map(node, r.split("=")))) for r in part.split(";") if r]
        for part in problem.split(":")
    )
    statement = {
        "variables": ["x"],
        "unknowns": unknowns,
        "equations": equations,
        "conditions": conditions,
        "interval": node.several(interval),
        "intervals": keys.get("intervals", {}),
        "nodes": node.take(),
    }
    given = {"values": {"u": node(keys["candidate"])}} if "candidate" in keys else {}
    given = given and given | {"nodes": node.take()}
    function = {"function": {"breaks": list(map(node, breaks)), "pieces": pieces}}
    function["nodes"] = node.take()
    document = {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "approximation",
        "statement": statement,
        "solution": (given or function) | {"bounds": {name: [bound] for name in unknowns}},
        "residual": [HUGE] * (len(equations) + len(conditions)),
        "witness": {"order": str(order), "bits": "128", "nodes": []} | (given and function),
        "origin": {},
    }
    return edited(json.loads(json.dumps(document)), keys)


NOTHING = [[cell(1, u=[])]]
GROWTH = "u' = u : u(0) = 1"
# exp(x) = exp(1/2)*exp(t/2) on one cell
TAYLOR = [
    [cell(1, u=[Fraction(1648721270700128, 10**15 * 2**k * factorial(k)) for k in range(16)])]
]
TENT = [[cell(1, u=["1/8", "1/8"])], [cell(1, u=["1/8", "-1/8"])]]
LOADED = "-u'' = delta(x - 1/2) : u(0) = 0; u(1) = 0"
SINE = "u'' = -pi^2*sin(pi*x) : u(0) = 0; u(1) = 0"
FUNCTION = "solution/function/pieces/0"

VALID = {
    "a Taylor polynomial": certificate(GROWTH, TAYLOR, "1/10000000000000"),
    "a delta at a break": certificate(LOADED, TENT, "1/10" + "0" * 30, breaks=["1/2"]),
    "a higher derivative times zero, at a break": certificate(
        "0*u'''' " + LOADED, TENT, "1/1000", breaks=["1/2"]
    ),
    "a condition that repeats another": certificate(GROWTH + "; 2*u(0) = 2", TAYLOR, "1/1000"),
    "an integral": certificate("u' = u : integral(u, x, 0, 1) = exp(1) - 1", TAYLOR, "1/1000"),
    "a candidate": certificate(GROWTH, TAYLOR, "1/4", candidate="1 + x + x^2/2"),
    "a vanishing factor of the highest derivative": certificate(
        "u' = u : at(u + sqrt(x)*diff(u, x), x, 0) = 1", TAYLOR, "1/1000"
    ),
    "a coefficient of ten million bits": certificate(
        "u' = exp(-10^7)*u : u(0) = 1", [[cell(1, u=[1])]], "1/10" + "0" * 30
    ),
    "a parameter's interval": certificate(
        "u' = k*u : u(0) = 1", TAYLOR, "1/1000", intervals={"k": ["1", "1000001/1000000"]}
    ),
}

# Each has what the refusal says. With the bound HUGE, it is the uniqueness that is false.
FALSE = {
    "a bound below the error": (certificate(GROWTH, TAYLOR, "1/10" + "0" * 16), "error of u is"),
    "a bound below the derivative's error": (
        certificate(SINE, NOTHING, set={"solution/bounds/u": [HUGE, "3"]}),
        "error of u' is",
    ),
    "a bound below the residual": (
        certificate(SINE, NOTHING, set={"residual/0": "9"}),
        "residual 1",
    ),
    "a bound below a condition's residual": (
        certificate(GROWTH, NOTHING, set={"residual/1": "99/100"}),
        "residual 2",
    ),
    "a candidate that is too far": (
        certificate(GROWTH, TAYLOR, "1/5", candidate="1 + x + x^2/2"),
        "error of u",
    ),
    "a candidate with a spike between the cuts": (
        certificate(GROWTH, TAYLOR, "1/2", candidate="exp(x) + exp(-10^9*(x - 1/3)^2)"),
        "error of u|finite",
    ),
    "a candidate with a delta": (
        certificate(LOADED, TENT, breaks=["1/2"], candidate="delta(x - 1/2)"),
        "delta",
    ),
    "a candidate with a cancelled pole": (
        certificate(GROWTH, TAYLOR, candidate="exp(x)*(x - 1/3)/(x - 1/3)"),
        "!= 0",
    ),
    "a source with a spike between the cuts": (
        certificate("u' = 10^5*exp(-10^9*(x - 1/3)^2) : u(0) = 0", NOTHING, "1"),
        "regular",
    ),
    "a jump between two cells": (
        certificate("u' = 0 : u(0) = 0", [[cell("1/2", u=[]), cell(1, u=[1])]], "99/100"),
        "error of u",
    ),
    "a delta that no break is for": (certificate(LOADED, NOTHING, "1/8"), "each piece"),
    "a delta that is passed over": (
        certificate(LOADED, NOTHING * 2, "1/5", breaks=["1/2"]),
        "error of u",
    ),
    "a parameter's other end": (
        certificate("u' = k*u : u(0) = 1", TAYLOR, "1/40", intervals={"k": ["1", "101/100"]}),
        "error of u",
    ),
    "an eigenvalue": (certificate("u'' + pi^2*u = 0 : u(0) = 0; u(1) = 0", NOTHING), "exactly one"),
    "an eigenvalue in an interval": (
        certificate("u'' + k*u = 0 : u(0) = 0; u(1) = 0", NOTHING, intervals={"k": ["9", "10"]}),
        "exactly one",
    ),
    "a free constant": (certificate("u'' = 0 : u'(0) = 0; u'(1) = 0", NOTHING), "exactly one"),
    "a missing condition": (certificate("u'' = 0 : u(0) = 0", NOTHING), "fewer"),
    "one condition twice": (certificate("u'' = 0 : u(0) = 0; 2*u(0) = 0", NOTHING), "fewer"),
    "a condition too many": (certificate("u' = 0 : u(0) = 0; u(1) = 1/10^99", NOTHING), "more"),
    "conditions that nearly repeat": (
        certificate("u' = 0 : u(0) = 0; u(0) = 1/10^99", NOTHING),
        "more",
    ),
    "a false condition without an unknown": (
        certificate("u' = 0 : 0*u(0) = 1", NOTHING),
        "exactly",
    ),
    "a missing equation": (
        certificate("u' = v : u(0) = 0", [[cell(1, u=[], v=[])]]),
        "as many equations",
    ),
    "one equation twice": (
        certificate("u' + v' = 0; 2*u' + 2*v' = 0 : u(0) = 0; v(0) = 0", [[cell(1, u=[], v=[])]]),
        "regular",
    ),
    "a singular point inside": (certificate("(x - 1/3)*u' = u : u(0) = 0", NOTHING), "regular"),
    "a singular point at a cut": (
        certificate("(x - 1/2)*u' = u : u(0) = 0", [[cell("1/2", u=[]), cell(1, u=[])]]),
        "regular",
    ),
    "a pole inside": (certificate("u' = 1/(x - 1/3) : u(0) = 0", NOTHING), "!= 0"),
    "a cancelled pole": (certificate("u' = 0/(x - 1/3) : u(0) = 0", NOTHING), "!= 0"),
    "a pole at an end": (certificate("u' = 1/x : u(1) = 0", NOTHING), "regular"),
    "a cut inside": (certificate("u' = log(i*(x - 1/3) - 1) : u(0) = 0", NOTHING), "negative"),
    "a cell that is too long": (certificate("u' = 999*u : u(0) = 1", NOTHING), "regular"),
    "a break outside": (certificate(GROWTH, NOTHING * 2, breaks=["2"]), "of the points"),
    "a complex break": (certificate(GROWTH, NOTHING * 2, breaks=["i/2"]), "points|real"),
    "complex ends": (certificate("u = 1 :", NOTHING, interval="i, 1 + i"), "is real"),
    "a break with a cancelled pole": (
        certificate(GROWTH, NOTHING * 2, breaks=["1/2 + 0/(sin(1)^2 + cos(1)^2 - 1)"]),
        "!= 0",
    ),
    "a condition inside a piece": (certificate("u' = u : u(1/2) = 1", NOTHING), "nor a break"),
    "a condition above the order": (certificate("u' = u : u''(0) = 1", NOTHING), "higher"),
    # The solution is -1 at 0, since sqrt(x) times its second derivative tends to 1/(2*10^9).
    "a vanishing factor of an unbounded derivative": (
        certificate(
            "u' = sqrt(x)/10^9 : at(u + 2*10^9*sqrt(x)*diff(u, x, x), x, 0) = 0", NOTHING, "1/1000"
        ),
        "higher",
    ),
    "an infinite limit in a row that would be dropped": (
        certificate("u' = sqrt(x) : u(0) = 0; at(x*diff(u, x, x, x), x, 0) = 0", NOTHING),
        "higher",
    ),
    "an infinite limit times zero": (
        certificate("u' = sqrt(x) : u(0) + 0*u''(0) = 0", NOTHING),
        "higher",
    ),
    "a divergent integral times zero": (
        certificate("u' = 0 : u(0) + 0*integral(u/x, x, 0, 1) = 1", NOTHING),
        "integrand",
    ),
    "a divergent integral that cancels": (
        certificate("u' = 0 : u(0) = 1; integral(u/x, x, 0, 1) = integral(u/x, x, 0, 1)", NOTHING),
        "integrand",
    ),
    "a jump that is only suspected": (
        certificate(
            "piecewise(x < 1/2, 1, k)*u' = 1 : u(0) = 0",
            NOTHING * 2,
            breaks=["1/2"],
            intervals={"k": ["1", "1001/1000"]},
        ),
        "for a jump",
    ),
}

MALFORMED = {
    "a gap at the end": ({f"{FUNCTION}/0/end": "99/100"}, "fill"),
    "a cell past the end": ({FUNCTION: [cell(2, u=[]), cell(1, u=[])]}, "fill"),
    "no cells": ({FUNCTION: []}, "fill"),
    "no pieces": ({"solution/function/pieces": []}, "pieces"),
    "another key in a cell": ({f"{FUNCTION}/0/start": "0"}, "start"),
    "another unknown in a cell": ({f"{FUNCTION}/0/values/v": [[]]}, "unknown key"),
    "another key in the function": ({"solution/function/unit": "1"}, "unit"),
    "another key in the solution": ({"solution/basis": []}, "basis"),
    "another key in the witness": ({"witness/point": {}}, "point"),
    "a polynomial in three parts": ({f"{FUNCTION}/0/values/u": [[], [], ["1"]]}, "real parts"),
    "a degree above the order": ({"witness/order": "14"}, "above the order"),
    "too few bits": ({"witness/bits": "8"}, "at least"),
    "hints": ({"witness/hints": {}}, "no hints"),
    "a node in the witness": ({"witness/nodes": [["number", "1"]]}, "0 entries"),
    "no bound": ({"solution/bounds/u": []}, "number of bounds"),
    "a bound for the order itself": ({"solution/bounds/u": ["1", "1"]}, "number of bounds"),
    "a bound for another unknown": ({"solution/bounds/v": ["1"]}, "unknown key"),
    "a residual too few": ({"residual": ["1"]}, "2 entries"),
    "a symbol": ({"statement/symbols": ["k"]}, "no symbols"),
    "a source": ({"statement/sources": ["f"]}, "no symbols"),
    "an assumption": ({"statement/assumptions": [["positive", 2]]}, "no symbols"),
    "an infinite end": ({"statement/interval/1": "inf"}, "finite"),
    "a smooth end": ({"statement/smooth_at": ["start"]}, "regular ends"),
    "a condition at infinity": ({"statement/conditions/0/towards": "inf"}, "finite"),
}


@pytest.mark.parametrize("title", VALID)
def test_a_true_bound_is_accepted(title):
    VALIDATOR.validate(VALID[title])
    assert "exactly one solution" in "\n".join(verify(VALID[title]).lines())


@pytest.mark.parametrize("title", FALSE)
def test_a_false_claim_is_rejected(title):
    with pytest.raises(RejectedError, match=FALSE[title][1]):
        verify(FALSE[title][0])


@pytest.mark.parametrize("title", MALFORMED)
def test_a_malformed_certificate_is_refused(title):
    changes, says = MALFORMED[title]
    with pytest.raises(MalformedError, match=says):
        verify(certificate(GROWTH, TAYLOR, set=changes))


@pytest.mark.parametrize(
    ("document", "says"),
    [
        (certificate("u' = u*u : u(0) = 0", NOTHING), "not linear"),
        (certificate(GROWTH, NOTHING * 2, breaks=["x"]), "not a constant"),
    ],
)
def test_a_problem_of_another_kind_is_refused(document, says):
    with pytest.raises(MalformedError, match=says):
        verify(document)


@pytest.mark.parametrize(
    ("bound", "printed"),
    [("1/3", "3.34e-1"), ("1/8", "1.25e-1"), ("1000", "1e3"), ("99999/100000", "1e0")],
)
def test_the_printed_bound_is_rounded_up(bound, printed):
    shown = re.search(r"within (\S+)", verify(certificate(GROWTH, TAYLOR, bound)).lines()[-2])[1]
    assert Fraction(bound) <= Fraction(shown) <= Fraction(printed)


def test_a_bound_of_zero_is_printed_as_zero():
    assert "within 0 of" in verify(certificate("u' = 0 : u(0) = 0", NOTHING, "0")).lines()[-2]


def test_nothing_is_said_of_a_candidate_on_a_cut():
    pieces, keys = [[cell(1, u=[1])]] * 2, {"breaks": ["1/2"], "candidate": "sign(x - 1/2)^2"}
    proof = verify(certificate("u' = 0 : u(0) = 1", pieces, "1/1000", **keys))
    assert proof.lines()[-2].startswith("everywhere between the cuts, its u is within 1e-3")


KNOWN = [
    ("u' = 2*u : u(0) = 1", lambda x: mp.exp(2 * x)),
    ("u' = -3*x*u : u(1) = 1", lambda x: mp.exp(3 * (1 - x**2) / 2)),
    ("u' = 3*i*u : u(0) = i", lambda x: 1j * mp.exp(3j * x)),
    ("u'' + 9*u = 0 : u(0) = 0; u(1) = 1", lambda x: mp.sin(3 * x) / mp.sin(3)),
    ("(2 + x)*u'' + u' = 0 : u(0) = 0; u'(1) = 1", lambda x: 3 * mp.log(1 + x / 2)),
    ("u'' = u : u(0) = u(1); integral(u, x, 0, 1) = 2*sinh(1/2)", lambda x: mp.cosh(x - 0.5)),
    ("u'' = u : u(0) = 0; u''(1) = sinh(1)", mp.sinh),
    ("u = sin(x) :", mp.sin),
]


@pytest.mark.parametrize(("problem", "true"), KNOWN)
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_for_any_polynomials(problem, true, seed):
    """They are coarse and jump, and the models have so low an order that remainders count."""
    generator = random.Random(seed)
    ends = [0, *sorted(Fraction(k, 16) for k in generator.sample(range(1, 16), seed)), 1]
    degree, noise = generator.randint(0, 7), generator.choice([0, 1e-6, 1e-2])
    cells, errors = [], [0, 0]
    for a, b in pairwise(ends):
        middle, radius = float(a + b) / 2, float(b - a) / 2
        series = [c * radius**k for k, c in enumerate(mp.taylor(true, middle, degree))]
        own = [float(mp.re(c)) + noise * generator.uniform(-1, 1) for c in series]
        cells.append(cell(b, u=own))
        for t in (-1, 0, 0.5, 1):
            found = mp.polyval(own[::-1], t, derivative=True)
            for m in (0, 1):
                gap = found[m] / radius**m - mp.diff(true, middle + radius * t, m)
                errors[m] = max(errors[m], abs(gap))
    proved = verify(certificate(problem, [cells], order=16 - seed)).estimate.errors["u"]
    assert all(error <= float(bound.high) + 1e-13 for error, bound in zip(errors, proved))
    assert float(proved[0].high) < 1e7 * max(errors)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_a_linear_system_holds_and_is_not_idle(seed):
    generator, space, size = random.Random(seed), Space(1, 96), 2 + seed % 5
    parts = 1 + seed % 2

    def entry():
        return [generator.randint(-9, 9) * 4 ** generator.randint(0, 3) for _ in range(parts)]

    rows = [
        {k: entry() for k in (None, *range(size)) if k in (None, i) or generator.random() < 0.6}
        for i in range(size)
    ]
    for i, row in enumerate(rows):
        row[i][0] = 2 * row[i][0] + 1
    matrix = mp.matrix([[complex(*row.get(k, [0])) for k in range(size)] for row in rows])
    true = mp.norm(mp.lu_solve(matrix, [complex(*row[None]) for row in rows]))
    models = [{k: space.polynomial([[mpq(p)] for p in c]) for k, c in r.items()} for r in rows]
    assert true <= float(solution_bound(models, space).high) * (1 + 1e-12) <= 1e5 * true


def test_errors_that_could_make_a_system_singular_are_counted():
    space = Space(1, 64)
    vague = space.number(mpq(101, 100)) + space.within(space.rounding.between(0, mpq(1, 50)), True)
    rows = [{0: space.one, 1: space.one}, {0: space.one, 1: vague}]
    with pytest.raises(RejectedError, match="exactly one"):
        solution_bound(rows, space)


def test_the_example_of_the_format_page_is_accepted_as_it_says():
    page = (FOLDER.parents[1] / "docs/certificate-format-2-bounds.md").read_text(encoding="utf-8")
    document, printed = (re.search(f"```{k}\n(.*?)```", page, re.S)[1] for k in ("json", "text"))
    VALIDATOR.validate(json.loads(document))
    assert verify(json.loads(document)).lines()[:-1] == printed.splitlines()
