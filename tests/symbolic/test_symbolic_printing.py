"""Text, LaTeX, decimals and names: what is written has the value of the tree."""

import random
from fractions import Fraction

import pytest
import sympy as sp
from flint import fmpq
from printed_judge import agree, from_latex, parsed, value
from symbolic_cases import POINT, X, Y, random_pairs

from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.decimals import decimal, shorter
from exactpde.symbolic.naming import name_repeated_parts
from exactpde.symbolic.printing import brief, latex, text
from exactpde.symbolic.tree import ONE, ZERO, Name, Root, call, names_in, number


def fraction(p, q):
    return number(fmpq(p, q))


@pytest.mark.parametrize("seed", range(4))
def test_random_trees_are_read_back_with_their_value(seed):
    for tree, twin in random_pairs(seed):
        truth = value(twin, **POINT)
        for form in {tree, tidy(tree)}:
            for written in (text(form), from_latex(latex(form))):
                assert agree(value(parsed(written), **POINT), truth), (written, twin)


@pytest.mark.parametrize(
    ("tree", "written"),
    [
        (-(X**2), "-x^2"),
        ((-X) ** 2, "(-x)^2"),
        (number(-2) ** X, "(-2)^x"),
        (fraction(2, 3) ** X, "(2/3)^x"),
        ((X**Y) ** 2, "(x^y)^2"),
        (X ** (Y**2), "x^(y^2)"),
        (X ** (-Y), "x^(-y)"),
        (X - (Y - 1), "x - (y - 1)"),
        (X / (Y * X), "x/(y*x)"),
        (1 / (1 / X), "1/(1/x)"),
        (fraction(-2, 3) / X, "-2/(3*x)"),
        (X ** fraction(-1, 2), "1/sqrt(x)"),
        (X ** fraction(-103, 50), "x^(-2.06)"),
        ((X**2) ** fraction(1, 2), "sqrt(x^2)"),
        (fraction(137, 1000) * call("exp", fraction(137, 1000) * X), "137/1000*exp(0.137*x)"),
        (call("exp", number(-(10**12)) * X), "exp(-1e12*x)"),
    ],
)
def test_signs_and_brackets(tree, written):
    assert text(tree) == written


@pytest.mark.parametrize(
    ("tree", "written"),
    [
        (4 * number(2) ** X, r"4 \cdot 2^{x}"),
        (2 * fraction(1, 3), r"2 \cdot \frac{1}{3}"),
        (X**2 * number(3) ** X, r"x^{2} \cdot 3^{x}"),
        (2 * Name("mu") * Name("k_1"), r"2 \mu \mathit{k\_1}"),
        (call("exp", fraction(3, 10**9) * X), r"\exp\left(3 \cdot 10^{-9} x\right)"),
    ],
)
def test_numbers_do_not_run_together_in_latex(tree, written):
    assert latex(tree) == written


def test_a_root_shows_its_polynomial_in_order_and_in_a_new_name():
    box = (fmpq(-1), fmpq(0), fmpq(-3, 2), fmpq(-1))
    root = Root((number(-1), Name("s"), ZERO, ONE), box)
    assert text(root) == "root(z^3 + s*z - 1, -0.5 - 1.25*i)"
    assert latex(root) == r"\mathrm{root}\left(z^{3} + s z - 1, -0.5 - 1.25 i\right)"


def test_decimals_are_exact():
    chance = random.Random(0)
    for _ in range(500):
        top = chance.randint(-999, 999) * 10 ** chance.randrange(14)
        bottom = chance.choice([1, 1, 3]) * 2 ** chance.randrange(20) * 5 ** chance.randrange(20)
        exact = fmpq(top, bottom)
        assert Fraction(decimal(exact)) == Fraction(shorter(exact)) == Fraction(top, bottom)
        assert len(shorter(exact)) <= len(str(exact)) + 1


def test_named_parts_give_the_formulas_back():
    constant = call("exp", fraction(1234, 4321) * Name("k")) + call("sin", Name("c1") * 12345)
    wave = call("cos", constant * X + 123456789) * call("sinh", Name("w1") + 987654321 * X)
    trees = [wave / constant + call("exp", wave), call("log", wave) * constant**-2]
    formulas, definitions = name_repeated_parts(trees, ["x"], ["c2"])
    assert [name for name, _ in definitions] == ["c3", "w2"]
    known = {}
    for name, part in definitions:
        assert names_in(part) <= {"x", "k", "c1", "w1", *known}
        known[name] = parsed(text(part), **known)
    assert not known["c3"].has(sp.Symbol("x"))
    assert [parsed(text(f), **known) for f in formulas] == [parsed(text(tree)) for tree in trees]


def test_a_short_or_single_part_gets_no_name():
    trees = [call("sin", X) * call("exp", 123456789123456789 * X + 1) + call("sin", X)]
    assert name_repeated_parts(trees, ["x"], []) == (trees, [])


@pytest.mark.parametrize(
    ("tree", "written"),
    [
        (call("besselj", number(2), X) ** 2, r"J_{2}\left(x\right)^{2}"),
        (call("besselk", number(10), X), r"K_{10}\left(x\right)"),
        (call("hankel2", ZERO, 3 * X), r"H^{(2)}_{0}\left(3 x\right)"),
        (2 * call("abs", X - 1) ** 3, r"2 \left|x - 1\right|^{3}"),
        (call("atan2", Y, X), r"\operatorname{atan2}\left(y, x\right)"),
        (call("acosh", X), r"\operatorname{arcosh}\left(x\right)"),
    ],
)
def test_special_functions_in_latex(tree, written):
    assert latex(tree) == written


def test_a_graph_whose_text_would_fill_the_memory_has_names_and_a_brief_form():
    tree = X
    for k in range(60):
        divisor = (tree + k) ** fraction(-3, 2)
        tree = call("sin", divisor) + divisor * Y
    formulas, definitions = name_repeated_parts([tree], ["x", "y"], [])
    assert sum(len(text(part)) for part in (*formulas, *dict(definitions).values())) < 10_000
    assert len(brief(tree)) <= 200 and brief(tree).startswith("sin(")
