"""The range of a real form on one cell, narrowed by what is known of its parts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial

from gmpy2 import mpq

from exactpde.checker.formulas import enclosing
from exactpde.checker.formulas.extended import LINE, POSITIVE, End, Range
from exactpde.checker.formulas.forms import (
    HALF,
    PAST_START,
    SHARE,
    Atom,
    Exponent,
    Form,
    Monomial,
    of,
)
from exactpde.checker.formulas.functions import FUNCTIONS, Need
from exactpde.checker.formulas.places import Place, along
from exactpde.checker.numbers.intervals import Box, Rounding

Cell = Mapping[str, Range]  # a name that it leaves out runs over the whole line
_ZERO, _ONE = Range.between(0, 0), Range.between(1, 1)
_NOT_NEGATIVE = Range(End(mpq(0)), LINE.high)


def normalised(form: Form) -> Form:
    return form.scaled(1 / form.leading()) if form else form


def _split(form: Form) -> tuple[Form, mpq, Form]:
    """Write a form as key*scale + constant. Forms that differ only in those two have one key."""
    constant = {m: c for m, c in form.terms.items() if not any(a.names for a, _ in m)}
    rest = Form({m: c for m, c in form.terms.items() if m not in constant})
    return normalised(rest), rest.leading() if rest else mpq(1), Form(constant)


class Knowledge:
    """What holds at every point that a claim is about."""

    def __init__(self) -> None:
        self.ranges: dict[Form, Range] = {}  # by the key from `_split`
        self.nonzero: set[Form] = set()  # normalised
        self.off_cut: set[Form] = set()

    def note(self, form: Form, bounds: Range) -> None:
        key, scale, constant = _split(form)
        if key and (shift := Ranges(Knowledge(), {})(constant)):
            found = bounds.plus(-shift).scaled(1 / scale)
            self.ranges[key] = found & self.ranges.get(key, LINE)


class Ranges:
    """None stands for a value that is not known to be real.

    A range holds wherever its form has a value: that each atom has one is shown apart.
    """

    def __init__(self, knowledge: Knowledge, cell: Cell, bits: int = 64) -> None:
        self.knowledge, self.cell, self.bits = knowledge, cell, bits
        self.known: dict[Atom, Range | None] = {}

    @cached_property
    def rounding(self) -> Rounding:
        return Rounding(self.bits)

    def __call__(self, form: Form) -> Range | None:
        if (value := form.rational()) is not None:
            return Range.between(value, value)
        found = self.by_terms(form)
        if len(form.terms) > 1 or any(len(m) > 1 or m[0][1] != 1 for m in form.terms if m):
            return self._narrowed(form, found)
        return found

    def by_terms(self, form: Form) -> Range | None:
        found = _ZERO
        for monomial, c in form.terms.items():
            if (part := self.product(monomial)) is None:
                return None
            found = part.scaled(c) if found is _ZERO else found.plus(part.scaled(c))
        return found

    def product(self, monomial: Monomial) -> Range | None:
        found = _ONE
        for a, exponent in monomial:
            if a not in self.known:
                self.known[a] = self._narrowed(of(a), self._atom(a))
            if (factor := self._power(self.known[a], exponent)) is None:
                return None
            found = factor if found is _ONE else found.times(factor)
        return found

    def _narrowed(self, form: Form, found: Range | None) -> Range | None:
        key, scale, constant = _split(form)
        if (known := self.knowledge.ranges.get(key)) and (shift := self.by_terms(constant)):
            found = known.scaled(scale).plus(shift) & (found or LINE)
        if found and normalised(form) in self.knowledge.nonzero:
            return found.without_zero()
        return found

    def _power(self, base: Range | None, exponent: Exponent) -> Range | None:
        if base is None or exponent == int(exponent):
            return base and base.power(exponent)
        if base.low.value < 0:
            return None
        raised = partial(enclosing.power, exponent=abs(exponent))
        found = self._monotone(raised, base, 1) & (POSITIVE if base.is_positive else _NOT_NEGATIVE)
        return found if exponent > 0 else found.power(-1)

    def _atom(self, a: Atom) -> Range | None:
        if a.kind == "number":
            return Range.between(a.label, a.label)
        if a.kind == "name":
            return self.of_name(a.label) if a.names else Range.around(self.rounding.pi())
        if a.kind == "integral":
            return self._integral(a)
        if a.kind == "root":
            box = self._enclosure(of(a))
            return Range.around(box.re) if box and not box.im else None
        inside = [bounds for argument in a.arguments if (bounds := self(argument))]
        if len(inside) < len(a.arguments):
            return None
        if a.kind in ("bracket", "base"):
            return inside[0]
        function = "exp" if a.kind == "rate" else a.kind
        row = FUNCTIONS.get(function)
        if not row or row.conjugate or not self._stays_real(row.needs(*a.arguments)):
            return None

        def value(last: Box) -> Box:
            return enclosing.applied(function, [*(r.box(self.rounding) for r in inside[:-1]), last])

        found = Range.between(*row.bounds, is_open=not row.reaches_bounds)
        if row.slope:
            return found & self._monotone(value, inside[-1], row.slope)
        with suppress(ArithmeticError):
            found &= Range.around(value(inside[-1].box(self.rounding)).re)
        return found

    def of_name(self, label: str) -> Range:
        share = Range(End(mpq(0), label[-1] == PAST_START), End(mpq(1)))
        return self.cell.get(label, share if label[0] == SHARE else LINE)

    def _integral(self, a: Atom) -> Range | None:
        """The length of its path times a mean of the integrand, narrowed by a Riemann sum."""
        (variable, integrand), (start, end) = a.label, a.arguments
        path = along(start, end, self.cell)  # the cell may hold just a part of another path
        mean = self(Place({variable: path}, []).substituted(integrand))
        if not (mean and (length := self(end - start))):
            return None
        box = self._enclosure(of(a))
        return mean.times(length) & (Range.around(box.re) if box else LINE)

    def _enclosure(self, form: Form) -> Box | None:
        with suppress(ArithmeticError):
            boxes = {n: self.of_name(n).box(self.rounding) for n in form.names()}
            return enclosing.Enclosures(self.rounding, boxes)(form)
        return None

    def _stays_real(self, needs: list[Need]) -> bool:
        """A function of real arguments is real off its cuts, and on them if it takes no others."""
        cuts = (self(need.form) for need in needs if need.kind != "nonzero")
        is_real = any(need.kind == "real" for need in needs)
        return is_real or all(bounds and bounds.low.value >= 0 for bounds in cuts)

    def _monotone(self, function: Callable[[Box], Box], argument: Range, slope: int) -> Range:
        ends = list(LINE)
        for side, end in enumerate(argument if slope > 0 else reversed(argument)):
            with suppress(ArithmeticError):
                bound = Range.around(function(Range(end, end).box(self.rounding)).re)[side]
                ends[side] = End(bound.value, bound.is_open or end.is_open)
        return Range(*ends)

    def parts(self, form: Form) -> tuple[Form, Form]:
        """The terms without the factor i, and those with it, after it is taken off."""
        found: tuple[dict[Monomial, mpq], ...] = ({}, {})
        for monomial, c in form.terms.items():
            rest = tuple(
                (a, e) for a, e in monomial if (a.kind, a.label, e) != ("number", -1, HALF)
            )
            found[len(monomial) - len(rest)][rest] = c
        return Form(found[0]), Form(found[1])

    def show(self, need: Need) -> bool:
        """Whether a need is met on the whole cell."""
        kind, form = need.kind, need.form
        if kind == "nonzero" and normalised(form) in self.knowledge.nonzero:
            return True
        if kind == "off-cut" and form in self.knowledge.off_cut:
            return True
        if bounds := self(form):
            return kind == "real" or (
                bounds.excludes_zero if kind == "nonzero" else bounds.is_positive
            )
        real, imaginary = self.parts(form)
        if kind in ("nonzero", "off-cut") and self(real) and (height := self(imaginary)):
            # On the cut the imaginary part is zero, so no multiple of it makes the rest positive.
            tilted = (Need(kind, real + side * imaginary) for side in (0, 1, -1))
            if height.excludes_zero or any(map(self.show, tilted)):
                return True
        box = self._enclosure(form)
        return box is not None and enclosing.meets(box, kind)
