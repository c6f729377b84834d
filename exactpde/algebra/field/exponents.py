"""The generators of kind exp, and how a new exponential is written with those that exist."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from math import lcm

from flint import ctx, fmpq

from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Multiples

# The powers that may relate two exponentials, at first and at most. Past the second, no greatest
# common divisor would finish.
_SMALL_POWER, _LARGEST_POWER = 24, 5000
# The value of exp(100000) has 43,000 digits, and a larger one soon fits no interval or certificate.
_STEEP = 100_000


def exp_of_multiple(rate: fmpq, term: Expr) -> Expr:
    """exp(rate*term) for a monomial term, as a product of powers of generators.

    Each result is kept, so that one exponent gives one result however the tower grows.
    """
    known = (m for m in term.tower.multiples if (m.term.num, m.term.den) == (term.num, term.den))
    if (multiples := next(known, None)) is None:
        term.tower.multiples.append(multiples := Multiples(term))
    if (value := multiples.values.get(abs(rate))) is None:
        powers = _as_power(multiples, abs(rate)) or _as_product(multiples, abs(rate))
        powers = powers or _as_new_generator(multiples, abs(rate))
        for generator, power in powers.items():
            generator.reach = max(generator.reach, abs(power))
        value = monomial(term.tower, list(powers), tuple(powers.values()))
        multiples.values[abs(rate)] = value
    return value if rate > 0 else Expr(term.tower, value.den, value.num)


def _rate(generator: Generator) -> fmpq:
    return generator.operand.num.coefficient(0)


def _as_power(multiples: Multiples, rate: fmpq) -> dict[Generator, int]:
    """A power of one generator, which is first made finer if need be."""
    tower = multiples.term.tower
    for generator in multiples.generators:
        ratio = rate / _rate(generator)
        size = max(abs(ratio.p), ratio.q * generator.reach)
        if size <= _SMALL_POWER or (size <= _LARGEST_POWER and not tower.effort.skips()):
            if ratio.q > 1:
                tower.refine(generator, int(ratio.q))
            return {generator: int(ratio.p)}
    return {}


def _as_product(multiples: Multiples, rate: fmpq) -> dict[Generator, int]:
    """A product of two or three generators, as exp(a + b) is once exp(a) and exp(b) exist."""
    rates = [rate, *map(_rate, multiples.generators)]
    scale = lcm(*(int(r.q) for r in rates))
    wanted, *whole = (int((r * scale).p) for r in rates)
    given = dict(zip(multiples.generators, whole))
    singles = {n * r: (g, n) for n in (-2, 2, -1, 1) for g, r in given.items()}
    for size, weights in ((1, (1, -1, 2, -2)), (2, (1, -1))):
        for chosen, powers in product(combinations(given, size), product(weights, repeat=size)):
            last = singles.get(wanted - sum(n * given[g] for g, n in zip(chosen, powers)))
            if last and last[0] not in chosen:
                return dict([*zip(chosen, powers), last])
    return {}


def _as_new_generator(multiples: Multiples, rate: fmpq) -> dict[Generator, int]:
    generator, power = _adjoined(multiples.term * rate)
    multiples.generators.append(generator)
    return {generator: power}


def _adjoined(argument: Expr) -> tuple[Generator, int]:
    """A new generator, and its power. A steep constant gets the tiny one, which cannot overflow."""
    side = -(steep_sign(argument) or -1) if argument.is_constant() else 1
    inputs, real = argument.inputs(), is_real(argument)
    generator = Generator("exp", argument=argument * side, inputs=inputs, real=real)
    return argument.tower.adjoin(generator), side


def steep_sign(constant: Expr) -> int:
    """The sign of a real number whose exponential no interval can hold, and 0 for any other."""
    if (number := constant.rational()) is not None:
        return 0 if abs(number) < _STEEP else 1 if number > 0 else -1
    if not is_real(constant) or constant.inputs_of("symbol"):
        return 0
    with ctx.workprec(64):
        size = Evaluator(constant.tower)(constant).real
        return 1 if size > _STEEP else -1 if size < -_STEEP else 0


def unsplit_parts(argument: Expr) -> list[Expr]:
    """The sums in an exponent whose terms must stay together, as each alone would overflow.

    One kind is a boundary layer, 1e12*(x - 1). The other is a rate whose terms nearly cancel.
    """
    if len(argument.num) < 2 or not argument.is_polynomial() or argument.inputs_of("symbol"):
        return []
    tower = argument.tower
    variables = [g for g in argument.generators() if g.kind == "variable"]
    parts = collect(argument, variables)
    constant = parts.get((0,) * len(variables))
    if variables and constant and is_real(argument) and steep_sign(constant):
        found = [argument]
    else:
        found = [
            rate * monomial(tower, variables, key)
            for key, rate in parts.items()
            if len(rate.num) > 1 and is_real(rate) and any(map(steep_sign, _terms(rate)))
        ]
    return found if found and tower.effort.skips() else []


def _terms(value: Expr) -> Iterator[Expr]:
    for exponents, c in zip(value.num.monoms(), value.num.coeffs()):
        yield Expr(value.tower, value.tower.context.from_dict({exponents: c}), value.den)


def exp_of_unsplit(argument: Expr) -> Expr:
    """The exponential of such a sum, which is related only to its own small multiples."""
    tower = argument.tower
    for generator in (g for g in tower.generators if g.kind == "exp" and len(g.operand.num) > 1):
        times = argument.num.coefficient(0) / _rate(generator)
        if times.q == 1 and abs(times) <= _SMALL_POWER and generator.operand * times == argument:
            return monomial(tower, [generator], (int(times.p),))
    generator, power = _adjoined(argument)
    return monomial(tower, [generator], (power,))
