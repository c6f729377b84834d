"""The two checkers agree. Each floor keeps "not covered" from hiding a gap."""

import json
from collections import Counter

import pytest
import sympy
from certificate_cases import FROZEN, cases
from second_comparison import GALLERY, compare, covered, originals, pairs, second_verdict, variants


@pytest.mark.parametrize(
    ("folder", "word", "floor"),
    [("valid", "PROVED", 3), ("false", "REJECTED", 7), ("malformed", "MALFORMED", 36)],
)
def test_the_stored_cases(folder, word, floor):
    # A case with a lowered limit tests a setting of the main checker.
    found = {case.title: compare(case.data) for case in cases(folder) if not case.limits}
    assert {t: w for t, w in found.items() if w not in (word, "NOT COVERED")} == {}
    assert Counter(found.values())[word] >= floor


@pytest.mark.parametrize(("paths", "floor"), [(FROZEN.values(), 4), (GALLERY, 44)])
def test_the_stored_certificates(paths, floor):
    found = {path: compare(path.read_bytes()) for path in covered(paths)}
    assert [path for path, word in found.items() if word != "PROVED"] == []
    assert len(found) >= floor


def test_mutants():
    documents = originals()
    mutants = [data for document in documents[::3] for data in variants(document, 40)]
    mutants += pairs(json.loads(FROZEN["solution_directions"].read_bytes()), 200)
    found = {data: compare(data) for data in mutants}
    assert [data for data, word in found.items() if word == "DISAGREE"] == []
    counts = Counter(found.values())
    assert min(counts["PROVED"], counts["REJECTED"], counts["MALFORMED"]) >= 50
    assert counts["NOT COVERED"] <= len(found) // 20


def test_sympy_reads_the_printed_statement_as_the_stored_one():
    def plain(text):
        return text.replace("[", "_").replace("]", "")

    def read(text):
        return sympy.sympify(plain(text), names)

    def polynomial(terms):
        return sum(sympy.Rational(number) * read(monomial) for monomial, number in terms.items())

    def derivative(unknown, monomial):
        orders = zip(variables, sympy.degree_list(read(monomial), *variables))
        return read(unknown).diff(*orders)

    for document in originals()[::3]:
        statement, solution = document["statement"], document["solution"]
        variables = [sympy.Symbol(name) for name in statement["variables"]]
        names = {str(v): v for v in variables}
        names |= {plain(u): sympy.Function(plain(u))(*variables) for u in statement["unknowns"]}
        stored = []
        for unknown in statement["unknowns"]:
            stored += [read(unknown), polynomial(solution["values"][unknown])]
        for row in statement["equations"] + statement.get("surfaces", []):
            terms = [(u, *term) for u, part in row["operator"].items() for term in part.items()]
            stored += [sum(polynomial(c) * derivative(u, d) for u, d, c in terms)]
            stored += [polynomial(row["source"])]
            stored += [polynomial(row["surface"]), 0] if "surface" in row else []
        for direction in solution.get("directions", []):
            for unknown in statement["unknowns"]:
                stored += [read(unknown), polynomial(direction[unknown])]
        printed = []
        for line in second_verdict(json.dumps(document).encode())[1].splitlines():
            if line.startswith("  "):
                sides = line.removesuffix("everywhere").replace("where", "=").replace(";", "=")
                printed += map(read, sides.split("="))
        assert {sympy.expand(a - b) for a, b in zip(printed, stored, strict=True)} == {0}
