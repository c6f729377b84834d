"""One operator with a source left open, and the problem for each monomial in its place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import comb
from typing import Any, NamedTuple

from exactpde.algebra.forms.readable import readable
from exactpde.algebra.polynomials.interface import Monomial, monomials
from exactpde.api import problem_keys
from exactpde.certify.write.naming import monomial_text
from exactpde.errors import InputError, require_within
from exactpde.language.build import Builder, build_problem
from exactpde.language.keys import read_keys
from exactpde.language.values import written
from exactpde.language.variables import DEFAULT_VARIABLES
from exactpde.problems.equations import Equation
from exactpde.problems.problem import Problem
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import Tree, Unknown
from exactpde.tables.flux import Flux, from_operator, from_text

KEYS = (
    *("equations", "model", "variables", "unknowns", "parameters"),
    *("mode", "bits", "degree", "tolerance"),
)


class Source(NamedTuple):
    exponents: Monomial
    component: int | None  # of a vector source

    @property
    def stem(self) -> str:
        """The name of its certificate: 2-0-1 for x^2*z, and 2-0-1-f0 times a unit vector."""
        unit = "" if self.component is None else f"-f{self.component}"
        return "-".join(map(str, self.exponents)) + unit


@dataclass
class Family:
    """Plain data, so that it goes to workers and into a table's index."""

    keys: dict[str, Any]
    degree: int
    length: int | None  # of the source f, if that is a vector
    is_named: bool  # whether f is written; if not, each scalar equation has a component of it
    flux: str | None

    @classmethod
    def read(cls, given: Any, overrides: Mapping[str, Any], flux: str | None) -> Family:
        """From a problem file, a table of keys or equations, as `solve` takes them."""
        keys = problem_keys(given, overrides)
        if others := [key for key in keys if key not in KEYS]:
            raise InputError(f"a table takes no {others[0]}; its keys are {', '.join(KEYS)}")
        tolerance = keys.get("tolerance")  # here the degree is the sources', so the two go together
        checked = read_keys({key: value for key, value in keys.items() if key != "tolerance"})
        if not isinstance(checked.degree, int):
            raise InputError("a table needs one degree, the highest of its sources (--degree N)")
        if not isinstance(flux, str | None):
            raise InputError("flux must be text, such as 'dot(n, grad(u))'")
        names = checked.variables or DEFAULT_VARIABLES
        plain = {
            "model": checked.model and checked.model.name,
            "equations": [written(text, "an equation", names) for text in checked.equations],
            "variables": checked.variables,
            "unknowns": dict(checked.unknowns),
            "parameters": {n: written(v, n, names) for n, v in checked.parameters.items()},
            "mode": checked.mode,
            "bits": checked.bits,
            "tolerance": None if tolerance is None else written(tolerance, "tolerance", names),
        }
        keys = {key: value for key, value in plain.items() if value}
        if checked.model:
            builder = Builder(read_keys(keys))
            problem, is_named = builder.problem(), True
            length = len(builder.scope.space) if checked.model.source == "vector" else None
        else:
            problem, length, is_named = _shape_of_source(keys)
        count = len(problem.variables)
        size = comb(checked.degree + count, count) * (length or 1)
        require_within("terms", 10 * size, "ten times the number of a table's entries")
        family = cls(
            keys | {"variables": problem.variables}, checked.degree, length, is_named, flux
        )
        family.conormal  # noqa: B018  (a fault in the flux shows before any solving)
        return family

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "conormal"}

    @property
    def variables(self) -> list[str]:
        return list(self.keys["variables"])

    def __len__(self) -> int:
        return comb(self.degree + len(self.variables), self.degree) * (self.length or 1)

    def __iter__(self) -> Iterator[Source]:
        """Lowest degree first, so that a table is the start of every larger one."""
        for degree in range(self.degree + 1):
            for exponents in monomials(len(self.variables), degree):
                for component in range(self.length) if self.length else [None]:
                    yield Source(exponents, component)

    def text(self, source: Source) -> str:
        monomial = monomial_text(self.variables, source.exponents)
        parts = (monomial if k == source.component else "0" for k in range(self.length or 0))
        return f"[{', '.join(parts)}]" if self.length else monomial

    def problem(self, source: Source) -> Problem:
        """In a tower of its own, so that its certificate does not depend on the other entries."""
        if "model" in self.keys:
            return build_problem(self.keys | {"source": self.text(source)})
        builder, problem, count = self._open()
        values = [problem.zero] * (count + (self.length or 1))
        values[count + (source.component or 0)] = problem.zero.from_terms({source.exponents: 1})
        equations = [
            Equation({key: c for key, c in e.terms.items() if key[0] < count}, -e.apply(values))
            for e in problem.equations
        ]
        unknowns = {name: builder.lengths[name] for name in self.keys["unknowns"]}
        fields: list[Tree] = [Unknown(k, ()) for k in range(count)]
        with_source = Calculus(fields=[*fields, *map(readable, values[count:])])
        typed = builder.typed._replace(
            equations=list(map(with_source.tidy, builder.typed.equations))
        )
        again = partial(self.problem, source)
        return replace(
            problem, unknowns=unknowns, equations=equations, typed=typed, read_again=again
        )

    def _open(self) -> tuple[Builder, Problem, int]:
        """The equations with the source as further fields, and the number of true ones."""
        is_typed = self.is_named and "model" not in self.keys
        kind = "vector" if self.length else "scalar"
        builder = Builder(read_keys(_with_f(self.keys, kind) if is_typed else self.keys))
        problem = builder.problem()
        count = sum(builder.lengths[name] or 1 for name in self.keys["unknowns"])
        if not self.is_named:
            origin = (0,) * len(problem.variables)
            equations = [
                Equation(e.terms | {(k, origin): problem.zero - 1}, e.source)
                for k, e in enumerate(problem.equations, count)
            ]
            problem = replace(problem, equations=equations)
            typed = builder.typed.equations
            typed[:] = [tree + Unknown(k, ()) for k, tree in enumerate(typed, count)]
        return builder, problem, count

    @cached_property
    def conormal(self) -> Flux:
        builder, problem, count = self._open()
        text = self.flux or (builder.keys.model and builder.keys.model.flux)
        if text:
            return from_text(builder, list(self.keys["unknowns"]), text)
        space = [problem.variables.index(name) for name in builder.scope.space]
        return from_operator(problem.equations, space, count, self.length)


def _with_f(keys: dict[str, Any], kind: str) -> dict[str, Any]:
    return keys | {"unknowns": keys["unknowns"] | {"f": kind}}


def _shape_of_source(keys: dict[str, Any]) -> tuple[Problem, int | None, bool]:
    """Read typed equations with f as one more unknown, which makes them linear in it."""
    if any("f" in keys.get(key, ()) for key in ("unknowns", "parameters", "variables")):
        raise InputError("in a table, f is the source; give your f another name")
    try:
        problem = build_problem(_with_f(keys, "scalar"))
    except InputError as as_scalar:
        try:
            problem = build_problem(_with_f(keys, "vector"))
        except InputError as as_vector:
            raise (as_vector if "vector" in keys["unknowns"].values() else as_scalar) from None
    if any(problem.sources()):
        raise InputError("in a table the source is left open: write it as f, as in 'lap(u) = f'")
    length = problem.unknowns["f"]
    count = len(problem.fields) - (length or 1)
    used = {index for equation in problem.equations for index, _ in equation.terms}
    if min(used) >= count:
        raise InputError("no unknown is left in the equations")
    if max(used) >= count:
        return problem, length, True
    rows = len(problem.equations)
    return problem, rows if rows > 1 else None, False
