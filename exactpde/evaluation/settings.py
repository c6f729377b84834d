"""What formulas assume of their names: joined, carried through a substitution, and enforced."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from flint import acb, arb, ctx

from exactpde.errors import InputError
from exactpde.problems.formulas import Assumption, Domain, Setting
from exactpde.symbolic import printing
from exactpde.symbolic.balls import Ball, Balls, hull
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import Tree, names_in

_BITS = 1024  # a value that holds zero and is below 2^(-BITS/2) is taken to be zero
_RELATIONS = {"positive": "> 0", "nonzero": "!= 0", "off-cut": "is neither zero nor negative"}


def merged(first: Setting, second: Setting) -> Setting:
    """The names and the assumptions of both, with the variables of the first leading."""
    if first is second:
        return first
    variables = list(dict.fromkeys([*first.variables, *second.variables]))
    symbols, intervals = (
        {**second.symbols, **first.symbols},
        {**second.intervals, **first.intervals},
    )
    names = [*variables, *symbols, *intervals]
    clashes = {name for name in names if names.count(name) > 1}
    clashes |= {name for name, ends in second.intervals.items() if intervals[name] != ends}
    if clashes:
        raise InputError(f"{min(clashes)} means different things in these two functions")
    assumptions = list(dict.fromkeys([*first.assumptions, *second.assumptions]))
    coordinates = first.coordinates or second.coordinates
    return Setting(variables, symbols, intervals, assumptions, _overlap(first, second), coordinates)


def _overlap(first: Setting, second: Setting) -> Domain | None:
    """Of two polygons, the first counts."""
    if second.domain is None:
        return first.domain
    own = first.domain or Domain()
    is_same_plane = first.variables[:2] == second.variables[:2]
    polygon = own.polygon or (second.domain.polygon if is_same_plane else ())
    return Domain(list(dict.fromkeys([*own.positive, *second.domain.positive])), polygon)


def narrowed(setting: Setting, positive: Sequence[Tree]) -> Setting:
    """The part of the domain in which these are positive too."""
    domain = setting.domain or Domain()
    return replace(setting, domain=domain._replace(positive=[*domain.positive, *positive]))


def after(setting: Setting, calculus: Calculus) -> Setting:
    """The setting of a formula in which these names were replaced.

    A point may lie outside the domain, so with a point only the assumptions on symbols remain.
    """
    assumptions, domain = setting.assumptions, setting.domain
    if calculus.values.keys() & set(setting.variables):
        assumptions = [a for a in assumptions if names_in(a.tree).isdisjoint(setting.variables)]
        setting, domain = replace(setting, coordinates=None), None
    changed = (Assumption(kind, calculus.tidy(tree)) for kind, tree in assumptions)
    if domain:
        domain = domain._replace(positive=[calculus.tidy(tree) for tree in domain.positive])
    return replace(setting, assumptions=[a for a in changed if names_in(a.tree)], domain=domain)


def require_allowed(
    setting: Setting, values: Callable[[str], Ball], given: Collection[str]
) -> None:
    """Refuse values of symbols that are not real, or that break an assumption on symbols alone."""
    with ctx.workprec(_BITS):
        symbols = {name: values(name) for name in given if name in setting.symbols}
        for name, value in symbols.items():
            if not acb(value).imag.contains(0):
                raise InputError(f"{name} must be real, as the formula is proved for real values")
        if not symbols:
            return
        balls = Balls(symbols | {n: acb(hull(*ends)) for n, ends in setting.intervals.items()})
        for assumption in setting.assumptions:
            if names_in(assumption.tree) <= balls.values.keys() and _fails(assumption, balls):
                shown = printing.brief(assumption.tree)
                raise InputError(
                    f"these values break the assumption {shown} {_RELATIONS[assumption.kind]}"
                )


def _fails(assumption: Assumption, balls: Balls) -> bool:
    try:
        value = acb(balls(assumption.tree))
    except ZeroDivisionError:
        return True
    if value.contains(0) and abs(value) < arb(2) ** (-_BITS // 2):
        return True
    is_real = value.imag.contains(0)
    if assumption.kind == "nonzero":
        return False
    return bool(value.real <= 0) if is_real else assumption.kind == "positive"
