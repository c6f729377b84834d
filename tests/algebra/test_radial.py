"""Harmonic polynomials times powers of the radius and of its logarithm."""

from itertools import product

import pytest
from flint import fmpq

from exactpde.algebra.calculus.radial import Radial
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.tower import Tower


@pytest.mark.parametrize("names", ["xy", "xyz", "xyzw"])
def test_the_laplacian_is_the_sum_of_the_second_derivatives(names):
    tower = Tower(list(names))
    x, y = variable(tower, 0), variable(tower, 1)
    for power, logarithms in product((0, 1, 2, -1, -5, fmpq(1, 2)), range(4)):
        function = Radial.of((1 + x + 2 * y) ** 3, power, logarithms)
        expected = Radial.total(function.diff(k).diff(k) for k in range(len(names)))
        assert function.laplacian().terms == expected.terms
