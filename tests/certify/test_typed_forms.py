"""A candidate keeps the form it was typed in, and a certificate's copy of that is not trusted."""

import json
import pickle

import pytest
import sympy as sp
from judge import lap, vanishes
from printed_judge import parsed
from running import command

import exactpde

FRONT = "tanh(200*x)"
START = [["number", "200"], ["name", "x"], ["product", 0, 1], ["call", "tanh", 2], ["number", "0"]]


def manufactured(candidate):
    if "y" in candidate:
        return exactpde.solve("-lap(u) = f", find="source", candidate=candidate)
    return exactpde.solve("-u'' = f", find="source", candidate=candidate, interval=[-1, 1])


def outputs(path):
    answer = exactpde.load(path)
    exported = [command("export", path, "--to", target) for target in ("sympy", "latex")]
    assert all(done.status == 0 for done in exported)
    return repr(answer), str(answer.source), [done.out for done in exported]


@pytest.mark.parametrize(
    "candidate",
    [
        FRONT,
        "sech(3*x)^2",
        "exp(-2000*((x - 1/2)^2 + (y - 1/2)^2))",
        "atan(50*x - 1)",
        "sin(pi*x)^3*cos(y)^2",
        "tan(x/3)/(2 + cos(x))",
        "(1 + x^2)^(-2.06)",
    ],
)
def test_a_candidate_and_its_source_keep_their_form(candidate, tmp_path):
    answer = manufactured(candidate)
    u, source = str(answer["u"]), str(answer.source[0])
    assert parsed(u) == parsed(candidate)
    assert vanishes(parsed(source) + lap(parsed(candidate)))
    assert ("exp" in source) == ("exp" in candidate)
    assert repr(answer).splitlines()[:2] == [f"u = {u}", f"f = {source}"]
    for copy in (pickle.loads(pickle.dumps(answer)), exactpde.load(answer.save())):
        assert (str(copy["u"]), str(copy.source[0])) == (u, source)
    for part in (answer["u"], answer.source[0]):
        assert str(pickle.loads(pickle.dumps(part))) == str(part)


@pytest.mark.parametrize("target", ["c", "fortran", "julia", "numpy", "sympy", "latex"])
def test_an_export_from_a_saved_certificate_keeps_the_form(target):
    answer = manufactured(FRONT)
    path = exactpde.load(answer.save("first.json")).save("second.json")
    code = command("export", path, "--to", target).out
    assert code == answer.export(target)
    assert "tanh" in code


def test_a_form_may_hold_a_root():
    answer = manufactured("tanh(root(s^3 - s - 1, 1.3)*x)")
    assert str(answer["u"]).startswith("tanh(root(")
    assert str(exactpde.load(answer.save())["u"]) == str(answer["u"])


def test_each_component_keeps_its_own_form():
    candidate = {"u": ["sin(9*y)^3", "0"], "p": "cosh(x)^4"}
    answer = exactpde.solve(
        model="stokes", parameters={"mu": 1}, find="source", candidate=candidate
    )
    copy = exactpde.load(answer.save())
    assert (str(copy["u"]), str(copy["p"])) == ("[sin(9*y)^3, 0]", "cosh(x)^4")
    assert str(copy.source) == str(answer.source)
    assert "exp" not in str(copy.source)


def ending_in(*nodes):
    """Stored forms whose candidate is the last node. Node 3 is the true one, and node 4 is zero."""
    return {"results": [len(START) + len(nodes) - 1, 4], "nodes": [*START, *nodes]}


def plus_zero_times(*nodes):
    last = len(START) + len(nodes) - 1
    return ending_in(*nodes, ["product", 4, last], ["sum", 3, last + 1])


EDITS = {
    "another function": ending_in(["call", "sinh", 2]),
    "another sign": ending_in(["number", "-1"], ["product", 5, 3]),
    "a slight shift": ending_in(["number", f"1/{10**60}"], ["sum", 3, 5]),
    "a foreign name": plus_zero_times(["name", "__import__('os')"]),
    "a division by zero": plus_zero_times(["number", "-1"], ["power", 4, 5]),
    "the logarithm of zero": plus_zero_times(["call", "log", 4]),
    "a root in a loose box": plus_zero_times(["root", ["-9", "0", "0", "0"], 0, 0, 4, 0]),
    "a root of nothing": plus_zero_times(["root", ["0", "1", "0", "0"], 4, 4]),
    "a root that varies": plus_zero_times(["root", ["0", "1", "0", "0"], 1, 0, 4, 0]),
    "a tower of powers": ending_in(*(["power", 0, k] for k in (0, 5, 6, 7))),
    "a number of a million digits": ending_in(["number", "9" * 10**6]),
    "a sum that doubles": plus_zero_times(["sum", 1, 1], *(["sum", k, k] for k in range(5, 21))),
    "a deep chain": ending_in(["sum", 3, 4], *(["sum", k, 4] for k in range(5, 3000))),
    "a less deep chain": ending_in(["sum", 3, 4], *(["sum", k, 4] for k in range(5, 210))),
    "a long sum": ending_in(["sum", 3, *[4] * 51_000]),
    "a circle": ending_in(["sum", 5, 3]),
    "an unknown function": ending_in(["call", "system", 2]),
    "no results": {"results": [], "nodes": START},
    "text": FRONT,
    "a list": [[]],
    "nothing": None,
}


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    """The certificate, and what is printed from it once its forms are removed."""
    path = manufactured(FRONT).save(tmp_path_factory.mktemp("front") / "front.json")
    document, typed = json.loads(path.read_text()), outputs(path)
    del document["origin"]["typed"]
    path.write_text(json.dumps(document))
    plain = outputs(path)
    assert FRONT in typed[0]
    assert vanishes(parsed(plain[0].splitlines()[0][4:]) - sp.tanh(200 * sp.Symbol("x")))
    return document, plain


def with_forms(document, forms, path):
    path.write_text(json.dumps(document | {"origin": document["origin"] | {"typed": forms}}))
    return path


def test_the_true_form_is_taken_from_an_edited_certificate(front, tmp_path):
    document, plain = front
    path = with_forms(document, {"results": [3, 4], "nodes": START}, tmp_path / "edited.json")
    assert FRONT in outputs(path)[0]
    assert FRONT not in plain[0]
    hidden_pole = with_forms(document, plus_zero_times(["call", "log", 1]), tmp_path / "pole.json")
    assert outputs(hidden_pole) == outputs(path)


@pytest.mark.parametrize("edit", EDITS)
def test_a_false_or_damaged_form_is_passed_over(edit, front, tmp_path):
    document, plain = front
    is_same = outputs(with_forms(document, EDITS[edit], tmp_path / "edited.json")) == plain
    assert is_same  # a comparison of megabytes would take pytest minutes to explain
