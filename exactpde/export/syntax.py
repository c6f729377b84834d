"""What differs between the languages of numerical code, and what each of them lacks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from exactpde.errors import InputError
from exactpde.symbolic.functions import FUNCTIONS, RealOnly
from exactpde.symbolic.tree import Call, Name, Tree, walk


class BeyondTargetError(InputError):
    """A language cannot write this answer. Others may."""


class Syntax(NamedTuple):
    """Templates for what differs between languages."""

    target: str  # its name in the table of functions
    real: str
    complex: str | None  # from two reals, if the language has complex numbers
    call: str
    complex_call: str
    power: str
    complex_power: str
    to_complex: str
    real_part: str
    absolute: str  # of a real argument
    constant: str = "{}"  # a result that depends on no argument
    comparisons: tuple[str, str] = ("{} < {}", "{} <= {}")
    has_integrals: bool = False  # whether its code gets a rule for them
    longest_inline: int = 0  # the characters in an expression, if the language has no temporaries
    least_length: Callable[[str], int] = len  # of such an expression, at its most compact

    def applied(self, function: str, arguments: Sequence[str], is_complex: bool) -> str:
        """A call of a function from the table. A spelling with braces is a whole template."""
        if function == "abs" and not is_complex:
            return self.absolute.format(*arguments)
        if not _has(self.target, function, is_complex):
            what = function + " of a complex number" * _has(self.target, function, False)
            raise self.lacking(what)
        found = FUNCTIONS[function].spellings.get(self.target)
        name = found if isinstance(found, str) else function
        if "{" in name:
            return name.format(*arguments)
        call = "{}({})" if "." in name else self.complex_call if is_complex else self.call
        return call.format(name, ", ".join(arguments))

    def repeats_argument(self, function: str) -> bool:
        spelled = FUNCTIONS[function].spellings.get(self.target)
        template = self.absolute if function == "abs" else spelled
        return isinstance(template, str) and template.count("{0}") > 1

    def lacking(self, what: str) -> BeyondTargetError:
        return BeyondTargetError(f"the answer needs {what}, which {self.target} lacks")

    def replaced(self, trees: Sequence[Tree]) -> list[Tree]:
        """The trees, with a formula in place of each function that the language writes as one."""

        @cache
        def changed(tree: Tree) -> Tree:
            if isinstance(tree, Call):
                formula = FUNCTIONS[tree.function].spellings.get(self.target)
                if callable(formula):
                    return changed(formula(*tree.arguments))
            return tree.map(changed)

        called = {node.function for node in walk(trees) if isinstance(node, Call)}
        is_changed = any(callable(FUNCTIONS[name].spellings.get(self.target)) for name in called)
        return list(map(changed, trees) if is_changed else trees)


def _has(target: str, function: str, is_complex: bool) -> bool:
    found = FUNCTIONS[function].spellings.get(target, function)
    if callable(found):
        formula = found(Name("a"))
        return all(
            _has(target, n.function, is_complex) for n in walk([formula]) if isinstance(n, Call)
        )
    if is_complex and (target == "muparser" or isinstance(found, RealOnly)):
        return False
    return found is not None
