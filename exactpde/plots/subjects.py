"""The functions of an answer that a view selects."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactpde.errors import InputError
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.function import Function, NormalFunction
from exactpde.plots.panels import parts
from exactpde.plots.view import View
from exactpde.problems.equations import Vector
from exactpde.problems.problem import Problem
from exactpde.problems.results import Residual, Result, values_of
from exactpde.reports.summary import basis_vectors, by_unknown

MOST = 12  # panels in one picture


class Subject(NamedTuple):
    name: str
    functions: Sequence[Function]
    is_vector: bool = False

    def scalars(self, values: list[Array], view: View) -> dict[str, Array]:
        """The real arrays that show the functions' values one by one, by their labels."""
        count = range(len(values))
        names = [f"{self.name}[{k}]" for k in count] if self.is_vector else [self.name]
        pairs = zip(names, values)
        return {label: part for name, v in pairs for label, (part,) in parts(name, [v], view)}


def subjects(problem: Problem, result: Result, view: View) -> tuple[list[Subject], list[str]]:
    """The functions to draw, and notes on what is left out."""
    basis, notes = basis_vectors(result) or [], []
    vectors: list[tuple[str, Vector]]
    if view.element is not None:
        if not 0 <= view.element < len(basis):
            held = f"its elements are 0 to {len(basis) - 1}" if basis else "it has none"
            raise InputError(f"the certificate has no basis element {view.element}: {held}")
        vectors = [(f"basis[{view.element}].", basis[view.element])]
    elif values := values_of(result):
        vectors = [("", values)]
        if basis:
            notes.append(f"one of many solutions; --element draws a free direction of {len(basis)}")
    elif basis:
        vectors = [(f"basis[{k}].", vector) for k, vector in enumerate(basis)]
    else:
        reasons = {"no-solution": "proves that there is no solution", "factors": "holds factors"}
        reason = reasons.get(result.claim, "holds an empty basis")
        raise InputError(f"there is nothing to plot: the certificate {reason}")
    groups = [_select(problem, result, view, *entry) for entry in vectors[:MOST]]
    shown = groups[: max(MOST // len(groups[0]), 1)]
    if len(shown) < len(vectors):
        notes.append(f"the first {len(shown)} of {len(vectors)} elements; --element draws any one")
    return [subject for group in shown for subject in group], notes


def _select(
    problem: Problem, result: Result, view: View, prefix: str, vector: Vector
) -> list[Subject]:
    named = by_unknown(problem, vector, lambda value: NormalFunction(value, (), result.positive))
    if isinstance(result, Residual):
        residual = result.residual[: len(problem.equations)]
        named |= {f"residual {k}": NormalFunction(value) for k, value in enumerate(residual, 1)}
    return select(named, view, prefix)


def select(
    named: Mapping[str, Function | Sequence[Function]], view: View, prefix: str = ""
) -> list[Subject]:
    """The unknown and the component that the view asks for, or all."""
    name, component = view.unknown, view.component
    if name and (match := re.fullmatch(r"(\w+)\[(\d{1,9})\]", name)):
        if component not in (None, int(match[2])):
            raise InputError(f"{name} and --component {component} contradict each other")
        name, component = match[1], int(match[2])
    if name is not None and name not in named:
        raise InputError(f"there is no unknown {name!r}; the certificate has {', '.join(named)}")
    if name is not None:
        named = {name: named[name]}
    if component is None:
        return [
            Subject(prefix + key, part, True)
            if isinstance(part, Sequence)
            else Subject(prefix + key, [part])
            for key, part in named.items()
        ]
    vectors = {key: part for key, part in named.items() if isinstance(part, Sequence)}
    if not vectors:
        raise InputError(f"--component needs a vector, and {', '.join(named)} has no components")
    for key, part in vectors.items():
        if not 0 <= component < len(part):
            raise InputError(f"{key} has the components 0 to {len(part) - 1}, not {component}")
    return [Subject(f"{prefix}{k}[{component}]", [part[component]]) for k, part in vectors.items()]
