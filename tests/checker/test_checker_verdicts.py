"""Each case gets the verdict of its folder, for the stated reason."""

import pytest
from certificate_cases import FROZEN, cases, verdict

FOLDERS = {"false": "REJECTED", "malformed": "MALFORMED", "valid": "PROVED"}
CASES = [
    pytest.param(expected, case, id=f"{folder}: {case.title}")
    for folder, expected in FOLDERS.items()
    for case in cases(folder)
]


@pytest.mark.parametrize(("expected", "case"), CASES)
def test_verdict(expected, case, monkeypatch):
    for name, value in case.limits.items():
        monkeypatch.setenv(name, value)
    found, text = verdict(case.data)
    assert found == expected, text
    for words in case.says:
        assert words in text


@pytest.mark.parametrize("name", FROZEN)
def test_version_1_is_accepted(name):
    found, text = verdict(FROZEN[name].read_bytes())
    assert found == "PROVED", text
