"""What is exported from a certificate, in any language, and under which names."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, zip_longest

from exactpde.algebra.field.expr import Expr
from exactpde.certify.forms import Forms, as_stored
from exactpde.certify.read.certified import Certified
from exactpde.errors import InputError
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.evaluation.region import Region, of_interval, of_surfaces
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
from exactpde.symbolic.printing import GREEK, shorten
from exactpde.symbolic.tree import Tree

# No language has a keyword, a macro or a function that the code calls among these.
_SAFE = re.compile(rf"(?!I$|lambda$)([A-Za-z]|{'|'.join(GREEK)})[0-9]*(_[0-9]+)*")


@dataclass
class Quantity:
    """An array of functions in row-major order. A Green's function has one for each piece."""

    name: str
    meaning: str
    variables: list[str]
    shape: tuple[int, ...]
    pieces: Sequence[Sequence[Function]]
    labels: list[tuple[str, int | None]]  # each function's name, and its element of a basis
    edges: Sequence[Function] = field(default_factory=list)  # the values of xi between pieces
    gradient: str | None = None  # the name of its gradient, if that is exported

    def derived(self) -> Quantity:
        pieces = [[slope for f in piece for slope in f.gradient()] for piece in self.pieces]
        meaning = f"The derivatives of {self.name}; the last index is {', '.join(self.variables)}."
        shape = (*self.shape, len(self.variables))
        return Quantity(self.gradient or "", meaning, self.variables, shape, pieces, [], self.edges)


class Contents:
    def __init__(self, certified: Certified, name: str, forms: Forms | None = None) -> None:
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)):
            raise InputError("the name must be a letter, then up to 39 letters, digits or _")
        self.certified, self.name = certified, name
        self.problem, outcome = certified.read()
        self.result = outcome.inner
        self.forms = forms or as_stored(
            certified.document["origin"], self.problem, values_of(self.result)
        )
        self.remarks: list[str] = []
        self.quantities = list(self._quantities())
        if not self.quantities:
            reason = (
                "an empty basis" if families_of(self.result) else f"the claim {certified.claim}"
            )
            raise InputError(f"the certificate is proved, but {reason} has no function to export")
        generators = certified.proof.statement.ring.generators
        self.symbols = sorted(g.name for g in generators if g.kind == "symbol")
        self.intervals = sorted(g.name for g in generators if g.kind == "interval")
        self.variables = max((quantity.variables for quantity in self.quantities), key=len)
        self.identifiers = self._identifiers([*self.variables, *self.symbols, *self.intervals])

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
        functions = [
            NormalFunction(value, (), self.result.positive, form=form) for value, form in pairs
        ]
        name = f"{self.name}_{word}"
        gradient = {"value": f"{self.name}_gradient", "source": None}.get(word, f"{name}_gradient")
        return Quantity(
            name, meaning, self.problem.variables, shape, [functions], labels, [], gradient
        )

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
        pieces, edges = [[function] for function in kernel.functions], kernel.breaks[1:-1]
        yield Quantity(
            name, meaning, kernel.variables, (), pieces, [("g", None)], edges, f"{name}_gradient"
        )
        if boundary := green.boundary:
            meaning = "What the conditions add to the integral of the Green's function times f."
            yield self._plain("boundary", meaning, ["b"], [[boundary]])
        told = ode_text.summary(problem, green, Style())
        if terms := told.get("green_point_terms"):
            self.remarks.append(f"To the integral of the Green's function times f, add {terms}.")
        self.remarks += [f"Compatibility condition: {c} = 0." for c in told["compatibility"]]

    def _identifiers(self, names: list[str]) -> dict[str, str]:
        """Distinct even in Fortran, which ignores case. The code's own names are none of these."""
        taken = {f"{self.name}_module".lower()}
        taken |= {name.lower() for q in self.quantities for name in (q.name, q.gradient or "")}
        found = {}
        for name in names:
            stem = name if _SAFE.fullmatch(name) else "arg_" + re.sub(r"[^A-Za-z0-9]", "_", name)
            options = (stem[:50] + (f"_{k}" if k > 1 else "") for k in count(1))
            found[name] = next(option for option in options if option.lower() not in taken)
            taken.add(found[name].lower())
        return found

    def region(self, symbols: Mapping[str, Ball]) -> Region:
        """Where the code is likely to be used, for these values of the symbols."""
        problem, count = self.problem, len(self.variables)
        if isinstance(problem, ODEProblem):
            return of_interval(problem.interval, count, symbols)
        return of_surfaces([condition.surface for condition in problem.conditions], count, symbols)

    def caveats(self, is_rounded: bool) -> list[str]:
        """What a reader must not miss."""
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
        if self.intervals and is_rounded:
            found.append(f"Taken at the midpoint of its interval: {', '.join(self.intervals)}.")
        cuts = (g for g in self.problem.tower.generators if g.kind in ("log", "radical"))
        if is_rounded and any(source.kind == "symbol" for g in cuts for source in g.inputs):
            found.append(
                "Real code fails where the symbols make the argument of a root or a logarithm "
                "negative; for such values, solve with numbers."
            )
        return found

    def header(self, mark: str, *, is_rounded: bool = True) -> list[str]:
        lines = [
            f"exactpde statement digest {self.certified.digest}",
            f"The certificate was checked. It proves the claim {self.certified.claim}",
            *(f"  {shorten(line, 400)}" for line in self.certified.proof.lines()[:-1]),
            *self.caveats(is_rounded),
        ]
        if is_rounded:
            lines.append("Each coefficient is the double nearest to its value.")
        return [part for line in lines for part in comment(mark, line)]

    def renamed(self, mark: str, *, is_rounded: bool = True) -> list[str]:
        used = (old for old in self.identifiers if not (is_rounded and old in self.intervals))
        changes = [f"{new} is {old}" for old in used if (new := self.identifiers[old]) != old]
        return comment(mark, f"In this code, {', '.join(changes)}.") if changes else []


def comment(mark: str, text: str) -> list[str]:
    """Line comments. Nothing in the text can end one, or join the next line to it."""
    plain = re.sub(r"[^ -~]|[\\?]", " ", text)
    indent = " " * (len(plain) - len(plain.lstrip()) + 2) * plain.startswith(" ")
    parts = textwrap.wrap(plain, 92, subsequent_indent=indent, break_on_hyphens=False)
    return [f"{mark} {part}" for part in parts]
