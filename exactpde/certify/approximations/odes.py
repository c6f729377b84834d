"""From an ODE problem with an accuracy to a checked approximation, and back to its formulas."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import ceil
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactpde.certify.approximations.measuring import Measured, measure
from exactpde.certify.formulas.encoding import decoded
from exactpde.certify.odes.writing import Writer
from exactpde.checker.verify import ApproximationProof
from exactpde.errors import InputError, RefutedError, UndecidedError
from exactpde.problems.formulas import IntervalProblem
from exactpde.solvers.approximations.odes.fitting import Fit, fit
from exactpde.solvers.approximations.odes.marching import size
from exactpde.solvers.approximations.odes.posing import Posed
from exactpde.symbolic import building
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import IMAGINARY_UNIT, ZERO, Name, Number, Piecewise, Tree

_ATTEMPTS = 4
_MODEST_BITS = 200  # these are tried for the message, if many more are out of reach
_REFERENCE_BITS = 20  # a candidate is compared with a function that is this much more accurate


def prove(problem: IntervalProblem) -> tuple[Measured, Sequence[str]]:
    """The certificate, and notes for the user. A candidate that is too far raises RefutedError."""
    try:
        posed = Posed(problem)
        return _search(posed, problem.accuracy or fmpq(1)), posed.notes
    except ZeroDivisionError:
        raise InputError("a formula has no value: it divides by zero") from None


def _search(posed: Posed, accuracy: fmpq) -> Measured:
    """The first attempt nearly always suffices. Each later one adds the bits that were missing."""
    digits = ceil(-size(acb(accuracy))) + _REFERENCE_BITS * bool(posed.problem.candidate)
    best: Measured | None = None
    for attempt in range(_ATTEMPTS):
        try:
            found = fit(posed, digits, accuracy * (1 - fmpq(2) ** (4 - _REFERENCE_BITS)))
        except UndecidedError as failure:
            if best is None and digits > 2 * _MODEST_BITS and not posed.problem.candidate:
                with suppress(UndecidedError):
                    best = _measured(posed, fit(posed, _MODEST_BITS, accuracy), fmpq(1, 10**60))
            raise UndecidedError(_out_of_reach(str(failure), best)) from None
        try:
            measured = _measured(posed, found, accuracy)
        except UndecidedError as failure:
            if attempt:
                raise UndecidedError(_out_of_reach(str(failure), best)) from None
            digits += 32
            continue
        if measured.bound <= accuracy:
            return measured
        is_stuck = best and 16 * measured.bound > best.bound
        best = min(filter(None, (best, measured)), key=lambda own: own.bound)
        if is_stuck:
            break
        digits += min(ceil(size(acb(measured.bound / accuracy))) + 8, digits + 64)
    reason = "more digits do not lower the bound"
    if posed.parameters:
        reason += f", which holds for all values of {', '.join(posed.parameters)}"
    raise UndecidedError(_out_of_reach(reason, best))


def _out_of_reach(reason: str, best: Measured | None) -> str:
    if best is None:
        return f"no error bound was proved: {reason}"
    bound = arb(best.bound * fmpq(11, 10)).str(2, radius=False)  # which rounds to nearest
    return f"the accuracy was not reached: {reason}. The best bound found is {bound}"


def _measured(posed: Posed, found: Fit, accuracy: fmpq) -> Measured:
    problem, writer = posed.problem, Writer(posed.problem)
    statement, nodes = writer.with_nodes(writer.statement()), {}
    if is_compared := problem.candidate and not found.farthest:
        nodes = writer.with_nodes({"values": writer.values(problem.candidate)})
    pieces = [
        [
            {
                "end": str(cell.end),
                "unit": str(cell.unit),
                "values": {
                    name: [list(map(str, part)) for part in parts]
                    for name, parts in zip(problem.fields, cell.polynomials)
                },
            }
            for cell in piece
        ]
        for piece in found.pieces
    ]
    breaks = list(map(writer.node, posed.points[1:-1]))
    function = writer.with_nodes({"function": {"breaks": breaks, "pieces": pieces}})
    sizes = {"order": str(found.order), "bits": str(found.bits), "nodes": []}
    if is_compared:
        return measure(statement, nodes, sizes | function, accuracy)
    measured = measure(statement, function, sizes, accuracy)
    if found.farthest:
        _refute(posed, found, measured, accuracy)
    return measured


def _refute(posed: Posed, found: Fit, reference: Measured, accuracy: fmpq) -> None:
    """The reference is proved, so this proves that the candidate is too far at one point."""
    piece, share, field = found.farthest or (0, fmpq(0), 0)
    start, end = posed.points[piece : piece + 2]
    point, x = tidy(start + (end - start) * Number(share)), posed.problem.variables[0]
    with ctx.workprec(found.bits):
        at = Balls({**posed.parameters, x: Balls({})(point)})
        value = acb(at(posed.candidates[piece][field]))
        solution = acb(at(trees(*reference)[field]))
        distance = abs(value - solution) + arb(0, reference.bound)
        if not distance > accuracy:
            raise UndecidedError("the candidate's error is too close to the accuracy to decide")
        given = "".join(f", {name} = {own}" for name, own in posed.parameters.items())
        raise RefutedError(
            f"the candidate is not within the accuracy: at {x} = {text(point)}{given}, its "
            f"{posed.problem.fields[field]} is {distance.str(5, radius=False)} from the solution"
        )


def trees(document: dict[str, Any], proof: ApproximationProof) -> list[Tree]:
    """The stored function of a certificate without a candidate, by field."""
    statement = proof.statement
    nodes = decoded(statement.nodes, statement.unknowns)
    start, end = (ZERO if k is None else nodes[k] for k in statement.ends)
    points = [start, *(nodes[k] for k in proof.estimate.breaks), end]
    x = Name(statement.variables[0])
    starts: list[Tree] = []
    values: list[list[Tree]] = []
    for (left, right), piece in zip(pairwise(points), document["solution"]["function"]["pieces"]):
        shares = pairwise([fmpq(0), *(fmpq(cell["end"]) for cell in piece)])
        for (a, b), cell in zip(shares, piece):
            starts.append(tidy(left + (right - left) * Number(a)))
            middle = tidy(left + (right - left) * Number((a + b) / 2))
            t = tidy((x - middle) / tidy((right - left) * Number((b - a) / 2)))
            own = (cell["values"][name] for name in statement.unknowns)
            values.append([_polynomial(parts, fmpq(cell["unit"]), t) for parts in own])
    return [_by_halves(x, starts, own) for own in zip(*values)]


def _polynomial(parts: list[list[str]], unit: fmpq, t: Tree) -> Tree:
    def real(part: list[str]) -> Tree:
        powers = ([] if k == 0 else [t if k == 1 else t**k] for k in range(len(part)))
        terms = [building.scaled(fmpq(c) * unit, p) for c, p in zip(part, powers) if c != "0"]
        return building.joined(terms)

    return real(parts[0]) + IMAGINARY_UNIT * real(parts[1]) if parts[1:] else real(parts[0])


def _by_halves(x: Tree, starts: Sequence[Tree], values: Sequence[Tree]) -> Tree:
    """A binary search for the cell, so that the formula stays shallow."""
    if not (half := len(values) // 2):
        return values[0]
    left, right = (_by_halves(x, starts[s], values[s]) for s in (slice(half), slice(half, None)))
    return Piecewise(x, starts[half], left, right)
