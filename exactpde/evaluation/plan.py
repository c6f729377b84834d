"""A program as matrix products.

The monomials are computed once for a batch of points. Functions that share monomials form a
block, which is one small matrix product; a table of homogeneous solutions has many such blocks.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from exactpde.algebra import linear
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.program import Atom, Program, Terms
from exactpde.evaluation.sums import Monomial
from exactpde.symbolic.functions import spelling

_WORKING_NUMBERS = 1 << 20  # in the monomials of one batch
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


class Compiled:
    def __init__(self, program: Program, variables: int) -> None:
        self.program = program
        self.plan = _Plan(program.outputs, variables)
        needed = (k for k in program.needed(program.outputs) if k >= variables)
        self.functions = [(k, _Plan([program.atoms[k].argument], variables)) for k in needed]
        plans = [self.plan, *(plan for _, plan in self.functions)]
        width = max(p.count + max(s.exponents.max(initial=0) for s in p.stages) for p in plans)
        self.batch = int(np.clip(_WORKING_NUMBERS // (width + len(program.atoms)), 16, 2048))

    def atoms(self, variables: list[Array]) -> dict[int, Array]:
        atoms = dict(enumerate(variables))
        for k, plan in self.functions:
            atoms[k] = self._apply(self.program.atoms[k], plan.only_value(atoms))
        return atoms

    def _apply(self, atom: Atom, argument: Array) -> Array:
        if atom.has_cut and not self.program.is_real:
            argument = argument + 0j  # this also takes -0j to the upper side of the cut
        if atom.function == "power":
            return argument ** (float(atom.exponent) if atom.has_cut else int(atom.exponent))
        if atom.function == "abs":
            return np.where(argument.real < 0, -argument, argument)
        value: Array = getattr(np, spelling(atom.function, "numpy"))(argument)
        return value
