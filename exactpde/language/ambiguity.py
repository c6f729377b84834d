"""Text that has a second reading. It is refused, or draws a warning where ours is the usual one."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from exactpde.language import tensors
from exactpde.language.context import Context
from exactpde.language.parser import Node
from exactpde.language.refusals import MeaninglessError
from exactpde.language.statements import Relation
from exactpde.language.tensors import Value
from exactpde.language.tokens import FOREIGN_FUNCTIONS
from exactpde.language.variables import reached

_DERIVATIVES = ("dn", "diff", "grad", "div", "curl", "lap", "hessian")
_SIGN_AFTER_LAPLACIAN = re.compile(r"[Δ∆∇]\s*(?:(?:\^|\*\*)\s*[0-9]|[¹²³⁴⁶])?\s*[-+−–]")
_SPELLED_OUT = (
    "write lap(...) with brackets around what it acts on, or an operator with a variable "
    "coefficient as in (lap + x^2)(u) or (x*Δ + 1)u"
)


def _two_readings(context: Context, node: Node, ours: str, advice: str) -> None:
    """For text whose other reading is at least as usual as ours."""
    if context.is_strict:
        raise node.error(f"this is ambiguous: {advice}")
    context.doubts.append(node.remark(f"this is read as {ours}, but is ambiguous: {advice}"))


def judge_dot(context: Context, left: Value, right: tuple[Node, Value]) -> None:
    """b·∇u is a derivative along b in print, and the transposed product in UFL."""
    node, matrix = right
    factors = node.children if node.kind == "product" else (node,)
    is_gradient = any((factor.kind, factor.value) == ("call", "grad") for factor in factors)
    if is_gradient and len(tensors.shape(left)) == 1 and len(tensors.shape(matrix)) == 2:
        advice = (
            "for the derivative of a vector u along b write dot(grad(u), b) or (b·∇)u, and for "
            "the other product transpose(grad(u))*b"
        )
        _two_readings(context, node, "a product with the transposed gradient", advice)


def judge_square_bracket(context: Context, before: Value, bracket: Node) -> None:
    """For a square bracket after a factor, with no sign between. A[0, 1] may be an entry."""
    parts = bracket.children
    is_index = all(part.kind == "number" and part.value.isdigit() for part in parts)
    if is_index and len(tensors.shape(before)) == len(parts) > 1:
        entry = "".join(f"[{part.value}]" for part in parts)
        advice = f"write {entry} for an entry, or '*' before the bracket for a product"
        _two_readings(context, bracket, "a product with a vector", advice)


def _judge_argument(context: Context, factor: Node, before: Value, bracket: Node) -> None:
    """For a bracket that holds an unknown. q(u) is a function of u, if q is defined as one."""
    named = factor
    while named.kind in ("prime", "subscript"):
        (named,) = named.children
    is_named = named.kind == "name" and not (named.is_bracketed or factor.is_bracketed)
    if not is_named or named.value in context.variables or not context.varies(before):
        return
    advice = (
        f"{named.value} takes no arguments, so leave out the bracket, or write '*' before it for "
        "a product"
    )
    if bracket.kind != "sum":
        _two_readings(context, bracket, "a product", advice)
    elif context.holds_function(before):
        context.doubts.append(bracket.remark(f"this is read as a product; {advice}"))


def judge_bracket(context: Context, left: tuple[Node, Value], right: tuple[Node, Value]) -> None:
    """For a bracket after a factor, with no sign between, that is about to be read as a product.

    This raises if the bracket may as well hold a point, and notes a doubt if it might.
    """
    (factor, before), (bracket, inside) = left, right
    if isinstance(inside, list) or context.has_unknown(inside):
        is_argument = bracket.kind == "name" or not isinstance(inside, list)
        if is_argument and any(map(context.has_unknown, tensors.flatten(inside))):
            _judge_argument(context, factor, before, bracket)
        return
    variables = context.variables
    is_variable = bracket.kind == "name" and bracket.value in variables
    # A sum needs its bracket in a product, and one number is no point in several variables.
    is_point = bracket.kind != "sum" and not context.varies(inside) and len(variables) == 1
    is_zero = bracket.kind == "number" and context.is_zero(inside)
    name = factor.value if factor.kind == "name" and factor.value not in variables else None
    varies = context.varies(before)
    is_function = context.holds_function(before) or bool(name and varies)
    if (is_function and (is_variable or is_point)) or (is_zero and (name or varies)):
        raise bracket.error(
            "this bracket is ambiguous: write '*' before it for a product. Only an unknown takes "
            "a point, as in u(0); any other function is written without arguments"
        )
    is_known_function = factor.kind == "name" and factor.value.lower() in FOREIGN_FUNCTIONS
    is_named = factor.kind in ("name", "prime", "subscript") and not factor.is_bracketed
    if is_known_function or (name and is_variable) or (is_named and is_function):
        word = factor.value if factor.kind == "name" else "the unknown"
        context.doubts.append(
            bracket.remark(
                f"{word} before this bracket is read as a factor, not as a function; "
                "write '*' between them if that is meant"
            )
        )


def judge_derivative(context: Context, node: Node, operand: Value) -> None:
    """For a prime or a subscript. k' and k_x are often the names of other constants."""
    (child,) = node.children
    if child.kind == "name" and not context.varies(operand):
        remark = f"this is read as a derivative of the constant {child.value}, so as 0"
        context.doubts.append(node.remark(remark))
    elif node.kind == "prime" and len(tensors.shape(operand)) == 2:
        advice = "of a matrix write transpose(A), or diff(A, x) for the derivative"
        _two_readings(context, node, "a derivative", advice)


