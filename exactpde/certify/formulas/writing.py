"""A problem of formulas, with what was found for it, as a certificate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactpde.certify.formulas.encoding import Encoder
from exactpde.certify.formulas.faces import Placed
from exactpde.certify.formulas.interfaces import Interface
from exactpde.certify.formulas.sampling import Point
from exactpde.certify.formulas.surfaces import Solved
from exactpde.checker.verify import FORMAT, FORMULA_VERSION
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.symbolic.tree import Tree


class Witness(NamedTuple):
    point: Point
    faces: list[tuple[Placed, Point]]
    interfaces: Sequence[Interface] = ()
    forms: Sequence[tuple[Tree, Tree]] = ()


def certificate(problem: FormulaProblem, witness: Witness) -> dict[str, Any]:
    node = Encoder(problem.fields)
    statement = stated(problem, [face for face, _ in witness.faces], node)
    values = dict(zip(problem.fields, map(node, problem.candidate)))
    solution = {"values": values, "nodes": node.take()}
    hints = {
        "point": {name: str(value) for name, value in witness.point.items()},
        "conditions": [_face(problem, face, point, node) for face, point in witness.faces],
        "forms": [list(map(node, pair)) for pair in witness.forms],
    }
    if witness.interfaces:
        hints["interfaces"] = [
            {"on": [node(left), node(right)]} | _solved(solved, node)
            for left, right, solved in witness.interfaces
        ]
    return {
        "format": FORMAT,
        "version": FORMULA_VERSION,
        "claim": "solution",
        "statement": statement,
        "solution": solution,
        "residual": ["0"] * (len(problem.equations) + len(problem.conditions)),
        "witness": hints | {"nodes": node.take()},
        "origin": _origin(problem),
    }


def stated(problem: FormulaProblem, faces: list[Placed], node: Encoder) -> dict[str, Any]:
    def sides(row: Row) -> dict[str, Any]:
        return {"left": node(row.left), "right": node(row.right)}

    def condition(face: Placed) -> dict[str, Any]:
        if face.row.far:
            return sides(face.row) | {"far": list(face.row.far)}
        surface = face.row.face
        on = {"on": [node(surface.left), node(surface.right)]} if surface else {}
        return sides(face.row) | on | {"within": list(map(node, face.within))}

    setting = problem.setting
    found: dict[str, Any] = {
        "variables": list(setting.variables),
        "unknowns": problem.fields,
        "symbols": sorted(setting.symbols),
        "intervals": {n: list(map(str, setting.intervals[n])) for n in sorted(setting.intervals)},
        "equations": list(map(sides, problem.equations)),
        "conditions": list(map(condition, faces)),
        "assumptions": [[kind, node(tree)] for kind, tree in setting.assumptions],
    }
    found = {key: value for key, value in found.items() if value}
    if (domain := setting.domain) is not None:
        corners = {"polygon": [list(map(str, corner)) for corner in domain.polygon]}
        found["domain"] = {"positive": list(map(node, domain.positive))}
        found["domain"] |= corners if domain.polygon else {}
    return found | {"nodes": node.take()}


def _face(problem: FormulaProblem, face: Placed, point: Point, node: Encoder) -> dict[str, Any]:
    found: dict[str, Any] = {"point": {n: str(point[n]) for n in problem.variables if n in point}}
    return found | _solved(face.solved, node) if face.solved else found


def _solved(solved: Solved, node: Encoder) -> dict[str, Any]:
    roots = list(map(node, solved.roots))
    return {"variable": solved.variable, "roots": roots, "factor": node(solved.factor)}


def _origin(problem: FormulaProblem) -> dict[str, Any]:
    """The labels that the checker has no use for."""
    found: dict[str, Any] = {
        "method": "derived source" if problem.derives_sources else "given candidate"
    }
    if problem.bits:
        found["bits"] = str(problem.bits)
    if problem.setting.coordinates:
        found["coordinates"] = problem.setting.coordinates
    if problem.derives_sources:
        names = (row.derived for row in (*problem.equations, *problem.conditions))
        found["derived"] = ["" if d is None else d.label for d in names]
        rows = enumerate(problem.equations)
        found["replaced"] = [row.label if k in problem.replaced else "" for k, row in rows]
    return found
