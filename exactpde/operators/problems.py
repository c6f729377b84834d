"""Boundary problems as pairs of an operator and functionals."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

from exactpde.algebra.calculus import operator_text, ordering
from exactpde.algebra.calculus.operators import kernel_primitive
from exactpde.algebra.field import constants
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.relations import thoroughly, thoroughly_if_needed
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief
from exactpde.caller_state import shielded_members
from exactpde.certify.read.certified import certify
from exactpde.certify.write.writer import certificate
from exactpde.errors import InputError, SingularProblemError, UndecidedError
from exactpde.expression import Expression
from exactpde.language.boundary import interval_for
from exactpde.operators import kernels
from exactpde.operators.algebra import Form, Operator, as_function, as_point, symbols_of, together
from exactpde.operators.algebra import function as function_operator
from exactpde.operators.factors import (
    annihilating,
    basis_among,
    factor_chain,
    have_same_span,
    require_differential,
)
from exactpde.problems.equations import Equation, PointCondition
from exactpde.problems.problem import ODEProblem
from exactpde.problems.questions import (
    FindFactors,
    FindGreen,
    FindSolution,
    ODEQuestion,
    OperatorQuestion,
)
from exactpde.problems.results import Result
from exactpde.problems.witnesses import FactorsWitness
from exactpde.solvers.ode import answers
from exactpde.solvers.ode.boundary import Analysis, independent
from exactpde.solvers.ode.fundamental import UnknownSystemError
from exactpde.solvers.ode.scalar.functions import is_elementary
from exactpde.solvers.ode.setting import (
    Setting,
    coefficients_of,
    combine,
    dot,
    equation_of,
    functional_of,
    readings_of,
)

if TYPE_CHECKING:
    from exactpde.answer import Answer


@shielded_members
class BoundaryProblem:
    """The problem T u = f for an operator T, with b u = 0 for each condition b.

    The keywords mean what they do in a problem file, and `*` composes two problems. With symbols,
    the answers hold for all values but those that `green_function().assumptions` excludes.

    >>> from exactpde.operators import D, evaluation
    >>> dirichlet = BoundaryProblem(D**2, [evaluation(0), evaluation(1)])
    >>> left, right = dirichlet.factors()
    >>> left, right
    (BoundaryProblem(D, [E[1]*A]), BoundaryProblem(D, [E[0]]))
    >>> left * right == dirichlet
    True
    """

    def __init__(
        self,
        operator: Operator,
        conditions: Iterable[Operator],
        *,
        exceptional: Iterable[object] = (),
        interval: Iterable[object] | None = None,
        fundamental_system: Iterable[object] = (),
    ) -> None:
        groups: list[list[object]] = [
            [operator],
            _listed(conditions, "conditions"),
            _listed(exceptional, "exceptional"),
            _listed(fundamental_system, "fundamental_system"),
            [] if interval is None else _listed(interval, "interval"),
        ]
        forms = iter(together(*(value for group in groups for value in group)))
        (whole,), given, functions, system, ends = ([next(forms) for _ in g] for g in groups)
        require_differential(whole)
        for condition in given:
            _require_functional(condition)
        if interval is not None and len(ends) != 2:
            raise InputError("interval must be two points")
        self.operator = Operator(whole)
        self.conditions = tuple(map(Operator, given))
        self.exceptional = tuple(_wrapped(as_function(f, "exceptional")) for f in functions)
        self._system = tuple(_wrapped(as_function(f, "fundamental_system")) for f in system)
        self._ends = tuple(_wrapped(as_point(end)) for end in ends)
        self._problem()

    def _posed(
        self, question: ODEQuestion, source: object = 0, may_lack_interval: bool = False
    ) -> ODEProblem:
        """The problem as the solvers take it, in a tower of its own."""
        parts = [self.operator, *self.conditions], self.exceptional, self._system, self._ends
        right, *forms = together(source, *(part for group in parts for part in group))
        tower = Tower(["x"])
        names = sorted(set().union(*map(symbols_of, (right, *forms))))
        if taken := {"u", "f", "xi"}.intersection(names):
            raise InputError(f"{min(taken)} has a meaning in a boundary problem; rename the symbol")
        for name in names:
            constants.symbol(tower, name)
        move = Substitution(tower)
        moved = (form.map(move, tower) for form in forms)
        (whole, *functionals), *lists = ([next(moved) for _ in group] for group in parts)
        exceptional, system, given = ([form.coefficient(None, 0) for form in f] for f in lists)
        zero = Expr.number(tower, 0)
        conditions = [PointCondition(readings_of(form), zero) for form in functionals]
        return ODEProblem(
            tower,
            {"u": None},
            [Equation(equation_of(whole).terms, move(as_function(right, "the source")))],
            question,
            conditions,
            interval_for(question, conditions, given or [zero, zero] * may_lack_interval),
            exceptional or None,
            system or None,
            read_again=partial(self._posed, question, source),
        )

    def _problem(self) -> ODEProblem:
        """The homogeneous problem. Without conditions or an interval, it sits at the origin."""
        return thoroughly(lambda: self._posed(FindSolution(), 0, not self.conditions))

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(Setting(self._problem(), kernel_primitive))

    def _certified(self, question: OperatorQuestion, solve: Callable[[Setting], R]) -> R:
        # Asked after reading, because an operator, unlike its kernel, needs no proper interval.
        if (function := self._special_function()) is not None:
            raise UndecidedError(
                "factors, and operators without a kernel, are certified only in elementary "
                f"functions, and this problem needs {brief(function)}"
            )
        problem = replace(self._problem(), question=question)
        result = solve(Setting(problem))
        certify(certificate(problem, result))
        return result

    def fundamental_system(self) -> list[Expression]:
        """A basis of the solutions of T u = 0."""
        return [Expression(function) for function in self._analysis.system.basis]

    def directions(self) -> list[Expression]:
        """A basis of the solutions of T u = 0 that meet the conditions.

        It is empty if solutions are unique.
        """
        return [Expression(function) for function in self._analysis.directions]

    def compatibility(self) -> list[Operator]:
        """A basis of the functionals that vanish on exactly the sources with a solution."""
        return [Operator(functional) for _, functional in self._analysis.compatibility]

    def is_complement(self) -> bool:
        """Whether the exceptional functions are a basis of a complement of the solvable sources."""
        return self._analysis.is_complement(self._analysis.setting.exceptional)

    def is_regular(self) -> bool:
        """Whether each source has exactly one solution, after its exceptional part is removed."""
        return not self._analysis.directions and self.is_complement()

    def projector(self) -> Operator:
        """The projector onto the sources that have a solution, along the exceptional functions."""
        analysis = self._analysis
        analysis.require_complement()
        exceptional, identity = analysis.setting.exceptional, Form.identity(analysis.setting.tower)
        if not exceptional:
            return Operator(identity)
        dual = [dot(column, exceptional) for column in zip(*analysis.pairing(exceptional).inverse)]
        return Operator(identity - combine(dual, [k for _, k in analysis.compatibility]))

    def green(self) -> Operator:
        """The Green's operator, which takes each source to its solution.

        The checker has proved either the operator or its kernel, the Green's function.
        """
        try:
            return Operator(self._certified(FindGreen(), answers.green).operator)
        except SingularProblemError:
            raise
        except UndecidedError as failure:
            return kernels.operator_of(self.green_function(), failure)

    def green_function(self) -> Answer:
        """The answer of `exactpde.solve` with find = "green": its pieces, and its certificate."""
        return self._answer(FindGreen())

    def solve(self, source: object) -> Answer:
        """The answer of `exactpde.solve` for one source."""
        return self._answer(FindSolution(), source)

    def _answer(self, question: ODEQuestion, source: object = 0) -> Answer:
        from exactpde.answer.finding import answer_to

        problem = thoroughly_if_needed(lambda: self._posed(question, source))
        if self._special_function(source) is not None:
            return answer_to(kernels.on_interval(problem))
        return answer_to(replace(problem, on_interval=partial(kernels.on_interval, problem)))

    def _special_function(self, source: object = 0) -> Expr | None:
        """One in the data that a certificate of version 1 cannot hold."""
        parts = (self.operator, *self.conditions, *self.exceptional, *self._system, *self._ends)
        terms = (term for form in together(source, *parts) for term in form.terms)
        values = (v for point, _, c in terms for v in (point, c) if v is not None)
        return next((value for value in values if not is_elementary(value)), None)

    def factors(self, *operators: Operator) -> tuple[BoundaryProblem, ...]:
        """Regular problems whose composition the checker has proved to be this one.

        Their operators are the given ones, whose product must be this problem's. A single one is
        the right factor of two. Without any, two factors are found.

        >>> from exactpde.operators import D, evaluation
        >>> problem = BoundaryProblem(D**2 - 1, [evaluation(0), evaluation(1)])
        >>> problem.factors(D - 1, D + 1)
        (BoundaryProblem(D - 1, [E[1]*A*exp(x)]), BoundaryProblem(D + 1, [E[0]]))
        """
        if not operators:
            return self._split(None)
        chain = factor_chain(self.operator, operators)
        rest, found = self._with_system(chain), []
        for factor in reversed(chain[1:]):
            rest, right = rest._split(factor._form)
            found.append(right)
        return rest, *reversed(found)

    def _with_system(self, chain: list[Operator]) -> BoundaryProblem:
        """The same problem, with a fundamental system from those of its factors if it has none."""
        with suppress(UnknownSystemError):
            self.fundamental_system()
            return self
        parts = [BoundaryProblem(factor, [], interval=self._hull()) for factor in chain]
        system = parts[0].fundamental_system()
        for part in parts[1:]:
            system = part._preimages(system)
        return BoundaryProblem(
            self.operator,
            self.conditions,
            exceptional=self.exceptional,
            interval=self._hull(),
            fundamental_system=system,
        )

    def _split(self, factor: Form | None) -> tuple[BoundaryProblem, BoundaryProblem]:
        from exactpde.solvers.ode.factors import factorise

        found = self._certified(FindFactors(), partial(factorise, factor=factor))
        left, right, witness = found.left, found.right, cast("FactorsWitness", found.witness)
        inner = Form.differential(coefficients_of(right.equation))
        images = [inner(function) for function in witness.whole.kernel]
        pivots = independent([Form.differential([image]) for image in images]).pivots
        systems = ([images[k] for k in sorted(pivots)], witness.right.kernel)
        first, second = (
            BoundaryProblem(
                Operator(Form.differential(coefficients_of(factor.equation))),
                [Operator(functional_of(condition.readings)) for condition in factor.conditions],
                interval=self._hull(),
                fundamental_system=map(_wrapped, system),
            )
            for factor, system in zip((left, right), systems)
        )
        return first, second

    def _hull(self) -> list[Operator]:
        return [_wrapped(end) for end in self._problem().interval]

    def __mul__(self, other: BoundaryProblem) -> BoundaryProblem:
        """(T1, B1) * (T2, B2) is (T1 T2, B1 T2 and B2). Its Green's operator is G2 G1.

        With exceptional spaces E1 and E2, only the conditions in B1 that vanish on E2 pass through
        T2, and T1 takes the functions in E2 that meet B1 into the exceptional space, beside E1.
        """
        if not isinstance(other, BoundaryProblem):
            return NotImplemented
        conditions, functions = annihilating(self.conditions, other.exceptional)
        images = (function_operator(self.operator(f)) for f in functions)
        ends = ordering.ascending(map(as_point, together(*self._hull(), *other._hull())))
        return BoundaryProblem(
            self.operator * other.operator,
            [*(condition * other.operator for condition in conditions), *other.conditions],
            exceptional=basis_among([*self.exceptional, *images]),
            interval=map(_wrapped, (ends[0], ends[-1])),
            fundamental_system=self._joint_system(other) if self._system or other._system else (),
        )

    def _joint_system(self, other: BoundaryProblem) -> list[Expression]:
        """The kernel of the right factor, and what it takes to that of the left, if it is known."""
        try:
            system = other._preimages(self.fundamental_system())
        except UndecidedError:
            return []
        return system if all(is_elementary(u._value) for u in system) else []

    def _preimages(self, functions: list[Expression]) -> list[Expression]:
        """A basis of the functions that the operator takes into the span of the given ones."""
        inverse = Operator(self._analysis.system.right_inverse)
        return [*self.fundamental_system(), *map(inverse, functions)]

    def __eq__(self, other: object) -> bool:
        """Equal operators, with equal spans of conditions and of exceptional functions."""
        if not isinstance(other, BoundaryProblem):
            return NotImplemented
        return (
            self.operator == other.operator
            and have_same_span(self.conditions, other.conditions)
            and have_same_span(self.exceptional, other.exceptional)
        )

    def __repr__(self) -> str:
        more = f", exceptional={list(self.exceptional)}" if self.exceptional else ""
        return f"BoundaryProblem({self.operator}, {list(self.conditions)}{more})"

    def _repr_latex_(self) -> str:
        lists = [self.conditions, *([self.exceptional] if self.exceptional else [])]
        spans = (rf"\left[{', '.join(entry.latex() for entry in each)}\right]" for each in lists)
        return rf"$\left({', '.join([self.operator.latex(), *spans])}\right)$"


R = TypeVar("R", bound=Result)


def _listed(values: Any, name: str) -> list[object]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list")
    return list(values)


def _wrapped(function: Expr) -> Operator:
    return Operator(Form.differential([function]))


def _require_functional(form: Form) -> None:
    x = form.tower.variables[0]
    if not form or any(point is None or x in c.inputs() for point, _, c in form.terms):
        raise InputError(
            f"the condition {operator_text.text(form)} must take functions to numbers, as "
            "evaluation(0) * D and integral(0, 1) do"
        )
