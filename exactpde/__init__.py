"""Exact solutions of linear PDEs and boundary problems, with checkable certificates.

The names in `__all__`, and those of `exactpde.operators`, are the public interface. They load on
first use, so that the checker runs where FLINT is not installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactpde.answer import Answer
    from exactpde.api import Proof, check, load, solve
    from exactpde.errors import ExactPDEError, InputError, LimitError, RefutedError, UndecidedError
    from exactpde.expression import Expression, Vector
    from exactpde.green import GreenFunction
    from exactpde.tables.table import Table, table

__version__ = "1.0.0"
__all__ = [
    "Answer",
    "ExactPDEError",
    "Expression",
    "GreenFunction",
    "InputError",
    "LimitError",
    "Proof",
    "RefutedError",
    "Table",
    "UndecidedError",
    "Vector",
    "check",
    "load",
    "solve",
    "table",
]
_HOMES = {
    "Answer": "answer",
    "Expression": "expression",
    "Vector": "expression",
    "GreenFunction": "green",
    "Table": "tables.table",
    "table": "tables.table",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'exactpde' has no attribute {name!r}")
    home = "errors" if name.endswith("Error") else _HOMES.get(name, "api")
    globals()[name] = getattr(import_module(f"exactpde.{home}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
