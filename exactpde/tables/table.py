"""A table in Python."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.substitution import Substitution
from exactpde.answer import LinearAnswer
from exactpde.api import as_given
from exactpde.caller_state import shielded, shielded_members, with_quiet_numpy
from exactpde.errors import InputError
from exactpde.evaluation import inputs
from exactpde.evaluation.calling import Parameters
from exactpde.evaluation.normal import NormalFunction, combination
from exactpde.evaluation.vectorising import vectorised
from exactpde.expression import Expression, Vector
from exactpde.language.single import read_expression
from exactpde.solvers.systems import sizes
from exactpde.tables import building
from exactpde.tables.family import Family, Source
from exactpde.workers.jobs import Workers

if TYPE_CHECKING:
    from exactpde.evaluation.arrays import Vectorised


class _NotAnIndexError(InputError, TypeError):
    pass


@shielded_members
class Entry:
    """The solution for one source: a monomial, times the unit vector `component` for systems."""

    def __init__(
        self, family: Family, source: Source, content: bytes, answer: LinearAnswer | None = None
    ) -> None:
        self._family, self._source, self._content, self._answer = family, source, content, answer
        self.exponents, self.component = source

    @property
    def answer(self) -> LinearAnswer:
        """One that came from a worker is checked again here."""
        if self._answer is None:
            self._answer = building.checked(self._content)
        return self._answer

    @cached_property
    def _fluxes(self) -> list[list[NormalFunction]]:
        return self._family.conormal.of(self.answer._functions)

    def flux(self, *normal: Any) -> Expression | Vector:
        """The exact flux or traction. The normal's components are numbers or functions."""
        given = inputs.coordinates(_space(self._family), normal)
        tower = self._fluxes[0][0].scratch_tower() if given else self.answer._problem.tower
        move = Substitution(tower)
        weights = [read_expression(value, tower, "the normal") for value in given.values()]

        def times(weight: Expr) -> Callable[[Expr], Expr]:
            return lambda value: move(value) * weight

        rows = (combination(tower, list(zip(row, map(times, weights)))) for row in self._fluxes)
        parts = Vector(map(Expression, rows))
        return parts if self._family.conormal.is_vector else parts[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Entry, (self._family, self._source, self._content)

    def __repr__(self) -> str:
        return f"f = {self._family.text(self._source)}\n{self.answer}"


class Values(NamedTuple):
    """Each array starts with the shape of the points, and then has an axis for the entries."""

    values: Any  # then one for the fields
    gradients: Any  # then one for the fields, and one for the variables
    fluxes: Any  # then one for the components of the flux; None without normals


def _space(family: Family) -> list[str]:
    return [name for name in family.variables if name != "t"]


@shielded_members
class Table(Sequence[Entry]):
    """What `table` returns: a sequence with an entry for each monomial source.

    An entry has the source's `exponents` and `component`, the certified `answer`, and the method
    `flux(*normal)`. Entries come by rising degree, then by falling powers of the first variables,
    then by component.
    """

    def __init__(self, family: Family, entries: list[Entry]) -> None:
        self._family, self._entries = family, entries

    @property
    def variables(self) -> list[str]:
        """The names of the variables, in the order in which a point gives them."""
        return self._family.variables

    @property
    def fields(self) -> list[str]:
        """The scalar unknowns, such as u[0], u[1] and p."""
        return self[0].answer._problem.fields

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Entry: ...
    @overload
    def __getitem__(self, index: slice) -> list[Entry]: ...
    def __getitem__(self, index: int | slice) -> Entry | list[Entry]:
        if not (isinstance(index, slice) or hasattr(index, "__index__")):
            raise _NotAnIndexError(
                f"a table's index is a whole number, not {index!r}; "
                "for the entry of a source, use table[table.position(exponents, component)]"
            )
        return self._entries[index]

    def position(self, exponents: Sequence[int], component: int | None = None) -> int:
        """The index of the monomial with these exponents, in the table and in its arrays.

        For a system, `component` says which component of the source holds the monomial.
        """
        if (source := Source(tuple(exponents), component)) not in self._positions:
            length = self._family.length
            raise InputError(
                f"no such source: give exponents of {', '.join(self.variables)} with a sum of at "
                f"most {self._family.degree}{f', and a component below {length}' * bool(length)}"
            )
        return self._positions[source]

    @cached_property
    def _positions(self) -> dict[Source, int]:
        return {source: k for k, source in enumerate(self._family)}

    @cached_property
    def _values(self) -> Vectorised:
        return vectorised([field for entry in self for field in entry.answer._functions])

    @cached_property
    def _gradients(self) -> Vectorised:
        return vectorised([slope for field in self._values.functions for slope in field.gradient()])

    @cached_property
    def _fluxes(self) -> Vectorised:
        return vectorised([part for entry in self for row in entry._fluxes for part in row])

    @with_quiet_numpy
    def evaluate(
        self,
        *coordinates: Any,
        normals: Any = None,
        gradients: bool = True,
        centre: Any = None,
        scale: Any = None,
        parameters: Parameters = None,
    ) -> Values:
        """The named tuple (values, gradients, fluxes) of all entries, as NumPy arrays.

        Give an array for each variable, or one with the variables on its last axis. Each result has
        the shape of the points, then an axis for the entries, then one for the fields or the flux's
        components. Gradients have a further one for the variables. Fluxes need `normals`.

        With a centre and a scale, these are the solutions of the same equations for the monomials
        in (x - centre)/scale. The last axis of `normals` runs over the variables other than t.
        """
        import numpy

        from exactpde.evaluation.coordinates import Frame, by_axis

        count = len(self.variables)
        axes = by_axis(self.variables, coordinates)
        frame, shape = Frame.read(count, centre, scale), axes[0].shape
        weights = None if normals is None else self._normals(normals, shape)
        # A shift commutes with the operator, and a scale only multiplies each monomial.
        factors = numpy.prod(frame.scale ** -numpy.array([e.exponents for e in self]), axis=1)
        shift = frame._replace(scale=numpy.ones(count))

        def run(evaluate: Vectorised, inner: tuple[int, ...], weights: Sequence[Any] = ()) -> Any:
            each = numpy.repeat(factors, len(evaluate.functions) // len(self))
            found = evaluate(axes, shift, parameters, factors=each, weights=weights)
            found = found.reshape(len(self), *inner, *shape)
            return numpy.moveaxis(found, range(1 + len(inner)), range(-1 - len(inner), 0))

        fields, rows = len(self.fields), len(self._family.conormal.rows)
        return Values(
            run(self._values, (fields,)),
            run(self._gradients, (fields, count)) if gradients else None,
            None if weights is None else run(self._fluxes, (rows,), weights),
        )

    def _normals(self, normals: Any, shape: tuple[int, ...]) -> list[Any]:
        import numpy

        from exactpde.evaluation.coordinates import as_numbers

        space, given = _space(self._family), as_numbers(normals, "normals")
        if not space:
            raise InputError("a flux needs a variable other than t")
        if given.shape[-1:] == (len(space),):
            try:
                return [numpy.broadcast_to(given[..., k], shape) for k in range(len(space))]
            except ValueError:
                pass
        raise InputError(
            f"normals must have the shape {(*shape, len(space))} or {(len(space),)}, "
            f"not {given.shape}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._family, self._entries)

    def __repr__(self) -> str:
        keys, names = self._family.keys, ", ".join(self.variables)
        what = keys.get("model") or ", ".join(keys["equations"])
        return (
            f"<Table of {what} in {names}: {len(self)} sources up to degree {self._family.degree}>"
        )


@shielded
def table(
    *equations: Any,
    folder: str | os.PathLike[str] | None = None,
    flux: str | None = None,
    jobs: int = 1,
    timeout: float | None = None,
    scheduler: str | None = None,
    executor: Any = None,
    **keys: Any,
) -> Table:
    """Solve and certify the equations for every monomial source f up to `degree`.

    The keys are those of `solve`. With `folder`, the certificates are written there, and those that
    it already has are checked and kept. A folder alone reads its table back. `flux` is an
    expression that replaces the default flux.

    `jobs` local processes share the work, or a Dask cluster at the address `scheduler`, or an
    `executor`. `timeout` limits each entry, in seconds.

    >>> found = table("lap(u) + 4*u = f", degree=2)
    >>> entry = found[found.position((2, 0))]
    >>> len(found), entry.answer["u"], entry.flux(1, 0)
    (6, 1/4*x^2 - 1/8, 1/2*x)
    """
    place = None if folder is None else Path(folder)
    family = building.read_family(as_given(equations), keys, flux, place)
    built = list(building.build(family, place, Workers(jobs, timeout, scheduler, executor)))
    if lost := max(outcome.lost_digits for _, outcome in built):
        warnings.warn(sizes.advice(lost), stacklevel=3)
    return Table(family, [Entry(family, source, o.content, o.answer) for source, o in built])
