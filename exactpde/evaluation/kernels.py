"""The Green's matrix of a certificate of version 2, as functions of x and xi."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, count

from exactpde.evaluation.formula import KERNEL_VARIABLE
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.settings import narrowed
from exactpde.problems.formulas import Domain, IntervalProblem, IntervalSolution, Setting
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Name, Piecewise


def kernel_setting(setting: Setting) -> Setting:
    """The square of a problem's interval."""
    (x,), sides = setting.variables, (setting.domain or Domain()).positive
    square = narrowed(setting, [tidy(side, {x: Name(KERNEL_VARIABLE)}) for side in sides])
    return replace(square, variables=[x, KERNEL_VARIABLE])


def kernel_letter(problem: IntervalProblem) -> str:
    """g, unless the problem has that name for something else."""
    setting = problem.setting
    taken = {*problem.sources, *problem.unknowns, *setting.symbols, *setting.intervals}
    letters = chain("gGK", (f"G{k}" for k in count(1)))
    return next(name for name in letters if name not in {*taken, *setting.variables})


def entry_name(problem: IntervalProblem, field: str, source: str) -> str:
    is_matrix = len(problem.fields) * len(problem.sources) > 1
    return kernel_letter(problem) + f"[{field}, {source}]" * is_matrix


def green_matrix(solution: IntervalSolution) -> dict[str, Function]:
    """Row by row, each entry under its name: g, or g[u, f] for the field u and the source f.

    On the diagonal the side xi <= x counts, and at a break the piece that starts there.
    """
    problem, found = solution.problem, {}
    setting = kernel_setting(problem.setting)
    for k, field in enumerate(problem.fields):
        for source in problem.sources:
            *earlier, last = (kernel for kernel in solution.kernels if kernel.source == source)
            tree = last.values[k]
            for kernel in reversed(earlier):
                tree = Piecewise(Name(KERNEL_VARIABLE), kernel.end, kernel.values[k], tree)
            found[entry_name(problem, field, source)] = formula_function(tidy(tree), setting)
    return found
