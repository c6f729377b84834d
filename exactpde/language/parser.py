"""Tokens to a syntax tree. Nothing is evaluated here."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from exactpde.errors import InputError, LimitError, limit, require_within
from exactpde.language.advice import undeclared_call
from exactpde.language.tokens import (
    CONSTANTS,
    FUNCTIONS,
    NUMBER,
    RAISED_BEFORE_THE_BRACKET,
    RESERVED,
    Source,
    Token,
    require_short,
    tokens,
)

_STARTS_FACTOR = frozenset(("number", "name", "(", "[", "Δ", "∇", "√"))
_LONG_TEXT = 1000
_INDEX = re.compile(r"\[[0-9]{1,3}\]")
_SIGNED = rf"\s*[-−]?\s*{NUMBER}\s*"
# 2 +- 0.02, 2.00(2) and (1.9, 2.1), of which the first two would pass for a sum and a product.
_UNCERTAINTY = re.compile(
    rf"{_SIGNED}(?:\+[-−]|[-−]\+){_SIGNED}|{_SIGNED}\([0-9]+\)(?:[eE][-+]?[0-9]+)?\s*"
    rf"|\s*\({_SIGNED},{_SIGNED}\)\s*"
)


@dataclass(slots=True)
class Node:
    """Kinds: number, name, call, vector, sum, product, neg, ^, ±, prime, subscript, at, index.

    A node of kind `terms` holds a run of plain monomials, as text.
    """

    kind: str
    source: Source
    position: int
    value: Any = None
    children: tuple[Node, ...] = ()
    is_bracketed: bool = False

    def remark(self, cause: str) -> str:
        return self.source.remark(self.position, cause)

    def error(self, cause: str) -> InputError:
        return self.source.error(self.position, cause)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children


@dataclass
class Relation:
    """Two or more equal sides, perhaps only on a surface, which is a relation too."""

    sides: list[Node]
    surface: list[Node] | None = None


@dataclass(frozen=True)
class Vocabulary:
    variables: tuple[str, ...]
    functions: Collection[str]  # the names that take a point: the unknowns
    names: Collection[str]  # all declared names, those two included


@cache
def _monomial_pattern(variables: tuple[str, ...]) -> re.Pattern[str]:
    power = rf"(?:{'|'.join(variables)})(?:(?:\^|\*\*)[0-9]{{1,6}})?"
    return re.compile(
        rf"\s*([-+])\s*(?:({NUMBER})(?:/([1-9][0-9]*))?\*)?({power}(?:\*{power})*)"
        r"(?:/([1-9][0-9]*))?(?=\s*(?:[-+](?!/-)|[)\]=]|\Z))"
    )


class Parser:
    def __init__(
        self, source: Source, vocabulary: Vocabulary, mentioned: set[str] | None = None
    ) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.mentioned = set() if mentioned is None else mentioned  # collects the names read
        require_short(len(source.text), source.label)
        self.depth, self.deepest = 0, limit("nesting")
        self.open_roots = 0  # inside root(...), one name needs no declaration
        self.restart(0)

    def restart(self, position: int) -> None:
        self.stream = tokens(self.source, self.vocabulary.names, position)
        self.previous = Token("", "", position, position)
        self.token = next(self.stream)

    def take(self) -> Token:
        self.previous, self.token = self.token, next(self.stream)
        return self.previous

    def accept(self, kind: str) -> bool:
        return self.token.kind == kind and bool(self.take())

    def expect(self, kind: str, wanted: str) -> None:
        if not self.accept(kind):
            raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> InputError:
        token, text = self.token, self.source.text
        before = re.search(r"[0-9]+$", text[max(0, token.start - 30) : token.start])
        after = re.match(r",([0-9]+)", text[token.start : token.start + 30])
        if before and after:
            whole, part = before[0], after[1]
            return self.source.error(
                token.start,
                f"{whole},{part} is ambiguous: with a decimal comma write {whole}.{part}; "
                f"for a vector write [{whole}, {part}]",
            )
        found = "the end of the text" if token.kind == "end" else repr(token.text[:30])
        return self.source.error(token.start, f"expected {wanted}, found {found}")

    def node(self, kind: str, position: int, value: Any = None, *children: Node) -> Node:
        return Node(kind, self.source, position, value, children)

    def whole_expression(self) -> Node:
        if len(self.source.text) < 100 and _UNCERTAINTY.fullmatch(self.source.text):
            raise self.source.error(
                0, "this is ambiguous; an uncertainty is written 2 +/- 0.02 or interval(1.9, 2.1)"
            )
        node = self.expression()
        self.expect("end", "an operator or the end")
        return node

    def relation(self) -> Relation:
        relation = Relation(self.sides())
        if self.accept("on"):
            relation.surface = self.sides()
        self.expect("end", "an operator or the end")
        return relation

    def sides(self) -> list[Node]:
        sides = [self.expression()]
        self.expect("=", "an operator or '='")
        sides.append(self.expression())
        while self.accept("="):
            sides.append(self.expression())
        return sides

    def expression(self) -> Node:
        node = self.sum()
        if self.accept("±"):
            return self.node("±", self.previous.start, None, node, self.product())
        return node

    def sum(self) -> Node:
        parts = [self.product()]
        while self.token.kind in ("+", "-"):
            if run := self.monomial_run():
                parts.append(run)
            else:
                sign, term = self.take(), self.product()
                parts.append(self.node("neg", sign.start, None, term) if sign.kind == "-" else term)
        return parts[0] if len(parts) == 1 else self.node("sum", parts[0].position, None, *parts)

    def monomial_run(self) -> Node | None:
        """Long expanded polynomials are read a term at a time, not a token at a time."""
        if len(self.source.text) < _LONG_TEXT:
            return None
        match_at, found = _monomial_pattern(self.vocabulary.variables).match, []
        start = position = self.token.start
        while match := match_at(self.source.text, position):
            found.append(match.groups())
            position = match.end()
        if not found:
            return None
        self.restart(position)
        return self.node("terms", start, found)

    def product(self) -> Node:
        start = self.token.start
        factors, signs = [self.unary()], []
        while True:
            token = self.token
            if token.kind in ("*", "/", "·", "×", ":"):
                signs.append(self.take())
                if token.kind == "/":
                    self.require_no_fraction(self.token)
            elif token.kind in _STARTS_FACTOR:
                self.require_one_reading(start, signs[-1] if signs else None, factors[-1])
                signs.append(Token("*", "", token.start, token.start))
            else:
                break
            factors.append(self.unary())
        return self.node("product", start, signs, *factors) if signs else factors[0]

    def require_one_reading(self, start: int, sign: Token | None, last: Node) -> None:
        """Refuse a product without a sign where it could bind in two ways."""
        token, text = self.token, self.source.text
        if token.kind == "number":
            raise self.unexpected("an operator between the two")
        is_exponent = last.kind == "^" and last.value is not None and not last.is_bracketed
        if is_exponent or (sign and sign.kind == "/"):
            cut = last.value if is_exponent else sign.end if sign else start
            self.unary()
            head, tail = text[start:cut], text[cut : token.start].strip()
            more = text[token.start : self.previous.end]
            raise self.source.error(
                token.start,
                f"{text[start : self.previous.end]} is ambiguous: "
                f"write ({head}{tail})*{more} or {head}({tail}*{more})",
            )

    def require_no_fraction(self, token: Token) -> None:
        """p//q is one number here, and in Julia a division that comes after powers."""
        if token.kind == "number" and "//" in token.text:
            raise self.source.error(
                token.start,
                f"{token.text} is ambiguous here: write ({token.text}) for the fraction, or one "
                "slash for a division",
            )

    def unary(self) -> Node:
        self.deeper()
        token = self.token
        if self.accept("-"):
            node = self.node("neg", token.start, None, self.unary())
        elif self.accept("+"):
            node = self.unary()
        elif token.kind in ("Δ", "∇", "√"):
            node = self.prefixed()
        else:
            node = self.power()
        self.depth -= 1
        return node

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > self.deepest:
            try:
                require_within("nesting", self.depth, "the depth of this expression")
            except LimitError as error:
                raise LimitError(str(self.source.error(self.token.start, str(error)))) from None

    def prefixed(self) -> Node:
        token, times = self.take(), 1
        name = {"Δ": "lap", "∇": "grad", "√": "sqrt"}[token.kind]
        if token.kind == "∇" and self.token.kind in ("·", "×"):
            name = "div" if self.take().kind == "·" else "curl"
        elif token.kind != "√" and (self.token.kind == "raised" or self.accept("^")):
            half = 2 if token.kind == "∇" else 1
            if self.token.text not in ("1", "2", "3", "4", "6") or int(self.token.text) % half:
                raise self.unexpected("a small power of the Laplacian")
            name, times = "lap", int(self.take().text) // half
        node = self.unary()
        if node.kind == "number" and not node.is_bracketed:
            self.require_no_fraction(self.previous)
        for _ in range(times):
            node = self.node("call", token.start, name, node)
        return node

    def power(self) -> Node:
        base = self.postfix()
        if not self.accept("^"):
            return base
        caret, exponent = self.previous, self.unary()
        self.require_no_fraction(self.previous)
        if self.previous.kind in ("'", "subscript"):
            raise self.source.error(
                self.previous.start,
                "this is ambiguous: it may differentiate the power or its exponent; add brackets",
            )
        # x^2y is x^2*y to everyone, but e^2x and x^ny are not.
        is_clear = self.previous.kind == ")" or (
            self.previous.kind == "number" and (base.kind, base.value) != ("name", "e")
        )
        return self.node("^", caret.start, None if is_clear else caret.end, base, exponent)

    def postfix(self) -> Node:
        node, depth = self.atom(), self.depth
        if self.token.kind in ("^", "raised"):
            self.require_no_fraction(self.previous)
        is_unknown = node.kind == "name" and node.value in self.vocabulary.functions
        takes_point = is_unknown or (node.kind, node.value) == ("call", "diff")
        while True:
            token = self.token
            touching = token.start == self.previous.end
            if token.kind == "raised":
                exponent = self.node("number", token.start, self.take().text)
                node, takes_point = self.node("^", token.start, None, node, exponent), False
            elif token.kind in ("'", "subscript"):
                kind = "prime" if token.kind == "'" else token.kind
                node = self.node(kind, token.start, self.take().text, node)
            elif token.kind == "(" and takes_point and touching:
                self.take()
                node, takes_point = (
                    self.node("at", token.start, None, node, *self.items(")")),
                    False,
                )
            elif token.kind == "[" and touching and node.kind == "name" and self.is_index():
                self.take()
                node = self.node("index", token.start, int(self.items("]")[0].value), node)
            else:
                self.depth = depth
                return node
            self.deeper()

    def is_index(self) -> bool:
        return bool(_INDEX.match(self.source.text, self.token.start))

    def items(self, closing: str) -> list[Node]:
        items = [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.expect(closing, f"',' or '{closing}'")
        return items

    def require_no_product(self, token: Token) -> None:
        """With a declared a, atan(x) may be a*tan(x), which is how the first release read it."""
        first, rest = token.text[0], token.text[1:]
        if first in self.vocabulary.names and rest in FUNCTIONS:
            raise self.source.error(
                token.start,
                f"{token.text} is ambiguous, as {first} is declared: write {first}*{rest}(...) for "
                f"the product, or give {first} another name",
            )

    def atom(self) -> Node:
        token = self.token
        if self.accept("number"):
            return self.node("number", token.start, token.text)
        if self.accept("("):
            node = self.expression()
            self.expect(")", "an operator or ')'")
            node.is_bracketed = True
            return node
        if self.accept("["):
            return self.node("vector", token.start, None, *self.items("]"))
        self.expect("name", "a number, a name or a bracket")
        is_declared = token.text in self.vocabulary.names
        if token.text in FUNCTIONS and not is_declared and token.text not in RESERVED:
            self.require_no_product(token)
        if token.text not in FUNCTIONS or is_declared:
            is_known = is_declared or token.text in CONSTANTS
            if self.token.kind == "(" and not (is_known or self.open_roots):
                raise self.source.error(
                    token.start, undeclared_call(token.text, self.vocabulary.names)
                )
            self.mentioned.add(token.text)
            return self.node("name", token.start, token.text)
        exponent = None
        if self.token.kind == "raised" or self.accept("^"):
            if not self.token.text.isdigit() or token.text not in RAISED_BEFORE_THE_BRACKET:
                raise self.unexpected(f"'(' after {token.text}")
            exponent = self.node("number", self.token.start, self.take().text)
        self.expect("(", f"'(' after {token.text}")
        self.open_roots += token.text == "root"
        call = self.node("call", token.start, token.text, *self.items(")"))
        self.open_roots -= token.text == "root"
        return self.node("^", token.start, None, call, exponent) if exponent else call
