"""Operators as text or LaTeX: D differentiates, A integrates up to x, and E[c] evaluates at c."""

from __future__ import annotations

from collections.abc import Callable, Sequence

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
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import mirrored
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic.building import joined, power, scaled, split, summands
from exactpde.symbolic.printing import POWER, Latex, Text, is_divisor
from exactpde.symbolic.tree import Product, Tree, Word


def real_pairs(kernel: Expr) -> list[tuple[Expr, Expr]]:
    """Pairs (g, f) with kernel = sum of f(x)*g(xi), in cosines and sines where it is real."""
    tower = kernel.tower
    pairs = _about_pole(kernel)
    if any(len(inner.den) > 1 and not is_real(Expr(tower, inner.den)) for inner, _ in pairs):
        # Over a divisor such as cos(xi), the monomials in xi do not pair into real functions. So
        # the kernel is separated by its monomials in x instead.
        return [(g, f) for f, g in _paired(separated(kernel, tower.variables[0]))]
    return _paired(pairs)


def _paired(pending: list[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
    """Rewrite a sum of products so that conjugate first factors become real and imaginary parts."""
    found = []
    while pending:
        first, second = pending.pop(0)
        mirror = None if is_real(first) else mirrored(first)
        other = next((k for k, (factor, _) in enumerate(pending) if factor == mirror), None)
        if other is None:
            found.append((first, second))
            continue
        (mirror, partner), i = pending.pop(other), imaginary_unit(first.tower)
        found.append(((mirror + first) / 2, partner + second))
        found.append(((mirror - first) * i / -2, (partner - second) * i))
    return [(first, second) for first, second in found if second]


def _about_pole(kernel: Expr) -> list[tuple[Expr, Expr]]:
    """Separate the kernel, in powers of xi - a if its only pole is at a."""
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


def tree(
    operator: Operator, is_latex: bool = False, arrange: Callable[[Expr], Tree] = readable
) -> Tree:
    """The operator as a tree. Its products do not commute, so it must be printed as it stands."""
    printer = Latex() if is_latex else Text()
    taken = not {"D", "A", "E"}.isdisjoint(g.name for g in operator.tower.generators)
    d, a, e = ("Diff", "Int", "Eval") if taken else "DAE"

    def word(name: str, point: Expr | None = None) -> Tree:
        index = "" if point is None else printer.inside(readable(point)).text
        if is_latex:
            return Word(rf"\mathrm{{{name}}}" + f"_{{{index}}}" * bool(index))
        return Word(name + f"[{index}]" * bool(index))

    def product(left: Expr, words: list[Tree], right: Expr | None = None) -> Sequence[Tree]:
        if not words:
            return summands(arrange(left))
        coefficient, before = split(arrange(left))
        if right is not None:
            scale, after = split(arrange(right))
            coefficient *= scale
            if any(map(is_divisor, after)):
                after = (Word(printer.wrap(printer.written(scaled(fmpq(1), after)), POWER)),)
            words = [*words, *after]
        if any(map(is_divisor, before)):  # it stays on the left, with its function
            size = scaled(abs(coefficient), before)
            return [scaled(coefficient / abs(coefficient), [Product((size,)), *words])]
        return [scaled(coefficient, [*before, *words])]

    points = ascending(point for point, _, _ in operator.terms if point is not None)
    base, terms = operator.base(), list[Tree]()
    for place in (None, *points):
        prefix = [] if place is None else [word(e, place)]
        own = [term for term in operator.terms if same_place(term.point, place)]
        for _, order, coefficient in sorted(own, key=lambda term: -term.order):
            if order != INTEGRAL:
                terms += product(coefficient, prefix + [power(word(d), order)] * bool(order))
            elif not same_place(place, base):
                for inner, outer in real_pairs(coefficient):
                    terms += product(outer, [*prefix, word(a, base or None)], on_diagonal(inner))
    return joined(terms)


def text(operator: Operator) -> str:
    return Text()(tree(operator))


def latex(operator: Operator) -> str:
    return Latex()(tree(operator, is_latex=True))
