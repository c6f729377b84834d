"""The JSON Schema and the format's page agree with the checker on pieces and intervals."""

import json
import re
from importlib.resources import files

import pytest
from certificate_cases import FOLDER
from jsonschema import Draft202012Validator
from pieces_certificates import cases, certificate

SCHEMA = json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
PAIR = {"u": "scalar", "v": "scalar"}
# Each has a part of the format that its certificate must use, the problem, and its other keys.
PROBLEMS = [
    ("delta", "u'' = delta(x - a); u(0) = 0; u(1) = 0", {"parameters": {"a": "symbol"}}),
    (
        "piecewise",
        "u'' = delta(x); u(-1) = 0; u(1) = 0",
        {"candidate": "piecewise(x < 0, -1 - x, x - 1)/2"},
    ),
    ("integral", "u' = exp(sin(x)); u(0) = 0", {"interval": [0, 2]}),
    ("root", "diff(u, x, 5) = u' + u", {"find": "general"}),
    ("probe 1", "u' = v; v' = -u; u(0) = 0; u(pi) = 0", {"unknowns": PAIR}),
    ("kernels", "u' - v = f; v' + u = g; u(0) = 0; u(1) = 0", {"unknowns": PAIR, "find": "green"}),
    ("particular", "u'' = delta(x - 1/2); u'(0) = 0; u'(1) = 0", {}),
    ("contradiction", "u' = 0; u' = 1; u(0) = 0", {}),
    ("towards", "u'' - u = delta(x); u(-inf) = 0; u(inf) = 0", {}),
    ("smooth_at", "u'' + u'/x = -1; u(1) = 0", {"interval": [0, 1]}),
    ("interfaces", "lap(u) = 2*delta(x)", {"candidate": "abs(x) + y"}),
]


@pytest.mark.parametrize(("part", "text", "keys"), PROBLEMS, ids=[row[0] for row in PROBLEMS])
def test_what_solve_writes_fits(part, text, keys, saved):
    rows = text.split("; ")
    conditions = [row for row in rows if re.match(r"u'*\(", row)]
    equations = [row for row in rows if row not in conditions]
    written = saved(*equations, conditions=conditions, **keys).read_text(encoding="utf-8")
    assert f'"{part}"' in written
    VALIDATOR.validate(json.loads(written))


@pytest.mark.parametrize("kind", ["valid", "false", "forged", "malformed"])
def test_all_but_the_misshapen_cases_fit(kind):
    found = cases(kind).items()
    refused = [title for title, case in found if not VALIDATOR.is_valid(certificate(case))]
    assert refused == [title for title, case in found if case.get("is_misshapen")]


@pytest.fixture
def page():
    return (FOLDER.parents[1] / "docs/certificate-format-2-pieces.md").read_text(encoding="utf-8")


def test_the_page_names_every_key(page):
    shapes = SCHEMA["$defs"]
    solution = shapes["intervalClaim"]["properties"]["solution"]
    parts = (solution, shapes["intervalWitness"], shapes["pieces"]["items"])
    assert [key for part in parts for key in part["properties"] if f"`{key}`" not in page] == []


def test_the_page_names_the_rows_that_the_valid_cases_weigh(page):
    sums = (own for case in cases("valid").values() for own in case.get("weights", []))
    weighed = {re.sub(r"\{.*\}|\d+", "#", name) for own in sums for name in own}
    table = page.partition("\n## Rows\n")[2].partition("\n## ")[0]
    named = {
        re.sub("[IJKN]", "#", name) for name in re.findall(r"^\| `(.*?)`", table, re.MULTILINE)
    }
    assert named == weighed
