"""Linear algebra over rationals, number fields, rational functions and balls."""

from exactpde.algebra.linear.echelon import Row
from exactpde.algebra.linear.systems import (
    Minors,
    Solved,
    blocks,
    reduce,
    separating_vector,
    solve,
    solve_scaled,
    solve_square,
    transposed,
)

__all__ = [
    "Minors",
    "Row",
    "Solved",
    "blocks",
    "reduce",
    "separating_vector",
    "solve",
    "solve_scaled",
    "solve_square",
    "transposed",
]
