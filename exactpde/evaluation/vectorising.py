"""The way to evaluation on arrays, which loads NumPy only when it is taken."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactpde.evaluation.function import Function
from exactpde.extras import require

if TYPE_CHECKING:
    from exactpde.evaluation.arrays import Vectorised


def vectorised(functions: Sequence[Function]) -> Vectorised:
    require("numpy", "evaluation on arrays")
    from exactpde.evaluation.arrays import Vectorised

    return Vectorised(functions)
