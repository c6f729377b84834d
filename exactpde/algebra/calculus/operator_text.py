"""Operators as text or LaTeX: D differentiates, A integrates up to x, and E[c] evaluates at c."""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.calculus.operators import (
    INTEGRAL,
    Operator,
    dummy,
    on_diagonal,
    same_place,
    separated,
)
from exactpde.algebra.calculus.ordering import ascending
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.conjugation import conjugate
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.notation import Latex, Text, Written
from exactpde.algebra.forms.printing import Printer, Term


def real_pairs(kernel: Expr) -> list[tuple[Expr, Expr]]:
    """Pairs (g, f) with kernel = sum of f(x)*g(xi), in cosines and sines where it is real."""
    tower = kernel.tower
    pairs = _about_pole(kernel)
    if any(len(inner.den) > 1 and not is_real(Expr(tower, inner.den)) for inner, _ in pairs):
        # A divisor such as cos(xi) has no real monomials over it, so those in x are taken.
        return [(g, f) for f, g in _paired(separated(kernel, tower.variables[0]))]
    return _paired(pairs)


def _paired(pending: list[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
    """The same sum of products, with a real and an imaginary part for conjugate first factors."""
    found = []
    while pending:
        first, second = pending.pop(0)
        mirror = None if is_real(first) else conjugate(first)
        other = next((k for k, (factor, _) in enumerate(pending) if factor == mirror), None)
        if other is None:
            found.append((first, second))
            continue
        (mirror, partner), i = pending.pop(other), imaginary_unit(first.tower)
        found.append(((mirror + first) / 2, partner + second))
        found.append(((mirror - first) * i / -2, (partner - second) * i))
    return [(first, second) for first, second in found if second]


def _about_pole(kernel: Expr) -> list[tuple[Expr, Expr]]:
    """The separated kernel, in powers of xi - a if it has its one pole at a."""
    tower, xi = kernel.tower, dummy(kernel.tower)
    factors = varying_part(tower, kernel.den, {xi}).factor()[1]
    poles = [factor for factor, _ in factors if len(factor) > 1]
    if len(poles) != 1 or tower.used(poles[0]) != [xi] or poles[0].total_degree() != 1:
        return separated(kernel, xi)
    shift = poles[0].coefficient(1) / poles[0].coefficient(0)

    def moved(value: Expr, step: fmpq) -> Expr:
        images = list(tower.context.gens())
        images[tower.slot(xi)] += step
        return Expr.quotient(tower, value.num.compose(*images), value.den.compose(*images))

    return [(moved(inner, shift), outer) for inner, outer in separated(moved(kernel, -shift), xi)]


def written(operator: Operator, notation: Text) -> str:
    tower, is_latex = operator.tower, isinstance(notation, Latex)
    printer = Printer(tower, notation)
    taken = not {"D", "A", "E"}.isdisjoint(g.name for g in tower.generators)
    d, a, e = ("Diff", "Int", "Eval") if taken else "DAE"

    def word(name: str, point: Expr | None = None) -> Written:
        index = "" if point is None else printer(point).text
        if is_latex:
            return Written(rf"\mathrm{{{name}}}" + f"_{{{index}}}" * bool(index), 3)
        return Written(name + f"[{index}]" * bool(index), 3)

    def function(value: Expr) -> Term[Written]:
        return printer.as_one(printer.terms(value))

    def product(left: Expr, words: list[Written], right: Expr | None = None) -> list[Term[Written]]:
        if not words:
            return printer.terms(left)
        before, scale = function(left), fmpq(1)
        if right is not None:
            after = function(right)
            scale, after = after.coefficient, after._replace(coefficient=fmpq(1))
            if after.above or after.below:
                bare = printer.join([after])
                words = [*words, Written(notation.wrap(bare, 2), 3) if after.below else bare]
        coefficient = before.coefficient * scale
        if before.below:  # the divisor stays on the left, with the function that it belongs to
            size = printer.join([before._replace(coefficient=abs(coefficient))])
            return [Term(coefficient / abs(coefficient), [size, *words], [])]
        return [Term(coefficient, [*before.above, *words], [])]

    points = ascending(point for point, _, _ in operator.terms if point is not None)
    base, terms = operator.base(), []
    for place in (None, *points):
        prefix = [] if place is None else [word(e, place)]
        own = [term for term in operator.terms if same_place(term.point, place)]
        for _, order, coefficient in sorted(own, key=lambda term: -term.order):
            if order != INTEGRAL:
                power = [printer.raised(word(d), fmpq(order))] if order else []
                terms += product(coefficient, prefix + power)
            elif not same_place(place, base):
                for inner, outer in real_pairs(coefficient):
                    terms += product(outer, [*prefix, word(a, base or None)], on_diagonal(inner))
    return printer.join(terms).text


def text(operator: Operator) -> str:
    return written(operator, Text())


def latex(operator: Operator) -> str:
    return written(operator, Latex())
