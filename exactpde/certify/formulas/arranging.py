"""What must be assumed of a problem's interfaces."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from exactpde.certify.formulas import faces, interfaces, jumps
from exactpde.certify.formulas.assuming import Assumer, within_limits
from exactpde.certify.formulas.partition import Partition
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import Form, of
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.products import common_factors, times
from exactpde.checker.formulas.ranges import normalised
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import Assumption
from exactpde.symbolic.pieces import is_delta
from exactpde.symbolic.tree import Tree, walk

_MOST_ASSUMPTIONS = 20


def assume_order(assumer: Assumer, partition: Partition) -> None:
    """An interface with symbols lies inside the domain, and layers follow in the typed order."""
    bench, setting = partition.bench, partition.setting
    bounds = [*(setting.domain.positive if setting.domain else ())]
    bounds += [tree for kind, tree in setting.assumptions if kind == "positive"]
    pairs = list(interfaces.nested_switches(_trees(partition)))
    for each, switch in zip(partition.interfaces, partition.checked.switches):
        wanted = [*each.solved.radii, *bounds]
        for outer, inner in pairs:
            with suppress(InconclusiveError):
                wanted += [-inner] * (normalised(bench.form(outer)) == normalised(switch))
        place = Place({each.solved.variable: bench.form(each.solved.roots[0])}, [])
        for tree in wanted:
            with suppress(ZeroDivisionError, InconclusiveError):
                form = _without_positive_factors(assumer, bench.form(tree, place))
                if form.names() and form.names() <= {*setting.symbols}:
                    assumer.assume_positive(form)


def _without_positive_factors(assumer: Assumer, form: Form) -> Form:
    """Between the rays x = a*t and x = b*t, it is b - a that is positive."""
    for a, exponent in common_factors(form):
        if not a.names.isdisjoint(assumer.region.variables) and assumer.facts.sign(of(a)) > 0:
            form = times(form, of(a, -exponent))
    return form


def assume_continuous_switches(assumer: Assumer, partition: Partition) -> None:
    for need in dict.fromkeys(partition.checked.switching.needs):
        if not within_limits(partial(assumer.region.shows_continuous, assumer.facts, need)):
            assumer.meet(need)


def _trees(partition: Partition) -> list[Tree]:
    problem = partition.problem
    return [*problem.candidate, *(s for row in problem.equations for s in (row.left, row.right))]


def assume_limits(assumer: Assumer, partition: Partition) -> UndecidedError | None:
    """Assume what the limits on each interface need. The result is the obstacle, if one is left."""

    def unmet() -> Iterator[tuple[interfaces.Interface, Need | None]]:
        """A need of None stands for a formula that is singular on the whole interface."""
        now = partition.under(assumer.setting)
        for each in now.interfaces:
            known = [*now.region.domain, *now.region.assumed]
            facts = Facts(now.region.variables, now.region.cell, known)
            yield from ((each, n) for n in faces.unmet_for_roots(now.bench, facts, each.solved))
        rows = [faces.checked_row(now.bench, row, []) for row in now.problem.equations]
        for seam in jumps.seams(now):
            surface = seam.surface
            try:
                surface.balances(rows)
            except ZeroDivisionError:
                yield seam.interface, None
            for need in dict.fromkeys(surface.place.needs):
                if not within_limits(partial(now.region.shows_continuous, surface.facts, need)):
                    is_zero = within_limits(partial(surface.is_zero, need.form))
                    yield seam.interface, None if is_zero else need

    def is_met(need: Need) -> bool:
        return all(need != other for _, other in unmet())

    has_deltas = any(map(is_delta, walk(_trees(partition))))
    for _ in range(_MOST_ASSUMPTIONS):
        try:
            interface, need = next(unmet())
        except StopIteration:
            break
        except InconclusiveError as refusal:
            return UndecidedError(
                f"{refusal}; deltas are followed on a surface, and not where two of them cross"
            )
        if need is None and (assumer.setting.domain is not None or has_deltas):
            return UndecidedError(
                f"the deltas on the interface {interface.text} cannot be found: a formula or a "
                "derivative has no limit there, or its switch has no slope or vanishes along "
                "with another. Narrow the domain to one side of it"
            )
        if need is None:  # like any other pole
            assumer.assume(Assumption("nonzero", interface.switch))
        elif left := assumer.meet_on_face(need, partial(is_met, need)):
            return UndecidedError(
                f"a formula may be singular somewhere on the interface {interface.text}: it cannot "
                f"be shown that {left} there"
            )
    return None
