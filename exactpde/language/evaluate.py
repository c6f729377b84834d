"""From the parser's syntax to expression trees, with parameters and tensor words written out.

Each tree is expanded as soon as it is made, so that a fault is reported at its column.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

from exactpde.algebra.field import constants
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import LimitError, require_within
from exactpde.language import ambiguity, numbers, quantities, tensors
from exactpde.language.advice import undeclared_name
from exactpde.language.context import Context
from exactpde.language.linear import variable_degree
from exactpde.language.parser import Node
from exactpde.language.tensors import MeaninglessError, Value
from exactpde.language.tokens import Token
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    At,
    Integral,
    Name,
    Number,
    Product,
    Tree,
    Unknown,
    call,
)

_CALCULUS = {"lap": tensors.lap, "grad": tensors.grad, "div": tensors.div, "curl": tensors.curl}
_ARITIES = {"dot": 2, "cross": 2, "root": 2, "interval": 2, "integral": 3}
_CONSTANTS = {**dict.fromkeys(("i", "I", "im"), IMAGINARY_UNIT), "pi": PI, "e": call("exp", ONE)}

Binding: TypeAlias = "Value | Node"


class _PlacedLimitError(LimitError):
    """A limit error that already points at its column."""


def unknowns(lengths: dict[str, int | None]) -> dict[str, Binding]:
    """Bindings that make these names the unknowns, with their fields numbered in order."""
    bound: dict[str, Binding] = {}
    first = 0
    for name, length in lengths.items():
        parts = [Unknown(first + k, ()) for k in range(length or 1)]
        bound[name], first = parts[0] if length is None else parts, first + len(parts)
    return bound


class Scope:
    """The meanings of names. A parameter is bound to its syntax, and read when first used."""

    def __init__(self, context: Context, names: dict[str, Binding]) -> None:
        self.context, self.names = context, names
        self.tower: Tower = context.tower
        self.expand, self.variables = context.expansion, context.expansion.variables
        self.space = [name for name in self.variables if name != "t"]
        self.normal: Callable[[], list[Tree]] | None = None  # set while a surface is in force
        self.wants_values = False  # set in a condition at points, where `u (0)` can only be a value
        self.open: list[str] = []  # the parameters that are being read

    def with_names(self, names: dict[str, Binding]) -> Scope:
        return Scope(self.context, self.names | names)

    def __call__(self, node: Node) -> Value:
        try:
            return self.expanded(getattr(self, _HANDLERS[node.kind])(node))
        except MeaninglessError as error:
            raise node.error(str(error)) from None
        except ZeroDivisionError as error:
            cause = str(error) if "logarithm" in str(error) else "division by zero"
            raise node.error(self.blame(cause, node)) from None
        except _PlacedLimitError:
            raise
        except LimitError as error:
            raise _PlacedLimitError(str(node.error(str(error)))) from None

    def expanded(self, value: Value) -> Value:
        for leaf in tensors.flatten(value) if isinstance(value, list) else (value,):
            self.expand.has_unknown(leaf)
        return value

    def blame(self, cause: str, node: Node) -> str:
        names = {n.value for n in node.walk() if n.kind == "name" and n.value in self.names}
        trees = ((name, self.names[name]) for name in sorted(names))
        given = [n for n, tree in trees if isinstance(tree, Tree) and tree in self.expand.known]
        return f"{cause} for this value of {', '.join(given)}" if given else cause

    def function(self, node: Node) -> Tree:
        """A scalar without unknowns."""
        value = self(node)
        if isinstance(value, list):
            raise node.error(f"expected a scalar, found {tensors.describe(value)}")
        if self.expand.has_unknown(value):
            raise node.error("the unknown cannot stand here: the problem must be linear")
        return value

    def constant(self, node: Node) -> Tree:
        tree = self.function(node)
        if not self.expand(tree).is_constant():
            raise node.error("expected a constant, found a function of the variables")
        return tree

    def exact(self, node: Node) -> Expr:
        """The normal form of a scalar without unknowns."""
        return self.expand(self.function(node))

    def add(self, values: list[Value]) -> Value:
        """The sum. Beside vectors, a scalar that comes to zero is a zero of their shape."""
        if any(isinstance(value, list) for value in values):
            values = [ZERO if self.context.is_zero(value) else value for value in values]
        return tensors.add(values)

    def _number(self, node: Node) -> Value:
        value = numbers.numeral(node.value.lstrip("-"))
        return Number(-value if node.value[0] == "-" else value)

    def _terms(self, node: Node) -> Value:
        return numbers.polynomial_of_run(node.value, self.variables)

    def _symbol(self, node: Node) -> Value:
        constants.symbol(self.tower, node.value)
        return Name(node.value)

    def _name(self, node: Node) -> Value:
        name = node.value
        if name in self.names:
            return self.lookup(name)
        if name in self.variables:
            return Name(name)
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        raise MeaninglessError(undeclared_name(name, [*self.names, *self.variables]))

    def lookup(self, name: str) -> Value:
        binding = self.names[name]
        if isinstance(binding, Node):
            if name in self.open:
                raise binding.error(f'{name} is defined by itself; "symbol" keeps it a letter')
            self.open.append(name)
            binding = self.names[name] = self(binding)
            self.open.pop()
        return binding

    def _vector(self, node: Node) -> Value:
        parts = [self(child) for child in node.children]
        if len({tensors.shape(part) for part in parts}) > 1:
            raise MeaninglessError("the rows of a matrix must have the same length")
        tensors.require_room_for_an_index(parts[0])
        return parts

    def _sum(self, node: Node) -> Value:
        return self.add([self(child) for child in node.children])

    def _neg(self, node: Node) -> Value:
        return tensors.negate(self(node.children[0]))

    def _factors(self, node: Node) -> list[tuple[Token, Value]]:
        """Each factor after its sign, with divisors inverted and points applied."""
        found = [(node.value[0], self(node.children[0]))]
        for operator, (left, child) in zip(node.value, pairwise(node.children)):
            if operator.kind == "/":
                if not self.expand(divisor := self.function(child)):
                    raise child.error(self.blame("division by zero", child))
                self.context.note_typed_divisor(divisor)
                found.append((operator, divisor**-1))
                continue
            (sign_before, before), factor = found[-1], self(child)
            opening = "" if operator.text else node.source.text[operator.start]
            if opening == "[" and tensors.shape(factor) == (1,):
                raise child.error("a point stands in round brackets, and an index after a name")
            if opening == "(" and self._is_point(before, child, factor):
                found[-1] = sign_before, self._value_at(before, factor)
                continue
            if opening == "(":
                bracket = child
                while not bracket.is_bracketed:
                    bracket = bracket.children[0]
                inside = factor if bracket is child else self(bracket)
                ambiguity.judge_bracket(self.context, (left, before), (bracket, inside))
            found.append((operator, factor))
        return found

    def _is_point(self, before: Value, bracket: Node, inside: Value) -> bool:
        is_possible = self.wants_values and bracket.is_bracketed and len(self.variables) == 1
        is_number = isinstance(inside, Tree) and not self.context.varies(inside)
        return is_possible and is_number and self.context.holds_function(before)

    def _product(self, node: Node) -> Value:
        (_, result), *rest = factors = self._factors(node)
        for operator, factor in rest:
            combine = tensors.contract if operator.kind == ":" else tensors.multiply
            if isinstance(result, list) and isinstance(factor, list):
                combine = {"·": tensors.dot, "×": tensors.cross}.get(operator.kind, combine)
            try:
                result = self.expanded(combine(result, factor))
            except MeaninglessError as error:
                raise node.source.error(operator.start, str(error)) from None
        scalars = tuple(factor for _, factor in factors if isinstance(factor, Tree))
        if isinstance(result, Tree) and len(scalars) == len(factors) > 2:
            return self.context.alias(Product(scalars), result)  # one flat node, however long
        return result

    def _power(self, node: Node) -> Value:
        exponent = self.function(node.children[1])
        if (number := self.expand(exponent).rational()) == 1:
            return self(node.children[0])
        base = self.function(node.children[0])
        if number is not None:
            degree = int(abs(number).floor()) * variable_degree(self.expand(base))
            require_within("degree", degree, "the degree of this power")
        if number is None or number < 0:
            self.context.note_typed_divisor(base)
        return base**exponent

    def _plus_minus(self, node: Node) -> Value:
        centre, radius = self(node.children[0]), self.constant(node.children[1])
        quantities.require_radius(self.context, centre, radius)
        whole = None if isinstance(centre, list) else node
        return tensors.each(lambda c: self._interval(c - radius, c + radius, whole), centre)

    def _interval(self, low: Tree, high: Tree, written: Node | None) -> Tree:
        """It has a parameter's name only if it is that parameter, and not a part of it."""
        stem = self.open[-1] if self.open else "interval"
        is_whole = written is not None and self.names.get(stem) is written
        return quantities.interval(self.context, (low, high), stem, is_whole, self.names)

    def _prime(self, node: Node) -> Value:
        if len(self.variables) > 1 and "x" not in self.variables:
            raise MeaninglessError("a prime is a derivative by x; use diff(u, variable)")
        variable = "x" if "x" in self.variables else self.variables[0]
        return tensors.differentiate(self._differentiated(node), variable)

    def _differentiated(self, node: Node) -> Value:
        value = self(node.children[0])
        ambiguity.judge_derivative(self.context, node, value)
        return value

    def _subscript(self, node: Node) -> Value:
        value = self._differentiated(node)
        names = re.findall("|".join(sorted(self.variables, key=len)[::-1]), node.value)
        if "".join(names) != node.value:
            raise MeaninglessError(
                f"_{node.value} is not a list of the variables {', '.join(self.variables)} "
                "(--variables names others)"
            )
        return self._derivatives(value, names)

    def _derivatives(self, value: Value, variables: list[str]) -> Value:
        for variable in variables:
            value = self.expanded(tensors.differentiate(value, variable))
        return value

    def _index(self, node: Node) -> Value:
        value = self(node.children[0])
        if not isinstance(value, list) or node.value >= len(value):
            raise MeaninglessError(f"{tensors.describe(value)} has no component {node.value}")
        part: Value = value[node.value]
        return part

    def _at(self, node: Node) -> Value:
        value, arguments = self(node.children[0]), node.children[1:]
        names = [argument.value for argument in arguments if argument.kind == "name"]
        if len(names) == len(arguments) and sorted(names) == sorted(self.variables):
            if names != self.variables and not self.context.holds_function(value):
                raise MeaninglessError(f"the arguments are {', '.join(self.variables)}, in order")
            return value
        if len(self.variables) > 1 or len(arguments) > 1:
            raise MeaninglessError(
                "values at a point are for ODEs; write 'u = g on x = 0', or '*' before the bracket"
            )
        return self._value_at(value, self.constant(arguments[0]))

    def _value_at(self, value: Value, point: Value) -> Tree:
        return At(_scalar(value), self.variables[0], _scalar(point))

    def _call(self, node: Node) -> Value:
        name, arguments = {"ln": "log"}.get(node.value, node.value), node.children
        if name == "diff":
            return self._diff(node)
        if len(arguments) != (count := _ARITIES.get(name, 1)):
            comma = "; a decimal is written with a point" if len(arguments) > count else ""
            raise MeaninglessError(f"{node.value} takes {count} argument{'s' * (count > 1)}{comma}")
        if name == "sqrt":
            return self.function(arguments[0]) ** HALF
        if name in FUNCTIONS:
            argument = self.function(arguments[0])
            for cut in FUNCTIONS[name].cuts:
                self.context.note_typed_divisor(cut(argument))
            return call(name, argument)
        if name in _CALCULUS:
            if not self.space:
                raise MeaninglessError(f"{name} needs a variable other than t")
            operand = self(arguments[0])
            ambiguity.require_field(self.context, node, operand)
            return _CALCULUS[name](operand, self.space)
        if name in ("dot", "cross", "transpose", "trace"):
            value: Value = getattr(tensors, name)(*map(self, arguments))
            return value
        if name == "interval":
            return self._interval(self.constant(arguments[0]), self.constant(arguments[1]), node)
        return {"dn": self._dn, "root": self._root, "integral": self._integral}[name](node)

    def _diff(self, node: Node) -> Value:
        value, last = self(node.children[0]), None
        if len(node.children) == 1:
            raise MeaninglessError("diff needs a variable, as in diff(u, x, 2)")
        steps: list[str] = []
        for argument in node.children[1:]:
            if argument.kind == "name" and argument.value in self.variables:
                steps.append(last := argument.value)
                continue
            count = self.exact(argument).rational()
            if last is None or count is None or count.q != 1 or count < 0:
                raise argument.error("expected a variable, or a whole number after one")
            require_within("degree", int(count.p), "the order of a derivative")
            steps[-1:], last = [last] * int(count.p), None
        return self._derivatives(value, steps)

    def _dn(self, node: Node) -> Value:
        if self.normal is None:
            raise MeaninglessError("dn belongs in a condition on a surface: 'dn(u) = 0 on x = 1'")
        value = self(node.children[0])
        slopes = [tensors.differentiate(value, variable) for variable in self.variables]
        return tensors.add([tensors.multiply(n, slope) for n, slope in zip(self.normal(), slopes)])

    def _integral(self, node: Node) -> Value:
        if len(self.variables) > 1:
            raise MeaninglessError("integral is for the conditions of an ODE")
        start, end = map(self.constant, node.children[1:])
        wanted, self.wants_values = self.wants_values, False
        value, self.wants_values = self(node.children[0]), wanted
        return Integral(_scalar(value), self.variables[0], start, end)

    def _root(self, node: Node) -> Value:
        body, guess = node.children[0], self.constant(node.children[1])
        names = {n.value for n in body.walk() if n.kind == "name"} - {*self.names, *_CONSTANTS}
        if len(names) != 1:
            raise MeaninglessError("root needs a polynomial in one new name: root(s^3 - 2, 1.3)")
        bound = self.with_names({names.pop(): quantities.bound_name(self.tower)})
        return quantities.root(self.context, bound.constant(body), guess)


def _scalar(value: Value) -> Tree:
    if isinstance(value, list):
        raise MeaninglessError("only a scalar function has a value or an integral")
    return value


_HANDLERS = {"^": "_power", "±": "_plus_minus"} | {
    kind: f"_{kind}"
    for kind in (
        *("number", "terms", "symbol", "name", "vector", "sum", "neg", "product"),
        *("prime", "subscript", "index", "at", "call"),
    )
}
