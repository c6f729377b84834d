"""The default variables of a problem, from what its text uses."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from exactpde.language.numbers import variables_in_run
from exactpde.language.parser import Node

DEFAULT_VARIABLES = ("x", "y", "z", "t")
_NEEDS = {"lap": 2, "grad": 2, "div": 2, "hessian": 2, "curl": 2, "cross": 2, "integral": 1}


def reached(trees: Iterable[Node], named: Mapping[str, Node]) -> Iterator[tuple[Node, bool]]:
    """Each node, also of the parameters and definitions in use, and whether ':' follows it."""
    seen: set[str] = set()
    pending = [(tree, False) for tree in trees]
    while pending:
        yield (top := pending.pop())
        node, is_stiffness = top
        if node.kind == "name" and node.value in named and node.value not in seen:
            seen.add(node.value)
            pending.append((named[node.value], is_stiffness))
        elif node.kind == "entry" and (table := _listed(node.children[0], named)):
            if (name := node.children[0].value + "[]") not in seen:  # its length is no dimension
                seen.add(name)
                pending += [(child, False) for child in table]
        elif node.kind == "product":
            signs = [sign.kind for sign in node.value] + [""]
            pending += [(c, is_stiffness or s == ":") for c, s in zip(node.children, signs)]
        elif not ((node.kind == "vector" and is_stiffness) or _calls(node, "root")):
            pending += [(child, is_stiffness) for child in node.children]


def _listed(node: Node, named: Mapping[str, Node]) -> tuple[Node, ...]:
    """The items of the list that this names, if it names one."""
    bound = named.get(node.value) if node.kind == "name" else None
    return bound.children if bound and bound.kind == "vector" else ()


def _calls(node: Node, *words: str) -> bool:
    return node.kind == "call" and node.value in words


def _names(node: Node, available: Sequence[str]) -> set[str]:
    if node.kind == "subscript":
        return set(re.findall("|".join(sorted(available, key=len)[::-1]), node.value))
    if node.kind == "terms":
        return variables_in_run(node.value)
    return {node.value} if node.kind == "name" else set()


def uses_time(trees: Iterable[Node], named: Mapping[str, Node], available: Sequence[str]) -> bool:
    return any("t" in _names(node, available) for node, _ in reached(trees, named))


def _length(vector: Node, is_stiffness: bool) -> int:
    length = len(vector.children)
    is_voigt = is_stiffness and not any(n.kind == "vector" for n in vector.children[0].children)
    return {3: 2, 6: 3}.get(length, 0) if is_voigt else length


def _is_scalar(tree: Node, named: Mapping[str, Node], unknowns: Mapping[str, str]) -> bool:
    """Whether nothing in it could make a vector."""
    return not any(
        node.kind == "vector"
        or _calls(node, "grad", "curl", "hessian")
        or (node.kind == "name" and (node.value == "n" or unknowns.get(node.value) == "vector"))
        for node, _ in reached([tree], named)
    )


def default_variables(
    trees: Iterable[Node],
    named: Mapping[str, Node],
    available: tuple[str, ...],
    least: int,
    unknowns: Mapping[str, str],
) -> list[str]:
    """The space variables up to the last one needed, then t if it is used.

    curl and cross need three, unless a vector of length 2 or the curl of a scalar is written.
    """
    used: set[str] = set()
    count, arguments, is_spatial, is_planar = least, 0, False, False
    space = [name for name in available if name != "t"]
    for node, is_stiffness in reached(trees, named):
        used |= _names(node, available)
        if node.kind == "call":
            count = max(count, _NEEDS.get(node.value, 0))
            is_spatial |= node.value in ("curl", "cross")
            is_planar |= node.value == "curl" and _is_scalar(node.children[0], named, unknowns)
        elif node.kind == "prime":
            count = max(count, 1)
        elif node.kind == "index":
            count = max(count, node.value + 1)
        elif node.kind == "at":
            arguments = max(arguments, len(node.children) - 1)
        elif node.kind == "vector":
            count = max(count, length := _length(node, is_stiffness))
            is_planar |= length == 2
    time = ["t"] if "t" in used and "t" in available else []
    count = max(count, arguments - len(time), 3 if is_spatial and not is_planar else 0)
    count = max([count, *(k + 1 for k, name in enumerate(space) if name in used)])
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
