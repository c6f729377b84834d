"""Bounds over a closed domain, which is covered by images of the unit square or cube."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count, product
from typing import TypeAlias

from gmpy2 import inf, mpq

from exactpde.checker.bounds.functions import Models
from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.core.budget import count_box, on_credit
from exactpde.checker.formulas.enclosing import meets
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.numbers.intervals import Interval

# From as many shares as there are variables, each between 0 and 1, to each variable's value.
Patch: TypeAlias = Callable[[Sequence[Model]], Mapping[str, Model]]
_MOST_CUTS = 400
_MOST_HALVINGS = 100


def require_met(models: Models, needs: Iterable[Need]) -> None:
    """On one cell. Like a model that has no enclosure, a failure raises an ArithmeticError."""
    if not all(meets(models(need.form).range(), need.kind) for need in needs):
        raise ArithmeticError


class Cover:
    def __init__(self, patches: Sequence[Patch], order: int, bits: int, dimension: int) -> None:
        self.patches, self.space = patches, Space(order, bits, dimension)
        axes = range(dimension)
        places = (self.space.position([int(j == k) for j in axes]) for k in axes)
        self.axes = [self.space.polynomial([[*[mpq(0)] * place, mpq(1)]]) for place in places]

    def require(self, needs: Iterable[Need]) -> None:
        for need in needs:

            def nothing(models: Models, need: Need = need) -> Model:
                require_met(models, [need])
                return self.space.zero

            require_shown(self._largest(nothing, mpq(0)) is not None, need, "in the closed domain")

    def bound(self, function: Callable[[Models], Model], goal: mpq, what: str) -> Interval:
        """Its upper end bounds the modulus. Cells are cut until that is within the goal."""
        found = self._largest(function, goal)
        require_shown(found is not None, f"{what} is bounded")
        return self.space.rounding.zero if found is None else found

    def _largest(self, function: Callable[[Models], Model], goal: mpq) -> Interval | None:
        """The heap always covers the domain, and its first cell has the largest bound."""
        space, serial = self.space, count()
        heap: list[tuple[object, mpq, int, Interval | None, bool, Patch, Sequence[mpq]]] = []

        @on_credit()
        def add(patch: Patch, middle: Sequence[mpq], radius: mpq) -> None:
            shares = [space.number(m) + space.number(radius) * t for m, t in zip(middle, self.axes)]
            try:
                model = function(Models(space, patch(shares)))
            except ArithmeticError:
                heappush(heap, (-inf(), radius, next(serial), None, False, patch, middle))
                return
            size, spread = model.size(), (model - model.centre()).size()
            is_settled = size.high <= goal or (spread.high < size.high / 16 > goal / 15)
            rank = space.rounding.down.minus(size.high)
            heappush(heap, (rank, radius, next(serial), size, is_settled, patch, middle))

        for patch in self.patches:
            add(patch, [mpq(1, 2)] * len(self.axes), mpq(1, 2))
        for _ in range(_MOST_CUTS):
            _, radius, _, _, is_settled, patch, middle = heap[0]
            if is_settled or radius * 2**_MOST_HALVINGS < 1:
                break
            count_box(is_earning=False)
            heappop(heap)
            for corner in product(*((m - radius / 2, m + radius / 2) for m in middle)):
                add(patch, corner, radius / 2)
        return heap[0][3]
