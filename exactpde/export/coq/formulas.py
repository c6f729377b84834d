"""The theorem of a certificate with nodes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any

from exactpde.export.coq import complexes
from exactpde.export.coq.complexes import Complex, I, equalities
from exactpde.export.coq.expansion import expand
from exactpde.export.coq.names import Names
from exactpde.export.coq.reading import Reader, exact, rational, smoothness
from exactpde.export.coq.terms import (
    ONE,
    PI,
    TWO,
    ZERO,
    NotCoveredError,
    Term,
    number,
    raw,
    replaced,
    subterms,
    variable,
)
from exactpde.export.coq.theorem import Clause, Part, Relation, Theorem, nonzero, positive

_UNCOVERED = {
    "piecewise": "formulas in pieces",
    "integral": "integrals",
    "root": "roots of polynomials that have no formula in radicals",
}
_LARGEST_FOLDED_POWER = 64


class FormulaReader(Reader):
    def __init__(self, document: Mapping[str, Any], names: Names) -> None:
        if document["claim"] != "solution":
            raise NotCoveredError(f"the claim {document['claim']}")
        parts = [document[key] for key in ("statement", "solution", "witness")]
        self._statement, self._answer, self._witness = parts
        super().__init__(self._statement["variables"], names)
        self.values |= {"i": I, "pi": Complex(PI)}
        self._nodes = [node for part in parts for node in part["nodes"]]
        self._read: dict[int, Complex] = {}
        self._numbers: dict[int, Fraction | None] = {}
        self._unknowns: dict[str, Complex] = {}
        self._functions: list[Term] = []

    def read(self) -> Theorem:
        statement = self._statement
        if self._witness.get("breaks") or self._witness.get("interfaces"):
            raise NotCoveredError("problems in pieces")
        for name in statement.get("symbols", ()):
            self.add_symbol(name, exact(self._witness["point"][name]))
        for name, ends in statement.get("intervals", {}).items():
            self.add_interval(name, ends)
        values = {name: self._node(self._answer["values"][name]) for name in statement["unknowns"]}
        self._unknowns, self._functions = self.unknowns(values)
        assumptions = [self._assumption(*each) for each in statement.get("assumptions", ())]
        self.theorem.hypotheses += [each for each in assumptions if not each.has_variable]
        local = [each for each in assumptions if each.has_variable]

        main = self._interval() if "interval" in statement else self._domain()
        main.hypotheses = list(dict.fromkeys([*main.hypotheses, *local]))
        main.conclusions = smoothness(self._functions)
        for row in statement["equations"]:
            main.conclusions += self._holds(row)
        clauses, points = [main], list[Clause]()
        for k, row in enumerate(statement.get("conditions", ())):
            if "far" in row or "towards" in row:
                self.note("The conditions at infinity are left out.")
            elif (clause := self._condition(k, row, local)).conclusions:
                clauses.append(clause)
                points += self._smoothness_at_points(clause)
        clauses += {repr((c.hypotheses, c.conclusions)): c for c in points}.values()
        self.theorem.parts = [Part("The solution", self._functions, clauses)]
        if self._answer.get("basis"):
            self.note("The other solutions, and that there are no more, are left out.")
        elif "basis" in self._answer:
            self.note("That the solution is unique is left out.")
        if statement.get("smooth_at"):
            self.note("That the solution extends smoothly to an end is left out.")
        return self.theorem

    def _holds(self, row: Any) -> list[Relation]:
        return equalities(self._node(row["left"]), self._node(row["right"]))

    def _assumption(self, kind: str, index: int) -> Relation:
        z = self._node(index)
        return nonzero(z.gauge) if kind == "nonzero" else positive(z.real("an assumption"))

    def _inequalities(self, indices: Sequence[int]) -> list[Relation]:
        return [positive(self._node(index).real("an inequality")) for index in indices]

    def _point(self, given: Mapping[str, str]) -> list[Term]:
        return [rational(given.get(name, "0")) for name in self.axes]

    def _domain(self) -> Clause:
        inside = self._inequalities(self._statement.get("domain", {}).get("positive", ()))
        guess = self._point(self._witness["point"])
        return Clause("The equations", [*self._polygon(), *inside], [], [guess])

    def _polygon(self) -> list[Relation]:
        given = self._statement.get("domain", {}).get("polygon", ())
        corners = [(exact(x), exact(y)) for x, y in given]
        ends = zip(corners, corners[1:] + corners[:1])
        lines = [(b - d, c - a, a * d - b * c) for (a, b), (c, d) in ends if (a, b) != (c, d)]
        for turn in (1, -1):
            if all(turn * (p * x + q * y + r) >= 0 for p, q, r in lines for x, y in corners):
                sides = ([number(turn * c) for c in line] for line in lines)
                return [positive(p * variable(0) + q * variable(1) + r) for p, q, r in sides]
        self.note("The polygon is not convex, so the statement is made for the whole plane.")
        return []

    def _interval(self) -> Clause:
        start, end = (
            None if isinstance(index, str) else self._node(index).real("the interval")
            for index in self._statement["interval"]
        )
        chain = tuple(side for side in (start, variable(0), end) if side)
        if start and end:
            inside = (start + end) / TWO
        else:
            inside = start + ONE if start else end - ONE if end else ZERO
        return Clause("The equations", [Relation("<", chain)] * (len(chain) > 1), [], [[inside]])

    def _condition(self, k: int, row: Any, assumptions: list[Relation]) -> Clause:
        clause = Clause(f"Condition {k + 1}", [], self._holds(row))
        if "interval" in self._statement:
            return clause
        witness = self._witness["conditions"][k]
        point, solved, held = self._point(witness["point"]), set(), set[Term]()
        clause.guesses = [point]
        if "on" in row:
            sides = tuple(self._node(index).real("a surface") for index in row["on"])
            clause.hypotheses.append(Relation("=", sides))
            axis = self.axes[witness["variable"]]
            solved, held = {variable(axis)}, {leaf for side in sides for leaf in side.leaves}
            values = {variable(j): value for j, value in enumerate(point)}
            for root in witness["roots"]:
                value = replaced(expand(self._node(root).re), values)
                clause.guesses.append([*point[:axis], value, *point[axis + 1 :]])
        if not held & {variable(0), variable(1)}:
            clause.hypotheses += self._polygon()
        clause.hypotheses += self._inequalities(row.get("within", ()))
        if "domain" not in self._statement:
            clause.hypotheses += [
                each
                for each in assumptions
                if any(x.has_variable for side in each.sides for x in side.leaves - solved)
            ]
        sides = tuple(side for relation in clause.conclusions for side in relation.sides)
        used = {function for side in sides for function, moves in self._uses(side, ()) if not moves}
        clause.conclusions[:0] = smoothness([f for f in self._functions if f in used])
        return clause

    def _uses(self, term: Term, moves: tuple[Relation, ...]) -> Iterator[tuple[Term, Any]]:
        """Each unknown in a term, with the equations of the `at` nodes around it."""
        if term in self._functions:
            yield term, moves
        elif term.kind == "At":
            move = Relation("=", (variable(term.label), term.parts[1]))
            yield from self._uses(term.parts[0], (*moves, move))
        elif any(each in self._functions for each in subterms(term)):
            for part in term.parts:
                yield from self._uses(part, moves)

    def _smoothness_at_points(self, clause: Clause) -> Iterator[Clause]:
        """A value such as u 0 y may lie outside the domain."""
        sides = [side for relation in clause.conclusions for side in relation.sides]
        uses = (use for side in sides for use in self._uses(side, ()))
        for (function, moves), guess in product(uses, clause.guesses[-1:] or [[ZERO]]):
            if moves:
                values = {move.sides[0]: expand(move.sides[1]) for move in moves}
                kept = [
                    h for h in clause.hypotheses if not any(s.leaves & {*values} for s in h.sides)
                ]
                point = [values.get(variable(j), x) for j, x in enumerate(guess)]
                title = "Smoothness where a condition takes a value"
                yield Clause(title, [*moves, *kept], smoothness([function]), [point])

    def _node(self, index: int) -> Complex:
        if index not in self._read:
            self._read[index] = self._value(*self._nodes[index])
        return self._read[index]

    def _value(self, kind: str, *rest: Any) -> Complex:
        match kind:
            case "number":
                return Complex(rational(rest[0]))
            case "name":
                return self.values[rest[0]]
            case "unknown":
                return self._unknowns[rest[0]]
            case "sum":
                return complexes.total(map(self._node, rest))
            case "product":
                return complexes.product(map(self._node, rest))
            case "power":
                return self._power(*rest)
            case "call":
                return self.functions.call(rest[0], *map(self._node, rest[1:]))
            case "diff":
                return self._node(rest[1]).each(partial(raw, "Diff", label=self.axes[rest[0]]))
            case "at":
                axis, point = self.axes[rest[0]], self._node(rest[2]).real("a point")
                return self._node(rest[1]).each(lambda part: raw("At", part, point, label=axis))
        raise NotCoveredError(_UNCOVERED.get(kind, f"nodes of the kind {kind}"))

    def _power(self, base: int, exponent: int) -> Complex:
        n, (kind, *inner) = self._number(exponent), self._nodes[base]
        if n is not None and n > 0 and n % 2 == 0:  # these two need nothing of their argument
            if kind == "call" and inner[0] == "abs":
                return Complex(self._node(inner[1]).square_modulus ** int(n / 2))
            if kind == "power" and self._number(inner[1]) == Fraction(1, 2):
                return self._node(inner[0]) ** int(n / 2)
        return self.functions.power(self._node(base), self._node(exponent) if n is None else n)

    def _number(self, index: int) -> Fraction | None:
        """The value of a node that is made of rational numbers."""
        if index not in self._numbers:
            kind, *rest = self._nodes[index]
            value = exact(rest[0]) if kind == "number" else None
            if kind in ("sum", "product", "power"):
                parts = [part for part in map(self._number, rest) if part is not None]
                if len(parts) < len(rest):
                    pass
                elif kind != "power":
                    value = sum(parts, Fraction()) if kind == "sum" else Fraction(prod(parts))
                elif (
                    parts[0]
                    and parts[1].denominator == 1
                    and abs(parts[1]) <= _LARGEST_FOLDED_POWER
                ):
                    value = parts[0] ** int(parts[1])
            self._numbers[index] = value
        return self._numbers[index]
