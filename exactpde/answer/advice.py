"""Names `accuracy` where an exact answer is lacking, once a coarse approximation is proved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from exactpde.answer.base import Answer
from exactpde.answer.linear import LinearAnswer
from exactpde.errors import ExactPDEError, InputError, UndecidedError, held
from exactpde.language.keys import read_keys
from exactpde.language.parsed import Parsed
from exactpde.language.refusals import BeyondLinearError
from exactpde.problems.problem import PDEProblem
from exactpde.progress import stage
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.printing import text
from exactpde.symbolic.tree import At, Name, Number, Tree, walk

_COARSE = "0.01"
_ADVICE = f"For an approximation with a proved error bound, give an accuracy (--accuracy {_COARSE})"


@contextmanager
def advising(keys: Mapping[str, Any]) -> Iterator[None]:
    """Adds the advice to a failure to read or to solve the problem with these keys."""
    try:
        yield
    except (UndecidedError, BeyondLinearError) as failure:
        if advice := _advice(keys):
            failure.args = (f"{failure}\n{advice}",)
        raise


def advised(answer: Answer, keys: Mapping[str, Any]) -> Answer:
    """That no polynomial solves a PDE leaves room for another solution. An ODE's proof does not."""
    if answer or not isinstance(answer, LinearAnswer):
        return answer
    if not (isinstance(answer._problem, PDEProblem) and (advice := _advice(keys))):
        return answer
    outcome = answer._outcome.with_notes([*answer._result.notes, advice])
    return LinearAnswer(answer._problem, outcome, answer._proved)


@held()
def _advice(given: Mapping[str, Any]) -> str | None:
    keys = read_keys(given)
    is_asked = keys.find == "solution" and keys.candidate is None and keys.accuracy is None
    if not (is_asked and keys.conditions):
        return None
    from exactpde.answer.approximating import approximation
    from exactpde.language.formulas.accuracy import build_approximation_problem

    with (
        stage("trying an approximation"),
        suppress(ExactPDEError, RecursionError),
    ):
        for extent, words in _extents(given):
            with suppress(InputError, UndecidedError):
                tried = {**given, **extent, "degree": None, "accuracy": _COARSE}
                approximation(build_approximation_problem(tried))
                return f"{_ADVICE}{' in place of degree' * (keys.degree is not None)}{words}."
    return None


def _extents(given: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """The keys that the problem may lack, each with its words: none, and then what it suggests."""
    from exactpde.language.formulas.build import build_formula_problem
    from exactpde.language.formulas.odes import build_interval_problem

    yield {}, ""
    if given.get("domain") or given.get("interval") is not None:
        return
    is_ode = len(Parsed(read_keys(given), is_linear=False).variables) == 1
    problem = build_interval_problem(given) if is_ode else build_formula_problem(given, [])
    if is_ode:
        sides = (side for row in problem.conditions for side in row[:2])
        points = {tidy(node.point) for node in walk(sides) if isinstance(node, At)}
        for start in points if len(points) == 1 else ():
            ends = [text(start), text(tidy(start + 1))]
            yield {"interval": ends}, f" and an interval, such as --interval '{','.join(ends)}'"
        return
    faces = {(tidy(r.face.left), tidy(r.face.right)) for r in problem.conditions if r.face}
    for domain in _domains(faces, problem.variables):
        flags = " ".join(f"--domain '{part}'" for part in domain)
        yield {"domain": domain}, f" and the domain ({flags})"


def _domains(faces: set[tuple[Tree, Tree]], variables: list[str]) -> Iterator[list[str]]:
    """The two sides of one surface, or the box between two planes for each variable."""
    if len(faces) == 1:
        yield from ([f"{text(a)} {sign} {text(b)}"] for a, b in faces for sign in "<>")
        return
    levels = {
        name: sorted(b.value for a, b in faces if a is Name(name) and isinstance(b, Number))
        for name in variables
    }
    if all(len(own) == 2 for own in levels.values()):
        yield [f"{low} < {name} < {high}" for name, (low, high) in levels.items()]
