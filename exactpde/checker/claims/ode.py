"""The claims about an ODE's boundary problem: T u = f on [a, b], and conditions B u = g.

With exceptional functions e the equation is T u = f - p.e, for constants p that are part of the
answer. Every function that a certificate can name is smooth on [a, b]; `statement.py` shows that.
"""

from __future__ import annotations

from typing import Any

from exactpde.checker.claims.basis import named_parts
from exactpde.checker.claims.ode_operators import IDENTITY, INTEGRAL, Algebra, Operator, X, combine
from exactpde.checker.claims.residual import bound_residual
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, total
from exactpde.checker.core.reading import array, record, table
from exactpde.checker.core.refusals import expect
from exactpde.checker.statement import Condition, Equation, Finding, Reading, Statement

Matrix = list[list[Poly]]


def prove(
    statement: Statement, claim: str, answer: Any, witness: Any, stored: list[Poly]
) -> Finding:
    hints = table(witness, "the witness")
    claims = Claims(statement, hints.pop("primitives", []), hints.pop("antiderivatives", []))
    if claim == "residual":
        return claims.residual(answer, hints, stored)
    others = {
        "solution": claims.solution,
        "no-solution": claims.no_solution,
        "green": claims.green,
        "factors": claims.factors,
    }
    expect(claim in others, f"the claim {claim} cannot have an interval")
    statement.allow("interval", "conditions", *["exceptional"] * (claim != "factors"))
    is_operator = claim in ("green", "factors")
    expect(not (is_operator and claims.equation.source), f"the claim {claim} takes no source")
    return others[claim](answer, hints)


def _dot(row: list[Poly], column: list[Poly]) -> Poly:
    return total(a * b for a, b in zip(row, column, strict=True))


def _order(equation: Equation) -> int:
    return max((order for _, (order,), _ in equation.terms), default=0)


