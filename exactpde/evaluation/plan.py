"""A program as matrix products.

The monomials are computed once for a batch of points. Functions that share monomials form a
block, which is one small matrix product; a table of homogeneous solutions has many such blocks.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from exactpde.algebra import linear
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.elementwise import applied
from exactpde.evaluation.function import Function
from exactpde.evaluation.integrals import Primitive
from exactpde.evaluation.program import Atom, Program, Terms
from exactpde.evaluation.sums import Monomial

_WORKING_NUMBERS = 1 << 20  # in the monomials of one batch
_SHORT_SUM = 16  # terms
CACHED_NUMBERS = 1 << 15  # a product of this size is still in the cache when it is copied


class Block(NamedTuple):
    rows: Array
    columns: slice
    matrix: Array


class _Stage(NamedTuple):
    atom: int
    parents: Array
    exponents: Array


class _Plan:
    """Some polynomials in the atoms."""

    def __init__(self, outputs: Sequence[Terms], variables: int) -> None:
        places: dict[Monomial, int] = {}
        supports = [[places.setdefault(m, len(places)) for m, _ in terms] for terms in outputs]
        # A function that is infinite must not meet another row's zero coefficient.
        families: dict[frozenset[int], list[int]] = {}
        for row, terms in enumerate(outputs):
            functions = frozenset(atom for m, _ in terms for atom, _ in m if atom >= variables)
            families.setdefault(functions, []).append(row)
        self.blocks: list[Block] = []
        order: list[int] = []  # each block's monomials stand together
        used = (
            {r: dict.fromkeys(supports[r]) for r in alike if supports[r]}
            for alike in families.values()
        )
        for rows in (group for alike in used for group in linear.blocks(alike)):
            columns = sorted({column for row in rows for column in supports[row]})
            is_complex = any(isinstance(c, complex) for row in rows for _, c in outputs[row])
            matrix = np.zeros((len(rows), len(columns)), complex if is_complex else float)
            for k, row in enumerate(rows):
                matrix[k, np.searchsorted(columns, supports[row])] = [c for _, c in outputs[row]]
            span = slice(len(order), len(order) + len(columns))
            self.blocks.append(Block(np.array(rows), span, matrix))
            order += columns
        *earlier, (atom, parents, exponents) = _stages(list(places))
        self.stages = [*earlier, _Stage(atom, parents[order], exponents[order])]
        self.count = len(order)

    def monomials(self, atoms: Mapping[int, Array]) -> Array:
        found = np.ones((1, len(atoms[0])))
        for atom, parents, exponents in self.stages:
            powers = np.ones((exponents.max(initial=0) + 1, len(atoms[0])), atoms[atom].dtype)
            for n in range(1, len(powers)):
                np.multiply(powers[n - 1], atoms[atom], out=powers[n])
            found = found.astype(np.result_type(found, powers), copy=False)[parents]
            for first in range(0, len(found), step := 1 + CACHED_NUMBERS // len(atoms[0])):
                found[first : first + step] *= powers[exponents[first : first + step]]
        return found

    def only_value(self, atoms: Mapping[int, Array]) -> Array:
        if not self.blocks:
            return np.zeros(len(atoms[0]))
        value: Array = self.blocks[0].matrix[0] @ self.monomials(atoms)
        return value


def _stages(monomials: list[Monomial]) -> list[_Stage]:
    """Atom by atom: each distinct product so far is an earlier one times a power."""
    stages, reached = [], [0] * len(monomials)
    powers = list(map(dict, monomials))
    for atom in sorted({0}.union(*powers), reverse=True):
        products: dict[tuple[int, int], int] = {}
        pairs = ((parent, monomial.get(atom, 0)) for parent, monomial in zip(reached, powers))
        reached = [products.setdefault(pair, len(products)) for pair in pairs]
        stages.append(_Stage(atom, *np.array(list(products), np.intp).reshape(-1, 2).T))
    return stages


class _ShortSum:
    """A polynomial that is summed term by term, as a plan would cost more than it saves."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    def only_value(self, atoms: Mapping[int, Array]) -> Array:
        total: Any = None
        for monomial, c in self.terms:
            factors = [atoms[k] if n == 1 else atoms[k] ** n for k, n in monomial]
            term = reduce(mul, factors if c == 1 and factors else [c, *factors])
            total = term if total is None else total + term
        return total if isinstance(total, np.ndarray) else np.full(len(atoms[0]), total or 0.0)


