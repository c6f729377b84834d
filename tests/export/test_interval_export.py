"""What exports say of ODE problems on pieces. `test_export.py` runs their code."""

import re

import numpy as np
import pytest
from handoff_cases import module_of
from interval_cases import HELD, solved, truth

import exactpde
from exactpde.export import TARGETS


@pytest.mark.parametrize("target", sorted({*TARGETS} - {"numpy", "julia", "sympy", "latex"}))
def test_a_target_without_integrals_names_those_that_work(target):
    with pytest.raises(exactpde.InputError, match="integral with no closed form") as caught:
        solved("nested").export(target)
    advised = re.split(", | or ", str(caught.value).partition("export to ")[2])
    assert advised == ["julia", "numpy", "sympy"]
    assert all(solved("nested").export(other) for other in advised)


def test_a_constant_integral_is_a_number_in_any_target():
    candidate = "x*integral(exp(sin(s)), s, 0, 1)"
    assert "1.631869608418051" in exactpde.solve("u'' = 0", candidate=candidate).export("c")


def test_a_source_with_deltas_is_left_out_and_the_head_says_so():
    for name in ("dipole", "string"):
        code = solved(name).export("numpy")
        assert "The source has deltas" in code and "solution_source" not in code
    source = module_of(solved("decay").export("numpy"))["solution_source"]
    assert list(source([0.25, 0.75])) == [1, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["logarithm", "sphere"])
def test_no_branch_is_evaluated_outside_its_piece(name):
    points = [0, 0.25, 0.5, 1]
    found = module_of(solved(name).export("numpy"))["solution_value"](points)
    assert found == pytest.approx([float(truth(name, x)) for x in points])


def test_the_exported_rule_warns_when_it_does_not_settle():
    rule = module_of(solved("nested").export("numpy"))["solution_quadrature"]
    with pytest.warns(RuntimeWarning, match="not settled"):
        rule(lambda x: 1 / np.abs(x - 1 / 3), 0.0, 1.0)


def test_latex_says_where_each_piece_holds():
    text = " ".join(solved("string").export("latex").split())
    assert r"\text{for } {x < a}" in text and r"\text{for } {a \le x}" in text


def test_a_proof_of_no_solution_has_nothing_to_export():
    answer = exactpde.solve("u' = delta(x - 1/2)", conditions=HELD)
    with pytest.raises(exactpde.InputError, match="no function to export"):
        answer.export("c")
