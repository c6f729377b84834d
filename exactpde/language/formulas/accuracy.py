"""The keys of a problem with an `accuracy`, to an IntervalProblem or a FormulaProblem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactpde.errors import InputError, LimitError, held
from exactpde.language.formulas.build import Builder
from exactpde.language.formulas.odes import IntervalBuilder, is_linear_in_unknowns
from exactpde.language.keys import Keys, read_keys
from exactpde.language.parsed import Parsed
from exactpde.language.refusals import NotLinearError
from exactpde.problems.formulas import Domain, FormulaProblem
from exactpde.symbolic.tree import names_in


@held()
def build_approximation_problem(given: Mapping[str, Any]) -> FormulaProblem:
    try:
        return _problem(read_keys(given))
    except RecursionError:
        raise LimitError("the problem is nested past the limit on nesting") from None


def _problem(keys: Keys) -> FormulaProblem:
    problem: FormulaProblem
    variables = Parsed(keys, is_linear=False).variables
    if len(variables) == 1 and not keys.coordinates:
        builder: Builder = (on_interval := IntervalBuilder(keys))
        accuracy, problem = _accuracy(builder), on_interval.interval_problem()
    else:
        if not keys.domain:
            raise InputError(
                "accuracy needs a bounded domain for a PDE, as in --domain '0 < x < 1' "
                "--domain '0 < y < 1', with a condition such as 'u = 0 on boundary'. "
                f"The variables were read as {', '.join(variables)}; if one of them is the unknown "
                "of an ODE, name it with --unknowns"
            )
        builder = Builder(keys, None if keys.candidate is not None else [])
        accuracy, problem = _accuracy(builder), builder.problem()
        _require_limits(problem)
    for row in (*problem.equations, *problem.conditions):
        if not is_linear_in_unknowns(row.left - row.right):
            raise NotLinearError(f"accuracy needs a linear problem, and {row.label} is not linear")
    return replace(problem, accuracy=accuracy)


def _require_limits(problem: FormulaProblem) -> None:
    """Only a variable that the domain does not mention is found here."""
    domain = problem.setting.domain or Domain()
    limited = {*names_in(*domain.positive), *problem.variables[: 2 * bool(domain.polygon)]}
    free = [name for name in problem.variables if name not in limited]
    if free and not problem.setting.coordinates:
        raise InputError(
            f"accuracy needs a bounded domain, and this one sets no limit on {free[0]}"
        )


def _accuracy(builder: Builder) -> fmpq:
    node = builder.parse(builder.written(builder.keys.accuracy, "accuracy"), "accuracy")
    value = builder.context.rational(builder.scope.function(node))
    if value is None or value <= 0:
        raise node.error("expected a positive rational number, such as 1e-20")
    return value
