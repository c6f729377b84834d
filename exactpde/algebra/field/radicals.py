"""Principal radicals, roots of unity and isolated roots, adjoined to a tower only when new."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd, prod

from flint import acb, acb_poly, arb, ctx, fmpq, fmpz, fmpz_poly

from exactpde.algebra.field import factoring
from exactpde.algebra.field.constants import imaginary_unit, is_real, real_and_imaginary
from exactpde.algebra.field.enclose import PRECISIONS, Evaluator, exact_value, require_nonzero, sign
from exactpde.algebra.field.exponents import exp_of_multiple
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.factoring import Univariate
from exactpde.algebra.field.realness import has_real_logarithm, is_real_throughout
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.polynomials import mpoly
from exactpde.errors import IsolationError, UndecidedError, require_within

_LARGEST_SPLIT = 16  # the degree of the field, if a radical is one of each prime


def prime_powers(number: fmpq) -> list[tuple[int, int]]:
    """The factors of |number|. A large cofactor counts as a prime: splitting it may take years."""
    found = []
    for part, direction in ((abs(number.p), 1), (number.q, -1)):
        factors = part.factor() if part.bit_length() < 100 else part.factor(trial_limit=2000)
        found += [(int(prime), direction * int(power)) for prime, power in factors]
    return found


def _prime_fractions(exponent: fmpq) -> Iterator[tuple[int, int, int]]:
    """(p, k, a) such that the fractions a/p^k sum to the exponent, up to an integer."""
    for prime, depth in prime_powers(fmpq(exponent.q)):
        modulus = prime**depth
        yield prime, depth, int(exponent.p) * pow(int(exponent.q) // modulus, -1, modulus) % modulus


def positive_factors(value: Expr) -> list[tuple[Expr, int]]:
    """Positive numbers and powers whose product is the given positive number."""
    tower, found, content = value.tower, [], fmpq(1)
    for polynomial, direction in ((value.num, 1), (value.den, -1)):
        constant, factors = polynomial.factor()
        content *= constant**direction
        found += [(Expr(tower, tower.reduce(part)), direction * times) for part, times in factors]
    signs = [sign(part) for part, _ in found]
    if not all(signs):
        return [(value, 1)]
    primes = [(Expr.number(tower, prime), times) for prime, times in prime_powers(content)]
    return primes + [(part * (side or 1), times) for (part, times), side in zip(found, signs)]


def sole_generator(value: Expr) -> Generator | None:
    """The generator that the value is, if it is one."""
    generators = value.generators()
    is_one = len(generators) == 1 and value == Expr.of(value.tower, generators[0])
    return generators[0] if is_one else None


def rational_power(base: Expr, exponent: fmpq) -> Expr:
    """The principal value of base^exponent."""
    if exponent.q == 1 or base.is_zero():
        return base ** int(exponent.p)
    require_within("degree", int(exponent.q) // 20, "the index of a root")
    tower = base.tower
    side = None if base.inputs() else sign(base)
    if side == -1:
        return rational_power(-base, exponent) * root_of_unity(tower, exponent / 2)
    result = Expr.number(tower, 1)
    for part, times in _radicands(base, int(exponent.q)) if side else [(base, 1)]:
        generator = sole_generator(part)
        is_exponential = generator and generator.kind == "exp" and len(generator.operand.num) == 1
        if generator and is_exponential and is_real_throughout(generator.operand):
            result *= _real_power(generator, exponent * times)
            continue
        rest = exponent * times
        for prime, depth, share in _prime_fractions(rest):
            radical = part
            for _ in range(depth):
                radical = _prime_radical(radical, prime)
            result *= radical**share
            rest -= fmpq(share, prime**depth)
        result *= part ** int(rest.p)
    return result


def _real_power(exponential: Generator, exponent: fmpq) -> Expr:
    """exp(a)^exponent is exp(exponent*a) for a real a."""
    argument = exponential.operand
    rate = argument.num.coefficient(0)
    return exp_of_multiple(rate * exponent, argument / rate)


def _radicands(value: Expr, index: int) -> list[tuple[Expr, int]]:
    """Like `positive_factors`, but the parts stay together where they need a far larger field."""
    factors = positive_factors(value)
    is_nested = any(len(p.num) > 1 and any(g.degree for g in p.generators()) for p, _ in factors)
    field = prod(index // gcd(index, times) for p, times in factors if p.rational() is not None)
    if not is_nested and field <= max(index, _LARGEST_SPLIT):
        return factors
    rest = prod((part ** (times % index) for part, times in factors), start=value * 0 + 1)
    return [(part, times - times % index) for part, times in factors] + [(rest, 1)]


def sqrt(value: Expr) -> Expr:
    return rational_power(value, fmpq(1, 2))


def stretch(known: Generator, value: Expr) -> fmpq | None:
    """The positive rational that takes the argument of a generator to the value, if any."""
    ratio = value.num.coefficient(0) / known.operand.num.coefficient(0)
    return ratio if ratio > 0 and known.operand * ratio == value else None


def _prime_radical(base: Expr, index: int) -> Expr:
    tower = base.tower
    for known in tower.algebraic:
        if known.kind == "radical" and known.degree == index and known.operand == base:
            return plain_value(tower, known)
    for known in tower.algebraic:
        if known.varies and known.degree == index and (ratio := stretch(known, base)):
            factor = rational_power(Expr.number(tower, ratio), fmpq(1, index))
            return factor * plain_value(tower, known)
    require_nonzero(base)
    zero = base * 0
    polynomial = [-base, *[zero] * (index - 1), zero + 1]
    if not base.inputs():
        parts = real_and_imaginary(base)
        if index == 2 and parts and sign(parts[1]):
            real = sqrt((sqrt(parts[0] ** 2 + parts[1] ** 2) + parts[0]) / 2)
            return real + imaginary_unit(tower) * parts[1] / (real * 2)
        if not _is_new_prime_radical(base) and len(factors := factoring.factor(polynomial)) > 1:
            with ctx.workprec(PRECISIONS[2]):
                guess = Evaluator(tower)(base).root(index)
            return nearest_root([part for part, _ in factors], guess)
    return _adjoin(Generator("radical", argument=base, real=has_real_logarithm(base)), polynomial)


def _is_new_prime_radical(base: Expr) -> bool:
    """Radicals of distinct primes are independent, so these need no factoring."""
    operands = [base] + [g.argument for g in base.tower.algebraic if g.kind != "i" and not g.inputs]
    numbers = [None if operand is None else operand.rational() for operand in operands]
    return all(n is not None and n.q == 1 and n.p.is_probable_prime() for n in numbers)


def _adjoin(generator: Generator, polynomial: Univariate) -> Expr:
    """Adjoin a root of a monic polynomial."""
    tower = polynomial[0].tower
    generator.degree = degree = len(polynomial) - 1
    generator.inputs = frozenset().union(*(coefficient.inputs() for coefficient in polynomial))
    common = mpoly.lcm(tower.unit, (coefficient.den for coefficient in polynomial))
    scale = Expr(tower, tower.reduce(common))
    if not common.is_one():
        generator.scale = scale
    cleared = [
        Expr(tower, tower.reduce(c.num * (common ** (degree - k) / c.den)))
        for k, c in enumerate(polynomial[:-1])
    ]
    unknown = Expr.of(tower, tower.adjoin(generator)).num
    relation = sum((c.num * unknown**k for k, c in enumerate(cleared)), unknown**degree)
    generator.relation = Expr(tower, relation)
    tower.algebraic.append(generator)
    return plain_value(tower, generator)


def approximate_roots(polynomial: Univariate) -> list[acb]:
    """Disjoint balls around the roots of a squarefree polynomial, at the sample inputs."""
    for bits in PRECISIONS[1:]:
        with ctx.workprec(bits):
            evaluate = Evaluator(polynomial[0].tower)
            try:
                balls = acb_poly([evaluate(c) for c in polynomial])
                return list(balls.roots(tol=arb(2) ** -(bits // 2), maxprec=4 * bits))
            except ValueError:
                continue
    raise UndecidedError("the roots of a polynomial are too close to tell apart")


def root_near(polynomial: Univariate, guess: acb, finds_relations: bool = True) -> Expr:
    """The root of any polynomial that is nearest to the guess.

    Without `finds_relations`, a second root of one polynomial is not written with the first.
    """
    tower, monic = polynomial[0].tower, factoring.monic(polynomial)
    siblings = [known for known in tower.algebraic if list(known.coefficients) == monic]
    for known in siblings:  # factoring over a large field is slow
        with ctx.workprec(PRECISIONS[1]):
            value = Evaluator(tower)(plain_value(tower, known))
            others = (z for z in approximate_roots(monic) if not z.overlaps(value))
            if all(abs(value - guess) < abs(z - guess) for z in others):
                return plain_value(tower, known)
    if siblings and not finds_relations:
        return nearest_root([monic], guess)
    return nearest_root([part for part, _ in factoring.factor(polynomial)], guess)


def separate_roots(monic: Univariate) -> list[Expr]:
    """All roots of a squarefree polynomial, with no relation between them."""
    return [root_near(monic, z.mid(), finds_relations=False) for z in approximate_roots(monic)]


def nearest_root(factors: list[Univariate], guess: acb) -> Expr:
    """The root nearest to the guess among those of some monic irreducible polynomials."""
    with ctx.workprec(PRECISIONS[1]):
        found = [(abs(z - guess), z, part) for part in factors for z in approximate_roots(part)]
        found.sort(key=lambda entry: entry[0].mid())
        if len(found) > 1 and not found[0][0] < found[1][0]:
            raise UndecidedError("two roots are equally near the guess; give a closer one")
    _, ball, part = found[0]
    if len(part) == 2:
        return -part[0]
    if any(g.kind != "interval" for coefficient in part for g in coefficient.inputs()):
        raise UndecidedError("a root of a polynomial with symbols in it needs numbers for them")
    real = all(map(is_real, part)) and ball.imag.contains(0)
    generator = Generator("root", real=real, coefficients=tuple(part))
    generator.bounds = _isolating_box(part, ball, real)
    return _adjoin(generator, part)


def _isolating_box(polynomial: Univariate, ball: acb, real: bool) -> tuple[fmpq, ...]:
    """A box with short decimal ends in which a Newton step contracts, for all parameter values."""
    with ctx.workprec(PRECISIONS[2]):
        evaluate = Evaluator.over_intervals(polynomial[0].tower)
        balls = acb_poly([evaluate(c) for c in polynomial])
        for step in (*range(40, -12, -1), *range(44, 150, 4)):
            grid = fmpq(1, 10) ** (step // 4 + 2)
            radius = grid * (100, 60, 30, 20)[step % 4]
            re, im = (
                (exact_value(part.mid()) / grid).round() * grid for part in (ball.real, ball.imag)
            )
            height, im = (fmpq(0), fmpq(0)) if real else (radius, im)
            centre, box = acb(re, im), acb(arb(re, radius), arb(im, height))
            move = balls(centre) / balls.derivative()(box)
            if move.is_finite() and abs(move) < arb(radius) * 0.8:
                return re - radius, re + radius, im - height, im + height
    names = ", ".join(sorted({g.name for c in polynomial for g in c.inputs_of("interval")}))
    advice = f" for all values of {names}; narrower intervals may help" if names else ""
    raise IsolationError(f"a root of a polynomial cannot be isolated{advice}")


def unity_degree(turn: fmpq) -> int:
    """The degree of exp(2*pi*i*turn) over the rationals, or a lower bound if that is huge."""
    return prod((p - 1) * p ** (k - 1) for p, k in prime_powers(fmpq(turn.q)))


def root_of_unity(tower: Tower, turn: fmpq) -> Expr:
    """exp(2*pi*i*turn), with real generators and i."""
    result = Expr.number(tower, 1)
    for prime, depth, share in _prime_fractions(turn):
        order = prime**depth
        if order == 2:
            result = -result
            continue
        if order == 4:
            cosine = result * 0
        elif prime == 2:
            cosine = result * 0
            for _ in range(depth - 2):
                cosine = sqrt((cosine + 1) / 2)
        elif order == 5:
            cosine = (sqrt(result * 0 + 5) - 1) / 4
        else:
            minimal = [result * 0 + fmpz(c) for c in fmpz_poly.cos_minpoly(order).coeffs()]
            guess = acb(2 * arb.cos_pi_fmpq(fmpq(2, order)))
            cosine = root_near(minimal, guess) / 2
        result *= (cosine + imaginary_unit(tower) * sqrt(1 - cosine * cosine)) ** share
    return result
