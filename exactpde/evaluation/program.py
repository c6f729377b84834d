"""Functions as polynomials in atoms, with coefficients correctly rounded to doubles.

NumPy evaluation and all exported numerical code start from here.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import ends, exact_value
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation import inputs, points
from exactpde.evaluation.folding import STEEP, Folder
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.inputs import Given
from exactpde.evaluation.region import Window
from exactpde.evaluation.sums import UNIT_SUM, Folded, Monomial, combination, product
from exactpde.symbolic.balls import Ball, spare_bits
from exactpde.symbolic.branches import pieces
from exactpde.symbolic.tree import Tree

Terms: TypeAlias = tuple[tuple[Monomial, complex], ...]  # a real coefficient is a float
_PRECISIONS = (128, 512, 2048, 8192, 32768)
_TINY_BITS = 1100  # 2^-1100 is below every double
_WITH_REAL_CUTS = ("log", "asin", "acos", "acosh", "atanh", "bessely", "besselk")


class Integrand(NamedTuple):
    function: Function  # of the first variable alone
    is_real: bool


class Atom(NamedTuple):
    function: str  # from the table, or name, integral or power; the power 1 names its argument
    name: str = ""
    argument: Terms = ()
    exponent: Fraction = Fraction(1)
    order: int | None = None  # of a Bessel function
    second: Terms | None = None  # the x of atan2(y, x), whose y is the argument
    # Set for an abs that is its argument or minus that, whichever has no negative real part.
    keeps_phase: bool = False
    integrand: Integrand | None = None  # an integral runs from `second` to the argument

    @property
    def arguments(self) -> tuple[Terms, ...]:
        """Without the order."""
        return (self.argument,) if self.second is None else (self.argument, self.second)

    @property
    def is_bracket(self) -> bool:
        return self.function == "power" and self.exponent == 1

    @property
    def has_cut(self) -> bool:
        """Whether a real argument can give a value that is not real."""
        return self.function in _WITH_REAL_CUTS or self.exponent.denominator > 1


@dataclass
class Program:
    atoms: list[Atom]  # each uses only earlier ones
    outputs: list[Terms]
    is_real: bool  # the results; a logarithm or root of a negative number is then NaN
    has_underflow: bool = False  # whether a term was too small for a double, and was left out
    is_graph: bool = False  # whether its sums stay in brackets, as in a formula's shared graph

    def needed(self, outputs: Sequence[Terms]) -> list[int]:
        """The atoms that these polynomials rest on, in order."""
        found = {index for terms in outputs for monomial, _ in terms for index, _ in monomial}
        for index, atom in reversed(list(enumerate(self.atoms))):
            if index in found:
                found.update(k for terms in atom.arguments for m, _ in terms for k, _ in m)
        return sorted(found)


class OutOfRangeError(InputError):
    """A coefficient is too large or too small for a double."""

    @classmethod
    def of(cls, size: arb) -> OutOfRangeError:
        return cls(
            f"a coefficient, about {size.str(3, radius=False)}, is outside the range of a double; "
            "rescale the problem, or use exact or mpmath values"
        )


class _ImpreciseError(Exception):
    """A ball does not round to one double."""


def lower(
    functions: Sequence[Function],
    given: Mapping[str, Given],
    *,
    may_underflow: bool = False,
    is_factored: bool = False,
    window: Window | None = None,
) -> Program:
    """The first atoms are the variables. Symbols without a value become atoms too.

    With a window, polynomials are in powers of the distance from its centre.
    """
    trees = [f.factored if is_factored else f.tree for f in functions]
    middles = {name: v for function in functions for name, v in points.middles(function).items()}
    variables, is_graph = functions[0].variables, any(f.is_graph for f in functions)
    integrands = cache(partial(_integrand, functions[0], given))
    spare = spare_bits(trees)
    for precision in (bits for bits in _PRECISIONS if bits < 4 * spare):
        with ctx.workprec(precision):
            values = middles | {name: inputs.enclosed(value) for name, value in given.items()}
            folder = _folder(variables, values, trees, is_graph)
            rounder = _Rounder(folder, may_underflow, window, integrands, min(spare, _TINY_BITS))
            try:
                outputs = [rounder.terms(folder.part(tree)) for tree in trees]
            except _ImpreciseError:
                continue
            except ZeroDivisionError:
                raise InputError("the answer divides by zero for these parameter values") from None
        atoms = list(rounder.atoms)
        polynomials = [*outputs, *(terms for atom in atoms for terms in atom.arguments)]
        is_complex = any(isinstance(c, complex) for terms in polynomials for _, c in terms)
        is_complex |= any(atom.integrand and not atom.integrand.is_real for atom in atoms)
        is_real = not is_complex or all(points.is_real_valued(f, given) for f in functions)
        program = Program(atoms, outputs, is_real, rounder.has_underflow, is_graph)
        return _with_shared_arguments(program) if is_graph else program
    raise UndecidedError(
        "a coefficient cannot be rounded: a divisor may be zero, or a parameter is not one number"
    )


def _integrand(owner: Function, given: Mapping[str, Given], tree: Tree) -> Integrand:
    own = owner.setting
    setting = replace(own, variables=own.variables[:1], assumptions=(), domain=None)
    parts = [formula_function(piece.trees[0], setting) for piece in pieces([tree])]
    is_real = lower(parts, given, may_underflow=True).is_real
    return Integrand(formula_function(tree, setting), is_real)


def _folder(
    variables: list[str], values: Mapping[str, Ball], trees: list[Tree], is_graph: bool
) -> Folder:
    if not is_graph:
        return Folder(variables, values)
    from exactpde.evaluation.sharing import GraphFolder

    return GraphFolder(variables, values, trees)


def _with_shared_arguments(program: Program) -> Program:
    """A polynomial that several atoms take, as sin and cos may, is computed once in a bracket."""
    uses = Counter(terms for atom in program.atoms for terms in atom.arguments)
    atoms: dict[Atom, int] = {}
    places: list[int] = []

    def moved(terms: Terms) -> Terms:
        return tuple((tuple(sorted((places[k], n) for k, n in m)), c) for m, c in terms)

    def shared(terms: Terms) -> Terms:
        is_one_atom = _is_affine([m for m, _ in terms]) and [c for _, c in terms] == [1]
        if uses[terms] < 2 or is_one_atom or not any(m for m, _ in terms):
            return moved(terms)
        bracket = atoms.setdefault(Atom("power", argument=moved(terms)), len(atoms))
        return ((((bracket, 1),), 1.0),)

    for atom in program.atoms:
        argument = (moved if atom.is_bracket else shared)(atom.argument)
        changed = atom._replace(argument=argument, second=atom.second and shared(atom.second))
        places.append(atoms.setdefault(changed, len(atoms)))
    return replace(program, atoms=list(atoms), outputs=list(map(moved, program.outputs)))


class _Rounder:
    """Rounds the folder's polynomials, and the atoms that they need."""

    def __init__(
        self,
        folder: Folder,
        may_underflow: bool,
        window: Window | None,
        integrands: Callable[[Tree], Integrand],
        noise: int,
    ) -> None:
        """A ball that holds zero and is below 2^-noise passes for zero."""
        self.integrands, self.noise = integrands, noise
        self.folder, self.window = folder, window or []
        self.may_underflow, self.has_underflow = may_underflow, False
        self.atoms: dict[Atom, int] = {}
        self.places: dict[int, int] = {}  # in the program, by the place in the folder
        for index in range(folder.variables):
            self._place(index)

    def _place(self, index: int) -> int:
        if index not in self.places:
            function, argument, name, exponent, order, second, phase, tree = self.folder.atoms[
                index
            ]
            is_bracket = function == "power" and exponent == 1 and _is_affine(argument)
            inner = (
                self._rounded(argument) if is_bracket else self.terms(self._about_zero(argument))
            )
            other = None if second is None else self.terms(second)
            power = Fraction(int(exponent.p), int(exponent.q))
            atom = Atom(
                function,
                name,
                inner,
                power,
                order,
                other,
                phase,
                self.integrands(tree) if tree else None,
            )
            self.places[index] = self.atoms.setdefault(atom, len(self.atoms))
        return self.places[index]

    def terms(self, polynomial: Folded) -> Terms:
        for variable, (centre, scale) in enumerate(self.window):
            if centre or scale != 1:
                polynomial = self.folder.about(polynomial, variable, centre, scale)
        balanced = (self._balanced(m, c) for m, c in polynomial.items())
        return self._rounded(combination(*((1, term) for term in balanced)))

    def _about_zero(self, argument: Folded) -> Folded:
        """1e12*x - 1e12 as 1e12*(x - 1), which keeps its digits where it is small."""
        if not (len(argument) == 2 and _is_affine(argument) and abs(acb(argument[()])) >= STEEP):
            return argument
        ((variable, _),) = monomial = max(argument)
        zero = (-acb(argument[()]) / argument[monomial]).real
        if variable >= self.folder.variables or not 1e-300 < abs(zero) < 1e300:
            return argument
        return self.folder.about(argument, variable, exact_value(arb(float(zero))), fmpq(1))

    def _balanced(self, monomial: Monomial, c: Ball) -> Folded:
        """A boundary layer's exp(-1000)*exp(1000*x) has no factor in the range of a double."""
        if isinstance(c, fmpq) and c.height_bits() < 300:
            return {monomial: c}
        (rest, exponent), size = self.folder.growth(monomial), abs(acb(c))
        if not (exponent and size.is_finite()) or size.contains(0) or 1e-100 < size < 1e100:
            return {monomial: c}
        shift = exact_value(size.log().mid()).floor()
        moved = self.folder.exp(combination((1, exponent), (fmpq(shift), UNIT_SUM)))
        return product({rest: acb(c) * arb(-shift).exp()}, moved)

    def _rounded(self, polynomial: Folded) -> Terms:
        found = []
        for monomial, c in polynomial.items():
            if number := self._number(c, monomial, polynomial):
                found.append((tuple(sorted((self._place(k), n) for k, n in monomial)), number))
        return tuple(found)

    def _number(self, c: Ball, monomial: Monomial, polynomial: Folded) -> complex:
        if isinstance(c, fmpq):
            is_tail = c.height_bits() > 1000 and self._is_tail(arb(c), monomial, polynomial)
            return 0.0 if is_tail else self._double(c)
        real, imaginary = (
            0.0 if self._is_tail(part, monomial, polynomial) else self._part(part)
            for part in (c.real, c.imag)
        )
        return complex(real, imaginary) if imaginary else real

    def _is_tail(self, c: arb, monomial: Monomial, polynomial: Folded) -> bool:
        """Whether this is what a layer leaves at the far end, such as exp(-1000)."""
        if self.may_underflow or c.contains(0) or not abs(c) < sys.float_info.min:
            return False
        exponents = [a for m in polynomial if (a := self.folder.growth(m)[1])]
        is_tail = any(map(self.folder.may_overflow, exponents)) or bool(exponents and not monomial)
        self.has_underflow |= is_tail
        return is_tail

    def _part(self, ball: arb) -> float:
        if ball.is_zero():
            return 0.0
        if not ball.is_finite():
            raise _ImpreciseError
        is_tiny = abs(ball) < arb(2) ** -(self.noise if ball.contains(0) else _TINY_BITS)
        if is_tiny and (ball.contains(0) or self.may_underflow):
            return 0.0
        if ball.contains(0):
            raise _ImpreciseError
        if is_tiny or abs(ball) > arb(2) ** 1100:
            raise OutOfRangeError.of(ball)
        low, high = map(self._double, ends(ball))
        if low != high:
            raise _ImpreciseError
        return low

    def _double(self, number: fmpq) -> float:
        try:
            found = int(number.p) / int(number.q)  # Python rounds this correctly
        except OverflowError:
            raise OutOfRangeError.of(arb(number)) from None
        if abs(found) < sys.float_info.min and number and not self.may_underflow:
            raise OutOfRangeError.of(arb(number))
        return found


def _is_affine(polynomial: Collection[Monomial]) -> bool:
    """Whether this is a multiple of one atom, perhaps plus a constant."""
    varying = [monomial for monomial in polynomial if monomial]
    return len(varying) == 1 and len(varying[0]) == 1 and varying[0][0][1] == 1
