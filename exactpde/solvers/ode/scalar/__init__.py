"""One linear equation on one span: its solutions, and how they behave at the ends."""

from exactpde.solvers.ode.scalar.bases import solutions
from exactpde.solvers.ode.scalar.ends import NotSmoothError, growth, smooth_at, taylor
from exactpde.solvers.ode.scalar.sources import particular

__all__ = ["NotSmoothError", "growth", "particular", "smooth_at", "solutions", "taylor"]
