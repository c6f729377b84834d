"""The generators for erf, Ei, asin and the Bessel functions.

Only the orders 0 and 1 are generators, so the recurrences hold by construction. The Wronskians of
J and Y, and of I and K, do not.
"""

from __future__ import annotations

from flint import fmpq

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.constants import imaginary_unit, pi
from exactpde.algebra.field.enclose import real_sign, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.mirror import has_real_values
from exactpde.algebra.field.tower import Generator
from exactpde.errors import UndecidedError, require_within
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import Call, Name, Root, Tree, number

# (a, b) in the recurrence f(n + 1, z) = a*2*n/z*f(n, z) + b*f(n - 1, z).
RECURRENCES = {"besselj": (1, -1), "bessely": (1, -1), "besseli": (-1, 1), "besselk": (1, 1)}
SPECIAL_FUNCTIONS = ("erf", "Ei", "asin", *RECURRENCES)
_SYMMETRIC = ("erf", "asin", "besselj", "besseli")  # odd or even, and finite at zero
# The angles that everyone knows, as multiples of pi, by the squares of their sines.
_ANGLES = {fmpq(1, 4): fmpq(1, 6), fmpq(1, 2): fmpq(1, 4), fmpq(3, 4): fmpq(1, 3), 1: fmpq(1, 2)}


def special(name: str, *arguments: Expr | int) -> Expr:
    """erf(z), asin(z), Ei(z) for a real z, or a Bessel function of a whole order and z."""
    *orders, argument = arguments
    if name not in SPECIAL_FUNCTIONS or len(arguments) != FUNCTIONS[name].arity:
        raise TypeError(f"{name} is not a special function of {len(arguments)} arguments")
    if not isinstance(argument, Expr):
        raise TypeError(f"the argument of {name} must be an expression")
    order = Expr.number(argument.tower, orders[0] if orders else 0).rational()
    if order is None or order.q != 1:
        raise UndecidedError(f"the solvers work with {name} of whole orders only")
    if argument.is_zero():
        if name not in _SYMMETRIC:
            raise ZeroDivisionError(f"{name} has no value at zero")
        return argument + int(name in RECURRENCES and order == 0)
    if name == "asin" and not argument.inputs() and (square := (argument**2).rational()) in _ANGLES:
        return pi(argument.tower) * _ANGLES[square] * (sign(argument) or 1)
    if not orders:
        return _function(name, (), argument)
    return _bessel(name, int(order.p), argument)


def arctangent(argument: Expr) -> Expr:
    """atan, as the two conjugate logarithms that `readable` joins again."""
    unit = imaginary_unit(argument.tower)
    return (
        (exponentials.log(1 - unit * argument) - exponentials.log(1 + unit * argument)) * unit / 2
    )


def _bessel(name: str, order: int, argument: Expr) -> Expr:
    a, b = RECURRENCES[name]
    if order < 0:
        return _bessel(name, -order, argument) * (b if order % 2 else 1)
    if order < 2:
        return _function(name, (order,), argument)
    require_within("degree", order, "the order of a Bessel function")
    below, value = _function(name, (0,), argument), _function(name, (1,), argument)
    step = 2 * a / argument
    for n in range(1, order):
        below, value = value, value * step * n + below * b
    return value


def _function(name: str, orders: tuple[int, ...], argument: Expr) -> Expr:
    tower = argument.tower
    parity = 0 if name not in _SYMMETRIC else 1 if orders == (0,) else -1
    for known in tower.generators:
        if (known.kind, known.name, known.orders) == ("special", name, orders):
            if known.operand == argument:
                return Expr.of(tower, known)
            if parity and known.operand == -argument:
                return Expr.of(tower, known) * parity
    side = None if argument.inputs() else sign(argument)
    if parity and (side == -1 or (all(c < 0 for c in argument.num.coeffs()) and side is None)):
        return _function(name, orders, -argument) * parity
    radicand = 1 - argument**2 if name == "asin" else argument
    is_off_cut = not FUNCTIONS[name].cuts or bool(argument.inputs()) or real_sign(radicand) == 1
    generator = Generator(
        "special",
        name,
        orders=orders,
        argument=argument,
        inputs=argument.inputs(),
        real=is_off_cut and has_real_values(argument),
    )
    tower.adjoin(generator)
    if generator.varies:
        slopes = FUNCTIONS[name].derivative(*map(number, orders), Name("z"))
        generator.slope = _Slopes(argument)(slopes[-1] if isinstance(slopes, tuple) else slopes)
    return Expr.of(tower, generator)


class _Slopes(Evaluator[Expr]):
    """Evaluates the derivatives in the table of functions, at one argument."""

    def __init__(self, argument: Expr) -> None:
        super().__init__()
        self.argument = argument

    def number(self, value: fmpq) -> Expr:
        return Expr.number(self.argument.tower, value)

    def name(self, name: str) -> Expr:
        return pi(self.argument.tower) if name == "pi" else self.argument

    def power(self, base: Expr, exponent: Tree) -> Expr:
        return exponentials.power(base, self(exponent))

    def call(self, tree: Call) -> Expr:
        arguments = map(self, tree.arguments)
        if tree.function == "exp":
            return exponentials.exp(*arguments)
        return special(tree.function, *arguments)

    def root(self, tree: Root) -> Expr:
        raise TypeError("no derivative in the table of functions holds a root")
