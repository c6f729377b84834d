"""Integrals in numerical code. Each integrand is a routine, which a short rule integrates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactpde.evaluation.function import Function
from exactpde.evaluation.program import Integrand, Program
from exactpde.export.contents import Contents, Quantity
from exactpde.export.syntax import BeyondTargetError, Syntax
from exactpde.symbolic.tree import Integral, Tree, names_in, walk


class Integrands:
    """The routines of one export's integrands."""

    def __init__(self, contents: Contents, syntax: Syntax) -> None:
        self.contents, self.syntax = contents, syntax
        self.names: dict[Tree, str] = {}

    def require_support(self, functions: Sequence[Function]) -> None:
        """An integral that is a constant needs none, as it is rounded like any other."""
        nodes = walk(function.tree for function in functions)
        moving = names_in(*(node for node in nodes if isinstance(node, Integral)))
        if moving - set(self.contents.intervals) and not self.syntax.has_integrals:
            raise BeyondTargetError(
                f"the answer has an integral with no closed form, which {self.syntax.target} "
                "cannot express"
            )

    def new_in(self, program: Program) -> Iterator[Quantity]:
        for function, _ in (atom.integrand for atom in program.atoms if atom.integrand):
            if function.tree not in self.names:
                name = f"{self.contents.name}_integrand_{len(self.names) + 1}"
                self.names[function.tree] = name
                meaning = "An integrand of the routines below."
                yield Quantity(
                    name, meaning, function.variables, (), [[function]], [], is_tried=False
                )

    def call(self, integrand: Integrand, start: str, end: str) -> str:
        symbols = (self.contents.identifiers[name] for name in self.contents.symbols)
        arguments = ", ".join([self.names[integrand.function.tree], start, end, *symbols])
        return f"{rule_name(self.contents)}({arguments})"


def rule_name(contents: Contents) -> str:
    return f"{contents.name}_quadrature"
