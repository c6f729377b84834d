"""The cells of an approximation borrow their work from one credit, which a small file soon uses."""

import pytest
from test_bound_ellipsoids import BALL, certificate, cut

from exactpde.checker.core.budget import earn, metered, on_credit, spend
from exactpde.checker.core.limits import limit, run
from exactpde.checker.core.refusals import PastLimitError
from exactpde.checker.verify import verify


def use(multiple):
    """Spend about that multiple of the limit on work."""
    spend(int(multiple * limit("work")) // run.step)


def cells(count, multiple):
    for _ in range(count):
        with on_credit():
            use(multiple)


def test_cells_leave_the_checks_own_work_as_it_was():
    with metered():
        cells(50, 0.1)
        assert run.work == limit("work")


@pytest.mark.parametrize(("count", "multiple"), [(1, 7), (32, 1)])
def test_one_cell_has_a_limit_and_so_have_all_together(count, multiple):
    with metered(), pytest.raises(PastLimitError):
        cells(count, multiple)
    with metered():
        cells(count, 0.8 * multiple)


def test_a_larger_certificate_has_more_credit():
    with metered():
        earn(1000)
        cells(55, 1)
        with pytest.raises(PastLimitError):
            cells(10, 1)


def test_many_costly_cells_in_a_small_file_meet_the_limit(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_WORK", "2000000")
    assert verify(certificate("x*y", **BALL, surface=[cut(1, "24", 4)] * 2))
    with pytest.raises(PastLimitError, match="work"):
        verify(certificate("x*y", **BALL, surface=[cut(4, "24", 4)] * 2))


def test_the_length_of_huge_coefficients_is_paid_for():
    with pytest.raises(PastLimitError, match="work"):
        verify(certificate("exp(69000 + x + y + z)", **BALL, surface="40"))
