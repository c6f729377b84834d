"""Every release must accept and load these certificates. Never edit or regenerate them."""

import hashlib
import json
from importlib.resources import files

import pytest
from certificate_cases import FOLDER
from jsonschema import Draft202012Validator

import exactpde

PATHS = sorted((FOLDER / "version_2").glob("*.cert.json"))
DOCUMENTS = [json.loads(path.read_bytes()) for path in PATHS]
SCHEMA = json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())


def test_the_set_is_as_it_was_frozen():
    digest = "400a3cf965a972bbb8cae44c46b503498c8b268121a67911329c729b4a287d8f"
    assert hashlib.sha256(json.dumps(DOCUMENTS, sort_keys=True).encode()).hexdigest() == digest


def test_the_set_has_each_claim():
    assert {(d["version"], "interval" in d["statement"], d["claim"]) for d in DOCUMENTS} == {
        *((2, False, claim) for claim in ("solution", "basis", "approximation")),
        *((2, True, claim) for claim in ("solution", "no-solution", "green", "approximation")),
    }


@pytest.mark.parametrize(
    ("path", "document"), list(zip(PATHS, DOCUMENTS)), ids=[p.name for p in PATHS]
)
def test_it_loads_and_saves(path, document, tmp_path):
    Draft202012Validator(SCHEMA).validate(document)
    answer = exactpde.load(path)
    assert answer.claim == document["claim"]
    assert answer.as_dict()["variables"] == document["statement"]["variables"]
    assert str(answer)
    assert json.loads(answer.save(tmp_path / "copy.cert.json").read_bytes()) == document


def test_a_digest_never_changes():
    digest = "079af7e216a7523240d1be37a7f89d31103f3fd15ea7b27a0ff8efe71c75f808"
    assert exactpde.check(FOLDER / "version_2/formula.cert.json").digest == digest
