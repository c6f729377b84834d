"""A statement in words, from the data that was checked."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.checker.core.definitions import formula
from exactpde.checker.core.polynomial import Poly
from exactpde.checker.core.ring import Ring
from exactpde.checker.statement import Condition, Equation, Statement


def _times(ring: Ring, coefficient: Poly, name: str) -> str:
    text = ring.text(coefficient)
    if text in ("1", "-1"):
        return text[:-1] + name
    return f"({text})*{name}" if len(coefficient.terms) > 1 else f"{text}*{name}"


def _sum(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _derivative(statement: Statement, unknown: int, orders: tuple[int, ...]) -> str:
    steps = [v if n == 1 else f"{v}, {n}" for v, n in zip(statement.variables, orders) if n]
    name = statement.unknowns[unknown]
    return f"diff({name}, {', '.join(steps)})" if steps else name


def equation_text(statement: Statement, equation: Equation, right: str = "") -> str:
    ring = statement.ring
    terms = sorted(equation.terms, key=lambda term: (-term[0], sum(term[1]), term[1]))[::-1]
    left = _sum([_times(ring, c, _derivative(statement, k, o)) for k, o, c in terms])
    where = "" if equation.surface is None else f" on {ring.text(equation.surface)} = 0"
    return f"{left} = {right or ring.text(equation.source)}{where}"


def condition_text(statement: Statement, condition: Condition) -> str:
    ring, terms = statement.ring, []
    for order, weight, start, end in condition.readings:
        term = _times(ring, weight, _derivative(statement, 0, (order,)))
        place = ring.text(start) if end is None else f"{ring.text(start)}, {ring.text(end)}"
        terms.append(f"{term}({place})" if end is None else f"integral({term}, {place})")
    return f"{_sum(terms)} = {ring.text(condition.value)}"


def statement_lines(statement: Statement, forcing: str) -> Iterator[str]:
    """`forcing` is the name of the right-hand side, for claims about every one."""
    ring = statement.ring
    yield f"for {', '.join(statement.unknowns)} in {', '.join(statement.variables)}:"
    yield from (equation_text(statement, e, forcing) for e in statement.equations)
    yield from (equation_text(statement, surface) for surface in statement.surfaces)
    yield from (condition_text(statement, condition) for condition in statement.conditions)
    if ring.domain:
        start, end = map(ring.text, ring.domain)
        is_point = ring.is_zero(ring.domain[1] - ring.domain[0])
        yield f"near the point {start}" if is_point else f"on the interval [{start}, {end}]"
    if "exceptional" in statement.given:
        yield f"modulo the span of {', '.join(map(ring.text, statement.exceptional)) or 'nothing'}"
    if space := statement.space:
        bounds = ", ".join(f"{n} in {name}" for name, n in zip(statement.unknowns, space.degrees))
        factors = ", ".join(f"exp({ring.text(a)})" if a else "1" for a in space.exponents)
        yield f"in the space of polynomials up to degree {bounds}, times {factors}"
    for g in ring.generators:
        if g.kind == "interval":
            yield f"for every {g.name} in [{g.box[0][0]}, {g.box[0][1]}]"
        elif g.kind == "symbol":
            yield f"for every {g.name} that the assumptions allow"
        elif (text := formula(ring, g)) != g.label:
            yield f"where {g.name} is {text}"


def residual_lines(statement: Statement, residual: list[Poly]) -> Iterator[str]:
    """Small coefficients may stand before large functions, so the reader must see both."""
    return (f"residual {k} is {statement.ring.text(p)}" for k, p in enumerate(residual, 1))


def assumptions(statement: Statement) -> list[str]:
    ring = statement.ring
    constants = (ring.generators[index] for index in ring.constants)
    divisors = [g.argument for g in constants if g.kind == "reciprocal"]
    found = [f"{ring.text(p, 200)} != 0" for p in divisors if ring.has_symbols(p)]
    return found + [f"{ring.text(p, 200)} > 0" for p in statement.positive]
