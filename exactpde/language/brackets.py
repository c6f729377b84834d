"""Operators in brackets, such as (Δ + k^2)^2, written out on what they act on.

The parser makes a node of kind `operator` for a power of the Laplacian that has no operand. Sums,
products and whole powers of these and of coefficients are operators too.
"""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

from exactpde.errors import LimitError
from exactpde.language.advice import PLACE_WORDS
from exactpde.language.syntax import Node
from exactpde.language.tokens import STARTS_FACTOR, Token

if TYPE_CHECKING:
    from exactpde.language.parser import Parser

_ARITHMETIC = ("sum", "neg", "product", "^")
_MOST_NODES = 50_000  # later passes visit each copy of the operand
_HIGHEST_POWER = 6
_UNCLEAR_OPERAND = (
    "this is ambiguous: put brackets around all that the operator acts on, as in (Δ + 4)(x*u), or "
    "around the operator with its operand"
)


def is_operator(node: Node) -> bool:
    is_open = node.kind in _ARITHMETIC or (node.kind, node.value) == ("call", "lap")
    return node.kind == "operator" or (is_open and any(map(is_operator, node.children)))


def bare_laplacian(parser: Parser, token: Token, times: int) -> Node | None:
    """The operator itself, if no operand follows it, as in (Δ + 4)u."""
    if not parser.open_brackets or parser.token.kind not in ("+", "-", ")", "*", "/"):
        return None
    if token.start not in parser.operators:
        parser.operators[token.start] = node = parser.node("operator", token.start, times)
        if token.kind != "name" and parser.token.kind in ("+", "-"):
            # The first release read the Δ + x^2 of (Δ + x^2)u as lap(+x^2), which stays so.
            previous, position, ahead = parser.previous, parser.token.start, parser.unary()
            parser.restart(position)
            parser.previous, node.children = previous, (ahead,)
            if _names_a_function(parser, ahead):
                parser.operators[token.start] = None
    return parser.operators[token.start]


def _names_a_function(parser: Parser, node: Node) -> bool:
    """Whether it has a variable or an unknown, and is not itself an operator."""
    names = {*parser.vocabulary.variables, *parser.vocabulary.functions}
    found = (n.kind == "terms" or (n.kind == "name" and n.value in names) for n in node.walk())
    return not is_operator(node) and any(found)


def acting(parser: Parser, operator: Node, before: Token) -> Node:
    """An operator in brackets with its power, applied to what follows if that is a function."""
    if parser.token.kind == "raised" or parser.accept("^"):
        if parser.token.kind not in ("raised", "number"):
            raise parser.unexpected("a whole number as the operator's power")
        exponent = parser.node("number", parser.token.start, parser.take().text)
        operator = parser.node("^", operator.position, None, operator, exponent)
    if not (parser.token.kind in STARTS_FACTOR or parser.accept("*") or parser.accept("·")):
        return operator
    if before.kind in ("/", "^"):
        raise parser.source.error(before.start, f"{before.text} cannot stand before an operator")
    sign, operand = Token("*", "*", parser.token.start, parser.token.start), parser.unary()
    if is_operator(operand):
        return parser.node("product", operator.position, [sign], operator, operand)
    is_followed = parser.token.kind in (*STARTS_FACTOR, "*", "/", "·", "×", ":")
    if is_followed and not parser.is_word("and", "or", *PLACE_WORDS):
        raise parser.source.error(parser.token.start, _UNCLEAR_OPERAND)
    return _applied(operator, _plain_operand(parser, operand))


def _plain_operand(parser: Parser, operand: Node) -> Node:
    """Refuse (Δ + 4)(u)^2 and (Δ + 4)u(0), whose ends may belong to the whole."""
    if operand.is_bracketed or operand.kind not in ("^", "at"):
        return operand
    head, *others = operand.children
    is_point = operand.kind == "at" and any(
        part.kind != "name" or part.value not in parser.vocabulary.variables for part in others
    )
    if is_point or head.is_bracketed:
        raise others[0].error(_UNCLEAR_OPERAND)
    return operand


def _applied(operator: Node, operand: Node) -> Node:
    """A node of kind `applied`: the result, the operand, and the parts that must be constant."""
    constants: list[Node] = []
    result = _written_out(operator, operand, constants)
    return Node("applied", operator.source, operator.position, None, (result, operand, *constants))


def _written_out(operator: Node, operand: Node, constants: list[Node]) -> Node:
    def made(kind: str, value: object, *children: Node) -> Node:
        node = Node(kind, operator.source, operator.position, value, children, is_bracketed=True)
        if next(islice(node.walk(), _MOST_NODES, None), None):
            raise operator.error("this operator is too long when it is written out", LimitError)
        return node

    times = Token("*", "*", operator.position, operator.position)
    if not is_operator(operator):
        return made("product", [times], operator, operand)
    if operator.kind in ("sum", "neg"):
        parts = (_written_out(part, operand, constants) for part in operator.children)
        return made(operator.kind, None, *parts)
    if operator.kind == "call":
        return made(
            "call", "lap", *(_written_out(c, operand, constants) for c in operator.children)
        )
    result = operand
    if operator.kind == "operator":
        constants += [ahead for ahead in operator.children if not is_operator(ahead)]
        result = made("sum", None, result)  # at the operator's place, unlike a typed operand
        for _ in range(operator.value):
            result = made("call", "lap", result)
    elif operator.kind == "^":
        base, exponent = operator.children
        if exponent.kind != "number" or exponent.value not in map(
            str, range(1, _HIGHEST_POWER + 1)
        ):
            raise exponent.error(f"this power must be a whole number from 1 to {_HIGHEST_POWER}")
        for _ in range(int(exponent.value)):
            result = _written_out(base, result, constants)
    else:
        first = next(k for k, factor in enumerate(operator.children) if is_operator(factor))
        constants += [factor for factor in operator.children[first:] if not is_operator(factor)]
        for sign, factor in reversed(list(zip([times, *operator.value], operator.children))):
            if sign.kind in (":", "×") or (sign.kind == "/" and is_operator(factor)):
                raise operator.source.error(sign.start, f"{sign.text} cannot join operators")
            if sign.kind == "/":
                result = made("product", [sign], result, factor)
            else:
                result = _written_out(factor, result, constants)
    return result
