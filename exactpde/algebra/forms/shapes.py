"""Real forms: an expression as a sum of shapes, such as exp(x)*cos(y), with their coefficients.

Sines and cosines are stored as complex exponentials. This module turns them back.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from itertools import starmap
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.constants import imaginary_unit
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.radicals import rational_power
from exactpde.algebra.field.tower import Generator, Tower


class Factor(NamedTuple):
    """function(argument)^power, with function one of exp, log, cos, sin, cosh, sinh, or "".

    A special function or an integral is given by its generator.
    """

    function: str
    argument: Expr
    power: fmpq = fmpq(1)
    generator: Generator | None = None

    def value(self) -> Expr:
        if self.generator is not None:
            return rational_power(Expr.of(self.argument.tower, self.generator), self.power)
        apply: Callable[[Expr], Expr] = getattr(exponentials, self.function, lambda same: same)
        return rational_power(apply(self.argument), self.power)


Shape: TypeAlias = tuple[Factor, ...]
Side: TypeAlias = list[tuple[Shape, fmpq_mpoly]]  # a sum of shapes, each with its coefficient
Key: TypeAlias = tuple[fmpq, ...]  # a power of each exponential generator
Laurent: TypeAlias = dict[Key, fmpq_mpoly]
Waves: TypeAlias = dict[tuple[tuple[str, Key], ...], fmpq_mpoly]
_Doubled: TypeAlias = tuple[int, ...]  # twice a key, whose powers are multiples of 1/2
_DoubledShape: TypeAlias = tuple[tuple[str, _Doubled], ...]


def _halved(powers: _Doubled) -> Key:
    return tuple(fmpq(e, 2) for e in powers)


def shape_value(tower: Tower, shape: Shape) -> Expr:
    result = Expr.number(tower, 1)
    for factor in shape:
        result *= factor.value()
    return result


def unscaled(value: Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Numerator and denominator in which each algebraic generator stands for its plain root."""
    tower, num, den = value.tower, value.num, value.den
    for generator in reversed(tower.algebraic):
        if generator.scale and generator in tower.used(num) + tower.used(den):
            images = list(tower.context.gens())
            images[tower.slot(generator)] *= generator.scale.num
            num, den = num.compose(*images), den.compose(*images)
            common = num.gcd(den)
            num, den = num / common, den / common
    return num, den


