"""A second checker, for polynomial solutions with rational coefficients: second_checker.py CERT...

It follows docs/certificate-format.md, claim `solution` of version 1, and shares no code with the
main checker. It needs only Python's standard library, so this file can be copied anywhere.
Exit status: 0 proved, 1 rejected, 2 malformed, 4 not covered; for several files, the largest.
"""

import hashlib
import json
import math
import re
import signal
import sys
from fractions import Fraction
from typing import Any

Monomial = tuple[int, ...]  # The power of each variable, or the order of a derivative in it.
Polynomial = dict[Monomial, Fraction]  # No coefficient is zero, so zero is {}.
Vector = dict[str, Polynomial]  # A polynomial for each unknown.
Operator = list[tuple[Polynomial, str, Monomial]]  # Terms: coefficient, unknown, derivative.

PROVED, REJECTED, MALFORMED, NOT_COVERED = 0, 1, 2, 4
WORDS = {PROVED: "PROVED", REJECTED: "REJECTED", MALFORMED: "MALFORMED", NOT_COVERED: "NOT COVERED"}
OTHER_CLAIMS = ("residual", "basis", "no-solution", "enclosure", "green", "factors")
OTHER_KEYS = ("space", "positive", "interval", "conditions", "exceptional")

NAME = "[A-Za-z][A-Za-z0-9_]{0,59}"
UNKNOWN = NAME + r"(\[(0|[1-9][0-9]{0,3})\])?"
FACTOR = NAME + r"(\^[1-9][0-9]{0,2})?"
NUMBER = "(0|-?[1-9][0-9]{0,3999})(/[1-9][0-9]{0,3999})?"
MOST_BYTES, MOST_NAMES = 100_000_000, 100
STEPS, STEPS_PER_BYTE = 500_000, 20  # A step is about one product of small fractions.


class RefusalError(Exception):
    """Its arguments are the exit status and the reason."""


def require(condition: object, status: int, reason: str) -> None:
    if not condition:
        raise RefusalError(status, reason)


# The shapes of JSON.


def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), MALFORMED, "an object has a key twice")
    return dict(pairs)


def no_constant(word: str) -> None:
    raise RefusalError(MALFORMED, f"{word} is not JSON")


def read_json(data: bytes) -> Any:
    require(len(data) <= MOST_BYTES, MALFORMED, f"the file has more than {MOST_BYTES} bytes")
    try:
        return json.loads(data, object_pairs_hook=without_duplicates, parse_constant=no_constant)
    except (ValueError, RecursionError) as error:
        raise RefusalError(MALFORMED, f"the file cannot be read as JSON: {error}") from None


def mapping(value: Any, what: str) -> dict[str, Any]:
    require(isinstance(value, dict), MALFORMED, f"{what} must be an object")
    return dict(value)


def record(value: Any, what: str, keys: list[str], optional: str = "") -> dict[str, Any]:
    found = mapping(value, what)
    wrong = sorted((set(found) ^ set(keys)) - set(optional.split()))
    require(not wrong, MALFORMED, f"{what} lacks, or must not have, the keys {wrong!a:.80}")
    return found


