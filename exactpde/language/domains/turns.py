"""Candidates that solve a problem in r and the angles, but are no function on the body meant.

The coordinates leave out the axis, and do not join an angle to itself a full turn later. These
tests at sample points find the usual slips. They add nothing to what is proved.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from flint import acb, arb, ctx, fmpq

from exactpde.language.domains.region import Region
from exactpde.language.parser import Node
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import Name, Tree, names_in

_BITS = 256
_NEAR, _NEARER = fmpq(1, 2**30), fmpq(1, 2**90)  # a logarithm triples between these radii


def judge_turn(
    candidate: Sequence[Tree], region: Region, samples: Mapping[str, fmpq], whole: Sequence[Node]
) -> Iterator[str]:
    """Warnings, for a domain that goes round the axis. `whole` are the conditions on boundary."""
    if not (system := region.frame.system):
        return
    angle, bounded = system.angle, names_in(*(each.positive for each in region.typed))
    if angle in bounded and not region.seam:
        return
    point = {name: fmpq(5 + 2 * k, 11) for k, name in enumerate(region.variables)} | dict(samples)
    fields = list(map(region.atoms.calculus.tidy, candidate))

    def values(**moved: arb) -> list[acb]:
        balls = Balls({name: acb(value) for name, value in (point | moved).items()})
        return [acb(balls(field)) for field in fields]

    with ctx.workprec(_BITS):
        turned = values(**{angle: point[angle] + 2 * arb.pi()})
        is_open = any(abs(a - b) > 0 for a, b in zip(values(), turned))
        pairs = zip(values(r=arb(_NEAR)), values(r=arb(_NEARER)))
        is_growing = any(abs(nearer) > 2 * abs(near) for near, nearer in pairs)
    if is_open and region.seam and whole:
        first, second = (side.text for side in region.seam)
        raise whole[0].error(
            f"'on boundary' leaves out {first} and {second}, which are one seam, but the candidate "
            f"does not have the period 2*pi in {angle}; for a slit, name each face"
        )
    if is_open and not region.seam:
        yield (
            f"the candidate does not have the period 2*pi in {angle}, so it is not one function "
            f"around the axis; bound {angle} in the domain"
        )
    is_punctured = any(each.large is Name("r") for each in region.typed)
    if is_growing and not is_punctured and region.reaches(Name("r")):
        yield (
            "the candidate seems unbounded at r = 0, which the coordinates leave out of the "
            "domain; write 0 < r there if that is meant"
        )
