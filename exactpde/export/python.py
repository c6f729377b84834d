"""What the exports to Python's libraries have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

from exactpde.export.contents import comment
from exactpde.export.horner import Statement
from exactpde.export.routines import Routine


def definition(routine: Routine, body: Iterable[str]) -> Iterator[str]:
    yield from ("", "", *comment("#", routine.meaning))
    yield f"def {routine.name}({', '.join(routine.arguments)}):"
    yield from (f"    {line}" for line in body)


def result(index: tuple[int, ...]) -> str:
    """The name of one entry of a result."""
    return "_".join(["res", *map(str, index)])


def results(routine: Routine) -> list[str]:
    return list(map(result, product(*map(range, routine.shape))))


def assignments(statements: Iterable[Statement]) -> Iterator[str]:
    for target, text in statements:
        yield f"{target if isinstance(target, str) else result(target)} = {text}"
