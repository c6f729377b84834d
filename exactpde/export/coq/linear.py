"""The theorem of a certificate without nodes, which is made of polynomials in generators."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from exactpde.export.coq.complexes import UNIT, Complex, I, equalities, exp, total
from exactpde.export.coq.names import Names
from exactpde.export.coq.reading import Reader, exact, rational, smoothness
from exactpde.export.coq.terms import PI, ZERO, NotCoveredError, named, number, raw, variable
from exactpde.export.coq.theorem import Clause, Part, Relation, Theorem, nonzero, positive

Polynomial = Mapping[str, str]
Monomial = frozenset[tuple[str, int]]
_LONGEST_UNNAMED = 40  # the size above which a constant gets a name


def _monomial(text: str) -> Monomial:
    factors = (factor.partition("^") for factor in text.split("*") if factor != "1")
    return frozenset((name, int(power or 1)) for name, _, power in factors)


class LinearReader(Reader):
    def __init__(self, document: Mapping[str, Any], names: Names) -> None:
        self._document, self._statement = document, document["statement"]
        super().__init__(self._statement["variables"], names)
        constants, functions = self._statement["constants"], self._statement["functions"]
        self._definitions = {each["name"]: each for each in (*constants, *functions)}
        self._constants = [each["name"] for each in constants]
        self._order = [*self._constants, *self.axes, *(each["name"] for each in functions)]

    def read(self) -> Theorem:
        claimed, witness = self._document, self._document["witness"]
        if claimed["claim"] == "enclosure":
            if witness["kind"] != "formula":
                raise NotCoveredError("enclosures by elimination")
            claimed = witness
        if claimed["claim"] not in ("solution", "basis", "residual"):
            raise NotCoveredError(f"the claim {claimed['claim']}")
        self._read_assumptions()
        answer = claimed["solution"]
        if "values" in answer:
            self._add_solution(answer)
            self._add_enclosure(answer["values"], "")
        for k, (vector, exponent) in enumerate(self._homogeneous_solutions(answer)):
            values = {u: self._polynomial(p) * exp(exponent) for u, p in vector.items()}
            self._add_part(f"Solution {k + 1} of the homogeneous problem", values, None)
            self._add_enclosure(vector, f"basis[{k}].")
        if not self.theorem.parts:
            raise NotCoveredError("an empty basis, whose whole claim is that nothing is missing")
        self._note_omissions(answer)
        return self.theorem

    def _read_assumptions(self) -> None:
        symbolic: set[str] = set()
        for name in self._constants:
            definition = self._definitions[name]
            if definition["kind"] == "symbol":
                self.add_symbol(name, exact(definition["sample"]))
                self.note("The symbols are real here. The certificate allows complex values too.")
                symbolic.add(name)
            elif definition["kind"] == "interval":
                self.add_interval(name, definition["ends"])
        for name in self._constants:
            definition = self._definitions[name]
            polynomials = [definition.get("argument", {}), *definition.get("coefficients", ())]
            if any(g in symbolic for p in polynomials for text in p for g, _ in _monomial(text)):
                symbolic.add(name)
                if definition["kind"] == "reciprocal":
                    self.theorem.hypotheses.append(nonzero(self._argument(name).gauge))
        for constant in self._statement.get("positive", ()):
            self.theorem.hypotheses.append(positive(self._polynomial(constant).real("a sign")))

    def _homogeneous_solutions(self, answer: Any) -> Iterator[tuple[Any, Complex]]:
        for vector in answer.get("directions", ()):
            yield vector, Complex(ZERO)
        if "basis" in answer:
            for exponent, vectors in zip(self._statement["space"]["exponents"], answer["basis"]):
                for vector in vectors:
                    yield vector, self._polynomial(exponent)

    def _add_solution(self, answer: Any) -> None:
        statement = self._statement
        rights = [
            self._polynomial(row["value" if "value" in row else "source"])
            for key in ("equations", "surfaces", "conditions")
            for row in statement.get(key, ())
        ]
        for weight, function in zip(answer.get("projection", ()), statement.get("exceptional", ())):
            rights[0] -= self._polynomial(weight) * self._polynomial(function)
            self.note("The right side is the source less its projection on the exceptional space.")
        if self._document["claim"] == "residual":
            self.note("The solution is not exact: each right side has the residual added to it.")
            residuals = self._document["residual"]
            rights = [right + self._polynomial(p) for right, p in zip(rights, residuals)]
            for residual in residuals:
                self._add_tolerance(residual, exact(statement["tolerance"]))
        values = {name: self._polynomial(p) for name, p in answer["values"].items()}
        self._add_part("The solution", values, rights)

    def _add_part(
        self, title: str, values: Mapping[str, Complex], rights: list[Complex] | None
    ) -> None:
        statement, sources = self._statement, iter(rights or ())
        unknowns, functions = self.unknowns({u: values[u] for u in statement["unknowns"]})

        def holds(left: Complex) -> list[Relation]:
            return equalities(left, next(sources, Complex(ZERO)))

        main = Clause("The equations", [], smoothness(functions))
        for row in statement["equations"]:
            main.conclusions += holds(self._applied(row["operator"], unknowns))
        if "interval" in statement:
            start, end = (self._polynomial(p).real("the interval") for p in statement["interval"])
            main.hypotheses, main.guesses = [Relation("<=", (start, variable(0), end))], [[start]]
            if statement["interval"][0] == statement["interval"][1]:
                main.hypotheses = self._neighbourhood()
        clauses = [main]
        for k, row in enumerate(statement.get("surfaces", ()), 1):
            surface = Relation("=", (self._polynomial(row["surface"]).real("a surface"), ZERO))
            left = self._applied(row["operator"], unknowns)
            clauses.append(Clause(f"Condition {k}", [surface], holds(left)))
        for k, row in enumerate(statement.get("conditions", ()), 1):
            if any("end" in reading for reading in row["readings"]):
                raise NotCoveredError("conditions with integrals")
            (unknown,) = unknowns.values()
            left = total(self._reading(each, unknown) for each in row["readings"])
            clauses.append(Clause(f"Condition {k}", [], holds(left)))
        self.theorem.parts.append(Part(title, functions, [c for c in clauses if c.conclusions]))

    def _neighbourhood(self) -> list[Relation]:
        """For an initial value problem, an open set that holds its point."""
        self.note("The interval is one point. The equation is stated wherever it is regular.")
        found = []
        for function in self._statement["functions"]:
            z = self._argument(function["name"])
            if function["kind"] in ("log", "radical"):
                found.append(positive(z.re))
            elif function["kind"] == "reciprocal":
                found.append(nonzero(z.gauge))
        return list(dict.fromkeys(found))

    def _applied(self, operator: Any, unknowns: Mapping[str, Complex]) -> Complex:
        found = []
        for name in self._statement["unknowns"]:
            for text, coefficient in operator.get(name, {}).items():
                value, orders = unknowns[name], dict(_monomial(text))
                for x, axis in self.axes.items():
                    for _ in range(orders.get(x, 0)):
                        value = value.each(partial(raw, "Diff", label=axis))
                found.append(self._polynomial(coefficient) * value)
        return total(found)

    def _reading(self, reading: Any, value: Complex) -> Complex:
        for _ in range(int(reading["order"])):
            value = value.each(partial(raw, "Diff", label=0))
        point = self._polynomial(reading["start"]).real("a point")
        at_point = value.each(lambda part: raw("At", part, point, label=0))
        return self._polynomial(reading["weight"]) * at_point

    def _add_enclosure(self, vector: Any, prefix: str) -> None:
        if self._document["claim"] != "enclosure":
            return
        for name, polynomial in vector.items():
            stored = self._document["solution"]["intervals"].get(prefix + name, {})
            intervals = {_monomial(text): ends for text, ends in stored.items()}
            for monomial, z in self._coefficients(polynomial).items():
                ends = [*intervals.get(monomial, ()), *"0000"][:4]  # what is not stored is zero
                low, high, below, above = map(rational, ends)
                chains = ((low, z.re, high), (below, z.im, above))
                self.theorem.bounds += [Relation("<=", c) for c in chains if c[1] is not ZERO]

    def _add_tolerance(self, residual: Polynomial, tolerance: Fraction) -> None:
        for z in self._coefficients(residual).values():
            chain = (number(-tolerance), z.re, number(tolerance))
            sides = chain if z.is_real else (z.square_modulus, number(tolerance) ** 2)
            self.theorem.bounds.append(Relation("<=", sides))

    def _note_omissions(self, answer: Any) -> None:
        if "basis" in answer:
            self.note("That the homogeneous solutions are independent and complete is left out.")
        elif answer.get("directions"):
            is_complete = "interval" in self._statement
            also = ", and that there are no others," * is_complete
            self.note(f"That the homogeneous solutions are independent{also} is left out.")
        elif "directions" in answer and "interval" in self._statement:
            self.note("That the solution is unique is left out.")
        if "norms" in answer:
            self.note("Their orthogonality and their norms are left out.")
        if answer.get("compatibility"):
            self.note("The compatibility conditions on the source are left out.")
        if "surfaces" in self._statement:
            self.note("A condition is stated at the real points of its surface.")
        if answer.get("projection") and self._document["claim"] == "enclosure":
            self.note("The bounds on the projection are left out.")

    def _polynomial(self, polynomial: Polynomial) -> Complex:
        grouped = self._coefficients(polynomial).items()
        return total(self._term(z, monomial) for monomial, z in grouped)

    def _coefficients(self, polynomial: Polynomial) -> dict[Monomial, Complex]:
        """For each monomial in the variables and functions."""
        found: dict[Monomial, dict[Monomial, list[Complex]]] = {}
        for text, value in polynomial.items():
            monomial = _monomial(text)
            constant = frozenset(factor for factor in monomial if factor[0] in self._constants)
            divisor = frozenset(
                f for f in constant if self._definitions[f[0]]["kind"] == "reciprocal"
            )
            term = self._term(Complex(rational(value)), constant - divisor)
            found.setdefault(monomial - constant, {}).setdefault(divisor, []).append(term)
        return {
            monomial: total(self._term(total(terms), divisor) for divisor, terms in groups.items())
            for monomial, groups in found.items()
        }

    def _term(self, value: Complex, monomial: Monomial) -> Complex:
        exponents, divisors = [], []
        for name, power in sorted(monomial, key=lambda factor: self._order.index(factor[0])):
            kind = self._definitions[name]["kind"] if name in self._definitions else "variable"
            if kind == "exp":
                exponent = Complex(number(power)) * self._argument(name)
                if name in self._constants and exponent.is_real:
                    value *= exp(exponent)  # a sum of decimals would hide how they are related
                else:
                    exponents.append(exponent)
            elif kind == "reciprocal" and self._argument(name).is_real:
                divisors.append(self._argument(name) ** power)
            else:
                value *= self._generator(name) ** power
        value *= exp(total(exponents))
        for divisor in divisors:
            value /= divisor
        return value

    def _argument(self, name: str) -> Complex:
        key = f"argument of {name}"
        if key not in self.values:
            value = self._polynomial(self._definitions[name]["argument"])
            self.values[key] = self._abbreviated(name, value)
        return self.values[key]

    def _generator(self, name: str) -> Complex:
        if name not in self.values:
            self.values[name] = self._abbreviated(name, self._value(name))
        return self.values[name]

    def _value(self, name: str) -> Complex:
        definition = self._definitions.get(name)
        if definition is None:
            raise NotCoveredError("the variable xi")
        match definition["kind"]:
            case "i":
                return I
            case "pi":
                return Complex(PI)
            case "root":
                raise NotCoveredError("roots of polynomials that have no formula in radicals")
            case "reciprocal":
                return UNIT / self._argument(name)
            case "radical":
                exponent = Fraction(1, int(definition["degree"]))
                return self.functions.power(self._argument(name), exponent)
        return self.functions.call(definition["kind"], self._argument(name))

    def _abbreviated(self, name: str, z: Complex) -> Complex:
        if name not in self._constants or z.re.size + z.im.size <= _LONGEST_UNNAMED:
            return z
        constants = self.theorem.constants

        def abbreviate(part: Any) -> Any:
            constants.append(named(self.names.fresh(f"C{len(constants) + 1}"), part))
            return constants[-1]

        return z.each(abbreviate)
