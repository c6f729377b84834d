"""When a solution between spheres, or outside one, is unique. The certificate does not say."""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.calculus.radial import Kind, Radial, squared_radius
from exactpde.algebra.field.conjugation import is_real_valued
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.enclose import real_sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.polynomials.interface import unit
from exactpde.solvers.surfaces.spheres.search import Search, families_up_to, on_sphere
from exactpde.solvers.surfaces.spheres.setting import Operator, Setting, Sphere
from exactpde.solvers.surfaces.spheres.writing import as_tree
from exactpde.symbolic.printing import shorten, text

_CONSTANT = Kind(0, fmpq(0), 0)
_MOST_SHOWN = 6


def uniqueness(setting: Setting) -> str:
    problem = setting.problem
    if not (problem.conditions or problem.at_infinity or problem.periodic):
        return "This is a particular solution: any solution without the sources may be added."
    is_known = bool(setting.walls) and (is_harmonic(setting) or is_clamped(setting))
    # By those theorems only a constant can be free, as a Neumann problem's or a pressure's is.
    families = families_up_to(setting, 0 if is_known else 1, has_sources=False)
    shown = [_direction(setting, values) for values in Search(setting, families).directions()]
    if is_known:
        free = f", up to a multiple of {shown[0]}" if shown else ""
        coefficients = (c for row in problem.rows() for c in row.terms.values())
        has_parameters = any(g.kind != "variable" for c in coefficients for g in c.inputs())
        unless = ", unless a coefficient vanishes" * has_parameters
        return f"This is the only solution in the domain{free}{unless}."
    if not shown:
        return "Other solutions may also exist."
    listed = "; ".join(shown[:_MOST_SHOWN])
    advice = f" To ask for decay, add '{next(iter(problem.unknowns))} = 0 at infinity'."
    is_open = not (setting.is_bounded or problem.at_infinity)
    return (
        f"The solution is not unique: any multiple of {'each of ' * (len(shown) > 1)}{listed} may "
        f"be added, for example.{advice * is_open}"
    )


def _direction(setting: Setting, values: list[Radial]) -> str:
    pairs = zip(setting.problem.fields, values)
    parts = (f"{name} = {text(as_tree(v, setting.centre))}" for name, v in pairs if v.terms)
    return shorten(", ".join(parts), 200)


def is_harmonic(setting: Setting) -> bool:
    """Laplace's operator, with a*u + b*dn(u) given on each sphere, where a*b is not negative."""
    (symbol, *others), *rows = setting.problem.symbols()
    if others or rows or not _is_multiple(symbol, squared_radius(symbol.tower)):
        return False
    return _decays(setting, 1) and all(
        any(s.square == square and _is_robin(setting, op, s, side) for op, s in setting.on_spheres)
        for square, side in setting.walls
    )


def _is_robin(setting: Setting, operator: Operator, sphere: Sphere, side: int) -> bool:
    tower, count = sphere.square.tower, len(sphere.square.tower.variables)
    given = {orders: on_sphere(c, sphere).terms for _, orders, c in operator.terms}
    plain = given.pop((0,) * count, {})
    if not plain.keys() <= {_CONSTANT}:
        return False
    if not given:
        return bool(plain)
    linear = _CONSTANT._replace(degree=1)
    if linear not in (first := given.get(unit(count, 0), {})):
        return False
    weight = first[linear].diff(0)
    wanted = {unit(count, k): {linear: variable(tower, k) * weight} for k in range(count)}
    if given != wanted:
        return False
    return not plain or _is_positive(setting, plain[_CONSTANT] / weight * -side)


def is_clamped(setting: Setting) -> bool:
    """Stokes' equations, or Lamé's with a strongly elliptic operator, and the vector is given."""
    tower, rows = setting.problem.tower, setting.problem.symbols()
    count, square = len(tower.variables), squared_radius(tower)
    x = [variable(tower, k) for k in range(count)]
    if len(rows) != len(rows[0]) or len(rows) not in (count, count + 1):
        return False
    shear, coupling = rows[0][0].diff(1, 2) / 2, rows[0][1].diff(0).diff(1)
    wanted = [[coupling * a * b + shear * square * int(a is b) for b in x] for a in x]
    if not (shear and shear.is_constant() and coupling.is_constant()):
        return False
    if len(rows) == count:
        is_elliptic = _is_positive(setting, 1 + coupling / shear)
    else:
        force, flux = rows[0][count].diff(0), rows[count][0].diff(0)
        wanted = [[*row, force * a] for row, a in zip(wanted, x)]
        wanted.append([*(flux * a for a in x), flux * 0])
        is_elliptic = all(c and c.is_constant() for c in (force, flux))
    on_walls = ([op for op, s in setting.on_spheres if s.square == w] for w, _ in setting.walls)
    is_given = all(_fix_values(operators, count) for operators in on_walls)
    return is_elliptic and rows == wanted and is_given and _decays(setting, count)


def _decays(setting: Setting, count: int) -> bool:
    return setting.is_bounded or _fix_values(setting.at_infinity, count)


def _fix_values(operators: list[Operator], count: int) -> bool:
    """Whether the value of each of the first fields is given."""
    single = (operator.terms[0] for operator in operators if len(operator.terms) == 1)
    given = {k for k, orders, c in single if not any(orders) and c.terms.keys() == {_CONSTANT}}
    return given >= set(range(count))


def _is_multiple(first: Expr, second: Expr) -> bool:
    return bool(first) and (first / second).is_constant()


def _is_positive(setting: Setting, constant: Expr) -> bool:
    if constant.inputs():
        return setting.is_positive(constant)
    return is_real_valued(constant) and real_sign(constant) == 1
