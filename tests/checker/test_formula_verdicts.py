"""Each case of version 2 gets the verdict of its file, for the stated reason."""

import json

import pytest
from certificate_cases import verdict
from formula_certificates import cases, certificate

FILES = {"false": "REJECTED", "forged": "REJECTED", "malformed": "MALFORMED", "valid": "PROVED"}
CASES = [
    pytest.param(expected, case, id=f"{kind}: {title}")
    for kind, expected in FILES.items()
    for title, case in cases(kind).items()
]


@pytest.mark.parametrize(("expected", "case"), CASES)
def test_verdict(expected, case):
    found, text = verdict(json.dumps(certificate(case)).encode())
    assert found == expected, text
    assert case["says"] in text


def test_there_is_a_limit_on_names(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_NAMES", "4")
    document = certificate(cases("valid")["a soliton"])
    assert "limit on names" in verdict(json.dumps(document).encode())[1]


def test_a_deep_formula_is_printed_in_parts():
    document = certificate({"equations": "u = u", "u": "sin(" * 120 + "x" + ")" * 120})
    text = verdict(json.dumps(document).encode())[1]
    assert "where #1 is sin(" in text and text.count("sin(") == 120
