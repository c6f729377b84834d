"""The keys of a problem to a Problem, which the solvers take."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactpde.algebra.calculus.radial import has_powers_of_a_radius
from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError, held
from exactpde.language import boundary, conditions, tensors
from exactpde.language.deriving import solved_for_a_name
from exactpde.language.evaluate import Binding, Scope, unknowns
from exactpde.language.keys import Keys, read_keys
from exactpde.language.linear_context import LinearContext, is_entire
from exactpde.language.parsed import Parsed, labelled
from exactpde.language.parser import Node
from exactpde.language.potentials import potential_steps
from exactpde.language.refusals import BeyondLinearError
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.problem import BaseProblem, ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import (
    BoundResidual,
    CheckCandidate,
    DeriveSource,
    FindBasis,
    FindFactors,
    FindGeneral,
    FindGreen,
    FindSeries,
    FindSolution,
    FindWithinDegrees,
    OperatorQuestion,
    Question,
    Solid,
)
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import ZERO

if TYPE_CHECKING:
    from exactpde.language.domains.region import Region

DEFAULT_BITS = 128


@held()
def build_problem(given: Mapping[str, Any]) -> Problem:
    """The problem that the keys of a problem file describe."""
    try:
        return Builder(read_keys(given)).problem(partial(build_problem, given))
    except RecursionError:
        raise InputError("the problem is nested past the limit on nesting") from None


class Builder(Parsed):
    """Expands each part as it is read."""

    def __init__(self, keys: Keys) -> None:
        if keys.coordinates:
            raise BeyondLinearError(
                f"in {keys.coordinates} coordinates the operators have variable coefficients, "
                "and those that the solvers take are constant"
            )
        if "constant" in keys.unknowns.values():
            raise BeyondLinearError("the solvers find an unknown constant only for an ODE")
        if keys.find == "general" and len(Parsed(keys, is_linear=False).variables) == 1:
            raise BeyondLinearError('find = "general" for an ODE needs linear equations')
        if keys.find == "general" and keys.conditions:
            raise InputError('for a PDE, find = "general" takes no conditions')
        super().__init__(keys, is_linear=True)
        self.require_only_f_to_derive()
        self.origins: list[Node] = []  # where each expanded equation was written
        self.homogeneous: list[tuple[int, str]] = []
        self.context = LinearContext(Tower(self.variables))
        self.expand, self.typed = self.context.expansion, self.context.typed
        self.enter(self.context)
        if "i" in self.mentioned:  # now, or each long source would be copied to make room for it
            imaginary_unit(self.context.tower)
        self.context.wants_entire = bool(self.candidate) and len(self.variables) > 1

    def require_only_f_to_derive(self) -> None:
        if self.keys.find != "source":
            return
        typed = self.conditions if self.keys.model else [*self.relations, *self.conditions]
        data = [r for r in self.conditions if self.forcing and any(map(_mentions_f, r.sides))]
        if others := data + [r for r in typed if solved_for_a_name(r, self.is_undeclared)]:
            node = others[0].sides[-1]
            raise node.error("the solvers derive only f, in the equations", BeyondLinearError)

    @cached_property
    def region(self) -> Region:
        from exactpde.language.domains.reading import read_region

        return read_region(self.scope, self.domain, [] if self.domain else self.interval_ends())

    def listed(self, key: str) -> list[Expr] | None:
        values = getattr(self.keys, key)
        if values is None:
            return None
        trees = [self.scope.function(self.tree(v, label)) for label, v in labelled(key, values)]
        if key == "exceptional":
            self.typed.exceptional.extend(trees)
        return list(map(self.expand, trees))

    def problem(self, read_again: Callable[[], Problem] | None = None) -> Problem:
        keys, context = self.keys, self.context
        problem = self.bare_problem()
        bits, warnings = self.bits(), self.warnings(problem)
        if keys.find == "source" and any(problem.sources()):
            context.doubts.append('find = "source" replaces the right-hand side that is given')
        if keys.model and isinstance(problem, PDEProblem):
            problem = replace(
                problem, potential=potential_steps(keys.model, self.scope, self.expand)
            )
        if self.domain:
            positive, assumed = context.premises.positive, map(self.expand, self.region.assumptions)
            positive += [p for p in assumed if p not in positive]
        return replace(
            problem,
            domain=self.region.domain if self.domain else None,
            bits=bits,
            model=keys.model.name if keys.model else None,
            premises=context.premises,
            warnings=warnings,
            doubts=list(dict.fromkeys(context.doubts)),
            typed=self.typed,
            read_again=read_again,
        )

    def bare_problem(self) -> Problem:
        """The equations, where they hold and what is asked. This decides the kind of problem."""
        inner, tower = self.with_unknowns(), self.context.tower
        equations = self.equations(inner)
        if len(self.variables) > 1 and self.candidate:  # before a long candidate is expanded
            self.require_constant_coefficients(equations)
        found = conditions.Conditions(self, inner)
        candidate = self.candidate_values()
        exceptional, system = self.listed("exceptional"), self.listed("fundamental_system")
        question = self.question(candidate)
        outline = BaseProblem(tower, self.lengths, equations, question)
        surfaces, points = boundary.surfaces_as_points(self, outline, found.surfaces, found.points)
        self.typed.interval.extend(self.interval_ends())
        is_ode = boundary.is_scalar_ode(outline) and not surfaces and self.keys.find != "basis"
        if self.domain and is_ode and equations[0].order:
            if points and not self.region.is_interval():
                raise BeyondLinearError(
                    "the solvers take an ODE's domain as one interval, a < x < b"
                )
            self.typed.interval.extend(self.region.ends())
        has_ode_key = bool(self.typed.interval) or exceptional is not None or system is not None
        if points or has_ode_key or isinstance(question, OperatorQuestion):
            on_interval = boundary.ode_problem(self, outline, surfaces, points)
            return replace(on_interval, exceptional=exceptional, fundamental_system=system)
        problem = PDEProblem(
            tower,
            self.lengths,
            equations,
            question,
            surfaces,
            periodic=found.periodic,
            at_infinity=found.at_infinity,
        )
        self.require_supported(problem)
        return problem

    def candidate_values(self) -> Vector:
        """The candidate's value for each field. The list is empty if there is no candidate."""
        self.typed.candidate.extend(self.candidate_fields())
        return list(map(self.expand, self.typed.candidate))

    def question(self, candidate: Vector) -> Question:
        degrees = self.degrees()
        match self.keys.find:
            case "basis":
                return FindBasis(degrees, self.exponent(), self.lowest_degree(), self.solid())
            case "general":
                return FindGeneral()
            case "green":
                return FindGreen()
            case "factors":
                return FindFactors()
            case "source":
                return DeriveSource(candidate, self.homogeneous)
        if self.keys.tolerance is not None:
            tolerance = self.tolerance()
            return BoundResidual(candidate, tolerance) if candidate else FindSeries(tolerance)
        if candidate:
            return CheckCandidate(candidate)
        return FindWithinDegrees(degrees, self.expand.zero) if degrees else FindSolution()

    def warnings(self, problem: Problem) -> list[str]:
        keys, found = self.keys, []
        if isinstance(problem, ODEProblem) and keys.degree is not None:
            found.append("a boundary problem at points does not use the degree")
        if isinstance(problem.question, FindGeneral) and keys.degree is not None:
            found.append('find = "general" does not use the degree')
        if isinstance(problem, PDEProblem) and problem.at_infinity and keys.degree is not None:
            found.append("a problem with a condition at infinity does not use the degree")
        return found + self.unused()

    def equations(self, inner: Scope) -> list[Equation]:
        model, count = self.keys.model, sum(length or 1 for length in self.lengths.values())
        extra: dict[str, Binding] = {}
        if model:
            extra["f"] = self.model_source(model)
        elif self.keys.find == "source" and self.forcing:
            extra["f"] = ZERO
        elif self.forcing:
            extra["f"] = unknowns(self.lengths | {"f": None})["f"]
        found: list[Equation] = []
        for k, relation in enumerate(self.relations, 1):
            relation.require_no_place()
            if self.keys.find == "source" and self.forcing and not model:
                relation.sides = self.operator_first(relation.sides, inner)
            differences = list(conditions.differences(inner.with_names(extra), relation.sides))
            for part, typed in enumerate(differences, 1):
                self.typed.equations.append(typed)
                equation = conditions.equation_of(self.expand.form(typed), relation.sides[0])
                if self.keys.find in ("green", "factors"):
                    equation = boundary.per_unit_forcing(
                        equation, count, relation.sides[-1], bool(model), self.context
                    )
                if not (equation.source or any(map(_mentions_f, relation.sides))):
                    label = f"equation {k}" + f", component {part}" * (len(differences) > 1)
                    self.homogeneous.append((len(found), label))
                found.append(equation)
                self.origins.append(relation.sides[0])
        if not any(equation.terms for equation in found):
            raise self.no_unknown_error()
        return found

    def operator_first(self, sides: list[Node], scope: Scope) -> list[Node]:
        """For a manufactured source: the unknowns on the left, so that f is what they give."""
        if not any(map(_mentions_f, sides)):
            return sides
        left, right = sorted(sides, key=_mentions_f)[0], max(sides, key=_mentions_f)
        is_clear = len(sides) == 2 and right.kind == "name" and not _mentions_f(left)
        if not is_clear or any(self.expand.form(p).known for p in tensors.flatten(scope(left))):
            raise right.error(
                'with find = "source", write f alone on one side, and only terms with an unknown '
                "on the other",
                BeyondLinearError,
            )
        return [left, right]

    def degrees(self) -> list[int]:
        """The bound on each field's degree. The list is empty if none is given."""
        degree = self.keys.degree
        names = [name for name, length in self.lengths.items() for _ in range(length or 1)]
        if not isinstance(degree, dict):
            return [] if degree is None else [degree] * len(names)
        if sorted(degree) != sorted(self.lengths):
            raise InputError(f"degree must give exactly the unknowns {', '.join(self.lengths)}")
        return [degree[name] for name in names]

    def lowest_degree(self) -> int:
        """It counts against the largest bound, and other unknowns keep their distance below."""
        lowest, bounds = self.keys.lowest_degree or 0, self.keys.degree
        top = max(self.degrees())
        if isinstance(lowest, dict):
            if sorted(lowest) != sorted(self.lengths):
                names = ", ".join(self.lengths)
                raise InputError(f"lowest_degree must give exactly the unknowns {names}")
            gaps = {(bounds[n] if isinstance(bounds, dict) else top) - lowest[n] for n in lowest}
            if len(gaps) > 1:
                raise InputError("lowest_degree must lie equally far below degree for each unknown")
            lowest = top - gaps.pop()
        if lowest > top:
            raise InputError("lowest_degree must not be above degree")
        return lowest

    def solid(self) -> Solid | None:
        if not self.keys.orthogonal:
            return None
        from exactpde.language.domains.solids import read_solid

        return read_solid(self.region, self.expand, self.context.premises.positive)

    def exponent(self) -> Expr:
        if "exponential" not in self.trees:
            return self.expand.zero
        node = self.trees["exponential"]
        self.typed.exponential.append(typed := self.scope.function(node))
        function = self.expand(typed)
        parts = exponentials.split(function)
        is_single = len(parts) == 1 and parts[0][2].is_constant()
        if not (is_single and exponentials.is_exponential_polynomial(function)):
            raise node.error("expected one exponential of a linear form, such as exp(x + i*y)")
        return parts[0][0]

    def tolerance(self) -> fmpq:
        node = self.tree(self.keys.tolerance, "tolerance")
        self.typed.tolerance.append(typed := self.scope.function(node))
        value = self.expand(typed).rational()
        if value is None or value < 0:
            raise node.error("expected a rational number that is not negative")
        if not (value or self.candidate):
            raise node.error("a series needs a positive tolerance; for an exact answer give none")
        return value

    def require_polynomial_coefficients(self, equations: list[Equation]) -> None:
        for equation, node in zip(equations, self.origins):
            for coefficient in (c for c in equation.terms.values() if not c.is_polynomial()):
                raise node.error(
                    f"expanding this gives the coefficient {brief(coefficient)}, and for a basis "
                    "the coefficients must be polynomials",
                    BeyondLinearError,
                )

    def require_constant_coefficients(self, equations: list[Equation]) -> None:
        for equation, node in zip(equations, self.origins):
            for coefficient in (c for c in equation.terms.values() if not c.is_constant()):
                hint = "; an ODE may have one, with conditions or an interval"
                if len(self.variables) > 1:
                    is_open = coefficient.is_polynomial() and not (
                        self.candidate or self.conditions
                    )
                    hint = '; find = "basis" with a degree takes polynomial ones' * is_open
                raise node.error(
                    f"expanding this gives the variable coefficient {brief(coefficient)}, and "
                    "those of a PDE must be "
                    f"constant{hint}",
                    BeyondLinearError,
                )

    def require_supported(self, problem: PDEProblem) -> None:
        if isinstance(problem.question, FindBasis):
            self.require_polynomial_coefficients(problem.equations)
        else:
            self.require_constant_coefficients(problem.equations)
        has_waves = self.typed.exponential or not all(map(Expr.is_polynomial, problem.sources()))
        if self.keys.orthogonal and has_waves:
            raise InputError("orthogonal takes no exponential, as a factor or in a source")
        if problem.needs_version_2 and self.bits():
            raise InputError(
                'lowest_degree, orthogonal, polynomial coefficients and find = "general" need '
                "exact mode for a PDE; give each parameter a number, or make it a symbol"
            )
        data = [*problem.data(), *(condition.value for condition in problem.periodic)]
        data += [condition.source for condition in problem.at_infinity]
        if isinstance(problem.question, FindSolution) and has_powers_of_a_radius(data):
            return
        allowed, arguments = exponentials.is_exponential_polynomial, "linear arguments"
        if isinstance(problem.question, CheckCandidate):
            allowed, arguments, data = is_entire, "polynomials", problem.question.values + data
        for function in (function for function in data if not allowed(function)):
            hint = "; an ODE may have others, with conditions or an interval"
            raise BeyondLinearError(
                f"{shorten(brief(function), 80)} is not a sum of polynomials times exp, sin, cos, "
                f"sinh or cosh of {arguments}, as the data and the answers of a PDE must be"
                + hint
                * (len(problem.variables) == 1)
            )

    def bits(self) -> int:
        keys, tower = self.keys, self.context.tower
        has_interval = bool(tower.of_kind("interval"))
        if has_interval and keys.mode == "exact":
            raise InputError('an interval needs mode = "ball"')
        if not (has_interval or keys.mode == "ball" or keys.bits):
            return 0
        if symbols := [g.name for g in tower.of_kind("symbol")]:
            raise InputError(f"ball mode needs a number or an interval for {', '.join(symbols)}")
        return keys.bits or DEFAULT_BITS


def _mentions_f(side: Node) -> bool:
    return any((node.kind, node.value) == ("name", "f") for node in side.walk())
