"""From the solvers' normal form to a tree, as a person would write it. This is the only such step.

`shapes` recovers sines and cosines. Here the terms are arranged, and the shortest of a few
arrangements is chosen.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce

from flint import fmpq, fmpq_mpoly

from exactpde.algebra.field.collecting import collect, monomial
from exactpde.algebra.field.constants import is_real
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.literal import function_tree
from exactpde.algebra.field.tower import Generator, Tower
from exactpde.algebra.forms import logarithms, nested, shapes
from exactpde.algebra.forms.groupings import by_angles, by_divisor, by_variables
from exactpde.algebra.forms.shapes import Factor, Shape, Side
from exactpde.algebra.polynomials.mpoly import quick_factors
from exactpde.symbolic import building
from exactpde.symbolic.building import divide, joined, multiply, power, split
from exactpde.symbolic.calculus import applied
from exactpde.symbolic.printing import Text
from exactpde.symbolic.tree import ONE, PI, Name, Number, Power, Root, Tree, call

_MOST_TERMS_TO_REARRANGE = 150  # a longer formula is not worth a search for a shorter one
_KINDS = (
    "i",
    "radical",
    "root",
    "pi",
    "log",
    "exp",
    "symbol",
    "interval",
    "special",
    "integral",
    "variable",
)


def readable(value: Expr) -> Tree:
    return Arranger(value.tower)(value)


class Arranger:
    """Arranges expressions of one tower. `logs` gives other meanings to some logarithms."""

    def __init__(self, tower: Tower, logs: Mapping[Generator, Tree] | None = None) -> None:
        self.tower, self.logs = tower, logs or {}
        self.inner = Arranger(tower) if logs else self  # for arguments
        self.powers: dict[tuple[Generator, int], Tree] = {}

    def __call__(self, value: Expr) -> Tree:
        generators = value.generators()
        if value.den.is_one() and all(g in self.tower.variables for g in generators):
            return building.polynomial(value.num, (g.name for g in self.tower.variables))
        if not self.logs and (pairs := list(logarithms.conjugate_pairs(value))):
            return self._with_arctangents(value, pairs)
        if outer := _outer_functions(value):
            return building.add(*self._by_functions(value, outer))
        if fraction := nested.real_fraction(value):
            top, bottom = fraction
            return divide(self._nested(top), self._nested(bottom) if bottom else ONE)
        first = building.add(*self.terms(value))
        has_exponentials = any(g.kind == "exp" for g in generators)
        if not has_exponentials or len(value.num) + len(value.den) > _MOST_TERMS_TO_REARRANGE:
            return first
        printer = Text()
        return min([first, *self._rearranged(value)], key=lambda tree: _cost(printer(tree)))

    def _by_functions(self, value: Expr, outer: list[Generator]) -> Iterator[Tree]:
        for key, part in collect(value, outer).items():
            for generator, times in zip(outer, key):
                part *= generator.scale**times if generator.scale else 1
            yield multiply(self(part), *(self._power(g, n) for g, n in zip(outer, key) if n))

    def _nested(self, terms: list[nested.Term]) -> Tree:
        return building.add(
            *(
                multiply(self(c), self._exp(growth) if growth else ONE, self.call(function, angle))
                for c, growth, function, angle in terms
            )
        )

    def _with_arctangents(self, value: Expr, pairs: list[logarithms.Pair]) -> Tree:
        logs: dict[Generator, Tree] = {}
        for pair in pairs:
            logs[pair.upper] = call("log", self.argument(pair.squared_modulus))
            turn = pair.known_angle()
            logs[pair.lower] = multiply(Number(turn), PI) if turn else self._arctangent(pair.slope)
        return Arranger(self.tower, logs)(logarithms.in_polar_form(value, pairs))

    def _arctangent(self, slope: Expr) -> Tree:
        if split(tree := self.argument(slope))[0] > 0:
            return call("atan", tree)
        return building.negate(call("atan", building.negate(tree)))

    def _rearranged(self, value: Expr) -> Iterator[Tree]:
        """With constants inside the angles and with cosh and sinh, as in sinh(1 - x)/sinh(1)."""
        yield building.add(*self.terms(value, is_hyperbolic=True))
        if not any(g.kind == "variable" for g in self.tower.used(value.den)):
            yield building.add(
                *(t for part in by_angles(value) for t in self._quotient(part, True))
            )
        if factors := by_variables(value):
            yield multiply(*(joined(_positive_first(self._quotient(f, True))) for f in factors))

    def terms(self, value: Expr, is_hyperbolic: bool = False) -> list[Tree]:
        """A term for each product of functions, with its polynomial before it."""
        found = []
        parts = [((), value)] if _has_wave_divisor(value) else shapes.separate(value)
        for shape, polynomial in parts:
            terms = [
                t for part in by_divisor(polynomial) for t in self._quotient(part, is_hyperbolic)
            ]
            found += [self.times(joined(terms), shape)] if shape else terms
        return found

    def _quotient(self, value: Expr, is_hyperbolic: bool) -> list[Tree]:
        top, bottom = shapes.real_quotient(self.tower, *shapes.unscaled(value), is_hyperbolic)
        if len(bottom) == 1 and not bottom[0][0] and len(bottom[0][1]) == 1:
            return self.shaped(top, bottom[0][1])
        terms = self.shaped(top)
        is_shaped = len(bottom) > 1 or bottom[0][0]
        return [divide(_primitive(terms) if is_shaped else joined(terms), self._factored(bottom))]

    def argument(self, value: Expr) -> Tree:
        """The argument of a function, as 1 - x rather than -x + 1."""
        tree = self.inner(value)
        variables = [g for g in value.generators() if g.kind == "variable"]
        if variables and value.is_polynomial() and not value.is_plain():
            parts = collect(value, variables)
            if len(parts) == 1:  # (a + b)*x, in which the rate can be seen, and named
                ((key, rate),) = parts.items()
                tree = multiply(self.inner(rate), self.inner(monomial(self.tower, variables, key)))
        return joined(_positive_first(list(building.summands(tree))))

    def _factored(self, parts: Side) -> Tree:
        shape, polynomial = parts[0]
        if len(parts) > 1:
            polynomial = reduce(fmpq_mpoly.gcd, (part for _, part in parts))
            rest = _primitive(self.shaped([(s, part / polynomial) for s, part in parts]))
            return multiply(self._factored([((), polynomial)]), rest)
        content, factors = quick_factors(polynomial)
        sums = (power(joined(_positive_first(self.polynomial(part))), k) for part, k in factors)
        return self.times(multiply(Number(content), *sums), shape)

    def shaped(self, parts: Side, divisor: fmpq_mpoly | None = None) -> list[Tree]:
        return [
            self.times(term, shape) if shape else term
            for shape, polynomial in parts
            for term in self.polynomial(polynomial, divisor)
        ]

    def times(self, term: Tree, shape: Shape) -> Tree:
        return multiply(term, *map(self._factor, shape))

    def _factor(self, factor: Factor) -> Tree:
        function, argument, n, generator = factor
        if generator is not None:
            return self._power(generator, int(n.p))
        if self.logs and not function and n.q == 1:  # a divisor, whose logarithms are renamed too
            return power(self(argument), n)
        return power(self.call(function, argument), n) if function else self.radical(argument, n)

    def call(self, function: str, argument: Expr) -> Tree:
        if function == "exp":
            return self._exp(argument)
        renamed = (tree for g, tree in self.logs.items() if g.operand is argument)
        return next(renamed, None) or applied(function, self.argument(argument))

    def _exp(self, exponent: Expr) -> Tree:
        """exp(c*log(b) + r) is b^c*exp(r), unless the logarithms make an arctangent."""
        logs = [g for g in exponent.generators() if g.kind == "log"]
        parts = collect(exponent, logs) if logs else {}
        is_linear = logs and all(sum(key) <= 1 and min(key) >= 0 for key in parts)
        if not is_linear or any(logarithms.conjugate_pairs(exponent)):
            return call("exp", self.argument(exponent))
        factors: list[Tree] = []
        for key, c in sorted(parts.items(), reverse=True):
            if any(key):
                factors.append(Power(self.argument(logs[key.index(1)].operand), self.argument(c)))
            else:
                factors.append(call("exp", self.argument(c)))
        return multiply(*factors)

    def radical(self, base: Expr, exponent: fmpq) -> Tree:
        """A rational power, in which a root of a root is one root."""
        for inner in base.generators():
            if inner.kind == "radical" and base == plain_value(self.tower, inner):
                return self.radical(inner.operand, exponent / inner.degree)
        return power(self.argument(base), exponent)

    def polynomial(self, top: fmpq_mpoly, divisor: fmpq_mpoly | None = None) -> list[Tree]:
        """The terms of a polynomial over a monomial, highest degree in the variables first."""
        tower = self.tower
        divisor = tower.unit if divisor is None else divisor
        used = sorted({*tower.used(top), *tower.used(divisor)}, key=self._rank)
        slots, offset = [tower.slot(g) for g in used], divisor.monomial(0)
        first = sum(generator.kind != "variable" for generator in used)
        top = top / divisor.coefficient(0)
        rows = [
            ([int(m[k] - offset[k]) for k in slots], c) for m, c in zip(top.monoms(), top.coeffs())
        ]
        rows.sort(key=lambda row: (sum(row[0][first:]), row[0][first:], row[0]), reverse=True)
        surds = [k for k, generator in enumerate(used) if _is_surd(generator)]
        are_names = all(g.argument is None for g in used)
        found = []
        for powers, coefficient in rows:
            factors = []
            if len(surds) > 1 and len(single := [k for k in surds if powers[k] == 1]) > 1:
                radicand = Expr.number(tower, 1)
                for k in single:
                    radicand, powers[k] = radicand * used[k].operand, 0
                factors.append(power(self.inner(radicand), fmpq(1, 2)))
            factors += [self._power(g, n) for g, n in zip(used, powers) if n]
            term = building.scaled(coefficient, factors)
            found.append(term if are_names else multiply(Number(coefficient), *factors))
        return found

    def _rank(self, generator: Generator) -> tuple[int, str, int]:
        if generator in self.tower.variables:
            return _KINDS.index("variable"), "", -generator.order
        return _KINDS.index(generator.kind), generator.name, generator.order

    def _power(self, generator: Generator, times: int) -> Tree:
        if (key := (generator, times)) not in self.powers:
            tree: Tree = Name(generator.name or generator.kind)
            if generator.kind == "root":
                tree = Root(tuple(map(self.inner, generator.coefficients)), generator.bounds)
            elif generator.kind == "radical":
                tree = self.radical(generator.operand, fmpq(1, generator.degree))
            elif generator.kind in ("special", "integral"):
                tree = function_tree(generator, self.argument)
            elif generator.argument is not None:
                tree = self.call(generator.kind, generator.argument)
            self.powers[key] = power(tree, times)
        return self.powers[key]


def _cost(text: str) -> tuple[bool, int]:
    """A form without the imaginary unit wins, and then a shorter one."""
    return "i" in "".join(c if c.isalnum() else " " for c in text).split(), len(text)


def _primitive(terms: list[Tree]) -> Tree:
    """A sum as a number times one with coprime whole coefficients and a positive first term."""
    parts = list(map(split, terms))
    content = reduce(fmpq.gcd, (c for c, _ in parts), fmpq(0))
    if all(c < 0 for c, _ in parts):
        content = -content
    whole = [building.scaled(c / content, factors) for c, factors in parts]
    return multiply(Number(content), joined(_positive_first(whole)))


def _positive_first(terms: list[Tree]) -> list[Tree]:
    first = next((k for k, term in enumerate(terms) if split(term)[0] > 0), 0)
    return terms[first : first + 1] + terms[:first] + terms[first + 1 :]


def _outer_functions(value: Expr) -> list[Generator]:
    """Functions that must each have a term of their own, as the rest is real only beside them.

    These are roots such as sqrt(sin(x)), and over a divisor such as cos(x) also integrals, special
    functions and logarithms of more than a rational function.
    """
    tower = value.tower
    divisors = tower.used(value.den / value.den.term_content())
    is_divided = any(g.varies and g.kind != "variable" for g in divisors)

    def is_outer(g: Generator) -> bool:
        if g.kind == "radical":
            return g.scale is not None and not is_real(g.scale)
        if g.kind == "log":
            return is_divided and any(inner.kind == "exp" for inner in g.operand.generators())
        return is_divided and g.kind in ("special", "integral")

    return [g for g in value.generators() if g.varies and g not in divisors and is_outer(g)]


def _has_wave_divisor(value: Expr) -> bool:
    """Whether a sum such as cos(x) divides the value; it is real only as a whole."""
    den, used = value.den, value.tower.used
    return len(den) > 1 and any(
        g.kind == "exp" and g.varies and not g.real for g in used(den / den.term_content())
    )


def _is_surd(generator: Generator) -> bool:
    is_square_root = generator.kind == "radical" and generator.degree == 2
    return is_square_root and generator.operand.rational() is not None


def zero_set(value: Expr) -> Tree:
    """A short expression that vanishes where the value does."""
    terms = list(map(split, Arranger(value.tower).shaped(shapes.real_zero_set(value))))
    scale = terms[0][0] if len(terms) == 1 else 1 if terms[0][0] > 0 else -1
    return joined([building.scaled(c / scale, factors) for c, factors in terms])
