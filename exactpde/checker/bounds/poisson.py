"""A bound on the error in the Dirichlet problem for Poisson's equation."""

from __future__ import annotations

from exactpde.checker.bounds.claim import Estimate, Given
from exactpde.checker.core.refusals import InconclusiveError


def estimate(given: Given) -> Estimate:
    raise InconclusiveError("only an ODE's approximation can be checked")
