"""The keys of a problem to a FormulaProblem."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cmp_to_key
from itertools import pairwise
from typing import Any

from exactpde.errors import InputError, LimitError, held
from exactpde.language import ambiguity, tensors
from exactpde.language.build import DEFAULT_BITS
from exactpde.language.deriving import Solved, shared_names, solved_for_a_name
from exactpde.language.domains.reading import read_region, require_reached, sides_of
from exactpde.language.domains.region import Side
from exactpde.language.domains.turns import judge_turn
from exactpde.language.evaluate import Scope
from exactpde.language.formulas.context import FormulaContext
from exactpde.language.keys import Keys, read_keys
from exactpde.language.parsed import Parsed
from exactpde.language.places import on_one_plane, places_in
from exactpde.language.refusals import BeyondFormulasError, MeaninglessError
from exactpde.language.statements import Relation
from exactpde.problems.formulas import (
    Assumption,
    Derived,
    Domain,
    Face,
    FormulaProblem,
    Row,
    Setting,
)
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    INFINITY,
    ZERO,
    At,
    Call,
    Derivative,
    Integral,
    Name,
    Number,
    Tree,
    Unknown,
    names_in,
    walk,
)


@held()
def build_formula_problem(
    given: Mapping[str, Any], fields: Sequence[Tree] | None = None
) -> FormulaProblem:
    """The problem that some keys describe. A solver's answer may stand in for their candidate."""
    try:
        keys = read_keys(given)
        _require_supported(keys, fields is not None)
        return Builder(keys, fields).problem()
    except RecursionError:
        raise LimitError("the problem is nested past the limit on nesting") from None


def _require_supported(keys: Keys, has_answer: bool) -> None:
    if keys.find not in ("solution", "source"):
        raise BeyondFormulasError(
            f'find = "{keys.find}" needs a problem that the solvers can state'
        )
    if keys.candidate is None and not has_answer:
        raise InputError("this problem can only be checked, and so needs a candidate")
    for key in ("tolerance", "exceptional"):
        if getattr(keys, key) is not None:
            raise BeyondFormulasError(
                f"{key} goes only with a linear problem that the solvers can state; without it, "
                "the candidate is checked exactly"
            )


