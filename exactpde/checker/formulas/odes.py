"""The claims about an ODE or a system on an interval: solution, no-solution and green."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from exactpde.checker.core.reading import array, record
from exactpde.checker.core.refusals import expect
from exactpde.checker.formulas import completeness, forms
from exactpde.checker.formulas.completeness import Consequences, Probes, require_independent
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import ZERO, Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.line import Line
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.showing import read_point, require_premises, require_shown
from exactpde.checker.formulas.statement import Finding, Statement
from exactpde.checker.formulas.trials import Trial

_COMMON = ("nodes", "point", "breaks", "primitives")
_SPANNING = ("pieces", "probes", "weights")
_KEYS = {  # of the solution and of the witness, for each way in which a claim is made
    "candidate": (("values",), ()),
    "solution": (("values", "basis"), (*_SPANNING, "basis_weights")),
    "green": (("values", "kernels"), (*_SPANNING, "kernel_primitives")),
    "no-solution": ((), (*_SPANNING, "particular")),
    "contradiction": ((), ("contradiction",)),
}


class Prover:
    """Reads a certificate, and then meets the obligations of its claim."""

    line_type = Line

    def __init__(self, statement: Statement, claim: str, solution: Any, witness: Any) -> None:
        self.statement, self.nodes, self.way = statement, statement.nodes, claim
        if claim == "solution" and isinstance(solution, dict) and "basis" not in solution:
            self.way = "candidate"
        if claim == "no-solution" and isinstance(witness, dict) and "contradiction" in witness:
            self.way = "contradiction"
        expect(bool(statement.sources) == (claim == "green"), "only the claim green has sources")
        self.given = record(solution, "the solution", ("nodes", *_KEYS[self.way][0]))
        self.hints = record(witness, "the witness", _COMMON + _KEYS[self.way][1])
        if statement.sources:
            self.nodes.labels["name"] = {*self.nodes.labels["name"], "xi"}
        self.nodes.read(self.given["nodes"])
        self.nodes.read(self.hints["nodes"])
        self.breaks = list(map(self.nodes.place, array(self.hints["breaks"], "the breaks")))
        self.nothing = dict.fromkeys(statement.unknowns + statement.sources, self.nodes.add(ZERO))

    def prove(self) -> Finding:
        line = self._line()
        zero = self._trial(line, {}, self.hints["primitives"])
        if self.way != "candidate":
            completeness.require_linear(self.nodes)
        found = self._none(zero) if "values" not in self.given else self._some(zero)
        line.require_smooth()
        return found._replace(breaks=self.breaks)

    def _line(self) -> Line:
        """The points are in order, and the assumptions can be met on the whole interval."""
        statement, plain = self.statement, Reading(self.nodes, {})
        region = Region(statement.extent, plain)
        require_premises(region, plain, statement.extent.assumptions, [])
        indices = [statement.ends[0], *self.breaks, statement.ends[1]]
        points = [None if k is None else plain(k) for k in indices]
        moving = {*statement.variables, *["xi"] * bool(statement.sources)}
        expect(not any(p.names() & moving for p in points if p), "a point is not a constant")
        line = self.line_type(statement, region, points)
        line.require([*plain.needs, *(Need("real", p) for p in points if p)], line.facts, "there")
        samples = region.cell | read_point(self.hints["point"], statement.symbols)
        inside = [] if points[0] is None else [Need("positive", line.x - points[0])]
        inside += [] if points[-1] is None else [Need("positive", points[-1] - line.x)]
        for need in (*region.assuming.needs, *region.assumed):
            facts = Facts(statement.variables, samples, inside if region.varies(need) else [])
            require_shown(facts.show(need), need, "for the samples")
        line.generic += [Facts(statement.variables, samples)] * (self.way != "candidate")
        return line

    def _trial(
        self, line: Line, values: Mapping[str, int], primitives: Any, origin: Trial | None = None
    ) -> Trial:
        lists = (array(own, "antiderivatives") for own in array(primitives, "lists", line.count))
        known = [list(map(self.nodes.place, own)) for own in lists]
        trial = Trial(line, [{**self.nothing, **values}] * line.count, known, origin)
        for crossing in trial.crossings.values():
            crossing.forbid(*(values[name] for name in self.statement.unknowns if values))
        return trial

    def _function(self, zero: Trial, data: Any, is_homogeneous: bool = False) -> Trial:
        values = self.nodes.values(data, self.statement.unknowns)
        origin = zero if is_homogeneous else None
        return self._trial(zero.line, values, self.hints["primitives"], origin)

    def _columns(self, zero: Trial, probes: Probes) -> list[dict[str, Form]]:
        return [t.rows | probes(t) for t in completeness.columns(zero, self.hints["pieces"])]

    def _some(self, zero: Trial) -> Finding:
        line, unknowns = zero.line, self.statement.unknowns
        self._function(zero, self.given["values"]).require_solution()
        values = self.nodes.values(self.given["values"], unknowns)
        if self.way == "candidate":
            return Finding(values)
        # With d probes the columns are independent, so at most d directions are free.
        probes = Probes(line, self.hints["probes"])
        require_independent(line, self._columns(zero, probes), self.hints["weights"])
        entries = array(self.given.get("basis", []), "the basis", len(probes.probes))
        directions = [self._function(zero, entry, is_homogeneous=True) for entry in entries]
        for direction in directions:
            direction.require_solution()
        require_independent(
            line, list(map(probes, directions)), self.hints.get("basis_weights", [])
        )
        basis = [self.nodes.values(entry, unknowns) for entry in entries]
        kernels = self._kernels(line) if self.way == "green" else []
        return Finding(values, basis=basis, kernels=kernels)

    def _kernels(self, whole: Line) -> list[list[dict[str, int]]]:
        """For xi in each piece, the response to a delta at xi in each source."""
        statement, xi, found = self.statement, forms.name("xi"), []
        delta = self.nodes.add(whole.x - xi, "delta")
        entries = array(self.given["kernels"], "the kernels", whole.count)
        primitives = array(self.hints["kernel_primitives"], "lists", whole.count)
        for piece, (entry, own) in enumerate(zip(entries, primitives)):
            points = [*whole.points[: piece + 1], xi, *whole.points[piece + 1 :]]
            order = [n._replace(form=whole.at(n.form, xi)) for n in whole.bounds(piece)]
            line = self.line_type(statement, whole.region, points, order)
            tables = array(entry, "a piece's kernels", len(statement.sources))
            found.append([self.nodes.values(table, statement.unknowns) for table in tables])
            zero = self._trial(line, {}, own)
            for source, values in zip(statement.sources, found[-1]):
                self._trial(line, {**values, source: delta}, own, zero).require_solution()
            line.require_smooth()
        return found

    def _none(self, zero: Trial) -> Finding:
        line = zero.line
        if self.way == "contradiction":
            given = record(self.hints["contradiction"], "a contradiction", ("probe", "multipliers"))
            ((piece, point, *_),) = Probes(line, [given["probe"]]).probes
            consequences = Consequences(zero, piece)
            is_free = not consequences.coefficients(given["multipliers"])
            require_shown(is_free, "the unknowns cancel in a combination of the equations")
            rest = consequences.combined(given["multipliers"], zero.readings[piece])
            line.require([Need("nonzero", line.at(rest, point))], line.facts, "for a contradiction")
            return Finding({})
        particular = self._function(zero, self.hints["particular"])
        for piece in range(line.count):
            particular.require_equations(piece)
        particular.require_decay()
        # The last sum is 1 on the particular solution and 0 on every column, and uses no probe.
        columns = self._columns(zero, Probes(line, self.hints["probes"]))
        require_independent(line, [*columns, particular.rows], self.hints["weights"])
        uses_probe = any(name.startswith("probe") for name in self.hints["weights"][-1])
        expect(not uses_probe, "a proof that there is no solution cannot use a probe")
        return Finding({})
