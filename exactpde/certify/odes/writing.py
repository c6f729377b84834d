"""What was found for an ODE problem on pieces, as a certificate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactpde.certify.formulas.encoding import Encoder
from exactpde.checker.verify import FORMAT, FORMULA_VERSION
from exactpde.problems.formulas import IntervalProblem, Row
from exactpde.problems.pieces import (
    AllSolutions,
    Contradictory,
    GreenMatrix,
    Inconsistent,
    Multipliers,
    OnPieces,
    Probe,
    RowSum,
    Spanning,
)
from exactpde.symbolic.tree import INFINITY, Tree

_INFINITIES: dict[Tree, str] = {INFINITY: "inf", -INFINITY: "-inf"}


def certificate(found: OnPieces) -> dict[str, Any]:
    problem = found.problem
    writer = Writer(problem)
    is_refused = isinstance(found, Inconsistent | Contradictory)
    claim = "no-solution" if is_refused else "green" if problem.sources else "solution"
    return {
        "format": FORMAT,
        "version": FORMULA_VERSION,
        "claim": claim,
        "statement": writer.with_nodes(writer.statement()),
        "solution": writer.with_nodes({} if is_refused else writer.solution(found)),
        "residual": ["0"] * (0 if is_refused else len(problem.equations) + len(problem.conditions)),
        "witness": writer.with_nodes(writer.witness(found)),
        "origin": {"method": "given candidate" if type(found) is OnPieces else "pieces"}
        | ({"bits": str(problem.bits)} if problem.bits else {}),
    }


class Writer:
    def __init__(self, problem: IntervalProblem) -> None:
        self.problem = problem
        self.node = Encoder([*problem.fields, *problem.sources], problem.variables)

    def with_nodes(self, part: dict[str, Any]) -> dict[str, Any]:
        return part | {"nodes": self.node.take()}

    def statement(self) -> dict[str, Any]:
        problem, setting, node = self.problem, self.problem.setting, self.node

        def sides(row: Row) -> dict[str, Any]:
            towards = {"towards": _INFINITIES[row.face.right]} if row.face else {}
            return {"left": node(row.left), "right": node(row.right)} | towards

        found = {
            "variables": list(setting.variables),
            "unknowns": problem.fields,
            "sources": list(problem.sources),
            "symbols": sorted(setting.symbols),
            "intervals": {n: list(map(str, ends)) for n, ends in sorted(setting.intervals.items())},
            "equations": list(map(sides, problem.equations)),
            "conditions": list(map(sides, problem.conditions)),
            "interval": [_INFINITIES.get(end) or node(end) for end in problem.ends or ()],
            "smooth_at": list(problem.smooth_at),
            "assumptions": [[kind, node(tree)] for kind, tree in setting.assumptions],
        }
        return {key: value for key, value in found.items() if value}

    def values(self, vector: Sequence[Tree]) -> dict[str, int]:
        return dict(zip(self.problem.fields, map(self.node, vector)))

    def solution(self, found: OnPieces) -> dict[str, Any]:
        part: dict[str, Any] = {"values": self.values(self.problem.candidate)}
        if isinstance(found, GreenMatrix):
            part["kernels"] = [[self.values(k.values) for k in own] for own in found.kernels]
        elif isinstance(found, AllSolutions):
            part["basis"] = list(map(self.values, found.basis))
        return part

    def witness(self, found: OnPieces) -> dict[str, Any]:
        part: dict[str, Any] = {
            "point": {name: str(value) for name, value in self.problem.setting.symbols.items()},
            "breaks": list(map(self.node, found.breaks)),
            "primitives": self.lists(found.primitives),
        }
        if isinstance(found, AllSolutions | Inconsistent):
            part |= self.spanning(found.spanning)
        if isinstance(found, GreenMatrix):
            part["kernel_primitives"] = list(map(self.lists, found.kernel_primitives))
        elif isinstance(found, AllSolutions):
            part["basis_weights"] = list(map(self.row_sum, found.basis_weights))
        elif isinstance(found, Inconsistent):
            part["particular"] = self.values(found.particular)
        elif isinstance(found, Contradictory):
            multipliers = self.multipliers(found.multipliers)
            part["contradiction"] = {"probe": self.probe(found.probe), "multipliers": multipliers}
        return part

    def lists(self, trees: list[list[Tree]]) -> list[list[int]]:
        return [list(map(self.node, own)) for own in trees]

    def spanning(self, spanning: Spanning) -> dict[str, Any]:
        pieces = [
            {
                "orders": list(map(str, piece.orders)),
                "multipliers": list(map(self.multipliers, piece.multipliers)),
                "solutions": list(map(self.values, piece.solutions)),
                "growing": list(map(self.values, piece.growing)),
            }
            for piece in spanning.pieces
        ]
        probes, weights = map(self.probe, spanning.probes), map(self.row_sum, spanning.weights)
        return {"pieces": pieces, "probes": list(probes), "weights": list(weights)}

    def multipliers(self, entries: Multipliers) -> list[list[Any]]:
        return [[equation, str(order), self.node(factor)] for equation, order, factor in entries]

    def probe(self, probe: Probe) -> list[Any]:
        return [probe.piece, self.node(probe.point), probe.field, str(probe.order)]

    def row_sum(self, weights: RowSum) -> dict[str, int]:
        return {
            name.text.format(name.node and self.node(name.node)): self.node(weight)
            for name, weight in weights.items()
        }
