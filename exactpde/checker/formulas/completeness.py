"""That a linear ODE problem has no solutions besides those that are listed.

On each piece, a normal form bounds the dimension of the homogeneous solutions, and the witness
gives as many. So every solution is a particular one plus a combination of these columns, and the
rows of `Trial` make that a finite linear system.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, count
from typing import Any

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.reading import array, record, table, whole
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import ZERO, Form, total
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.growth import difference
from exactpde.checker.formulas.line import Line
from exactpde.checker.formulas.nodes import Nodes, Reading
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.formulas.trials import Trial

_LINEAR_IN = {"diff": {0}, "at": {0}, "integral": {0}, "piecewise": {2, 3}}
Jet = tuple[str, int]  # an unknown, and the order of a derivative of it


def require_linear(nodes: Nodes) -> None:
    for node in nodes:
        carriers = {k for k, part in enumerate(node.parts) if nodes[part].has_unknown}
        is_linear = node.kind == "sum" or (node.kind == "product" and len(carriers) < 2)
        expect(is_linear or carriers <= _LINEAR_IN.get(node.kind, set()), "a formula is not linear")


def position(value: Any, length: int, what: str) -> int:
    expect(type(value) is int and 0 <= value < length, f"{what} is out of range")
    return int(value)


class Consequences:
    """Combinations of the derivatives of the equations on one piece."""

    def __init__(self, zero: Trial, piece: int) -> None:
        self.line, self.piece, self.zero = zero.line, piece, zero.readings[piece]
        line, unknowns = zero.line, zero.line.statement.unknowns
        jets = {name: line.nodes.add(forms.jet(name, 0, line.x)) for name in unknowns}
        self.general = line.reading(piece, {**self.zero.candidate, **jets})

    def combined(self, multipliers: Any, reading: Reading) -> Form:
        line, parts = self.line, []
        for entry in array(multipliers, "multipliers"):
            k, order, factor = array(entry, "a multiplier", 3)
            equations = line.statement.equations
            row = equations[position(k, len(equations), "an equation")]
            form = reading(row.left) - reading(row.right)
            for _ in range(whole(order, "an order")):
                form = line.derivatives(form, line.variable)
            parts.append(form * reading(line.nodes.place(factor)))
        line.require_smooth()
        return total(parts)

    def coefficients(self, multipliers: Any) -> dict[Jet, Form]:
        """Of each derivative of an unknown, unless it is shown to be zero."""
        form, facts = self.combined(multipliers, self.general), self.line.pieces[self.piece]
        names = (name.partition("#") for name in sorted(form.names()))
        jets = [(unknown, int(order)) for unknown, _, order in names if order]
        found = {jet: self.line.derivatives(form, forms.jet_name(*jet)) for jet in jets}
        return {jet: c for jet, c in found.items() if c.rational() or not facts.show_zero(c)}

    def dimension(self, orders: Any, multipliers: Any) -> int:
        """A bound. Each unknown's highest derivative is a combination of lower ones."""
        line, unknowns = self.line, self.line.statement.unknowns
        tops = [whole(order, "an order") for order in array(orders, "the orders", len(unknowns))]
        state = [(name, m) for name, top in zip(unknowns, tops) for m in range(top)]
        rules: dict[Jet, dict[Jet, Form]] = {}
        for top, entry in zip(zip(unknowns, tops), array(multipliers, "the rules", len(unknowns))):
            rules[top] = rule = self.coefficients(entry)
            is_monic = line.pieces[self.piece].show_zero(rule.pop(top, ZERO) - 1)
            require_shown(
                is_monic and rule.keys() <= set(state), "the equations have a normal form"
            )
        ends = line.smooth_ends & {self.piece, self.piece + 1}
        return min([len(state), *(self._smooth_dimension(state, rules, end) for end in ends)])

    def _smooth_dimension(self, state: list[Jet], rules: dict[Jet, dict[Jet, Form]], k: int) -> int:
        """With h the distance from the end, y = (h^m*D^m u) solves h*y' = A*y for a smooth A.

        The first term of a smooth y, of degree n, is an eigenvector of A(0) for n.
        """
        spend(len(state) ** 2)
        line, matrix = self.line, []
        h = line.x - (line.points[k] or ZERO)
        for name, m in state:
            row = {(name, m): mpq(m), (name, m + 1): mpq(1)}
            for jet, coefficient in rules.get((name, m + 1), {}).items():
                limit = line.limit(coefficient * h ** (m + 1 - jet[1]), k)
                value = line.facts.expanded()[0](limit).rational()
                require_shown(value is not None, "the exponents at an end are known")
                row[jet] = row.get(jet, 0) - value
            matrix.append([row.get(jet, mpq(0)) for jet in state])
        largest = int(max((sum(map(abs, row)) for row in matrix), default=0))
        within("degree", largest, "a bound on the exponents at an end")
        return sum(_nullity(matrix, n) for n in range(largest + 1))


