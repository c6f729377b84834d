"""Operators in brackets mean what they do when written out."""

import pytest

import exactpde
from exactpde import InputError

PARAMETERS = {"k": 3, "q": "x^2"}


def left_side(text, candidate="x^5*y^4 + exp(x)*y^2", **keys):
    keys = {"parameters": PARAMETERS} | keys
    return exactpde.solve(f"{text} = f", find="source", candidate=candidate, **keys).source


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        *((form, "lap(u) + 4*u") for form in ("(Δ + 4)u", "(∇² + 4)u", "(∇^2 + 4)*u")),
        *((form, "lap(u) + 4*u") for form in ("(lap + 4)(u)", "(4 + Δ) u", "(Δ + (2^2))u(x, y)")),
        *((form, "lap(lap(u))") for form in ("lap^2(u)", "(Δ²)u", "(Δ)^2 u", "(lap^2)(u)")),
        ("(Δ + k^2)^2 u", "lap(lap(u)) + 18*lap(u) + 81*u"),
        ("(Δ + k²)²u", "lap(lap(u)) + 18*lap(u) + 81*u"),
        ("(Δ - 1)(Δ + 4)u", "lap(lap(u)) + 3*lap(u) - 4*u"),
        ("((Δ - 1)*(Δ + 4))u", "lap(lap(u)) + 3*lap(u) - 4*u"),
        ("(Δ^2 + Δ + 1)u", "lap(lap(u)) + lap(u) + u"),
        ("((Δ + 1)^2 - 4)u", "lap(lap(u)) + 2*lap(u) - 3*u"),
        ("Δ(Δ + 4)u", "lap(lap(u)) + 4*lap(u)"),
        ("(Δ(Δ + 4) + 1)u", "lap(lap(u)) + 4*lap(u) + u"),
        ("(-k*Δ/2 + 1)u", "u - 3/2*lap(u)"),
        ("u_x - 2(Δ + 1)u_y", "u_x - 2*lap(u_y) - 2*u_y"),
        ("(Δ + 1)(x*u)", "lap(x*u) + x*u"),
        ("(x*Δ + 1)u", "x*lap(u) + u"),
        ("(lap + x^2)(u)", "lap(u) + x^2*u"),
        ("(lap + x)^2 u", "lap(lap(u) + x*u) + x*lap(u) + x^2*u"),
    ],
)
def test_the_meaning(text, meaning):
    assert left_side(text) == left_side(meaning)


def test_vectors_coordinates_and_conditions():
    keys = {"candidate": "[x^3*y, y^4]", "unknowns": {"u": "vector"}}
    assert left_side("(Δ - 2)u", **keys) == ["6*x*y - 2*x^3*y", "12*y^2 - 2*y^4"]
    polar = left_side("(Δ + 1)u", "r^2", coordinates="polar", parameters={})
    assert polar == ["4 + r^2"]
    assert exactpde.solve("u_y = 0", conditions=["(Δ + 1)u = x^2 on y = 0"])["u"] == "x^2 - 2"
    assert exactpde.solve("(Δ + 4)u = x^2*y")["u"] == "x^2*y/4 - y/8"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(Δ + 4)", "acts on nothing"),
        ("u*(Δ + 4)", "acts on nothing"),
        ("(sin(Δ) + 4)u", "acts on nothing"),
        ("(Δ + 4)u*x", "ambiguous"),
        ("(Δ + 4)x u", "ambiguous"),
        ("(Δ + 4)(u)^2", "ambiguous"),
        ("(Δ + 4)u(0, y)", "ambiguous"),
        ("((Δ + 1)2 + 1)u", "ambiguous"),
        ("(Δ*x + 1)u", "ambiguous"),
        ("(Δ + x)u", "ambiguous"),
        ("(Δ + q)u", "ambiguous"),
        ("1/(Δ + 4)u", "cannot stand before an operator"),
        ("(1/Δ + 4)u", "cannot join operators"),
        ("(Δ + 4)^-1 u", "whole number"),
        ("(Δ + 4)^k u", "whole number"),
        ("(Δ + 4)^2.5 u", "whole number"),
        ("(((Δ + 1)^6 + 1)^6 + 1)^6 u", "too long"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        exactpde.solve(f"{text} = x", parameters=PARAMETERS)


def test_a_laplacian_of_a_signed_term_keeps_its_first_reading_with_a_warning():
    with pytest.warns(UserWarning, match=r"\(lap \+ x\^2\)\(u\)"):
        assert exactpde.solve("(Δ + x^2)u = x")["u"] == "x/2"
    with pytest.raises(InputError, match="ambiguous"):
        exactpde.solve("(Δ - x^2)u = -u", candidate="exp(-x^2/2)", domain=["x > 0"])
    assert exactpde.solve("(lap - x^2)(u) = -u", candidate="exp(-x^2/2)", domain=["x > 0"])
