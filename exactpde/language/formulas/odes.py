"""The keys of an ODE problem to an IntervalProblem, which may have pieces and infinite ends."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import count, islice
from typing import Any

from exactpde.errors import InputError, LimitError, held
from exactpde.language import tensors
from exactpde.language.deriving import solved_for_a_name
from exactpde.language.evaluate import unknowns
from exactpde.language.formulas.build import Builder
from exactpde.language.green_candidates import green_pieces
from exactpde.language.keys import Keys, read_keys
from exactpde.language.parsed import Parsed, labelled
from exactpde.language.parser import Node
from exactpde.language.refusals import NotLinearError
from exactpde.language.statements import Relation
from exactpde.language.tokens import ALIASES, INFINITIES
from exactpde.language.variables import reached
from exactpde.problems.formulas import Domain, Face, IntervalProblem, Row
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import (
    INFINITY,
    ZERO,
    At,
    Derivative,
    Integral,
    Name,
    Piecewise,
    Product,
    Sum,
    Tree,
    Unknown,
    names_in,
    rational,
    walk,
)

_WORDS = ("piecewise", "delta", "heaviside", "abs", "sign", "integral")
_NO_PLACE = "a condition needs the unknown and a place for it, as in u(0) = 1 or u(inf) = 0"


def is_ode_on_pieces(keys: Keys) -> bool | None:
    """Whether an ODE uses what only this route can read. It is None for any other problem."""
    is_asked = keys.find in ("solution", "general", "green")
    if not is_asked or keys.coordinates or keys.tolerance is not None:
        return None
    if keys.exceptional and keys.candidate is not None:
        return None
    try:
        parsed = Parsed(keys, is_linear=False)
    except InputError:
        return None
    if len(parsed.variables) > 1:
        return None
    named = parsed.parameters | parsed.definitions

    def words(trees: list[Node]) -> set[str]:
        nodes = (node for node, _ in reached(trees, named) if node.kind in ("call", "name"))
        return {ALIASES.get(node.value, node.value) for node in nodes}

    # The modulus of a parameter has no pieces along the variable.
    calls = (node for node, _ in reached(parsed.spatial, named) if node.kind == "call")
    used = {ALIASES.get(n.value, n.value) for n in calls if parsed.variables[0] in words([n])}
    used |= words(parsed.spatial) - {"abs", "sign"}
    used -= set(parsed.vocabulary.names)
    has_word = bool(used & {*_WORDS, *INFINITIES}) or "inf" in str(keys.interval)
    has_word |= any(relation.is_at_infinity for relation in parsed.conditions)
    return has_word or "constant" in keys.unknowns.values()


@held()
def build_interval_problem(given: Mapping[str, Any]) -> IntervalProblem:
    try:
        return IntervalBuilder(read_keys(given)).interval_problem()
    except RecursionError:
        raise LimitError("the problem is nested past the limit on nesting") from None


class IntervalBuilder(Builder):
    def __init__(self, keys: Keys) -> None:
        taken = {*keys.unknowns, *keys.parameters, *keys.definitions, *(keys.variables or ())}
        free = (name for k in count(1) if (name := f"p{k}") not in taken)
        self.weights = list(islice(free, len(keys.exceptional or ())))  # of the exceptional part
        keys = replace(keys, unknowns=keys.unknowns | dict.fromkeys(self.weights, "constant"))
        super().__init__(keys, None if keys.candidate is not None else [])
        self.x = self.variables[0]
        self.sources = self.source_names() if keys.find == "green" else []
        self.inner = self.scope.with_names(unknowns(self.lengths | dict.fromkeys(self.sources)))
        self.exceptional: list[Tree] = []
        self.places: list[Tree] = []  # the finite ones of the conditions so far

    def source_names(self) -> list[str]:
        """For a Green's function: f, and each undeclared name that is one side of an equation."""
        if self.keys.model or "xi" in self.vocabulary.names:
            raise InputError("a Green's function needs typed equations, in which xi names nothing")
        names = []
        for relation in self.relations:
            solved = solved_for_a_name(relation, self.is_undeclared)
            nodes = (node for side in relation.sides for node in side.walk())
            names += [solved.name] if solved else []
            names += [n.value for n in nodes if n.value == "f" and self.is_undeclared(n)]
        if not names:
            raise InputError(
                'with find = "green", a right-hand side is an undeclared name, such as f or f2'
            )
        return list(dict.fromkeys(names))

    def interval_problem(self) -> IntervalProblem:
        self.exceptional, system = self.listed("exceptional"), self.listed("fundamental_system")
        problem = self.problem()
        conditions = [self.with_placed_constants(row) for row in problem.conditions]
        rows = [*problem.equations, *conditions]
        if not problem.candidate:
            for row in (row for row in rows if not is_linear_in_unknowns(row.left - row.right)):
                raise NotLinearError(f"{row.label} is not linear in the unknowns")
        given = replace(problem, conditions=conditions, bits=self.bits())
        is_given = self.sources and self.keys.candidate is not None
        return IntervalProblem(
            **vars(given),
            ends=self.given_ends(),
            sources=self.sources,
            fundamental_system=system,
            green_candidate=list(green_pieces(self, self.sources)) if is_given else (),
        )

    def listed(self, key: str) -> list[Tree]:
        values = getattr(self.keys, key) or []
        functions = [kind for kind in self.keys.unknowns.values() if kind != "constant"]
        if values and (len(self.relations) > 1 or functions != ["scalar"]):
            raise InputError(
                f"{key} needs one equation in one scalar unknown"
                + "; for a system, add unknown constants to the equations" * (key == "exceptional")
            )
        return [self.scope.function(self.tree(v, label)) for label, v in labelled(key, values)]

    def equations(self) -> Iterator[Row]:
        """The exceptional part of the source is a combination with unknown constants."""
        weights = (tensors.flatten(self.inner.lookup(name))[0] for name in self.weights)
        parts = [weight * function for weight, function in zip(weights, self.exceptional)]
        for row in super().equations():
            yield row._replace(right=row.right - Sum((ZERO, *parts))) if parts else row

    def open_set(self, conditions: Sequence[Row]) -> Domain | None:
        return None

    def given_ends(self) -> tuple[Tree, Tree] | None:
        if ends := self.ends or (self.region.ends() if self.domain else []):
            if ends[0] is INFINITY or ends[1] is -INFINITY:
                raise InputError("the interval must have its lower end first")
            return ends[0], ends[1]
        if not (walls := self.region.domain.positive):
            return None
        slope = rational(tidy(Derivative(walls[0], self.x)))
        if len(walls) > 1 or not slope:
            raise InputError("the domain of an ODE is one interval, such as 0 < x < 1 or x > 0")
        return (
            (self.zero_of(walls[0]), INFINITY) if slope > 0 else (-INFINITY, self.zero_of(walls[0]))
        )

    def zero_of(self, line: Tree) -> Tree:
        slope = tidy(Derivative(line, self.x))
        if self.x in names_in(slope):
            raise InputError(f"an ODE's condition holds at one point, as on {self.x} = 1")
        point = tidy(-line, {self.x: ZERO}) / slope
        return point if names_in(slope) else tidy(point)  # a parameter there must not be zero

    def condition(self, relation: Relation, label: str) -> Iterator[Row]:
        if relation.is_at_infinity:
            rows = self.at_infinity(relation, label)
            for end in self.infinite_ends(relation):
                yield from (row._replace(face=Face(Name(self.x), end), far=()) for row in rows)
            return
        if relation.surface or relation.is_on_boundary:
            for row in super().condition(relation, label):
                point = self.zero_of(row.face.left - row.face.right) if row.face else ZERO
                self.places.append(point)
                yield Row(At(row.left, self.x, point), At(row.right, self.x, point), row.label)
            return
        scope = self.inner.with_names({})
        scope.wants_values = True
        for row in self.rows(scope, relation, None, label):
            yield self.placed(row, relation.sides[0])

    def infinite_ends(self, relation: Relation) -> list[Tree]:
        if not (ends := self.given_ends()):
            raise relation.sides[0].error(
                f"'at infinity' needs a domain, such as {self.x} > 0, or an interval, such as "
                "[-inf, inf]; or name the end, as in u(inf) = 0"
            )
        if not (found := [end for end in ends if end in (INFINITY, -INFINITY)]):
            raise relation.sides[0].error("the interval has no end at infinity")
        return found

    def placed(self, row: Row, node: Node) -> Row:
        """A condition at infinity loses its places, and gets a face there."""
        constants, whole = self.constants(), row.left - row.right

        def is_loose(tree: Tree) -> bool:
            if isinstance(tree, At | Integral):
                return any(map(is_loose, tree.children()[1:]))
            is_function = isinstance(tree, Unknown) and tree not in constants
            is_variable = not tree.children() and self.x in names_in(tree)
            return is_function or is_variable or any(map(is_loose, tree.children()))

        if is_loose(whole) or not self.has_unknown(row):
            raise node.error(_NO_PLACE)
        points = [n.point for n in walk([whole]) if isinstance(n, At)]
        ranges = [p for n in walk([whole]) if isinstance(n, Integral) for p in (n.start, n.end)]
        if INFINITY not in walk([whole]):
            self.places += [p for p in (*points, *ranges) if self.context.is_constant(p)]
            return row
        if INFINITY in walk(ranges):
            raise node.error("an integral in a condition needs finite ends")
        if ranges or len(set(points)) != 1 or points[0] not in (INFINITY, -INFINITY):
            raise node.error(
                "a condition at infinity takes values at that one end only, as u(inf) = 0 does"
            )

        def bare(tree: Tree) -> Tree:
            return tree.operand if isinstance(tree, At) else tree.map(bare)

        return Row(bare(row.left), bare(row.right), row.label, Face(Name(self.x), points[0]))

    def with_placed_constants(self, row: Row) -> Row:
        """An unknown constant is a function, and so is taken at some point of the conditions."""
        constants = self.constants()

        def placed(tree: Tree) -> Tree:
            if tree in constants:
                return At(tree, self.x, self.places[0] if self.places else ZERO)
            return tree if isinstance(tree, At | Integral) else tree.map(placed)

        is_plain = row.face or not constants
        return row if is_plain else row._replace(left=placed(row.left), right=placed(row.right))

    def warnings(self) -> list[str]:
        idle = [key for key in ("degree",) if getattr(self.keys, key) is not None]
        return [f"a boundary problem at points does not use the {k}" for k in idle] + self.unused()


def is_linear_in_unknowns(whole: Tree) -> bool:
    @cache
    def degree(tree: Tree) -> int:
        """2 stands for anything that is not linear."""
        parts = list(map(degree, tree.children()))
        if isinstance(tree, Unknown):
            return 1
        if isinstance(tree, Product):
            return min(sum(parts), 2)
        is_linear = isinstance(tree, Sum | Derivative | At | Integral | Piecewise)
        return max(parts, default=0) if is_linear else 2 * any(parts)

    return degree(whole) < 2