class Builder(Parsed):
    def __init__(self, keys: Keys, fields: Sequence[Tree] | None) -> None:
        super().__init__(keys, is_linear=False)
        self.context, self.fields = FormulaContext(self.variables, keys.coordinates), fields
        self.enter(self.context)
        self.inner, self.ends = self.with_unknowns(), self.interval_ends()
        if self.ends and len(self.variables) > 1:
            raise InputError(
                f"interval is for ODEs, and the variables here are {', '.join(self.variables)}; "
                "give a domain"
            )
        self.region = read_region(self.scope, self.domain, self.ends)
        self.shapes: dict[str, tuple[int, ...]] = {}  # of the derived names

    def problem(self) -> FormulaProblem:
        context = self.context
        equations = [*self.equations(), *self.constancy()]
        conditions = [
            row
            for k, relation in enumerate(self.conditions, 1)
            for row in self.condition(relation, f"condition {k}")
        ]
        if INFINITY in walk(_sides([*equations, *conditions])):
            raise InputError("inf stands only as the point of an ODE's condition: u(inf) = 0")
        candidate = self.candidate_fields() if self.fields is None else list(self.fields)
        if not any(map(self.has_unknown, equations)):
            raise self.no_unknown_error()
        if context.intervals and self.keys.mode == "exact":
            raise InputError('an interval needs mode = "ball"')
        self.require_real_norms(candidate)
        context.doubts += shared_names([*equations, *conditions])
        assumptions = [Assumption("positive", tree) for tree in self.region.assumptions]
        setting = Setting(
            self.variables,
            context.symbols,
            context.intervals,
            assumptions,
            self.open_set(conditions),
            self.keys.coordinates,
        )
        if self.keys.coordinates and self.domain:
            whole = [relation.sides[0] for relation in self.conditions if relation.is_on_boundary]
            context.doubts += judge_turn(candidate, self.region, context.samples(), whole)
        return FormulaProblem(
            setting,
            self.lengths,
            equations,
            conditions,
            candidate,
            derives_sources=self.keys.find == "source",
            bits=0 if self.fields is None else self.bits(),
            warnings=self.warnings(),
            doubts=list(dict.fromkeys(context.doubts)),
        )

    def has_unknown(self, row: Row) -> bool:
        return self.context.has_unknown(row.left) or self.context.has_unknown(row.right)

    def equations(self) -> Iterator[Row]:
        model, scope, is_deriving = self.keys.model, self.inner, self.keys.find == "source"
        if model:
            source = self.model_source(model)
            scope = scope.with_names({"f": source})
            if is_deriving and any(part is not ZERO for part in tensors.flatten(source)):
                self.doubts.append('find = "source" replaces the right-hand side that is given')
        for k, relation in enumerate(self.relations, 1):
            first, last = relation.sides[0], relation.sides[-1]
            relation.require_no_place()
            if model:
                is_source = is_deriving and (last.kind, last.value) == ("name", "f")
                solved = Solved("f", first) if is_source else None
            else:
                solved = self.solved(relation)
            rows = self.rows(scope, relation, solved, f"equation {k}")
            nodes = walk(_sides(rows))
            if any(isinstance(n, At | Integral) and self.context.has_unknown(n) for n in nodes):
                raise first.error("values and integrals of the unknown belong in the conditions")
            yield from rows

    def constants(self) -> dict[Tree, str]:
        """The unknown constants, with their names."""
        names = [name for name, kind in self.keys.unknowns.items() if kind == "constant"]
        return {tensors.flatten(self.inner.lookup(name))[0]: name for name in names}

    def constancy(self) -> Iterator[Row]:
        for unknown, name in self.constants().items():
            for variable in self.variables:
                yield Row(Derivative(unknown, variable), ZERO, f"the slope of the constant {name}")

    def solved(self, relation: Relation) -> Solved | None:
        is_deriving = self.keys.find == "source"
        return solved_for_a_name(relation, self.is_undeclared) if is_deriving else None

    def rows(
        self, scope: Scope, relation: Relation, solved: Solved | None, label: str
    ) -> list[Row]:
        """One for each pair of neighbouring sides and each component."""
        if solved:
            return self.derived_rows(scope(solved.formula), solved, label)
        found, sides = [], [(node, scope(node)) for node in relation.sides]
        for k, ((_, left), (node, right)) in enumerate(pairwise(sides), 1):
            try:
                shaped = scope.add([left, right])
            except MeaninglessError as error:
                raise node.error(f"the two sides differ in shape: {error}") from None
            count = len(tensors.flatten(shaped))
            parts = (
                tensors.flatten(side) if tensors.shape(side) or count == 1 else [ZERO] * count
                for side in (left, right)
            )
            own = f"{label}, part {k}" if len(sides) > 2 else label
            found += [Row(a, b, name) for a, b, name in zip(*parts, _labels(own, shaped))]
        return found

    def derived_rows(self, value: tensors.Value, solved: Solved, label: str) -> list[Row]:
        name, shape, parts = solved.name, tensors.shape(value), tensors.flatten(value)
        if not any(map(self.context.has_unknown, parts)):
            raise solved.formula.error(
                f"{name} is not declared, and there is no unknown here from which to derive it"
            )
        if len(shape) > 1:
            raise solved.formula.error(
                f"{name} would be {tensors.describe(value)}; only scalars and vectors are derived"
            )
        if self.shapes.setdefault(name, shape) != shape:
            raise solved.formula.error(f"{name} has another shape elsewhere; use two names")
        return [
            Row(part, ZERO, own, None, Derived(name, k if shape else None))
            for k, (part, own) in enumerate(zip(parts, _labels(label, value)))
        ]

    def condition(self, relation: Relation, label: str) -> Iterator[Row]:
        solved, first = self.solved(relation), relation.sides[0]
        if relation.is_at_infinity:
            yield from self.at_infinity(relation, label)
            return
        if not (relation.surface or relation.is_on_boundary):
            yield from self.at_places(relation, solved, label)
            return
        for side in sides_of(relation, self.scope, self.region):
            scope = self.inner.with_names({})
            scope.normal = self.normal(side, relation)
            rows = self.rows(scope, relation, solved, label)
            if not any(map(self.has_unknown, rows)):
                raise first.error("this condition has no unknown in it")
            require_reached(_sides(rows), self.region, first)
            yield from (r._replace(label=f"{r.label} on {side.text}", face=side.face) for r in rows)

    def at_infinity(self, relation: Relation, label: str) -> list[Row]:
        """Angles stay fixed, and so does time unless it is the only variable."""
        rows, first = self.rows(self.inner, relation, None, label), relation.sides[0]
        if not any(map(self.has_unknown, rows)):
            raise first.error("this condition has no unknown in it")
        if any(isinstance(n, At) and self.context.has_unknown(n) for n in walk(_sides(rows))):
            raise first.error("a condition at infinity takes the unknown at no other place")
        angles = ("theta", "phi") if self.keys.coordinates else ()
        far = tuple(name for name in self.scope.space or self.variables if name not in angles)
        return [row._replace(far=far) for row in rows]

    def normal(self, side: Side, relation: Relation) -> Callable[[], list[Tree]]:
        @cache
        def found() -> list[Tree]:
            normal = self.region.normal(side)
            if names_in(*normal) & {*self.variables}:
                ambiguity.require_plain_normal(relation.sides, self.definitions, self.scope.names)
            return normal

        return found

    def at_places(self, relation: Relation, solved: Solved | None, label: str) -> list[Row]:
        """A condition that has its places inside it. Derived data get a face where they can."""
        scope, first = self.inner.with_names({}), relation.sides[0]
        scope.wants_values = True
        rows = self.rows(scope, relation, solved, label)
        trees = _sides(rows)
        is_ode = len(self.variables) == 1
        if (
            self.context.holds_function(trees)
            or not any(map(self.has_unknown, rows))
            or (is_ode and not all(map(self.context.is_constant, trees)))
        ):
            raise first.error(
                "a condition needs the unknown and a place for it: "
                "'u(0) = 1' for an ODE, or 'u = 1 on x = 0', or 'u(0, y) = u(1, y)'"
            )
        require_reached(_sides(rows), self.region, first)
        if not (solved and (plane := on_one_plane([row.left for row in rows]))):
            return rows
        side = Side(Face(Name(plane.variable), plane.value), None, lambda: None)
        return [
            row._replace(left=left, label=f"{row.label} on {side.text}", face=side.face)
            for row, left in zip(rows, plane.trees)
        ]

    def open_set(self, conditions: Sequence[Row]) -> Domain | None:
        """The domain. An ODE without one lies between the outermost points of its conditions."""
        nodes = (node for part in self.domain for node in part.walk())
        implied = self.context.frame.system.positive if self.context.frame.system else ()
        domain = self.region.domain
        is_bounded = bool(domain.polygon or set(domain.positive) - set(implied))
        if is_bounded or any(n.kind == "name" and n.value in self.variables for n in nodes):
            return domain
        if len(self.variables) > 1:
            return None
        x = Name(self.variables[0])
        points = [point for _, point in places_in(_sides(conditions))]
        for left, right, _ in (row.face for row in conditions if row.face):
            points += [b for a, b in ((left, right), (right, left)) if a is x]
        points = [point for point in points if self.context.is_constant(point)]
        points.sort(key=cmp_to_key(self.order))
        if not points or not self.order(points[0], points[-1]):
            return None
        return Domain([x if points[0] is ZERO else x - points[0], points[-1] - x])

    def order(self, first: Tree, second: Tree) -> int:
        """Of two points, at the sample values of the parameters."""
        values = {name: Number(value) for name, value in self.context.samples().items()}
        if (sign := self.context.sign(tidy(first - second, values))) is None:
            raise InputError("the points of the conditions must be real and ordered; give a domain")
        return sign

    def require_real_norms(self, candidate: Sequence[Tree]) -> None:
        """norm and inner take no conjugates, which is right for real entries only."""
        for node, value in self.context.under_norms:
            parts = list(walk(tensors.flatten(value)))
            fields = {part.field for part in parts if isinstance(part, Unknown)}
            for part in (*parts, *walk(candidate[field] for field in fields)):
                is_hankel = isinstance(part, Call) and part.function.startswith("hankel")
                if is_hankel or part is IMAGINARY_UNIT:
                    word = "inner" if node.value == "inner" else "norm"
                    other = "abs" if word == "norm" else "dot, which does not conjugate"
                    raise node.error(f"{word} needs real entries; for complex ones use {other}")

    def bits(self) -> int:
        is_ball = self.context.intervals or self.keys.mode == "ball"
        return self.keys.bits or (DEFAULT_BITS if is_ball else 0)

    def warnings(self) -> list[str]:
        idle = ("degree", "fundamental_system", "bits") if self.fields is None else ()
        return [
            f"checking a formula does not use {key}"
            for key in idle
            if getattr(self.keys, key) is not None
        ] + self.unused()


def _sides(rows: Sequence[Row]) -> list[Tree]:
    return [side for row in rows for side in (row.left, row.right)]


def _labels(label: str, value: tensors.Value) -> list[str]:
    if isinstance(value, Tree):
        return [label]
    return [f"{label}, component {k}" for k in range(1, len(tensors.flatten(value)) + 1)]
