"""No verdict depends on what the thread did before the check."""

import exactpde
from exactpde.checker.core.budget import price_terms
from exactpde.checker.core.limits import held
from exactpde.checker.verify import verify


def test_an_earlier_ring_does_not_make_a_check_dearer():
    document = exactpde.solve("u'' = delta(x)", conditions=["u(-1) = 0", "u(1) = 0"])._document()
    with held():
        price_terms(100_000)
        assert verify(document).claim == "solution"
