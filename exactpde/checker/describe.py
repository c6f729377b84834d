"""The statement that was proved, in words and formulas, from the data that was checked."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count

from exactpde.checker.core.definitions import FUNCTIONS
from exactpde.checker.core.polynomial import Poly, exponents
from exactpde.checker.core.printing.notation import added, interval
from exactpde.checker.core.printing.printer import Rationals, rationals
from exactpde.checker.core.reading import NAME
from exactpde.checker.core.ring import Ring
from exactpde.checker.statement import Condition, Cuboid, Ellipsoid, Equation, Finding, Statement

_MOST_ASSUMED_TERMS = 200
_MOST_TERMS = 24
_CALLS = ("atan", "cos", "diff", "exp", "integral", "log", "sin", "sqrt")
_FORCING_IN_A_FINDING = re.compile(r"(smooth |G |; )f\b")


def lines(
    statement: Statement, is_operator: bool, residual: list[Poly], finding: Finding
) -> list[str]:
    """Give the problem, the assumptions, any bounded residual, the names used and the finding."""
    forcing, meaning = "", finding.meaning
    if is_operator:
        forcing = _unused_name(statement, "f")
        meaning = _FORCING_IN_A_FINDING.sub(rf"\g<1>{forcing}", meaning)
    found = [
        *statement_lines(statement, forcing),
        *(f"assuming {text}" for text in assumptions(statement)),
        *residual_lines(statement, residual),
        *norm_lines(statement.ring, finding.norms),
    ]
    return [*found, *definition_lines(statement.ring, [*found, meaning]), meaning]


def _unused_name(statement: Statement, name: str) -> str:
    taken = {*statement.ring.indices, *(u.partition("[")[0] for u in statement.unknowns)}
    return next(new for k in count() if (new := f"{name}{k or ''}") not in taken)


def _derivative(statement: Statement, unknown: int, orders: tuple[int, ...]) -> str:
    steps = [v if n == 1 else f"{v}, {n}" for v, n in zip(statement.variables, orders) if n]
    name = statement.unknowns[unknown]
    return f"diff({name}, {', '.join(steps)})" if steps else name


def equation_text(statement: Statement, equation: Equation, right: str = "") -> str:
    ring = statement.ring
    terms = sorted(equation.terms, key=lambda term: (-term[0], sum(term[1]), term[1]))[::-1]
    left = added([ring.text(c, times=_derivative(statement, k, o)) for k, o, c in terms])
    where = "" if equation.surface is None else f" on {ring.text(equation.surface)} = 0"
    return f"{left} = {right or ring.text(equation.source)}{where}"


def condition_text(statement: Statement, condition: Condition) -> str:
    ring, terms = statement.ring, []
    for order, weight, start, end in condition.readings:
        derivative, point = _derivative(statement, 0, (order,)), ring.argument_text(start)
        if end is None:
            if derivative in _CALLS:  # for an unknown named exp, exp(1) would read as the number
                derivative = f"diff({derivative}, {statement.variables[0]}, 0)"
            terms.append(ring.text(weight, times=f"{derivative}({point})"))
        else:
            integrand = ring.text(weight, times=derivative)
            terms.append(f"integral({integrand}, {point}, {ring.argument_text(end)})")
    return f"{added(terms)} = {ring.text(condition.value)}"


def statement_lines(statement: Statement, forcing: str) -> Iterator[str]:
    """A claim about every right-hand side calls it by the name `forcing`."""
    ring = statement.ring
    yield f"for {', '.join(statement.unknowns)} in {', '.join(statement.variables)}:"
    yield from (equation_text(statement, e, forcing) for e in statement.equations)
    yield from (equation_text(statement, surface) for surface in statement.surfaces)
    yield from (condition_text(statement, condition) for condition in statement.conditions)
    if ring.domain:
        start, end = map(ring.argument_text, ring.domain)
        is_point = ring.is_zero(ring.domain[1] - ring.domain[0])
        yield f"near the point {start}" if is_point else f"on the interval [{start}, {end}]"
    if "exceptional" in statement.given:
        yield f"modulo the span of {', '.join(map(ring.text, statement.exceptional)) or 'nothing'}"
    if space := statement.space:
        bounds = ", ".join(f"{n} in {name}" for name, n in zip(statement.unknowns, space.degrees))
        factors = ", ".join(f"exp({ring.argument_text(a)})" if a else "1" for a in space.exponents)
        start = "with homogeneous solutions among the" if space.is_general else "in the space of"
        yield f"{start} polynomials up to degree {bounds}, times {factors}"
        if space.lowest:
            lows = (n + space.lowest - max(space.degrees) for n in space.degrees)
            below = ", ".join(f"{n} in {name}" for name, n in zip(statement.unknowns, lows))
            yield f"with the lowest degree {below}"
        if space.region:
            yield f"with the inner product of L2 on {_region_text(statement, space.region)}"
    real = "real " if space and space.region else ""
    for g in ring.generators:
        if g.kind == "interval":
            yield f"for every {g.name} in {interval(*g.box[0])}"
        elif g.kind == "symbol":
            yield f"for every {real}{g.name} that the assumptions allow"


def _region_text(statement: Statement, region: Cuboid | Ellipsoid) -> str:
    ring = statement.ring
    if isinstance(region, Cuboid):
        sides = zip(statement.variables, region.ends)
        return ", ".join(f"{ring.text(low)} < {v} < {ring.text(high)}" for v, (low, high) in sides)

    def squared(p: Poly) -> str:
        text = ring.text(p)
        return f"{text}^2" if re.fullmatch(r"\w+", text) else f"({text})^2"

    axes = zip(statement.variables, region.centres, region.radii)
    terms = (f"{squared(ring.named(v) - centre)}/{squared(r)}" for v, centre, r in axes)
    return " + ".join(term.removesuffix("/1^2") for term in terms) + " < 1"


def norm_lines(ring: Ring, norms: list[Poly]) -> Iterator[str]:
    shown = norms[:_MOST_TERMS] if ring.is_brief else norms
    if shown:
        rest = ", ..." * (len(shown) < len(norms))
        yield f"the squared norms are {', '.join(map(ring.text, shown))}{rest}"


def residual_lines(statement: Statement, residual: list[Poly]) -> Iterator[str]:
    """Small coefficients may stand before large functions, so the reader must see both.

    They are the coefficients that were bounded: exp(-9)*exp(9*x) must not become exp(9*x - 9).
    """
    ring = statement.ring
    most = _MOST_TERMS if ring.is_brief else None
    for k, p in enumerate(residual, 1):
        yield f"residual {k} is {ring.printer.by_monomials(ring.coefficients(p), most)}"


def definition_lines(ring: Ring, printed: list[str]) -> list[str]:
    """Define each name that the lines use, and each that those definitions use in turn."""
    words, found = set(re.findall(NAME, " ".join(printed))), []
    for index, g in reversed(list(enumerate(ring.generators))):
        if g.name in words and g.kind in (*FUNCTIONS, "root") and ring.label(g) == g.name:
            definition = ring.printer.definition(index, _MOST_TERMS if ring.is_brief else None)
            words.update(re.findall(NAME, definition))
            found.append(f"where {g.name} is {definition}")
    return found[::-1]


def assumptions(statement: Statement) -> list[str]:
    """List what is assumed of the symbols: divisors are not zero, and some terms are positive."""
    ring = statement.ring
    constants = (ring.generators[index] for index in ring.constants)
    arguments = [g.argument for g in constants if g.kind == "reciprocal"]
    divisors = _conjugates_joined(ring, [rationals(p) for p in arguments if ring.has_symbols(p)])
    most = _MOST_ASSUMED_TERMS if ring.is_brief else None
    found = [f"{ring.printer.zero_set(p, most)} != 0" for p in divisors]
    found += [f"{ring.text(p, _MOST_ASSUMED_TERMS)} > 0" for p in statement.positive]
    return found


def _conjugates_joined(ring: Ring, divisors: list[Rationals]) -> Iterator[Rationals]:
    """Multiply E - c by E + c for an exponential E, which gives sin(k) and not its half angles."""
    left = {frozenset(p.items()): p for p in divisors}
    while left:
        p = left.pop(next(iter(left)))
        while len(p) == 2 and 0 in p:
            wave = sum(p)  # the monomial that is not 1
            is_exponential = all(ring.generators[k].kind == "exp" for k, _ in exponents(wave))
            partner = frozenset((p | {0: -p[0]}).items())
            if not is_exponential or partner not in left:
                break
            del left[partner]
            p = {2 * wave: p[wave] ** 2, 0: -(p[0] ** 2)}
        yield p
