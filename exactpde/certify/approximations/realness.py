"""Whether a problem is real, so that its one solution is real too."""

from __future__ import annotations

from flint import acb, ctx, fmpq

from exactpde.problems.formulas import FormulaProblem, IntervalProblem
from exactpde.symbolic.balls import Balls, hull
from exactpde.symbolic.functions import cuts_in
from exactpde.symbolic.quadrature import off_cut
from exactpde.symbolic.tree import IMAGINARY_UNIT, Call, Integral, Root, Tree, names_in, walk

_CELLS = 256


def is_real(problem: FormulaProblem) -> bool:
    """False where that is not plain to see."""
    sides = [side for row in (*problem.equations, *problem.conditions) for side in row[:2]]
    nodes = list(walk(sides))
    if any(map(_is_complex, nodes)):
        return False
    operands = [node.operand for node in nodes if isinstance(node, Integral)]
    return all(_is_off_cut(cut, problem) for tree in (*sides, *operands) for cut in cuts_in(tree))


def _is_complex(node: Tree) -> bool:
    if isinstance(node, Call):
        return node.function.startswith("hankel")
    return node is IMAGINARY_UNIT or (isinstance(node, Root) and any(node.box[2:]))


def _is_off_cut(tree: Tree, problem: FormulaProblem) -> bool:
    """Over the interval, if there is one. A constant under a root may be negative."""
    intervals = problem.setting.intervals.items()
    with ctx.workprec(128):
        values = {name: acb(hull(*ends)) for name, ends in intervals}
        for place in _places(problem) if names_in(tree) - values.keys() else [{}]:
            try:
                if not off_cut(acb(Balls(values | place)(tree))):
                    return False
            except (KeyError, TypeError, ZeroDivisionError):
                return False
    return True


def _places(problem: FormulaProblem) -> list[dict[str, acb]]:
    """Balls that cover an ODE's interval."""
    if not (isinstance(problem, IntervalProblem) and problem.ends):
        return [{}]
    start, end = (acb(Balls({})(point)) for point in problem.ends)
    shares = (hull(fmpq(k, _CELLS), fmpq(k + 1, _CELLS)) for k in range(_CELLS))
    return [{problem.variables[0]: start + (end - start) * share} for share in shares]
