"""The ways in which reading fails. The route that a problem takes is chosen by these types."""

from exactpde.errors import InputError


class BeyondLinearError(InputError):
    """The solvers cannot state the problem, though a candidate for it may be checked."""


class NotLinearError(BeyondLinearError):
    """The unknowns do not enter linearly."""


class BeyondFormulasError(InputError):
    """The problem has a part that only the solvers can state."""


class MeaninglessError(Exception):
    """An operation has no meaning for its operands. The scope raises `kind`, with the column."""

    def __init__(self, cause: str, kind: type[InputError] = InputError) -> None:
        super().__init__(cause)
        self.kind = kind
