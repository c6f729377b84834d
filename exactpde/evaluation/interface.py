"""What evaluation, plots and exports know of a scalar function, in whatever form it is kept."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.errors import InputError
from exactpde.symbolic import printing
from exactpde.symbolic.balls import Ball, Balls
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.evaluation.normal import Spread
    from exactpde.problems.formulas import Setting


class Function(ABC):
    """A function of some variables, which may also hold symbols and interval parameters."""

    is_graph: ClassVar[bool]  # whether its tree shares large parts, and must not be multiplied out
    is_approximate: ClassVar[bool] = False  # whether its tree is only near to what it stands for
    spread: Callable[[], list[Spread]] | None = None  # set if the value is made of midpoints

    @property
    @abstractmethod
    def tree(self) -> Tree:
        """The form that is evaluated."""

    @property
    def shown(self) -> Tree:
        """The form that is printed."""
        return self.tree

    @property
    def factored(self) -> Tree:
        """The form that cancels least, which may take longer to find."""
        return self.tree

    @property
    def closed(self) -> Function:
        """The same function, with its limit at an end of its interval where it reads 0/0."""
        return self

    def is_real_at(self, balls: Balls) -> bool:
        """Whether a value that balls can only show to be nearly real is proved to be real."""
        return False

    def near(self, point: Mapping[str, Expr]) -> Tree:
        """What to evaluate at these exact values: the piece of `closed` that they lie in."""
        return self.tree

    @property
    @abstractmethod
    def variables(self) -> list[str]: ...

    @property
    @abstractmethod
    def setting(self) -> Setting:
        """All the names that it may be given values for, and what is assumed of them."""

    @property
    @abstractmethod
    def symbols(self) -> Mapping[str, fmpq]:
        """The symbols that occur in it, each with a sample value."""

    @property
    def known_symbols(self) -> Collection[str]:
        """The symbols of its problem, whether or not they occur in it."""
        return self.setting.symbols

    @property
    @abstractmethod
    def intervals(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        """The interval parameters that occur in it."""

    @property
    @abstractmethod
    def used_variables(self) -> Collection[str]: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of its terms or nodes, as a measure of the work for one value."""

    @property
    def is_constant(self) -> bool:
        return not self.used_variables

    @abstractmethod
    def cuts(self) -> list[Function]:
        """The arguments of its logarithms, roots and the like, where those depend on a name."""

    @abstractmethod
    def require_assumptions(self, values: Callable[[str], Ball], given: Collection[str]) -> None:
        """Refuse values of the given names for which the answer is not proved."""

    @abstractmethod
    def substituted(self, given: Mapping[str, Any]) -> Self:
        """The exact function, with numbers or text in place of some names."""

    @abstractmethod
    def rational(self) -> fmpq | None:
        """The value, if it is shown to be a rational number."""

    @abstractmethod
    def expanded(self) -> Expr:
        """The solvers' normal form."""

    @abstractmethod
    def operand(self, value: object, label: str) -> Self:
        """A number, or text in the names of this function."""

    @abstractmethod
    def together(self, other: Self) -> tuple[Self, Self]:
        """Both functions in one setting, as `plus` and `times` need them."""

    @abstractmethod
    def plus(self, other: Self, sign: int = 1) -> Self: ...

    @abstractmethod
    def times(self, other: Self) -> Self: ...

    @abstractmethod
    def power(self, exponent: int) -> Self: ...

    @abstractmethod
    def equals(self, other: Self | object) -> bool:
        """Raises UndecidedError if it can be neither proved nor refuted."""

    @abstractmethod
    def is_zero(self) -> bool: ...

    @abstractmethod
    def _derivative(self, name: str) -> Self: ...

    @cached_property
    def evaluators(self) -> dict[str, Any]:
        """What has been compiled for arrays."""
        return {}

    @cached_property
    def _slopes(self) -> dict[str, Self]:
        return {}

    def diff(self, name: str) -> Self:
        if name not in self.variables:
            raise InputError(f"{name} is not one of the variables {', '.join(self.variables)}")
        if name not in self._slopes:
            self._slopes[name] = self._derivative(name)
        return self._slopes[name]

    def gradient(self) -> list[Self]:
        return [self.diff(name) for name in self.variables]

    def brief(self) -> str:
        """Text short enough for a message."""
        return printing.brief(self.shown)

    def no_value(self) -> InputError:
        return InputError(f"{self.brief()} has no value here: it divides by zero")

    def wider(self, other: Self) -> Self:
        """The one of the two whose variables include those of both."""
        small, large = sorted((other, self), key=lambda function: len(function.variables))
        if not set(small.variables) <= set(large.variables):
            names = " and ".join(f"({', '.join(f.variables)})" for f in (self, other))
            raise InputError(f"these functions have different variables: {names}")
        return large
