"""Syntax trees to values."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import count, pairwise
from typing import TypeAlias

from flint import ctx, fmpq

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.field import constants, exponentials, radicals
from exactpde.algebra.field.collecting import varying_part
from exactpde.algebra.field.enclose import Evaluator, sign
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import at
from exactpde.algebra.field.tower import BOUND_NAME, Tower
from exactpde.algebra.polynomials import mpoly
from exactpde.errors import LimitError, require_within
from exactpde.language import ambiguity, forms, numbers
from exactpde.language.advice import undeclared_name
from exactpde.language.forms import Atom, Form, MeaninglessError, Place, Value
from exactpde.language.parser import Node
from exactpde.language.tokens import Token
from exactpde.problems.problem import Premises

_ELEMENTARY: dict[str, Callable[[Expr], Expr]] = {
    "sqrt": radicals.sqrt,
    "exp": exponentials.exp,
    "log": exponentials.log,
    "ln": exponentials.log,
    "sin": exponentials.sin,
    "cos": exponentials.cos,
    "tan": lambda a: exponentials.sin(a) / exponentials.cos(a),
    "sinh": exponentials.sinh,
    "cosh": exponentials.cosh,
    "tanh": lambda a: exponentials.sinh(a) / exponentials.cosh(a),
}
_CALCULUS = {"lap": forms.lap, "grad": forms.grad, "div": forms.div, "curl": forms.curl}
_ARITIES = {"dot": 2, "cross": 2, "root": 2, "interval": 2, "integral": 3}
Binding: TypeAlias = "Value | Node"


class _PlacedLimitError(LimitError):
    """A limit error that already points at its column."""


class Scope:
    """The meanings of names. A parameter is bound to its tree, and evaluated when first used."""

    def __init__(self, tower: Tower, names: dict[str, Binding]) -> None:
        self.tower, self.names = tower, names
        self.variables = [generator.name for generator in tower.variables]
        self.space = [k for k, name in enumerate(self.variables) if name != "t"]
        self.zero = Expr.number(tower, 0)
        self.normal: Callable[[], list[Expr]] | None = None  # set while a surface is in force
        self.places: list[Place] = []
        self.open: list[str] = []
        self.wants_values = False  # set in a condition at points, where `u (0)` can only be a value
        self.premises = Premises()
        self.doubts: list[str] = []

    def with_names(self, names: dict[str, Binding]) -> Scope:
        scope = Scope(self.tower, self.names | names)
        scope.premises, scope.doubts = self.premises, self.doubts
        return scope

    def note_divisor(self, divisor: Expr, divisors: list[Expr]) -> None:
        """Keep the factor that depends on parameters alone, since a quotient may cancel it."""
        if any(source.kind != "variable" for source in divisor.inputs()):
            moving = varying_part(self.tower, divisor.num, set(divisor.inputs_of("variable")))
            factor = Expr(self.tower, divisor.num / moving)
            is_bound = any(source.name == BOUND_NAME for source in factor.inputs())
            if factor.inputs() and not is_bound and factor not in divisors:
                divisors.append(factor)

    def unknowns(self, lengths: dict[str, int | None]) -> dict[str, Binding]:
        """Bindings that make these names the unknowns, with their fields numbered in order."""
        bound: dict[str, Binding] = {}
        first, one = 0, self.zero + 1
        for name, length in lengths.items():
            atoms = [Atom(first + k, (0,) * len(self.variables)) for k in range(length or 1)]
            parts = [Form({atom: one}, self.zero) for atom in atoms]
            bound[name], first = parts[0] if length is None else parts, first + len(parts)
        return bound

    def __call__(self, node: Node) -> Value:
        try:
            value: Value = getattr(self, _HANDLERS[node.kind])(node)
        except MeaninglessError as error:
            raise node.error(str(error)) from None
        except ZeroDivisionError as error:
            cause = str(error) if "logarithm" in str(error) else "division by zero"
            raise node.error(self.blame(cause, node)) from None
        except _PlacedLimitError:
            raise
        except LimitError as error:
            raise _PlacedLimitError(str(node.error(str(error)))) from None
        return value

    def blame(self, cause: str, node: Node) -> str:
        names = {n.value for n in node.walk() if n.kind == "name" and n.value in self.names}
        given = sorted(name for name in names if isinstance(self.names[name], Expr))
        return f"{cause} for this value of {', '.join(given)}" if given else cause

    def function(self, node: Node) -> Expr:
        """A scalar without unknowns."""
        value = self(node)
        if isinstance(value, Form):
            raise node.error("the unknown cannot stand here: the problem must be linear")
        if isinstance(value, list):
            raise node.error(f"expected a scalar, found {forms.describe(value)}")
        return value

    def constant(self, node: Node) -> Expr:
        value = self.function(node)
        if not value.is_constant():
            raise node.error("expected a constant, found a function of the variables")
        return value

    def _number(self, node: Node) -> Value:
        value = numbers.numeral(node.value.lstrip("-"))
        return Expr.number(self.tower, -value if node.value[0] == "-" else value)

    def _terms(self, node: Node) -> Value:
        return numbers.polynomial_of_run(node.value, self.variables, self.zero)

    def _symbol(self, node: Node) -> Value:
        return constants.symbol(self.tower, node.value)

    def _name(self, node: Node) -> Value:
        name = node.value
        if name in self.names:
            return self.lookup(name)
        if name in self.variables:
            return constants.variable(self.tower, self.variables.index(name))
        if name in ("i", "I", "im"):
            return constants.imaginary_unit(self.tower)
        if name in ("pi", "e"):
            return constants.pi(self.tower) if name == "pi" else exponentials.exp(self.zero + 1)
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
        if len({forms.shape(part) for part in parts}) > 1:
            raise MeaninglessError("the rows of a matrix must have the same length")
        forms.require_room_for_an_index(parts[0])
        return parts

    def _sum(self, node: Node) -> Value:
        return forms.add([self(child) for child in node.children])

    def _neg(self, node: Node) -> Value:
        return forms.negate(self(node.children[0]))

    def factors(self, node: Node) -> list[tuple[Token, Value]]:
        """Each factor after its sign, with divisors inverted and points applied."""
        found = [(node.value[0], self(node.children[0]))]
        for operator, (left, child) in zip(node.value, pairwise(node.children)):
            if operator.kind == "/":
                if not (divisor := self.function(child)):
                    raise child.error(self.blame("division by zero", child))
                self.note_divisor(divisor, self.premises.divisors)
                found.append((operator, divisor.inverse()))
                continue
            (sign_before, before), factor = found[-1], self(child)
            opening = "" if operator.text else node.source.text[operator.start]
            if opening == "[" and forms.shape(factor) == (1,):
                raise child.error("a point stands in round brackets, and an index after a name")
            if opening == "(":
                is_point = child.is_bracketed and len(self.variables) == 1
                is_point = is_point and self.wants_values and ambiguity.holds_function(before)
                if is_point and isinstance(factor, Expr) and factor.is_constant():
                    found[-1] = sign_before, self.value_at(before, factor)
                    continue
                bracket = child
                while not bracket.is_bracketed:
                    bracket = bracket.children[0]
                inside = factor if bracket is child else self(bracket)
                if doubt := ambiguity.judge_bracket(left, before, bracket, inside):
                    self.doubts.append(doubt)
            found.append((operator, factor))
        return found

    def _product(self, node: Node) -> Value:
        (_, result), *rest = self.factors(node)
        for operator, factor in rest:
            combine = forms.contract if operator.kind == ":" else forms.multiply
            if isinstance(result, list) and isinstance(factor, list):
                combine = {"·": forms.dot, "×": forms.cross}.get(operator.kind, combine)
            try:
                result = combine(result, factor)
            except MeaninglessError as error:
                raise node.source.error(operator.start, str(error)) from None
            for leaf in map(forms.as_form, forms.flatten(result)):
                for part in (leaf.known, *leaf.terms.values()):
                    require_within("digits", mpoly.digits(part.num, samples=1), "this product")
            if isinstance(result, Expr):
                require_within("degree", _variable_degree(result), "the degree of this product")
        return result

    def _power(self, node: Node) -> Value:
        exponent = self.function(node.children[1])
        if exponent == 1:
            return self(node.children[0])
        base = self.function(node.children[0])
        if (number := exponent.rational()) is not None:
            degree = int(abs(number).floor()) * _variable_degree(base)
            require_within("degree", degree, "the degree of this power")
        if number is None or number < 0:
            self.note_divisor(base, self.premises.divisors)
        return exponentials.power(base, exponent)

    def _plus_minus(self, node: Node) -> Value:
        centre, radius = self(node.children[0]), self.constant(node.children[1])
        if radius and sign(radius) != 1:
            raise MeaninglessError("the radius of an interval must be real and not negative")
        whole = None if isinstance(centre, list) else node
        return forms.each(
            lambda c: self.interval(c - radius, c + radius, c, whole), self.known(centre)
        )

    def known(self, value: Value) -> Value:
        if ambiguity.varies(value):
            raise MeaninglessError("the centre of an interval must be a constant; add brackets")
        return value

    def interval(self, low: Expr, high: Expr, centre: Expr, written: Node | None) -> Expr:
        """Each interval that is written is a parameter of its own."""
        if low != high and (sign(high - low) != 1 or low.inputs() or high.inputs()):
            raise MeaninglessError(
                "an interval needs two numbers, the lower end first; a complex one is "
                "interval(a, b) + i*interval(c, d)"
            )
        start, end = low.rational(), high.rational()
        stem = self.open[-1] if self.open else "interval"
        taken = {g.name for g in self.tower.generators} | self.names.keys()
        name = next(name for k in count(1) if (name := f"{stem}_{k}") not in taken)
        if start is None or end is None:
            unit = constants.interval(self.tower, name, fmpq(-1), fmpq(1))
            return centre + (high - centre) * unit
        # It has a parameter's name only if it is that parameter, and not a part of it.
        is_whole = written is not None and self.names.get(stem) is written
        return constants.interval(self.tower, stem if is_whole else name, start, end)

    def _prime(self, node: Node) -> Value:
        if len(self.variables) > 1 and "x" not in self.variables:
            raise MeaninglessError("a prime is a derivative by x; use diff(u, variable)")
        index = self.variables.index("x") if "x" in self.variables else 0
        return forms.differentiate(self.differentiated(node), index)

    def differentiated(self, node: Node) -> Value:
        """The operand of a prime or a subscript. k' and k_x are often names of other constants."""
        value, (child,) = self(node.children[0]), node.children
        if child.kind == "name" and not ambiguity.varies(value):
            self.doubts.append(
                node.remark(f"this is read as a derivative of the constant {child.value}, so as 0")
            )
        return value

    def _subscript(self, node: Node) -> Value:
        value = self.differentiated(node)
        names = re.findall("|".join(sorted(self.variables, key=len)[::-1]), node.value)
        if "".join(names) != node.value:
            raise MeaninglessError(
                f"_{node.value} is not a list of the variables {', '.join(self.variables)} "
                "(--variables names others)"
            )
        for name in names:
            value = forms.differentiate(value, self.variables.index(name))
        return value

    def _index(self, node: Node) -> Value:
        value = self(node.children[0])
        if not isinstance(value, list) or node.value >= len(value):
            raise MeaninglessError(f"{forms.describe(value)} has no component {node.value}")
        part: Value = value[node.value]
        return part

    def _at(self, node: Node) -> Value:
        value, arguments = self(node.children[0]), node.children[1:]
        names = [argument.value for argument in arguments if argument.kind == "name"]
        if len(names) == len(arguments) and sorted(names) == sorted(self.variables):
            if names != self.variables and not ambiguity.holds_function(value):
                raise MeaninglessError(f"the arguments are {', '.join(self.variables)}, in order")
            return value
        if len(self.variables) > 1 or len(arguments) > 1:
            raise MeaninglessError(
                "values at a point are for ODEs; write 'u = g on x = 0', or '*' before the bracket"
            )
        return self.value_at(value, self.constant(arguments[0]))

    def value_at(self, value: Value, point: Expr) -> Value:
        return self.placed(value, Place(point), lambda c: at(c, self.tower.variables[0], point))

    def placed(self, value: Value, place: Place, read: Callable[[Expr], Expr]) -> Value:
        if isinstance(value, Expr):
            return read(value)
        if isinstance(value, list) or any(atom.place for atom in value.terms):
            raise MeaninglessError("only a scalar function has a value or an integral")
        same = (p for p in self.places if (p.start, p.end) == (place.start, place.end))
        self.places.append(place := next(same, place))
        terms = {a._replace(place=place): c if place.end is not None else read(c)
                 for a, c in value.terms.items()}  # fmt: skip
        return Form({atom: c for atom, c in terms.items() if c}, read(value.known))

    def _call(self, node: Node) -> Value:
        name, arguments = node.value, node.children
        if name == "diff":
            return self._diff(node)
        if len(arguments) != (count := _ARITIES.get(name, 1)):
            comma = "; a decimal is written with a point" if len(arguments) > count else ""
            raise MeaninglessError(f"{name} takes {count} argument{'s' * (count > 1)}{comma}")
        if name in _ELEMENTARY:
            argument = self.function(arguments[0])
            if name in ("log", "ln"):
                self.note_divisor(argument, self.premises.divisors)
            return _ELEMENTARY[name](argument)
        if name in _CALCULUS:
            if not self.space:
                raise MeaninglessError(f"{name} needs a variable other than t")
            operand = self(arguments[0])
            self.require_field(node, operand)
            return _CALCULUS[name](operand, self.space)
        if name in ("dot", "cross", "transpose", "trace"):
            value: Value = getattr(forms, name)(*map(self, arguments))
            return value
        if name == "interval":
            low, high = map(self.constant, arguments)
            return self.interval(low, high, (low + high) / 2, node)
        return {"dn": self._dn, "root": self._root, "integral": self._integral}[name](node)

    def require_field(self, node: Node, operand: Value) -> None:
        """Δt is a time step to most readers, and Δku is not lap(k)*u."""
        (child,) = node.children
        is_prefix = node.source.text[node.position] in "Δ∆∇" and not child.is_bracketed
        is_variable = child.kind == "name" and child.value in self.variables
        if is_prefix and (is_variable or not ambiguity.varies(operand)):
            raise MeaninglessError(
                f"this is ambiguous: write {node.value}(...) with brackets around all that it "
                "acts on; a step size needs a plain name, such as dt"
            )

    def _diff(self, node: Node) -> Value:
        value, index = self(node.children[0]), None
        if len(node.children) == 1:
            raise MeaninglessError("diff needs a variable, as in diff(u, x, 2)")
        steps: list[int] = []
        for argument in node.children[1:]:
            if argument.kind == "name" and argument.value in self.variables:
                steps.append(index := self.variables.index(argument.value))
                continue
            count = self.function(argument).rational()
            if index is None or count is None or count.q != 1 or count < 0:
                raise argument.error("expected a variable, or a whole number after one")
            require_within("degree", int(count.p), "the order of a derivative")
            steps[-1:], index = [index] * int(count.p), None
        for step in steps:
            value = forms.differentiate(value, step)
        return value

    def _dn(self, node: Node) -> Value:
        if self.normal is None:
            raise MeaninglessError("dn belongs in a condition on a surface: 'dn(u) = 0 on x = 1'")
        value = self(node.children[0])
        slopes = [forms.differentiate(value, k) for k in range(len(self.variables))]
        return forms.add([forms.multiply(n, slope) for n, slope in zip(self.normal(), slopes)])

    def _integral(self, node: Node) -> Value:
        from exactpde.algebra.calculus.integration import definite_integral

        if len(self.variables) > 1:
            raise MeaninglessError("integral is for the conditions of an ODE")
        start, end = map(self.constant, node.children[1:])
        wanted, self.wants_values = self.wants_values, False
        value, self.wants_values = self(node.children[0]), wanted
        domain = Domain(start, end, self.premises.positive)
        return self.placed(value, Place(start, end), lambda c: definite_integral(c, domain))

    def _root(self, node: Node) -> Value:
        body, guess = node.children[0], self.constant(node.children[1])
        names = {n.value for n in body.walk() if n.kind == "name"} - self.names.keys()
        names -= {"i", "I", "im", "pi", "e"}
        if len(names) != 1:
            raise MeaninglessError("root needs a polynomial in one new name: root(s^3 - 2, 1.3)")
        unknown = constants.symbol(self.tower, BOUND_NAME)
        value = self.with_names({names.pop(): unknown}).constant(body)
        (generator,) = unknown.generators()
        parts = mpoly.by_power(value.num, self.tower.slot(generator))
        zero = self.tower.unit * 0
        polynomial = [
            Expr(self.tower, parts.get(k, zero)) for k in range(max(parts, default=0) + 1)
        ]
        others = [*polynomial, Expr(self.tower, value.den)]
        if len(polynomial) < 2 or any(generator in c.inputs() for c in others):
            raise MeaninglessError("root needs a polynomial of degree 1 or more")
        require_within("degree", len(polynomial) * 5, "five times the degree of a root")
        with ctx.workprec(256):
            near = Evaluator(self.tower)(guess)
        return radicals.root_near(polynomial, near)


def _variable_degree(value: Expr) -> int:
    """The highest power of a variable or a parameter."""
    slots = zip(value.tower.slots, value.num.degrees(), value.den.degrees())
    return max((int(max(a, b)) for g, a, b in slots if g.kind != "exp"), default=0)


_HANDLERS = {"^": "_power", "±": "_plus_minus"} | {
    kind: f"_{kind}"
    for kind in (
        *("number", "terms", "symbol", "name", "vector", "sum", "neg", "product"),
        *("prime", "subscript", "index", "at", "call"),
    )
}
