"""Equations and conditions as text in the problem language."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import brief, text
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.problems.equations import Equation, PointCondition, Reading, SurfaceCondition
from exactpde.problems.formulas import FormulaProblem, IntervalProblem, Row, Setting
from exactpde.problems.problem import BaseProblem, ODEProblem, Posed, Problem
from exactpde.problems.questions import CheckCandidate, DeriveSource, OperatorQuestion
from exactpde.symbolic import building, printing
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.decimals import decimal
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import (
    INFINITY,
    ONE,
    At,
    Derivative,
    Tree,
    Unknown,
    Word,
    names_in,
    walk,
)

_MOST_TERMS_SHOWN = 200


def derivative_text(name: str, orders: Monomial, variables: Sequence[str]) -> str:
    if not any(orders):
        return name
    if len(variables) == 1 and orders[0] <= 2:
        return name + "'" * orders[0]
    steps = [v if n == 1 else f"{v}, {n}" for v, n in zip(variables, orders) if n]
    return f"diff({name}, {', '.join(steps)})"


def side_text(side: str, variable: str) -> str:
    """A side of a Green's function's diagonal."""
    return f"xi <= {variable}" if side == "xi<=x" else f"{variable} <= xi"


def combination(parts: Iterable[tuple[Tree, str]]) -> Tree:
    """A sum of coefficient * word."""
    return building.joined([building.multiply(c, Word(word)) for c, word in parts])


def operator_text(equation: Equation, fields: Sequence[str], variables: Sequence[str]) -> str:
    keys = sorted(equation.terms, key=lambda key: (-key[0], sum(key[1]), key[1]), reverse=True)
    words = (derivative_text(fields[index], orders, variables) for index, orders in keys)
    return printing.text(combination(zip((readable(equation.terms[key]) for key in keys), words)))


def equation_text(equation: Equation, problem: BaseProblem) -> str:
    right = "f" if isinstance(problem.question, OperatorQuestion) else text(equation.source)
    return f"{operator_text(equation, problem.fields, problem.variables)} = {right}"


def readings_text(
    readings: Iterable[Reading],
    name: str,
    variables: Sequence[str],
    arrange: Callable[[Expr], Tree] = readable,
) -> str:
    parts: list[tuple[Tree, str]] = []
    for order, weight, start, end in readings:
        word = derivative_text(name, (order,), variables)
        if end is None:
            parts.append((arrange(weight), f"{word}({text(start)})"))
        else:
            integrand = printing.text(combination([(arrange(weight), word)]))
            parts.append((ONE, f"integral({integrand}, {text(start)}, {text(end)})"))
    return printing.text(combination(parts))


def condition_text(condition: PointCondition | SurfaceCondition, problem: BaseProblem) -> str:
    if isinstance(condition, SurfaceCondition):
        left = operator_text(condition.equation, problem.fields, problem.variables)
        return f"{left} = {text(condition.equation.source)} on {text(condition.surface)} = 0"
    left = readings_text(condition.readings, problem.fields[0], problem.variables)
    return f"{left} = {text(condition.value)}"


def problem_lines(problem: Posed) -> Iterator[str]:
    """The problem as it was read, in a few short lines."""
    yield f"Read as a problem for {', '.join(problem.fields)} in {', '.join(problem.variables)}:"
    if isinstance(problem, IntervalProblem):
        lines: Iterable[str] = _interval_lines(problem)
    elif isinstance(problem, BaseProblem):
        lines = _linear_lines(problem)
    else:
        lines = _formula_lines(problem)
    yield from (f"  {shorten(line, 400)}" for line in lines)


def _formula_lines(problem: FormulaProblem) -> Iterator[str]:
    def shown(tree: Tree) -> str:
        return formula_text(tree, problem.fields)

    for row in (*problem.equations, *problem.conditions):
        right = row.derived.label if row.derived else shown(row.right)
        on = f" on {shown(row.face.left)} = {shown(row.face.right)}" if row.face else ""
        yield f"{shown(row.left)} = {right}{on}" + " at infinity" * bool(row.far)
    if (domain := problem.setting.domain) and domain.positive:
        yield "where " + " and ".join(f"{shown(tree)} > 0" for tree in domain.positive)
    yield from map("candidate {} = {}".format, problem.fields, map(shown, problem.candidate))


def _interval_lines(problem: IntervalProblem) -> Iterator[str]:
    yield from (row_text(row, problem) for row in (*problem.equations, *problem.conditions))
    if problem.ends:
        yield "on the interval [{}, {}]".format(*(_ode_text(end, problem) for end in problem.ends))
    yield from (f"where {_ode_text(a.tree, problem)} > 0" for a in problem.setting.assumptions)
    for name, tree in zip(problem.fields, problem.candidate):
        yield f"candidate {name} = {_ode_text(tree, problem)}"
    yield from parameter_ranges(problem.setting)


def parameter_ranges(setting: Setting) -> list[str]:
    intervals = setting.intervals.items()
    return ["{} in [{}, {}]".format(name, *map(decimal, ends)) for name, ends in intervals]


def row_text(row: Row, problem: IntervalProblem) -> str:
    """An equation or a condition of an ODE, much as it is typed."""

    def placed(side: Tree) -> Tree:
        """A row at infinity has a face there, and no places."""
        x = problem.variables[0]
        varies = x in names_in(side) or any(isinstance(node, Unknown) for node in walk([side]))
        return At(side, x, row.face.right) if row.face and varies else side

    return " = ".join(_ode_text(placed(side), problem) for side in (row.left, row.right))


def _ode_text(tree: Tree, problem: IntervalProblem) -> str:
    (x,), names = problem.variables, [*problem.fields, *problem.sources]

    def shown(part: Tree) -> str:
        return printing.text(part if part is -INFINITY else tidy(spelled(part)))

    def peeled(part: Tree) -> tuple[Tree, int]:
        """What is differentiated, and how often."""
        if isinstance(part, Derivative):
            inner, order = peeled(part.operand)
            return inner, order + 1
        if isinstance(part, Unknown):
            return Unknown(part.field, ()), len(part.variables)
        return part, 0

    def spelled(part: Tree) -> Tree:
        inner, order = peeled(part)
        if isinstance(inner, Unknown):
            return Word(derivative_text(names[inner.field], (order,), [x]))
        if order:
            return Word(f"diff({shown(inner)}, {x}{f', {order}' * (order > 1)})")
        if isinstance(part, At):
            is_word = isinstance(peeled(part.operand)[0], Unknown)
            operand = shown(part.operand) if is_word else f"({shown(part.operand)})"
            return Word(f"{operand}({shown(part.point)})")
        return part.map(spelled)

    return "(a long formula)" if written_size(tree) > _MOST_TERMS_SHOWN * 10 else shown(tree)


def formula_text(tree: Tree, fields: Sequence[str]) -> str:
    """A formula with unknowns and their derivatives in it, unless it is too long to read."""

    def spelled(part: Tree) -> Tree:
        match part:
            case Unknown(field, variables):
                name = fields[field]
                return Word(f"diff({name}, {', '.join(variables)})" if variables else name)
            case Derivative(operand, variable):
                return Word(f"diff({printing.text(tidy(spelled(operand)))}, {variable})")
            case At(operand, variable, point):
                inner, place = (printing.text(tidy(spelled(t))) for t in (operand, point))
                return Word(f"({inner} at {variable} = {place})")
        return part.map(spelled)

    is_long = written_size(tree) > _MOST_TERMS_SHOWN * 10
    return "(a long formula)" if is_long else printing.text(tidy(spelled(tree)))


def _linear_lines(problem: Problem) -> list[str]:
    lines = [_short_equation(equation, problem) for equation in problem.equations]
    if isinstance(problem, ODEProblem):
        lines += [condition_text(condition, problem) for condition in problem.conditions]
        lines.append("on the interval [{}, {}]".format(*map(brief, problem.interval)))
    else:
        lines += [
            f"{_short_equation(c.equation, problem, True)} on {brief(c.surface)} = 0"
            for c in problem.conditions
        ]
        lines += [f"{_short_equation(e, problem, True)} at infinity" for e in problem.at_infinity]
    if isinstance(problem.question, CheckCandidate):
        for name, value in zip(problem.fields, problem.question.values):
            lines.append(f"candidate {name} = {_short(value)}")
    for g in problem.tower.of_kind("interval"):
        lines.append("{} in [{}, {}]".format(g.name, *map(decimal, g.bounds)))
    return lines


def _short(value: Expr) -> str:
    return brief(value) if len(value.num) <= _MOST_TERMS_SHOWN else f"({len(value.num)} terms)"


def _short_equation(equation: Equation, problem: Problem, is_condition: bool = False) -> str:
    is_open = isinstance(problem.question, OperatorQuestion | DeriveSource) and not is_condition
    right = "f" if is_open else _short(equation.source)
    return f"{operator_text(equation, problem.fields, problem.variables)} = {right}"
