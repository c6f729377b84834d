"""Functions as polynomials in atoms, with coefficients correctly rounded to doubles.

An atom is a variable, a symbol, or an elementary function of such a polynomial. NumPy evaluation
and all exported numerical code start from here.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import ends
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.conditioning import combination, repeated_factors, split_growth
from exactpde.evaluation.folding import Folded, Folder, Monomial, product
from exactpde.evaluation.function import Function
from exactpde.evaluation.inputs import Given, Number

Terms: TypeAlias = tuple[tuple[Monomial, complex], ...]  # a real coefficient is a float
_PRECISIONS = (128, 512, 2048, 8192, 32768)
_SHIFT = 64  # exponentials take over the size of a coefficient in steps of exp(64)
_STEEP = 64  # an exponential with such a rate, or with a shift, is a boundary layer


class Atom(NamedTuple):
    function: str  # name, exp, log, sin, cos, abs or power
    name: str = ""
    argument: Terms = ()
    exponent: Fraction = Fraction(1)

    @property
    def has_cut(self) -> bool:
        return self.function == "log" or self.exponent.denominator > 1


@dataclass
class Program:
    atoms: list[Atom]  # each uses only earlier ones
    outputs: list[Terms]
    is_real: bool  # the results; a logarithm or root of a negative number is then NaN
    has_underflow: bool = False  # whether a term was too small for a double, and was left out

    def needed(self, outputs: Sequence[Terms]) -> list[int]:
        """The atoms that these polynomials rest on, in order."""
        found = {index for terms in outputs for monomial, _ in terms for index, _ in monomial}
        for index, atom in reversed(list(enumerate(self.atoms))):
            if index in found:
                found.update(other for monomial, _ in atom.argument for other, _ in monomial)
        return sorted(found)


class _ImpreciseError(Exception):
    """A ball does not round to one double."""


def lower(
    functions: Sequence[Function],
    given: Mapping[str, Given],
    *,
    may_underflow: bool = False,
    is_factored: bool = False,
) -> Program:
    """The first atoms are the variables. Symbols without a value become atoms too."""
    parts = [_factors(function) if is_factored else [(function, 1)] for function in functions]
    middles = {name: v for function in functions for name, v in points.middles(function).items()}
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            values = {name: inputs.enclosed(value) for name, value in given.items()}
            rounder = _Rounder(middles | values, functions[0].variables, may_underflow)
            try:
                outputs = [rounder.rounded(rounder.fold_powers(powers)) for powers in parts]
            except _ImpreciseError:
                continue
            except ZeroDivisionError:
                raise InputError("the answer divides by zero for these parameter values") from None
        atoms = list(rounder.atoms)
        polynomials = [*outputs, *(atom.argument for atom in atoms)]
        is_complex = any(isinstance(c, complex) for terms in polynomials for _, c in terms)
        is_real = not is_complex or all(points.is_real_valued(f, given) for f in functions)
        return Program(atoms, outputs, is_real, rounder.has_underflow)
    raise UndecidedError(
        "a coefficient cannot be rounded: a divisor may be zero, or a parameter is not one number"
    )


def _factors(function: Function) -> list[tuple[Function, int]]:
    rest, powers = repeated_factors(function.value)
    if not powers:
        return [(function, 1)]
    return [(Function(value, function.extra), n) for value, n in [(rest, 1), *powers]]


class _Rounder(Folder):
    def __init__(
        self, values: Mapping[str, Number], variables: list[str], may_underflow: bool
    ) -> None:
        super().__init__(values)
        self.atoms = {Atom("name", name): k for k, name in enumerate(variables)}
        self.variables = len(variables)
        self.may_underflow, self.has_underflow = may_underflow, False
        self.exponents: dict[int, Folded] = {}  # of the atoms that are exponentials
        self.is_rescaled = False

    def atom(self, function: str, argument: Folded | str, exponent: fmpq = fmpq(1)) -> Folded:  # noqa: B008
        if isinstance(argument, str):
            atom = Atom(function, argument)
        else:
            power = Fraction(int(exponent.p), int(exponent.q))
            atom = Atom(function, "", self.rounded(argument), power)
        index = self.atoms.setdefault(atom, len(self.atoms))
        if function == "exp" and not isinstance(argument, str):
            self.exponents[index] = argument
        return {((index, 1),): fmpq(1)}

    def _raised(self, base: Folded, exponent: fmpq) -> Folded:
        """A divisor such as exp(1/eps) - 1 hands its largest exponential to the numerator."""
        if exponent >= 0 or exponent.q > 1 or not self._has_symbolic_growth(base):
            return super()._raised(base, exponent)
        self.is_rescaled = True
        largest = reduce(self._larger, (split_growth(m, self.exponents)[1] for m in base))
        scaled = self._joined(product(base, self._exp(combination((-1, largest)))))
        scale = self._exp(combination((exponent, largest)))
        return product(super()._raised(scaled, exponent), scale)

    def _has_symbolic_growth(self, polynomial: Folded) -> bool:
        exponents = [self.exponents[k] for m in polynomial for k, _ in m if k in self.exponents]
        if not exponents:
            return False
        atoms = list(self.atoms)
        used = Program(atoms, [], True).needed([self.rounded(e) for e in exponents])
        return any(atoms[k].function == "name" and k >= self.variables for k in used)

    def _larger(self, first: Folded, second: Folded) -> Folded:
        gap, half = combination((1, first), (-1, second)), fmpq(1, 2)
        if not gap:
            return first
        return combination((half, first), (half, second), (half, self.atom("abs", gap)))

    def _exp(self, exponent: Folded) -> Folded:
        return self.atom("exp", exponent) if exponent else {(): fmpq(1)}

    def _joined(self, polynomial: Folded) -> Folded:
        """With one exponential in each term, as its factors may overflow where it does not."""
        split = ((*split_growth(m, self.exponents), c) for m, c in polynomial.items())
        terms = [(1, product({rest: c}, self._exp(growth))) for rest, growth, c in split]
        return combination(*terms) or {(): fmpq(0)}

    def fold_powers(self, powers: Sequence[tuple[Function, int]]) -> Folded:
        """The first has the power 1."""
        (first, _), *others = powers
        whole = (self.atom("power", self.fold(factor), fmpq(n)) for factor, n in others)
        found = reduce(product, whole, self.fold(first))
        return self._joined(found) if self.is_rescaled else found

    def fold(self, function: Function) -> Folded:
        value = function.value
        if value.den.is_one() and all(g in value.tower.variables for g in value.generators()):
            terms = value.terms().items()  # a rational polynomial needs no tree
            return {tuple((k, n) for k, n in enumerate(m) if n): c for m, c in terms}
        return self(function.tree)

    def rounded(self, polynomial: Folded) -> Terms:
        found = []
        terms = [
            (m, c) if isinstance(c, fmpq) else self._balanced(m, c) for m, c in polynomial.items()
        ]
        for monomial, c in terms:
            if isinstance(c, fmpq):
                number: complex = self._double(c)
            else:
                real, imaginary = (
                    0.0 if self._is_tail(part, monomial, terms) else self._part(part)
                    for part in (c.real, c.imag)
                )
                number = complex(real, imaginary) if imaginary else real
            if number:
                found.append((monomial, number))
        return tuple(found)

    def _is_tail(self, c: arb, monomial: Monomial, terms: list[tuple[Monomial, Number]]) -> bool:
        """Whether this is what a layer leaves at the far end, such as exp(-1000)."""
        if self.may_underflow or c.contains(0) or not abs(c) < sys.float_info.min:
            return False
        atoms = list(self.atoms)
        growing = [atoms[k] for m, _ in terms for k, _ in m if atoms[k].function == "exp"]
        is_steep = any(abs(rate) >= _STEEP for atom in growing for _, rate in atom.argument)
        is_tail = is_steep or (bool(growing) and not monomial)
        self.has_underflow |= is_tail
        return is_tail

    def _balanced(self, monomial: Monomial, c: acb) -> tuple[Monomial, acb]:
        """A boundary layer's exp(-1000)*exp(1000*x) has no factor in the range of a double."""
        if not c.is_finite() or c.contains(0) or 1e-100 < abs(c) < 1e100:
            return monomial, c
        atoms = list(self.atoms)
        for place, (index, power) in enumerate(monomial):
            atom = atoms[index]
            if atom.function == "exp" and power == 1 and all(m for m, _ in atom.argument):
                shift = round(float(abs(c).log()) / _SHIFT) * _SHIFT
                moved = atom._replace(argument=(*atom.argument, ((), float(shift))))
                factor = (self.atoms.setdefault(moved, len(self.atoms)), 1)
                others = (*monomial[:place], *monomial[place + 1 :])
                return tuple(sorted((*others, factor))), c * arb(-shift).exp()
        return monomial, c

    def _part(self, ball: arb) -> float:
        if ball.is_zero():
            return 0.0
        if not ball.is_finite():
            raise _ImpreciseError
        is_tiny = abs(ball) < arb(2) ** -1100
        if is_tiny and (ball.contains(0) or self.may_underflow):
            return 0.0
        if ball.contains(0):
            raise _ImpreciseError
        if is_tiny or abs(ball) > arb(2) ** 1100:
            raise _out_of_range(ball)
        low, high = map(self._double, ends(ball))
        if low != high:
            raise _ImpreciseError
        return low

    def _double(self, number: fmpq) -> float:
        try:
            found = int(number.p) / int(number.q)  # Python rounds this correctly
        except OverflowError:
            raise _out_of_range(arb(number)) from None
        if abs(found) < sys.float_info.min and number and not self.may_underflow:
            raise _out_of_range(arb(number))
        return found


def _out_of_range(size: arb) -> InputError:
    return InputError(
        f"a coefficient, about {size.str(3, radius=False)}, is outside the range of a double; "
        "rescale the problem, or use exact or mpmath values"
    )
