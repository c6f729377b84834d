"""From the parser's syntax to expression trees, with parameters and tensor words written out.

Each tree is shown to the context as soon as it is made, so that a fault is reported at its column.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

from exactpde.errors import LimitError
from exactpde.language import ambiguity, numbers, tensors, words
from exactpde.language.advice import undeclared_name
from exactpde.language.context import Context
from exactpde.language.parser import BOUND, Node
from exactpde.language.refusals import BeyondLinearError, MeaninglessError, NotLinearError
from exactpde.language.tensors import Value
from exactpde.language.tokens import INFINITIES, Token
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    INFINITY,
    ONE,
    PI,
    ZERO,
    At,
    Name,
    Number,
    Product,
    Tree,
    Unknown,
    call,
    names_in,
)

_CONSTANTS = {**dict.fromkeys(("i", "I", "im"), IMAGINARY_UNIT), "pi": PI, "e": call("exp", ONE)}
_FOR_ARRAYS = {1: "; its length is norm(...)", 2: "; its square is A*A, and its inverse inv(A)"}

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
    """The meanings of names. One that is bound to its syntax is read when it is first used."""

    def __init__(self, context: Context, names: dict[str, Binding]) -> None:
        self.context, self.names = context, names
        self.variables, self.space = context.variables, context.frame.space
        self.normal: Callable[[], list[Tree]] | None = None  # by variable, on a surface
        self.wants_values = False  # set in a condition at points, where `u (0)` can only be a value
        self.open: list[str] = []  # the parameters and definitions that are being read
        self.indices: dict[str, Tree] = {}  # of the sums that are being read
        self.withheld: set[str] = set()  # the unknowns, for a message where they are not bound

    def with_names(self, names: dict[str, Binding]) -> Scope:
        scope = Scope(self.context, self.names | names)
        scope.indices, scope.withheld = self.indices, self.withheld
        return scope

    def __call__(self, node: Node) -> Value:
        try:
            return self.admitted(getattr(self, _HANDLERS[node.kind])(node))
        except MeaninglessError as error:
            raise node.error(str(error), error.kind) from None
        except ZeroDivisionError as error:
            cause = str(error) if "logarithm" in str(error) else "division by zero"
            raise node.error(self.blame(cause, node)) from None
        except _PlacedLimitError:
            raise
        except LimitError as error:
            raise node.error(str(error), _PlacedLimitError) from None

    def admitted(self, value: Value) -> Value:
        for leaf in tensors.flatten(value) if isinstance(value, list) else (value,):
            self.context.admit(leaf)
        return value

    def blame(self, cause: str, node: Node) -> str:
        names = {n.value for n in node.walk() if n.kind == "name"}
        trees = ((name, self.indices.get(name, self.names.get(name))) for name in sorted(names))
        given = [n for n, t in trees if isinstance(t, Tree) and not self.context.has_unknown(t)]
        return f"{cause} for this value of {', '.join(given)}" if given else cause

    def operand(self, node: Node) -> Tree:
        """A scalar that is divided by, raised to a power or put into a function."""
        return self.as_operand(self(node), node)

    def as_operand(self, value: Value, node: Node) -> Tree:
        if isinstance(value, list):
            hint = _FOR_ARRAYS.get(len(tensors.shape(value)), "")
            raise node.error(f"expected a scalar, found {tensors.describe(value)}{hint}")
        if self.context.is_linear and self.context.has_unknown(value):
            raise node.error(
                "the unknown cannot stand here: the problem must be linear", NotLinearError
            )
        return value

    def function(self, node: Node) -> Tree:
        """A scalar without unknowns."""
        value = self(node)
        if isinstance(value, list):
            raise node.error(f"expected a scalar, found {tensors.describe(value)}")
        if self.context.has_unknown(value):
            raise node.error("the unknown cannot stand here")
        return value

    def constant(self, node: Node) -> Tree:
        tree = self.function(node)
        if not self.context.is_constant(tree):
            raise node.error("expected a constant, found a function of the variables")
        return tree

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
        return self.context.symbol(node.value)

    def _name(self, node: Node) -> Value:
        name = node.value
        if name in self.indices:
            return self.indices[name]
        if name in self.names:
            return self.lookup(name)
        if name in self.variables:
            return Name(name)
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name.startswith(BOUND):
            return Name(name)
        if name.lower() in INFINITIES:
            if self.context.is_linear:
                raise MeaninglessError("only an ODE has conditions at infinity", BeyondLinearError)
            return INFINITY
        if name in self.withheld:
            raise MeaninglessError(f"the unknown {name} cannot stand here")
        if name == "identity" and self.space:
            return tensors.identity(len(self.space))
        if name == "n" and self.normal and self.space:
            return [part for part, v in zip(self.normal(), self.variables) if v in self.space]
        is_curvilinear = self.context.frame.system is not None
        raise MeaninglessError(
            undeclared_name(
                name, [*self.names, *self.variables], is_curvilinear, self.context.derives
            )
        )

    def lookup(self, name: str) -> Value:
        binding = self.names[name]
        if isinstance(binding, Node):
            if name in self.open:
                hint = '; "symbol" keeps it a letter' * (name not in self.withheld)
                raise binding.error(f"{name} is defined by itself{hint}")
            self.open.append(name)
            indices, self.indices = self.indices, {}
            binding = self.names[name] = self(binding)
            self.indices = indices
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
                if self.context.is_zero(divisor := self.operand(child)):
                    raise child.error(self.blame("division by zero", child))
                self.context.note_typed_divisor(divisor)
                found.append((operator, divisor**-1))
                continue
            (sign_before, before), factor = found[-1], self(child)
            opening = "" if operator.text else node.source.text[operator.start]
            if opening == "[" and tensors.shape(factor) == (1,):
                raise child.error(
                    "a point stands in round brackets, and an index right after a name"
                )
            if opening == "[":
                ambiguity.judge_square_bracket(self.context, before, child)
            if opening == "(" and self._is_point(before, child, factor):
                found[-1] = sign_before, _value_at(before, self.variables[0], factor)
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
            if operator.kind == "·":
                child = node.children[node.value.index(operator) + 1]
                ambiguity.judge_dot(self.context, result, (child, factor))
            combine = tensors.contract if operator.kind == ":" else tensors.multiply
            if isinstance(result, list) and isinstance(factor, list):
                combine = {"·": tensors.dot, "×": tensors.cross}.get(operator.kind, combine)
            try:
                result = self.admitted(combine(result, factor))
            except MeaninglessError as error:
                raise node.source.error(operator.start, str(error), error.kind) from None
        scalars = tuple(factor for _, factor in factors if isinstance(factor, Tree))
        if isinstance(result, Tree) and len(scalars) == len(factors) > 2:
            return self.context.alias(Product(scalars), result)  # one flat node, however long
        return result

    def power(self, node: Node) -> Value:
        context, base = self.context, node.children[0]
        if (node.children[1].kind, node.children[1].value) == ("name", "T"):
            if len(tensors.shape(value := self(base))) == 2:
                return tensors.transpose(value)
            return context.power(self.as_operand(value, base), self.operand(node.children[1]))
        exponent = self.operand(node.children[1])
        number = None if context.has_unknown(exponent) else context.rational(exponent)
        if number == 1:
            return self(base)
        is_norm = base.kind == "call" and base.value in ("norm", "|") and len(base.children) == 1
        if is_norm and number is not None and (number / 2).q == 1:  # this is smooth at zero
            square = words.squared_norm(self, base)
            return square if number == 2 else context.power(square, Number(number / 2))
        return context.power(self.operand(base), exponent)

    def uncertain(self, node: Node) -> Value:
        """An interval, by its ends or by its centre and its radius."""
        key, made = (node, tuple(self.indices.values())), self.context.uncertain
        if key not in made and node.kind == "call":
            low, high = map(self.constant, node.children)
            made[key] = self._interval(low, high, node)
        elif key not in made:
            made[key] = self._plus_minus(node)
        return made[key]

    def _plus_minus(self, node: Node) -> Value:
        centre, radius = self(node.children[0]), self.constant(node.children[1])
        if self.context.sign(radius) not in (0, 1):
            raise MeaninglessError("the radius of an interval must be real and not negative")
        if self.context.varies(centre):
            raise MeaninglessError("the centre of an interval must be a constant; add brackets")
        whole = None if isinstance(centre, list) else node
        return tensors.each(lambda c: self._interval(c - radius, c + radius, whole), centre)

    def _interval(self, low: Tree, high: Tree, written: Node | None) -> Tree:
        """It has a parameter's name only if it is that parameter, and not a part of it."""
        stem = self.open[-1] if self.open else "interval"
        is_whole = written is not None and self.names.get(stem) is written
        is_whole &= stem not in self.withheld
        return self.context.interval((low, high), stem, is_whole, self.names)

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
        if node.value == "n" and not names:
            raise MeaninglessError("the normal derivative is written dn(u)")
        if "".join(names) != node.value:
            raise MeaninglessError(
                f"_{node.value} is not a list of the variables {', '.join(self.variables)} "
                "(--variables names others)"
            )
        ambiguity.judge_component(self.context, node, value, names, self.normal is not None)
        return self.derivatives(value, names)

    def derivatives(self, value: Value, variables: list[str]) -> Value:
        for variable in variables:
            value = self.admitted(tensors.differentiate(value, variable))
        return value

    def _index(self, node: Node) -> Value:
        return self._component(node, node.value)

    def _entry(self, node: Node) -> Value:
        return self._component(node, words.whole(self, node.children[1], "an index"))

    def _component(self, node: Node, index: int) -> Value:
        value = self(node.children[0])
        is_position = node.children[0].kind == "name" and node.children[0].value == "x"
        if is_position and self.space[:1] == ["x"]:  # x[1] is y, as in FEniCS
            value = list(map(Name, self.space))
        if not isinstance(value, list) or not 0 <= index < len(value):
            raise MeaninglessError(f"{tensors.describe(value)} has no component {index}")
        part: Value = value[index]
        return part

    def _at(self, node: Node) -> Value:
        value, arguments = self(node.children[0]), node.children[1:]
        names = [argument.value for argument in arguments if argument.kind == "name"]
        if len(names) == len(arguments) and sorted(names) == sorted(self.variables):
            if names != self.variables and not self.context.holds_function(value):
                raise MeaninglessError(f"the arguments are {', '.join(self.variables)}, in order")
            return value
        order = ", ".join(self.variables)
        if len(arguments) != len(self.variables):
            raise MeaninglessError(
                f"a point has a value for each of {order}; for a product write '*' before the "
                "bracket"
            )
        moved = {}
        for variable, argument in zip(self.variables, arguments):
            if argument.kind == "name" and argument.value in self.variables:
                if argument.value != variable:
                    raise argument.error(f"the arguments are {order}, in that order")
            else:
                moved[variable] = self._coordinate(argument)
        for variable, point in moved.items():
            if names_in(point) & moved.keys() - {variable}:
                raise MeaninglessError("one coordinate of this point depends on another that moves")
            value = _value_at(value, variable, point)
        return value

    def _coordinate(self, node: Node) -> Tree:
        if any(map(self.context.has_unknown, tensors.flatten(self(node)))):
            raise node.error("the unknown cannot stand in a point; write '*' before the bracket")
        return self.constant(node) if len(self.variables) == 1 else self.function(node)

    def _call(self, node: Node) -> Value:
        return words.meaning(self, node)


def _value_at(value: Value, variable: str, point: Value) -> Value:
    (coordinate,) = tensors.flatten(point)
    return tensors.each(lambda leaf: At(leaf, variable, coordinate), value)


_HANDLERS = {"^": "power", "±": "uncertain"} | {
    kind: f"_{kind}"
    for kind in (
        *("number", "terms", "symbol", "name", "vector", "sum", "neg", "product"),
        *("prime", "subscript", "index", "entry", "at", "call"),
    )
}
