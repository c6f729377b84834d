"""How the formulas of one answer are printed: exactly or in decimals, and with names for parts."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.symbolic.calculus import with_bound_names_apart
from exactpde.symbolic.naming import name_repeated_parts
from exactpde.symbolic.printing import Text, text
from exactpde.symbolic.rounding import rounded
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import Tree, names_in

LONG = 500  # characters; a longer answer names its repeated parts
_LONG_IN_BALL_MODE = 2000  # characters in one formula, past which its fractions become decimals


class Style:
    """Gives each formula as one self-contained string, as JSON needs it."""

    def __init__(self, digits: int | None = None, bits: int = 0) -> None:
        """`bits` is the accuracy that ball mode asks for."""
        self.digits, self.ball_digits = digits, bits and bits * 3 // 10 + 3
        self.rounded_to: int | None = None

    def __call__(self, value: Expr, form: Tree | None = None) -> str:
        """A polynomial is printed expanded, however it was typed."""
        is_polynomial = value.is_polynomial()
        return self.text(self.arranged(value, None if is_polynomial else form), is_polynomial)

    def formula(self, tree: Tree) -> str:
        return self.text(with_bound_names_apart([self._rounded(tree)], names_in(tree))[0])

    def arranged(self, value: Expr, form: Tree | None = None) -> Tree:
        return self._rounded(form or readable(value))

    def _rounded(self, tree: Tree) -> Tree:
        if self.digits:
            self.rounded_to = self.digits
            return rounded(tree, self.digits)
        if self.ball_digits and (length := len(text(tree))) > _LONG_IN_BALL_MODE:
            short = rounded(tree, self.ball_digits)
            if 2 * len(text(short)) < length:
                self.rounded_to = self.ball_digits
                return short
        return tree

    def text(self, tree: Tree, is_polynomial: bool = False) -> str:
        return text(tree)

    def length(self, tree: Tree, variables: Collection[str]) -> int:
        """The characters that a formula would take."""
        return len(text(tree))

    def notes(self) -> list[str]:
        digits = self.rounded_to
        count = f"{digits} digit{'s' * (digits != 1)}"
        note = f"Numbers are rounded to {count}; the certificate has them in full."
        return [note] if digits else []


class NamingStyle(Style):
    """For people. Formulas stand in the lines as marks, until `finished` has seen them all."""

    def __init__(self, digits: int | None = None, bits: int = 0) -> None:
        super().__init__(digits, bits)
        self.trees: list[Tree] = []

    def text(self, tree: Tree, is_polynomial: bool = False) -> str:
        if is_polynomial:
            return text(tree)
        self.trees.append(tree)
        return f"\0{len(self.trees) - 1}\0"

    def length(self, tree: Tree, variables: Collection[str]) -> int:
        formulas, definitions = name_repeated_parts([tree], variables, ())
        return sum(len(text(part)) for part in (*formulas, *(part for _, part in definitions)))

    def finished(
        self, lines: Iterable[str], variables: Collection[str], taken: Collection[str]
    ) -> list[str]:
        """The lines with their formulas. New names are defined after the last that has one."""
        found, printer = list(lines), Text()
        trees, definitions = self.trees, list[tuple[str, Tree]]()
        is_huge = sum(map(written_size, trees)) > 4 * LONG  # too large to print just to measure it
        if is_huge or sum(len(printer(tree)) for tree in trees) > LONG:
            trees, definitions = name_repeated_parts(trees, variables, taken)
        if definitions:
            last = max(k for k, line in enumerate(found) if "\0" in line) + 1
            found[last:last] = ["where", *(f"  {n} = {printer(part)}" for n, part in definitions)]
        filled = (re.sub("\0([0-9]+)\0", lambda m: printer(trees[int(m[1])]), s) for s in found)
        return [*filled, *self.notes()]
