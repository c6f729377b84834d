"""Trees as the nodes of a certificate."""

import pytest
from flint import fmpq_mpoly_ctx

from exactpde.certify.formulas.encoding import Encoder
from exactpde.symbolic.building import expanded
from exactpde.symbolic.tree import Name, Polynomial, Terms

X, Y = fmpq_mpoly_ctx.get(("x", "y"), "deglex").gens()


@pytest.mark.parametrize("value", [X * 0, X * 0 + 1, X, -X, X * Y + 1, (X - Y / 2 + 1) ** 9])
def test_a_polynomial_leaf_has_the_nodes_of_its_expanded_tree(value):
    leaf, plain = Encoder([]), Encoder([])
    context = 2 * Name("x") ** 2
    assert leaf(context + Polynomial(Terms(value))) == plain(context + expanded(value))
    assert leaf.take() == plain.take()