def sequence(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(isinstance(value, list), MALFORMED, f"{what} must be a list")
    require(length in (None, len(value)), MALFORMED, f"{what} must have {length} entries")
    return list(value)


def text(value: Any, what: str, pattern: str) -> str:
    require(isinstance(value, str), MALFORMED, f"a {what} must be a string")
    require(re.fullmatch(pattern, value), MALFORMED, f"{value!a:.80} is no {what}, or is too large")
    return str(value)


class Ring:
    """Reads, multiplies, differentiates and prints polynomials, within a number of steps."""

    def __init__(self, variables: list[str], unknowns: list[str], steps: int) -> None:
        self.variables, self.unknowns, self.steps = variables, unknowns, steps
        self.one = self.polynomial({"1": "1"})
        self.minus_one = self.polynomial({"1": "-1"})

    def monomial(self, value: str) -> Monomial:
        powers = dict.fromkeys(self.variables, 0)
        for factor in [] if value == "1" else value.split("*"):
            name, _, power = text(factor, "power of a variable", FACTOR).partition("^")
            require(powers.get(name) == 0, MALFORMED, f"{name} is no variable, or occurs twice")
            powers[name] = int(power or "1")
        return tuple(powers.values())

    def by_monomial(self, value: Any, what: str) -> dict[Monomial, Any]:
        self.spend(len(mapping(value, what)))
        found = {self.monomial(key): entry for key, entry in value.items()}
        require(len(found) == len(value), MALFORMED, f"{what} has one monomial in two spellings")
        return found

    def polynomial(self, value: Any) -> Polynomial:
        terms = self.by_monomial(value, "a polynomial").items()
        numbers = {monomial: Fraction(text(entry, "number", NUMBER)) for monomial, entry in terms}
        return {monomial: number for monomial, number in numbers.items() if number != 0}

    def vector(self, value: Any) -> Vector:
        found = record(value, "a vector", self.unknowns)
        return {unknown: self.polynomial(found[unknown]) for unknown in self.unknowns}

    def operator(self, value: Any) -> Operator:
        found = record(value, "an operator", [], " ".join(self.unknowns))
        return [
            (self.polynomial(coefficient), unknown, derivative)
            for unknown in found
            for derivative, coefficient in self.by_monomial(found[unknown], "an operator").items()
        ]

    def spend(self, steps: int, *numbers: Fraction) -> None:
        """Pay before working. Arithmetic on long numbers costs the square of their length."""
        bits = sum(n.numerator.bit_length() + n.denominator.bit_length() for n in numbers)
        self.steps -= steps * (1 + len(self.variables) // 10) + (bits // 1000) ** 2
        require(self.steps >= 0, MALFORMED, "the check is past its limit of work")

    def add_product(self, total: Polynomial, p: Polynomial, q: Polynomial) -> None:
        """Add p*q to total, in place."""
        self.spend(1 + len(p))
        for left, a in p.items():
            for right, b in q.items():
                monomial = tuple(m + n for m, n in zip(left, right, strict=True))
                before = total.pop(monomial, Fraction(0))
                self.spend(1, before, a, b)
                if after := before + a * b:
                    total[monomial] = after

    def derivative(self, p: Polynomial, orders: Monomial) -> Polynomial:
        self.spend(len(p))
        result: Polynomial = {}
        for powers, number in p.items():
            lowered = tuple(power - order for power, order in zip(powers, orders, strict=True))
            if min(lowered) >= 0:
                # The k-th derivative of x^n is n*(n - 1)*...*(n - k + 1) * x^(n - k).
                factor = Fraction(math.prod(map(math.perm, powers, orders)))
                self.spend(1, number, factor)
                result[lowered] = number * factor
        return result

    def substitute(self, p: Polynomial, place: int, image: Polynomial) -> Polynomial:
        """Replace the variable at this place by the image, with Horner's rule."""
        slices: dict[int, Polynomial] = {}
        for powers, number in p.items():
            slices.setdefault(powers[place], {})[*powers[:place], 0, *powers[place + 1 :]] = number
        result: Polynomial = {}
        for power in range(max(slices, default=0), -1, -1):
            higher, result = result, slices.get(power, {})
            self.add_product(result, higher, image)
        return result

    def show(self, p: Polynomial) -> str:
        terms = []
        for powers in sorted(p, reverse=True):
            pairs = zip(self.variables, powers, strict=True)
            factors = [name if n == 1 else f"{name}^{n}" for name, n in pairs if n]
            term = "*".join([str(abs(p[powers])), *factors]).removeprefix("1*")
            terms.append(term if p[powers] > 0 else f"-{term}")
        return " + ".join(terms).replace("+ -", "- ") or "0"


class Equation:
    """B u = f where q = 0. An equation of the PDE has q = {}, so it holds everywhere."""

    def __init__(self, ring: Ring, value: Any, on_surface: bool) -> None:
        keys = ["operator", "source", "surface"] if on_surface else ["operator", "source"]
        found = record(value, "an equation or a condition", keys)
        self.ring = ring
        self.operator = ring.operator(found["operator"])
        self.source = ring.polynomial(found["source"])
        self.surface = ring.polynomial(found.get("surface", {}))

    def residual(self, u: Vector, homogeneous: bool) -> Polynomial:
        """B u - f, or B u alone."""
        total: Polynomial = {}
        for coefficient, unknown, orders in self.operator:
            self.ring.add_product(total, coefficient, self.ring.derivative(u[unknown], orders))
        self.ring.add_product(total, self.ring.minus_one, {} if homogeneous else self.source)
        return total

    def vanishes_on_surface(self, p: Polynomial, witness: Any) -> bool:
        ring = self.ring
        if "quotient" in mapping(witness, "a witness"):
            # If p = q*w, then p is zero where q is.
            product: Polynomial = {}
            quotient = record(witness, "a witness", ["quotient"])["quotient"]
            ring.add_product(product, self.surface, ring.polynomial(quotient))
            return p == product
        # If v = r + h*q, then v = r where q is zero, and there p equals p with r in place of v.
        record(witness, "a witness", ["variable", "image", "factor"])
        variable, image = witness["variable"], ring.polynomial(witness["image"])
        require(variable in ring.variables, MALFORMED, "a witness must replace a variable")
        total = dict(image)
        ring.add_product(total, ring.polynomial(witness["factor"]), self.surface)
        require(total == ring.polynomial({variable: "1"}), REJECTED, "v - r is not h*q")
        return ring.substitute(p, ring.variables.index(variable), image) == {}

    def show(self) -> str:
        ring, terms = self.ring, []
        for coefficient, unknown, orders in self.operator:
            pairs = zip(ring.variables, orders, strict=True)
            by = "".join(f", {name}, {order}" for name, order in pairs if order)
            factor = "" if coefficient == ring.one else f"({ring.show(coefficient)})*"
            terms.append(factor + (f"diff({unknown}{by})" if by else unknown))
        where = f"where {ring.show(self.surface)} = 0" if self.surface else "everywhere"
        return f"{' + '.join(terms) or '0'} = {ring.show(self.source)}  {where}"


class Problem:
    """The statement of a certificate."""

    def __init__(self, value: Any, steps: int) -> None:
        keys = ["variables", "unknowns", "constants", "functions", "equations"]
        found = record(value, "statement", keys, "surfaces")
        variables = [text(v, "name", NAME) for v in sequence(found["variables"], "variables")]
        unknowns = [text(u, "unknown", UNKNOWN) for u in sequence(found["unknowns"], "unknowns")]
        names = variables + unknowns
        require(variables and unknowns, MALFORMED, "there must be variables and unknowns")
        require(len(names) <= MOST_NAMES, MALFORMED, f"there are more than {MOST_NAMES} names")
        require(len(set(names)) == len(names), MALFORMED, "a name is listed twice")
        require(not {"i", "pi"} & set(names), MALFORMED, "the names i and pi are reserved")
        self.ring = ring = Ring(variables, unknowns, steps)
        equations, surfaces = found["equations"], found.get("surfaces", [])
        self.equations = [Equation(ring, e, False) for e in sequence(equations, "equations")]
        self.conditions = [Equation(ring, c, True) for c in sequence(surfaces, "surfaces")]
        # The monomials of the equations' coefficients. Only a constant has the degree sum(m) = 0.
        used = [m for e in self.equations for coefficient, _, _ in e.operator for m in coefficient]
        require(used, MALFORMED, "every coefficient of the equations is zero")
        require(not any(map(sum, used)), MALFORMED, "an equation's coefficient is not constant")
        for condition in self.conditions:
            require(any(map(sum, condition.surface)), MALFORMED, "a surface is a constant")

    def require_solution(self, u: Vector, witnesses: Any, homogeneous: bool) -> None:
        what = "a direction" if homogeneous else "the solution"
        sequence(witnesses, f"the witnesses of {what}", len(self.conditions))
        for number, equation in enumerate(self.equations, 1):
            holds = equation.residual(u, homogeneous) == {}
            require(holds, REJECTED, f"{what} does not solve equation {number}")
        for number, (condition, witness) in enumerate(zip(self.conditions, witnesses), 1):
            holds = condition.vanishes_on_surface(condition.residual(u, homogeneous), witness)
            require(holds, REJECTED, f"{what} is not shown to meet condition {number}")


def require_echelon_form(directions: list[Vector]) -> None:
    """Vectors whose last cells differ are linearly independent."""
    last_cells = set()
    for direction in directions:
        cells = {  # ordered by degree, then by unknown, then by falling powers
            (sum(powers), place, tuple(-power for power in powers)): number
            for place, part in enumerate(direction.values())
            for powers, number in part.items()
        }
        require(cells and cells[max(cells)] == 1, REJECTED, "a direction does not end with 1")
        last_cells.add(max(cells))
    require(len(last_cells) == len(directions), REJECTED, "two directions end in the same cell")


def require_scope(document: dict[str, Any]) -> None:
    """Refuse by name what the format allows and this checker does not check."""
    version, claim = document.get("version"), document.get("claim")
    require(document.get("format") == "exactpde-certificate", MALFORMED, "this is no certificate")
    require(type(version) is int and version in (1, 2), MALFORMED, "the version must be 1 or 2")
    require(version == 1, NOT_COVERED, "version 2")
    for other in OTHER_CLAIMS:
        require(claim != other, NOT_COVERED, f"the claim {other}")
    require(claim == "solution", MALFORMED, "the claim is unknown")
    statement = mapping(document.get("statement"), "statement")
    for key in OTHER_KEYS:
        require(key not in statement, NOT_COVERED, f"statement.{key}")
    for key in ("constants", "functions"):
        require(sequence(statement.get(key), key) == [], NOT_COVERED, f"statement.{key}")
    witness = mapping(document.get("witness"), "witness")
    require("identities" not in witness, NOT_COVERED, "witness.identities")


def check(data: bytes) -> list[str]:
    """Return the lines of the statement that the file proves, or raise RefusalError."""
    document = mapping(read_json(data), "the file")
    require_scope(document)
    keys = ["format", "version", "claim", "statement", "solution", "residual", "witness", "origin"]
    record(document, "the file", keys)
    mapping(document["origin"], "origin")
    problem = Problem(document["statement"], STEPS + STEPS_PER_BYTE * len(data))
    ring, stated = problem.ring, problem.equations + problem.conditions
    solution = record(document["solution"], "solution", ["values"], "directions")
    keys = ["surfaces"] if problem.conditions else []
    keys += ["directions"] if "directions" in solution else []
    witness = record(document["witness"], "witness", keys)

    for entry in sequence(document["residual"], "residual", len(stated)):
        require(ring.polynomial(entry) == {}, REJECTED, "a stored residual is not zero")
    values = ring.vector(solution["values"])
    problem.require_solution(values, witness.get("surfaces", []), homogeneous=False)
    directions = [ring.vector(d) for d in sequence(solution.get("directions", []), "directions")]
    proofs = sequence(witness.get("directions", []), "witness.directions", len(directions))
    for direction, proof in zip(directions, proofs, strict=True):
        problem.require_solution(direction, proof, homogeneous=True)
    require_echelon_form(directions)

    lines = [f"As functions of {', '.join(ring.variables)}, the polynomials"]
    lines += [f"  {unknown} = {ring.show(part)}" for unknown, part in values.items()]
    lines += ["satisfy", *(f"  {equation.show()}" for equation in stated)]
    if directions:
        lines.append("and still do after adding any combination of the independent directions")
    for direction in directions:
        lines.append("  " + "; ".join(f"{u} = {ring.show(p)}" for u, p in direction.items()))
    canonical = json.dumps(document["statement"], sort_keys=True, separators=(",", ":"))
    digest = hashlib.sha256(canonical.encode()).hexdigest()
    return [*lines, "There may be other solutions.", f"Statement digest: {digest}"]


def judge(path: str) -> tuple[int, str]:
    """Return the exit status and the explanation. This is the one place that accepts."""
    try:
        with open(path, "rb") as file:
            return PROVED, "\n".join(check(file.read(MOST_BYTES + 1)))
    except OSError as error:
        return MALFORMED, f"the file cannot be read: {error.strerror}"
    except RefusalError as refusal:
        return refusal.args[0], refusal.args[1]


def main(paths: list[str]) -> int:
    if not paths:
        print(__doc__, file=sys.stderr)
    statuses = []
    for path in paths:
        status, explanation = judge(path)
        print(f"{WORDS[status]}: {path!a}\n{explanation}")
        statuses.append(status)
    return max(statuses, default=MALFORMED)


if __name__ == "__main__":
    if hasattr(signal, "SIGPIPE"):  # End quietly if the reader of the output has left.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.exit(main(sys.argv[1:]))
