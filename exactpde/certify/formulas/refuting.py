"""Showing that a candidate is false: a point, and an enclosure of the residual that excludes 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.decimals import shorter
from exactpde.symbolic.fractions import simplified
from exactpde.symbolic.printing import text
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Tree

Place = tuple[Mapping[str, Ball], Mapping[str, Tree]]  # free coordinates, and any that follow
QUICK, THOROUGH = (160,), (160, 1200, 10_000)  # precisions
_LONGEST_RESIDUAL = 150  # nodes


class Counterexample(NamedTuple):
    label: str
    residual: Tree
    place: str
    value: acb

    def lines(self) -> list[str]:
        residual = simplified(self.residual)
        shown = (
            text(residual) if written_size(residual) <= _LONGEST_RESIDUAL else "(a long formula)"
        )
        return [f"  {self.label}: {shown}", f"    {self.sentence()}"]

    def sentence(self) -> str:
        return f"{self.place}it lies in {ball_text(self.value)}, which excludes zero"


def ball_text(value: acb) -> str:
    def part(ball: arb) -> str:
        shown = ball.str(6, more=True) if not ball.is_exact() else ball.str(6)
        return shown if shown.startswith("[") else f"[{shown} +/- 0]"

    return part(value.real) + ("" if value.imag.is_zero() else f" + {part(value.imag)}*i")


def place_text(values: Mapping[str, Ball], order: Sequence[str]) -> str:
    def shown(value: Ball) -> str:
        return (
            shorter(value) if isinstance(value, fmpq) else value.real.str(10, radius=False) + "..."
        )

    return ", ".join(f"{name} = {shown(values[name])}" for name in order if name in values)


def enclosures(
    trees: Sequence[Tree], point: Mapping[str, Ball], images: Mapping[str, Tree], bits: int
) -> tuple[dict[str, Ball], list[acb]]:
    """The coordinates, the solved one included, and the values. NaN stands for no value."""
    found = []
    with ctx.workprec(bits):
        values: dict[str, Ball] = dict(point)
        for name, image in images.items():
            exact = Balls(point)(image)
            values[name] = exact if isinstance(exact, fmpq) else acb(exact.real)
        balls = Balls(values)
        for tree in trees:
            try:
                found.append(acb(balls(tree)))
            except ZeroDivisionError:
                found.append(acb(arb.nan()))
    return values, found


def counterexamples(
    residuals: Mapping[str, Tree],
    places: Iterable[Place],
    order: Sequence[str],
    precisions: Sequence[int],
) -> list[Counterexample]:
    """Each residual that is not zero, at the first place where any is shown not to be."""
    for turn, (point, images) in enumerate(places):
        for bits in precisions[: 1 if turn > 8 else 2 if turn > 1 else None]:
            values, balls = enclosures(list(residuals.values()), point, images, bits)
            place = f"at {place_text(values, order)} " * any(name in values for name in order)
            found = [
                Counterexample(label, residual, place, ball)
                for (label, residual), ball in zip(residuals.items(), balls)
                if not ball.contains(0) and (ball.rel_accuracy_bits() > 8 or bits == precisions[-1])
            ]
            if found:
                return found
    return []


def message(found: Sequence[Counterexample]) -> str:
    lines = [line for each in found for line in each.lines()]
    return "\n".join(
        ["the candidate is wrong: the residual, left side minus right side, is", *lines]
    )
