"""The deltas that a formula has on the interface between two pieces.

The derivative of a function has a delta there, weighted by its jump. A delta may be multiplied only
by what is continuous, so a product can oblige a weight or a jump to vanish.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from functools import cache, reduce
from math import comb
from operator import mul
from typing import TypeAlias

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import InconclusiveError, within
from exactpde.checker.formulas.forms import ONE, Form, total
from exactpde.checker.formulas.nodes import Node, Reading

Weights: TypeAlias = dict[int, Form]  # of the delta and its derivatives, by their order


def added(parts: list[Weights]) -> Weights:
    terms: dict[int, list[Form]] = {}
    for part in parts:
        for order, weight in part.items():
            terms.setdefault(order, []).append(weight)
    return {n: w for n, own in sorted(terms.items()) if (w := total(own) if own[1:] else own[0])}


class Interface(ABC):
    """Where a switch changes sign. Its delta is that of the switch."""

    is_point = False  # whether the switch is the only variable minus a constant
    sources: Collection[str] = ()  # the fields whose values may hold deltas

    @abstractmethod
    def value(self, form: Form, side: int) -> Form:
        """The limit from the side 0, where the switch is negative, or from the side 1."""

    @abstractmethod
    def slope(self, variable: str) -> Form:
        """The derivative of the switch on the interface."""

    @abstractmethod
    def weight(self, argument: Form) -> Form:
        """The weight that the delta of this argument has here."""

    @abstractmethod
    def is_zero(self, form: Form) -> bool:
        """Whether a value on the interface is shown to be zero."""


class Crossing:
    """A call gives a node's weights. They hold if all of `obligations` are zero.

    `common` is a crossing of the same interface with other candidates. A node is left to it if
    they agree in that node's unknowns, for as long as it obliges nothing.
    """

    def __init__(
        self, interface: Interface, before: Reading, after: Reading, common: Crossing | None = None
    ) -> None:
        self.interface, self.sides, self.nodes = interface, (before, after), before.nodes
        self.is_point, self.common = interface.is_point, common
        self.own = 0  # the bits of the unknowns in which it differs from `common`
        for side, other in zip(self.sides, common.sides if common else ()):
            self.own |= side.differences(other)
        self.known: dict[int, Weights] = {}
        self.obligations: dict[str, Form] = {}
        self.may_have_deltas: Callable[[int], bool] = (
            common.may_have_deltas if common else cache(self._may_have_deltas)
        )

    def __call__(self, index: int) -> Weights:
        node = self.nodes[index]
        if self.common and not node.unknowns & self.own:
            shared = self.common(index)
            if not any(self.common.obligations.values()):
                return shared
        if index not in self.known:  # even a node with no switch may jump, as atan(1/x) does
            spend(20)
            found, is_zero = self._weights(index, node), self.interface.is_zero
            if not node.has_unknown:
                found = {n: w for n, w in found.items() if not is_zero(w)}
            self.known[index] = found
        return self.known[index]

    def difference(self, left: int, right: int) -> Weights:
        first, second = self(left), self(right)
        return added([first, {order: -w for order, w in second.items()}]) if second else first

    def _weights(self, index: int, node: Node) -> Weights:
        parts: Collection[int] = node.parts
        if node.kind == "sum":
            return added(list(map(self, parts)))
        if node.kind == "product":
            return self._product(index, node.parts)
        if node.kind == "diff":
            return self._derivative(node.parts[0], node.label)
        if node.kind == "unknown":
            first, second = (side.candidate[node.label] for side in self.sides)
            parts = [first] if first == second else []
            if node.label in self.interface.sources:
                return added(list(map(self, parts)))
        if node.kind == "piecewise":
            chosen = [node.parts[2 if side.side_of(node) < 0 else 3] for side in self.sides]
            if chosen[0] == chosen[1]:
                self.forbid(*node.parts[:2])
                return self(chosen[0])
        self.forbid(*(node.parts[1:] if node.kind == "integral" else parts))
        if (node.kind, node.label) == ("call", "delta"):
            return added([{0: self.interface.weight(self.sides[0](node.parts[0]))}])
        return {}

    def _may_have_deltas(self, index: int) -> bool:
        node = self.nodes[index]
        is_rough = node.kind == "diff" and (node.has_unknown or node.has_pieces)
        return is_rough or node.label == "delta" or any(map(self.may_have_deltas, node.parts))

    def forbid(self, *indices: int, lowest: int = 0) -> None:
        """These nodes must have no deltas, from some order up."""
        for index in indices:
            for order, weight in self(index).items():
                if order >= lowest and not self.nodes[index].has_unknown:
                    raise InconclusiveError("a delta meets a jump or a function that is not linear")
                if order >= lowest:
                    self.obligations[f"delta {order} of node {index}"] = weight

    def limits(self, indices: Collection[int], order: int = 0) -> list[Form]:
        """A derivative of the product of some nodes, from each side."""
        found = []
        for side, reading in enumerate(self.sides):
            form = reduce(mul, map(reading, indices)) if indices else ONE
            for variable in [*self.nodes.labels["diff"]][:1] * order:
                form = reading.derivatives(form, variable)
            found.append(self.interface.value(form, side))
        return found

    def _derivative(self, index: int, variable: str) -> Weights:
        if not self.is_point:  # on a surface a weight varies, and its derivatives are not followed
            self.forbid(index)
        raised = {order + 1: w for order, w in self(index).items() if self.is_point}
        if raised:
            within("degree", max(raised), "the order of a delta")
        before, after = self.limits([index])
        jump = (after - before) * self.interface.slope(variable)
        return {0: jump, **raised} if jump else raised

    def _product(self, index: int, factors: tuple[int, ...]) -> Weights:
        """One factor may keep its deltas, and one without an unknown comes first."""
        rough = [k for k, factor in enumerate(factors) if self(factor)]
        if not rough:
            return {}
        kept = min(rough, key=lambda k: self.nodes[factors[k]].has_unknown)
        self.forbid(*(factors[k] for k in rough if k != kept))
        weights, rest = self(factors[kept]), factors[:kept] + factors[kept + 1 :]
        if not self.is_point and any(map(self.may_have_deltas, rest)):  # on another interface
            self.forbid(factors[kept])
            return {}
        is_given = not self.nodes[factors[kept]].has_unknown
        slopes = []  # of the other factors, for as long as they are continuous
        for order in range(max(weights) + 1):
            before, after = self.limits(rest, order)
            if is_given and self.nodes[index].has_unknown:
                self.obligations[f"jump {order} in node {index}"] = after - before
            elif not self.interface.is_zero(after - before):
                self.forbid(factors[kept], lowest=order)
                break
            slopes.append(before)
        return added(
            [
                {n - k: weight * slopes[k] * ((-1) ** k * comb(n, k)) for k in range(n + 1)}
                for n, weight in weights.items()
                if n < len(slopes)
            ]
        )
