"""Relations to the solvers' equations and conditions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from exactpde.algebra.calculus.quadrics import real_points
from exactpde.algebra.field import radicals
from exactpde.algebra.field.conjugation import conjugate, is_real_valued
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError
from exactpde.language import ambiguity, tensors
from exactpde.language.evaluate import Scope
from exactpde.language.linear import Form, Place
from exactpde.language.parser import Node
from exactpde.language.refusals import BeyondLinearError, MeaninglessError
from exactpde.language.statements import Relation
from exactpde.problems.equations import (
    Equation,
    PeriodicCondition,
    PointCondition,
    Reading,
    SurfaceCondition,
)
from exactpde.problems.typed import TypedOnSurface
from exactpde.symbolic.tree import ZERO, Derivative, Name, Sum, Tree

if TYPE_CHECKING:
    from exactpde.language.build import Builder

_NO_PLACE = (
    "a condition needs the unknown and a place for it: 'u(0) = 1' for an ODE, or 'u = 1 on x = 0', "
    "or 'u(0, y) = u(1, y)'"
)


def differences(scope: Scope, sides: list[Node]) -> list[Tree]:
    """Right minus left, so that a long source is not copied; by pair of sides and component."""
    found: list[Tree] = []
    for (_, left), (node, right) in pairwise([(side, scope(side)) for side in sides]):
        try:
            found += tensors.flatten(scope.add([tensors.negate(left), right]))
        except MeaninglessError as error:
            raise node.error(f"the two sides differ in shape: {error}") from None
    return found


def equation_of(form: Form, node: Node) -> Equation:
    """From its right side minus its left."""
    if any(atom.place for atom in form.terms):
        raise node.error("values and integrals of the unknown belong in the conditions of an ODE")
    return Equation({(a.field, a.orders): -c for a, c in form.terms.items()}, form.known)


class Conditions:
    """Reads the conditions of a problem, and keeps them by kind."""

    def __init__(self, builder: Builder, scope: Scope) -> None:
        self.builder, self.scope, self.expand = builder, scope, builder.context.expansion
        self.surfaces: list[SurfaceCondition] = []
        self.points: list[PointCondition] = []
        self.periodic: list[PeriodicCondition] = []
        self.at_infinity: list[Equation] = []
        for relation in builder.conditions:
            if relation.is_at_infinity:
                self._at_infinity(relation.sides)
            elif relation.is_on_boundary or (relation.surface and builder.domain):
                self._on_faces(relation)
            elif relation.surface:
                self._on_typed_surface(relation.sides, relation.surface)
            else:
                self._at_places(relation.sides)

    def _at_infinity(self, sides: list[Node]) -> None:
        keys, node = self.builder.keys, sides[0]
        if self.builder.candidate or len(self.scope.variables) == 1:
            raise node.error("a condition at infinity is not on a surface", BeyondLinearError)
        if keys.find != "solution" or keys.tolerance is not None:
            raise node.error('a condition at infinity needs find = "solution", and no tolerance')
        found = [equation_of(self.expand.form(t), node) for t in differences(self.scope, sides)]
        if not any(equation.terms for equation in found):
            raise node.error("this condition has no unknown in it")
        self.at_infinity += found

    def _on_typed_surface(self, sides: list[Node], where: list[Node]) -> None:
        if len(where) > 2:
            raise where[2].error("a surface is one equation")
        typed = self.scope.function(where[0]) - self.scope.function(where[1])
        self._on_surface(sides, typed, where[0], lambda: _unit_normal(self.builder, typed))

    def _on_faces(self, relation: Relation) -> None:
        """Each holds on the whole surface of its face."""
        from exactpde.language.domains.reading import sides_of

        region, node = self.builder.region, (relation.surface or relation.sides)[0]
        done = []
        for side in sides_of(relation, self.scope, region):
            start = len(self.surfaces)
            left, right, _ = side.face
            normal = partial(region.normal, side)
            self._on_surface(relation.sides, left - right, node, normal, self.scope.space)
            stated = [(c.surface, vars(c.equation)) for c in self.surfaces[start:]]
            if stated in done:  # two edges of a polygon on one line
                del self.surfaces[start:], self.builder.typed.on_surfaces[start:]
            done.append(stated)

    def _on_surface(
        self,
        sides: list[Node],
        typed: Tree,
        where: Node,
        unit_normal: Callable[[], list[Tree] | None],
        space: Sequence[str] = (),
    ) -> None:
        """If the surface holds one of the variables in `space`, its normal has no other part."""
        surface, scope = self._surface(typed, where), self.scope.with_names({})
        slopes = {name: Derivative(typed, name) for name in scope.variables}
        is_in_space = any(self.expand(slopes[name]) for name in space)
        gradient: list[Tree] = [
            s if name in space or not is_in_space else ZERO for name, s in slopes.items()
        ]
        named = self.builder.definitions, scope.names
        # In dn(u) = 0 the normal's length does not matter, unless a tolerance measures the rest.
        others = [side for side in sides if not _is_dn(side)]
        is_scaled = any(map(_is_zero, sides)) and len(others) < len(sides)
        is_scaled &= len(sides) == 2 or not ambiguity.holds_normal(others, *named)
        is_scaled &= not (self.builder.keys.tolerance is not None and _squared_slope(surface))

        def normal() -> list[Tree]:
            if surface.degree() > 1:
                ambiguity.require_plain_normal(sides, *named)
            if is_scaled:
                return gradient
            found = unit_normal()
            if found is None or not all(self.expand(part).is_polynomial() for part in found):
                vector = ", ".join(brief(self.expand(slopes[name])) for name in scope.space)
                raise MeaninglessError(
                    "dn needs a plane, a sphere, or the form dn(u) = 0, because the unit normal is "
                    "not a polynomial here; with the surface's gradient write "
                    f"dot([{vector}], grad(u)) = ...",
                    BeyondLinearError,
                )
            return found

        scope.normal = normal
        self._add_on_surface(differences(scope, sides), typed, sides[0], is_scaled)

    def _surface(self, typed: Tree, where: Node) -> Expr:
        surface = self.expand(typed)
        if not surface.is_polynomial() or surface.is_constant():
            kind = InputError if surface.is_constant() else BeyondLinearError
            raise where.error("a surface is a polynomial equation in the variables", kind)
        if _is_complex(surface):
            raise where.error("a surface must have real coefficients")
        if (points := real_points(surface)) in ("none", "one"):
            count = "no real points" if points == "none" else "only one real point"
            raise where.error(f"this surface has {count}")
        return surface

    def _add_on_surface(
        self, trees: list[Tree], surface: Tree, node: Node, is_scaled: bool = False
    ) -> None:
        self.builder.typed.on_surfaces.extend(TypedOnSurface(tree, surface) for tree in trees)
        found = [equation_of(self.expand.form(tree), node) for tree in trees]
        if not any(equation.terms for equation in found):
            raise node.error("this condition has no unknown in it")
        if not all(c.is_polynomial() for equation in found for c in equation.terms.values()):
            raise node.error(
                "the coefficients of a condition must be polynomials", BeyondLinearError
            )
        self.surfaces += [SurfaceCondition(e, self.expand(surface), is_scaled) for e in found]

    def _at_places(self, sides: list[Node]) -> None:
        scope, node = self.scope.with_names({}), sides[0]
        scope.wants_values = True
        trees = differences(scope, sides)
        forms = list(map(self.expand.form, trees))
        if not all(form.terms and all(atom.place for atom in form.terms) for form in forms):
            raise node.error(_NO_PLACE)
        if self.builder.domain:
            from exactpde.language.domains.reading import require_reached

            require_reached(trees, self.builder.region, node)
        if len(scope.variables) > 1:
            self._in_several_variables(trees, node)
            return
        self.builder.typed.at_points.extend(trees)
        for form in forms:
            if not form.known.is_constant():
                raise node.error(_NO_PLACE)
            readings = [
                Reading(atom.orders[0], -weight, atom.place.start, atom.place.end)
                for atom, weight in form.terms.items()
                if atom.place
            ]
            self.points.append(PointCondition(readings, form.known))

    def _in_several_variables(self, trees: list[Tree], node: Node) -> None:
        from exactpde.language.places import on_one_plane

        if plane := on_one_plane(trees):
            self._surface(surface := Name(plane.variable) - plane.value, node)
            self._add_on_surface(plane.trees, surface, node)
            return
        if self.builder.candidate:
            raise node.error("a condition at several places is not on a surface", BeyondLinearError)
        for form in map(self.expand.form, trees):
            if not all(c.is_polynomial() for c in form.terms.values()):
                raise node.error(
                    "the coefficients of a condition must be polynomials", BeyondLinearError
                )
            parts = []
            for place in dict.fromkeys(atom.place for atom in form.terms):
                terms = {(a.field, a.orders): -c for a, c in form.terms.items() if a.place is place}
                parts.append((Equation(terms, self.expand.zero), _fixed(place, node)))
            self.periodic.append(PeriodicCondition(parts, form.known))


def _fixed(place: Place | None, node: Node) -> dict[int, Expr]:
    """The value of each variable that a place moves, by its index."""
    found: dict[int, Expr] = {}
    while place:
        is_affine = place.start.is_polynomial() and place.start.degree() <= 1
        if not is_affine or place.index in found or (place.inner and not place.start.is_constant()):
            raise node.error("the solvers cannot take the unknown at this place", BeyondLinearError)
        found[place.index], place = place.start, place.inner
    return found


def as_point_condition(condition: SurfaceCondition) -> PointCondition | None:
    """In one variable, a condition on x = a is a condition at a point."""
    from exactpde.algebra.field.substitution import at

    surface, equation = condition.surface, condition.equation
    if surface.degree() != 1:
        return None
    x = surface.tower.variables[0]
    point = -at(surface, x, surface * 0) / surface.diff(0)
    try:
        value = at(equation.source, x, point)
    except ZeroDivisionError:
        raise InputError(f"a condition's data have no value at {x.name} = {brief(point)}") from None
    readings = [Reading(o[0], at(c, x, point), point) for (_, o), c in equation.terms.items()]
    return PointCondition([reading for reading in readings if reading.weight], value)


def _squared_slope(surface: Expr) -> Expr | None:
    """The squared length of the gradient, if that is a positive constant on the surface."""
    slopes = (surface.diff(k) for k in range(len(surface.tower.variables)))
    square = total(surface.tower, [slope * slope for slope in slopes])
    top, coefficient = max(surface.terms().items(), key=lambda term: sum(term[0]))
    square -= surface * square.terms().get(top, 0) / coefficient
    is_positive = square.is_constant() and is_real_valued(square) and real_sign(square) == 1
    return square if is_positive else None


def _unit_normal(builder: Builder, typed: Tree) -> list[Tree] | None:
    """Of the surface where a tree is zero, if its gradient has a constant length there."""
    expand = builder.context.expansion
    surface = expand(typed)
    gradient: list[Tree] = [Derivative(typed, variable) for variable in builder.variables]
    if (square := _squared_slope(surface)) is None:
        return None
    exact = _square_root(square, builder.context.premises.positive)
    expand.known[length := readable(exact)] = exact
    excess = Sum(tuple(part**2 for part in gradient)) - length**2
    multiple = readable(expand(excess) / surface)
    builder.typed.identities.append(excess - multiple * typed)
    return [part / length for part in gradient]


def _square_root(square: Expr, positive: list[Expr]) -> Expr:
    """The root of a positive constant. A squared factor, such as a radius, comes out of it."""
    tower, outside = square.tower, square * 0 + 1
    for polynomial, side in ((square.num, 1), (square.den, -1)):
        for factor, times in polynomial.factor()[1]:
            base = Expr(tower, tower.reduce(factor))
            has_symbol = bool(base.inputs_of("symbol"))
            if times > 1 and is_real(base) and (sign := real_sign(base, everywhere=not has_symbol)):
                outside *= (base * sign) ** (side * (times // 2))
                if has_symbol and base * sign not in positive:
                    positive.append(base * sign)
    inside = square / outside**2
    content = abs(inside.num.coefficient(0))
    return outside * radicals.sqrt(square * 0 + content) * radicals.sqrt(inside / content)


def _is_complex(surface: Expr) -> bool:
    """Whether the polynomial is known to be no multiple of a real one."""
    other = conjugate(surface)
    return other is not None and other is not surface and not (other / surface).is_constant()


def _is_zero(node: Node) -> bool:
    if node.kind == "vector":
        return all(map(_is_zero, node.children))
    return node.kind == "number" and not node.value.strip("0.")


def _is_dn(node: Node) -> bool:
    return (node.kind, node.value) == ("call", "dn")
