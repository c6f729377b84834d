"""Whether one formula is zero."""

from __future__ import annotations

from itertools import islice

from exactpde.certify.formulas import refuting, rewriting, sampling
from exactpde.certify.formulas.assuming import within_limits
from exactpde.certify.formulas.bench import bench_for
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Assumption, Setting
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Tree


def is_shown_zero(tree: Tree, setting: Setting) -> bool:
    """Whether it is proved to be zero wherever it has a value in the setting."""
    with bench_for(setting, {}) as bench:
        try:
            form = bench.form(tree, place := Place({}, []))
        except ZeroDivisionError:
            raise InputError("a formula has no value: it divides by zero") from None
        except InconclusiveError:  # it has pieces
            return False
        region = bench.region(setting)
        facts = region.facts()
        if within_limits(lambda: facts.show_zero(form)):
            return True
        for first, second in rewriting.better_forms(bench, region, facts, place.needs):
            facts.rewrite(bench.form(first), bench.form(second))
        return within_limits(lambda: facts.show_zero(form))


def is_zero(tree: Tree, setting: Setting) -> bool:
    """False means that a point was found where it is not. Otherwise this raises UndecidedError."""

    def differs(count: int, precisions: tuple[int, ...]) -> bool:
        points = sampling.points(setting, 30, moves_symbols=count > 1)
        places = (
            (sampling.middles(setting) | point, dict[str, Tree]())
            for point in islice(points, count)
        )
        return bool(refuting.counterexamples({"": tidy(tree)}, places, [], precisions))

    if differs(1, refuting.QUICK):
        return False
    if is_shown_zero(tree, setting):
        return True
    if differs(30, refuting.THOROUGH):
        return False
    raise UndecidedError("these formulas can be shown neither to be equal nor to differ")


def follows(assumption: Assumption, setting: Setting) -> bool:
    """Whether it is proved to hold wherever the setting's own assumptions do."""
    if assumption in setting.assumptions:
        return True
    with bench_for(setting, {}) as bench:
        region, need = bench.region(setting), Need(assumption.kind, bench.form(assumption.tree))
        return within_limits(lambda: region.shows(region.facts(), need))
