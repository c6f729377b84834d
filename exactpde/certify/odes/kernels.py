"""A candidate for a Green's matrix takes the place of the solver's, unless the two differ."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactpde.certify.formulas import refuting, sampling
from exactpde.errors import InputError, RefutedError
from exactpde.problems.formulas import GivenPiece, Kernel
from exactpde.problems.pieces import GreenMatrix
from exactpde.solvers.ode.pieces.line import Line, direction_of, is_between
from exactpde.solvers.ode.pieces.zeros import approximately
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import Name, Number, Piecewise, Tree

_XI = Name("xi")


def with_given_kernels(found: GreenMatrix, line: Line) -> GreenMatrix:
    """The problem has only one Green's matrix, so a point where they differ refutes the given."""
    kernels = [
        [_given(found, line, k, kernel) for kernel in own] for k, own in enumerate(found.kernels)
    ]
    return replace(found, kernels=kernels)


def _inside(line: Line, k: int) -> fmpq:
    line.enter(k)
    return line.algebra.x.sample


def _given(found: GreenMatrix, line: Line, k: int, kernel: Kernel) -> Kernel:
    problem, xi, x = found.problem, _inside(line, k), Name(found.problem.variables[0])

    def covers(piece: GivenPiece) -> bool:
        ends = [None if direction_of(end) else line.algebra.exact(end) for end in piece.ends]
        return not ends or is_between(ends[0], line.algebra.zero + xi, ends[1])

    def value(field: str, side: str) -> Tree:
        own = (
            p for p in problem.green_candidate if (p[:2], p.side) == ((field, kernel.source), side)
        )
        if len(pieces := list(filter(covers, own))) != 1:
            raise InputError(
                f"the candidate needs one piece for {field} and {kernel.source} with {side} and "
                f"{text(kernel.start)} < xi < {text(kernel.end)}, and has {len(pieces)}"
            )
        return pieces[0].value

    values: list[Tree] = [
        Piecewise(x, _XI, value(field, "x<=xi"), value(field, "xi<=x")) for field in problem.fields
    ]
    start = line.points[k]
    before = xi - 1 if start is None else (xi + approximately(start)) / 2
    end = line.points[k + 1]
    after = xi + 1 if end is None else (xi + approximately(end)) / 2
    fixed = {**problem.setting.symbols, **sampling.middles(problem.setting), "xi": xi}
    for point in (before, after, *(_inside(line, j) for j in range(line.count) if j != k)):
        place = {name: Number(value) for name, value in (fixed | {x.name: point}).items()}
        gaps = {
            f"{field} for {kernel.source}": tidy(given - true, place)
            for field, given, true in zip(problem.fields, values, kernel.values)
        }
        if wrong := refuting.counterexamples(gaps, [({}, {})], [], refuting.QUICK):
            where = refuting.place_text(fixed | {x.name: point}, [x.name, *fixed])
            lines = [f"  {each.label}: at {where} {each.sentence()}" for each in wrong]
            head = "the candidate is wrong: it minus the Green's function is not zero"
            raise RefutedError("\n".join([head, *lines]))
    return kernel._replace(values=values)
