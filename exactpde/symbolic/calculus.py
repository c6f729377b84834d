"""Passes from trees to trees: tidying, differentiating and substituting."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import chain, count

from flint import acb, ctx, fmpq

from exactpde.symbolic import building
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.building import add, base_and_exponent, multiply, negate, split, summands
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    At,
    Call,
    Derivative,
    Integral,
    Name,
    Number,
    Piecewise,
    Polynomial,
    Power,
    Product,
    Sum,
    Terms,
    Tree,
    Unknown,
    Word,
    call,
    names_in,
    number,
    walk,
)

_BITS_TO_COMPARE = 256


class Calculus:
    """Tidies trees, and carries out their derivatives and values at points.

    `values` replaces names, and `fields` the unknowns. Results are remembered, so the work is in
    proportion to the number of distinct nodes.
    """

    def __init__(
        self, values: Mapping[str, Tree] | None = None, fields: Sequence[Tree] = ()
    ) -> None:
        self.values, self.fields = values or {}, fields
        self.tidy = cache(self._tidy)
        self.derivative = cache(self._derivative)
        self.plain: Calculus = Calculus() if values or fields else self  # it replaces nothing

    def _tidy(self, tree: Tree) -> Tree:
        match tree:
            case Number():
                return tree
            case Product(factors):
                return _distributed(multiply(*map(self.tidy, factors)))
            case Name(name):
                return self.values.get(name, tree)
            case Unknown(field, variables) if self.fields:
                return reduce(self.derivative, variables, self.fields[field])
            case Integral():
                return self._integral(tree)
            case Piecewise(left, right, then, otherwise):
                left, right = self.tidy(left), self.tidy(right)
                if (holds := is_less(left, right)) is not None:
                    return self.tidy(then if holds else otherwise)
                return _piecewise(left, right, self.tidy(then), self.tidy(otherwise))
            case Sum(terms):
                return add(*map(self.tidy, terms))
            case Power(base, exponent):
                return _power(self.tidy(base), self.tidy(exponent))
            case Call(function, (argument,)):
                return applied(function, self.tidy(argument))
            case Call("besselj" | "besseli", (order, argument)) if self.tidy(argument) is ZERO:
                return ONE if self.tidy(order) is ZERO else ZERO
            case Derivative(operand, variable):
                return self.derivative(self.tidy(operand), variable)
            case At(operand, variable, point):
                return Calculus({variable: self.tidy(point)}).tidy(self.tidy(operand))
            case Polynomial(terms) if self.values.keys() & set(terms.polynomial.context().names()):
                return self.tidy(building.expanded(terms.polynomial))
        return tree.map(self.tidy)

    def _integral(self, tree: Integral) -> Tree:
        free = names_in(tree.operand) - {tree.variable}
        inner = {name: value for name, value in self.values.items() if name in free}
        if tree.variable in (brought := names_in(*inner.values())):
            tree = with_fresh_variable(tree, brought)
        inside = Calculus(inner, self.fields).tidy(tree.operand)
        return _integral(inside, tree.variable, self.tidy(tree.start), self.tidy(tree.end))

    def _derivative(self, tree: Tree, variable: str) -> Tree:
        """Of a tidy tree. It is taken piece by piece, so a jump gives no delta."""
        match tree:
            case Name(name):
                return ONE if name == variable else ZERO
            case Unknown(field, variables):
                return Unknown(field, tuple(sorted((*variables, variable))))
            case Sum(terms):
                return add(*(self.derivative(term, variable) for term in terms))
            case Product(factors):
                slopes = [self.derivative(factor, variable) for factor in factors]
                return add(
                    *(
                        multiply(*factors[:k], term, *factors[k + 1 :])
                        for k, slope in enumerate(slopes)
                        for term in (summands(slope) if len(split(tree)[1]) == 1 else [slope])
                    )
                )
            case Power(base, exponent):
                slope, rate = self.derivative(base, variable), self.derivative(exponent, variable)
                if isinstance(exponent, Number):
                    return multiply(exponent, building.power(base, exponent.value - 1), slope)
                along = multiply(exponent, slope, building.power(base, -1))
                return multiply(add(along, multiply(rate, call("log", base))), tree)
            case Call("abs", (a,)) if any(map(_is_not_real, walk([a]))):
                slope = self.derivative(a, variable)  # Re(conj(a)*slope), by polarisation
                gap = call("abs", a + slope) ** 2 - call("abs", a - slope) ** 2
                return ZERO if slope is ZERO else self.plain.tidy(gap / (4 * tree))
            case Call(function, arguments):
                outer = FUNCTIONS[function].derivative(*arguments)
                pairs = zip(arguments, outer if isinstance(outer, tuple) else (outer,))
                links = ((self.derivative(argument, variable), part) for argument, part in pairs)
                return add(*(multiply(a, self.plain.tidy(b)) for a, b in links if a is not ZERO))
            case Integral(operand, bound, start, end):
                upper, lower = (
                    multiply(slope, tidy(operand, {bound: point})) if slope is not ZERO else ZERO
                    for point in (end, start)
                    for slope in [self.derivative(point, variable)]
                )
                inside = ZERO if bound == variable else self.derivative(operand, variable)
                return add(upper, negate(lower), _integral(inside, bound, start, end))
            case Piecewise(left, right, then, otherwise):
                first, second = (self.derivative(part, variable) for part in (then, otherwise))
                return _piecewise(left, right, first, second)
            case Polynomial(terms) if variable in terms.polynomial.context().names():
                return Polynomial(Terms(terms.polynomial.derivative(variable)))
        return ZERO


def _is_not_real(node: Tree) -> bool:
    match node:
        case Call("log", (Number(value),)):
            return bool(value < 0)
        case Call(function, _):
            return function.startswith("hankel")
        case Power(Number(value), exponent):
            return value < 0 and not (isinstance(exponent, Number) and exponent.value.q == 1)
    return node is IMAGINARY_UNIT


def tidy(tree: Tree, values: Mapping[str, Tree] | None = None) -> Tree:
    return Calculus(values).tidy(tree)


def _integral(operand: Tree, variable: str, start: Tree, end: Tree) -> Tree:
    return ZERO if operand is ZERO or start is end else Integral(operand, variable, start, end)


def _piecewise(left: Tree, right: Tree, then: Tree, otherwise: Tree) -> Tree:
    return then if then is otherwise else Piecewise(left, right, then, otherwise)


def is_less(left: Tree, right: Tree) -> bool | None:
    """Of tidy trees. None unless their difference is a real number whose sign can be seen."""
    gap = add(right, negate(left))
    if isinstance(gap, Number):
        return bool(gap.value > 0)
    if names_in(gap) or any(isinstance(node, Unknown | Word) for node in walk([gap])):
        return None
    try:
        with ctx.workprec(_BITS_TO_COMPARE):
            ball = acb(Balls({})(gap))
    except ZeroDivisionError:
        return None
    is_decided = ball.imag.is_zero() and (ball.real > 0 or ball.real <= 0)
    return bool(ball.real > 0) if is_decided else None


def with_fresh_variable(tree: Integral, taken: Iterable[str] = ()) -> Integral:
    """The integral over a name that is not taken, nor used in its integrand or free in its ends."""
    inner = (node.variable for node in walk([tree.operand]) if isinstance(node, Integral))
    used = {*taken, *inner, *names_in(tree)}
    name = next(n for n in chain("str", (f"s{k}" for k in count(1))) if n not in used)
    return Integral(tidy(tree.operand, {tree.variable: Name(name)}), name, tree.start, tree.end)


def with_bound_names_apart(trees: Sequence[Tree], used: Collection[str]) -> list[Tree]:
    """No integral runs over a name that has another meaning outside it."""
    if not any(isinstance(node, Integral) for node in walk(trees)):
        return list(trees)
    found: dict[Tree, Tree] = {}
    for node in walk(trees):
        own = node.map(found.__getitem__)
        if isinstance(own, Integral) and own.variable in used:
            own = with_fresh_variable(own, used)
        found[node] = own
    return [found[tree] for tree in trees]


def _distributed(product: Tree) -> Tree:
    """-(a + b) is -a - b. Any other factor stays outside its bracket."""
    coefficient, factors = split(product)
    return negate(factors[0]) if coefficient == -1 and len(factors) == 1 else product


def _power(base: Tree, exponent: Tree) -> Tree:
    if isinstance(exponent, Number):
        return building.power(base, exponent.value)
    return applied("exp", exponent) if base is call("exp", ONE) else Power(base, exponent)


def applied(function: str, argument: Tree) -> Tree:
    """A call, with sin(0) as 0 and sin(-x) as -sin(x)."""
    row = FUNCTIONS[function]
    if function == "log" and argument is ONE:
        return ZERO
    if function == "delta" and isinstance(argument, Number) and argument.value:
        return ZERO
    if (
        argument is ZERO
        and function not in ("cot", "csc", "coth", "csch")
        and (row.parity or function == "exp")
    ):
        return ZERO if row.parity == -1 or function == "abs" else ONE
    if function in ("sin", "cos") and split(argument)[1] == (PI,):
        quarters = 2 * split(argument)[0] + (function == "cos")
        if quarters.q == 1:
            return number((0, 1, 0, -1)[int(quarters.p) % 4])
    if row.parity and all(split(term)[0] < 0 for term in summands(argument)):
        return multiply(Number(fmpq(row.parity)), call(function, negate(argument)))
    return call(function, argument)


def with_common_factors_outside(tree: Tree) -> Tree:
    """A tidy sum as the functions that all its terms have, times the rest."""
    terms = [dict(map(base_and_exponent, split(term)[1])) for term in summands(tree)]
    shared = [
        building.power(base, min(term[base] for term in terms))
        for base in terms[0]
        if isinstance(base, Call) and all(base in term for term in terms)
    ]
    if len(terms) < 2 or not shared:
        return tree
    common = multiply(*shared)
    return multiply(add(*(building.divide(term, common) for term in summands(tree))), common)
