"""Relations to equations and conditions."""

from __future__ import annotations

from itertools import pairwise

from exactpde.algebra.calculus.quadrics import real_points, real_sign
from exactpde.algebra.field import radicals
from exactpde.algebra.field.conjugation import conjugate, is_real_valued
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import brief
from exactpde.errors import InputError
from exactpde.language import tensors
from exactpde.language.evaluate import Scope
from exactpde.language.linear import Form
from exactpde.language.parser import Node, Relation
from exactpde.language.tensors import MeaninglessError
from exactpde.problems.equations import Equation, PointCondition, Reading, SurfaceCondition
from exactpde.problems.typed import TypedOnSurface
from exactpde.symbolic.tree import Derivative, Sum, Tree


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


def point_conditions(scope: Scope, relation: Relation) -> list[PointCondition]:
    found, scope.wants_values = [], True
    trees, scope.wants_values = differences(scope, relation.sides), False
    scope.context.typed.at_points.extend(trees)
    for form in map(scope.expand.form, trees):
        readings = [
            Reading(atom.orders[0], -weight, atom.place.start, atom.place.end)
            for atom, weight in form.terms.items()
            if atom.place
        ]
        if not readings or len(readings) < len(form.terms) or not form.known.is_constant():
            raise relation.sides[0].error(
                "a condition needs the unknown and a place for it: "
                "'u(0) = 1' for an ODE, or 'u = 1 on x = 0'"
            )
        found.append(PointCondition(readings, form.known))
    return found


def surface_conditions(
    scope: Scope, sides: list[Node], where: list[Node], has_tolerance: bool
) -> list[SurfaceCondition]:
    if len(where) > 2:
        raise where[2].error("a surface is one equation")
    surface = scope.expand(typed := scope.function(where[0]) - scope.function(where[1]))
    if not surface.is_polynomial() or surface.is_constant():
        raise where[0].error("a surface is a polynomial equation in the variables")
    if _is_complex(surface):
        raise where[0].error("a surface must have real coefficients")
    if (points := real_points(surface)) in ("none", "one"):
        count = "no real points" if points == "none" else "only one real point"
        raise where[0].error(f"this surface has {count}")
    # In dn(u) = 0 the normal's length does not matter, unless a tolerance measures what is left.
    is_homogeneous = any(map(_is_zero, sides)) and all(_is_dn(s) or not _holds_dn(s) for s in sides)
    is_scaled = is_homogeneous and any(map(_is_dn, sides))
    is_scaled = is_scaled and not (has_tolerance and _squared_slope(surface))
    scope.normal = lambda: _normal(scope, typed, sides, is_scaled)
    trees = differences(scope, sides)
    scope.context.typed.on_surfaces.extend(TypedOnSurface(tree, typed) for tree in trees)
    found = [equation_of(scope.expand.form(tree), sides[0]) for tree in trees]
    scope.normal = None
    if not any(equation.terms for equation in found):
        raise sides[0].error("this condition has no unknown in it")
    if not all(c.is_polynomial() for equation in found for c in equation.terms.values()):
        raise sides[0].error("the coefficients of a condition must be polynomials")
    return [SurfaceCondition(equation, surface, is_scaled) for equation in found]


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


def _normal(scope: Scope, typed: Tree, sides: list[Node], is_scaled: bool) -> list[Tree]:
    """The unit normal of the surface where a tree is zero, or its gradient if that will do."""
    surface = scope.expand(typed)
    gradient: list[Tree] = [Derivative(typed, variable) for variable in scope.variables]
    if surface.degree() > 1 and any(map(_differentiates_normal, sides)):
        raise MeaninglessError(
            "on a curved surface the normal is known only on the surface, so dn(...) cannot be "
            "differentiated; write the derivatives out, with polynomial coefficients"
        )
    if is_scaled:
        return gradient
    if (square := _squared_slope(surface)) is None:
        vector = ", ".join(brief(scope.expand(Derivative(typed, name))) for name in scope.space)
        raise MeaninglessError(
            "dn needs a plane, a sphere, or the form dn(u) = 0, because the unit normal is not a "
            f"polynomial here; with the surface's gradient write dot([{vector}], grad(u)) = ..."
        )
    exact = _square_root(square, scope.context.premises.positive)
    scope.expand.known[length := readable(exact)] = exact
    excess = Sum(tuple(part**2 for part in gradient)) - length**2
    multiple = readable(scope.expand(excess) / surface)
    scope.context.typed.identities.append(excess - multiple * typed)
    return [part / length for part in gradient]


def _square_root(square: Expr, positive: list[Expr]) -> Expr:
    """The root of a positive constant. A squared factor, such as a radius, comes out of it."""
    tower, outside = square.tower, square * 0 + 1
    for polynomial, side in ((square.num, 1), (square.den, -1)):
        for factor, times in polynomial.factor()[1]:
            base = Expr(tower, tower.reduce(factor))
            has_symbol = bool(base.inputs_of("symbol"))
            if times > 1 and is_real(base) and (sign := real_sign(base, not has_symbol)):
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


def _holds_dn(node: Node) -> bool:
    return _is_dn(node) or any(map(_holds_dn, node.children))


def _differentiates_normal(node: Node) -> bool:
    if node.kind == "call" and node.value in ("dn", "diff", "grad", "div", "curl", "lap"):
        return any(map(_holds_dn, node.children))
    return any(map(_differentiates_normal, node.children))
