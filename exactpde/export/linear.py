"""What a certificate of version 1 exports: solutions, bases and Green's functions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from exactpde.algebra.field.expr import Expr
from exactpde.certify.forms import Forms, as_stored
from exactpde.certify.read.certified import Certified
from exactpde.errors import InputError
from exactpde.evaluation.function import NormalFunction, formula_function
from exactpde.evaluation.region import Region, of_interval, of_surfaces
from exactpde.export.contents import Contents, Guard, Quantity
from exactpde.problems.problem import ODEProblem
from exactpde.problems.results import (
    CompleteSolution,
    GreenOperator,
    families_of,
    has_rounded_basis,
    values_of,
)
from exactpde.reports import summary
from exactpde.reports.style import Style
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.tree import Name, Tree

if TYPE_CHECKING:
    from exactpde.evaluation.green import Kernel


class LinearContents(Contents):
    def __init__(self, certified: Certified, name: str, forms: Forms | None = None) -> None:
        super().__init__(certified, name, certified.proof.lines()[:-1])
        self.problem, outcome = certified.read()
        self.result = outcome.inner
        self.forms = forms or as_stored(
            certified.document["origin"], self.problem, values_of(self.result)
        )
        self.quantities = list(self._quantities())
        if not self.quantities:
            reason = (
                "an empty basis" if families_of(self.result) else f"the claim {certified.claim}"
            )
            raise InputError(f"the certificate is proved, but {reason} has no function to export")
        generators = certified.proof.statement.ring.generators
        names = sorted(g.name for g in generators if g.kind == "symbol")
        samples = {g.name: g.sample for g in self.problem.tower.of_kind("symbol")}
        self.symbols = {name: samples[name] for name in names}
        self.intervals = sorted(g.name for g in generators if g.kind == "interval")
        self.variables = max((quantity.variables for quantity in self.quantities), key=len)

    def _plain(
        self,
        word: str,
        meaning: str,
        names: list[str],
        rows: list[list[Expr]],
        is_basis: bool = False,
        forms: Sequence[Tree | None] = (),
    ) -> Quantity:
        shape = (len(rows),) * is_basis + (len(names),) * (len(names) > 1)
        labels = [(name, k if is_basis else None) for k in range(len(rows)) for name in names]
        pairs = zip_longest([value for row in rows for value in row], forms)
        positive = self.result.positive
        functions = [NormalFunction(v, (), positive, form=form) for v, form in pairs]
        name = f"{self.name}_{word}"
        gradient = {"value": f"{self.name}_gradient", "source": None}.get(word, f"{name}_gradient")
        variables = self.problem.variables
        return Quantity(name, meaning, variables, shape, [functions], labels, gradient=gradient)

    def _quantities(self) -> Iterator[Quantity]:
        problem, result = self.problem, self.result
        fields = ", ".join(problem.fields)
        if values := values_of(result):
            meaning = f"The solution: {fields}."
            yield self._plain("value", meaning, problem.fields, [values], forms=self.forms.values)
            if any(sources := problem.sources()):
                names = [f"f[{k}]" for k in range(len(sources))] if len(sources) > 1 else ["f"]
                meaning = "The right side of each equation."
                yield self._plain("source", meaning, names, [sources], forms=self.forms.sources)
            if isinstance(result, CompleteSolution) and any(result.projection):
                self.remarks.append(
                    "The source is not admissible: the solution is for its projection."
                )
        if isinstance(problem, ODEProblem) and isinstance(result, GreenOperator):
            yield from self._green(problem, result)
        if basis := summary.basis_vectors(result):
            meaning = f"Homogeneous solutions, one for each first index: {fields}."
            yield self._plain("basis", meaning, problem.fields, basis, is_basis=True)

    def _green(self, problem: ODEProblem, green: GreenOperator) -> Iterator[Quantity]:
        from exactpde.evaluation.green import Kernel
        from exactpde.reports import ode_text

        kernel, name = Kernel(problem, green.operator, green.positive), f"{self.name}_green"
        meaning = f"The Green's function, for {problem.variables[0]} and xi in the interval."
        pieces, guards = [[function] for function in kernel.functions], list(_guards(kernel))
        yield Quantity(
            name, meaning, kernel.variables, (), pieces, [("g", None)], guards, f"{name}_gradient"
        )
        if boundary := green.boundary:
            meaning = "What the conditions add to the integral of the Green's function times f."
            yield self._plain("boundary", meaning, ["b"], [[boundary]])
        told = ode_text.summary(problem, green, Style())
        if terms := told.get("green_point_terms"):
            self.remarks.append(f"To the integral of the Green's function times f, add {terms}.")
        self.remarks += [f"Compatibility condition: {c} = 0." for c in told["compatibility"]]

    def region_of(self, quantity: Quantity, symbols: Mapping[str, Ball]) -> Region:
        problem, count = self.problem, len(self.variables)
        if isinstance(problem, ODEProblem):
            return of_interval(problem.interval, count, symbols)
        return of_surfaces([condition.surface for condition in problem.conditions], count, symbols)

    def caveats(self, is_rounded: bool) -> list[str]:
        found = list(self.remarks)
        if self.certified.claim == "enclosure" and values_of(self.result):
            found.append(
                "The coefficients of the solution are the midpoints of proved intervals: "
                "this is not an exact solution."
            )
        if has_rounded_basis(self.result):
            found.append("The coefficients of the basis are the midpoints of proved intervals.")
        if self.certified.claim == "residual":
            found.append("This is not an exact solution: only its residual is bounded.")
        found += self._midpoints() * is_rounded
        cuts = (g for g in self.problem.tower.generators if g.kind in ("log", "radical"))
        if is_rounded and any(source.kind == "symbol" for g in cuts for source in g.inputs):
            found.append(
                "Real code fails where the symbols make the argument of a root or a logarithm "
                "negative; for such values, solve with numbers."
            )
        return found


def _guards(kernel: Kernel) -> Iterator[list[Guard]]:
    """Each range of xi has a piece on either side of the diagonal."""
    x, xi = (formula_function(Name(v), kernel.functions[0].setting) for v in kernel.variables)
    edges = kernel.breaks[1:-1]
    for k in range(len(edges) + 1):
        within = [Guard(edge, xi, False, is_tested=False) for edge in edges[:k][-1:]]
        within += [Guard(xi, edge, True) for edge in edges[k:][:1]]
        yield [Guard(xi, x, False), *within]
        yield [Guard(x, xi, True, is_tested=False), *within]
