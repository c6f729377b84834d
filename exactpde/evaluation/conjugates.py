"""Formulas that hold complex roots, and are real because they equal their own conjugates."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from flint import acb, arb, ctx

from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Setting
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.branches import pieces
from exactpde.symbolic.functions import cuts_in, has_kinks
from exactpde.symbolic.tree import IMAGINARY_UNIT, Call, Integral, Root, Tree, names_in, walk

_BITS = 256


def is_self_conjugate(tree: Tree, setting: Setting) -> bool:
    """Whether it is proved to be real at real points where it is off all its cuts."""
    from exactpde.certify.formulas.deciding import is_shown_zero

    nodes = list(walk([tree]))
    roots = [node for node in nodes if isinstance(node, Root)]
    images = {root: image for root in roots if (image := _partner(root, roots))}
    if len(images) < len(roots) or not roots or any(map(_is_awkward, nodes)):
        return False

    @cache
    def mirrored(node: Tree) -> Tree:
        if isinstance(node, Root):
            return images[node]
        return -node if node is IMAGINARY_UNIT else node.map(mirrored)

    anywhere = replace(setting, domain=None, assumptions=())
    try:
        parts = (part for _, (part,) in pieces([tree]))
        return all(is_shown_zero(part - mirrored(part), anywhere) for part in parts)
    except (InputError, UndecidedError):
        return False


def _is_awkward(node: Tree) -> bool:
    """Whether its conjugate may be other than the same function of its parts' conjugates."""
    if isinstance(node, Integral):
        return has_kinks(node.operand) or bool(cuts_in(node.operand))
    return isinstance(node, Call) and node.function in ("hankel1", "hankel2", "atan2")


def _partner(root: Root, roots: list[Root]) -> Root | None:
    """The conjugate is a root of the same real polynomial, and a box holds only one."""
    if names_in(root):
        return None
    with ctx.workprec(_BITS):
        balls = Balls({})
        if not all(acb(balls(c)).imag.is_zero() for c in root.coefficients):
            return None
        if (image := acb(balls(root)).conjugate()).imag.is_zero():
            return root
        for other in (other for other in roots if other.coefficients == root.coefficients):
            left, right, below, above = map(arb, other.box)
            if left < image.real < right and below < image.imag < above:
                return other
    return None
