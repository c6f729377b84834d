"""The theorem is about the certificate's problem: SymPy reads both, and compares them at a point.

The unknowns are replaced by arbitrary functions, so that an equation is compared as an operator.
"""

import json
import re
from copy import deepcopy
from itertools import product
from pathlib import Path
from runpy import run_path

import pytest
import sympy as sp
from coq_cases import GALLERY, PROBLEMS, answer, exported
from coq_reading import Statement

import exactpde

JUDGES = Path(__file__).parents[1] / "checker"
Judge = run_path(str(JUDGES / "pde_judge.py"))["Judge"]
node_values = run_path(str(JUDGES / "formula_judge.py"))["formulas"]
STORED = sorted(f"{p.parent.name}/{p.name[:-10]}" for p in GALLERY.glob("*/*.cert.json"))
NOT_COVERED = "the claim|elimination|empty basis|integrals|roots of polyn|in pieces|bessel"


class Comparison:
    def __init__(self, text, stated, variables, samples):
        self.variables, self.unknowns = variables, stated["unknowns"]
        self.point = {x: sp.Rational(3 + k, 7) for k, x in enumerate(variables)}
        head = " ".join(text[: text.index("*)")].split()).partition("spelt differently")[2]
        self.renamed = dict(re.findall(r"([\w\[\]]+) is ([\w']+)", head))
        self.probes = {}
        self.found = Statement(text, variables, samples, self.probe)

    def probe(self, name):
        n = len(self.probes) + 2
        slopes = (x * sp.Rational(n + k, 5 + 2 * k) for k, x in enumerate(self.variables))
        return self.probes.setdefault(name, sp.exp(sum(slopes)))

    def parts_of(self, functions):
        """For each unknown, its names in the file with their weights."""
        weights = {"": 1, "_re": 1, "_im": sp.I}
        spelt = [
            {self.renamed.get(u + s, u + s): w for s, w in weights.items()} for u in self.unknowns
        ]
        return [{name: w for name, w in each.items() if name in functions} for each in spelt]

    def trial(self, part):
        return [sum(w * self.probes[n] for n, w in e.items()) for e in self.parts_of(part.formulas)]

    def number(self, value):
        return complex(sp.N(sp.sympify(value).xreplace(self.point), 30))

    def same(self, found, expected):
        numbers = [[self.number(value) for value in side] for side in (found, expected)]
        assert numbers[0] == pytest.approx(numbers[1], rel=1e-12, abs=1e-20)

    def solution(self, part, values):
        weighted = self.parts_of(part.formulas)
        self.same([sum(w * part.formulas[n] for n, w in e.items()) for e in weighted], values)
        assert part.clauses[0].smooth == list(part.formulas)

    def relations(self, found, expected):
        assert [r[0] for r in found] == [r[0] for r in expected]
        self.same([s for r in found for s in r[1:]], [s for r in expected for s in r[1:]])

    def equations(self, clause, rows):
        """Each complex equation gives its real and its imaginary part, unless that is 0 = 0."""

        def telling(pairs):
            return [("=", *pair) for pair in pairs if max(map(abs, pair)) > 1e-20]

        assert {r[0] for r in clause.conclusions} <= {"="}
        numbers = [[self.number(side) for side in row] for row in rows]
        expected = [[getattr(z, p) for z in row] for row in numbers for p in ("real", "imag")]
        found = [[self.number(side) for side in r[1:]] for r in clause.conclusions]
        self.relations(telling(found), telling(expected))

    def assumptions(self, expected, text):
        """In any order. A complex divisor may be given by one part, or by its squared modulus."""

        def matches(found, wanted):
            a, b = ([self.number(side) for side in r[1:]] for r in (found, wanted))
            options = [b, [b[0].imag, 0], [abs(b[0]) ** 2, 0]] if found[0] == "<>" else [b]
            return found[0] == wanted[0] and any(a == pytest.approx(each) for each in options)

        given = self.found.hypotheses
        assert all(any(matches(h, wanted) for h in given) for wanted in expected)
        more = [h for h in given if not any(matches(h, wanted) for wanted in expected)]
        assert bool(more) == ("not in the certificate" in " ".join(text.split()))


