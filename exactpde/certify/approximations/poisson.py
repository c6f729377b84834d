"""Certificates of approximations to the Dirichlet problem for Poisson's equation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from flint import arb, fmpq

from exactpde.certify.approximations.cells import add_cells
from exactpde.certify.approximations.measuring import Measured, TooCostlyError, measure
from exactpde.certify.formulas.bench import bench_for
from exactpde.certify.formulas.encoding import Encoder, decoded
from exactpde.certify.formulas.faces import on_its_plane, placed
from exactpde.certify.formulas.writing import stated
from exactpde.checker.verify import ApproximationProof
from exactpde.errors import RefutedError, UndecidedError
from exactpde.problems.formulas import FormulaProblem, Row
from exactpde.solvers.approximations.dirichlet import Dirichlet, Draft, Shape, posed
from exactpde.solvers.approximations.ellipsoids import shape as ellipsoids
from exactpde.solvers.approximations.ellipsoids.trees import stored_tree as ellipsoid_tree
from exactpde.solvers.approximations.farthest import farthest
from exactpde.solvers.approximations.polygons import shape as polygons
from exactpde.solvers.approximations.polygons.trees import stored_tree as polygon_tree
from exactpde.symbolic.tree import ZERO, Tree

_ORDER_ON_PATCHES = 6
_FINEST, _MODEST = fmpq(1, 10**300), fmpq(1, 10**10)
_REFERENCE_SHARE = fmpq(1, 200)  # of the accuracy, for the function beside a candidate


class Kind(NamedTuple):
    """A kind of domain, under the name that its stored function has for `shape`."""

    recognised: Callable[[Dirichlet], Shape | None]  # None if the domain is of another kind
    # The stored function, from its record, the tree of each node and the variables.
    tree: Callable[[dict[str, Any], Sequence[Tree], Sequence[str]], Tree]
    # Adds to the witness's hints, given the statement, the solution and the witness.
    complete: Callable[[dict[str, Any], dict[str, Any], dict[str, Any]], None] = lambda *_: None


_KINDS: dict[str, Kind] = {
    "ellipsoid": Kind(ellipsoids.recognised, ellipsoid_tree, add_cells),
    "polygon": Kind(polygons.recognised, polygon_tree),
}


def prove(problem: FormulaProblem) -> tuple[Measured, list[str]]:
    """A certificate that meets the accuracy, and notes."""
    accuracy = problem.accuracy or fmpq(0)
    problem = replace(problem, conditions=list(map(_with_face, problem.conditions)))
    dirichlet = posed(problem)
    shape = next(filter(None, (kind.recognised(dirichlet) for kind in _KINDS.values())), None)
    if shape is None:
        raise UndecidedError(
            "an error bound for a PDE needs a domain that is a polygon, an ellipse or an ellipsoid"
        )
    if accuracy < _FINEST:
        modest = _best(replace(problem, candidate=[]), shape.drafts(_MODEST), _MODEST)
        raise UndecidedError(
            "the accuracy is out of reach: nothing finer than 1e-300 is tried for a PDE. "
            f"A first try found the bound {_short(modest.bound)}"
        )
    if problem.candidate:
        return _of_candidate(problem, shape, accuracy), []
    try:
        return _meeting(_best(problem, shape.drafts(accuracy), accuracy), accuracy), []
    except TooCostlyError as failure:
        coarse = fmpq(1, (1 + accuracy.q // accuracy.p).root(3))  # a third of the digits
        try:
            found = _best(problem, islice(shape.drafts(coarse), 1), coarse)
        except UndecidedError:
            raise failure from None
        return _meeting(found, accuracy, f", and for a finer one {failure}"), []


def trees(document: dict[str, Any], proof: ApproximationProof) -> list[Tree]:
    """The stored function of a certificate without a candidate."""
    statement = proof.statement
    nodes = decoded(statement.nodes, statement.unknowns)
    function = document["solution"]["function"]
    return [_KINDS[function["shape"]].tree(function, nodes, statement.variables)]


def _with_face(row: Row) -> Row:
    """u(x, 0) = g is stated as u = g on y = 0."""
    with suppress(UndecidedError):
        return on_its_plane(row)
    return row


def _of_candidate(problem: FormulaProblem, shape: Shape, accuracy: fmpq) -> Measured:
    """By the maximum principle for the candidate itself, or else by a proved reference."""
    (candidate,), found = problem.candidate, []
    with suppress(UndecidedError):
        found.append(_best(problem, shape.of_formula(candidate, accuracy), accuracy))
        if found[0].bound <= accuracy:
            return found[0]
    fine = accuracy * _REFERENCE_SHARE
    drafts: list[Draft] = []
    reference = _best(replace(problem, candidate=[]), shape.drafts(fine), fine, drafts.append)
    (near,) = trees(*reference)
    point, distance = farthest(candidate, near, problem.variables, shape, drafts[-1].bits)
    if (least := distance - reference.bound) > accuracy:
        place = ", ".join(f"{name} = {value}" for name, value in zip(problem.variables, point))
        raise RefutedError(
            f"the candidate is not within {_short(accuracy)} of the solution: "
            f"at {place} it is off by about {_short(least)}"
        )
    try:
        found.append(_best(problem, drafts[-1:], accuracy))
    except UndecidedError:
        if not found:
            raise
    seen = f", and the largest error seen is about {_short(distance)}"
    return _meeting(min(found, key=lambda measured: measured.bound), accuracy, seen)


def _best(
    problem: FormulaProblem,
    drafts: Iterable[Draft],
    accuracy: fmpq,
    keep: Callable[[Draft], object] = lambda _: None,
) -> Measured:
    """The first that meets the accuracy, or else the best. `keep` gets each that improves."""
    best, failure = None, UndecidedError("no approximation was found")
    for draft in drafts:
        try:
            measured = _measured(problem, draft, accuracy)
        except UndecidedError as error:
            failure = error
            continue
        if best is None or measured.bound < best.bound:
            best = measured
            keep(draft)
        if best.bound <= accuracy:
            break
    if best is None:
        raise failure
    return best


def _meeting(measured: Measured, accuracy: fmpq, more: str = "") -> Measured:
    if measured.bound > accuracy:
        raise UndecidedError(
            f"the accuracy {_short(accuracy)} was not reached: "
            f"the best bound found is {_short(measured.bound)}{more}"
        )
    return measured


def _short(value: fmpq | arb) -> str:
    return str(arb(value).mid().str(3, radius=False))


def _measured(problem: FormulaProblem, draft: Draft, accuracy: fmpq) -> Measured:
    with bench_for(problem.setting, dict.fromkeys(problem.fields, ZERO)) as bench:
        faces = [placed(bench, problem.setting, row) for row in problem.conditions]
    node = Encoder(problem.fields, problem.variables)
    statement = stated(problem, faces, node)
    solution: dict[str, Any] = {}
    hints = {"goal": str(accuracy * fmpq(999, 1000)), "order": str(_ORDER_ON_PATCHES)}
    witness: dict[str, Any] = {"order": str(draft.order), "bits": str(draft.bits), "nodes": []}
    witness["hints"] = hints | ({} if draft.boundary is None else {"boundary": draft.boundary})
    if problem.candidate:
        solution["values"] = dict(zip(problem.fields, map(node, problem.candidate)))
        solution["nodes"] = node.take()
    holder = witness if problem.candidate else solution
    holder["function"] = _encoded(draft.function, node)
    holder["nodes"] = node.take()
    _KINDS[draft.function["shape"]].complete(statement, solution, witness)
    return measure(statement, solution, witness, accuracy)


def _encoded(value: Any, node: Encoder) -> Any:
    if isinstance(value, dict):
        return {key: _encoded(part, node) for key, part in value.items()}
    if isinstance(value, Tree):
        return node(value)
    if isinstance(value, list | tuple):
        return [_encoded(part, node) for part in value]
    return str(value) if isinstance(value, fmpq) else value
