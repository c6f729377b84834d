"""An ODE problem for an arbitrary function: its equations, conditions and jumps as linear forms."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import ZERO, Atom, Exponent, Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.line import Line
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.regions import Region
from exactpde.checker.formulas.statement import Statement
from exactpde.checker.formulas.trials import Trial

Jet: TypeAlias = tuple[str, int]  # an unknown, and the order of a derivative of it
Operator: TypeAlias = dict[Jet | None, Form]  # the part without an unknown stands under None


class Value(NamedTuple):
    """The limit of a derivative at one of the line's points, from within a piece."""

    piece: int
    point: int
    jet: Jet


class Area(NamedTuple):
    """The integral over a piece of an operator's result."""

    piece: int
    operator: Operator


class _Replacing(Place):
    """The images are those of the jets' names."""

    def _changed(self, a: Atom, exponent: Exponent) -> Form:
        if a.kind == "jet" and exponent == 1:
            return self.images[forms.jet_name(*a.label)]
        return super()._changed(a, exponent)


def _held(form: Form) -> list[str]:
    """The names of jets, values and areas. No name in a certificate has the sign #."""
    return sorted(name for name in form.names() if "#" in name)


def _jet(name: str) -> tuple[int, Jet]:
    piece, _, rest = name.partition(":")
    unknown, _, order = rest.partition("#")
    return int(piece), (unknown, int(order))


class GeneralLine(Line):
    """A jet's limit at a point is a new name, and `slots` says what each such name stands for.

    The slots in `taken` must exist even if they are left in no row. That is all of them but the
    jumps of bare derivatives, whose deltas may be multiplied by zero.
    """

    def __init__(self, statement: Statement, region: Region, points: list[Form | None]) -> None:
        self.slots: dict[str, Value | Area] = {}
        self.taken: set[str] = set()
        super().__init__(statement, region, points)

    def _limit(self, form: Form, k: int, piece: int | None = None) -> Form:
        images = {name: forms.name(f"{name} at {k}") for name in _held(form)}
        for name in images:
            self.slots[f"{name} at {k}"] = Value(_jet(name)[0], k, _jet(name)[1])
            if any(a.kind != "jet" for a in form.atoms()):  # its factor may tend to zero
                self.taken.add(f"{name} at {k}")
        return super()._limit(_Replacing(images, []).substituted(form), k, piece)

    def linear(self, form: Form) -> dict[str | None, Form]:
        """The coefficient of each jet or slot in a form that is linear in them, and the rest."""
        names = _held(form)
        rest = _Replacing(dict.fromkeys(names, ZERO), []).substituted(form)
        return {None: rest, **{name: self.derivatives(form, name) for name in names}}

    def operator(self, form: Form, piece: int) -> Operator:
        """Without the derivatives whose coefficients are shown to be zero in the piece."""
        self.require_smooth()
        terms = {_jet(name)[1] if name else None: c for name, c in self.linear(form).items()}
        tops = {jet for jet in terms if jet and (jet[0], jet[1] + 1) not in terms}
        is_zero = self.pieces[piece].show_zero
        return {jet: c for jet, c in terms.items() if c and not (jet in tops and is_zero(c))}


class General(Trial):
    """A function that is arbitrary on each piece."""

    line: GeneralLine

    def __init__(self, line: GeneralLine) -> None:
        unknowns, add = line.statement.unknowns, line.nodes.add
        jets = [
            {name: add(forms.jet(f"{piece}:{name}", 0, line.x)) for name in unknowns}
            for piece in range(line.count)
        ]
        super().__init__(line, jets, [])

    def equations(self, piece: int) -> list[Operator]:
        residuals = (self.residual(piece, *row[:2]) for row in self.line.statement.equations)
        return [self.line.operator(residual, piece) for residual in residuals]

    def value(self, index: int, point: Form) -> Form:
        if self.line.number_of(point) is None:
            raise InconclusiveError("the point of a condition is neither an end nor a break")
        found = super().value(index, point)
        self.line.taken.update(_held(found))
        return found

    def _over_piece(self, index: int, piece: int) -> Form:
        name = f"integral #{index} over {piece}"
        self.line.slots[name] = Area(piece, self.line.operator(self.readings[piece](index), piece))
        self.line.taken.add(name)
        return forms.name(name)

    def needed_rows(self) -> list[dict[str | None, Form]]:
        """Those that are not shown to be exact combinations of earlier ones."""
        line, kept = self.line, []
        pivots: list[tuple[str, dict[str | None, Form]]] = []
        for row in map(line.linear, self.rows.values()):
            rest = row
            for slot, other in pivots:
                if factor := rest.get(slot):
                    ratio = factor / other[slot]
                    rest = {s: rest.get(s, ZERO) - ratio * other.get(s, ZERO) for s in rest | other}
                    del rest[slot]
            rest = {s: c for s, c in rest.items() if not line.is_zero(c)}
            kept += [row] * bool(rest)
            usable = (s for s, c in rest.items() if s and line.facts.show(Need("nonzero", c)))
            if pivot := next(usable, None):
                pivots.append((pivot, rest))
        return kept