def between(ends, value):
    return ("<=", sp.Rational(ends[0]), value, sp.Rational(ends[1]))


def compare_polynomials(document, text):
    stated = document["statement"]
    given = [c for c in stated["constants"] if c["kind"] in ("symbol", "interval")]
    samples = {c["name"]: sp.Rational(c.get("sample") or c["ends"][0]) for c in given}
    judge = Judge(stated, samples)
    read, compare = judge.read, Comparison(text, stated, judge.variables, list(samples.values()))

    symbolic, assumed = {c["name"] for c in given if "sample" in c}, []
    for c in stated["constants"]:
        if symbolic & set(re.findall(r"\w+", " ".join(c.get("argument", ())))):
            symbolic.add(c["name"])
            assumed += [("<>", read(c["argument"]), 0)] * (c["kind"] == "reciprocal")
    assumed += [between(c["ends"], samples[c["name"]]) for c in given if "ends" in c]
    compare.assumptions(assumed + [("<", 0, read(p)) for p in stated.get("positive", ())], text)

    exact = document["witness" if document["claim"] == "enclosure" else "solution"]
    exact = exact.get("solution", exact)
    vectors = [(judge.vector(exact["values"]), 1)] if "values" in exact else []
    vectors += [(judge.vector(v), 0) for v in exact.get("directions", ())]
    for exponent, elements in zip(
        stated.get("space", {}).get("exponents", ()), exact.get("basis", ())
    ):
        vectors += [([sp.exp(read(exponent)) * p for p in judge.vector(v)], 0) for v in elements]
    parts = [part for part in compare.found.parts if part.formulas]
    rows = [*judge.equations, *judge.surfaces, *stated.get("conditions", ())]
    residuals = document["residual"] if document["claim"] == "residual" else [{}] * len(rows)
    for part, (vector, weight) in zip(parts, vectors, strict=True):
        compare.solution(part, vector)
        trial, x, count = compare.trial(part), judge.variables[0], len(judge.equations)
        sides = []
        for row, residual in zip(rows, residuals, strict=True):
            values = (
                read(r["weight"]) * trial[0].diff(x, int(r["order"])).subs(x, read(r["start"]))
                for r in row.get("readings", ())
            )
            left = judge.apply(row, trial) if "operator" in row else sum(values)
            sides.append(
                (left, weight * (read(row.get("source", row.get("value"))) + read(residual)))
            )
        main, *conditions = part.clauses
        ends = [read(end) for end in stated.get("interval", ())]
        if ends and ends[0] == ends[1]:  # then it must be an open set around that point
            for sign, a, b in main.hypotheses:
                assert {"<": sp.Lt, "<>": sp.Ne}[sign](a, b).subs(x, ends[0])
        else:
            compare.relations(main.hypotheses, [("<=", ends[0], x, ends[1])] if ends else [])
        compare.equations(main, sides[:count])
        for clause, row, pair in zip(conditions, rows[count:], sides[count:], strict=True):
            surface = [("=", read(row["surface"]), 0)] if "surface" in row else []
            compare.relations(clause.hypotheses, surface)
            compare.equations(clause, [pair])

    if document["claim"] == "enclosure" and "values" in exact and len(vectors) == 1:
        stored = set()
        for name, intervals in document["solution"]["intervals"].items():
            coefficients = judge.coefficients(exact["values"][name])
            for monomial, ends in intervals.items():
                z = complex(coefficients.get(*judge.coefficients({monomial: "1"}), 0))
                stored |= {(*ends[:2], z.real), (*(ends[2:] or "00"), z.imag)}
        for _, low, value, high in compare.found.parts[-1].clauses[0].conclusions:
            near = [(a, b) for a, b, c in stored if compare.number(value) == pytest.approx(c)]
            assert (low, high) in [tuple(map(sp.Rational, ends)) for ends in near]


