"""The gallery's certificates of version 2, with SymPy as the judge."""

import json

import pytest
from certificate_cases import FOLDER
from formula_judge import is_true

CERTIFICATES = FOLDER.parents[1] / "certificates"
GALLERY = sorted(p for name in ("formulas", "spheres") for p in CERTIFICATES.glob(f"{name}/*.json"))


@pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.name)
def test_sympy_agrees_with_the_certificate(path):
    assert is_true(json.loads(path.read_bytes()))
