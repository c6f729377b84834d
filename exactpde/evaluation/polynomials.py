"""Integrals and harmonic parts of the polynomials in answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from exactpde.algebra.calculus import solids
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.text import brief, text
from exactpde.algebra.polynomials.interface import unit
from exactpde.errors import InputError
from exactpde.evaluation.normal import NormalFunction
from exactpde.language.domains.integration import read_solids
from exactpde.language.single import read_expression
from exactpde.solvers.surfaces.quadric import Dirichlet, exact_solution, pivot_for


def _mapped(function: NormalFunction, tower: Tower, act: Callable[[Expr], Expr]) -> NormalFunction:
    """A linear map in another tower. It acts on an enclosure through its monomials."""
    move = Substitution(tower)
    changed = function.mapped(lambda value: act(move(value)))
    return replace(changed, positive=list(map(move, function.positive)))


def integral(function: NormalFunction, region: object) -> NormalFunction:
    tower = function.scratch_tower()
    factors = read_solids(region, tower)
    found = _mapped(function, tower, partial(solids.integral, factors=factors))
    lengths = [g for solid in factors for _, shape in solid for g in shape.size.inputs_of("symbol")]
    assumed = [Expr.of(tower, symbol) for symbol in dict.fromkeys(lengths)]
    return replace(found, positive=[*found.positive, *assumed])


def harmonic_parts(function: NormalFunction, quadric: object) -> list[NormalFunction]:
    """The h_j in the sum of q^j h_j, as far as the degree allows one that is not zero."""
    tower = function.scratch_tower()
    zero, count = Expr.number(tower, 0), len(tower.variables)
    space = [k for k, variable in enumerate(tower.variables) if variable.name != "t"]
    if not space:
        raise InputError("harmonic parts need a variable other than t")
    laplacian = surface = zero.from_terms({unit(count, k, 2): 1 for k in space})
    if quadric is not None:
        given = text(quadric) if isinstance(quadric, Expr) else quadric
        surface = read_expression(given, tower, "the quadric")
    is_quadric = surface.is_polynomial() and surface.degree() == 2
    is_quadric = is_quadric and set(solids.axes_of(surface)) <= set(space)
    if not is_quadric or (pivot := pivot_for(laplacian, surface, count)) is None:
        raise InputError(
            f"{brief(surface)} must be a real quadric in space whose part of degree 2 does not "
            "change sign, such as x^2 + 2*y^2 - 1"
        )

    def split(value: Expr) -> tuple[Expr, Expr]:
        problem = Dirichlet(0, laplacian, zero, zero + 1, value, surface, pivot)
        (harmonic,), (quotient,) = exact_solution([problem])
        return harmonic, -quotient

    rest, found = _mapped(function, tower, lambda value: value), []
    while True:
        harmonic, quotient = split(rest.value)
        found.append(rest.changed(harmonic, lambda term: term.mapped(lambda v: split(v)[0])))
        rest = rest.changed(quotient, lambda term: term.mapped(lambda v: split(v)[1]))
        if not any(term.monomial.value for term in rest.terms()):
            return found