class _Horner:
    """A long polynomial in one atom."""

    def __init__(self, terms: Terms, atom: int) -> None:
        found = {sum(n for _, n in monomial): c for monomial, c in terms}
        self.atom, self.coefficients = atom, [found.get(n, 0.0) for n in range(max(found), -1, -1)]

    def only_value(self, atoms: Mapping[int, Array]) -> Array:
        total: Array = np.polyval(self.coefficients, atoms[self.atom])
        return total


def _polynomial(terms: Terms, variables: int) -> _Plan | _ShortSum | _Horner:
    atoms = {k for monomial, _ in terms for k, _ in monomial}
    is_dense = all(n < 2 * len(terms) for monomial, _ in terms for _, n in monomial)
    if len(terms) > _SHORT_SUM and is_dense and len(atoms) == 1 and min(atoms) >= variables:
        return _Horner(terms, min(atoms))
    is_short = len(terms) <= _SHORT_SUM or any(k >= variables for m, _ in terms for k, _ in m)
    return _ShortSum(terms) if is_short else _Plan([terms], variables)


class Compiled:
    def __init__(
        self, program: Program, variables: int, primitive: Callable[[Function], Primitive]
    ) -> None:
        if program.is_graph:  # its outputs share atoms, but hardly any monomials
            brackets = [Atom("power", argument=terms) for terms in program.outputs]
            places = range(len(program.atoms), len(program.atoms) + len(brackets))
            outputs: list[Terms] = [((((k, 1),), 1.0),) for k in places]
            program = replace(program, atoms=[*program.atoms, *brackets], outputs=outputs)
        self.program = program
        self.plan = _Plan(program.outputs, variables)
        needed = [(k, program.atoms[k]) for k in program.needed(program.outputs) if k >= variables]
        self.functions = [
            (k, [_polynomial(terms, variables) for terms in atom.arguments]) for k, atom in needed
        ]
        integrands = {atom.integrand for _, atom in needed if atom.integrand}
        self.primitives = {each: primitive(each.function) for each in integrands}
        self.brackets = [
            (k, _polynomial(tuple((m, abs(c)) for m, c in atom.argument), variables))
            for k, atom in needed
            if program.is_graph and atom.is_bracket and not _is_shift(atom.argument, variables)
        ]
        inner = (part for _, parts in self.functions for part in parts if isinstance(part, _Plan))
        plans = [self.plan, *inner]
        width = max(p.count + max(s.exponents.max(initial=0) for s in p.stages) for p in plans)
        self.batch = int(np.clip(_WORKING_NUMBERS // (width + len(program.atoms)), 16, 2048))

    def atoms(self, variables: list[Array]) -> dict[int, Array]:
        atoms = dict(enumerate(variables))
        for k, parts in self.functions:
            arguments = [part.only_value(atoms) for part in parts]
            if integrand := self.program.atoms[k].integrand:
                atoms[k] = self.primitives[integrand].between(arguments[1], arguments[0])
            else:
                atoms[k] = applied(self.program.atoms[k], arguments, self.program.is_real)
        return atoms

    def with_inner_sizes(self, sizes: dict[int, Array]) -> dict[int, Array]:
        """The atoms' sizes, where a graph's bracket counts as the sum of the sizes of its terms."""
        for k, terms in self.brackets:
            sizes[k] = terms.only_value(sizes)
        return sizes


def _is_shift(terms: Terms, variables: int) -> bool:
    """Whether this is like x - 1, which is as accurate as its result is."""
    factors = [factor for monomial, _ in terms for factor in monomial]
    return len(factors) == 1 and factors[0][0] < variables and factors[0][1] == 1
