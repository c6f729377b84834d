"""Many functions at many points, in doubles.

The monomials are computed once for a batch of points. Functions that share monomials form a
block, which is one small matrix product; a table of homogeneous solutions has many such blocks.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactpde.errors import InputError
from exactpde.reports.evaluation import inputs, mending
from exactpde.reports.evaluation.folding import Monomial
from exactpde.reports.evaluation.function import Function
from exactpde.reports.evaluation.inputs import Parameters
from exactpde.reports.evaluation.program import Atom, Program, Terms, lower

Array: TypeAlias = NDArray[Any]
_WORKING_NUMBERS = 1 << 20  # in the monomials of one batch
_CACHED_NUMBERS = 1 << 15  # a product of this size is still in the cache when it is copied
_ONE_THREAD = 500_000  # BLAS shares out larger products, and then waits for any busy processor


def as_numbers(value: object, label: str) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufc":
            return array
        if array.dtype.kind == "O" and all(entry is not None for entry in array.flat):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{label} must be numbers, in an array of regular shape")


def by_axis(names: Sequence[str], given: Sequence[object], label: str = "points") -> list[Array]:
    """One array for each name, from as many arrays or from one whose last axis is the names."""
    arrays = [as_numbers(value, label) for value in given]
    if len(arrays) == 1 < len(names) and arrays[0].shape[-1:] == (len(names),):
        return [arrays[0][..., k] for k in range(len(names))]
    if len(arrays) != len(names):
        found = f"shape {arrays[0].shape}" if len(arrays) == 1 else f"{len(arrays)} arrays"
        raise InputError(
            f"{label} need a coordinate for each of {', '.join(names)}, in separate arrays or "
            f"along the last axis of one; found {found}{inputs.VARIABLES_HINT}"
        )
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(f"the shapes of the coordinates do not match: {shapes}") from None


class Frame(NamedTuple):
    """The change of variables (x - centre)/scale."""

    centre: Array
    scale: Array

    @classmethod
    def read(cls, count: int, centre: object = None, scale: object = None) -> Frame:
        parts = []
        for label, value, default in (("centre", centre, 0.0), ("scale", scale, 1.0)):
            array = as_numbers(default if value is None else value, label)
            is_usable = array.dtype.kind != "c" and np.isfinite(array).all()
            if array.shape not in ((), (count,)) or not is_usable:
                raise InputError(f"{label} must be one finite real number, or {count} of them")
            parts.append(np.broadcast_to(array.astype(float), (count,)))
        if not parts[1].all():
            raise InputError("scale must not be zero")
        return cls(*parts)


class Call(NamedTuple):
    """Each function is multiplied by its factor.

    With n weights at each point, every n functions in a row give one weighted sum.
    """

    coordinates: Sequence[Array]
    frame: Frame
    parameters: Parameters
    factors: Array | None
    weights: Sequence[Array]

    def points(self, span: slice) -> list[Array]:
        moved = ((_flat(x)[span] - c) / s for x, c, s in zip(self.coordinates, *self.frame))
        return [x.astype(np.result_type(x, float), copy=False) for x in moved]


class _Block(NamedTuple):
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
        self.blocks: list[_Block] = []
        order: list[int] = []  # each block's monomials stand together
        for rows in (group for alike in families.values() for group in _linked(alike, supports)):
            columns = sorted({column for row in rows for column in supports[row]})
            is_complex = any(isinstance(c, complex) for row in rows for _, c in outputs[row])
            matrix = np.zeros((len(rows), len(columns)), complex if is_complex else float)
            for k, row in enumerate(rows):
                matrix[k, np.searchsorted(columns, supports[row])] = [c for _, c in outputs[row]]
            span = slice(len(order), len(order) + len(columns))
            self.blocks.append(_Block(np.array(rows), span, matrix))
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
            for first in range(0, len(found), step := 1 + _CACHED_NUMBERS // len(atoms[0])):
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


def _linked(rows: Sequence[int], supports: Sequence[list[int]]) -> list[list[int]]:
    """The rows that are not zero, in groups that share no column."""
    parents: dict[int, int] = {}

    def leader(column: int) -> int:
        while (parent := parents.setdefault(column, column)) != column:
            parents[column] = parents[parent]
            column = parents[column]
        return column

    for row in rows:
        for column in supports[row]:
            parents[leader(column)] = leader(supports[row][0])
    groups: dict[int, list[int]] = {}
    for row in rows:
        if supports[row]:
            groups.setdefault(leader(supports[row][0]), []).append(row)
    return list(groups.values())


class _Compiled:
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
        value: Array = getattr(np, atom.function)(argument)
        return value


class Vectorised:
    """Functions of the same variables. The last values of the symbols stay compiled."""

    def __init__(self, functions: Sequence[Function], whole: Vectorised | None = None) -> None:
        """Functions that are chosen from a whole keep their repeated factors."""
        self.functions, self.variables = functions, functions[0].variables
        self.owners: Sequence[Function] = whole.functions if whole else functions
        self._last: tuple[dict[str, Any], _Compiled] | None = None
        self._factored: tuple[tuple[int, ...], Vectorised] | None = None

    def factored(self, chosen: tuple[int, ...]) -> Vectorised:
        if (last := self._factored) is None or last[0] != chosen:
            self._factored = last = chosen, Vectorised([self.functions[k] for k in chosen], self)
        return last[1]

    def _compiled(self, parameters: Parameters) -> _Compiled:
        named = inputs.symbol_values(self.owners, parameters)
        given = {name: inputs.double(value, name) for name, value in named.items()}
        key = {name: (type(value), value) for name, value in named.items()}
        if (last := self._last) is None or last[0] != key:
            inputs.require_symbols(self.functions, given)
            inputs.require_assumptions(self.functions[0], given)
            is_factored = self.owners is not self.functions
            program = lower(self.functions, given, may_underflow=True, is_factored=is_factored)
            self._last = last = key, _Compiled(program, len(self.variables))
        return last[1]

    def __call__(
        self,
        coordinates: Sequence[Array],
        frame: Frame | None = None,
        parameters: Parameters = None,
        *,
        factors: Array | None = None,
        weights: Sequence[Array] = (),
    ) -> Array:
        """The results of a `Call` along the first axis, then the points' shape."""
        call = Call(
            coordinates, frame or Frame.read(len(coordinates)), parameters, factors, weights
        )
        found, largest = self.sums(call)
        with np.errstate(all="ignore"):
            mending.mend(self, call, found, largest)
        return found.reshape(len(found), *coordinates[0].shape)

    def sums(self, call: Call, *, of_sizes: bool = False) -> tuple[Array, Array]:
        """A row of plain sums for each result, and a bound on the sum of its terms' sizes."""
        compiled, weights = self._compiled(call.parameters), call.weights
        is_real = compiled.program.is_real
        is_real &= not any(array.dtype.kind == "c" for array in (*call.coordinates, *weights))
        count, size = len(self.functions) // (len(weights) or 1), call.coordinates[0].size
        found = np.zeros((count, size), float if is_real or of_sizes else complex)
        blocks = compiled.plan.blocks
        if call.factors is not None:
            blocks = [b._replace(matrix=b.matrix * call.factors[b.rows, None]) for b in blocks]
        if weights:
            blocks = [part for block in blocks for part in _by_weight(block, len(weights))]
        if of_sizes:
            blocks = [block._replace(matrix=np.abs(block.matrix)) for block in blocks]
        peaks: Any = 0.0  # of each atom, and then of each weight
        for start in range(0, size, compiled.batch):
            span = slice(start, start + compiled.batch)
            atoms = compiled.atoms(call.points(span))
            local = [_flat(weight)[span] for weight in weights]
            sizes = np.abs([*atoms.values(), *local])
            peaks = np.fmax(peaks, np.fmax.reduce(sizes, axis=1))
            if of_sizes:
                atoms, local = dict(zip(atoms, sizes)), list(sizes[len(atoms) :])
            monomials = compiled.plan.monomials(atoms)
            for rows, columns, matrix in blocks:
                basis = monomials[columns]
                if local:
                    basis, rows = basis * local[rows[0] % len(local)], rows // len(local)
                step = max(8, min(_CACHED_NUMBERS // basis.shape[1], _ONE_THREAD // basis.size))
                for first in range(0, len(rows), step):
                    some = slice(first, first + step)
                    part = matrix[some] @ basis
                    part = part.real if is_real else part
                    found[rows[some], span] = found[rows[some], span] + part if local else part
        if not size:
            return found, np.zeros(count)
        largest = np.zeros(len(self.functions))
        with np.errstate(all="ignore"):
            tops = compiled.plan.monomials(dict(zip(atoms, peaks[:, None])))[:, 0]
            for rows, columns, matrix in blocks:
                largest[rows] = np.abs(matrix) @ tops[columns]
            largest = largest.reshape(count, -1) @ (peaks[len(atoms) :] if weights else [1])
        return found, np.where(np.isnan(largest), np.inf, largest)


def _flat(array: Array) -> Any:
    """Something to slice, without a copy of the whole of a broadcast grid."""
    return array if array.ndim == 1 else array.flat


def _by_weight(block: _Block, count: int) -> list[_Block]:
    chosen = (block.rows % count == k for k in range(count))
    return [_Block(block.rows[c], block.columns, block.matrix[c]) for c in chosen if c.any()]


def values(function: Function, points: Sequence[Array], frame: Frame, given: Parameters) -> Array:
    found: Array = function.values(points, frame, given)[0]
    return found


def gradients(
    function: Function, points: Sequence[Array], frame: Frame, given: Parameters
) -> Array:
    """By the given coordinates, which run along the last axis."""
    return np.moveaxis(function.slopes(points, frame, given, factors=1 / frame.scale), 0, -1)
