"""Showing that a candidate is false: a point, and an enclosure of the residual that excludes 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq, fmpz

from exactpde.certify.rounding import magnitude
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.decimals import shorter, significant
from exactpde.symbolic.fractions import simplified
from exactpde.symbolic.printing import Text
from exactpde.symbolic.quadrature import require_affordable
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Integral, Tree, walk

Place = tuple[Mapping[str, Ball], Mapping[str, Tree]]  # free coordinates, and any that follow
QUICK, THOROUGH = (160,), (160, 1200, 10_000)  # precisions
_LONGEST_RESIDUAL = 150  # nodes
_LONGEST_NUMBER = 20  # characters
_DIGITS = 6
_LARGEST_EXPONENT = 10_000


class Counterexample(NamedTuple):
    label: str
    residual: Tree
    place: str
    value: Ball

    def lines(self) -> list[str]:
        residual = simplified(self.residual)
        is_short = written_size(residual) <= _LONGEST_RESIDUAL
        shown = residual_text(residual) if is_short else "(a long formula)"
        return [f"  {self.label}: {shown}", f"    {self.sentence()}"]

    def sentence(self) -> str:
        if isinstance(self.value, fmpq) and len(exact := shorter(self.value)) <= _LONGEST_NUMBER:
            return f"{self.place}it is exactly {exact}"
        return f"{self.place}it lies in {ball_text(acb(self.value))}, which excludes zero"


def residual_text(residual: Tree) -> str:
    """With decimals if they save much, as 1e-30 does."""
    fractions, decimals = Text()(residual), Text().inside(residual).text
    return decimals if len(decimals) + _LONGEST_NUMBER // 2 < len(fractions) else fractions


def ball_text(value: acb) -> str:
    parts = ((value.real, ""), (value.imag, "*i"))
    return " + ".join(_interval(part) + unit for part, unit in parts if not part.is_zero())


def _interval(ball: arb) -> str:
    """Its ends are rounded outward."""
    if not arb(10) ** -_LARGEST_EXPONENT < ball.abs_upper() < arb(10) ** _LARGEST_EXPONENT:
        return ball.str(_DIGITS, more=True)  # as rationals, its ends would be too long
    middle, radius = (
        fmpq(mantissa) * fmpq(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    exponent = magnitude(abs(middle) + radius) + 1 - _DIGITS
    unit = fmpq(10) ** exponent
    ends = ((middle - radius) / unit).floor(), ((middle + radius) / unit).ceil()
    return f"[{', '.join(_decimal(end, exponent) for end in ends)}]"


def _decimal(whole: fmpz, exponent: int) -> str:
    digits = len(str(abs(whole)))
    return "-" * (whole < 0) + significant(abs(whole), exponent, digits) if whole else "0"


def place_text(values: Mapping[str, Ball], order: Sequence[str]) -> str:
    def shown(value: Ball) -> str:
        if isinstance(value, fmpq):
            return shorter(value)
        if value.real.rel_accuracy_bits() < 36:
            return f"a point of {_interval(value.real)}" if not value.real.is_zero() else "0"
        return value.real.str(10, radius=False) + "..."

    return ", ".join(f"{name} = {shown(values[name])}" for name in order if name in values)


def enclosures(
    trees: Sequence[Tree], point: Mapping[str, Ball], images: Mapping[str, Tree], bits: int
) -> tuple[dict[str, Ball], list[acb]]:
    """The coordinates, the solved one included, and the values. NaN stands for no value."""
    for node in walk(trees):
        if isinstance(node, Integral):
            require_affordable(node)  # before any time goes into the integrals inside it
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
                Counterexample(label, residual, place, _exact_or(ball, residual, values))
                for (label, residual), ball in zip(residuals.items(), balls)
                if not ball.contains(0) and (ball.rel_accuracy_bits() > 8 or bits == precisions[-1])
            ]
            if found:
                return found
    return []


def _exact_or(ball: acb, residual: Tree, values: Mapping[str, Ball]) -> Ball:
    return exact if isinstance(exact := Balls(values)(residual), fmpq) else ball


def message(found: Sequence[Counterexample]) -> str:
    lines = [line for each in found for line in each.lines()]
    return "\n".join(
        ["the candidate is wrong: the residual, left side minus right side, is", *lines]
    )
