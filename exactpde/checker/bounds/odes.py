"""A bound on the error of polynomials on cells, for a linear ODE problem on a finite interval.

On each cell every solution is one that stays near the polynomials, plus a combination of columns.
The conditions, the deltas at the breaks and continuity between the cells are a square linear system
for those combinations. If it has one solution so has the problem, and a bound on the one gives a
bound on the error.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from gmpy2 import mpq

from exactpde.checker.bounds.cells import Cell, Jets, Polynomial, largest
from exactpde.checker.bounds.claim import Estimate, Given
from exactpde.checker.bounds.functions import Models
from exactpde.checker.bounds.inverse import Equation, solution_bound
from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.bounds.rows import Area, General, GeneralLine, Operator, Value
from exactpde.checker.core.budget import earn
from exactpde.checker.core.reading import array, number, rationals, record
from exactpde.checker.core.refusals import InconclusiveError, expect
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import ONE, ZERO, Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.formulas.trials import Trial
from exactpde.checker.numbers.intervals import Interval


def estimate(given: Given) -> Estimate:
    statement, space = given.statement, Space(given.order, given.bits)
    function = record(given.function, "the function", ("breaks", "pieces"))
    breaks = list(map(statement.nodes.place, array(function["breaks"], "the breaks")))
    expect(given.hints is None, "an ODE's witness has no hints")
    general = General(line := _line(given, breaks))
    rows, candidates = general.needed_rows(), _candidate(given, line)
    entries = array(function["pieces"], "the pieces", line.count)
    read = partial(_cells, given, general, space)
    system = _System(line, [list(read(*pair)) for pair in enumerate(entries)], given)
    system.require_values()
    equations = [*system.joints(), *map(system.equation, rows)]
    if extra := len(equations) - system.count:
        raise InconclusiveError(
            f"there are {'more' if extra > 0 else 'fewer'} independent conditions than the order "
            "of the equations asks for"
        )
    length = solution_bound(equations, space)
    errors = {}
    for name in statement.unknowns:
        orders = range(1 if candidates else max(min(c.orders[name] for c in system.cells), 1))
        errors[name] = [
            largest(
                _error(cell, (name, m), length, candidates[k][name] if candidates else None)
                for k, piece in enumerate(system.pieces)
                for cell in piece
            )
            for m in orders
        ]
    residuals = [
        largest(cell.apply(cell.equations[k], cell.stored).size() for cell in system.cells)
        for k in range(len(statement.equations))
    ]
    conditions = (general.rows.get(f"condition {k + 1}") for k in range(len(statement.conditions)))
    residuals += [system.of_stored(line.linear(row or ZERO)).size() for row in conditions]
    text = f"a polynomial of degree at most {given.order}"
    text += f" on each of {len(system.cells)} cells" * (len(system.cells) > 1)
    among = "is smooth between the cuts, with no delta that meets a jump and no jump at the point"
    among = f"{among} of a condition" if breaks else "is smooth"
    return Estimate(errors, residuals, text, among, breaks)


def _line(given: Given, breaks: list[int]) -> GeneralLine:
    statement, plain = given.statement, Reading(given.statement.nodes, {})
    ends = [end for end in statement.ends if end is not None]
    is_plain = not (statement.smooth_at or any(row.towards for row in statement.conditions))
    expect(is_plain and len(ends) == 2, "an approximation needs two finite, regular ends")
    is_square = len(statement.equations) == len(statement.unknowns)
    require_shown(is_square, "there are as many equations as unknowns")
    points = list(map(plain, [ends[0], *breaks, ends[1]]))
    expect(not any(point.names() for point in points), "a point is not a constant")
    line = GeneralLine(statement, Region(statement.extent, plain), [*points])
    line.require([*plain.needs, *(Need("real", point) for point in points)], line.facts, "there")
    line.generic.append(line.facts)  # a jump that is only suspected would exclude solutions
    return line


def _candidate(given: Given, line: GeneralLine) -> list[dict[str, Form]]:
    """Its formulas in each piece, if there is one."""
    if not given.values:
        return []
    trial = Trial(line, [given.values] * line.count, [])
    for crossing in trial.crossings.values():
        crossing.forbid(*given.values.values())
    return [{name: read(k) for name, k in given.values.items()} for read in trial.readings]


def _cells(
    given: Given, general: General, space: Space, piece: int, entries: Any
) -> Iterator[Cell]:
    """Each entry gives the share of the piece at which its cell ends, so there is no gap."""
    line, unknowns = general.line, given.statement.unknowns
    equations = general.equations(piece)  # this also shows that all that was read is smooth
    jets = [jet for equation in equations for jet in equation if jet]
    orders = {name: max((m for own, m in jets if own == name), default=0) for name in unknowns}
    cells = [
        record(entry, "a cell", ("end", "unit", "values")) for entry in array(entries, "cells")
    ]
    shares = [mpq(0), *(number(cell["end"]) for cell in cells)]
    expect(shares[-1] == 1 and all(a < b for a, b in pairwise(shares)), "cells must fill a piece")
    start, end = (point or ZERO for point in line.points[piece : piece + 2])
    constants, t = Models(space, {}), space.polynomial([[mpq(0), mpq(1)]])
    for (a, b), cell in zip(pairwise(shares), cells):
        earn(20)  # a cell needs its columns, however short its polynomials are
        values, unit = record(cell["values"], "a cell's values", unknowns), number(cell["unit"])
        stored = {name: _polynomial(values[name], unit) for name in unknowns}
        middle = constants(start + (end - start) * forms.number((a + b) / 2))
        radius = constants((end - start) * forms.number((b - a) / 2))
        models = Models(space, {**given.parameters(space), line.variable: middle + radius * t})
        try:
            yield Cell(models, radius, equations, orders, stored)
        except ArithmeticError:
            place = f"{line.variable} = {round(float(middle.range().re.low), 9) + 0:.6g}"
            raise InconclusiveError(
                f"it cannot be shown that the equations are regular near {place}"
            ) from None


def _polynomial(data: Any, unit: mpq) -> Polynomial:
    parts = [array(part, "coefficients") for part in array(data, "a polynomial")]
    expect(len(parts) in (1, 2), "a polynomial has real parts, and perhaps imaginary ones")
    return [[c * unit for c in rationals(part)] for part in parts]


def _error(cell: Cell, jet: tuple[str, int], length: Interval, candidate: Form | None) -> Interval:
    near = cell.stored[jet] if candidate is None else cell.models(candidate)
    free = (column[jet].size() * length for column in cell.columns)
    return sum(free, (cell.particular[jet] - near).size()) * cell.scale(jet[1]).size()


class _System:
    """The columns of all cells are numbered from left to right."""

    def __init__(self, line: GeneralLine, pieces: Sequence[Sequence[Cell]], given: Given) -> None:
        self.line, self.pieces = line, pieces
        self.cells = [cell for piece in pieces for cell in piece]
        *starts, self.count = accumulate((len(cell.columns) for cell in self.cells), initial=0)
        self.starts, self.space = dict(zip(self.cells, starts)), self.cells[0].space
        self.constants = Models(self.space, given.parameters(self.space))

    def _terms(self, row: Mapping[str | None, Form]) -> Iterator[_Term]:
        for name, factor in row.items():
            match self.line.slots[name] if name else None:
                case Value(piece, point, jet):
                    side = 1 if point > piece else -1
                    cell = self.pieces[piece][-(side > 0)]
                    yield _Term(cell, {jet: factor}, side)
                case Area(piece, operator):
                    weighted = {jet: c * factor for jet, c in operator.items()}
                    yield from (_Term(cell, weighted, 0) for cell in self.pieces[piece])

    def require_values(self) -> None:
        """Every limit and integral that was taken must exist, even one that is left in no row.

        The limit of x times a derivative was taken to be 0 at x = 0, which needs that derivative to
        be bounded. Making a term shows that its derivatives and coefficients are, on its cell.
        """
        try:
            list(self._terms(dict.fromkeys(sorted(self.line.taken), ONE)))
        except ArithmeticError:
            raise InconclusiveError("it cannot be shown that each integrand is bounded") from None

    def _sum(self, terms: Iterable[_Term], free: Form) -> Equation:
        found: Equation = {None: self.constants(free)}
        for term in terms:
            cell = term.cell
            for k, jets in ((None, cell.particular), *enumerate(cell.columns, self.starts[cell])):
                found[k] = found[k] + term(jets) if k in found else term(jets)
        return found

    def equation(self, row: Mapping[str | None, Form]) -> Equation:
        return self._sum(self._terms(row), row[None])

    def of_stored(self, row: Mapping[str | None, Form]) -> Model:
        return sum((term(term.cell.stored) for term in self._terms(row)), self.constants(row[None]))

    def joints(self) -> Iterator[Equation]:
        """Within a piece, the state is continuous."""
        for before, after in (pair for piece in self.pieces for pair in pairwise(piece)):
            for jet in before.state:
                yield self._sum([_Term(before, {jet: ONE}, 1), _Term(after, {jet: -ONE}, -1)], ZERO)


class _Term:
    """An operator's value at the end 1 or -1 of a cell, or for the side 0 its integral there."""

    def __init__(self, cell: Cell, operator: Operator, side: int) -> None:
        self.cell, self.rule, self.side = cell, cell.in_t(operator), side

    def __call__(self, jets: Jets) -> Model:
        if self.side:
            ends = {jet: jets[jet].at_end(self.side) for jet in self.rule}
            return self.cell.apply(self.rule, ends)
        return self.cell.apply(self.rule, jets).mean() * self.cell.radius.doubled(1)
