"""Many pieces, corners and definitions: right below the limits, and refused by name past them."""

from fractions import Fraction

import pytest

import exactpde
from exactpde.certify.formulas import interfaces
from exactpde.checker.formulas import polygons
from exactpde.errors import LimitError, UndecidedError
from exactpde.language.domains.facts import Facts
from exactpde.solvers.ode.pieces.cutting import Cutting

ENDS = ["u(0) = 0", "u(1) = 0"]
SQUARE = ["0 < x < 1", "0 < y < 1"]


def counted(monkeypatch, owner, name):
    """A list that grows with each call."""
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    return calls


def loads(count):
    return "-u'' = " + " + ".join(f"delta(x - {k}/{count + 1})" for k in range(count, 0, -1))


def source(candidate, equation="u_t - u_xx = f", **keys):
    return exactpde.solve(equation, find="source", candidate=candidate, **keys)


def test_the_place_of_each_load_is_found_once(monkeypatch):
    calls = counted(monkeypatch, Cutting, "_zeros")
    answer = exactpde.solve(loads(19), conditions=ENDS)
    # Green's function at x = 1/2 is min(s, 1 - s)/2.
    expected = sum(Fraction(min(k, 20 - k), 40) for k in range(1, 20))
    assert float(answer["u"](0.5)) == pytest.approx(float(expected), rel=1e-14)
    assert len(calls) == 19


def test_kinks_on_planes_are_listed_together(monkeypatch):
    calls = counted(monkeypatch, interfaces, "cells_of")
    candidate = " + ".join(f"abs(x - {k})^3" for k in range(6)) + " + abs(2 - 2*x)^3 + t"
    assert source(candidate)
    assert len(calls) == 2 and len(calls[-1][-1]) == 6


def test_a_polygon_is_cut_up_as_often_for_many_corners_as_for_few(monkeypatch):
    def work(count):
        corners = ", ".join(f"[{k}, {k * k}]" for k in range(count))
        with monkeypatch.context() as patch:
            calls = counted(patch, polygons, "pieces"), counted(patch, Facts, "rules_out")
            assert exactpde.solve(
                "lap(u) = 0",
                conditions="u = log((x + 3)^2 + y^2) on boundary",
                domain=f"polygon({corners})",
                candidate="log((x + 3)^2 + y^2)",
            )
        return list(map(len, calls))

    assert work(20) == work(4)


def test_too_many_pieces_are_refused(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_NAMES", "12")
    assert exactpde.solve(loads(11), conditions=ENDS)
    with pytest.raises(LimitError, match="number of pieces is past the limit on names"):
        exactpde.solve(loads(12), conditions=ENDS)


def test_too_many_interfaces_are_refused(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_NAMES", "6")
    with pytest.raises(LimitError, match="number of interfaces is past the limit on names"):
        source(" + ".join(f"abs(x - {k})^3" for k in range(7)))


def test_too_many_inequalities_are_refused():
    with pytest.raises(LimitError, match="number of inequalities is past the limit on names"):
        source("tanh(x)", domain=[f"x + {k}*t < 1" for k in range(501)])


@pytest.mark.parametrize("step", ["D*D", "D*D + 1", "D + 1/D", "(D*x*D)/x"])
def test_definitions_cannot_square_a_number_past_the_limit(step):
    definitions = {"d0": "3"} | {f"d{k + 1}": step.replace("D", f"d{k}") for k in range(25)}
    with pytest.raises(LimitError, match="past the limit on digits"):
        source("d25*tanh(x*y)", "lap(u) + u^2 = f", domain=SQUARE, definitions=definitions)


def test_integrals_nested_five_deep_are_refused():
    candidate = "exp(sin(s0))"
    for k in range(5):
        candidate = f"integral({candidate}, s{k}, 0, {'x' if k == 4 else f's{k + 1}'})"
    with pytest.raises(LimitError, match="nested integrals is past the limit on work"):
        source(candidate, "u' + u^2 = f", domain="0 < x < 1")


def test_a_bessel_order_past_the_limit_is_named(monkeypatch):
    equation = "x^2*u'' + x*u' + (x^2 - 12^2)*u = 0"
    monkeypatch.setenv("EXACTPDE_MAX_DEGREE", "11")
    with pytest.raises(UndecidedError, match="Bessel functions is past the limit on degree"):
        exactpde.solve(equation, conditions=["u(1) = 0", "u(2) = 1"])
    monkeypatch.delenv("EXACTPDE_MAX_DEGREE")
    assert exactpde.solve(equation, conditions=["u(1) = 0", "u(2) = 1"])
