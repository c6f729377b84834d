"""Certificates with pieces, integrals and roots, written from formulas without the product's help.

A case in pieces/*.toml that has no `interval` is read by formula_certificates.py. One that has it
shares `says`, `equations`, `symbols`, `intervals`, `assume`, `point` and `set` with those. Formulas
may hold u' and u'(0), and a *vector* is a formula for each unknown, with commas between them.

    like, without   the valid case whose keys it starts from, and those to leave out
    claim           "solution" unless given
    unknowns        one letter each; "u" unless given. `sources` are given likewise
    interval        "start, end"
    conditions      "left = right", which may end in "towards inf"
    values, basis   a vector, and a list of them
    kernels         for each piece, a vector for each source
    breaks          a list of formulas
    primitives      one list of formulas for all pieces, as `kernel_primitives` is
    pieces          a table for each piece, or one for all. Its `multipliers` are the equations
                    as they stand, unless given
    weights         tables from a row's name to a formula, as `basis_weights` are.
                    {formula} in a name stands for the number of its node

The other keys are those of the format, with a formula for each index.
"""

import ast
import re
import tomllib
from pathlib import Path

import formula_certificates
from formula_certificates import edited, listed

FOLDER = Path(__file__).parent / "pieces"


class Nodes(formula_certificates.Nodes):
    def __call__(self, text):
        (found,) = self.several(text)
        return found

    def several(self, text):
        text = re.sub(r"([uv])('+)", lambda m: f"diff({m[1]}{', x' * len(m[2])})", text)
        tree = ast.parse(text.strip().replace("^", "**") + ",", mode="eval").body
        return list(map(self.read, tree.elts))

    def read(self, tree):
        match tree:
            case ast.Call(ast.Call() | ast.Name("u" | "v") as operand, [point]):
                return self.add("at", "x", self.read(operand), self.read(point))
        return super().read(tree)


class _Writer:
    def __init__(self, case):
        self.case, self.unknowns = case, list(case.get("unknowns", "u"))
        self.node = Nodes([*self.unknowns, *case.get("sources", "")])
        self.count = len(self.list("breaks")) + 1

    def list(self, key):
        return listed(self.case.get(key, []))

    def vector(self, text):
        return dict(zip(self.unknowns, self.node.several(text)))

    def vectors(self, texts):
        return list(map(self.vector, listed(texts)))

    def row(self, text):
        sides, _, end = text.partition(" towards ")
        found = dict(zip(("left", "right"), map(self.node, sides.split("="))))
        return found | ({"towards": end} if end else {})

    def statement(self):
        case, node = self.case, self.node
        assumed = (text.split(" ", 1) for text in self.list("assume"))
        return {
            "variables": ["x"],
            "unknowns": self.unknowns,
            "sources": list(case.get("sources", "")),
            "symbols": list(case.get("symbols", "")),
            "intervals": case.get("intervals", {}),
            "equations": list(map(self.row, self.list("equations"))),
            "conditions": list(map(self.row, self.list("conditions"))),
            "interval": [e if "inf" in e else node(e) for e in case["interval"].split(", ")],
            "smooth_at": self.list("smooth_at"),
            "assumptions": [[kind, node(text)] for kind, text in assumed],
        }

    def given(self, **writers):
        return {key: write(self.case[key]) for key, write in writers.items() if key in self.case}

    def solution(self):
        return self.given(
            values=self.vector, basis=self.vectors, kernels=lambda own: list(map(self.vectors, own))
        )

    def multipliers(self, entries):
        return [[equation, str(order), self.node(factor)] for equation, order, factor in entries]

    def pieces(self, given):
        plain = [[[k, 0, "1"]] for k in range(len(self.unknowns))]
        return [
            {
                "orders": list(map(str, piece["orders"])),
                "multipliers": list(map(self.multipliers, piece.get("multipliers", plain))),
                "solutions": self.vectors(piece.get("solutions", [])),
                "growing": self.vectors(piece.get("growing", [])),
            }
            for piece in ([given] * self.count if isinstance(given, dict) else given)
        ]

    def probe(self, entry):
        piece, point, unknown, order = entry
        return [piece, self.node(point), unknown, str(order)]

    def sums(self, tables):
        def name(text):
            return re.sub(r"\{(.*)\}", lambda found: str(self.node(found[1])), text)

        return [{name(row): self.node(weight) for row, weight in own.items()} for own in tables]

    def primitives(self, key, count):
        return [list(map(self.node, self.list(key))) for _ in range(count)]

    def witness(self):
        case, count = self.case, self.count
        found = {
            "point": dict.fromkeys(case.get("symbols", ""), "1/2") | case.get("point", {}),
            "breaks": list(map(self.node, self.list("breaks"))),
            "primitives": self.primitives("primitives", count),
        }
        if "pieces" in case:
            found["probes"] = list(map(self.probe, case.get("probes", [])))
        if "basis" in case:
            found["basis_weights"] = self.sums(case.get("basis_weights", []))
        if "kernels" in case:
            found["kernel_primitives"] = [self.primitives("kernel_primitives", count + 1)] * count
        if "contradiction" in case:
            probe, multipliers = (case["contradiction"][key] for key in ("probe", "multipliers"))
            found["contradiction"] = {
                "probe": self.probe(probe),
                "multipliers": self.multipliers(multipliers),
            }
        return found | self.given(pieces=self.pieces, weights=self.sums, particular=self.vector)


def certificate(case):
    if "interval" not in case:
        return formula_certificates.certificate(case)
    writer, claim = _Writer(case), case.get("claim", "solution")
    count = len(writer.list("equations")) + len(writer.list("conditions"))
    document = {"format": "exactpde-certificate", "version": 2, "claim": claim, "origin": {}}
    document["residual"] = ["0"] * (0 if claim == "no-solution" else count)
    for part in (writer.statement, writer.solution, writer.witness):
        document[part.__name__] = part() | {"nodes": writer.node.take()}
    return edited(document, case)


def cases(kind):
    valid, found = (
        tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
        for name in ("valid", kind)
    )

    def whole(case):
        start = whole(valid[case["like"]]) if "like" in case else {}
        return {key: start[key] for key in start if key not in case.get("without", [])} | case

    return {title: whole(case) for title, case in found.items()}
