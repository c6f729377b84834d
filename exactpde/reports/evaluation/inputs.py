"""Pickles of version 1.0.0 look for this error here."""

from exactpde.evaluation.inputs import MissingSymbolsError

__all__ = ["MissingSymbolsError"]
