"""What every answer offers."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactpde.caller_state import shielded_members
from exactpde.certify.read.certified import Checked
from exactpde.certify.write import storage
from exactpde.errors import InputError, require_within
from exactpde.evaluation.function import Function
from exactpde.expression import Evaluable, Expression, Vector

if TYPE_CHECKING:
    from exactpde.green import GreenFunction

Fields = dict[str, Expression | Vector]


class _NoSuchUnknownError(InputError, KeyError):
    __str__ = InputError.__str__


@shielded_members
class Answer(Evaluable, Mapping[str, Expression | Vector]):
    """What `solve` and `load` return: a mapping from each unknown's name to its solution.

    `answer["u"]` is an Expression, or a Vector of them. Methods that evaluate the whole answer
    return a dictionary by unknown. With interval parameters the values are midpoints, and `ball`
    and `report` give the bounds. An answer is false only if it proves that there is no solution.
    """

    # Members with an underscore are shared within the package, and are not public.

    @property
    @abstractmethod
    def _certified(self) -> Checked: ...

    @property
    @abstractmethod
    def _values(self) -> Fields: ...

    @abstractmethod
    def _text(self, digits: int | None) -> str: ...

    @abstractmethod
    def _unchecked_parts(self) -> tuple[str, list[str]]:
        """What was to be found, and the notes. A certificate may hold neither."""

    def _each(self, act: Callable[[Function], Any], join: Callable[[list[Any]], Any]) -> Any:
        if not self._values:
            hint = self._hint()
            raise InputError(f"this answer has no values, as its claim is {self.claim}{hint}")
        return {name: value._each(act, join) for name, value in self._values.items()}

    def __getitem__(self, name: str) -> Expression | Vector:
        if name not in self._values:
            held = ", ".join(self._values) or f"no values, as its claim is {self.claim}"
            hint = self._hint(name)
            raise _NoSuchUnknownError(f"no unknown {name!r}: this answer has {held}{hint}")
        return self._values[name]

    def _hint(self, name: object = None) -> str:
        """Where to find what is not an unknown."""
        if name in ("g", "G", "green") or (self.green and not self._values):
            return "; see .green" + ', after solving with find="green"' * (not self.green)
        if name in ("f", "source"):
            return "; see .source"
        return "; see .basis" * (not self._values and bool(self.basis))

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        """False only for a proof that there is no solution."""
        return self.claim != "no-solution"

    __eq__ = object.__eq__  # a mapping's equality would ignore all but the values
    __hash__ = object.__hash__

    @property
    @abstractmethod
    def claim(self) -> str:
        """The kind of result that was proved.

        It is solution, enclosure, approximation, residual, basis, no-solution, green or factors.
        """

    @property
    @abstractmethod
    def variables(self) -> list[str]:
        """The names of the variables, in the order in which a point gives them."""

    @property
    @abstractmethod
    def assumptions(self) -> list[str]:
        """The side conditions, such as "k != 0" or "t > 0"."""

    @property
    def digest(self) -> str:
        """The SHA-256 digest of the statement."""
        return self._certified.digest

    @property
    def basis(self) -> list[Fields]:
        """The homogeneous solutions that were asked for, or that leave the solution free."""
        return []

    @property
    def squared_norms(self) -> list[Expression]:
        """The integral of the squared modulus of each element, if the basis is `orthogonal`."""
        return []

    @property
    def green(self) -> GreenFunction | None:
        """The Green's function, if one was asked for."""
        return None

    @property
    def compatibility(self) -> list[str]:
        """Functionals of an ODE's right-hand side f, which must vanish for a solution to exist."""
        return []

    @property
    @abstractmethod
    def source(self) -> Vector:
        """The right-hand side of each scalar equation; `source[0]` is that of the first."""

    @property
    def data(self) -> list[dict[str, Any]]:
        """The derived boundary and initial data: a dictionary for each face.

        Its keys are `name`, `on` for the face's equation, and `value` for the function.
        """
        return []

    @abstractmethod
    def as_dict(self, *, digits: int | None = None) -> dict[str, Any]:
        """What `exactpde solve --json` prints, but for the certificate's path.

        With `digits`, the formulas have decimals in place of exact numbers.
        """

    def report(self, format: str = "text", *, digits: int = 15, at: Any = None) -> str:
        """Proved bounds on the coefficients, as text, markdown, csv, latex, json or html.

        With a list of points, such as `at=["1/2, pi/3", (0, 1)]`, the bounds are on the values.
        """
        from exactpde.reports.intervals import report

        return report(self._certified, format, digits=digits, at=at)

    @abstractmethod
    def export(self, to: str, *, name: str = "solution") -> str:
        """Code in c, fortran, julia, numpy, torch, jax, ufl, muparser, sympy or latex."""

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the certificate, once the checker has accepted it. Returns the path."""
        target = Path(self._file_name() if path is None else path)
        storage.write_certificate(target, self._document())
        return target

    def _file_name(self) -> str:
        return f"exactpde-{self.digest[:12]}{storage.SUFFIX}"

    def _document(self) -> dict[str, Any]:
        return self._certified.document

    def _content(self) -> bytes:
        return storage.encoded(self._document())

    def __repr__(self) -> str:
        return self._text(None)

    def __reduce__(self) -> tuple[Any, ...]:
        """An answer travels as its certificate, and is checked again on arrival."""
        unpickled = import_module(__package__)._unpickled
        return unpickled, (self._document(), *self._unchecked_parts())


def whole_digits(digits: Any) -> int | None:
    if digits is None:
        return None
    if isinstance(digits, bool) or not isinstance(digits, Integral) or int(digits) < 1:
        raise InputError("digits must be a whole number, 1 or more")
    require_within("bits", 4 * int(digits), "four times the digits")
    return int(digits)
