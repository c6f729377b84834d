"""Whether a certificate of version 2 is about a given problem, and how two such answers differ.

Equations and conditions may stand in any order. They may be multiplied by a number, unless their
right side is derived. What cannot be shown to be the same counts as different.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

from exactpde.certify.compare.jets import Jets
from exactpde.certify.formulas import surfaces
from exactpde.certify.formulas.assuming import assumption_text
from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.certify.formulas.deciding import follows
from exactpde.certify.formulas.proving import stated
from exactpde.errors import InputError, RefutedError, UndecidedError
from exactpde.problems.formulas import (
    Assumption,
    Domain,
    FormulaProblem,
    IntervalProblem,
    Row,
    Setting,
)
from exactpde.problems.problem import BaseProblem, Problem
from exactpde.problems.questions import BoundResidual, CheckCandidate, FindSolution
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import ZERO, Tree, Unknown, names_in

T = TypeVar("T")
Condition = tuple[Row, Sequence[Tree]]  # with what is positive where it holds


def difference(certified: CertifiedFormulas, wanted: Problem | FormulaProblem) -> str | None:
    """How the certificate's problem differs from this one, or None if it is the same."""
    own = certified.solution.problem
    for what, theirs, ours in (
        ("variables", own.variables, wanted.variables),
        ("unknowns", sorted(own.fields), sorted(wanted.fields)),
    ):
        if theirs != ours:
            return f"its {what} are {', '.join(theirs)}, not {', '.join(ours)}"
    if isinstance(wanted, IntervalProblem):
        return "it checks a formula without an interval, and this problem is posed on one"
    try:
        if isinstance(wanted, BaseProblem):
            return _from_linear(certified, wanted)
        return next(_differences(certified, wanted), None)
    except (RefutedError, UndecidedError) as error:
        return f"it cannot be compared with this one: {error}"


def _from_linear(certified: CertifiedFormulas, wanted: Problem) -> str | None:
    question, solution = wanted.question, certified.solution
    is_exact = isinstance(question, FindSolution | CheckCandidate) or bool(
        getattr(wanted, "periodic", ()) or getattr(wanted, "at_infinity", ())
    )
    if isinstance(question, BoundResidual) or not (is_exact and wanted.as_formulas):
        return "it checks a formula exactly, and this problem asks for something else"
    values = None
    if not isinstance(question, CheckCandidate):
        for assumption in solution.problem.setting.assumptions:
            if names_in(assumption.tree) & set(wanted.variables) and not _is_own(
                assumption, wanted
            ):
                return f"it assumes {assumption_text(assumption)}, which the problem does not"
        values = _in_order(solution.problem, wanted.fields)
    try:
        problem = wanted.as_formulas(values)
    except InputError:
        return "a certificate of version 2 cannot state this problem"
    return next(_differences(certified, problem), None)


def _is_own(assumption: Assumption, wanted: Problem) -> bool:
    """Whether the problem needs it whatever the solution, as a source 1/r needs r > 0."""
    if not (getattr(wanted, "needs_radius", False) and wanted.as_formulas):
        return False
    bare, _ = stated(wanted.as_formulas([ZERO] * len(wanted.fields)))
    return follows(assumption, bare.setting)


def _in_order(problem: FormulaProblem, fields: Sequence[str]) -> list[Tree]:
    return [problem.candidate[problem.fields.index(name)] for name in fields]


def _differences(certified: CertifiedFormulas, wanted: FormulaProblem) -> Iterator[str]:
    own = certified.solution.problem
    yield from parameter_differences(own.setting, wanted.setting)
    jets = Jets(wanted.setting, wanted.fields)
    yield from _domains(jets, own.setting.domain, wanted.setting.domain)
    for name, ours in zip(wanted.fields, wanted.candidate):
        if not jets.are_equal(own.candidate[own.fields.index(name)], ours):
            yield f"its {name} is not the candidate"
    values = wanted.candidate or [ZERO] * len(wanted.fields)  # an approximation may have none
    wanted, limits = stated(replace(wanted, candidate=values))
    jets = Jets(wanted.setting, wanted.fields)
    renumbered = partial(_renumbered, [wanted.fields.index(name) for name in own.fields])
    yield from unmatched(
        list(map(renumbered, own.equations)),
        wanted.equations,
        lambda a, b: (
            _have_one_name(a, b)
            and _is_same_row(jets, a.left - a.right, b.left - b.right, wanted.derives_sources)
        ),
        lambda row: row.label,
    )
    yield from unmatched(
        list(zip(map(renumbered, own.conditions), certified.limits)),
        list(zip(wanted.conditions, limits)),
        partial(_is_same_condition, jets),
        lambda condition: condition[0].label,
    )
    for assumption in own.setting.assumptions:
        if not follows(assumption, wanted.setting):
            yield f"it assumes {shorten(assumption_text(assumption))}, which this problem does not"


