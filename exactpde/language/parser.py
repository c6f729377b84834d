"""Tokens to a syntax tree. Nothing is evaluated here."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from exactpde.errors import InputError, LimitError, limit, require_within
from exactpde.language import brackets
from exactpde.language.advice import PLACE_WORDS, for_foreign_mark, undeclared_call
from exactpde.language.syntax import Node as Node
from exactpde.language.tokens import (
    CONSTANTS,
    FUNCTIONS,
    NUMBER,
    RAISED_BEFORE_THE_BRACKET,
    STARTS_FACTOR,
    Source,
    Token,
    may_be_product,
    require_short,
    spelled_out,
    tokens,
)

BOUND = "∫"  # begins the names of the variables of integration
_LONG_TEXT = 1000
_INDEX = re.compile(r"\[[0-9]{1,3}\]")
_TRANSPOSE = re.compile(r"\.T\b|ᵀ")
_SUBSCRIPT = re.compile(r"_(?:\{([^\W_]+)\}|([^\W_]+))")
_ALONG = re.compile(r"[·⋅∙•]\s*∇\s*\)")
_BARE_WORD = re.compile(r"(?<![a-z]\.)(?<!::)\w+")  # with no library before it
_DATUM = re.compile(r"[A-Za-z](?:[0-9]+|_\w+)?")
_BRACKET_OR_COMMA = re.compile(r"[][(),]")
_SIGNED = rf"\s*[-−]?\s*{NUMBER}\s*"
# 2 +- 0.02, 2.00(2) and (1.9, 2.1), of which the first two would pass for a sum and a product.
_UNCERTAINTY = re.compile(
    rf"{_SIGNED}(?:\+[-−]|[-−]\+){_SIGNED}|{_SIGNED}\([0-9]+\)(?:[eE][-+]?[0-9]+)?\s*"
    rf"|\s*\({_SIGNED},{_SIGNED}\)\s*"
)


@dataclass(frozen=True)
class Vocabulary:
    variables: tuple[str, ...]
    functions: Collection[str]  # the names that take a point: the unknowns
    names: Collection[str]  # all declared names, those two included
    asin_is: Literal["product", "function", "refused"] = "refused"  # where a is declared
    derives: bool = False  # whether g(x, y) may stand for a name that is to be found


@cache
def _monomial_pattern(variables: tuple[str, ...]) -> re.Pattern[str]:
    power = rf"(?:{'|'.join(variables)})(?:(?:\^|\*\*)[0-9]{{1,6}})?"
    return re.compile(
        rf"\s*([-+])\s*(?:({NUMBER})(?:/([1-9][0-9]*))?\*)?({power}(?:\*{power})*)"
        r"(?:/([1-9][0-9]*))?(?=\s*(?:[-+](?!/-)|[)\]=]|\Z))"
    )


class Parser:
    def __init__(
        self,
        source: Source,
        vocabulary: Vocabulary,
        mentioned: set[str] | None = None,
        doubts: list[str] | None = None,
    ) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.mentioned = set() if mentioned is None else mentioned  # collects the names read
        self.doubts = [] if doubts is None else doubts
        require_short(len(source.text), source.label)
        self.depth, self.deepest = 0, limit("nesting")
        self.open_roots = 0  # inside root(...), one name needs no declaration
        self.open_sums = 0
        self.open_brackets = 0
        self.operators: dict[int, Node | None] = {}  # by position: the bare Laplacians, or None
        self.restart(0)

    def restart(self, position: int) -> None:
        splits = self.vocabulary.asin_is == "product"
        self.stream = tokens(self.source, self.vocabulary.names, position, splits)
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
        advice = for_foreign_mark(token.text)
        return self.source.error(token.start, f"expected {wanted}, found {found}{advice}")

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

    def is_word(self, *words: str) -> bool:
        text = self.token.text
        return self.token.kind == "name" and text in words and text not in self.vocabulary.names

    def arguments_ahead(self) -> list[str]:
        """The text of each item in the bracket that opens at this token."""
        text, depth, start, found = self.source.text, 0, self.token.end, []
        for mark in _BRACKET_OR_COMMA.finditer(text, self.token.start):
            depth += (mark[0] in "([") - (mark[0] in ")]")
            if not depth or (depth == 1 and mark[0] == ","):
                found.append(text[start : mark.start()].strip())
                start = mark.end()
            if not depth:
                break
        return found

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
            if self.is_word("and", "or", *PLACE_WORDS) or self.is_along():
                break
            if token.kind in ("*", "/", "·", "×", ":"):
                signs.append(self.take())
                if token.kind == "/":
                    self.require_no_fraction(self.token)
            elif token.kind in STARTS_FACTOR:
                self.require_one_reading(start, signs[-1] if signs else None, factors[-1])
                signs.append(Token("*", "", token.start, token.start))
            else:
                break
            factors.append(self.unary())
        return self.node("product", start, signs, *factors) if signs else factors[0]

    def is_along(self) -> bool:
        """Whether the end of an operator (b·∇) comes next."""
        return self.token.kind == "·" and bool(_ALONG.match(self.source.text, self.token.start))

    def along(self, direction: Node) -> Node:
        """(b·∇)u, as dot(grad(u), b)."""
        if direction.kind == "sum" and not direction.is_bracketed:
            raise self.source.error(self.token.start, "write ((a + b)·∇)u, or a term for each")
        start = self.take().start
        self.take(), self.take()
        self.accept("*")
        gradient = self.node("call", start, "grad", self.unary())
        if self.token.kind in STARTS_FACTOR or self.token.kind in ("*", "/"):
            raise self.source.error(
                self.token.start, "this is ambiguous: put brackets around all that (b·∇) acts on"
            )
        return self.node("call", start, "dot", gradient, direction)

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
        if name == "lap" and (operator := brackets.bare_laplacian(self, token, times)):
            return operator
        node = self.unary()
        if node.kind == "number" and not node.is_bracketed:
            self.require_no_fraction(self.previous)
        for _ in range(times):
            node = self.node("call", token.start, name, node)
        return node

    def power(self) -> Node:
        before, is_bracket = self.previous, self.token.kind == "("
        base = self.postfix()
        if is_bracket and self.operators and brackets.is_operator(base):
            return brackets.acting(self, base, before)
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
        if self.operators and brackets.is_operator(node):
            return node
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
            elif token.kind == "(" and touching and (takes_point or self.is_point_of(node)):
                self.take()
                node, takes_point = (
                    self.node("at", token.start, None, node, *self.items(")")),
                    False,
                )
            elif token.kind == "[" and touching and node.kind != "number" and self.is_index():
                self.take()
                node = self.node("index", token.start, int(self.items("]")[0].value), node)
            elif token.kind == "[" and touching and self.is_running_index():
                self.take()
                node = self.node("entry", token.start, None, node, *self.items("]"))
            elif token.kind == "_" and touching and (mark := self.subscript_after_bracket()):
                node = self.node("subscript", token.start, spelled_out(mark[1] or mark[2]), node)
            elif token.kind in (".", "ᵀ") and self.skip(_TRANSPOSE, "transpose"):
                node, takes_point = self.node("call", token.start, "transpose", node), False
            else:
                self.depth = depth
                return node
            self.deeper()

    def skip(self, pattern: re.Pattern[str], kind: str) -> re.Match[str] | None:
        """Take the text that matches here as one token of this kind."""
        if match := pattern.match(self.source.text, self.token.start):
            self.restart(match.end())
            self.previous = Token(kind, match[0], *match.span())
        return match

    def subscript_after_bracket(self) -> re.Match[str] | None:
        return self.skip(_SUBSCRIPT, "subscript") if self.previous.kind in (")", "]") else None

    def is_point_of(self, node: Node) -> bool:
        """A bracket with several items is no factor, as in (u + u_x)(0, y)."""
        is_function = node.is_bracketed or node.kind == "call"
        is_function |= node.kind == "name" and node.value not in self.vocabulary.variables
        return is_function and len(self.arguments_ahead()) > 1

    def is_index(self) -> bool:
        return bool(_INDEX.match(self.source.text, self.token.start))

    def is_running_index(self) -> bool:
        """Whether the bracket ahead is that of a[k], inside a sum."""
        return bool(self.open_sums) and len(self.arguments_ahead()) == 1

    def items(self, closing: str) -> list[Node]:
        items = [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.expect(closing, f"',' or '{closing}'")
        return items

    def judge_inverse(self, token: Token) -> None:
        """With a declared a, atan(x) may be a*tan(x), which is how the first release read it."""
        match = _BARE_WORD.match(self.source.text, token.start)
        if not (match and may_be_product(word := match[0], self.vocabulary.names)):
            return
        product, inverse = f"a*{word[1:]}(...)", f"arc{word[1:]}(...)"
        advice = f"as a is declared: write {product} for the product, or {inverse}"
        if self.vocabulary.asin_is == "refused":
            raise self.source.error(token.start, f"{word} is ambiguous, {advice}")
        reading = product if self.vocabulary.asin_is == "product" else inverse
        remark = f"{word} is read as {reading}, but is ambiguous {advice}"
        self.doubts.append(self.source.remark(token.start, remark))

    def skip_variables(self, name: str) -> bool:
        """Pass over the bracket of g(x, y), if g may be a name that is to be found."""
        if not (self.vocabulary.derives and _DATUM.fullmatch(name)):
            return False
        if not set(map(spelled_out, self.arguments_ahead())) <= set(self.vocabulary.variables):
            return False
        self.take()
        self.items(")")
        return True

    def summands(self) -> list[Node]:
        """The arguments of sum, in which its index is a declared name."""
        outer, index = self.vocabulary, map(spelled_out, self.arguments_ahead()[1:2])
        self.vocabulary = replace(outer, names={*outer.names, *index})
        self.restart(self.token.end)
        self.open_sums += 1
        items = self.items(")")
        self.open_sums -= 1
        self.vocabulary, closing = outer, self.previous
        self.restart(closing.end)
        self.previous = closing
        return items

    def integrand_and_ends(self) -> list[Node]:
        """The arguments of integral(g, s, a, b). Its s gets a name that nothing else can have."""
        body, index, *ends = self.summands()
        if index.kind != "name":
            raise index.error("expected the variable of integration, as in integral(g, s, 0, x)")
        name, index.value = index.value, f"{BOUND}{index.position}"
        for node in (node for node in body.walk() if (node.kind, node.value) == ("name", name)):
            node.value = index.value
        return [body, index, *ends]

    def cases(self) -> list[Node]:
        """The arguments of piecewise, among which are chains of inequalities."""
        found: list[Node] = []
        while not found or self.accept(","):
            start, sides = self.token.start, [self.expression()]
            direction = self.token.kind
            while direction in ("<", ">") and self.accept(direction):
                sides.append(self.expression())
            ascending = sides if direction == "<" else sides[::-1]
            found.append(self.node("<", start, None, *ascending) if sides[1:] else sides[0])
        self.expect(")", "',' or ')'")
        return found

    def arguments(self, name: str) -> list[Node]:
        if name == "sum":
            return self.summands()
        if name == "integral" and len(self.arguments_ahead()) == 4:
            return self.integrand_and_ends()
        self.take()
        return self.cases() if name == "piecewise" else self.items(")")

    def is_size_ahead(self) -> bool:
        return self.token.kind == "(" and self.token.start == self.previous.end

    def atom(self) -> Node:
        token = self.token
        if self.accept("number"):
            return self.node("number", token.start, token.text)
        if self.accept("("):
            self.open_brackets += 1
            node = self.expression()
            self.open_brackets -= 1
            if self.is_along():
                return self.along(node)
            if self.token.kind == ",":
                raise self.unexpected("')', as a vector stands in square brackets")
            self.expect(")", "an operator or ')'")
            node.is_bracketed = True
            return node
        if self.accept("["):
            return self.node("vector", token.start, None, *self.items("]"))
        if self.accept("|"):
            node = self.expression()
            self.expect("|", "an operator or '|'")
            return self.node("call", token.start, "|", node)
        self.expect("name", "a number, a name or a bracket")
        is_declared = token.text in self.vocabulary.names
        if token.text[0] == "a":
            self.judge_inverse(token)
        is_bare = token.text == "identity" and not self.is_size_ahead()
        if token.text not in FUNCTIONS or is_declared or is_bare:
            is_known = is_declared or token.text in CONSTANTS
            is_call = self.token.kind == "(" and not (is_known or self.open_roots)
            if is_call and not self.skip_variables(token.text):
                raise self.source.error(
                    token.start, undeclared_call(token.text, self.vocabulary.names)
                )
            self.mentioned.add(token.text)
            return self.node("name", token.start, token.text)
        return self.call(token)

    def call(self, token: Token) -> Node:
        name, exponent = token.text, None
        if self.token.kind == "raised" or self.accept("^"):
            if not self.token.text.isdigit() or name not in (*RAISED_BEFORE_THE_BRACKET, "lap"):
                raise self.unexpected(f"'(' after {name}")
            if name == "lap" and self.token.text not in ("1", "2", "3", "4", "5", "6"):
                raise self.unexpected("a small power of the Laplacian")
            exponent = self.node("number", self.token.start, self.take().text)
        times = int(exponent.value) if exponent and name == "lap" else 1
        if name == "lap" and (operator := brackets.bare_laplacian(self, token, times)):
            return operator
        if self.token.kind != "(":
            raise self.unexpected(f"'(' after {name}" + ", as in dn(u)" * (name == "dn"))
        self.open_roots += name == "root"
        items = self.arguments(name)
        self.open_roots -= name == "root"
        call = self.node("call", token.start, name, *items)
        if exponent and name == "lap":
            for _ in range(times - 1):
                call = self.node("call", token.start, name, call)
            return call
        return self.node("^", token.start, None, call, exponent) if exponent else call
