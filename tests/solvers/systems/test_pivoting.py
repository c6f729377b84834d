"""Elimination in balls: planned pivots, their order, and the precision that they save."""

import json

import pytest
from flint import arb, ctx, fmpq, fmpq_mat

import exactpde
from exactpde.checker.claims import elimination
from exactpde.solvers.systems import pivoting
from exactpde.solvers.systems.pivoting import DATA, eliminate

AXES = "pi*x^2 + sqrt(2)*y^2 + exp(1)*z^2"


def solved(entries, right):
    """Eliminate with the diagonal as the plan, compare with FLINT, and return the pivots."""
    cells = [(0, (k,)) for k in range(len(right))]
    rows = {
        cell: {DATA: fmpq(-value)} | {c: arb(e) for c, e in zip(cells, row) if e}
        for cell, row, value in zip(cells, entries, right)
    }
    with ctx.workprec(100):
        found = eliminate(rows, dict.fromkeys(cells, fmpq(0)), diagonal={0: 0})
        exact = fmpq_mat(entries).solve(fmpq_mat([[value] for value in right])).entries()
        assert all(abs(found.values()[c] - value) < 1e-20 for c, value in zip(cells, exact))
    return [(row[1][0], column[1][0]) for row, column in found.blocks[0]]


def test_the_full_row_of_an_arrow_waits_for_the_short_ones():
    arrow = [[1, 9, 9, 9], [9, 1, 0, 0], [9, 0, 2, 0], [9, 0, 0, 3]]
    assert solved(arrow, [1, 2, 3, 4]) == [(1, 1), (2, 2), (0, 0), (3, 3)]


@pytest.mark.parametrize(
    "entries", [[[0, 1, 0], [1, 1, 1], [0, 2, 1]], [[3, 1, 0], [3, 1, 1], [1, 2, 1]]]
)
def test_a_planned_pivot_that_may_be_zero_is_passed_over(entries):
    assert any(row != column for row, column in solved(entries, [1, 2, 3]))


def witness(path, *arguments, **keys):
    exactpde.solve(*arguments, mode="ball", **keys).save(path / "answer.json")
    return json.loads((path / "answer.json").read_text())["witness"]


def test_the_first_precision_is_enough_on_a_turned_ellipsoid(tmp_path):
    found = witness(tmp_path, "lap(u) = 0", conditions=f"u = x^20 on {AXES} + x*y/2 - y*z = 1")
    assert int(found["bits"]) == 128 + 64 + 5 * 20


def test_each_field_has_its_pivots_in_any_order_of_the_conditions(tmp_path):
    found = witness(
        tmp_path,
        ["lap(v) = 0", "lap(u) = x^2"],
        conditions=[f"u = x^12 on {AXES} = 1", f"v = y^12 on {AXES} + z^2 = 2"],
        unknowns={"u": "scalar", "v": "scalar"},
    )
    pivots = [pivot for block in found["blocks"] for pivot in block]
    assert all(pivot[1] == pivot[3] for pivot in pivots)
    assert {(int(p[0]), int(p[2])) for p in pivots} == {(0, 3), (1, 2), (2, 0), (3, 1)}


def test_the_planned_order_spares_the_checker_products(tmp_path, monkeypatch):
    def products():
        spent = []
        monkeypatch.setattr(elimination, "spend", lambda steps, bits=0: spent.append(steps))
        witness(tmp_path, "lap(u) = 0", conditions=f"u = x^30 on {AXES} = 1")
        return sum(spent)

    planned = products()
    monkeypatch.setattr(pivoting, "_shortest_first", lambda rows, _: list(rows))
    assert planned < 0.8 * products()