class _Rewriter:
    """Rewrites polynomials in some exponential generators with sines and cosines."""

    def __init__(
        self, tower: Tower, generators: list[Generator], is_hyperbolic: bool = False
    ) -> None:
        self.tower, self.generators, self.is_hyperbolic = tower, generators, is_hyperbolic
        unit = tower.find("i")
        self.turning = [unit in tower.used(g.operand.num) for g in generators]
        self.unit = tower.unit if unit is None else Expr.of(tower, unit).num
        self.unit_generator = unit

    def laurent(self, polynomial: fmpq_mpoly, offset: Key | None = None) -> Laurent:
        slots = [self.tower.slot(g) for g in self.generators]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs()):
            rest = list(exponents)
            for slot in slots:
                rest[slot] = 0
            groups.setdefault(tuple(exponents[k] for k in slots), {})[tuple(rest)] = coefficient
        shift = offset or (fmpq(0),) * len(slots)
        return {
            tuple(e - s for e, s in zip(key, shift)): self.tower.context.from_dict(group)
            for key, group in groups.items()
        }

    def centre(self, polynomial: fmpq_mpoly) -> Key:
        """The monomial to divide by, so that oscillating powers come in opposite pairs."""
        laurent = self.laurent(polynomial)
        columns, is_even = zip(*laurent), self.is_hyperbolic and self._is_symmetric(laurent)
        return tuple(
            (min(column) + max(column)) / 2 if turns or is_even else min(column)
            for column, turns in zip(columns, self.turning)
        )

    def _is_symmetric(self, laurent: Laurent) -> bool:
        """Whether the powers of the real exponentials come in opposite pairs about their centre."""
        keys = {tuple(e for e, turns in zip(key, self.turning) if not turns) for key in laurent}
        ends = [min(column) + max(column) for column in zip(*keys)]
        return all(tuple(end - e for e, end in zip(key, ends)) in keys for key in keys)

    def hyperbolic(self, waves: Waves) -> Waves:
        """With c*exp(a + b) +- c*exp(a - b) as a cosh or a sinh, where only b may vary."""
        result, pending = Waves(), dict(waves)
        varies = [g.varies for g in self.generators]

        def growth(shape: tuple[tuple[str, Key], ...]) -> Key:
            return dict(shape).get("exp", (fmpq(0),) * len(varies))

        while pending:
            c = pending.pop(shape := next(iter(pending)))
            first, rest = growth(shape), tuple(factor for factor in shape if factor[0] != "exp")
            moving = any(e and v for e, v in zip(first, varies))
            partners = (
                other
                for other, d in pending.items()
                if d in (c, -c)
                and tuple(factor for factor in other if factor[0] != "exp") == rest
                and all(a == -b for a, b, v in zip(first, growth(other), varies) if v or not moving)
            )
            if (other := next(partners, None)) is not None:
                function = "cosh" if pending.pop(other) == c else "sinh"
                mean = tuple((a + b) / 2 for a, b in zip(first, growth(other)))
                angle = tuple(a - m for a, m in zip(first, mean))
                side = self._side(angle)
                shape = (("exp", mean),) * any(mean) + ((function, tuple(e * side for e in angle)),)
                shape, c = shape + rest, c * 2 * (side if function == "sinh" else 1)
            result[shape] = result[shape] + c if shape in result else c
        return result

    def _side(self, angle: Key) -> int:
        """The sign that makes an angle rise with its first variable, or be positive."""
        parts = [(g, e) for g, e in zip(self.generators, angle) if e]
        if moving := [(g, e) for g, e in parts if g.varies]:
            parts = moving[-1:]
        return 1 if sum(e * g.operand.num.coefficient(0) for g, e in parts) > 0 else -1

    def is_real(self, waves: Waves) -> bool:
        return not any(self.unit_generator in self.tower.used(c) for c in waves.values())

    def conjugate(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """The conjugate times a monomial in the exponentials."""
        degrees, unit = polynomial.degrees(), self.unit_generator
        turning = {self.tower.slot(g) for g, turns in zip(self.generators, self.turning) if turns}
        terms = {}
        for exponents, c in zip(polynomial.monoms(), polynomial.coeffs()):
            key = tuple(degrees[k] - e if k in turning else e for k, e in enumerate(exponents))
            terms[key] = -c if unit and exponents[self.tower.slot(unit)] % 2 else c
        return self.tower.context.from_dict(terms)

    def waves(self, laurent: Laurent) -> Waves:
        """The real form if there is one, and otherwise the shortest."""
        plain: Waves = {(("exp", key),) if any(key) else (): c for key, c in laurent.items()}
        turning = [k for k, turns in enumerate(self.turning) if turns]
        if not turning:
            return plain
        by_variable: dict[frozenset[Generator], list[int]] = {}
        for k in turning:
            inputs = frozenset(g for g in self.generators[k].inputs if g.kind == "variable")
            by_variable.setdefault(inputs, []).append(k)
        groups = [by_variable[key] for key in sorted(by_variable, key=self._rank)]
        options = [self.trigonometric(laurent, [turning])]
        if 1 < len(groups) < 6:
            options.insert(0, self.trigonometric(laurent, groups))
        return min([*options, plain], key=lambda form: (not self._has_no_i(form), len(form)))

    def _rank(self, inputs: frozenset[Generator]) -> list[int]:
        variables = self.tower.variables
        return sorted(variables.index(g) if g in variables else len(variables) for g in inputs)

    def _has_no_i(self, waves: Waves) -> bool:
        keys = (key for shape in waves for function, key in shape if function == "exp")
        return self.is_real(waves) and not any(
            e and t for k in keys for e, t in zip(k, self.turning)
        )

    def trigonometric(self, laurent: Laurent, groups: list[list[int]]) -> Waves:
        """With Euler's formula applied to the exponentials of each group together.

        Powers are doubled here, to be whole: hashing an `fmpq` costs more than the algebra does.
        """

        @cache
        def euler(angle: _Doubled) -> list[tuple[tuple[str, _Doubled], fmpq_mpoly]]:
            side = 1 if next(e for e in reversed(angle) if e) > 0 else -1
            side = self._side(_halved(angle)) if self.is_hyperbolic else side
            angle = tuple(e * side for e in angle)
            return [(("cos", angle), self.tower.unit), (("sin", angle), self.unit * side)]

        result: dict[_DoubledShape, fmpq_mpoly] = {}
        terms: list[tuple[_DoubledShape, fmpq_mpoly]]
        for key, coefficient in laurent.items():
            powers = [int(2 * e) for e in key]
            growth = tuple(0 if turns else e for e, turns in zip(powers, self.turning))
            terms = [((("exp", growth),) if any(growth) else (), coefficient)]
            for group in groups:
                if any(angle := tuple(e if k in group else 0 for k, e in enumerate(powers))):
                    terms = [((*s, f), c * weight) for s, c in terms for f, weight in euler(angle)]
            for shape, term in terms:
                result[shape] = result[shape] + term if shape in result else term
        square = self.unit * self.unit + 1
        return {
            tuple((function, _halved(angle)) for function, angle in shape): reduced
            for shape, c in result.items()
            if not (reduced := c % square).is_zero()
        }

    def shapes(self, waves: Waves) -> Side:
        @cache
        def factor(function: str, key: Key) -> Factor:
            argument = Expr.number(self.tower, 0)
            for generator, times in zip(self.generators, key):
                argument += generator.operand * times
            turn = -imaginary_unit(self.tower) if function in ("cos", "sin") else 1
            return Factor(function, argument * turn)

        terms = (self.hyperbolic(waves) if self.is_hyperbolic else waves).items()
        ordered = sorted(terms, key=lambda t: [(f != "exp", key[::-1], f) for f, key in t[0]])
        return [(tuple(starmap(factor, shape)), c) for shape, c in ordered]


def real_quotient(
    tower: Tower, num: fmpq_mpoly, den: fmpq_mpoly, is_hyperbolic: bool = False
) -> tuple[Side, Side]:
    """Numerator and denominator as sums of shapes with coefficients free of exponentials."""
    used = {*tower.used(num), *tower.used(den)}
    waves = [g for g in tower.slots if g in used and g.kind == "exp"]
    if not waves or num.is_zero():
        return [((), num)], [((), den)]
    rewriter = _Rewriter(tower, waves, is_hyperbolic)

    def attempt(factor: fmpq_mpoly) -> tuple[Waves, Waves]:
        top, bottom = (p if factor.is_one() else tower.reduce(p * factor) for p in (num, den))
        centre = rewriter.centre(bottom)
        return (
            rewriter.waves(rewriter.laurent(top, centre)),
            rewriter.waves(rewriter.laurent(bottom, centre)),
        )

    top, bottom = first = attempt(tower.unit)
    if not rewriter.is_real(bottom):
        top, bottom = attempt(rewriter.conjugate(next(iter(bottom.values()))))
    if not rewriter.is_real(bottom) and len(den) < 200:
        top, bottom = attempt(rewriter.conjugate(tower.reduce(den)))
    if not (rewriter.is_real(top) and rewriter.is_real(bottom)):
        top, bottom = first
    common = reduce(fmpq_mpoly.gcd, [*bottom.values(), *top.values()], tower.unit * 0)
    top, bottom = ({shape: c / common for shape, c in w.items()} for w in (top, bottom))
    sides = rewriter.shapes(top), rewriter.shapes(bottom)
    above, below = ({f.function for shape, _ in side for f in shape} for side in sides)
    if below & {"cosh", "sinh"} and not above & {"cosh", "sinh"} and "exp" in above:
        return real_quotient(tower, num, den)  # only half of the divisor's growth would have moved
    return sides


def real_zero_set(value: Expr) -> Side:
    """A short sum of shapes that vanishes where the numerator of the value does."""
    num = unscaled(value)[0]
    rewriter = _Rewriter(value.tower, [g for g in value.tower.used(num) if g.kind == "exp"])
    options = [
        rewriter.waves(rewriter.laurent(value.tower.reduce(num * factor), rewriter.centre(num)))
        for factor in (value.tower.unit, rewriter.unit)
    ]
    return rewriter.shapes(min(options, key=lambda waves: not rewriter.is_real(waves)))


def separate(value: Expr, has_whole_angles: bool = False) -> list[tuple[Shape, Expr]]:
    """Pairs (shape, p) that sum to the value: p is a polynomial in the variables, over constants.

    A shape is a product of elementary functions of the variables, and () stands for 1. With
    whole angles it has one sine or cosine at most, and no exponential of an imaginary argument.
    """
    tower = value.tower
    if not any(g.varies and g.kind != "variable" for g in value.generators()) and not any(
        g.varies for g in tower.used(value.den)
    ):
        return [((), value)] if value else []
    waves = [g for g in tower.slots if g.kind == "exp" and g.varies and g in value.generators()]
    rewriter = _Rewriter(tower, waves)
    # The constant part may have a high degree in exponentials, and is not worth factoring.
    varying = varying_part(tower, value.den, set(value.inputs_of("variable")))
    content, factors = varying.factor()
    den, offset, divisors = value.den / varying * content, tower.unit, []
    for factor, times in factors:
        if len(factor) == 1 and tower.used(factor)[0].kind == "exp":
            offset *= factor**times
        else:
            divisors.append(Factor("", Expr(tower, tower.reduce(factor)), fmpq(-times)))
    laurent = rewriter.laurent(value.num, rewriter.centre(offset))
    turning = [k for k, turns in enumerate(rewriter.turning) if turns]
    if has_whole_angles and turning:
        form = rewriter.trigonometric(laurent, [turning])
    elif len(den) > 1 or any(g.kind == "exp" for g in tower.used(den)):
        # Whether a coefficient is real shows only after this denominator is balanced.
        options = [rewriter.waves(laurent), rewriter.trigonometric(laurent, [turning])]
        form = options[len(options[1]) <= len(options[0])] if turning else options[0]
    else:
        form = rewriter.waves(laurent)
    found = []
    for shape, coefficient in rewriter.shapes(form):
        for extra, part in _split_other_functions(tower, coefficient):
            polynomial = Expr.quotient(tower, tower.reduce(part), den)
            found += _split_divisors(shape + extra, polynomial, divisors)
    return found


def _split_other_functions(tower: Tower, polynomial: fmpq_mpoly) -> list[tuple[Shape, fmpq_mpoly]]:
    others = [g for g in tower.used(polynomial) if g.varies and g.kind != "variable"]
    found = []
    for key, part in sorted(_Rewriter(tower, others).laurent(polynomial).items()):
        shape: list[Factor] = []
        for generator, times in zip(others, key):
            if times and generator.kind == "log":
                shape.append(Factor("log", generator.operand, times))
            elif times and not generator.degree:
                shape.append(Factor(generator.kind, generator.operand, times, generator))
            elif times:
                shape.append(Factor("", generator.operand, times / generator.degree))
                if generator.scale:
                    scale = Expr.of(tower, generator) / plain_value(tower, generator)
                    shape.append(Factor("", scale, times))
        found.append((tuple(shape), part))
    return found


def _split_divisors(shape: Shape, part: Expr, divisors: list[Factor]) -> list[tuple[Shape, Expr]]:
    """Cancel a divisor that is one variable term by term, so that (x^2 + 1)/x reads x + 1/x."""
    tower = part.tower
    for k, divisor in enumerate(divisors):
        if len(divisor.argument.num) == 1 and divisor.argument.generators()[0].kind == "variable":
            found, num, rest = [], part.num, divisors[:k] + divisors[k + 1 :]
            for depth in range(-int(divisor.power), -1, -1):
                num, low = divmod(num, divisor.argument.num) if depth else (num, num)
                if not low.is_zero():
                    pole = (divisor._replace(power=fmpq(-depth)),) if depth else ()
                    found += _split_divisors(
                        shape + pole, Expr.quotient(tower, low, part.den), rest
                    )
            return found[::-1]
    left = []
    for divisor in divisors:
        power = divisor.power
        while power and (pair := divmod(part.num, divisor.argument.num))[1].is_zero():
            part, power = Expr.quotient(tower, pair[0], part.den), power + 1
        left += [divisor._replace(power=power)] if power else []
    return [((*shape, *left), part)]
