"""What a function of x is made of, and the linear relations between such functions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly

from exactpde.algebra import linear
from exactpde.algebra.field.collecting import collect, varying_part
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.forms.text import text
from exactpde.algebra.polynomials import mpoly


def inner_functions(values: Sequence[Expr]) -> list[Generator]:
    """The generators that vary, apart from x itself, oldest first."""
    found = {g for value in values for g in value.generators() if g.varies and g.argument}
    return sorted(found, key=lambda generator: generator.order)


def is_elementary(value: Expr) -> bool:
    """Whether no special function and no unevaluated integral occurs, at any depth."""
    return all(
        g.kind not in ("special", "integral") and (g.argument is None or is_elementary(g.argument))
        for g in value.generators()
    )


def has_integral(value: Expr) -> bool:
    return any(generator.has_integral for generator in inner_functions([value]))


def divisors(value: Expr) -> list[tuple[Expr, int]]:
    """The factors of the denominator that vary, with their powers. Exponentials are left out."""
    tower = value.tower
    parts = varying_part(tower, value.den, {tower.variables[0]}).factor()[1]
    return [
        (Expr(tower, tower.reduce(part)), int(times))
        for part, times in parts
        if len(part) > 1 or tower.used(part)[0].kind != "exp"
    ]


def cleared(values: Sequence[Expr]) -> list[Expr]:
    """The values times their least common denominator."""
    tower = values[0].tower
    common = mpoly.lcm(tower.unit, (value.den for value in values))
    return [Expr(tower, tower.reduce(value.num * (common / value.den))) for value in values]


def without_constant_factor(function: Expr) -> Expr:
    """The multiple of a function that is shortest to write."""
    tower, x = function.tower, {function.tower.variables[0]}
    top, bottom = (varying_part(tower, part, x) for part in (function.num, function.den))
    factor = Expr.quotient(tower, function.num / top, function.den / bottom)
    if not is_real(factor):
        top, bottom = function.num, function.den
    plain = Expr.quotient(tower, _whole(top), _whole(bottom))
    # A sine or a cosine is half of a sum of exponentials.
    halvings = [fmpq(2) ** n for n in ((0,) if is_real(plain) else (0, 1, 2, -1, -2))]
    multiples = [plain / (h * side) for h in halvings for side in (1, -1)]
    return min([function, *multiples], key=lambda multiple: len(text(multiple)))


def _whole(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """The multiple whose coefficients are whole numbers without a common factor."""
    return polynomial / reduce(fmpq.gcd, polynomial.coeffs())


def in_powers(polynomial: Expr, generator: Generator) -> Univariate:
    """The coefficients of the powers of one generator."""
    parts = collect(polynomial, [generator])
    return [parts.get((k,), polynomial * 0) for k in range(max(parts, default=(-1,))[0] + 1)]


def _coordinates(functions: Sequence[Expr]) -> list[dict[Hashable, Expr]]:
    """Vectors of constants that have the same linear relations as the functions."""
    polynomials = cleared(functions)
    generators = [functions[0].tower.variables[0], *inner_functions(polynomials)]
    return [dict(collect(polynomial, generators).items()) for polynomial in polynomials]


def solve_columns(
    columns: Sequence[Mapping[Hashable, Expr]], right: Mapping[Hashable, Expr], kernel: bool = False
) -> linear.Solved:
    *left, last = ({key: c.scalar() for key, c in column.items()} for column in (*columns, right))
    return linear.solve(left, last, kernel)


def combination(weights: linear.Row, functions: Sequence[Expr]) -> Expr:
    return total(functions[0].tower, (functions[k] * as_exact(w) for k, w in weights.items()))


def preimage(trials: list[Expr], images: list[Expr], target: Expr) -> Expr | None:
    """The combination of the trials whose image under a linear map is the target, if any."""
    *columns, right = _coordinates([*images, target])
    weights = solve_columns(columns, right).particular
    return None if weights is None else combination(weights, trials)


def null_combinations(trials: list[Expr], images: list[Expr]) -> list[Expr]:
    """A basis of the combinations of the trials whose image is zero."""
    kernel = solve_columns(_coordinates(images), {}, kernel=True).kernel
    return [combination(weights, trials) for weights in kernel.values()]


def independent(functions: list[Expr]) -> list[Expr]:
    """Those functions that are no combination of earlier ones."""
    pivots = solve_columns(_coordinates(functions), {}, kernel=True).pivots if functions else ()
    return [functions[k] for k in sorted(pivots)]