def _nullity(matrix: list[list[mpq]], shift: int) -> int:
    spend(len(matrix) ** 3)
    rows = [[a - shift * (i == j) for j, a in enumerate(row)] for i, row in enumerate(matrix)]
    for j in range(len(matrix)):
        if pivot := next((row for row in rows if row[j]), None):
            rows.remove(pivot)
            rows = [[a - b * row[j] / pivot[j] for a, b in zip(row, pivot)] for row in rows]
    return len(rows)


def columns(zero: Trial, entries: Any) -> Iterator[Trial]:
    """Functions that are each zero on all pieces but one. If independent, they span enough."""
    line, unknowns = zero.line, zero.line.statement.unknowns
    candidates = [reading.candidate for reading in zero.readings]
    for piece, entry in enumerate(array(entries, "the pieces", line.count)):
        given = record(entry, "a piece", ("orders", "multipliers", "solutions", "growing"))

        def solutions(key: str, k: int = piece, given: Any = given) -> Iterator[Trial]:
            for values in array(given[key], key):
                listed = line.nodes.values(values, unknowns).items()
                own = {**candidates[k], **{u: n for u, n in listed if not line.nodes.is_zero(n)}}
                mixed = [*candidates[:k], own, *candidates[k + 1 :]]
                (trial := Trial(line, mixed, zero.primitives, zero)).require_equations(k)
                yield trial

        bound = Consequences(zero, piece).dimension(given["orders"], given["multipliers"])
        listed = sum(len(array(given[key], key)) for key in ("solutions", "growing"))
        require_shown(listed == bound, "a fundamental system is complete")
        kept, growing = list(solutions("solutions")), list(solutions("growing"))
        _require_no_decay(line, growing)
        for trial in kept:
            trial.require_decay()
            yield trial


def _require_no_decay(line: Line, trials: list[Trial]) -> None:
    """No combination meets the conditions at infinity: each in turn has a term of its own."""
    terms = [{(k, m): e for k, own in trial.lasting() for m, e in own.items()} for trial in trials]
    sizes = {key: size for own in terms for key, (_, size) in own.items()}
    for first, second in combinations(sizes, 2):
        if first[0] == second[0]:
            gap = difference(sizes[first], sizes[second])
            line.require([Need("nonzero", gap)], line.facts, "for growth")
    for k, own in enumerate(terms):
        alone = [c for key, (c, _) in own.items() if not any(key in t for t in terms[k + 1 :])]
        line.require([Need("nonzero", alone[0] if alone else ZERO)], line.facts, "for growth")


class Probes:
    """Values of derivatives at points. They are further rows, which fix the free directions."""

    def __init__(self, line: Line, entries: Any) -> None:
        self.line, self.probes = line, list[tuple[int, Form, str, int]]()
        unknowns, plain = line.statement.unknowns, Reading(line.nodes, {})
        for entry in array(entries, "probes"):
            piece, node, field, order = array(entry, "a probe", 4)
            piece, point = position(piece, line.count, "a piece"), plain(line.nodes.place(node))
            is_end = line.number_of(point) in (piece, piece + 1)
            require_shown(is_end or line.piece_of(point) == piece, "a probe lies in its piece")
            name = unknowns[position(field, len(unknowns), "an unknown")]
            self.probes.append((piece, point, name, whole(order, "an order")))
        line.require(plain.needs, line.facts, "for a probe")

    def __call__(self, trial: Trial) -> dict[str, Form]:
        line, found = self.line, {}
        for number, (piece, point, name, order) in zip(count(1), self.probes):
            form = trial.readings[piece](trial.readings[piece].candidate[name])
            for _ in range(order):
                form = line.derivatives(form, line.variable)
            found[f"probe {number}"] = line.at(form, point)
        return found


def require_independent(line: Line, vectors: Sequence[Mapping[str, Form]], weights: Any) -> None:
    """For each vector, some sum of its rows is 1, and is 0 on all the earlier vectors."""
    plain = Reading(line.nodes, {})
    for k, entry in enumerate(array(weights, "the weights", len(vectors))):
        row = {name: plain(line.nodes.place(n)) for name, n in table(entry, "weights").items()}
        expect(not any(line.variable in w.names() for w in row.values()), "a weight varies")
        line.require(plain.needs, line.facts, "for the conditions to fix the solution")
        for j, vector in enumerate(vectors[: k + 1]):
            terms = [row[name] * form for name, form in vector.items() if name in row]
            if terms or j == k:
                value = total(terms) - int(j == k)
                require_shown(line.facts.show_zero(value), "the columns are independent")
