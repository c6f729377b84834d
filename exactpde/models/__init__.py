"""The named equations. A new model is one module here that defines `MODELS`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from exactpde.models.model import Model

__all__ = ["Model", "catalogue"]


@cache
def catalogue() -> dict[str, Model]:
    """Every model, by name."""
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    models = [model for module in modules for model in getattr(module, "MODELS", ())]
    return {model.name: model for model in sorted(models, key=lambda m: len(m.unknowns))}
