"""The coefficients in a certificate of version 1, by monomial."""

from __future__ import annotations

from functools import partial

from exactpde.certify.read.certified import Certified
from exactpde.errors import require_within
from exactpde.reports.intervals.bounds import Bound, Bounder
from exactpde.reports.intervals.entries import Entry, Findings
from exactpde.reports.intervals.labels import Labels
from exactpde.reports.intervals.parts import parts


def by_monomial(certified: Certified, digits: int, bits: int) -> Findings:
    labels, found = Labels(certified.reader), parts(certified)
    count = sum(len(part.intervals or part.value.terms) for part in found)
    require_within("bytes", 2 * count * digits, "the report")
    bounder = Bounder(certified, bits)

    def entry(bound: Bound) -> Entry:
        return Entry(bound.rectangle, partial(labels.monomial, bound), partial(labels.exact, bound))

    return Findings("monomial", [(part, list(map(entry, bounder(part)))) for part in found])
