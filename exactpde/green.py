"""The Green's function of an ODE boundary problem, as an answer gives it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from exactpde.caller_state import shielded_members
from exactpde.errors import InputError
from exactpde.evaluation.calling import OnArrays, Parameters
from exactpde.expression import Expression, Vector


class Piece(NamedTuple):
    """The value for xi between `start` and `end`, on one side: "xi<=x" or "x<=xi".

    An infinite end is a float.
    """

    start: Expression | float
    end: Expression | float
    side: str
    value: Expression


@shielded_members
class GreenFunction(OnArrays, ABC):
    """An ODE's Green's function g(x, xi): the response at x to a unit point source at xi.

    On arrays it is NaN outside the interval, and its gradient is taken within each piece.

    >>> import exactpde
    >>> g = exactpde.solve("u'' = f", conditions=["u(0) = 0", "u(1) = 0"], find="green").green
    >>> g.at("1/2", "1/4"), g.pieces[0].value
    (Fraction(-1, 8), x*xi - xi)

    For a system it is a matrix, whose values have a row for each unknown and a column for each
    source. The entry `g["u", "f"]` is a GreenFunction too.
    """

    @property
    @abstractmethod
    def variables(self) -> list[str]:
        """The names of the point of observation and of the source's point."""

    @property
    @abstractmethod
    def unknowns(self) -> list[str]:
        """The unknowns, which name the rows. A vector has one for each component: "u[0]"."""

    @property
    @abstractmethod
    def sources(self) -> list[str]:
        """The sources, which name the columns of a Green's matrix."""

    def __getitem__(self, names: tuple[str, str]) -> GreenFunction:
        """The response of one unknown to a delta in one source."""
        rows, columns = self.unknowns, self.sources
        is_pair = isinstance(names, tuple) and len(names) == 2
        if not (is_pair and names[0] in rows and names[1] in columns):
            raise InputError(
                f"an entry is named by one of the unknowns {', '.join(rows)} and one of the "
                f'sources {", ".join(columns)}, as in green["{rows[0]}", "{columns[0]}"]'
            )
        return self._entry(*names)

    def _entry(self, unknown: str, source: str) -> GreenFunction:
        return self

    @property
    @abstractmethod
    def pieces(self) -> list[Piece]:
        """The formulas of g, each with the fields `start`, `end`, `side` and `value`.

        `value` holds for xi between `start` and `end`, on the side "xi<=x" or "x<=xi".
        """

    @property
    @abstractmethod
    def operator(self) -> str:
        """The Green's operator as text, with any terms in values of the source."""

    @property
    @abstractmethod
    def boundary_part(self) -> Expression | Vector:
        """What inhomogeneous conditions add to the solution; for a matrix, to each unknown."""

    @abstractmethod
    def at(self, x: Any, xi: Any, *, parameters: Parameters = None) -> Any:
        """The exact value at (x, xi). Where x = xi, the formula for xi <= x is used."""

    @abstractmethod
    def ball(self, x: Any, xi: Any, *, bits: int = 128, parameters: Parameters = None) -> Any:
        """An `arb` or `acb` that holds the value of every piece that the point may lie in."""

    @abstractmethod
    def mpmath(
        self, x: Any, xi: Any, *, digits: int | None = None, parameters: Parameters = None
    ) -> Any:
        """The value at (x, xi), as an `mpf` or `mpc` with `digits` correct digits."""

    @abstractmethod
    def to_sympy(self) -> Any:
        """A SymPy Piecewise in x and xi for points in the interval, or a matrix of them."""

    @abstractmethod
    def latex(self) -> str:
        """The formulas of all pieces in LaTeX, for math mode."""

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
