"""Bounds on a form minus a polynomial, over an ellipsoid or its surface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactpde.checker.bounds.dirichlet import Formula
from exactpde.checker.bounds.functions import Models
from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.bounds.patches import require_met
from exactpde.checker.bounds.series import Key, Series, Taylor, from_model, to_model
from exactpde.checker.core.budget import count_box, on_credit
from exactpde.checker.core.reading import array, whole
from exactpde.checker.formulas.showing import require_shown

HALF_TURN = mpq(22, 7)  # more than pi, so that cells with rational ends cover the angles


class Frame(NamedTuple):
    """The point s of the unit ball stands for centre + axes*s.

    Each point of the domain is (1 + e)*s with |e| <= slack, and each of its surface is so for an s
    on the unit sphere.
    """

    variables: Sequence[str]
    centre: Sequence[mpq]
    axes: Sequence[Sequence[mpq]]
    slack: mpq = mpq(0)

    def values(self, point: Sequence[Model]) -> dict[str, Model]:
        space = point[0].space
        stretch = space.within(space.rounding.between(0, self.slack), is_real=True)
        return {
            name: sum(
                (space.number(a) * (s + stretch) for a, s in zip(row, point)), space.number(c)
            )
            for name, c, row in zip(self.variables, self.centre, self.axes)
        }


class Cell(NamedTuple):
    """Each angle is within `half` of its middle."""

    middles: Sequence[mpq]
    half: mpq

    def parts(self) -> list[Cell]:
        half = self.half / 2
        return [Cell(new, half) for new in product(*((m - half, m + half) for m in self.middles))]


def units(count: int) -> list[Key]:
    return [tuple(int(j == k) for j in range(count)) for k in range(count)]


def cube(space: Space, count: int) -> list[Model]:
    return [space.polynomial([[*[mpq(0)] * space.position(e), mpq(1)]]) for e in units(count)]


class Gap:
    """Coordinate k of a point of the ball is cos(a_k) times the sines of the earlier angles.

    On the sphere the last one is the product of the sines, and the last angle has either sign.
    `harmonic` is a part of the polynomial that is known only there, as waves.
    """

    def __init__(
        self,
        frame: Frame,
        formula: Formula,
        bits: int,
        polynomial: Series,
        harmonic: Series | None = None,
    ) -> None:
        self.frame, self.formula, self.bits, self.polynomial = frame, formula, bits, polynomial
        self.count, self.is_surface = len(frame.variables), harmonic is not None
        self.harmonic = harmonic or Series({}, 0, polynomial.bits)
        middles = [HALF_TURN / 2] * (self.count - self.is_surface)
        signs = (1, -1) if self.is_surface else (1,)
        self.roots = [Cell([*middles[1:], sign * middles[0]], middles[0]) for sign in signs]

    def bound(self, cells: Any) -> mpq:
        """The cells are one order for the whole cube, or a tree for each root."""
        if isinstance(cells, str):
            found = self._size(None, cells)
        else:
            found = max(self._sizes(self.roots, cells))
        # The form was taken at (1 + e)*s, but the polynomial at s. By Markov's inequality, its
        # slope along a diameter is at most degree^2 times its largest value there. If change <= 1,
        # that value grows by less than cosh(1) < 2 when the diameter is stretched.
        degree = max(abs(sum(key)) for key in [(), *self.polynomial.terms, *self.harmonic.terms])
        change = 2 * degree**2 * self.frame.slack
        require_shown(change <= 1, "the stored centre and axes are close to those of the domain")
        return found + change * (self.polynomial.size() + self.harmonic.size())

    def _sizes(self, cells: Sequence[Cell], trees: Any) -> Iterator[mpq]:
        """A tree is the order for its cell, or a tree for each of its parts. None is left out."""
        for cell, tree in zip(cells, array(trees, "the parts of a cell", len(cells))):
            if isinstance(tree, str):
                yield self._size(cell, tree)
            else:
                yield from self._sizes(cell.parts(), tree)

    @on_credit()
    def _size(self, cell: Cell | None, text: str) -> mpq:
        """A bound on one cell, or without one on the whole cube, from a model of a given order."""
        order = whole(text, "the order of a cell", least=1)
        count_box(is_earning=False)
        return (self.in_cell(cell, order) if cell else self.in_cube(self.on_cube(order))).size()

    def on_cube(self, order: int) -> Series:
        """The form alone."""
        return self._series(cube(Space(order, self.bits, self.count), self.count), self.count)

    def in_cube(self, form: Series) -> Series:
        return self._as_waves(self.polynomial.plus(form, -1)).plus(self.harmonic)

    def in_cell(self, cell: Cell, order: int) -> Series:
        count = len(cell.middles)
        space, point = Space(order, self.bits, count), []
        rest = space.one
        for middle, axis in zip(cell.middles, units(count)):
            rule = Taylor(middle, cell.half, order, self.bits).rule
            cos, sin = (to_model(rule(wave), axis, space, self.bits) for wave in (1, -1))
            point.append(rest * cos)
            rest *= sin
        form = self._series([*point, rest][: self.count], count)
        return self.waves.in_cell(*cell, order).plus(form, -1).as_cosines(count)

    @cached_property
    def waves(self) -> Series:
        return self._as_waves(self.polynomial).plus(self.harmonic)

    def _as_waves(self, series: Series) -> Series:
        """The ball is the shadow of the sphere in one more dimension."""
        if self.is_surface:
            return series.on_sphere(self.count)
        lifted = {(*key, 0): c for key, c in series.terms.items()}
        return series._replace(terms=lifted).on_sphere(self.count + 1)

    def _series(self, point: Sequence[Model], count: int) -> Series:
        models = Models(point[0].space, self.frame.values(point))
        require_met(models, self.formula.needs)
        return from_model(models(self.formula.form), count, self.polynomial.bits)
