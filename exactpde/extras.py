"""Optional dependencies, imported where they are used."""

from importlib import import_module
from typing import Any

from exactpde.errors import InputError

_EXTRAS = {"matplotlib": "plot", "distributed": "dask"}  # where the names differ


class _MissingExtraError(InputError, ImportError):
    __str__ = InputError.__str__


def require(module: str, purpose: str) -> Any:
    """The module, or an error with the command that installs it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        extra = _EXTRAS.get(package, package)
        raise _MissingExtraError(
            f'{purpose} needs {package} ({error}); install it with: pip install "exactpde[{extra}]"'
        ) from None
