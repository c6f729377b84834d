"""The JSON Schema and the format's page agree with the checker on version 2."""

import json
import re
from importlib.resources import files

import pytest
from certificate_cases import FOLDER, frozen, verdict
from formula_certificates import cases, certificate
from jsonschema import Draft202012Validator

from exactpde.checker.formulas.functions import FUNCTIONS
from exactpde.checker.formulas.nodes import SWITCHING

SCHEMA = json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
ARITIES = {name: row.arity for name, row in FUNCTIONS.items()} | dict.fromkeys(SWITCHING, 1)
PROBLEMS = {
    "a symbol and an assumption": {
        "equations": ["u_x = -k*u^2"],
        "candidate": "1/(1 + k*x)",
        "parameters": {"k": "symbol"},
    },
    "an interval and a value at a point": {
        "equations": ["u' = -k*u^2"],
        "conditions": ["u(0) = 1"],
        "candidate": "1/(1 + k*x)",
        "parameters": {"k": "interval(1, 2)"},
        "domain": ["x > 0"],
    },
    "curved faces": {
        "equations": ["lap(u) = 0"],
        "conditions": ["u = 0 on x^2 + y^2 = 1", "dn(u) = 1 on x^2 + y^2 = 4"],
        "candidate": "log(x^2 + y^2)",
        "domain": ["1 < x^2 + y^2 < 4"],
    },
    "derived data on a polygon": {
        "equations": ["-div((1 + u^2)*grad(u)) = f"],
        "conditions": ["u = g on boundary"],
        "candidate": "erf(x)*atan2(y, x + 1)",
        "domain": ["polygon([0, 0], [2, 0], [1, 1])"],
        "find": "source",
    },
    "a vector in polar coordinates": {
        "equations": ["div(u) = 0"],
        "unknowns": {"u": "vector"},
        "candidate": "[1/r, besselj(1, r)]",
        "coordinates": "polar",
    },
}
# The other malformed cases break a rule that ties two values together, or are past a limit.
WRONG_SHAPES = [
    "a witness at infinity with a root",
    "infinity without variables",
    "a variable that goes to infinity twice",
    "another claim",
    "a residual that is not zero",
    "a residual left out",
    "an unknown key in the statement",
    "a negative reference",
    "a reference that is true",
    "an empty node",
    "an unknown kind of node",
    "a number without a value",
    "a power with one part",
    "an empty sum",
    "an undeclared function",
    "no variables",
    "an unknown kind of assumption",
    "a polygon of two corners",
    "a value left out",
    "a surface without a root",
    "a function with too few arguments",
    "a number that is not a string",
    "an equation on a surface",
    "roots for a condition that has no surface",
]


@pytest.mark.parametrize("title", PROBLEMS)
def test_what_solve_writes_fits(title, saved):
    keys = dict(PROBLEMS[title])
    document = json.loads(saved(*keys.pop("equations"), **keys).read_bytes())
    assert document["version"] == 2
    VALIDATOR.validate(document)


@pytest.mark.parametrize("kind", ["valid", "false"])
def test_the_well_formed_cases_fit(kind):
    found = cases(kind).items()
    assert [title for title, case in found if not VALIDATOR.is_valid(certificate(case))] == []


def test_wrong_shapes_do_not_fit():
    found = cases("malformed").items()
    refused = {title for title, case in found if not VALIDATOR.is_valid(certificate(case))}
    assert refused == set(WRONG_SHAPES)


def test_a_certificate_does_not_fit_under_the_other_version():
    assert not VALIDATOR.is_valid(frozen("solution") | {"version": 2})
    assert not VALIDATOR.is_valid(certificate(cases("valid")["a kink"]) | {"version": 1})


def test_the_schema_has_the_checkers_functions():
    shapes = (shape["prefixItems"] for shape in SCHEMA["$defs"]["node"]["anyOf"])
    calls = [parts for kind, *parts in shapes if kind == {"const": "call"}]
    assert {name: len(rest) for names, *rest in calls for name in names["enum"]} == ARITIES


@pytest.fixture
def page():
    return (FOLDER.parents[1] / "docs/certificate-format-2.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["certificate-format-2.md", "certificate-format-2-pieces.md"])
def test_the_example_on_the_page_is_proved_as_printed(name):
    page = (FOLDER.parents[1] / "docs" / name).read_text(encoding="utf-8")
    example, printed = re.findall(r"```(?:json|text)\n(.*?)```", page, re.DOTALL)[:2]
    VALIDATOR.validate(json.loads(example))
    found, text = verdict(example.encode())
    assert found == "PROVED"
    assert text.splitlines()[:-1] == printed.splitlines()


def test_the_pages_name_every_function_and_key(page):
    page += (FOLDER.parents[1] / "docs/certificate-format-2-pieces.md").read_text(encoding="utf-8")
    parts = (SCHEMA["$defs"][name] for name in ("formulaStatement", "formulaWitness"))
    keys = [key for part in parts for key in part["properties"]]
    assert [name for name in (*ARITIES, *keys) if f"`{name}`" not in page] == []
