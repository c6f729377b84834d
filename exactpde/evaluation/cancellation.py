"""What doubles lose in a stored function, judged at some points of its domain.

A harmonic fit may need large coefficients, as on a polygon with a narrow notch.
"""

from __future__ import annotations

from itertools import islice
from math import ceil, isfinite, log2
from typing import NamedTuple

from flint import acb, ctx

from exactpde.evaluation import points
from exactpde.evaluation.approximate import ApproximateFunction
from exactpde.evaluation.interface import Function
from exactpde.evaluation.region import of_setting
from exactpde.symbolic.balls import Balls

_SAMPLES = 8
_DOUBLE = 53  # bits
_HARMLESS = 1e-12  # an error in doubles, as a share of the values
_OF_THE_BOUND = 0.1  # a smaller share of the proved bound is harmless too


class Loss(NamedTuple):
    error: float
    bits: int  # a precision that leaves all the digits of a double


def loss_in_doubles(function: Function) -> Loss | None:
    """None if it is harmless."""
    if "loss" not in function.evaluators:
        function.evaluators["loss"] = _loss(ApproximateFunction.holding(function))
    found: Loss | None = function.evaluators["loss"]
    return found


def _loss(function: ApproximateFunction) -> Loss | None:
    if len(function.variables) == 1 or function.symbols or function.intervals:
        return None  # the polynomials on the cells of an ODE hardly cancel
    error = size = 0.0
    for point in islice(of_setting(function.setting, {}).points(_SAMPLES), _SAMPLES):
        truth = complex(points.at_doubles(function, point, {}))
        with ctx.workprec(_DOUBLE):  # the middles of such balls are rounded as doubles are
            rough = acb(Balls(dict(zip(function.variables, map(acb, point))))(function.tree))
        if isfinite(own := abs(complex(rough) - truth)):
            error, size = max(error, own), max(size, abs(truth))
    if not size or error <= max(_HARMLESS * size, _OF_THE_BOUND * float(function.bound or 0)):
        return None
    return Loss(error, 3 * _DOUBLE + ceil(log2(error / size)))
