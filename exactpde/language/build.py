"""The keys of a problem to a Problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from flint import fmpq

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError, held
from exactpde.language import boundary, conditions, tensors
from exactpde.language.ambiguity import require_one_order
from exactpde.language.context import Context
from exactpde.language.evaluate import Binding, Scope, unknowns
from exactpde.language.keys import Keys, named_table, read_keys
from exactpde.language.parser import Node, Parser, Relation, Vocabulary
from exactpde.language.potentials import model_relation, potential_steps
from exactpde.language.tokens import Source
from exactpde.language.values import Written, written
from exactpde.language.variables import DEFAULT_VARIABLES, default_variables, require_clear_primes
from exactpde.models import Model
from exactpde.problems.equations import Equation, PointCondition, SurfaceCondition, Vector
from exactpde.problems.problem import BaseProblem, ODEProblem, PDEProblem, Problem
from exactpde.problems.questions import (
    BoundResidual,
    CheckCandidate,
    DeriveSource,
    FindBasis,
    FindFactors,
    FindGreen,
    FindSolution,
    FindWithinDegrees,
    OperatorQuestion,
    Question,
)
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import ZERO, Tree

DEFAULT_BITS = 128
_RANKS = {"scalar": (0,), "vector": (1,), "matrix": (2,), "stiffness": (2, 4)}


@held()
def build_problem(given: Mapping[str, Any]) -> Problem:
    """The problem that the keys of a problem file describe."""
    try:
        return Builder(read_keys(given)).problem(partial(build_problem, given))
    except RecursionError:
        raise InputError("the problem is nested past the limit on nesting") from None


class Builder:
    """Parses all the text first, because the variables depend on what it uses."""

    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        declared = {*keys.unknowns, *keys.parameters}
        is_free = "f" not in declared and "f" not in (keys.variables or ())
        self.forcing = keys.find in ("green", "factors", "source") and is_free
        available = tuple(keys.variables or (n for n in DEFAULT_VARIABLES if n not in declared))
        functions = {*keys.unknowns, *("f" if self.forcing else "")}
        self.vocabulary = Vocabulary(available, functions, {*declared, *available, *functions})
        self.spatial: list[Node] = []  # the trees that decide the default variables
        self.mentioned: set[str] = set()
        self.origins: list[Node] = []  # where each expanded equation was written
        parameters = {name: self.parameter(name) for name in sorted(keys.parameters)}
        self.relations = [
            self.relation(t, label) for label, t in _labelled("equation", keys.equations)
        ]
        self.conditions = [
            self.relation(t, label) for label, t in _labelled("condition", keys.conditions)
        ]
        self.trees = {
            key: self.tree(value, key)
            for key in ("source", "exponential")
            if (value := getattr(keys, key)) is not None
        }
        self.candidate = self.candidate_trees()
        if keys.model:
            self.add_model(keys.model)
        least = 2 if "vector" in keys.unknowns.values() else 1 if keys.find == "green" else 0
        variables = keys.variables or default_variables(self.spatial, parameters, available, least)
        if not keys.variables:
            require_clear_primes(self.spatial, variables)
        if not variables:
            raise InputError("x, y and z are all declared as other things; give the variables")
        require_one_order([*self.relations, *self.conditions], functions, variables)
        self.scope = Scope(Context(Tower(variables)), dict(parameters))
        self.typed = self.scope.context.typed
        for name in parameters:
            self.scope.lookup(name)
        if "i" in self.mentioned:  # now, or each long source would be copied to make room for it
            imaginary_unit(self.scope.tower)
        if "vector" in keys.unknowns.values() and not self.scope.space:
            raise InputError("a vector unknown needs a variable other than t")
        size = len(self.scope.space)
        self.lengths = {n: size if kind == "vector" else None for n, kind in keys.unknowns.items()}

    def add_model(self, model: Model) -> None:
        """The model's f is its source. A parameter f that nothing else uses is that source."""
        is_spare = "f" in self.keys.parameters and "f" not in self.mentioned
        if is_spare and "source" not in self.trees and self.keys.find == "solution":
            self.trees["source"] = self.tree("f", "source")
        for line in model.equations:
            relation, names = model_relation(model.name, line)
            self.relations.append(relation)
            self.spatial += relation.sides
            self.mentioned |= names - {"f"}

    def parse(self, text: Written, label: str, vocabulary: Vocabulary | None = None) -> Node:
        if isinstance(text, str):
            parser = Parser(Source(label, text), vocabulary or self.vocabulary, self.mentioned)
            return parser.whole_expression()
        parts = tuple(self.parse(part, f"{label}[{k}]", vocabulary) for k, part in enumerate(text))
        return Node("vector", Source(label, str(text)), 0, None, parts)

    def written(self, value: object, label: str) -> Written:
        return written(value, label, self.vocabulary.variables)

    def tree(self, value: object, label: str) -> Node:
        self.spatial.append(node := self.parse(self.written(value, label), label))
        return node

    def parameter(self, name: str) -> Node:
        label = f"parameter {name}"

        def with_symbols(node: Node, symbol: str) -> Node:
            if node.kind == "name" and node.value.lower() == "symbol":
                return Node("symbol", node.source, node.position, symbol)
            if node.kind == "vector":
                parts = (with_symbols(c, f"{symbol}_{k}") for k, c in enumerate(node.children))
                node.children = tuple(parts)
            return node

        return with_symbols(
            self.parse(self.written(self.keys.parameters[name], label), label), name
        )

    def relation(self, value: object, label: str) -> Relation:
        text = self.written(value, label)
        if not isinstance(text, str):
            raise InputError(f"{label} must be text")
        relation = Parser(Source(label, text), self.vocabulary, self.mentioned).relation()
        self.spatial += relation.sides + (relation.surface or [])
        return relation

    def candidate_trees(self) -> dict[str, Node] | None:
        given, names = self.keys.candidate, list(self.keys.unknowns)
        if given is None or self.keys.find == "green":
            return None
        if self.keys.find == "basis":
            raise InputError('find = "basis" takes no candidate; check each element as a solution')
        if not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
            given = {names[0]: given}
        table = named_table(given, "candidate", "an unknown")
        if sorted(table) != sorted(names):
            raise InputError(f"candidate must give exactly the unknowns {', '.join(names)}")
        return {name: self.tree(table[name], f"candidate {name}") for name in names}

    def functions(self, node: Node, length: int | None) -> list[Tree]:
        """The components of a scalar or a vector without unknowns."""
        value = self.scope(node)
        if length and self.scope.context.is_zero(value):
            value = [value] * length
        if tensors.shape(value) != ((length,) if length else ()):
            wanted = f"a vector of length {length}" if length else "a scalar"
            raise node.error(f"expected {wanted}, found {tensors.describe(value)}")
        return tensors.flatten(value)

    def listed(self, key: str) -> list[Expr] | None:
        values = getattr(self.keys, key)
        if values is None:
            return None
        trees = [self.scope.function(self.tree(v, label)) for label, v in _labelled(key, values)]
        if key == "exceptional":
            self.typed.exceptional.extend(trees)
        return list(map(self.scope.expand, trees))

    def problem(self, read_again: Callable[[], Problem] | None = None) -> Problem:
        keys, context = self.keys, self.scope.context
        problem = self.bare_problem()
        bits, warnings = self.bits(), self.warnings(problem)
        if keys.find == "source" and any(problem.sources()):
            context.doubts.append('find = "source" replaces the right-hand side that is given')
        if keys.model and isinstance(problem, PDEProblem):
            problem = replace(problem, potential=potential_steps(keys.model, self.scope))
        return replace(
            problem,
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
        scope = self.scope
        inner = scope.with_names(unknowns(self.lengths))
        equations = self.equations(inner)
        surfaces, points = self.expanded_conditions(inner)
        candidate = self.candidate_values()
        exceptional, system = self.listed("exceptional"), self.listed("fundamental_system")
        question = self.question(candidate)
        outline = BaseProblem(scope.tower, self.lengths, equations, question)
        surfaces, points = boundary.surfaces_as_points(self, outline, surfaces, points)
        has_ode_key = any(given is not None for given in (self.keys.interval, exceptional, system))
        if points or has_ode_key or isinstance(question, OperatorQuestion):
            on_interval = boundary.ode_problem(self, outline, surfaces, points)
            return replace(on_interval, exceptional=exceptional, fundamental_system=system)
        problem = PDEProblem(scope.tower, self.lengths, equations, question, surfaces)
        self.require_supported(problem)
        return problem

    def expanded_conditions(
        self, inner: Scope
    ) -> tuple[list[SurfaceCondition], list[PointCondition]]:
        surfaces, points = [], []
        for relation in self.conditions:
            if relation.surface:
                surfaces += conditions.surface_conditions(
                    inner, relation.sides, relation.surface, self.keys.tolerance is not None
                )
            else:
                points += conditions.point_conditions(inner, relation)
        return surfaces, points

    def candidate_values(self) -> Vector:
        """The candidate's value for each field. The list is empty if there is no candidate."""
        trees = (self.candidate or {}).items()
        for name, tree in trees:
            self.typed.candidate.extend(self.functions(tree, self.lengths[name]))
        return list(map(self.scope.expand, self.typed.candidate))

    def question(self, candidate: Vector) -> Question:
        degrees = self.degrees()
        match self.keys.find:
            case "basis":
                return FindBasis(degrees, self.exponent())
            case "green":
                return FindGreen()
            case "factors":
                return FindFactors()
            case "source":
                return DeriveSource(candidate)
        if self.keys.tolerance is not None:
            return BoundResidual(candidate, self.tolerance())
        if candidate:
            return CheckCandidate(candidate)
        return FindWithinDegrees(degrees, self.scope.expand.zero) if degrees else FindSolution()

    def warnings(self, problem: Problem) -> list[str]:
        keys, found = self.keys, []
        if isinstance(problem, ODEProblem) and keys.degree is not None:
            found.append("a boundary problem at points does not use the degree")
        unused = [name for name in keys.parameters if name not in self.mentioned]
        found += [f"the problem does not use the parameter {name}" for name in unused]
        if "E" in keys.parameters and "I" in self.mentioned.difference(self.vocabulary.names):
            found.append("I is not declared, and so is the imaginary unit")
        return found

    def equations(self, inner: Scope) -> list[Equation]:
        model, count = self.keys.model, sum(length or 1 for length in self.lengths.values())
        extra: dict[str, Binding] = {}
        if model:
            for name, kind in model.parameters.items():
                if len(tensors.shape(value := self.scope.lookup(name))) not in _RANKS[kind]:
                    raise InputError(
                        f"parameter {name} must be a {kind}, not {tensors.describe(value)}"
                    )
            length = len(self.scope.space) if model.source == "vector" else None
            source: list[Tree] = [ZERO] * (length or 1)
            tree = self.trees.get("source")
            if tree and not (self.forcing and (tree.kind, tree.value) == ("name", "f")):
                source = self.functions(tree, length)
            extra["f"] = source if length else source[0]
        elif self.keys.find == "source" and self.forcing:
            extra["f"] = ZERO
        elif self.forcing:
            extra["f"] = unknowns(self.lengths | {"f": None})["f"]
        found = []
        for relation in self.relations:
            if relation.surface:
                raise relation.surface[0].error("'on' belongs in conditions (-c)")
            if self.keys.find == "source" and self.forcing and not model:
                relation.sides = _operator_first(relation.sides, inner)
            for typed in conditions.differences(inner.with_names(extra), relation.sides):
                self.typed.equations.append(typed)
                equation = conditions.equation_of(inner.expand.form(typed), relation.sides[0])
                if self.keys.find in ("green", "factors"):
                    equation = boundary.per_unit_forcing(
                        equation, count, relation.sides[-1], bool(model), inner
                    )
                found.append(equation)
                self.origins.append(relation.sides[0])
        if not any(equation.terms for equation in found):
            first, names = self.relations[0].sides[0], ", ".join(self.lengths)
            raise first.error(
                f"no unknown is left in the equations; the unknowns are {names} "
                "(--unknowns names others)"
            )
        return found

    def degrees(self) -> list[int]:
        """The bound on each field's degree. The list is empty if none is given."""
        degree = self.keys.degree
        names = [name for name, length in self.lengths.items() for _ in range(length or 1)]
        if not isinstance(degree, dict):
            return [] if degree is None else [degree] * len(names)
        if sorted(degree) != sorted(self.lengths):
            raise InputError(f"degree must give exactly the unknowns {', '.join(self.lengths)}")
        return [degree[name] for name in names]

    def exponent(self) -> Expr:
        if "exponential" not in self.trees:
            return self.scope.expand.zero
        node = self.trees["exponential"]
        self.typed.exponential.append(typed := self.scope.function(node))
        function = self.scope.expand(typed)
        parts = exponentials.split(function)
        is_single = len(parts) == 1 and parts[0][2].is_constant()
        if not (is_single and exponentials.is_exponential_polynomial(function)):
            raise node.error("expected one exponential of a linear form, such as exp(x + i*y)")
        return parts[0][0]

    def tolerance(self) -> fmpq:
        node = self.tree(self.keys.tolerance, "tolerance")
        self.typed.tolerance.append(typed := self.scope.function(node))
        value = self.scope.expand(typed).rational()
        if value is None or value < 0:
            raise node.error("expected a rational number that is not negative")
        return value

    def require_supported(self, problem: PDEProblem) -> None:
        for equation, node in zip(problem.equations, self.origins):
            for coefficient in (c for c in equation.terms.values() if not c.is_constant()):
                hint = "; an ODE may have one, with conditions or an interval"
                raise node.error(
                    f"expanding this gives the variable coefficient {brief(coefficient)}, and "
                    "those of a PDE must be "
                    f"constant{hint if len(problem.variables) == 1 else ''}"
                )
        data = problem.data()
        allowed, arguments = exponentials.is_exponential_polynomial, "linear arguments"
        if isinstance(problem.question, CheckCandidate):
            allowed, arguments, data = _is_entire, "polynomials", problem.question.values + data
        for function in (function for function in data if not allowed(function)):
            hint = "; an ODE may have others, with conditions or an interval"
            raise InputError(
                f"{shorten(brief(function), 80)} is not a sum of polynomials times exp, sin, cos, "
                f"sinh or cosh of {arguments}, as the data and the answers of a PDE must be"
                + hint
                * (len(problem.variables) == 1)
            )

    def bits(self) -> int:
        keys, tower = self.keys, self.scope.tower
        has_interval = bool(tower.of_kind("interval"))
        if has_interval and keys.mode == "exact":
            raise InputError('an interval needs mode = "ball"')
        if not (has_interval or keys.mode == "ball" or keys.bits):
            return 0
        if symbols := [g.name for g in tower.of_kind("symbol")]:
            raise InputError(f"ball mode needs a number or an interval for {', '.join(symbols)}")
        return keys.bits or DEFAULT_BITS


def _labelled(key: str, values: Any) -> list[tuple[str, Any]]:
    return [(f"{key} {k}" if len(values) > 1 else key, v) for k, v in enumerate(values, 1)]


def _is_entire(function: Expr) -> bool:
    return all(a.is_polynomial() and c.is_polynomial() for a, _, c in exponentials.split(function))


def _operator_first(sides: list[Node], scope: Scope) -> list[Node]:
    """For a manufactured source: the unknowns on the left, so that f is what they give."""

    def mentions_f(side: Node) -> bool:
        return any((node.kind, node.value) == ("name", "f") for node in side.walk())

    if not any(map(mentions_f, sides)):
        return sides
    left, right = sorted(sides, key=mentions_f)[0], max(sides, key=mentions_f)
    is_clear = len(sides) == 2 and right.kind == "name" and not mentions_f(left)
    if not is_clear or any(scope.expand.form(part).known for part in tensors.flatten(scope(left))):
        raise right.error(
            'with find = "source", write f alone on one side, and only terms with an unknown on '
            "the other"
        )
    return [left, right]
