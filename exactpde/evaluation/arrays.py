"""Many functions at many points, in doubles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from flint import acb, ctx, fmpq

from exactpde.caller_state import others_may_run, shielded
from exactpde.errors import InputError
from exactpde.evaluation import inputs, mending, precise
from exactpde.evaluation.coordinates import Array, Call, Frame, flat
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.inputs import Given, Parameters
from exactpde.evaluation.integrals import Primitive
from exactpde.evaluation.plan import CACHED_NUMBERS, Block, Compiled
from exactpde.evaluation.points import middles
from exactpde.evaluation.program import lower
from exactpde.evaluation.region import Window
from exactpde.evaluation.settings import narrowed
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.branches import Comparison, assuming, chosen, next_choice
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import Integral, Number

_ONE_THREAD = 500_000  # BLAS shares out larger products, and then waits for any busy processor
_BITS_TO_COMPARE = 53
_LONG = 1000  # nodes of a formula whose branches are compiled only when a point needs them


class Vectorised:
    """Functions of the same variables. The last values of the symbols stay compiled."""

    def __init__(
        self,
        functions: Sequence[Function],
        whole: Vectorised | None = None,
        window: Window | None = None,
    ) -> None:
        self.functions, self.variables, self.window = functions, functions[0].variables, window
        self.owners: Sequence[Function] = whole.functions if whole else functions
        self._last: tuple[dict[str, Any], Compiled] | None = None
        self._careful: dict[bool, tuple[object, Vectorised]] = {}

    def careful(self, chosen: tuple[int, ...], window: Window | None) -> Vectorised:
        """Some of the functions, with their repeated factors whole, and perhaps about a centre."""
        key, last = (chosen, window), self._careful.get(window is None)
        if last is None or last[0] != key:
            last = key, Vectorised([self.functions[k] for k in chosen], self, window)
            self._careful[window is None] = last
        return last[1]

    def _compiled(self, parameters: Parameters) -> Compiled:
        named = inputs.symbol_values(self.owners, parameters)
        given = {name: inputs.double(value, name) for name, value in named.items()}
        key = {name: (type(value), value) for name, value in named.items()}
        if (last := self._last) is None or last[0] != key:
            inputs.require_symbols(self.functions, given)
            inputs.require_assumptions(self.functions[0], given)
            is_factored = self.owners is not self.functions
            program = lower(
                self.functions,
                given,
                may_underflow=True,
                is_factored=is_factored,
                window=self.window,
            )
            primitive = partial(_primitive, given, named)
            self._last = last = key, Compiled(program, len(self.variables), primitive)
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
        compiled = self._compiled(call.parameters)
        with others_may_run():
            return self._sums(compiled, call, of_sizes)

    def _sums(self, compiled: Compiled, call: Call, of_sizes: bool) -> tuple[Array, Array]:
        weights = call.weights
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
            local = [flat(weight)[span] for weight in weights]
            sizes = np.abs([*atoms.values(), *local])
            peaks = np.fmax(peaks, np.fmax.reduce(sizes, axis=1))
            if of_sizes:
                local = list(sizes[len(atoms) :])
                atoms = compiled.with_inner_sizes(dict(zip(atoms, sizes)))
            monomials = compiled.plan.monomials(atoms)
            for rows, columns, matrix in blocks:
                basis = monomials[columns]
                if local:
                    basis, rows = basis * local[rows[0] % len(local)], rows // len(local)
                step = max(8, min(CACHED_NUMBERS // basis.shape[1], _ONE_THREAD // basis.size))
                for first in range(0, len(rows), step):
                    some = slice(first, first + step)
                    part = matrix[some] @ basis
                    part = part.real if is_real else part
                    found[rows[some], span] = found[rows[some], span] + part if local else part
        if not size:
            return found, np.zeros(count)
        largest = np.zeros(len(self.functions))
        with np.errstate(all="ignore"):
            highest = compiled.with_inner_sizes(dict(zip(atoms, peaks[:, None])))
            tops = compiled.plan.monomials(highest)[:, 0]
            for rows, columns, matrix in blocks:
                largest[rows] = np.abs(matrix) @ tops[columns]
            largest = largest.reshape(count, -1) @ (peaks[len(atoms) :] if weights else [1])
        return found, np.where(np.isnan(largest), np.inf, largest)


def _by_weight(block: Block, count: int) -> list[Block]:
    chosen = (block.rows % count == k for k in range(count))
    return [Block(block.rows[c], block.columns, block.matrix[c]) for c in chosen if c.any()]


def evaluator(function: Function) -> Vectorised:
    """The function's own evaluator, which is kept with it so that it is compiled once."""
    if "values" not in function.evaluators:
        function.evaluators["values"] = Vectorised([function])
    found: Vectorised = function.evaluators["values"]
    return found


