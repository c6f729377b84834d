"""The JSON Schema admits what the checker accepts, and refuses the wrong shapes."""

import json
from importlib.resources import files

import pytest
from certificate_cases import FOLDER, FROZEN, cases, frozen, verdict
from certificate_mutants import mutants
from jsonschema import Draft202012Validator

SCHEMA = json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
CORPUS = FOLDER.parents[1] / "certificates"
MALFORMED = {case.title: case for case in cases("malformed")}


def test_it_is_a_schema():
    Draft202012Validator.check_schema(SCHEMA)


def test_the_corpus_fits():
    paths = sorted(CORPUS.rglob("*.cert.json"))
    assert len(paths) > 50
    assert [
        path.name for path in paths if not VALIDATOR.is_valid(json.loads(path.read_bytes()))
    ] == []


@pytest.mark.parametrize("name", FROZEN)
def test_version_1_and_its_accepted_mutants_fit(name):
    VALIDATOR.validate(frozen(name))
    for _, mutant in mutants(frozen(name), 30):
        if verdict(json.dumps(mutant).encode())[0] == "PROVED":
            VALIDATOR.validate(mutant)


def test_the_valid_cases_fit():
    for case in cases("valid"):
        VALIDATOR.validate(json.loads(case.data))


@pytest.mark.parametrize(
    "title",
    [
        "a later version",
        "an unknown key",
        "a JSON number as a coefficient",
        "a zero denominator",
        "a bad monomial",
        "no equations",
        "a root of the polynomial 1, which would make 1 = 0",
        "a solution stored with the claim that there is none",
        "an enclosure of a claim that has no solution",
        "a pivot in the column of the right-hand side",
        "a Green's operator for a PDE",
        "a basis on an interval",
        "a point term that is an integral",
    ],
)
def test_wrong_shapes_do_not_fit(title):
    assert not VALIDATOR.is_valid(json.loads(MALFORMED[title].data))
