"""Vector calculus in orthogonal coordinates, with components in the local orthonormal frame.

Everything follows from the scale factors h. A step along coordinate j turns the frame: e_k gains
e_j times (d_k h_j)/(h_j h_k), and e_j loses e_k times the same.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactpde.language import tensors
from exactpde.language.refusals import MeaninglessError
from exactpde.language.tensors import Value
from exactpde.symbolic import building
from exactpde.symbolic.tree import ONE, PI, ZERO, Name, Tree, call

_R, _THETA = Name("r"), Name("theta")


class System(NamedTuple):
    variables: tuple[str, ...]
    scales: tuple[Tree, ...]
    positive: tuple[Tree, ...]  # the system is singular where one of these is zero
    angle: str  # the variable whose period is 2*pi


SYSTEMS = {
    "polar": System(("r", "theta"), (ONE, _R), (_R,), "theta"),
    "cylindrical": System(("r", "theta", "z"), (ONE, _R, ONE), (_R,), "theta"),
    "spherical": System(
        ("r", "theta", "phi"), (ONE, _R, _R * call("sin", _THETA)), (_R, _THETA, PI - _THETA), "phi"
    ),
}


class Frame:
    """The space variables, which are Cartesian unless a system of coordinates is named."""

    def __init__(self, space: Sequence[str], coordinates: str | None = None) -> None:
        self.space, self.system = list(space), SYSTEMS[coordinates] if coordinates else None
        self.scales = self.system.scales if self.system else (ONE,) * len(space)
        # For each direction, the multiple of component b that is added to component a, by (a, b).
        self.turning: list[dict[tuple[int, int], Tree]] = [{} for _ in space]
        if self.system:
            self._find_turning()

    def _find_turning(self) -> None:
        from exactpde.symbolic.calculus import Calculus

        calculus = Calculus()
        for j, scale in enumerate(self.scales):
            for k, name in enumerate(self.space):
                if (slope := calculus.derivative(scale, name)) is not ZERO:
                    rate = building.divide(slope, building.multiply(scale, self.scales[k]))
                    self.turning[j] |= {(j, k): rate, (k, j): building.negate(rate)}

    @property
    def looks_curvilinear(self) -> bool:
        """Whether Cartesian variables have the names of polar, cylindrical or spherical ones."""
        has_partner = len(self.space) == 1 or bool({"theta", "phi", "z"} & {*self.space})
        return not self.system and "r" in self.space and has_partner

    def along(self, value: Value, j: int) -> Value:
        """The derivative of a tensor of any rank by the length along coordinate j."""
        slope = tensors.differentiate(value, self.space[j])
        if self.scales[j] is not ONE:
            slope = tensors.multiply(building.power(self.scales[j], -1), slope)
        if self.system and set(tensors.shape(value)) - {len(self.space)}:
            raise MeaninglessError(
                f"in these coordinates a vector has {len(self.space)} components; "
                f"this is {tensors.describe(value)}"
            )
        indices = range(len(tensors.shape(value)) if self.turning[j] else 0)
        return tensors.add([slope, *(self._turned(value, index, j) for index in indices)])

    def _turned(self, value: Any, index: int, j: int) -> Value:
        """What the turning of the frame does to one index."""
        if index:
            return [self._turned(part, index - 1, j) for part in value]
        rates, nothing = self.turning[j].items(), tensors.each(lambda _: ZERO, value[0])
        parts = (
            [tensors.multiply(rate, value[b]) for (to, b), rate in rates if to == a]
            for a in range(len(value))
        )
        return [tensors.add(terms) if terms else nothing for terms in parts]

    def _slopes(self, value: Value) -> list[Any]:
        return [self.along(value, j) for j in range(len(self.space))]

    def _gradient(self, value: Value) -> Value:
        def joined(slopes: Sequence[Any]) -> Value:
            is_deeper = isinstance(slopes[0], list)
            return [joined(parts) for parts in zip(*slopes)] if is_deeper else list(slopes)

        return joined(self._slopes(value))

    def grad(self, value: Value) -> Value:
        """For a vector, row j holds the derivatives of component j."""
        tensors.require_room_for_an_index(value)
        return self._gradient(value)

    def div(self, value: Value) -> Value:
        """For a matrix, the divergence of each row."""

        def last(part: Any, j: int) -> Value:
            if len(tensors.shape(part)) > 1:
                return [last(row, j) for row in part]
            component: Value = tensors.vectors("div", len(self.space), part)[0][j]
            return component

        return tensors.add([last(slope, j) for j, slope in enumerate(self._slopes(value))])

    def lap(self, value: Value) -> Value:
        return self.div(self._gradient(value))

    def hessian(self, value: Value) -> Value:
        return self.grad(self.grad(value))

    def curl(self, value: Value) -> Value:
        """In the plane, a scalar stands for a vector that points out of it."""
        size = len(self.space)
        if size not in (2, 3):
            raise MeaninglessError(f"curl needs two or three space variables, not {size}")
        slopes = self._slopes(value)
        if size == 2 and isinstance(value, Tree):
            return [slopes[1], -slopes[0]]
        tensors.vectors("curl", size, value)
        return tensors.alternating(lambda j, k: slopes[j][k], size)
