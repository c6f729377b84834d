"""Each case with pieces gets the verdict of its file, for the stated reason."""

import json

import pytest
from certificate_cases import verdict
from pieces_certificates import cases, certificate

FILES = {"false": "REJECTED", "forged": "REJECTED", "malformed": "MALFORMED", "valid": "PROVED"}
CASES = [
    pytest.param(expected, case, id=f"{kind}: {title}")
    for kind, expected in FILES.items()
    for title, case in cases(kind).items()
]


@pytest.mark.parametrize(("expected", "case"), CASES)
def test_verdict(expected, case, monkeypatch):
    for name, value in case.get("limits", {}).items():
        monkeypatch.setenv(f"EXACTPDE_MAX_{name.upper()}", str(value))
    found, text = verdict(json.dumps(certificate(case)).encode())
    assert found == expected, text
    assert case["says"] in text
