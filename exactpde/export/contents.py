"""What is exported from a certificate, in any language, and under which names."""

from __future__ import annotations

import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import count
from typing import NamedTuple

from flint import fmpq

from exactpde.certify.read.certified import Checked
from exactpde.errors import InputError
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.region import Region
from exactpde.evaluation.settings import narrowed
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.branches import next_choice, pieces
from exactpde.symbolic.printing import GREEK, shorten

# No language has a keyword, a macro or a function that the code calls among these.
_SAFE = re.compile(rf"(?!I$|lambda$)([A-Za-z]|{'|'.join(GREEK)})[0-9]*(_[0-9]+)*")


class Guard(NamedTuple):
    """It says left < right if it is strict, and otherwise left <= right."""

    left: Function
    right: Function
    is_strict: bool
    is_tested: bool = True  # not if it follows where no earlier piece applies


@dataclass
class Quantity:
    """An array of functions in row-major order, for each piece."""

    name: str
    meaning: str
    variables: list[str]
    shape: tuple[int, ...]
    pieces: Sequence[Sequence[Function]]
    labels: list[tuple[str, int | None]]  # each function's name, and its element of a basis
    guards: Sequence[Sequence[Guard]] = ((),)  # what holds on each piece
    gradient: str | None = None  # the name of its gradient, if that is exported
    is_tried: bool = True  # not if it is another quantity in other coordinates

    def with_gradient(self) -> list[Quantity]:
        return [self, self._derived()] if self.gradient else [self]

    def closed(self) -> Quantity:
        """With the limits at the ends of an interval, where a formula reads 0/0."""
        return replace(self, pieces=[[f.closed for f in piece] for piece in self.pieces])

    def split(self) -> Quantity:
        """With the choices in its formulas made into pieces."""
        functions = self.pieces[0]
        if not next_choice(f.tree for f in functions if f.is_graph):
            return self
        setting, found = functions[0].setting, pieces([f.tree for f in functions])
        function = cache(partial(formula_function, setting=setting))
        parts = [
            [formula_function(tree, narrowed(setting, [c.gap for c in where])) for tree in trees]
            for where, trees in found
        ]
        guards = [
            [Guard(function(left), function(right), is_strict) for left, right, is_strict in where]
            for where, _ in found
        ]
        return replace(self, pieces=parts, guards=guards)

    def tests(self) -> list[list[Guard]]:
        """The first piece applies that passes all its tests."""
        return [*([g for g in guards if g.is_tested] for guards in self.guards[:-1]), []]

    def _derived(self) -> Quantity:
        slopes = [[slope for f in piece for slope in f.gradient()] for piece in self.pieces]
        meaning = f"The derivatives of {self.name}; the last index is {', '.join(self.variables)}."
        shape, name = (*self.shape, len(self.variables)), self.gradient or ""
        return replace(
            self, name=name, meaning=meaning, shape=shape, pieces=slopes, labels=[], gradient=None
        )


class Contents(ABC):
    """`statement` is what the checker prints. Each kind of certificate has a subclass."""

    quantities: list[Quantity]
    variables: list[str]  # of all the quantities
    symbols: dict[str, fmpq]  # in the order of the arguments, each with a sample value
    intervals: list[str]
    relation = "="  # in LaTeX, between an unknown and its formula

    def __init__(self, certified: Checked, name: str, statement: Sequence[str]) -> None:
        require_name(name)
        self.certified, self.name, self.statement = certified, name, statement
        self.remarks: list[str] = []

    @abstractmethod
    def region_of(self, quantity: Quantity, symbols: Mapping[str, Ball]) -> Region:
        """Where its code is likely to be used, for these values of the symbols."""

    @abstractmethod
    def caveats(self, is_rounded: bool) -> list[str]:
        """What a reader must not miss."""

    def _midpoints(self) -> list[str]:
        names = ", ".join(self.intervals)
        return [f"Taken at the midpoint of its interval: {names}."] if names else []

    @cached_property
    def identifiers(self) -> dict[str, str]:
        """Distinct even in Fortran, which ignores case. The code's own names are none of these."""
        taken = {f"{self.name}_module".lower()}
        taken |= {name.lower() for q in self.quantities for name in (q.name, q.gradient or "")}
        found = {}
        for name in (*self.variables, *self.symbols, *self.intervals):
            stem = name if _SAFE.fullmatch(name) else "arg_" + plain_name(name)
            found[name] = unused(stem[:50], taken)
        return found

    def header(self, mark: str, *, is_rounded: bool = True) -> list[str]:
        lines = [
            f"exactpde statement digest {self.certified.digest}",
            f"The certificate was checked. It proves the claim {self.certified.claim}",
            *(f"  {shorten(line, 400)}" for line in self.statement),
            *self.caveats(is_rounded),
        ]
        if is_rounded:
            lines.append("Each coefficient is the double nearest to its value.")
        return [part for line in lines for part in comment(mark, line)]

    def renamed(self, mark: str, *, is_rounded: bool = True) -> list[str]:
        used = (old for old in self.identifiers if not (is_rounded and old in self.intervals))
        changes = [f"{new} is {old}" for old in used if (new := self.identifiers[old]) != old]
        return comment(mark, f"In this code, {', '.join(changes)}.") if changes else []


def require_name(name: object) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)):
        raise InputError("the name must be a letter, then up to 39 letters, digits or _")


def plain_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", name)


def unused(stem: str, taken: set[str]) -> str:
    """The stem, with a number if it is taken in any case of letters. It is then taken too."""
    options = (stem + (f"_{k}" if k > 1 else "") for k in count(1))
    found = next(option for option in options if option.lower() not in taken)
    taken.add(found.lower())
    return found


def comment(mark: str, text: str) -> list[str]:
    """Line comments. Nothing in the text can end one, or join the next line to it."""
    plain = re.sub(r"[^ -~]|[\\?]", " ", text)
    indent = " " * (len(plain) - len(plain.lstrip()) + 2) * plain.startswith(" ")
    parts = textwrap.wrap(plain, 92, subsequent_indent=indent, break_on_hyphens=False)
    return [f"{mark} {part}" for part in parts]
