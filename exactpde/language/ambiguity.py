"""Text that has a second reading. It is refused, or draws a warning where ours is the usual one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from exactpde.algebra.field.expr import Expr
from exactpde.language import forms
from exactpde.language.forms import Form, Value
from exactpde.language.parser import Node, Relation
from exactpde.language.tokens import FOREIGN_FUNCTIONS


def holds_function(value: Value) -> bool:
    """Whether an unknown occurs as a function, and not only through its values or integrals."""
    leaves = (leaf for leaf in forms.flatten(value) if isinstance(leaf, Form))
    return any(atom.place is None for leaf in leaves for atom in leaf.terms)


def varies(value: Value) -> bool:
    return any(isinstance(leaf, Form) or not leaf.is_constant() for leaf in forms.flatten(value))


def judge_bracket(left: Node, before: Value, bracket: Node, inside: Value) -> str | None:
    """For a bracket after a factor, with no sign between, that is about to be read as a product.

    This raises if the bracket may as well hold a point, and returns a warning if it might.
    """
    if not isinstance(inside, Expr):
        return None
    variables = [generator.name for generator in inside.tower.variables]
    is_variable = bracket.kind == "name" and bracket.value in variables
    # A sum needs its bracket in a product, and one number is no point in several variables.
    is_point = bracket.kind != "sum" and inside.is_constant() and len(variables) == 1
    is_zero = bracket.kind == "number" and inside.is_zero()
    name = left.value if left.kind == "name" and left.value not in variables else None
    is_function = holds_function(before) or bool(name and varies(before))
    if (is_function and (is_variable or is_point)) or (is_zero and (name or varies(before))):
        raise bracket.error(
            "this bracket is ambiguous: write '*' before it for a product. Only an unknown takes "
            "a point, as in u(0); any other function is written without arguments"
        )
    is_known_function = left.kind == "name" and left.value.lower() in FOREIGN_FUNCTIONS
    is_named = left.kind in ("name", "prime", "subscript") and not left.is_bracketed
    if is_known_function or (name and is_variable) or (is_named and is_function):
        word = left.value if left.kind == "name" else "the unknown"
        return bracket.remark(
            f"{word} before this bracket is read as a factor, not as a function; "
            "write '*' between them if that is meant"
        )
    return None


def _uses(trees: Sequence[Node], unknown: str, variables: list[str]) -> Iterator[Node | None]:
    """Each use of the unknown: the node that lists all variables after it, or None if none does."""
    listed: dict[int, Node] = {}
    for node in (node for tree in trees for node in tree.walk()):
        if node.kind == "at" and sorted(map(str, _arguments(node))) == sorted(variables):
            listed |= {id(inner): node for inner in node.children[0].walk()}
        elif (node.kind, node.value) == ("name", unknown):
            yield listed.get(id(node))


def _arguments(node: Node) -> list[str | None]:
    return [child.value if child.kind == "name" else None for child in node.children[1:]]


def require_one_order(
    relations: Sequence[Relation], unknowns: Collection[str], variables: list[str]
) -> None:
    """u(y, x) is u only if it is always written so; beside u or u(x, y) it is a reflection."""
    space = [name for name in variables if name != "t"]
    for unknown in unknowns if len(variables) > 1 else ():
        uses = [list(_uses(relation.sides, unknown, variables)) for relation in relations]
        everywhere = [use for group in uses for use in group]
        for group, use in ((each, use) for each in uses for use in each if use):
            order = _arguments(use)
            # Many authors put the time first, and write a bare u in the conditions.
            moves_only_time = [name for name in order if name != "t"] == space
            is_mixed = any(other and _arguments(other) != order for other in everywhere)
            if order != variables and (
                is_mixed or None in (group if moves_only_time else everywhere)
            ):
                raise use.error(
                    f"the arguments of {unknown} are {', '.join(variables)}, in that order; "
                    "a problem cannot swap them"
                )
