"""An expression keeps its value on the way to the normal form and back to readable text."""

import random

import pytest
from printed_judge import agree, parsed, shows_i, value

from exactpde import Expression

_ARGUMENTS = ("x", "-y", "2*x - y", "x + 1", "1 - y/2", "pi*x", "k*x", "k", "1", "sqrt(2)*y", "2*x")
_OTHERS = (
    *("x", "(y - 2)", "k", "sqrt(2)", "sqrt(3)", "2^(1/3)", "sqrt(k)", "sqrt(x)", "1/x", "2^x"),
    *("log(x)", "log(1 - y)", "atan(x)", "atan(1 - 2*y)", "atan(3)", "x^(-2.06)", "1/(1 + x^2)"),
)


def random_formula(seed):
    pick = random.Random(seed).choice

    def wave():
        return f"{pick(['sin', 'cos', 'exp', 'sinh', 'cosh'])}({pick(_ARGUMENTS)})"

    def term():
        factors = (pick([wave(), wave(), pick(_OTHERS)]) for _ in range(pick([1, 2, 2, 3])))
        return "*".join([pick(["1", "(-1)", "2/3"]), *factors])

    top = " + ".join(term() for _ in range(pick([1, 1, 2])))
    return f"({top})/({pick(['1', '1', wave(), f'2 + {wave()}'])})"


def assert_keeps_its_value(formula):
    truth = parsed(formula)
    printed = str(Expression.from_sympy(truth, "x y"))
    for point in ({"x": "3/7", "y": "-13/11", "k": "5/3"}, {"x": "-9/4", "y": "7/2", "k": "-2/7"}):
        assert agree(value(parsed(printed), **point), value(truth, **point)), (formula, printed)
    return printed


@pytest.mark.parametrize("seed", range(14))
def test_a_random_formula_keeps_its_value(seed):
    assert_keeps_its_value(random_formula(seed))


@pytest.mark.parametrize(
    "formula", ["x*sin(y)*cos(x + 1)", "sin(x + 1)*sin(y - 1)", "exp(atan(x))", "atan(x)*atan(2*y)"]
)
def test_a_real_formula_stays_real(formula):
    assert not shows_i(assert_keeps_its_value(formula))
