"""To and from SymPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, ctx, fmpq

from exactpde.algebra.field import constants, enclose
from exactpde.algebra.field.expr import Expr, plain_value
from exactpde.algebra.field.tower import Tower
from exactpde.algebra.forms.expansion import Expansion
from exactpde.algebra.forms.text import brief
from exactpde.algebra.polynomials import mpoly
from exactpde.errors import InputError, UndecidedError
from exactpde.evaluation.arithmetic import operand
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.extras import require
from exactpde.language.keys import declared_name
from exactpde.language.variables import DEFAULT_VARIABLES
from exactpde.symbolic.calculus import with_bound_names_apart
from exactpde.symbolic.evaluator import Evaluator
from exactpde.symbolic.functions import spelling
from exactpde.symbolic.printing import shorten, text
from exactpde.symbolic.tree import (
    Call,
    Integral,
    Number,
    Piecewise,
    Root,
    Tree,
    cases,
    names_in,
    walk,
)

ROOT_DIGITS = 60  # that tell the roots of one polynomial apart
_LEAST_DIGITS = 60  # of the floats of an approximation


def decimals(ball: acb) -> list[str]:
    return [part.mid().str(ROOT_DIGITS, radius=False) for part in (ball.real, ball.imag)]


def rational_polynomial(tree: Root) -> tuple[list[fmpq], acb]:
    """The minimal polynomial of a root, constant term first, and a narrow ball around the root."""
    if names_in(tree):
        raise UndecidedError(f"SymPy has no form for {shorten(text(tree))}, which has a parameter")
    tower = Tower()
    root = next(g for g in Expansion(tower)(tree).generators() if g.kind == "root")
    value = plain_value(tower, root)
    norm = (root.relation or value).num
    while others := [g for g in tower.used(norm) if g is not root]:
        if others[0].relation is None:
            raise UndecidedError(f"SymPy has no form for {brief(value)}, which is not algebraic")
        norm = norm.resultant(others[0].relation.num, tower.slot(others[0]))
    scale = root.scale.rational() if root.scale else fmpq(1)
    with ctx.workprec(512):
        evaluate = enclose.Evaluator(tower)
        factors = [f for f, _ in norm.factor()[1] if evaluate(Expr(tower, f)).contains(0)]
        if scale is None or len(factors) != 1:
            raise UndecidedError(f"SymPy has no form for {brief(value)}")
        parts = mpoly.by_power(factors[0], tower.slot(root))
        powers = range(max(parts) + 1)
        found = [parts[k].coefficient(0) * scale**k if k in parts else fmpq(0) for k in powers]
        return found, evaluate(value)


class _InSymPy(Evaluator[Any]):
    def __init__(self) -> None:
        super().__init__()
        self.sympy = require("sympy", "conversion to SymPy")

    def number(self, value: fmpq) -> Any:
        return self.sympy.Rational(int(value.p), int(value.q))

    def name(self, name: str) -> Any:
        return {"i": self.sympy.I, "pi": self.sympy.pi}.get(name) or self.sympy.Symbol(name)

    def sum(self, terms: Sequence[Any]) -> Any:
        return self.sympy.Add(*terms)

    def product(self, factors: Sequence[Any]) -> Any:
        return self.sympy.Mul(*factors)

    def power(self, base: Any, exponent: Tree) -> Any:
        return base ** self(exponent)

    def call(self, tree: Call) -> Any:
        return getattr(self.sympy, spelling(tree.function, "sympy"))(*map(self, tree.arguments))

    def other(self, tree: Tree) -> Any:
        if isinstance(tree, Piecewise):
            links, rest = cases(tree)
            listed = [(self(link.then), self(link.left) < self(link.right)) for link in links]
            return self.sympy.Piecewise(*listed, (self(rest), True))
        if isinstance(tree, Integral):
            limits = self.name(tree.variable), self(tree.start), self(tree.end)
            return self.sympy.Integral(self(tree.operand), limits)
        return super().other(tree)

    def root(self, tree: Root) -> Any:
        sympy, (coefficients, ball) = self.sympy, rational_polynomial(tree)
        real, imaginary = (sympy.Float(part, ROOT_DIGITS) for part in decimals(ball))

        def distance(root: Any) -> Any:
            near = {r: r.eval_approx(ROOT_DIGITS) for r in root.atoms(sympy.CRootOf)}
            return abs(root.xreplace(near).n(ROOT_DIGITS) - real - imaginary * sympy.I)

        polynomial = sympy.Poly(map(self.number, coefficients[::-1]), sympy.Symbol("s"))
        return min(polynomial.all_roots(radicals=False), key=distance)


class _InFloats(_InSymPy):
    """Floats are SymPy's mark of what is not exact. Exponents and orders stay as they are."""

    def __init__(self, digits: int) -> None:
        super().__init__()
        self.digits, self.exact = digits, _InSymPy()

    def number(self, value: fmpq) -> Any:
        return self.sympy.Float(super().number(value), self.digits)

    def power(self, base: Any, exponent: Tree) -> Any:
        return base ** self.exact(exponent)

    def call(self, tree: Call) -> Any:
        return self.exact(tree)

    def marked(self, tree: Tree) -> Any:
        found = self(tree)
        return found if found.has(self.sympy.Float) else self.number(fmpq(1)) * found


def to_sympy(function: Function) -> Any:
    (tree,) = with_bound_names_apart([function.tree], names_in(function.tree))
    if not function.is_approximate:
        return _InSymPy()(tree)
    numbers = (node.value for node in walk([tree]) if isinstance(node, Number))
    bits = max((number.height_bits() for number in numbers), default=0)
    return _InFloats(max(bits // 3, _LEAST_DIGITS)).marked(tree)


def from_sympy(value: Any, variables: Sequence[object] | str | None) -> Function:
    sympy = require("sympy", "conversion from SymPy")
    try:
        value = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise InputError(f"expected a SymPy expression, not a {type(value).__name__}") from None
    names = {declared_name(symbol, "a symbol") for symbol in value.free_symbols}
    if variables is None:
        space = DEFAULT_VARIABLES[:3]
        count = max((k + 1 for k, name in enumerate(space) if name in names), default=0)
        variables = [*space[:count], *names & {"t"}] or ["x"]
    listed = variables.replace(",", " ").split() if isinstance(variables, str) else variables
    chosen = [declared_name(name, "a variable") for name in listed]
    if len(set(chosen)) < max(len(chosen), 1):
        raise InputError("variables must be one name or more, none of them twice")
    tower = Tower(chosen)
    for name in sorted(names - set(chosen)):
        constants.symbol(tower, name)
    return operand(NormalFunction(Expr.number(tower, 0)), value, "expression")
