"""The meaning of each word that takes arguments in brackets."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from exactpde.errors import require_within
from exactpde.language import ambiguity, pieces, tensors
from exactpde.language.parser import Node
from exactpde.language.refusals import BeyondLinearError, MeaninglessError
from exactpde.language.tensors import Value
from exactpde.language.tokens import ALIASES, CONSTANTS
from exactpde.symbolic.functions import FUNCTIONS
from exactpde.symbolic.tree import HALF, ZERO, Tree, call, number

if TYPE_CHECKING:
    from exactpde.language.evaluate import Scope

_ARITIES = {
    **{name: row.arity for name, row in FUNCTIONS.items()},
    **dict.fromkeys(("dot", "cross", "inner", "outer", "pow", "root", "interval"), 2),
    "integral": 3,
    "sum": 4,
}
_USAGES = {
    "sum": "sum(term, k, 1, 10)",
    **{name: f"{name}(0, x)" for name, row in FUNCTIONS.items() if row.has_order},
}
_CALCULUS = ("lap", "grad", "div", "curl", "hessian")
_ALGEBRA = ("cross", "outer", "transpose", "trace", "sym", "skew", "det")
_EVEN_IN_THE_ORDER = ("besseli", "besselk")  # the others change sign with an odd order


def meaning(scope: Scope, node: Node) -> Value:
    """The value of a call."""
    name, arguments = ALIASES.get(node.value, node.value), node.children
    if name == "piecewise" or (name == "integral" and len(arguments) == 4):
        return (
            pieces.piecewise(scope, node) if name == "piecewise" else pieces.integral(scope, node)
        )
    if name != "diff" and len(arguments) != (count := _ARITIES.get(name, 1)):
        hint = "; a decimal is written with a point" if len(arguments) > count else ""
        hint = f", as in {_USAGES[name]}" if name in _USAGES else hint
        raise MeaninglessError(f"{node.value} takes {count} argument{'s' * (count > 1)}{hint}")
    if name in FUNCTIONS:
        return _function(scope, name, arguments)
    if name in _CALCULUS:
        return _calculus(scope, node)
    if name in _ALGEBRA:
        value: Value = getattr(tensors, name)(*map(scope, arguments))
        return value
    return _OTHERS[name](scope, node)


def _function(scope: Scope, name: str, arguments: tuple[Node, ...]) -> Tree:
    row = FUNCTIONS[name]
    if row.has_order:
        order = whole(scope, arguments[0], f"the order of {name}")
        require_within("degree", abs(order), f"the order of {name}")
        value = call(name, number(abs(order)), scope.operand(arguments[1]))
        return -value if order < 0 and order % 2 and name not in _EVEN_IN_THE_ORDER else value
    values = list(map(scope.operand, arguments))
    if name == "log" and scope.context.is_zero(values[0]):
        raise ZeroDivisionError("the logarithm of zero")
    for cut in row.cuts:
        scope.context.note_typed_divisor(cut(*values))
    return call(name, *values)


def whole(scope: Scope, node: Node, what: str) -> int:
    value = scope.context.rational(scope.function(node))
    if value is None or value.q != 1:
        raise node.error(f"{what} must be a whole number")
    return int(value.p)


def _logarithm(scope: Scope, node: Node) -> Value:
    base = int(node.value.removeprefix("log"))
    return _function(scope, "log", node.children) / call("log", number(base))


def _calculus(scope: Scope, node: Node) -> Value:
    frame, name = scope.context.frame, node.value
    if not scope.space:
        raise MeaninglessError(f"{name} needs a variable other than t")
    operand = scope(node.children[0])
    ambiguity.require_field(scope.context, node, operand)
    if frame.looks_curvilinear:
        scope.context.doubts.append(
            f"lap, grad, div and curl take {', '.join(scope.space)} as Cartesian here; for polar, "
            "cylindrical or spherical ones give coordinates (--coordinates) in place of variables"
        )
    value: Value = getattr(frame, name)(operand)
    return value


def _dot(scope: Scope, node: Node) -> Value:
    left, right = map(scope, node.children)
    ambiguity.judge_dot(scope.context, left, (node.children[1], right))
    return tensors.dot(left, right)


def _inner(scope: Scope, node: Node) -> Value:
    """UFL conjugates the second factor, so here it must be real."""
    left, right = map(scope, node.children)
    if tensors.shape(left) != tensors.shape(right):
        raise MeaninglessError(
            f"inner needs equal shapes, not {tensors.describe(left)} and {tensors.describe(right)}"
        )
    if scope.context.is_linear:
        raise MeaninglessError(
            "the solvers do not take inner; write dot(a, b), or A:B for matrices", BeyondLinearError
        )
    scope.context.under_norms.append((node, right))
    return tensors.dot(tensors.flatten(left), tensors.flatten(right))


def _identity(scope: Scope, node: Node) -> Value:
    size = whole(scope, node.children[0], "the size of identity")
    if size < 1:
        raise MeaninglessError("identity needs a size of 1 or more; for a product write '*'")
    require_within("names", size, "the size of identity")
    return tensors.identity(size)


def _inverse(scope: Scope, node: Node) -> Value:
    matrix = scope(node.children[0])
    adjugate = tensors.adjugate(matrix)
    determinant = scope.as_operand(tensors.det(matrix), node)
    if scope.context.is_zero(determinant):
        raise MeaninglessError("this matrix has no inverse")
    scope.context.note_typed_divisor(determinant)
    return tensors.multiply(adjugate, determinant**-1)


def squared_norm(scope: Scope, node: Node) -> Tree:
    """The square of norm(v) or |v|, without a root. The entries of a vector must be real."""
    value = scope(node.children[0])
    if node.value == "|" and len(tensors.shape(value)) != 1:
        return _magnitude(scope, node, value) ** 2
    return _sum_of_squares(scope, node, value)


def _magnitude(scope: Scope, node: Node, value: Value) -> Tree:
    """The meaning of bars around this value."""
    if len(tensors.shape(value)) > 1:
        raise MeaninglessError("this is ambiguous: of a matrix write norm(A) or det(A)")
    if isinstance(value, list):
        return _sum_of_squares(scope, node, value) ** HALF
    return call("abs", scope.as_operand(value, node))


def _sum_of_squares(scope: Scope, node: Node, value: Value) -> Tree:
    scope.context.under_norms.append((node, value))
    squares = [scope.as_operand(entry, node) ** 2 for entry in tensors.flatten(value)]
    return scope.as_operand(tensors.add(squares), node)


def _diff(scope: Scope, node: Node) -> Value:
    value, last = scope(node.children[0]), None
    if len(node.children) == 1:
        raise MeaninglessError("diff needs a variable, as in diff(u, x, 2)")
    steps: list[str] = []
    for argument in node.children[1:]:
        if argument.kind == "name" and argument.value in scope.variables:
            steps.append(last := argument.value)
            continue
        count = scope.context.rational(scope.function(argument))
        if last is None or count is None or count.q != 1 or count < 0:
            raise argument.error("expected a variable, or a whole number after one")
        require_within("degree", int(count.p), "the order of a derivative")
        steps[-1:], last = [last] * int(count.p), None
    return scope.derivatives(value, steps)


def _dn(scope: Scope, node: Node) -> Value:
    if scope.normal is None:
        raise MeaninglessError("dn belongs in a condition on a surface: 'dn(u) = 0 on x = 1'")
    value, frame = scope(node.children[0]), scope.context.frame
    slopes = [
        frame.along(value, scope.space.index(name))
        if name in scope.space
        else tensors.differentiate(value, name)
        for name in scope.variables
    ]
    pairs = [(n, slope) for n, slope in zip(scope.normal(), slopes) if n is not ZERO]
    return tensors.add([tensors.multiply(n, slope) for n, slope in pairs])


def _sum(scope: Scope, node: Node) -> Value:
    term, index, *ends = node.children
    if index.kind != "name" or index.value in scope.variables or index.value == "pi":
        raise index.error("the index of a sum is a new name, as k is in sum(term, k, 1, 10)")
    if any(n.kind == "name" and n.value.lower() in ("inf", "oo") for n in ends):
        raise MeaninglessError("a sum must be finite")
    start, end = (whole(scope, part, "each end of a sum") for part in ends)
    outer, context = scope.indices, scope.context
    context.summed = (context.summed if outer else 0) + max(end - start + 1, 0)
    require_within("terms", 200 * context.summed, "200 times the number of terms in this sum")
    terms = []
    for k in range(start, end + 1):
        scope.indices = outer | {index.value: number(k)}
        terms.append(scope(term))
    scope.indices = outer
    return scope.add(terms) if terms else ZERO


def _integral(scope: Scope, node: Node) -> Value:
    if len(scope.variables) > 1:
        raise MeaninglessError("integral is for the conditions of an ODE")
    start, end = map(scope.constant, node.children[1:])
    wanted, scope.wants_values = scope.wants_values, False
    value, scope.wants_values = scope(node.children[0]), wanted
    if isinstance(value, list):
        raise MeaninglessError("only a scalar function has a value or an integral")
    return scope.context.integral(value, start, end)


def _root(scope: Scope, node: Node) -> Value:
    body, guess = node.children[0], scope.constant(node.children[1])
    names = {n.value for n in body.walk() if n.kind == "name"}
    names -= {*scope.names, *scope.indices, *CONSTANTS}
    if len(names) != 1:
        raise MeaninglessError("root needs a polynomial in one new name: root(s^3 - 2, 1.3)")
    (name,) = names
    return scope.context.root(lambda s: scope.with_names({name: s}).constant(body), guess)


_OTHERS: dict[str, Callable[[Scope, Node], Value]] = {
    "sqrt": lambda scope, node: scope.operand(node.children[0]) ** HALF,
    "pow": lambda scope, node: scope.power(node),
    "norm": lambda scope, node: squared_norm(scope, node) ** HALF,
    "|": lambda scope, node: _magnitude(scope, node, scope(node.children[0])),
    "interval": lambda scope, node: scope.uncertain(node),
    **dict.fromkeys(("log2", "log10"), _logarithm),
    "dot": _dot,
    "inner": _inner,
    "identity": _identity,
    "inv": _inverse,
    "diff": _diff,
    "dn": _dn,
    "sum": _sum,
    "integral": _integral,
    "root": _root,
}
