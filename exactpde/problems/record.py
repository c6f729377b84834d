"""The decorator of every type in this folder."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def record(cls: Class) -> Class:
    """A dataclass that mypy keeps unchanged, and that gets a constructor only.

    Python compiles each generated method at import. For the forty types here, the five other
    methods of a frozen dataclass would make a small command a tenth slower.
    """
    dataclass(eq=False, repr=False)(cls)
    return cls
