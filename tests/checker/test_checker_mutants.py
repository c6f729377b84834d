"""A seeded sample of the changes in certificate_mutants.py, with SymPy as the judge."""

import json

import pytest
from certificate_cases import FROZEN, cases, frozen
from certificate_judge import is_true
from certificate_mutants import mutants, outcome

# The judge must be able to say no to each kind of claim, or its yes would mean nothing.
UNTRUE = [
    "a dropped term",
    "right only at the sample",
    "only the last plane fails",
    "a solution above the degree of its space",
    "a box with three roots",
    "a missing element of a system",
    "a combination of other elements",
    "compatible sources",
    "a surface on which there is a solution",
    "a tolerance that is just too small",
    "an interval that misses the value at one end",
    "an interval that misses the eliminated value",
    "a basis by elimination that leaves out a free cell",
    "an element without a term that elimination gives it",
    "an eliminated solution outside its space",
    "another value in a condition",
    "a pole inside the interval",
    "a solution called unique, though constants may be added",
    "a compatible source",
    "the Green's function of other conditions",
    "a missing point term",
    "factors of other conditions",
]
FALSE = {case.title: case for case in cases("false")}


@pytest.mark.parametrize("name", FROZEN)
def test_accepted_mutants_are_true(name):
    document = frozen(name)
    assert outcome(document) == "TRUE"
    found = [(outcome(mutant), path) for path, mutant in mutants(document, 40)]
    assert [path for word, path in found if word == "FALSE"] == []
    assert "REJECTED" in dict(found)


@pytest.mark.parametrize("title", UNTRUE)
def test_the_judge_sees_what_is_false(title):
    assert not is_true(json.loads(FALSE[title].data))


@pytest.mark.parametrize("case", cases("valid"), ids=lambda case: case.title)
def test_the_valid_cases_are_true(case):
    assert is_true(json.loads(case.data))
