"""What all the scopes of one problem share while it is read, whichever route it takes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING

from flint import fmpq

from exactpde.language.frames import Frame
from exactpde.language.tensors import Value, flatten
from exactpde.symbolic.tree import Tree

if TYPE_CHECKING:
    from exactpde.language.parser import Node


class Context(ABC):
    """The questions that a scope asks about trees, and the nodes that depend on the route."""

    is_linear: bool  # whether an unknown is refused in a divisor, a power or a function

    def __init__(self, variables: list[str], coordinates: str | None = None) -> None:
        self.variables = variables
        self.frame = Frame([name for name in variables if name != "t"], coordinates)
        self.doubts: list[str] = []  # warnings about text that may mean something else
        self.is_strict = False  # whether such text is refused; the first release took it
        self.derives = False  # whether undeclared names may be derived
        self.summed = 0  # the terms of the outermost sum(...) that is being read
        self.under_norms: list[tuple[Node, Value]] = []
        # A definition or a condition may be read many times, but its intervals are made once.
        self.uncertain: dict[tuple[Node, tuple[Tree, ...]], Value] = {}

    def is_zero(self, value: Value) -> bool:
        """Whether this is a scalar without unknowns that comes to zero."""
        return isinstance(value, Tree) and not self.has_unknown(value) and self.rational(value) == 0

    def varies(self, value: Value) -> bool:
        return any(self.has_unknown(t) or not self.is_constant(t) for t in flatten(value))

    @abstractmethod
    def admit(self, tree: Tree) -> None:
        """Look at a new tree, so that a fault in it is reported at its column."""

    @abstractmethod
    def has_unknown(self, tree: Tree) -> bool:
        """Whether an unknown is written in it, even if that cancels."""

    @abstractmethod
    def holds_function(self, value: Value) -> bool:
        """Whether an unknown occurs as a function, and not only through its values or integrals."""

    @abstractmethod
    def is_constant(self, tree: Tree) -> bool:
        """Whether a tree without unknowns is free of the variables."""

    @abstractmethod
    def rational(self, tree: Tree) -> fmpq | None:
        """The value of a tree without unknowns, if that is known to be rational."""

    @abstractmethod
    def bounds(self) -> Mapping[str, tuple[fmpq, fmpq]]:
        """The ends of each interval parameter."""

    @abstractmethod
    def alias(self, tree: Tree, same: Tree) -> Tree:
        """The tree, which equals one that has been admitted."""

    @abstractmethod
    def note_typed_divisor(self, divisor: Tree) -> None:
        """Without this being different from zero there is no problem."""

    @abstractmethod
    def power(self, base: Tree, exponent: Tree) -> Tree:
        """The power, unless it is past a limit."""

    @abstractmethod
    def symbol(self, name: str) -> Tree:
        """Declare a parameter that stays a letter."""

    @abstractmethod
    def sign(self, tree: Tree) -> int | None:
        """The sign of a real constant, if that can be shown."""

    @abstractmethod
    def interval(
        self, ends: tuple[Tree, Tree], stem: str, is_whole: bool, declared: Collection[str]
    ) -> Tree:
        """A new interval parameter. It is named after the stem, or by it if `is_whole` is set."""

    @abstractmethod
    def root(self, polynomial: Callable[[Tree], Tree], guess: Tree) -> Tree:
        """The root nearest to the guess. `polynomial` reads it in a given unknown."""

    @abstractmethod
    def integral(self, integrand: Tree, start: Tree, end: Tree) -> Tree:
        """The integral over the only variable."""
