"""What the readers of both versions of certificates share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import fmpz

from exactpde.export.coq.complexes import Complex, Functions
from exactpde.export.coq.names import Names
from exactpde.export.coq.terms import ZERO, Term, named, number, parameter, variable
from exactpde.export.coq.theorem import Relation, Theorem


def exact(text: str) -> Fraction:
    """Python's own reading of digits has a limit, which a certificate may pass."""
    return Fraction(*(int(fmpz(side)) for side in text.split("/")))


def rational(text: str) -> Term:
    return number(exact(text))


def smoothness(functions: Sequence[Term]) -> list[Relation]:
    return [Relation("smooth", (function,)) for function in functions]


class Reader:
    def __init__(self, variables: Sequence[str], names: Names) -> None:
        self.names = names
        self.theorem = Theorem([names.given(name) for name in variables])
        self.functions = Functions(self.theorem)
        self.axes = {name: k for k, name in enumerate(variables)}
        self.values = {name: Complex(variable(k)) for name, k in self.axes.items()}
        self._spellings: dict[tuple[str, str], str] = {}

    def add_symbol(self, name: str, sample: Fraction) -> Term:
        term = parameter(len(self.theorem.parameters))
        self.theorem.parameters.append(self.names.given(name))
        self.theorem.samples.append(number(sample))
        self.values[name] = Complex(term)
        return term

    def add_interval(self, name: str, ends: Sequence[str]) -> None:
        low, high = map(exact, ends)
        term = self.add_symbol(name, (low + high) / 2)
        self.theorem.hypotheses.append(Relation("<=", (number(low), term, number(high))))

    def unknowns(self, values: Mapping[str, Complex]) -> tuple[dict[str, Complex], list[Term]]:
        """Each as it stands in an equation, and the real functions that are to be defined."""
        point = [variable(k) for k in self.axes.values()]

        def function(name: str, suffix: str, formula: Term) -> Term:
            if (name, suffix) not in self._spellings:
                self._spellings[name, suffix] = self.names.given(name, suffix)
            return named(self._spellings[name, suffix], formula, *point)

        found = {
            name: Complex(function(name, "", z.re))
            if z.is_real
            else Complex(function(name, "_re", z.re), function(name, "_im", z.im))
            for name, z in values.items()
        }
        if not all(z.is_real for z in found.values()):
            self.note("A complex function is given by its parts, whose names end in _re and _im.")
        return found, [part for z in found.values() for part in (z.re, z.im) if part is not ZERO]

    def note(self, text: str) -> None:
        if text not in self.theorem.notes:
            self.theorem.notes.append(text)
