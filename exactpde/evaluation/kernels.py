"""The Green's matrix of a certificate of version 2, as functions of x and xi."""

from __future__ import annotations

from dataclasses import replace

from exactpde.evaluation.formula import KERNEL_VARIABLE
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.settings import narrowed
from exactpde.problems.formulas import Domain, IntervalSolution, Setting
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Name, Piecewise


def kernel_setting(setting: Setting) -> Setting:
    """The square of a problem's interval."""
    (x,), sides = setting.variables, (setting.domain or Domain()).positive
    square = narrowed(setting, [tidy(side, {x: Name(KERNEL_VARIABLE)}) for side in sides])
    return replace(square, variables=[x, KERNEL_VARIABLE])


def green_matrix(solution: IntervalSolution) -> dict[str, Function]:
    """Row by row, each entry under its name: g, or g[u, f] for the field u and the source f.

    On the diagonal the side xi <= x counts, and at a break the piece that starts there.
    """
    problem, found = solution.problem, {}
    setting, is_matrix = (
        kernel_setting(problem.setting),
        len(problem.fields * len(problem.sources)) > 1,
    )
    for k, field in enumerate(problem.fields):
        for source in problem.sources:
            *earlier, last = (kernel for kernel in solution.kernels if kernel.source == source)
            tree = last.values[k]
            for kernel in reversed(earlier):
                tree = Piecewise(Name(KERNEL_VARIABLE), kernel.end, kernel.values[k], tree)
            found["g" + f"[{field}, {source}]" * is_matrix] = formula_function(tidy(tree), setting)
    return found