def parameter_differences(own: Setting, wanted: Setting) -> Iterator[str]:
    if own.symbols.keys() != wanted.symbols.keys():
        theirs, ours = (", ".join(sorted(side.symbols)) or "none" for side in (own, wanted))
        yield f"its symbols are {theirs}, not {ours}"
    for name in sorted({*own.intervals, *wanted.intervals}):
        if own.intervals.get(name) != wanted.intervals.get(name):
            yield f"the interval of {name} differs"
    if own.coordinates != wanted.coordinates:
        yield f"its coordinates are {own.coordinates or 'Cartesian'}"


def _domains(jets: Jets, own: Domain | None, wanted: Domain | None) -> Iterator[str]:
    if own is None or wanted is None:
        if own is not wanted:
            yield "it has no domain" if own is None else "it has a domain, and this one has none"
        return
    if _edges(own) != _edges(wanted):
        yield "its polygon is another"
    same = partial(_is_same_inequality, jets)
    yield from unmatched(own.positive, wanted.positive, same, lambda t: f"{_text(t)} > 0")


def _edges(domain: Domain) -> set[frozenset[object]]:
    corners = list(domain.polygon)
    return {frozenset(ends) for ends in zip(corners, corners[1:] + corners[:1])}


def _is_same_inequality(jets: Jets, first: Tree, second: Tree) -> bool:
    ratio = jets.ratio(first, second)  # of two real formulas
    return ratio is not None and ratio.real > 0


def _have_one_name(own: Row, wanted: Row) -> bool:
    """Solvers take derived data by name, so g and h must not change places."""
    return own.derived is None or wanted.derived is None or own.derived == wanted.derived


def _is_same_row(jets: Jets, own: Tree, wanted: Tree, is_derived: bool) -> bool:
    """A factor would change the source or the data that are derived."""
    return jets.are_equal(own, wanted) if is_derived else jets.ratio(own, wanted) is not None


def _is_same_condition(jets: Jets, own: Condition, wanted: Condition) -> bool:
    (a, own_limits), (b, limits) = own, wanted
    if not _have_one_name(a, b) or set(a.far) != set(b.far):
        return False
    residuals = [row.left - row.right for row in (a, b)]
    if a.face and b.face:
        if jets.ratio(a.face.left - a.face.right, b.face.left - b.face.right) is None:
            return False
        way = surfaces.solution(b.face, jets.setting.variables)
        if way and len(way.roots) == 1:  # they need to agree only on the face
            on_face = Calculus({way.variable: way.roots[0]}).tidy
            residuals = [on_face(jets.tidy(residual)) for residual in residuals]
    elif a.face or b.face:
        return False
    covers = all(any(_is_same_inequality(jets, p, q) for q in limits) for p in own_limits)
    return covers and _is_same_row(jets, residuals[0], residuals[1], b.derived is not None)


def _renumbered(numbers: list[int], row: Row) -> Row:
    @cache
    def changed(tree: Tree) -> Tree:
        if isinstance(tree, Unknown):
            return Unknown(numbers[tree.field], tree.variables)
        return tree.map(changed)

    return row._replace(left=changed(row.left), right=changed(row.right))


def unmatched(
    own: Sequence[T], wanted: Sequence[T], same: Callable[[T, T], bool], name: Callable[[T], str]
) -> Iterator[str]:
    left = list(own)
    for part in wanted:
        found = next((k for k, other in enumerate(left) if same(other, part)), None)
        if found is not None:
            del left[found]
        elif not any(same(other, part) for other in own):
            yield f"it lacks {name(part)}, or has it in another form"
    for other in left:
        if not any(same(other, part) for part in wanted):
            yield f"its {name(other)} is not in this problem"


def _text(tree: Tree) -> str:
    return shorten(text(Calculus().tidy(tree))) if written_size(tree) < 2000 else "(a long formula)"


def _derived(problem: FormulaProblem) -> str:
    rows = (*problem.equations, *problem.conditions)
    return ", ".join(sorted({row.derived.name for row in rows if row.derived})) or "nothing"


def changes(stored: CertifiedFormulas, new: CertifiedFormulas) -> list[str]:
    """How two answers to one problem differ."""
    before, after = stored.solution.problem, new.solution.problem
    jets, lines = Jets(after.setting, after.fields), []
    for name, old, now in zip(after.fields, _in_order(before, after.fields), after.candidate):
        if not jets.are_equal(old, now):
            lines.append(f"{name}: stored {_text(old)}, now {_text(now)}")
    if (old_names := _derived(before)) != (names := _derived(after)):
        lines.append(f"what is derived: stored {old_names}, now {names}")
    setting = replace(before.setting, symbols=after.setting.symbols)
    more = (each for each in after.setting.assumptions if not follows(each, setting))
    return lines + [f"the assumption {assumption_text(each)}: new" for each in more]
