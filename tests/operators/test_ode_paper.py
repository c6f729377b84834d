"""The worked examples of Korporal, Regensburger and Rosenkranz (2011)."""

import pytest

from exactpde.operators import BoundaryProblem, D, evaluation, function, integral

A, E, x = integral(), evaluation, function("x")


def test_section_2_products_and_application():
    assert x * A - A * x == A * A
    assert D**2 * A * A == 1
    total = D**2 + A + E(1) + E(1) * A
    assert str(total) == "D^2 + A + E[1] + E[1]*A"
    assert total("x^2") == "2 + x^3/3 + 1 + 1/3"


def test_section_3_greens_operator_and_function():
    problem = BoundaryProblem(D**2, [E(0), E(1)])
    assert problem.is_regular()
    assert problem.green() == x * A - A * x - x * E(1) * A + x * E(1) * A * x
    pieces = problem.green_function().as_dict()["green_function"]
    assert {p["side"]: p["value"] for p in pieces} == {"xi<=x": "x*xi - xi", "x<=xi": "x*xi - x"}


def test_section_3_factors():
    problem = BoundaryProblem(D**2, [E(0), E(1)])
    left, right = problem.factors()
    assert (left, right) == (BoundaryProblem(D, [E(1) * A]), BoundaryProblem(D, [E(0)]))
    assert right.green() * left.green() == problem.green()
    assert problem.factors(D, D) == (left, right)


def test_7_and_8_share_their_compatibility_condition():
    neumann = BoundaryProblem(D**2, [E(0) * D, E(1) * D])
    pinned = BoundaryProblem(D**2, [E(0) * D, E(1) * D, E(1)])
    assert neumann.compatibility() == pinned.compatibility() == [E(1) * A]
    assert (neumann.directions(), pinned.directions()) == ([1], [])
    assert not neumann.is_regular()
    assert not pinned.is_regular()


@pytest.mark.parametrize(("exceptional", "removed"), [("1", "1"), ("x", "2*x")])
def test_9_projectors(exceptional, removed):
    # The paper prints x/2 for the second; the integral of Q f is zero only with 2*x.
    problem = BoundaryProblem(D**2, [E(0) * D, E(1) * D, E(1)], exceptional=[exceptional])
    assert problem.projector() == 1 - removed * E(1) * A
    assert D**2 * problem.green() == problem.projector()


def test_12_embeds_the_generalised_problem():
    problem = BoundaryProblem(D**2, [E(0) * D, E(1) * D, E(1)], exceptional=[1])
    regular = BoundaryProblem(D**2, [E(0) * D + E(1) * D - 2 * E(1), E(0) * D + E(1) * D])
    assert regular.green() == x * A - A * x - (x + 1) / 2 * E(1) * A + E(1) * A * x
    assert problem.green() == x * A - A * x - (x**2 + 1) / 2 * E(1) * A + E(1) * A * x
    assert problem.green() == regular.green() * problem.projector()


def test_13_embeds_in_third_order():
    conditions = [E(0) * D, E(1) * D, E(1) * A]
    singular = BoundaryProblem(D**2, conditions, exceptional=[1]).green()
    regular = BoundaryProblem(D**3, conditions).green()
    assert singular == regular * D
    assert regular == singular * A
    inner = BoundaryProblem(D**2, conditions, exceptional=[1])
    assert BoundaryProblem(D, [E(0)]) * inner == BoundaryProblem(D**3, conditions)


def test_appendix():
    operator, end = D**4 + D**2, E("pi")
    five = [E(0) * D, E(0) * D**2, E(0) * D**3, end * D**2, end * D**3]
    six = [*five, end * A]
    assert sorted(map(str, BoundaryProblem(operator, five).fundamental_system())) == [
        *("1", "cos(x)", "sin(x)", "x")
    ]
    assert BoundaryProblem(operator, five).directions() == [1]
    for conditions in (five, six):
        found = BoundaryProblem(operator, conditions).compatibility()
        assert found == [end * A * "sin(x)", end * A * "cos(x)"]
    problem = BoundaryProblem(operator, six, exceptional=[1, x])
    assert problem.is_complement()
    assert problem.is_regular()
    projector, green = problem.projector(), problem.green()
    assert projector == 1 - "1/2" * end * A * "sin(x)" + "x/2 - pi/4" * end * A * "cos(x)"
    assert projector * projector == projector
    assert operator * green == projector
    assert [condition * green for condition in six] == [0] * 6
    assert problem.solve("x^2")["u"] == green("x^2")
