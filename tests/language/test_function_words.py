"""Spellings of the functions in the table."""

import re
from pathlib import Path

import pytest

import exactpde
from exactpde.language.tokens import CONSTANTS, FUNCTIONS


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "sinh", "cosh", "tanh", "sech"])
def test_a_power_may_stand_before_the_bracket(name):
    keys = {"candidate": f"{name}^2(x) - {name}(x)*{name}(x)", "conditions": "u(0) = 0"}
    assert exactpde.solve("u' = 0", interval=[0, 1], **keys).claim == "solution"


def test_a_raised_logarithm_is_refused_because_it_may_be_iterated():
    with pytest.raises(exactpde.InputError, match=r"'\(' after log"):
        exactpde.solve("u' = log^2(x)")


def test_arctan_is_a_spelling_of_atan():
    keys = {"conditions": "u(0) = 0", "interval": [0, 1]}
    assert exactpde.solve("u' = 1/(1 + x^2)", candidate="arctan(x)", **keys).claim == "solution"
    assert exactpde.solve("u' = 1/(1 + x^2)", candidate="atan(x)", **keys).claim == "solution"


def test_the_manual_lists_every_word():
    page = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"\w+", " ".join(re.findall(r"(?<!`)`([^`\n]+)`", page))))
    assert (FUNCTIONS | CONSTANTS) - listed == set()