class Claims(Algebra):
    def __init__(self, statement: Statement, primitives: Any, antiderivatives: Any) -> None:
        super().__init__(statement, primitives, antiderivatives)
        (self.equation,) = statement.equations
        self.conditions, self.exceptional = statement.conditions, statement.exceptional

    def constants(self, data: Any, what: str, count: int) -> list[Poly]:
        return [self.ring.read_constant(entry) for entry in array(data, what, count)]

    def matrix(self, data: Any, what: str, height: int, width: int) -> Matrix:
        return [self.constants(row, f"a row of {what}", width) for row in array(data, what, height)]

    def compatibility(self, data: Any, weights: Any) -> list[Condition]:
        """Read conditions k f = y.g, and show k T = y.B, so that T u = f and B u = g imply them."""
        entries, identity, found = array(data, "compatibility"), [IDENTITY], []
        rows = self.matrix(weights, "weights", len(entries), len(self.conditions))
        for number, (entry, row) in enumerate(zip(entries, rows), 1):
            what = f"compatibility condition {number}"
            given = record(entry, what, ("readings", "value"))
            if given["readings"] == []:  # conditions that contradict each other ask 0 = y.g
                condition = Condition([], self.ring.read_constant(given["value"]))
            else:
                condition = self.statement.condition(given)
            functionals = (self.compose(readings, identity) for readings, _ in self.conditions)
            product = self.compose(condition.readings, [self.apply(self.equation, identity)])
            self.require_equal(product, combine(zip(row, functionals)), f"{what} times T")
            value = _dot(row, [g for _, g in self.conditions])
            self.ring.require_equal(value, condition.value, f"the value of {what}")
            found.append(condition)
        return found

    def require_independent(self, columns: Matrix, height: int, data: Any, what: str) -> None:
        """Columns with a left inverse are linearly independent."""
        for j, row in enumerate(self.matrix(data, what, len(columns), height)):
            for k, column in enumerate(columns):
                self.ring.require_equal(_dot(row, column), ONE if j == k else ZERO, what)

    def require_unique(
        self, equation: Equation, conditions: list[Condition], free: list[Poly], data: Any
    ) -> None:
        """T w = p.e and B w = 0 hold exactly when p = 0 and w is in the span of `free`.

        The leading coefficient has no zero, so T has a kernel of dimension n. B kills the free
        directions, which are independent, and no combination of the other functions. So the n
        solutions given are a basis, w is a combination of them plus p.preimages, and B w = 0
        leaves only the free directions.
        """
        ring, order = self.ring, _order(equation)
        keys = ("reciprocal", "kernel", "preimages", "inverse", "independence")
        given = record(data, "the witness of uniqueness", keys)
        lead = total(c for _, orders, c in equation.terms if orders == (order,))
        reciprocal = self.statement.function(given["reciprocal"])
        ring.require_equal(lead * reciprocal, ONE, "the reciprocal of the leading coefficient")
        kernel = self.functions(given["kernel"], "kernel", order - len(free))
        preimages = self.functions(given["preimages"], "preimages", len(self.exceptional))
        images = [ZERO] * order + self.exceptional
        for function, image in zip(free + kernel + preimages, images, strict=True):
            found = self.statement.apply(equation, [function])
            ring.require_equal(found, image, "the equation for a direction, kernel or preimage")
        for direction in free:
            for k, (readings, _) in enumerate(conditions, 1):
                ring.require_equal(
                    self.value(readings, direction), ZERO, f"direction, condition {k}"
                )
        columns = [[self.value(c.readings, u) for c in conditions] for u in kernel + preimages]
        self.require_independent(columns, len(conditions), given["inverse"], "the inverse")
        start = ring.domain[0]
        columns = [
            [self.value([Reading(k, ONE, start, None)], u) for k in range(order)] for u in free
        ]
        self.require_independent(columns, order, given["independence"], "the independence")

    def sides(self, u: Poly, projection: list[Poly]) -> list[tuple[str, Poly, Poly]]:
        source = self.equation.source - _dot(projection, self.exceptional)
        return [("equation 1", self.statement.apply(self.equation, [u]), source)] + [
            (f"condition {k}", self.value(readings, u), value)
            for k, (readings, value) in enumerate(self.conditions, 1)
        ]

    def require_solution(self, u: Poly, data: Any) -> dict[str, Poly]:
        """Show that u and the projection p solve the problem, and give p as named parts."""
        projection = self.constants(data, "projection", len(self.exceptional))
        for what, left, right in self.sides(u, projection):
            self.ring.require_equal(left, right, what)
        return {f"projection {k}": p for k, p in enumerate(projection, 1)}

    def solution(self, answer: Any, witness: Any) -> Finding:
        """Show that u is a solution and, if `directions` are given, that they reach all others."""
        stated = table(answer, "the solution")
        is_complete = bool(self.exceptional) or "directions" in stated
        is_singular = "compatibility" in stated
        keys = ["directions"] * is_complete + ["compatibility"] * is_singular
        keys += ["projection"] * bool(self.exceptional)
        given = record(answer, "the solution", ["values", *keys])
        hints = record(
            witness, "the witness", ["uniqueness"] * is_complete + ["weights"] * is_singular
        )
        self.compatibility(given.get("compatibility", []), hints.get("weights", []))
        (u,) = self.statement.vector(given["values"], "values")
        parts = {self.statement.unknowns[0]: u}
        parts |= self.require_solution(u, given.get("projection", []))
        meaning = "the stored solution satisfies these exactly"
        if self.exceptional:
            meaning += (
                ", once the stored projection, the only one possible, is taken off the source"
            )
        if is_complete:
            entries = array(given["directions"], "directions")
            free = [self.statement.vector(entry, "a direction") for entry in entries]
            self.require_unique(
                self.equation, self.conditions, [w for (w,) in free], hints["uniqueness"]
            )
            parts |= named_parts(self.statement, free)
            span = f" but for the span of {len(free)} independent directions"
            meaning += "; it is the only solution" + span * bool(free)
        return Finding(meaning, parts, [ZERO] * (1 + len(self.conditions)))

    def residual(self, answer: Any, witness: Any, stored: list[Poly]) -> Finding:
        self.statement.allow("interval", "conditions", "tolerance")
        record(witness, "the witness", ())
        values = self.statement.vector(
            record(answer, "the solution", ["values"])["values"], "values"
        )
        residual = [left - right for _, left, right in self.sides(values[0], [])]
        return bound_residual(self.statement, values, residual, stored)

    def no_solution(self, answer: Any, witness: Any) -> Finding:
        """Show that the source violates the first compatibility condition, for any projection."""
        ring, given = self.ring, record(answer, "the solution", ("compatibility", "found"))
        hints = record(witness, "the witness", ("weights", "reciprocal"))
        conditions = self.compatibility(given["compatibility"], hints["weights"])
        expect(conditions, "there is no compatibility condition to violate")
        (functional, required), found = conditions[0], ring.read_constant(given["found"])
        for function in self.exceptional:
            ring.require_equal(self.value(functional, function), ZERO, "an exceptional function")
        ring.require_equal(self.value(functional, self.equation.source), found, "the value found")
        reciprocal = ring.read_constant(hints["reciprocal"])
        ring.require_equal((found - required) * reciprocal, ONE, "the violation")
        return Finding("no smooth solution exists: the source violates a compatibility condition")

    def green(self, answer: Any, witness: Any) -> Finding:
        """T G = Q = 1 - e.C k and B G = 0, where k lists the compatibility functionals.

        So u = G f and p = C k f solve the problem for f, and by uniqueness nothing else does. For
        f in the span of e that pair is u = 0 and p the coordinates of f, which makes the square C
        invertible. Hence f is admissible exactly if k f = 0, and Q projects on those f along e.
        """
        count = len(self.exceptional)
        keys = ["compatibility", "projection"] * bool(count)
        given = record(answer, "the solution", ["green", "boundary", *keys])
        hints = record(
            witness, "the witness", ["uniqueness"] + ["weights", "projector"] * bool(count)
        )
        green, parts = self._read_green(given["green"])
        entries = array(given.get("compatibility", []), "compatibility", count)
        conditions = self.compatibility(entries, hints.get("weights", []))
        functionals = [self.compose(readings, [IDENTITY]) for readings, _ in conditions]
        rows = zip(
            self.exceptional, self.matrix(hints.get("projector", []), "projector", count, count)
        )
        removed = [(-e * c, k) for e, row in rows for c, k in zip(row, functionals)]
        chain = [green]
        projector = combine([(ONE, IDENTITY), *removed])
        self.require_equal(self.apply(self.equation, chain), projector, "T G = Q")
        for k, (readings, _) in enumerate(self.conditions, 1):
            self.require_equal(self.compose(readings, chain), {}, f"condition {k} times G")
        self.require_unique(self.equation, self.conditions, [], hints["uniqueness"])
        parts["boundary part"] = boundary = self.statement.function(given["boundary"])
        parts |= self.require_solution(boundary, given.get("projection", []))
        meaning = "for every smooth f, G f plus the stored boundary part is the only solution"
        if count:
            meaning += "; f needs no projection exactly if it meets the compatibility conditions"
        return Finding(meaning, parts)

    def _read_green(self, data: Any) -> tuple[Operator, dict[str, Poly]]:
        """Read a Green's operator and its named parts.

        Its kernel is "x<=xi" everywhere, plus `jump` where xi <= x. Each piece states that sum too.
        """
        ring, given = self.ring, record(data, "green", ("jump", "pieces", "terms"))
        jump, start = ring.read(given["jump"]), ring.domain[0]
        parts: dict[str, Poly] = {}
        summands = [(jump, {(X, INTEGRAL): ONE})]
        for k, entry in enumerate(array(given["pieces"], "pieces"), 1):
            piece = record(entry, "a piece", ("end", "xi<=x", "x<=xi"))
            end = self.statement.point(piece["end"])
            below, above = ring.read(piece["xi<=x"]), ring.read(piece["x<=xi"])
            ring.require_equal(below - above, jump, f"the jump in piece {k}")
            self.statement.require_ordered(start, end)
            if ring.is_zero(end - start):  # nothing is integrated, so nothing else would test it
                ring.require_equal(above, ZERO, f"the kernel for x <= xi in the empty piece {k}")
            summands += [(above, {(self.place(end), INTEGRAL): ONE})]
            summands += [(-above, {(self.place(start), INTEGRAL): ONE})]
            parts |= {f"piece {k}, xi<=x": below, f"piece {k}, x<=xi": above}
            start = end
        ring.require_equal(start, ring.domain[1], "the end of the last piece")
        for k, entry in enumerate(array(given["terms"], "terms"), 1):
            record(entry, "a point term", ("point", "order", "coefficient"))
            summands.append((ONE, self.read([entry])))
            parts[f"term {k}"] = ring.read(entry["coefficient"])
        return combine(summands), parts

    def factors(self, answer: Any, witness: Any) -> Finding:
        """T = T1 T2, and B u = g says the same as B1 T2 u = g1 together with B2 u = g2.

        Each factor has as many conditions as its order, so uniqueness makes a problem regular. It
        is shown for the whole and for the right factor. The left one follows: the right factor
        takes some u to any homogeneous solution of the left one, and that u is zero.
        """
        entries = array(record(answer, "the solution", ["factors"])["factors"], "factors", 2)
        hints = record(witness, "the witness", ("uniqueness", "right", "composed", "given"))
        (left, outer), (right, inner) = map(self._read_factor, entries)
        orders = _order(left), _order(right)
        expect(min(orders) > 0 and sum(orders) == _order(self.equation), "the orders do not add up")
        identity = [IDENTITY]
        chain = [self.apply(right, identity)]
        self.require_equal(
            self.apply(left, chain), self.apply(self.equation, identity), "T1 T2 = T"
        )
        composed = [(self.compose(r, chain), g) for r, g in outer]
        composed += [(self.compose(r, identity), g) for r, g in inner]
        given = [(self.compose(r, identity), g) for r, g in self.conditions]
        for name, targets, basis in (("composed", composed, given), ("given", given, composed)):
            rows = self.matrix(hints[name], name, len(targets), len(basis))
            for k, (row, (functional, value)) in enumerate(zip(rows, targets), 1):
                what = f"{name} condition {k}"
                self.require_equal(combine(zip(row, (b for b, _ in basis))), functional, what)
                self.ring.require_equal(
                    _dot(row, [g for _, g in basis]), value, f"the value of {what}"
                )
        self.require_unique(self.equation, self.conditions, [], hints["uniqueness"])
        self.require_unique(right, inner, [], hints["right"])
        sides = (("left", left), ("right", right))
        parts = {f"{side} factor, D^{k}": c for side, e in sides for _, (k,), c in e.terms}
        return Finding("this problem is the composition of the two stored; all are regular", parts)

    def _read_factor(self, data: Any) -> tuple[Equation, list[Condition]]:
        given = record(data, "a factor", ("operator", "conditions"))
        equation = self.statement.equation({"operator": given["operator"], "source": {}})
        entries = array(given["conditions"], "the conditions of a factor", _order(equation))
        return equation, [self.statement.condition(entry) for entry in entries]