def judge_component(
    context: Context, node: Node, operand: Value, names: Sequence[str], is_on_surface: bool
) -> None:
    """For a subscript that lists these variables. u_r and sigma_xy often name components."""
    (child,), space = node.children, context.frame.space
    is_named = child.kind == "name" and not child.is_bracketed and context.varies(operand)
    if not (is_named and len(tensors.shape(operand)) == len(names) and {*names} <= {*space}):
        return
    entry = "".join(f"[{space.index(name)}]" for name in names)
    advice = (
        f"write {child.value}{entry} for the component, or "
        f"diff({child.value}, {', '.join(names)}) for the derivative"
    )
    if context.frame.system or len(names) > 1:
        _two_readings(context, node, "a derivative", advice)
    elif is_on_surface and context.is_strict:  # in an equation, u_t + A*u_x is usual
        context.doubts.append(node.remark(f"this is read as a derivative; {advice}"))


def spells_derivative(subscript: str, variables: Collection[str]) -> bool:
    """Whether it lists variables, or names that are usual for variables and normals."""
    names = "|".join({*variables, *"xyztrn", "nu", "theta", "phi"})
    return bool(re.fullmatch(f"(?:{names})+", subscript))


def hidden_derivatives(
    relations: Sequence[Relation], unknowns: Collection[str], variables: Collection[str]
) -> Iterator[str]:
    """Warnings about a declared name such as u_x, which MASA gives to an amplitude."""
    pattern = re.compile(f"(?:{'|'.join(unknowns)})_(?:{'|'.join(variables)})+")
    nodes = (node for relation in relations for side in relation.sides for node in side.walk())
    for node in nodes:
        if node.kind == "name" and node.value not in unknowns and pattern.fullmatch(node.value):
            yield node.remark(
                f"{node.value} is declared, and so is no derivative here; write diff(...) for that"
            )


def require_field(context: Context, node: Node, operand: Value) -> None:
    """Δt is a time step to most readers, and Δku is not lap(k)*u."""
    (child,) = node.children
    is_typed = node.value == "lap" and child.position != node.position  # not from an operator
    if _SIGN_AFTER_LAPLACIAN.match(node.source.text, node.position) and is_typed:
        _two_readings(context, node, "the Laplacian of the term after the sign", _SPELLED_OUT)
    if node.source.text[node.position] not in "Δ∆∇" or child.is_bracketed:
        return
    is_variable = child.kind == "name" and child.value in context.variables
    if is_variable or not context.varies(operand):
        raise MeaninglessError(
            f"this is ambiguous: write {node.value}(...) with brackets around all that it "
            "acts on; a step size needs a plain name, such as dt"
        )


def judge_operator(
    context: Context, operand: tuple[Node, Value], constants: Sequence[tuple[Node, Value]]
) -> None:
    """For an operator in brackets. What stands right after its Laplacian may be acted on."""
    if not context.varies(operand[1]):
        raise operand[0].error(
            "this is ambiguous: an operator acts on a function, so put a constant before it"
        )
    for node, value in constants:
        if context.varies(value):
            raise node.error(f"this is ambiguous: {_SPELLED_OUT}")


def holds_normal(
    trees: Sequence[Node], definitions: Mapping[str, Node], declared: Collection[str]
) -> bool:
    words = [("call", "dn"), *([] if "n" in declared else [("name", "n")])]
    return any((node.kind, node.value) in words for node, _ in reached(trees, definitions))


def require_plain_normal(
    sides: Sequence[Node], definitions: Mapping[str, Node], declared: Collection[str]
) -> None:
    """For a curved surface, off which the normal could be continued in many ways."""
    for node, _ in reached(sides, definitions):
        is_call = node.kind == "call" and node.value in _DERIVATIVES
        is_derivative = is_call or node.kind in ("prime", "subscript")
        if is_derivative and holds_normal(node.children, definitions, declared):
            raise MeaninglessError(
                "on a curved surface the normal is known only on the surface, so dn(...) cannot be "
                "differentiated; write the derivatives out, with polynomial coefficients"
            )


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
    nodes = (node for relation in relations for side in relation.sides for node in side.walk())
    points = [node for node in nodes if node.kind == "at"] if len(variables) > 1 else []
    lists = [node for node in points if sorted(map(str, _arguments(node))) == sorted(variables)]
    if len(lists) < len(points) and (swapped := [n for n in lists if _arguments(n) != variables]):
        raise swapped[0].error(
            f"beside values at points, the arguments are {', '.join(variables)}, in that order "
            "(--variables gives another)"
        )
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
