"""What the work on trees adds to a problem that the solvers have stated."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from exactpde.algebra.forms.readable import readable
from exactpde.certify.formulas import idle_terms, refuting, sampling
from exactpde.certify.formulas.deriving import replacement_warning
from exactpde.errors import ExactPDEError, RefutedError, UndecidedError
from exactpde.problems.formulas import Assumption, Domain, Setting
from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.questions import DeriveSource
from exactpde.solvers.candidates.checking import ResidualError
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import Name, Tree, names_in

_TRIES = 24


def setting_of(problem: Problem) -> Setting:
    tower, domain = problem.tower, problem.domain
    if isinstance(problem, ODEProblem):
        x, (low, high) = Name(problem.variables[0]), map(readable, problem.interval)
        domain = Domain([x - low, high - x])
    return Setting(
        problem.variables,
        {g.name: g.sample for g in tower.of_kind("symbol")},
        {g.name: (g.bounds[0], g.bounds[1]) for g in tower.of_kind("interval")},
        [Assumption("positive", readable(value)) for value in problem.premises.positive],
        domain,
    )


def require_inhabited_domain(problem: Problem) -> None:
    """An empty domain proves nothing, also where a solver finds the answer."""
    from exactpde.certify.formulas.proving import require_inhabited

    if not isinstance(problem, ODEProblem):  # whose checker proves that its ends are in order
        require_inhabited(setting_of(problem))


def replaced_sides(problem: Problem, question: DeriveSource) -> Iterator[str]:
    """Warnings on the equations that were typed without a source, and have got one."""
    for index, label in question.homogeneous:
        if problem.equations[index].source:
            yield replacement_warning(label)


def untested_terms(problem: Problem) -> Iterator[str]:
    """Warnings on the terms of the equations that a manufactured solution makes vanish."""
    if typed := problem.typed:
        setting, calculus = setting_of(problem), Calculus()
        points = [sampling.off_centre(setting) | p for p in islice(sampling.points(setting, 8), 2)]
        lefts = {f"equation {k}": tree for k, tree in enumerate(typed.equations, 1)}
        applied = Calculus(fields=list(map(calculus.tidy, typed.candidate)))
        yield from idle_terms.warnings(lefts, problem.fields, applied, points)


def refutation(error: ResidualError) -> ExactPDEError:
    """The error to report, with a point at which a residual is shown not to be zero."""
    setting, lines, is_shown = setting_of(error.problem), list[str](), False
    variables = setting.variables
    order = [*variables, *setting.symbols, *setting.intervals]
    for label, value in error.residuals.items():
        residual, surface = readable(value), error.surfaces.get(label)
        places = _places(setting, None if surface is None else readable(surface))
        is_number = isinstance(error.problem, ODEProblem) and label.startswith("condition")
        own = [n for n in order if n in names_in(residual) or (n in variables and not is_number)]
        found = refuting.counterexamples({label: residual}, places, own, refuting.THOROUGH)
        lines.append(f"  {label}: {shorten(refuting.residual_text(residual), 2000)}")
        lines += [f"    {each.sentence()}" for each in found]
        is_shown |= bool(found)
    listing = "\n".join(["the residual, left side minus right side, is", *lines])
    if not is_shown:
        return UndecidedError(f"no point was found where the candidate fails; {listing}")
    return RefutedError(f"the candidate is wrong: {listing}" + (error.hint and f"\n{error.hint}"))


def _places(setting: Setting, surface: Tree | None) -> Iterator[refuting.Place]:
    if surface is not None:
        return ((box, {}) for box in sampling.zeros(setting, surface, is_edge=True))
    points = chain(sampling.points(setting, _TRIES, True), sampling.points(setting, 4))
    return ((point | values, {}) for point in points for values in sampling.parameters(setting))
