"""The claim `approximation`: what all its problems share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.core.reading import array, rationals, record, whole
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas.completeness import require_linear
from exactpde.checker.formulas.statement import Statement
from exactpde.checker.numbers.intervals import Box, Interval


class Given:
    """A certificate's solution and witness, with their nodes read.

    The stored function is the solution, unless that is a candidate's formula in `values`. Then the
    function is in the witness, and stands between the candidate and the true solution.
    """

    def __init__(self, statement: Statement, solution: Any, witness: Any) -> None:
        has_candidate = isinstance(solution, dict) and "values" in solution
        self.statement, nodes = statement, statement.nodes
        keys = ("nodes", "bounds", "values" if has_candidate else "function")
        solution = record(solution, "the solution", keys)
        keys_of_witness = ("nodes", "order", "bits", *["function"] * has_candidate)
        witness = record(witness, "the witness", keys_of_witness, ("hints",))
        is_plain = not (statement.symbols or statement.extent.assumptions or statement.sources)
        expect(is_plain, "an approximation has no symbols, assumptions or sources")
        nodes.read(solution["nodes"])
        self.values = nodes.values(solution["values"], statement.unknowns) if has_candidate else {}
        # The solution's function can refer to no node of the witness, as the witness's may.
        nodes.read(witness["nodes"] if has_candidate else array(witness["nodes"], "nodes", 0))
        require_linear(nodes)
        self.function = (witness if has_candidate else solution)["function"]
        self.hints = witness.get("hints")
        self.order = whole(witness["order"], "the order", least=1)
        self.bits = whole(witness["bits"], "the precision", "bits", least=32)

    def parameters(self, space: Space) -> dict[str, Model]:
        """The model of each interval parameter."""
        r, intervals = space.rounding, self.statement.extent.intervals
        return {n: space.constant(Box(r.between(*ends), r.zero)) for n, ends in intervals.items()}


class Estimate(NamedTuple):
    """What was proved: there is exactly one solution, and these upper ends are bounds."""

    errors: Mapping[str, Sequence[Interval]]  # for each unknown, by the order of the derivative
    residuals: Sequence[Interval]  # of the stored function, in each equation and each condition
    function: str  # in words, for people
    among: str  # the functions among which the solution is unique, in words
    breaks: Sequence[int] = ()  # the nodes of the points that cut an ODE's interval


def require_bounds(estimate: Estimate, bounds: Any, residual: Any) -> dict[str, list[mpq]]:
    """Each stored bound must be at least the one that was proved."""
    stored = record(bounds, "the bounds", list(estimate.errors))
    claimed = {name: rationals(array(stored[name], "bounds")) for name in estimate.errors}
    for name, errors in estimate.errors.items():
        expect(0 < len(claimed[name]) <= len(errors), f"{name} has a wrong number of bounds")
        for order, (error, bound) in enumerate(zip(errors, claimed[name])):
            _require_below(error, bound, "the error of " + name + "'" * order)
    kept = rationals(array(residual, "the residual", len(estimate.residuals)))
    for k, (size, bound) in enumerate(zip(estimate.residuals, kept), 1):
        _require_below(size, bound, f"residual {k}")
    return claimed


def _require_below(size: Interval, bound: mpq, what: str) -> None:
    if not size.high <= bound:
        raise InconclusiveError(
            f"it cannot be shown that {what} is within its bound, but only within {size.high:.2Ue}"
        )
