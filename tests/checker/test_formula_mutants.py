"""Whatever the checker accepts of version 2 must be true, with SymPy as the judge.

More mutants: python tests/checker/test_formula_mutants.py COUNT
"""

import json
import sys
from collections import Counter

import pytest
from certificate_cases import verdict
from formula_certificates import cases, certificate
from formula_judge import is_true, mutants

VALID, FALSE = cases("valid"), cases("false")


def outcomes(case, count):
    for mutant in mutants(certificate(case), count):
        found, _ = verdict(json.dumps(mutant).encode())
        yield found if found != "PROVED" else "TRUE" if is_true(mutant) else "FALSE"


@pytest.mark.parametrize("title", VALID)
def test_accepted_mutants_are_true(title):
    assert is_true(certificate(VALID[title]))
    found = set(outcomes(VALID[title], 8))
    assert "FALSE" not in found and found != {"TRUE"}


@pytest.mark.parametrize(
    "title",
    [
        "a wrong speed",
        "right only at the sample",
        "an empty domain",
        "the logarithm of a wave",
        "an angle in the wrong quadrant",
        "right on half of a circle",
        "a limit at infinity that depends on the direction",
    ],
)
def test_the_judge_sees_what_is_false(title):
    assert not is_true(certificate(FALSE[title]))


if __name__ == "__main__":
    for title, case in VALID.items():
        print(title, dict(Counter(outcomes(case, int(sys.argv[1])))), flush=True)
