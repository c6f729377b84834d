"""The witness that a domain reaches a condition at infinity."""

from __future__ import annotations

from functools import partial
from itertools import chain

from flint import fmpq

from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import cell_of
from exactpde.certify.formulas.partition import Partition
from exactpde.certify.formulas.sampling import Point
from exactpde.checker.formulas.decay import holds_ray
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import Row

_DISTANCES = (10**3, -(10**3), 10**30, -(10**30))


def start_of_ray(partition: Partition, row: Row, inside: Point) -> Point:
    """A point from which a half-line along an axis stays in the domain."""
    moved = (inside | {name: fmpq(distance)} for distance in _DISTANCES for name in row.far)
    region = partition.region
    for point in chain([inside], moved):
        cell = cell_of(point)
        if within_limits(partial(region.holds_point, cell)) and within_limits(
            partial(holds_ray, region, cell, row.far)
        ):
            return point
    raise UndecidedError(
        f"{row.label} is at infinity, and the domain is not shown to reach there: no half-line "
        "along an axis was found in it"
    )
