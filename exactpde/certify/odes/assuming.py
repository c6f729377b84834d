"""What an ODE's certificate must assume of its symbols.

A dry run of the checker finds all of it. For polynomials, their divisors are most often enough.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from exactpde.certify.formulas.assuming import Assumer, within_limits
from exactpde.certify.formulas.bench import Bench, bench_for
from exactpde.certify.odes.writing import certificate
from exactpde.checker.core.limits import held, limit, run
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import SHARE
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.line import Line
from exactpde.checker.formulas.odes import Prover
from exactpde.checker.formulas.statement import Statement
from exactpde.problems.formulas import Setting, interval_domain
from exactpde.problems.pieces import AllSolutions, OnPieces
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Call, Integral, Name, Power, Root, Tree, rational, walk

_CUTS = 60  # for a need that holds the variable


@contextmanager
def _few_cuts(count: int) -> Iterator[None]:
    """Bisection seldom shows anything for all values of a symbol, and takes long to fail."""
    with held():
        run.limits = {**(run.limits or {}), "boxes": min(count, limit("boxes"))}
        yield


def with_divisors_assumed(found: OnPieces) -> OnPieces | None:
    """None unless the solutions are polynomials on each piece, and rational in the symbols."""
    if type(found) is not AllSolutions:
        return None
    problem, divisors = found.problem, list[Tree]()
    for node in walk(_trees(found)):
        if isinstance(node, Call | Integral | Root):
            return None
        if isinstance(node, Power):
            if (exponent := rational(node.exponent)) is None or exponent.q != 1:
                return None
            divisors += [node.base] * (exponent < 0)
    names = {node.name for node in walk(divisors) if isinstance(node, Name)}
    if not names <= {*problem.setting.symbols}:
        return None
    with bench_for(problem.setting, {}) as bench, _few_cuts(0):
        assumer = Assumer(bench, problem.setting)
        for divisor in dict.fromkeys(divisors):
            assumer.meet(Need("nonzero", bench.form(divisor)))
        setting = _without_consequences(bench, assumer.setting)
    return replace(found, problem=replace(problem, setting=setting))


def _trees(found: AllSolutions) -> Iterator[Tree]:
    """Those of the solution and of the witness, in the order in which the checker reads them."""
    yield from found.problem.candidate
    for piece in found.spanning.pieces:
        yield from (factor for rule in piece.multipliers for _, _, factor in rule)
        yield from (value for vector in piece.solutions for value in vector)
    yield from (weight for row in found.spanning.weights for weight in row.values())
    yield from (value for vector in found.basis for value in vector)
    yield from (weight for row in found.basis_weights for weight in row.values())


def with_assumptions(found: OnPieces) -> OnPieces:
    problem, setting = found.problem, found.problem.setting
    unmet: list[Need] = []

    class Lenient(Line):
        def require(self, needs: list[Need], facts: Facts, where: str) -> None:
            for need in dict.fromkeys(needs):
                names = need.form.names()
                is_open = names & {*setting.symbols} and not any(n[0] == SHARE for n in names)
                with _few_cuts(_CUTS if x in names else 0):
                    if is_open and not within_limits(partial(facts.show, need)):
                        unmet.append(need)
                        facts.learn(need._replace(kind=need.kind.replace("branch", "off-cut")))
            super().require(needs, facts, where)

    class DryRun(Prover):
        line_type = Lenient

    document, x = certificate(found), problem.variables[0]
    with bench_for(setting, {}) as bench:
        statement = Statement(document["statement"])
        DryRun(statement, document["claim"], document["solution"], document["witness"]).prove()
        assumer = Assumer(bench, setting)
        varying = [need for need in unmet if need.form.names() & {x, "xi"}]
        with _few_cuts(0):
            for need in dict.fromkeys(need for need in unmet if need not in varying):
                assumer.meet(need)
        if varying:
            assumer = Assumer(bench, replace(assumer.setting, domain=interval_domain(problem)))
        with _few_cuts(_CUTS):
            for need in dict.fromkeys(varying):
                form = bench.form(tidy(bench.tree(need.form), {"xi": Name(x)}))
                assumer.meet(need._replace(form=form))
        setting = _without_consequences(
            bench, replace(setting, assumptions=assumer.setting.assumptions)
        )
    return replace(found, problem=replace(problem, setting=setting))


def _without_consequences(bench: Bench, setting: Setting) -> Setting:
    """An assumption such as sqrt(k) > 0 goes, if the signs of its symbols are assumed as well."""
    signs = [a for a in setting.assumptions if a.kind == "positive" and isinstance(a.tree, Name)]
    ranges = bench.region(replace(setting, assumptions=signs)).facts().ranges
    kept = (
        a
        for a in setting.assumptions
        if a in signs or not ranges.show(Need(a.kind, bench.form(a.tree)))
    )
    return replace(setting, assumptions=list(kept))
