"""Horner form as a single expression, for a language that has no temporaries."""

from __future__ import annotations

import re
from itertools import accumulate

from exactpde.export.horner import Block, Code
from exactpde.export.syntax import Syntax


class TooLongError(Exception):
    """An expression is past what the language reads. The text continues the quantity's name."""


def within_length(text: str, syntax: Syntax) -> str:
    if len(text) > syntax.longest_inline and syntax.least_length(text) > syntax.longest_inline:
        raise TooLongError(
            f"is too long for {syntax.target}, which reads {syntax.longest_inline:,} characters "
            "for each component and has no temporaries"
        )
    return text


class InlineBlock(Block):
    """What would get a name gets brackets, and is written out wherever it is used."""

    def stored(self, code: Code) -> Code:
        # Repeated parts can double the length at each level, so the limit applies on the way.
        text = within_length(code.text, self.syntax)
        return Code(text if _is_one_operand(text) else f"({text})")

    def short(self, code: Code) -> Code:
        within_length(code.text, self.syntax)
        return code

    def power(self, index: int, exponent: int) -> Code:
        return self.whole_power(super().power(index, 1), exponent)

    def whole_power(self, base: Code, exponent: int) -> Code:
        return base if exponent == 1 else Code(f"{base.text}^{exponent}")


def _is_one_operand(text: str) -> bool:
    """Whether this is one call or one bracket."""
    if not (opening := re.match(r"\w*\(", text)):
        return False
    signs = re.findall(r"[()]", text[opening.end() - 1 : -1])
    return text.endswith(")") and all(accumulate(1 if sign == "(" else -1 for sign in signs))
