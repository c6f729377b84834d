"""Whether a certificate of version 2 about an ODE answers a problem, and how two answers differ.

What cannot be shown to be the same counts as different.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from exactpde.certify.compare.formulas import parameter_differences
from exactpde.certify.compare.pieces import Comparison
from exactpde.certify.formulas.assuming import assumption_text
from exactpde.certify.formulas.deciding import follows
from exactpde.certify.odes.certified import CertifiedInterval
from exactpde.certify.read.certified import Checked
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Assumption, IntervalProblem
from exactpde.problems.problem import PDEProblem, Posed
from exactpde.problems.questions import CheckCandidate
from exactpde.solvers.ode.pieces.line import Line, direction_of
from exactpde.solvers.ode.pieces.linear import Algebra
from exactpde.solvers.ode.pieces.placed import Placed
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import brief
from exactpde.symbolic.tree import INFINITY, Tree, names_in

_NO_INTERVAL = "it is about an ODE on an interval, and this problem asks for something else"


def difference(
    certified: CertifiedInterval, wanted: Posed, new: Checked | None = None
) -> str | None:
    """How the certificate's problem differs from this one, or None if it is the same.

    A new certificate for the problem spares the choice of its interval and its breaks.
    """
    try:
        if (posed := _on_interval(wanted)) is None:
            return _NO_INTERVAL
        if reason := next(_other_names(certified.solution.problem, posed), None):
            return reason
        reasons = []
        for wanted_problem, breaks in _layouts(posed, new):
            if not (reason := next(_differences(certified, posed, wanted_problem, breaks), None)):
                return None
            reasons.append(reason)
        return reasons[0]
    except (InputError, UndecidedError, ZeroDivisionError) as error:
        return f"it cannot be compared with this one: {error}"


def problem_of(certified: CertifiedInterval) -> IntervalProblem:
    """The problem that a certificate answers, without what was found or had to be assumed."""
    problem, is_candidate = certified.solution.problem, _scope(certified) == "one solution"
    setting = replace(problem.setting, assumptions=())
    return replace(problem, setting=setting, candidate=problem.candidate * is_candidate)


def _on_interval(wanted: Posed) -> IntervalProblem | None:
    if isinstance(wanted, IntervalProblem):
        return wanted
    if isinstance(wanted, PDEProblem) and not (
        wanted.conditions or isinstance(wanted.question, CheckCandidate)
    ):
        return None  # it asks for a particular solution, and not for the general one
    return wanted.on_interval() if wanted.on_interval else None


def _layouts(
    posed: IntervalProblem, new: Checked | None
) -> Iterator[tuple[IntervalProblem, list[Tree]]]:
    """The ways in which a solver may state the problem, each with its breaks."""
    if isinstance(new, CertifiedInterval):
        yield problem_of(new), new.breaks
        return
    for is_bold in (True, False):
        outline = (placed := Placed(posed, is_bold)).outline(posed.candidate, [])
        yield outline.problem, outline.breaks
        if not placed.has_ventured:
            return


def _other_names(own: IntervalProblem, posed: IntervalProblem) -> Iterator[str]:
    for what, theirs, ours in (
        ("variables", own.variables, posed.variables),
        ("unknowns", sorted(own.fields), sorted(posed.fields)),
        ("open sources", sorted(own.sources), sorted(posed.sources)),
    ):
        if theirs != ours:
            yield f"its {what} are {', '.join(theirs) or 'none'}, not {', '.join(ours) or 'none'}"
    if posed.candidate and not own.candidate:
        yield "it proves that there is no solution, and this problem has a candidate"
    yield from parameter_differences(own.setting, posed.setting)


def _differences(
    certified: CertifiedInterval,
    posed: IntervalProblem,
    wanted: IntervalProblem,
    breaks: list[Tree],
) -> Iterator[str]:
    """`wanted` is the problem that was posed, with its ends chosen."""
    own = certified.solution.problem
    algebra = Algebra(own.setting)
    ends, wanted_ends = (
        [None if direction_of(end) else algebra.exact(end) for end in problem.ends or ()]
        for problem in (own, wanted)
    )
    if ends != wanted_ends:
        yield f"its interval is {_interval_text(own)}, not {_interval_text(wanted)}"
    if sorted(own.smooth_at) != sorted(wanted.smooth_at):
        yield "it asks for smoothness at other ends"
    line = Line(algebra, ends).with_cuts(list(map(algebra.exact, [*certified.breaks, *breaks])))
    start, end = wanted.ends or (-INFINITY, INFINITY)
    needs = [*posed.setting.assumptions, *_ascending([start, *breaks, end])]
    for need in (*needs, *_ascending(list(map(line.tree, range(line.count + 1))))):
        if names_in(need.tree) and not follows(need, replace(own.setting, domain=None)):
            yield f"it does not assume {assumption_text(need)}, which the problem needs"
    yield from Comparison(own, wanted, line).differences()


def _ascending(points: Sequence[Tree]) -> list[Assumption]:
    finite = (point for point in points if not direction_of(point))
    return [Assumption("positive", tidy(end - start)) for start, end in pairwise(finite)]


def _interval_text(problem: IntervalProblem) -> str:
    return f"[{', '.join(map(brief, problem.ends or ()))}]"


def _scope(certified: Checked) -> str:
    """What is proved, in words that are the same for both versions."""
    if "interval" not in certified.document["statement"]:
        return "a claim without an interval"
    if certified.claim != "solution":
        return f"the claim {certified.claim}"
    is_complete = not {"basis", "directions"}.isdisjoint(certified.document["solution"])
    return "all solutions" if is_complete else "one solution"


def changes(stored: Checked, new: Checked) -> list[str]:
    """How two answers to one ODE problem differ, if either is a certificate on pieces.

    Proofs of all solutions describe one family, however they write it, and a Green's function is
    unique. So only what is proved, and what is assumed, can differ.
    """
    before, after = _scope(stored), _scope(new)
    if before != after:
        return [f"what is proved: stored {before}, now {after}"]
    if isinstance(stored, CertifiedInterval) and isinstance(new, CertifiedInterval):
        first, second = stored.solution.problem.setting, new.solution.problem.setting
        sides = ((first, second, "stored, and now absent"), (second, first, "new"))
        return [
            f"the assumption {assumption_text(assumption)}: {state}"
            for setting, other, state in sides
            for assumption in setting.assumptions
            if not follows(assumption, other)
        ]
    if set(stored.assumptions) != set(new.assumptions):
        theirs, ours = (", ".join(side.assumptions) or "none" for side in (stored, new))
        return [f"the assumptions: stored {theirs}, now {ours}"]
    return []
