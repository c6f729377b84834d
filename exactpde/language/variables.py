"""The default variables of a problem, from what its text uses."""

from collections.abc import Iterable, Mapping

from exactpde.language.numbers import variables_in_run
from exactpde.language.parser import Node

DEFAULT_VARIABLES = ("x", "y", "z", "t")
_NEEDS = {"lap": 2, "grad": 2, "div": 2, "curl": 3, "cross": 3, "integral": 1}


def default_variables(
    trees: Iterable[Node], parameters: Mapping[str, Node], available: tuple[str, ...], least: int
) -> list[str]:
    """The space variables up to the last one needed, then t if it is used."""
    used: set[str] = set()
    count, pending = least, [(tree, False) for tree in trees]
    space = [name for name in available if name != "t"]
    while pending:
        node, is_stiffness = pending.pop()
        children = [(child, is_stiffness) for child in node.children]
        if node.kind == "name" and node.value in parameters and node.value not in used:
            children = [(parameters[node.value], is_stiffness)]
        if node.kind == "name":
            used.add(node.value)
        elif node.kind in ("subscript", "terms"):
            used |= set(node.value) if node.kind == "subscript" else variables_in_run(node.value)
        elif node.kind == "call":
            count = max(count, _NEEDS.get(node.value, 0))
            children = [] if node.value == "root" else children
        elif node.kind == "prime":
            count = max(count, 1)
        elif node.kind == "index":
            count = max(count, node.value + 1)
        elif node.kind == "product":
            signs = [sign.kind for sign in node.value] + [""]
            children = [(c, is_stiffness or s == ":") for c, s in zip(node.children, signs)]
        elif node.kind == "vector":
            length = len(node.children)
            if is_stiffness:
                is_voigt = not any(n.kind == "vector" for n in node.children[0].children)
                length, children = {3: 2, 6: 3}.get(length, 0) if is_voigt else length, []
            count = max(count, length)
        pending += children
    count = max([count, *(k + 1 for k, name in enumerate(space) if name in used)])
    time = ["t"] if "t" in used and "t" in available else []
    return [*space[:count], *time] or space[:1]


def require_clear_primes(trees: Iterable[Node], variables: list[str]) -> None:
    """A prime means x, which is a slip where the only variable that is written is t."""
    if variables != ["x", "t"]:
        return
    nodes = [node for tree in trees for node in tree.walk()]
    prime = next((node for node in nodes if node.kind == "prime"), None)
    has_both = any(
        node.kind in ("subscript", "terms")
        or (node.kind, node.value) in (("name", "x"), ("call", "diff"))
        for node in nodes
    )
    if prime and not has_both:
        raise prime.error(
            "a prime is a derivative by x, but only t occurs; give the variables: "
            "--variables t for an ODE in t, or --variables x,t"
        )
