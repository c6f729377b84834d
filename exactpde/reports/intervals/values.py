"""Proved bounds on the values of an answer at some points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

from flint import ctx, fmpq

from exactpde.algebra.forms.readable import readable
from exactpde.certify.read.certified import Certified, Checked
from exactpde.certify.rounding import Ends
from exactpde.checker.core.polynomial import Poly
from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation.function import Function, NormalFunction, formula_function
from exactpde.problems.formulas import Domain, IntervalSolution, Setting
from exactpde.progress import steps
from exactpde.reports.intervals import places
from exactpde.reports.intervals.cells import CellBalls, Point
from exactpde.reports.intervals.continuity import is_continuous
from exactpde.reports.intervals.entries import (
    Entry,
    Findings,
    Rectangle,
    field_title,
    symbols_error,
)
from exactpde.reports.intervals.jumps import sides
from exactpde.reports.intervals.parts import parts
from exactpde.reports.intervals.points import point_label, read_points
from exactpde.reports.intervals.ranging import NotFiniteError, enclosure
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import Text, shorten, text
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Name, Number, Polynomial, Tree, names_in, walk

_LARGEST_EXACT = 200  # nodes of a formula whose exact value may be short


class _Field(NamedTuple):
    """An unknown is known by its formula, by stored intervals for its coefficients, or by both."""

    name: str
    formula: Function | None
    stored: list[tuple[Tree, Ends, Ends]] | None = None  # with their monomials


class _Subject(NamedTuple):
    fields: list[_Field]
    setting: Setting
    region: str = "the domain"
    is_open: bool = False  # whether the claim leaves out the boundary
    start: Tree | None = None  # of an ODE whose solution is proved only near this point
    equation: Sequence[Tree] = ()  # what must then be smooth from there on


def _value(field: _Field, point: Point, bits: int) -> Rectangle:
    """Bounds on the true solution, for all values of the parameters."""
    if field.formula is None:
        return _from_stored(field.stored or [], point, bits)
    formula = field.formula

    def equals(guess: fmpq) -> bool:
        return formula.substituted({name: text(c) for name, c in point.items()}).equals(guess)

    found = enclosure(formula.tree, point, formula.intervals, bits, equals)
    if any(found.imag) and found.imag[0] <= 0 <= found.imag[1]:
        with ctx.workprec(bits):
            if formula.is_real_at(CellBalls(point, formula.intervals)):
                return found._replace(imag=(fmpq(0), fmpq(0)))
    if field.stored and formula.intervals:  # with many parameters, these may be the narrower
        return _overlap(found, _from_stored(field.stored, point, bits))
    return found


def _from_stored(stored: list[tuple[Tree, Ends, Ends]], point: Point, bits: int) -> Rectangle:
    sums = [[fmpq(0), fmpq(0)], [fmpq(0), fmpq(0)]]
    for monomial, real, imag in stored:
        c, d, scale = enclosure(monomial, point, {}, bits)
        require_within("digits", abs(scale), "the size of a term")
        unit = fmpq(10) ** scale
        for side, factor, own, other in (
            (0, unit, real, c),
            (0, -unit, imag, d),
            (1, unit, real, d),
            (1, unit, imag, c),
        ):
            products = [factor * a * b for a in own for b in other]
            sums[side] = [sums[side][0] + min(products), sums[side][1] + max(products)]
    return Rectangle((sums[0][0], sums[0][1]), (sums[1][0], sums[1][1]))


def _overlap(first: Rectangle, second: Rectangle) -> Rectangle:
    if first.scale != second.scale:
        return first
    pairs = (first.real, second.real), (first.imag, second.imag)
    real, imag = ((max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs)
    return Rectangle(real, imag, first.scale)


def _hull(first: Rectangle, second: Rectangle) -> Rectangle:
    if first.scale != second.scale:
        raise UndecidedError("the two sides of a jump differ too widely in size to be bounded")
    pairs = (first.real, second.real), (first.imag, second.imag)
    real, imag = ((min(a[0], b[0]), max(a[1], b[1])) for a, b in pairs)
    return Rectangle(real, imag, first.scale)


def _subject(certified: Checked) -> _Subject:
    if isinstance(certified, Certified):
        return _linear_subject(certified)
    solution = certified.solution
    if certified.claim != "solution" and isinstance(solution, IntervalSolution):
        raise InputError(f"this certificate has no values, as its claim is {certified.claim}")
    setting, pairs = solution.problem.setting, zip(solution.problem.fields, solution.values)
    # On the boundary the domain's inequalities are false, so no proof of a value may use them.
    anywhere = replace(setting, domain=None, assumptions=())
    fields = [_Field(name, formula_function(tree, anywhere)) for name, tree in pairs]
    return _Subject(fields, setting, is_open=True)


def _linear_subject(certified: Certified) -> _Subject:
    statement, reader = certified.proof.statement, certified.reader
    fields = []
    for part in (part for part in parts(certified) if part.name in statement.unknowns):
        formula = None if certified.is_eliminated else NormalFunction(reader(part.value))
        monomials = {m: NormalFunction(reader(Poly.monomial(m))) for m in part.intervals or ()}
        stored = [(monomials[m].tree, *box) for m, box in (part.intervals or {}).items()]
        # Intervals for the coefficient of exp(k*x) add nothing to the formula's own range.
        is_useful = not any(f.intervals or f.symbols for f in monomials.values())
        if formula is None and not is_useful:
            raise UndecidedError("the terms of this enclosure hold parameters")
        fields.append(_Field(part.name, formula, stored if is_useful else None))
    if not fields:
        raise InputError(f"this certificate has no values, as its claim is {certified.inner[0]}")
    ends = [reader(end) for end in statement.ring.domain]
    problem = certified.read()[0] if ends and ends[0] == ends[1] else None
    setting = NormalFunction(reader(Poly.number(1))).setting
    if not ends:
        return _Subject(fields, setting)
    x, (start, end) = Name(statement.variables[0]), map(readable, ends)
    if problem is None:
        domain = Domain([tidy(x - start), tidy(end - x)])
        region = shorten(f"the interval [{text(start)}, {text(end)}]")
        return _Subject(fields, replace(setting, domain=domain), region)
    (equation,) = problem.equations
    given = [*equation.terms.values(), equation.source]
    trees = [*map(readable, given), readable(equation.terms[max(equation.terms)]) ** -1]
    return _Subject(fields, setting, start=start, equation=trees)


def _entries(subject: _Subject, point: Point, bits: int) -> list[Entry]:
    """One for each field."""
    setting, formulas = subject.setting, [f.formula for f in subject.fields if f.formula]
    # The checker has shown smoothness inside a domain, and on the whole of an ODE's interval.
    may_jump = places.locate(point, setting, subject.region) == "boundary" and subject.is_open
    if subject.start is not None:
        trees = [*subject.equation, *(formula.tree for formula in formulas)]
        if symbols := names_in(subject.start, *trees) & setting.symbols.keys():
            raise symbols_error("values", sorted(symbols))
        places.require_smooth_path(trees, subject.start, point, setting.intervals)
    found, coordinates = [], list(map(text, point.values()))
    for field in subject.fields:
        branches = [field]
        if subject.is_open and (whole := field.formula):
            trees = sides(whole.tree, point, setting, is_inside=not may_jump)
            branches = [_Field(field.name, formula_function(t, whole.setting)) for t in trees]
        rectangles = [_checked_value(part, point, bits, may_jump) for part in branches]
        rectangle = reduce(_hull, rectangles)
        exact = partial(
            _exact, branches[0].formula if len(branches) == 1 else None, point, rectangle
        )
        is_jump = not all(_meet(rectangles[0], other) for other in rectangles)
        found.append(Entry(rectangle, partial(point_label, point), exact, coordinates, is_jump))
    return found


def _meet(first: Rectangle, second: Rectangle) -> bool:
    return all(low <= high for low, high in _overlap(first, second)[:2])


def _checked_value(field: _Field, point: Point, bits: int, may_jump: bool) -> Rectangle:
    try:
        rectangle = _value(field, point, bits)
    except NotFiniteError as error:
        raise InputError(f"the formula for {field.name} is singular: {error}") from None
    if may_jump and (f := field.formula) and not is_continuous(f.tree, point, f.intervals):
        raise UndecidedError(
            f"the formula for {field.name}, {f.brief()}, may jump at the boundary; "
            "take a point inside the domain"
        )
    return rectangle


def _exact(formula: Function | None, point: Point, found: Rectangle) -> Tree | None:
    (low, high), imag, scale = found
    if low == high and not (any(imag) or scale):
        return Number(low) if low.height_bits() <= _LARGEST_EXACT else None
    if formula is None or written_size(formula.tree) > _LARGEST_EXACT:
        return None
    is_large = any(isinstance(node, Polynomial) for node in walk([formula.tree]))
    return None if is_large else tidy(formula.tree, point)


def by_point(certified: Checked, at: Any, digits: int, bits: int) -> Findings:
    subject = _subject(certified)
    fields, setting = subject.fields, subject.setting
    points = read_points(at, setting.variables)
    require_within("bytes", 2 * len(points) * len(fields) * digits, "the report")
    if symbols := {name for field in fields if field.formula for name in field.formula.symbols}:
        raise symbols_error("values", sorted(symbols))
    rows = []
    for point in steps(points, "bounding values"):
        try:
            rows.append(_entries(subject, point, bits))
        except (InputError, UndecidedError) as error:
            raise type(error)(f"at {shorten(point_label(point, Text()))}: {error}") from None
    tables = [(field_title(f.name), list(column)) for f, column in zip(fields, zip(*rows))]
    jumps = [
        f"{title.name} jumps at {shorten(entry.label(Text()))}; the bounds hold for both sides."
        for title, column in tables
        for entry in column
        if entry.is_jump
    ]
    return Findings("point", tables, [*jumps, *_notes(certified, subject)])


def _has_free_directions(certified: Checked, subject: _Subject) -> bool:
    if isinstance(certified, Certified):
        return len(parts(certified)) > len(subject.fields)
    return isinstance(certified.solution, IntervalSolution) and bool(certified.solution.basis)


def _notes(certified: Checked, subject: _Subject) -> list[str]:
    found = []
    if certified.claim == "residual":
        found.append("The bounds are on the candidate, not on a solution.")
    elif _has_free_directions(certified, subject):
        found.append("The bounds are on the certificate's solution, which may not be the only one.")
    if names := ", ".join(subject.setting.intervals):
        found.append(f"The intervals hold for all allowed values of {names}.")
    elif any(field.formula is None for field in subject.fields):
        found.append("They come from the certificate's intervals, which more bits would narrow.")
    if subject.start is not None:
        found.append("The solution and its equation are analytic all the way to each point.")
    return found
