"""Other people's answers to a boundary problem: a solution, or a Green's function."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from exactpde.algebra import linear
from exactpde.algebra.calculus import ordering
from exactpde.algebra.calculus.integration import NoAntiderivativeError
from exactpde.algebra.calculus.operators import INTEGRAL, Operator
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.field.substitution import at
from exactpde.algebra.forms.text import brief
from exactpde.language.describe import derivative_text
from exactpde.problems.equations import GreenPiece
from exactpde.problems.questions import BoundResidual, CheckCandidate, DeriveSource
from exactpde.problems.results import GreenOperator, Residual, Solution
from exactpde.problems.witnesses import ODEWitness
from exactpde.solvers.candidates import checking
from exactpde.solvers.candidates.repairs import repair_hint
from exactpde.solvers.ode import answers, green_function
from exactpde.solvers.ode.boundary import Analysis, coordinates
from exactpde.solvers.ode.scalar.characteristic import recognise
from exactpde.solvers.ode.setting import Setting, dot


def check_solution(setting: Setting, question: CheckCandidate) -> Solution | Residual:
    """Check a proposed solution by substituting it into the equation and the conditions.

    A fundamental system is needed only with an exceptional space, to show that the projection is
    unique.
    """
    problem, (u,) = setting.problem, question.values
    setting.domain.require_smooth([u])
    image = setting.operator(u)
    left = (
        setting.zero if isinstance(question, DeriveSource) else image - problem.equations[0].source
    )
    projection = _projection(setting, left) if setting.exceptional else []
    residuals = {"equation 1": left + dot(projection, setting.exceptional) if projection else left}
    reached = setting.measure(setting.conditions, u, keep=True)
    residuals |= {
        f"condition {k}": b - g for k, (b, g) in enumerate(zip(reached, setting.values), 1)
    }
    method, positive = checking.METHOD, setting.domain.positive
    witness = ODEWitness(setting.calculus())
    if isinstance(question, BoundResidual):
        checking.require_within_tolerance(residuals, question.tolerance)
        residual, tolerance = list(residuals.values()), question.tolerance
        return Residual([u], residual, tolerance, method=method, witness=witness, positive=positive)
    if any(residuals.values()):
        checking.refute(problem, residuals, "" if setting.exceptional else _repair(setting, u))
    if not setting.exceptional:
        return Solution([u], method=method, witness=witness, positive=positive)
    analysis = Analysis(setting)
    analysis.require_complement()
    return answers.complete_solution(analysis, u, projection, method)


def _repair(setting: Setting, u: Expr) -> str:
    def left_sides(part: list[Expr]) -> list[Expr]:
        return [setting.operator(part[0]), *setting.measure(setting.conditions, part[0])]

    data = [*setting.problem.sources(), *setting.values]
    return repair_hint(setting.problem, [u], left_sides, data)


def _projection(setting: Setting, left: Expr) -> list[Expr]:
    """The weights of the exceptional functions that cancel the residual, or zeros if none do."""
    *columns, right = coordinates(
        [Operator.differential([f]) for f in (*setting.exceptional, -left)]
    )
    weights = linear.solve(columns, right).particular or {}
    return [setting.zero + as_exact(weights.get(k, 0)) for k in range(len(columns))]


def check_green(setting: Setting, given: list[GreenPiece]) -> GreenOperator:
    """Check a proposed Green's function against the computed one, which is unique."""
    setting.domain.require_smooth(piece.value for piece in given)
    proposed = green_function.operator_of(given, (setting.start, setting.domain.end))
    if setting.given is None and recognise(setting.coefficients, setting.domain) is None:
        setting.given = _system_in(setting, proposed)
    green = answers.green(setting)
    if proposed != green.operator:
        hint = _hint(setting, proposed, green.operator)
        _refute(setting, proposed, setting.operator * green.operator, hint)
    return replace(green, method=checking.METHOD)


def _system_in(setting: Setting, proposed: Operator) -> list[Expr]:
    """A fundamental system, read off a proposed Green's function.

    Its jump across the diagonal, and the derivatives of that by xi, solve the homogeneous equation.
    """
    jump = proposed.coefficient(None, INTEGRAL)
    volterra = Operator.integral(jump, setting.start)
    if setting.operator * volterra != (identity := Operator.identity(setting.tower)):
        hint = "The difference of its two sides must solve the initial value problem."
        _refute(setting, proposed, identity, hint)
    found = []
    for _ in setting.coefficients[1:]:
        found.append(at(jump, setting.xi, setting.start))
        jump = jump.derive(setting.xi)
    return found


def _refute(setting: Setting, proposed: Operator, projector: Operator, hint: str) -> None:
    residuals = {"equation": setting.operator * proposed - projector}
    for k, readings in enumerate(setting.conditions, 1):
        with suppress(NoAntiderivativeError):  # what is wrong elsewhere still refutes it
            residuals[f"condition {k}"] = setting.read(readings, proposed)
    parts = {}
    for label, operator in residuals.items():
        points = ordering.ascending(
            [*setting.points, *(p for p, _, _ in operator.terms if p is not None)]
        )
        for point, order, value in green_function.point_terms(operator):
            word = derivative_text("f", (order,), setting.problem.variables)
            parts[f"{label}, the factor of {word}({'x' if point is None else brief(point)})"] = (
                value
            )
        for start, end, side, value in green_function.pieces(operator, points):
            where = f"{side}, " if operator.coefficient(None, INTEGRAL) else ""
            parts[f"{label}, the kernel for {where}xi in [{brief(start)}, {brief(end)}]"] = value
    checking.refute(setting.problem, parts, hint)


def _hint(setting: Setting, proposed: Operator, green: Operator) -> str:
    if green_function.point_terms(green):
        return "The Green's operator also has terms in values of f, which no kernel can give."
    points = setting.points
    found, wanted = ([p.value for p in green_function.pieces(g, points)] for g in (proposed, green))
    if found[::2] == wanted[1::2] and found[1::2] == wanted[::2]:
        return 'The values for "xi<=x" and "x<=xi" are swapped.'
    factor = next((b / a for a, b in zip(found, wanted) if a and b), None)
    if factor is None or not factor.is_constant() or proposed.scaled(factor) != green:
        return ""
    if factor == -1:
        return (
            "Only the sign is wrong: negate it. It is the Green's function of the negated operator."
        )
    return f"It is off by a constant factor: multiply it by {brief(factor)}."
