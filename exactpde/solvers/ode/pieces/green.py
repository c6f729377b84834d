"""Green's matrices: the solutions for a delta at a symbolic point xi, in each source in turn."""

from __future__ import annotations

from functools import cache
from itertools import chain

from exactpde.algebra.field import constants
from exactpde.algebra.field.expr import Expr
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import Kernel, Row
from exactpde.problems.pieces import AllSolutions, GreenMatrix
from exactpde.solvers.ode.pieces.families import Family
from exactpde.solvers.ode.pieces.fitting import Fitting
from exactpde.solvers.ode.pieces.line import Line
from exactpde.solvers.ode.pieces.solving import Solver
from exactpde.symbolic.tree import Integral, Name, Tree, Unknown, call

XI = Name("xi")


def green_matrix(solver: Solver) -> GreenMatrix:
    found = solver.solve()
    if not isinstance(found, AllSolutions) or found.basis:
        raise UndecidedError(_SINGULAR)
    whole, xi = solver.line, constants.symbol(solver.algebra.tower, XI.name)
    kernels, primitives = [], []
    for k in range(whole.count):
        whole.enter(k)
        solver.algebra.tower.by_name[XI.name].sample = solver.algebra.x.sample
        line = Line(solver.algebra, [*whole.points[: k + 1], xi, *whole.points[k + 1 :]])
        fittings = [_response(solver, line, k, j) for j in range(len(solver.problem.sources))]
        own = [solver.primitives(fitting, [(fitting.constants, False)]) for fitting in fittings]
        primitives.append([list(dict.fromkeys(chain(*lists))) for lists in zip(*own)])
        kernels.append(
            [
                Kernel(name, whole.tree(k), whole.tree(k + 1), f.formulas(f.constants, False))
                for name, f in zip(solver.problem.sources, fittings)
            ]
        )
    return GreenMatrix(**vars(found), kernels=kernels, kernel_primitives=primitives)


_SINGULAR = (
    "the problem is singular, so it has no Green's function: some sources have no solution, or "
    "more than one. Add a condition for each free direction, and an unknown constant to the "
    "equations for each condition too many"
)


def _response(solver: Solver, line: Line, split: int, source: int) -> Fitting:
    """The piece `split` of the solver's line is cut at xi in this one."""
    delta = call("delta", Name(solver.algebra.x.name) - XI)

    @cache
    def loaded(tree: Tree) -> Tree:
        return delta if tree is Unknown(solver.count + source, ()) else tree.map(loaded)

    equations = [Row(loaded(r.left), loaded(r.right), r.label) for r in solver.problem.equations]
    parents = [k - (k > split) for k in range(line.count)]
    nothing = [solver.algebra.zero] * solver.count
    families = [
        solver.family(line, k, Family(nothing, solver.generals[parent].basis), has_data=False)
        for k, parent in enumerate(parents)
    ]
    anchors = [solver.anchors[parent] for parent in parents]
    fitting = Fitting(solver.rows(line, equations), families, anchors)
    unloaded = Fitting(solver.rows(line, solver.problem.equations), families, anchors)
    data = dict(zip(unloaded.names, unloaded.offset))
    fitting.offset = [value - data.get(n, 0) for n, value in zip(fitting.names, fitting.offset)]
    if fitting.violation is not None:
        is_proper = fitting.is_solvable_with(lambda row: row.kind != "condition")
        raise UndecidedError(_SINGULAR if is_proper else _POINT_TERMS)
    _require_no_point_terms(fitting, split, line.points[split + 1] or solver.algebra.zero)
    return fitting


_POINT_TERMS = (
    "the solution depends on values of the source as well as on its integral, so no Green's "
    "function gives it"
)


def _require_no_point_terms(fitting: Fitting, split: int, xi: Expr) -> None:
    """A condition may take no derivative that has a delta at xi."""
    before, after = (fitting.vector(k, fitting.constants, False) for k in (split, split + 1))
    forms = (form for n, form in fitting.forms.items() if fitting.rows.all[n].kind == "condition")
    slots = (s for form in forms for s in form if s and not isinstance(s.place, Integral))
    for field, order in {(s.field % len(before), m) for s in slots for m in range(s.order)}:
        if fitting.algebra.limit(after[field] - before[field], xi, order):
            raise UndecidedError(_POINT_TERMS)
