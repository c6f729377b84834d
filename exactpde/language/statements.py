"""The syntax around expressions: equations, conditions and domains."""

from __future__ import annotations

import re
from dataclasses import dataclass

from exactpde.language.parser import Node, Parser
from exactpde.language.tokens import AT_INFINITY

_BOUNDARY = re.compile(r"\s*(?:(?:the\s+)?[Bb]oundary|∂Ω)\s*\Z")
_POLYGON = re.compile(r"polygon\s*(?=\()")
_DECIMAL_COMMA = re.compile(r",[0-9]")
_ROUND_PAIR = re.compile(r"\((?:[^(),]|\([^(),]*\))*,")
_LIST_OF_PAIRS = re.compile(rf"\[\s*(?:\[|{_ROUND_PAIR.pattern})")
_PRODUCT_OF_INTERVALS = re.compile(r"[(\[][^][(),]+,[^][(),]+[)\]]\s*(?:[x×*^²³]|\Z)")


@dataclass
class Relation:
    """Two or more equal sides, perhaps only on a surface, which is a relation too."""

    sides: list[Node]
    surface: list[Node] | None = None
    is_on_boundary: bool = False
    is_at_infinity: bool = False

    def require_no_place(self) -> None:
        """An equation holds in the whole domain."""
        if self.surface or self.is_on_boundary or self.is_at_infinity:
            word = "at infinity" if self.is_at_infinity else "on"
            raise (self.surface or self.sides)[0].error(f"'{word}' belongs in conditions (-c)")


class StatementParser(Parser):
    def relation(self) -> Relation:
        relation = Relation(self.sides())
        if self.is_word("at") and AT_INFINITY.match(self.source.text, self.token.end):
            return Relation(relation.sides, is_at_infinity=True)
        if self.accept("on"):
            if _BOUNDARY.match(self.source.text, self.previous.end):
                return Relation(relation.sides, None, True)
            relation.surface = self.surface()
        self.expect("end", "an operator or the end")
        return relation

    def surface(self) -> list[Node]:
        start, left = self.token.start, self.expression()
        if not self.accept("="):
            raise self.source.error(
                start, "'on' takes an equation, as in 'on x = 0', or the word boundary"
            )
        sides = [left, self.expression()]
        while self.accept("="):
            sides.append(self.expression())
        is_decimal = self.previous.kind == "number" and _DECIMAL_COMMA.match(
            self.source.text, self.previous.end
        )
        if self.is_word("and", "or") or (self.token.kind == "," and not is_decimal):
            raise self.source.error(
                self.token.start,
                "a condition has one surface: give one for each face, and write a point as u(0, 0)",
            )
        return sides

    def sides(self) -> list[Node]:
        sides = [self.expression()]
        self.expect("=", "an operator or '='")
        sides.append(self.expression())
        while self.accept("="):
            sides.append(self.expression())
        return sides

    def region(self) -> list[Node]:
        """Chains of inequalities and polygons, with commas or 'and' between them."""
        parts = [self.part_of_region()]
        while self.token.kind == "," or self.is_word("and"):
            comma = self.take()
            if comma.kind == "," and self.continues_a_list(parts[-1]):
                raise self.source.error(
                    comma.start,
                    "this is ambiguous; bound each variable, as in 0 < x < 1, 0 < y < 1",
                )
            parts.append(self.part_of_region())
        if self.is_word("or"):
            raise self.source.error(
                self.token.start, "all inequalities of a domain hold; for an L shape give a polygon"
            )
        self.expect("end", "an operator or the end")
        return parts

    def continues_a_list(self, part: Node) -> bool:
        """Whether the variable ahead may share the bound of this part, as in 0 < x, y < 1."""
        variables, last = self.vocabulary.variables, max(part.children, key=lambda n: n.position)
        is_open = len(part.children) == 2 and last.kind == "name" and last.value in variables
        return is_open and self.token.text in variables and self.token.text != last.value

    def part_of_region(self) -> Node:
        start = self.token.start
        if word := _POLYGON.match(self.source.text, start):
            self.restart(word.end() + 1)
            return self.node("polygon", start, None, *self.corners())
        if _PRODUCT_OF_INTERVALS.match(self.source.text, start):
            raise self.source.error(start, "a domain is inequalities, as in 0 < x < 1, 0 < y < 1")
        sides = [self.expression()]
        if (direction := self.token.kind) not in ("<", ">"):
            raise self.unexpected("'<' or '>', as in 0 < x < 1")
        while self.accept(direction):
            sides.append(self.expression())
        if self.token.kind in ("<", ">"):
            raise self.source.error(self.token.start, "a chain of inequalities goes one way")
        return self.node("<", start, None, *(sides if direction == "<" else sides[::-1]))

    def corners(self) -> list[Node]:
        """Up to the closing bracket. They may stand in one list."""
        is_listed = bool(_LIST_OF_PAIRS.match(self.source.text, self.token.start) and self.take())
        found = [self.corner()]
        while self.accept(","):
            found.append(self.corner())
        for closing in "])" if is_listed else ")":
            self.expect(closing, f"',' or '{closing}'")
        return found

    def corner(self) -> Node:
        """Here (0, 1) is a vector, as no decimal comma could be meant."""
        start = self.token.start
        if _ROUND_PAIR.match(self.source.text, start):
            self.take()
            return self.node("vector", start, None, *self.items(")"))
        return self.expression()
