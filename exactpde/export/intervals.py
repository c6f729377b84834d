"""What an ODE problem on pieces exports: a solution with its basis, or a Green's matrix."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.certify.formulas.deriving import has_unknown
from exactpde.errors import InputError
from exactpde.evaluation.function import formula_function
from exactpde.evaluation.kernels import green_matrix
from exactpde.export.contents import Quantity
from exactpde.problems.formulas import IntervalSolution
from exactpde.symbolic.tree import ZERO, Tree


def has_plain_sources(solution: IntervalSolution) -> bool:
    """A right side with an unknown in it is no function to export."""
    return not any(has_unknown(row.right) for row in solution.problem.equations)


def further_quantities(solution: IntervalSolution, name: str) -> Iterator[Quantity]:
    """They have the names and the shapes that a certificate of version 1 gives them."""
    problem, fields = solution.problem, solution.problem.fields
    if not (solution.values or solution.kernels):
        raise InputError(
            "the certificate is proved, but the claim no-solution has no function to export"
        )

    def of_fields(word: str, meaning: str, rows: list[list[Tree]], is_basis: bool) -> Quantity:
        return Quantity(
            f"{name}_{word}",
            f"{meaning}: {', '.join(fields)}.",
            problem.variables,
            (len(rows),) * is_basis + (len(fields),) * (len(fields) > 1),
            [[formula_function(tree, problem.setting) for row in rows for tree in row]],
            [(field, k if is_basis else None) for k in range(len(rows)) for field in fields],
            gradient=f"{name}_{word}_gradient",
        )

    if solution.kernels:
        yield _green(solution, f"{name}_green")
        if any(value is not ZERO for value in solution.values):
            meaning = "What the conditions add to the integral of the Green's function times f"
            yield of_fields("boundary", meaning, [solution.values], is_basis=False)
    if solution.basis:
        meaning = "Homogeneous solutions, one for each first index"
        yield of_fields("basis", meaning, solution.basis, is_basis=True)


def _green(solution: IntervalSolution, name: str) -> Quantity:
    problem, entries = solution.problem, list(green_matrix(solution).values())
    meaning = f"The Green's function, for {problem.variables[0]} and xi in the interval."
    shape, labels = tuple[int, ...](), ["g"]
    if len(entries) > 1:
        shape = len(problem.fields), len(problem.sources)
        labels = [f"g[{j},{k}]" for j in range(shape[0]) for k in range(shape[1])]
        meaning += (
            f" Its rows are {', '.join(problem.fields)}, "
            f"and its columns {', '.join(problem.sources)}."
        )
    named: list[tuple[str, int | None]] = [(label, None) for label in labels]
    variables = entries[0].variables
    return Quantity(name, meaning, variables, shape, [entries], named, gradient=f"{name}_gradient")
