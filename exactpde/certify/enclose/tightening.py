"""Tight intervals by elimination: with a few narrow parameters, it can run in Taylor models."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

from flint import fmpq

from exactpde.algebra.field.enclose import Evaluator
from exactpde.certify.enclose.draft import Draft
from exactpde.certify.enclose.ranges import Survey, resolving_bits
from exactpde.certify.enclose.run import run_in_arb
from exactpde.checker.claims.enclosure import eliminated
from exactpde.checker.core.budget import metered
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.numbers.substitution import read_identities
from exactpde.checker.statement import Statement
from exactpde.problems.problem import Problem

# The orders of the Taylor models to try, as long as a model has no more than this many terms.
_ORDERS, _MOST_TERMS = (1, 2, 3, 5, 8), 35


def drafts_in_models(problem: Problem) -> Iterator[Draft]:
    """Certificates from Taylor models of order 1, 2, 3 and so on, each usually tighter.

    There are none if the equations leave some coefficients of the solution undetermined.
    """
    run = run_in_arb(problem, 0, Evaluator)  # run at the samples, only to choose the pivots
    if run.particular and run.particular.held:
        return
    blank, count = Draft(run, run.stated(0)), len(problem.tower.of_kind("interval"))
    statement, witness = Statement(blank.document["statement"]), dict(blank.document["witness"])
    read_identities(statement.ring, witness.pop("identities", []))
    ring, stored = statement.ring, blank.document["solution"]["midpoints"]
    midpoints = {name: ring.read(part) for name, part in stored.items()}
    extra = resolving_bits(ring)
    for order in (n for n in _ORDERS if comb(n + count, n) <= _MOST_TERMS):
        hints = {"order": str(order), "bits": str(run.precision + extra)}
        try:
            with metered(is_unpaid=True):
                found = eliminated(statement, witness | hints, midpoints)
        except InconclusiveError:
            continue
        stated, is_tight = [dict(column) for column in blank.stated], True
        for k, cell, name, word in blank.coefficients():
            model = found[name][ring.monomial(word)]
            survey = Survey(count, problem.bits + extra)
            survey.see(model)
            survey.take(box := model.range())
            stated[k][cell] = survey.stated(fmpq(1))
            is_tight = is_tight and survey.fits(box)
        draft = Draft(run, stated, is_tight)
        draft.document["witness"] |= hints
        yield draft
