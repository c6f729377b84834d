"""What a function of x is made of, and the linear relations between such functions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence

from exactpde.algebra import linear
from exactpde.algebra.field.collecting import collect, varying_part
from exactpde.algebra.field.conjugation import conjugate
from exactpde.algebra.field.constants import imaginary_unit, is_real
from exactpde.algebra.field.expr import Expr, as_exact, total
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.polynomials import mpoly


def inner_functions(values: Sequence[Expr]) -> list[Generator]:
    """The generators that vary, apart from x itself, oldest first."""
    found = {g for value in values for g in value.generators() if g.varies and g.argument}
    return sorted(found, key=lambda generator: generator.order)


def nested_generators(value: Expr) -> Iterator[Generator]:
    """The generators of a value, and those of their arguments."""
    for generator in value.generators():
        yield generator
        if generator.argument is not None:
            yield from nested_generators(generator.argument)


def divisors(value: Expr) -> list[tuple[Expr, int]]:
    """The factors of the denominator that vary, with their powers. Exponentials are left out."""
    tower = value.tower
    parts = varying_part(tower, value.den, {tower.variables[0]}).factor()[1]
    return [
        (Expr(tower, tower.reduce(part)), int(times))
        for part, times in parts
        if len(part) > 1 or tower.used(part)[0].kind != "exp"
    ]


def is_rational(value: Expr) -> bool:
    """Whether the value is a rational function of x, with any constants in it."""
    return not inner_functions([value])


def cleared(values: Sequence[Expr]) -> list[Expr]:
    """The values times their least common denominator."""
    tower = values[0].tower
    common = mpoly.lcm(tower.unit, (value.den for value in values))
    return [Expr(tower, tower.reduce(value.num * (common / value.den))) for value in values]


def without_constant_factor(function: Expr) -> Expr:
    tower, x = function.tower, {function.tower.variables[0]}
    top, bottom = (varying_part(tower, part, x) for part in (function.num, function.den))
    plain = Expr.quotient(tower, top / abs(top.coefficient(0)), bottom)
    factor = Expr.quotient(tower, function.num / top, function.den / bottom)
    return plain if is_real(factor) else function


def real_parts(value: Expr) -> tuple[Expr, Expr] | None:
    """The real and the imaginary part, where the conjugate is known."""
    if (other := conjugate(value)) is None:
        return None
    if other == value:
        return value, value * 0
    return (value + other) / 2, (other - value) * imaginary_unit(value.tower) / 2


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