def compare_nodes(document, text):
    stated, point = document["statement"], document["witness"]["point"]
    variables = [sp.Symbol(name, real=True) for name in stated["variables"]]
    parameters = [sp.Symbol(name, real=True) for name in stated.get("symbols", ())]
    compare = Comparison(text, stated, variables, parameters)
    compare.point |= {k: sp.Rational(point[k.name]) for k in parameters}
    (part,) = compare.found.parts
    value = node_values(document)
    compare.solution(part, [value(document["solution"]["values"][u]) for u in stated["unknowns"]])

    # The judge takes each unknown's value from a node, so the trial functions become nodes too.
    tried = deepcopy(document)
    nodes = tried["solution"]["nodes"]

    def node(formula):
        kind = {sp.Add: ["sum"], sp.Mul: ["product"], sp.exp: ["call", "exp"]}.get(formula.func)
        leaf = ["number", str(formula)] if formula.is_Rational else ["name", str(formula)]
        leaf = ["name", "i"] if formula is sp.I else leaf
        nodes.append([*kind, *map(node, formula.args)] if kind else leaf)
        return len(stated["nodes"]) + len(nodes) - 1

    tried["solution"]["values"] = dict(zip(stated["unknowns"], map(node, compare.trial(part))))
    value = node_values(tried)

    def positive(indices):
        return [("<", 0, value(index)) for index in indices]

    assumed = [
        ("<>", value(k), 0) if kind == "nonzero" else ("<", 0, value(k))
        for kind, k in stated.get("assumptions", ())
    ]
    local = [r for r in assumed if sp.Tuple(*r[1:]).has(*variables)]
    compare.assumptions([r for r in assumed if r not in local], text)
    inside = positive(stated.get("domain", {}).get("positive", ()))
    if "interval" in stated:
        start, end = ([] if isinstance(k, str) else [value(k)] for k in stated["interval"])
        inside = [("<", *start, variables[0], *end)] if start or end else []
    main, *conditions = part.clauses
    compare.relations(main.hypotheses, list(dict.fromkeys([*inside, *local])))
    compare.equations(main, [(value(r["left"]), value(r["right"])) for r in stated["equations"]])
    rows = [row for row in stated.get("conditions", ()) if "far" not in row]
    assert (rows != stated.get("conditions", [])) == ("infinity are left out" in text)
    for clause, row in zip([c for c in conditions if c.conclusions], rows, strict=True):
        surface = [("=", *map(value, row["on"]))] if "on" in row else []
        compare.relations(clause.hypotheses, surface + positive(row.get("within", ())))
        compare.equations(clause, [(value(row["left"]), value(row["right"]))])


def compare(name, text):
    document = json.loads(answer(name).save("answer.cert.json").read_text())
    (compare_nodes if "nodes" in document["statement"] else compare_polynomials)(document, text)


@pytest.mark.parametrize("name", [*STORED, *PROBLEMS])
def test_the_statement_is_that_of_the_certificate(name):
    try:
        text = exported(name)
    except exactpde.UndecidedError as error:
        assert name in STORED and re.search(NOT_COVERED, str(error))
    else:
        compare(name, text)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("formulas/soliton", "6 * u", "5 * u"),
        ("formulas/soliton", "2 * k^2", "2 * k^3"),
        ("formulas/soliton", "D_t u", "D_x u"),
        ("formulas/heat_kernel", "0 < t ->", "1 < t ->"),
        ("ode/robin_fin", "0 < L ->", "0 < L -> 0 < h ->"),
        ("ode/robin_fin", "D_x u L", "D_x u 0"),
        ("ode/robin_fin", "smooth u x /\\", ""),
    ],
)
def test_the_comparison_sees_a_change(name, old, new):
    assert old in exported(name)
    with pytest.raises(AssertionError):
        compare(name, exported(name).replace(old, new, 1))


@pytest.mark.parametrize("corners", ["[0, 0], [3, 1], [1, 2]", "[1, 2], [3, 1], [0, 0]"])
def test_a_convex_polygon_is_stated_by_its_sides(corners):
    text = exactpde.solve("lap(u) = 0", candidate="x*y", domain=[f"polygon({corners})"]).export(
        "coq"
    )
    x, y = sp.symbols("x y")
    (part,) = Statement(text, [x, y], [], lambda name: x).parts
    triangle = sp.Triangle((0, 0), (3, 1), (1, 2))
    for a, b in product((sp.Rational(k, 2) for k in range(-1, 7)), repeat=2):
        is_inside = all(side.subs({x: a, y: b}) > 0 for _, _, side in part.clauses[0].hypotheses)
        assert is_inside == triangle.encloses_point((a, b))