def _primitive(
    given: Mapping[str, Given], parameters: dict[str, Any], function: Function
) -> Primitive:
    (name,) = function.variables

    @shielded
    def integrand(places: Array) -> Array:
        return values(function, [places], Frame.read(1), parameters)

    @shielded
    def enclosure(start: float, end: float) -> acb:
        ends = (Number(fmpq(*x.as_integer_ratio())) for x in (start, end))
        with ctx.workprec(_BITS_TO_COMPARE):
            known = middles(function) | {n: inputs.enclosed(v) for n, v in given.items()}
            return acb(Balls(known)(Integral(function.tree, name, *ends)))

    return Primitive(integrand, enclosure)


class _Choice:
    """Functions with pieces. Each branch is evaluated only at the points where it applies."""

    def __init__(self, functions: Sequence[Function], choice: Comparison, is_long: bool) -> None:
        setting, self.is_long = functions[0].setting, is_long
        self.sides = Vectorised([formula_function(tree, setting) for tree in choice[:2]])
        self.functions, self.choices = functions, (choice, choice.opposite())
        self.branch = cache(self._branch)

    def _branch(self, side: Comparison) -> Vectorised | _Choice:
        wholes = [function.tree for function in self.functions]
        tidied = {part for tree in wholes for part in tree.children()}
        trees = [t if t in tidied else tidy(t) for t in chosen(wholes, assuming(side))]
        own = narrowed(self.functions[0].setting, [side.gap])
        return _any_kind([formula_function(tree, own) for tree in trees], self.is_long)

    def __call__(
        self,
        coordinates: Sequence[Array],
        frame: Frame,
        parameters: Parameters,
        *,
        factors: Array | None = None,
    ) -> Array:
        sides = self.sides(coordinates, frame, parameters)
        if np.iscomplexobj(sides) and sides.imag.any():
            raise InputError("a formula with pieces takes real points")
        left, right = sides.real
        masks = [np.asarray(left < right), np.asarray(left >= right)]
        sided = list(zip(self.choices, masks))
        if self.is_long:  # a branch without points could only make the result's type complex
            sided = [(side, mask) for side, mask in sided if mask.any()] or sided[:1]
        parts = [
            self.branch(side)([x[mask] for x in coordinates], frame, parameters, factors=factors)
            for side, mask in sided
        ]
        found = np.full((len(parts[0]), *masks[0].shape), np.nan, np.result_type(*parts))
        for part, (_, mask) in zip(parts, sided):
            found[:, mask] = part
        return found


def _any_kind(functions: Sequence[Function], is_long: bool = False) -> Vectorised | _Choice:
    choice = next_choice(function.tree for function in functions if function.is_graph)
    if not choice:
        return Vectorised(functions)
    return _Choice(functions, choice, is_long or functions[0].size > _LONG)


def _needs_balls(function: Function, points: Sequence[Array]) -> bool:
    is_real = not any(map(np.iscomplexobj, points))
    return function.is_approximate and is_real and bool(precise.needed_bits(function))


def _in_balls(part: Function, points: Sequence[Array], frame: Frame, whole: Function) -> Array:
    moved = [(x - centre) / scale for x, centre, scale in zip(points, *frame)]
    return precise.values(part, moved, precise.needed_bits(whole) or _BITS_TO_COMPARE)


def values(function: Function, points: Sequence[Array], frame: Frame, given: Parameters) -> Array:
    if _needs_balls(function, points):
        return _in_balls(function, points, frame, function)
    if "pieces" not in function.evaluators:
        found = _any_kind([function.closed])
        function.evaluators["pieces"] = found if isinstance(found, _Choice) else evaluator(function)
    row: Array = function.evaluators["pieces"](points, frame, given)[0]
    return row


def gradients(
    function: Function, points: Sequence[Array], frame: Frame, given: Parameters
) -> Array:
    """By the given coordinates, which run along the last axis."""
    if _needs_balls(function, points):
        parts = (_in_balls(slope, points, frame, function) for slope in function.gradient())
        return np.stack([part / scale for part, scale in zip(parts, frame.scale)], -1)
    if "slopes" not in function.evaluators:
        function.evaluators["slopes"] = _any_kind([slope.closed for slope in function.gradient()])
    slopes: Array = function.evaluators["slopes"](points, frame, given, factors=1 / frame.scale)
    return np.moveaxis(slopes, 0, -1)
