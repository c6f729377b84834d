"""The exact corners of a polygon, and the values of formulas at its points."""

from __future__ import annotations

from cmath import phase
from collections.abc import Sequence
from itertools import combinations

from flint import acb, arb, ctx

from exactpde.errors import UndecidedError
from exactpde.language.domains.polygons import around
from exactpde.solvers.approximations.dirichlet import Dirichlet
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import ZERO, Number, Tree, names_in

_BITS = 400


def corners_of(problem: Dirichlet) -> list[tuple[Tree, Tree]] | None:
    """In order, either way round. None unless the domain is a polygon or is bounded by lines."""
    domain, variables = problem.domain, problem.variables
    if len(variables) != 2:
        return None
    if domain.polygon:
        return [(Number(x), Number(y)) for x, y in domain.polygon]
    origin, calculus = dict.fromkeys(variables, ZERO), Calculus()
    slopes = [[calculus.derivative(tidy(p), x) for x in variables] for p in domain.positive]
    if any(names_in(*pair) & {*variables} for pair in slopes):
        return None
    lines = [(*pair, tidy(p, origin)) for pair, p in zip(slopes, domain.positive)]
    found: list[tuple[acb, tuple[Tree, Tree]]] = []
    with ctx.workprec(_BITS):
        balls = Balls({})
        for (a, b, c), (d, e, f) in combinations(lines, 2):
            if acb(balls(divisor := a * e - b * d)).contains(0):
                continue
            x, y = tidy((b * f - c * e) / divisor), tidy((c * d - a * f) / divisor)
            z, values = point_of((x, y)), (acb(balls(p * x + q * y + r)) for p, q, r in lines)
            if not any(v.real < 0 for v in values) and not any(z.overlaps(w) for w, _ in found):
                found.append((z, (x, y)))
        middle = sum((z for z, _ in found), acb(0)) / max(len(found), 1)
        found.sort(key=lambda pair: phase(complex(pair[0] - middle)))
        corners = [corner for _, corner in found]
        if len(corners) < 3 or not all(
            any(vanishes_at(p, variables, edge) for p in domain.positive)
            for edge in around(corners)
        ):
            raise UndecidedError("an error bound for a PDE needs a bounded domain")
    return corners


def point_of(corner: Sequence[Tree]) -> acb:
    return acb(*(acb(Balls({})(part)).real for part in corner))


def value_at(tree: Tree, variables: Sequence[str], z: acb) -> acb:
    try:
        return acb(Balls(dict(zip(variables, (acb(z.real), acb(z.imag)))))(tree))
    except ZeroDivisionError:
        return acb("nan")


def vanishes_at(tree: Tree, variables: Sequence[str], corners: Sequence[Sequence[Tree]]) -> bool:
    return all(value_at(tree, variables, point_of(corner)).contains(0) for corner in corners)


def place(z: acb) -> str:
    """For a message."""
    return f"({_short(z.real)}, {_short(z.imag)})"


def _short(value: arb) -> str:
    return f"{round(float(value), 6) + 0.0:.6g}"
