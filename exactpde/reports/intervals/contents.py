"""What every format of a report shows."""

from __future__ import annotations

from math import ceil, log2
from typing import NamedTuple

from exactpde.algebra.printing import Text
from exactpde.certify.bounds import Bound, Bounder
from exactpde.certify.certified import Certified
from exactpde.certify.parts import Part, parts
from exactpde.reports.intervals.decimals import Rounded, outward
from exactpde.reports.intervals.labels import Labels


class Row(NamedTuple):
    bound: Bound
    real: Rounded
    imag: Rounded


class Section(NamedTuple):
    part: Part
    rows: list[Row]


class Report:
    def __init__(self, certified: Certified, digits: int) -> None:
        self.certified, self.digits = certified, digits
        self.labels = Labels(certified.reader, Text())
        bounder = Bounder(certified, ceil(digits * log2(10)) + 24)
        self.sections = [Section(p, list(map(self._row, bounder(p)))) for p in parts(certified)]

    def _row(self, bound: Bound) -> Row:
        real, imag, scale = bound.rectangle
        return Row(bound, outward(*real, self.digits, scale), outward(*imag, self.digits, scale))
