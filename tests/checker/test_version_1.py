"""Every release must accept and load these certificates. Never edit or regenerate them."""

import json

import pytest
from certificate_cases import FROZEN, frozen

import exactpde


def test_the_set_has_each_claim():
    found = {("interval" in d["statement"], d["claim"]) for d in map(frozen, FROZEN)}
    both = ["solution", "enclosure", "residual", "no-solution"]
    assert found == {
        *((False, claim) for claim in [*both, "basis"]),
        *((True, claim) for claim in [*both, "green", "factors"]),
    }


@pytest.mark.parametrize("name", FROZEN)
def test_it_loads_and_saves(name, tmp_path):
    answer = exactpde.load(FROZEN[name])
    assert answer.claim == exactpde.check(FROZEN[name]).claim == frozen(name)["claim"]
    assert answer.as_dict()["variables"] == frozen(name)["statement"]["variables"]
    assert str(answer)
    assert json.loads(answer.save(tmp_path / "copy.cert.json").read_bytes()) == frozen(name)


def test_a_digest_never_changes():
    digest = "7cde0fef68e4ec29854685ec65c15ffd80af1bdba84aa1cc8be7b4efb4233288"
    assert exactpde.check(FROZEN["solution"]).digest == digest
