"""Formulas in curvilinear coordinates, rewritten for the points and the vectors of a mesh."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from exactpde.export.contents import unused
from exactpde.problems.formulas import Setting
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import HALF, ONE, PI, ZERO, Name, Number, Sum, Tree, call, names_in


class Cartesian:
    """The change from a setting's polar, cylindrical or spherical coordinates."""

    def __init__(self, setting: Setting) -> None:
        count = 2 if setting.coordinates == "polar" else 3
        old, rest = setting.variables[:count], setting.variables[count:]
        is_spherical = setting.coordinates == "spherical"
        replaced, kept = (old, []) if is_spherical else (old[:2], old[2:])
        others = (*setting.variables, *setting.symbols, *setting.intervals)
        taken = {name.lower() for name in others}
        new = [unused(name, taken) for name in "xyz"[: len(replaced)]]
        self.setting = Setting([*new, *kept, *rest], setting.symbols, setting.intervals)

        x, y, *z = map(Name, new)
        azimuth = replaced[-1]
        middle, across = _middle_angle(azimuth, setting), x**2 + y**2
        cos, sin = call("cos", middle), call("sin", middle)
        turned = call("atan2", tidy(y * cos - x * sin), tidy(x * cos + y * sin))
        values: dict[str, Tree] = {old[0]: across**HALF, azimuth: middle + turned}
        if is_spherical:
            values[old[0]] = (across + z[0] ** 2) ** HALF
            values[old[1]] = call("atan2", across**HALF, z[0])
        self.calculus = Calculus({name: tidy(tree) for name, tree in values.items()})
        self.frame = _frame([Name(name) for name in old], is_spherical)
        self.remark = (
            f"At a Cartesian point, {azimuth} is taken from {text(tidy(middle - PI))} "
            f"to {text(tidy(middle + PI))}."
        )

    def converted(self, trees: Sequence[Tree], lengths: Sequence[int]) -> list[Tree]:
        """`lengths` divides the trees into scalars and vectors."""
        groups = (trees[end - n : end] for n, end in zip(lengths, accumulate(lengths)))
        return [self.calculus.tidy(tree) for group in groups for tree in self._rotated(group)]

    def _rotated(self, vector: Sequence[Tree]) -> Iterator[Tree]:
        if len(vector) != len(self.frame):
            yield from vector
            return
        for shares in zip(*self.frame):
            yield Sum(tuple(share * component for share, component in zip(shares, vector)))


def _frame(names: Sequence[Tree], is_spherical: bool) -> list[list[Tree]]:
    """The Cartesian components of each local unit vector."""
    cos, sin = call("cos", names[1]), call("sin", names[1])
    if is_spherical:
        x, y = call("cos", names[2]), call("sin", names[2])
        return [[sin * x, sin * y, cos], [cos * x, cos * y, -sin], [-y, x, ZERO]]
    rows: list[list[Tree]] = [[cos, sin, ZERO], [-sin, cos, ZERO], [ZERO, ZERO, ONE]]
    return [row[: len(names)] for row in rows[: len(names)]]


def _middle_angle(angle: str, setting: Setting) -> Tree:
    """The middle of the domain's range of the angle. The cut lies opposite, and so outside."""
    ends: dict[bool, Tree] = {}
    for tree in setting.domain.positive if setting.domain else ():
        slope = Calculus().derivative(tidy(tree), angle)
        is_bound = names_in(tree).intersection(setting.variables) == {angle}
        if is_bound and isinstance(slope, Number) and slope.value:
            ends[slope.value > 0] = -tidy(tree, {angle: ZERO}) / slope
    if len(ends) == 2:
        return tidy((ends[True] + ends[False]) / 2)
    return tidy(ends[True] + PI if True in ends else ends[False] - PI) if ends else ZERO
