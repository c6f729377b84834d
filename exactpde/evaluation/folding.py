"""A tree as a polynomial in atoms, with all that is constant folded into its coefficients.

An atom is a variable, a symbol, or a function of such a polynomial. The arrangement is chosen for
doubles: no part may overflow where the whole does not.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_mpoly

from exactpde.errors import InputError
from exactpde.evaluation.sums import (
    UNIT_SUM,
    Folded,
    Monomial,
    combination,
    constant_of,
    product,
    shifted,
)
from exactpde.symbolic.balls import Ball, Balls, rational_power
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.printing import brief
from exactpde.symbolic.tree import Call, Integral, Name, Root, Tree, names_in

STEEP = 64  # an exponential with such a rate, or such a constant term, is a boundary layer
_LARGEST_WHOLE_POWER = 1000
_ONE, _HALF = fmpq(1), fmpq(1, 2)


class ExactAtom(NamedTuple):
    """`function` is one from the table, or "name", "power" or "integral".

    The power 1 is a bracket.
    """

    function: str
    argument: Folded
    name: str = ""
    exponent: fmpq = _ONE
    order: int | None = None
    second: Folded | None = None
    keeps_phase: bool = False
    integrand: Tree | None = None  # in the first variable; its integral ends at `argument`


class Folder(Evaluator[Folded]):
    """Works at the precision in force. The first atoms are the variables."""

    def __init__(self, variables: Sequence[str], values: Mapping[str, Ball]) -> None:
        super().__init__()
        self.constants, self.variables = Balls(values), len(variables)
        self.atoms: list[ExactAtom] = []
        self.places: dict[object, int] = {}
        self.with_symbols: set[int] = set()  # the atoms that depend on a symbol without a value
        for name in variables:
            self.atom(ExactAtom("name", {}, name))

    def atom(self, atom: ExactAtom) -> Folded:
        arguments = [atom.argument, atom.second or {}]
        kind = (atom.function, atom.name, str(atom.exponent), atom.order, atom.keeps_phase)
        index = self.places.setdefault(
            (kind, atom.integrand, *map(_key, arguments)), len(self.atoms)
        )
        if index == len(self.atoms):
            self.atoms.append(atom)
            if (atom.name and index >= self.variables) or any(map(self._has_symbols, arguments)):
                self.with_symbols.add(index)
        return {((index, 1),): _ONE}

    def bracket(self, inside: Folded) -> Folded:
        """A sum that is computed as it stands, and is never multiplied out."""
        return self.atom(ExactAtom("power", inside))

    def number(self, value: fmpq) -> Folded:
        return {(): value}

    def name(self, name: str) -> Folded:
        if name in ("i", "pi") or name in self.constants.values:
            return {(): self.constants.name(name)}
        return self.atom(ExactAtom("name", {}, name))

    def root(self, tree: Root) -> Folded:
        return {(): self.constants(tree)}

    def polynomial(self, value: fmpq_mpoly) -> Folded:
        names = [self.name(name) for name in value.context().names()]
        if any(constant_of(name) is not None for name in names):
            return super().polynomial(value)
        places = [next(iter(name))[0][0] for name in names]
        return {
            tuple(sorted((k, int(n)) for k, n in zip(places, m) if n)): c
            for m, c in zip(value.monoms(), value.coeffs())
        }

    def sum(self, terms: Sequence[Folded]) -> Folded:
        return combination(*((1, term) for term in terms))

    def product(self, factors: Sequence[Folded]) -> Folded:
        if sum(len(factor) > 1 for factor in factors) > 1:
            factors = [f if len(f) < 2 or self.exponents(f) else self.bracket(f) for f in factors]
        return self.joined(reduce(product, factors))

    def power(self, base: Folded, exponent: Tree) -> Folded:
        times = self(exponent)
        number = constant_of(times)
        if isinstance(number, acb) and (whole := _whole(number)) is not None:
            number = whole  # x^k has a value for a negative x, also if k is given as 2.0
        if isinstance(number, fmpq):
            return self.raised(base, number)
        return self.applied("exp", product(times, self.applied("log", base)))

    def call(self, tree: Call) -> Folded:
        row = FUNCTIONS[tree.function]
        if callable(formula := row.spellings.get("doubles")):
            return self(formula(*tree.arguments))
        if row.arity == 1:
            return self.applied(row.name, self(*tree.arguments))
        first, second = map(self, tree.arguments)
        numbers = [constant_of(first), constant_of(second)]
        if numbers[0] is not None and numbers[1] is not None:
            return {(): row.ball(acb(numbers[0]), acb(numbers[1]))}
        if row.has_order and isinstance(order := numbers[0], fmpq):
            return self.atom(ExactAtom(row.name, second, order=int(order)))
        return self.atom(ExactAtom(row.name, first, second=second))

    def other(self, tree: Tree) -> Folded:
        if not isinstance(tree, Integral):
            return super().other(tree)
        if names_in(tree) <= self.constants.values.keys():
            return {(): self.constants(tree)}
        variables = [atom.name for atom in self.atoms[: self.variables]]
        if (names_in(tree.operand) - {tree.variable}).intersection(variables):
            raise InputError(
                f"in doubles, the integrand of {brief(tree)} can have only one variable"
            )
        integrand = tidy(tree.operand, {tree.variable: Name(variables[0])})
        return self.atom(
            ExactAtom("integral", self(tree.end), second=self(tree.start), integrand=integrand)
        )

    def part(self, tree: Tree) -> Folded:
        """A tree that may also be a part of others."""
        return self(tree)

    def applied(self, function: str, argument: Folded) -> Folded:
        if (number := constant_of(argument)) is not None:
            return {(): FUNCTIONS[function].ball(acb(number))}
        if function in ("cosh", "sinh") and self.may_overflow(argument):
            return self._hyperbolic(function, argument)
        return self.atom(ExactAtom(function, argument))

    def raised(self, base: Folded, exponent: fmpq) -> Folded:
        if (number := constant_of(base)) is not None:
            return {(): rational_power(number, exponent)}
        if exponent.q == 1 and len(base) == 1 and exponent >= 0:
            ((monomial, c),), n = base.items(), int(exponent.p)
            powers = tuple((k, times * n) for k, times in monomial if n)
            return self.joined({powers: rational_power(c, exponent)})
        if exponent.q > 1 or not any(map(self.may_overflow, self.exponents(base))):
            return self.atom(ExactAtom("power", base, exponent=exponent))
        # A sum such as exp(1/eps) - 1 hands its largest exponential to the rest of the product.
        largest = reduce(self._larger, (self.growth(m)[1] for m in base))
        scaled = self.joined(product(base, self.exp(combination((-1, largest)))))
        if (number := constant_of(scaled)) is None:
            rest = self.atom(ExactAtom("power", scaled, exponent=exponent))
        else:
            rest = {(): rational_power(number, exponent)}
        return product(rest, self.exp(combination((exponent, largest))))

    def _hyperbolic(self, function: str, a: Folded) -> Folded:
        """cosh(a) is exp(|a|)*(1 + exp(-2|a|))/2, and sinh(a) is that times tanh(a)."""
        if any(isinstance(c, acb) and not c.imag.is_zero() for c in a.values()):
            down = self.exp(combination((-1, a)))
            return combination(
                (_HALF, self.exp(a)), (_HALF if function == "cosh" else -_HALF, down)
            )
        size = self._unsigned(a)
        rest = self.bracket(
            combination((_HALF, UNIT_SUM), (_HALF, self.exp(combination((-2, size)))))
        )
        cosh = product(self.exp(size), rest)
        return cosh if function == "cosh" else product(cosh, self.atom(ExactAtom("tanh", a)))

    def _unsigned(self, a: Folded) -> Folded:
        return self.atom(ExactAtom("abs", a, keeps_phase=True))

    def _has_symbols(self, polynomial: Folded) -> bool:
        return any(k in self.with_symbols for monomial in polynomial for k, _ in monomial)

    def may_overflow(self, exponent: Folded) -> bool:
        rates = (abs(acb(c).real) for c in exponent.values())
        sizes = (self.atoms[k].keeps_phase for m in exponent for k, _ in m)
        return self._has_symbols(exponent) or any(r >= STEEP for r in rates) or any(sizes)

    def exponents(self, polynomial: Folded) -> list[Folded]:
        atoms = (self.atoms[k] for monomial in polynomial for k, _ in monomial)
        return [atom.argument for atom in atoms if atom.function == "exp"]

    def _larger(self, first: Folded, second: Folded) -> Folded:
        gap = combination((1, first), (-1, second))
        if constant_of(gap) is not None:
            return first
        return combination((_HALF, first), (_HALF, second), (_HALF, self._unsigned(gap)))

    def exp(self, exponent: Folded) -> Folded:
        return UNIT_SUM if constant_of(exponent) == 0 else self.applied("exp", exponent)

    def growth(self, monomial: Monomial) -> tuple[Monomial, Folded]:
        """A monomial without its exponentials, and the logarithm of their product."""
        rest = tuple((k, n) for k, n in monomial if self.atoms[k].function != "exp")
        exponents = ((n, self.atoms[k].argument) for k, n in monomial if (k, n) not in rest)
        return rest, combination(*exponents)

    def joined(self, polynomial: Folded) -> Folded:
        """With one exponential in each term, as its factors may overflow where it does not."""
        if all(sum(n for k, n in m if self.atoms[k].function == "exp") < 2 for m in polynomial):
            return polynomial
        terms = ((*self.growth(m), c) for m, c in polynomial.items())
        return combination(*((1, product({rest: c}, self.exp(a))) for rest, a, c in terms))

    def about(self, polynomial: Folded, variable: int, centre: fmpq, scale: fmpq) -> Folded:
        """The same polynomial in powers of (variable - centre)/scale."""
        local = self.bracket(combination((1, {((variable, 1),): _ONE}), (-centre, UNIT_SUM)))
        if scale != 1:
            local = self.bracket(combination((1 / scale, local)))
        return shifted(polynomial, variable, next(iter(local))[0][0], centre, scale)


def _whole(ball: acb) -> fmpq | None:
    is_whole = ball.imag.is_zero() and ball.real.is_integer() and abs(ball) < _LARGEST_WHOLE_POWER
    return ball.real.fmpq() if is_whole else None


def _key(polynomial: Folded) -> tuple[object, ...]:
    return tuple(sorted((m, _label(c)) for m, c in polynomial.items()))


def _label(c: Ball) -> str:
    """Equal for equal coefficients. Balls that agree in every bit are taken to be equal."""
    parts: tuple[arb, ...] = () if isinstance(c, fmpq) else (c.real, c.imag)
    return str([p.mid().man_exp() if p.is_finite() else None for p in parts] or c)
