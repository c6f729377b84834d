"""Certificates for ODEs on pieces against problems that are spelled differently, or that differ."""

import json
from functools import cache
from pathlib import Path

import pytest
from running import command

import exactpde
from exactpde.answer.finding import answer_to
from exactpde.api import read_problem
from exactpde.regression.baselines import against_stored
from exactpde.regression.replaying import State

PAIR = {"u": "scalar", "v": "scalar"}
SUPPORTS = ["u(0) = 0", "u''(0) = 0", "u(2) = 0", "u''(2) = 0"]
PROBLEMS = {
    "system": {
        "equations": ["u' = v", "v' = -u + x"],
        "unknowns": PAIR,
        "conditions": ["u(0) = 0", "v(1) = 2"],
    },
    "beam": {
        "equations": ["u'''' = 1 + R*delta(x - 1)"],
        "unknowns": {"u": "scalar", "R": "constant"},
        "conditions": [*SUPPORTS, "u(1) = 0"],
    },
    "wall": {
        "equations": ["diff(piecewise(x < 1, 1, 4)*u', x) = abs(x - 1/2)"],
        "conditions": ["u(0) = 0", "u(2) = 1"],
    },
    "loads": {
        "equations": ["u'' = delta(x - a) + 2*delta(x - b)"],
        "conditions": ["u(0) = 0", "u(1) = 0"],
        "parameters": {"a": "symbol", "b": "symbol"},
    },
    "mean": {
        "equations": ["u'' = delta(x - 1/2)"],
        "conditions": ["u(0) = 0", "integral(x*u + 1, 0, 1) = 0"],
    },
    "decay": {"equations": ["u'' - u = exp(-2*x)"], "conditions": ["u(0) = 1", "u(inf) = 0"]},
    "axis": {"equations": ["u'' + u'/x = u"], "conditions": ["u'(0) = 0", "u(1) = 1"]},
    "general": {"equations": ["u'' + u = 1"], "find": "general"},
    "free": {"equations": ["u'' = delta(x - 1/2) - 1"], "conditions": ["u'(0) = 0", "u'(1) = 0"]},
    "none": {"equations": ["u'' = delta(x - 1/2)"], "conditions": ["u'(0) = 0", "u'(1) = 0"]},
    "green": {
        "equations": ["u' - v = f", "v' + u = g"],
        "unknowns": PAIR,
        "conditions": ["u(0) = 0", "u(1) = 0"],
        "find": "green",
    },
    "kink": {
        "equations": ["u'' = delta(x)"],
        "conditions": ["u(-1) = 0", "u(1) = 0"],
        "candidate": "(abs(x) - 1)/2",
    },
    "nonlinear": {
        "equations": ["u' = u^2"],
        "conditions": ["integral(u^2, 0, 1) = 1/2"],
        "candidate": "1/(2 - x)",
    },
    "measured": {
        "equations": ["u'' = k*heaviside(x - 1/2)"],
        "conditions": ["u(0) = 0", "u(1) = 0"],
        "parameters": {"k": "interval(1, 2)"},
    },
    "integral": {"equations": ["u'' = exp(sin(x))"], "conditions": ["u(0) = 0", "u(1) = 0"]},
    "waves": {"equations": ["u'' = abs(sin(x))"], "conditions": ["u(0) = 0", "u(4) = 0"]},
}
SAME = [
    *((name, {}) for name in PROBLEMS),
    ("system", {"equations": ["2*(v' + u) = 2*x", "v - u_x = 0"]}),
    ("system", {"unknowns": {"v": "scalar", "u": "scalar"}}),
    ("system", {"conditions": ["v(2/2) + u(0) = 2", "3*u(0) = 0"], "interval": [0, 1]}),
    ("system", {"mode": "ball"}),
    ("beam", {"equations": ["diff(u, x, 4) - 2*R*delta(2 - 2*x) = 1"]}),
    ("beam", {"equations": ["u'''' = 1 + R*delta(1 - x)"], "conditions": ["u(1) = 0", *SUPPORTS]}),
    ("wall", {"equations": ["diff((1 + 3*heaviside(x - 1))*u', x) = (x - 0.5)*sign(2*x - 1)"]}),
    ("loads", {"domain": ["0 < x < 1", "a < b"]}),
    ("mean", {"equations": ["u'' = diff(heaviside(x - 1/2), x)"]}),
    (
        "mean",
        {"conditions": ["u(0) = 0", "integral(2*x*u, 0, 1/4) + 2*integral(x*u, 1/4, 1) = -2"]},
    ),
    ("decay", {"conditions": ["0 = 2*u(inf)", "u(0) = 1"]}),
    ("axis", {"equations": ["diff(x*u', x)/x = u"]}),
    ("free", {"conditions": ["u'(0) = u'(1)", "u'(1) = 0"]}),
    ("none", {"equations": ["-u'' + delta(1/2 - x) = 0"]}),
    ("green", {"equations": ["v' + u = g", "u' = v + f"]}),
    ("kink", {"candidate": "piecewise(x < 0, -x - 1, x - 1)/2"}),
    ("nonlinear", {"equations": ["u*u = u'"], "conditions": ["1 = 2*integral(u^2, 0, 1)"]}),
    ("measured", {"parameters": {"k": "1.5 +/- 0.5"}}),
    ("integral", {"equations": ["u'' - exp(sin(x)) = 0"]}),
    ("waves", {"equations": ["u'' = sin(x)*sign(pi - x)"]}),
]
OTHER = [
    ("system", {"equations": ["u' = v", "v' = u + x"]}),
    ("system", {"equations": ["u' = v", "v' = -u - x"]}),
    ("system", {"conditions": ["v(0) = 0", "u(1) = 2"]}),
    ("system", {"conditions": ["u(0) = 0", "v(1) = -2"]}),
    ("system", {"conditions": ["u(0) = 0", "v'(1) = 2"]}),
    ("system", {"conditions": ["u(0) = 0"], "interval": [0, 1]}),
    ("system", {"conditions": ["u(0) = 0", "v(1) = 2", "v(0) = 0"]}),
    ("system", {"interval": [0, 2]}),
    ("beam", {"equations": ["u'''' = 1 - R*delta(x - 1)"]}),
    ("beam", {"equations": ["u'''' = 1 + R*delta(2*x - 2)"]}),
    ("beam", {"equations": ["u'''' = 1 + R*delta(x - 1/2)"]}),
    ("beam", {"equations": ["u'''' = 1 + R*delta(x - 1) + delta(x - 1)'"]}),
    ("beam", {"conditions": [*SUPPORTS, "u(3/2) = 0"]}),
    ("wall", {"equations": ["piecewise(x < 1, 1, 4)*u'' = abs(x - 1/2)"]}),
    ("wall", {"equations": ["diff(piecewise(x < 1, 4, 1)*u', x) = abs(x - 1/2)"]}),
    ("wall", {"equations": ["diff(piecewise(x < 1, 1, 4)*u', x) = x - 1/2"]}),
    ("loads", {"equations": ["u'' = 2*delta(x - a) + delta(x - b)"]}),
    ("loads", {"domain": ["0 < x < 1", "0 < b < a < 1"]}),
    ("mean", {"conditions": ["u(0) = 0", "integral(u/2 + 1, 0, 1) = 0"]}),
    ("mean", {"conditions": ["u(0) = 0", "integral(x*u + 2, 0, 1) = 0"]}),
    ("mean", {"conditions": ["u(0) = 0", "integral(x*u + 1, 0, 3/4) = 0"], "interval": [0, 1]}),
    ("decay", {"conditions": ["u(0) = 1", "u'(inf) = 0"]}),
    ("decay", {"conditions": ["u(0) = 1"], "interval": [0, "inf"]}),
    ("axis", {"conditions": ["u'(0) = 0", "u(2) = 1"]}),
    ("general", {"find": None}),
    ("general", {"find": "basis", "degree": 2}),
    ("general", {"equations": ["u'' + u = 1 + delta(x - 7)"]}),
    ("none", {"equations": ["u'' = delta(x - 1/3)"]}),
    ("none", {"candidate": "x"}),
    ("green", {"equations": ["u' - v = g", "v' + u = f"]}),
    ("green", {"equations": ["v - u' = f", "v' + u = g"]}),
    ("green", {"equations": ["u' - v = f", "v' + u = 0"]}),
    ("green", {"equations": ["u' - v = 0", "v' + u = 0"], "find": None}),
    ("green", {"conditions": ["u(0) = 0", "u(1) = 1"]}),
    ("kink", {"candidate": "(-x - 1)/2"}),
    ("nonlinear", {"conditions": ["integral(u*u', 0, 1) = 1/2"]}),
    ("nonlinear", {"equations": ["u' = u/(2 - x)"]}),
    ("measured", {"parameters": {"k": "interval(1, 3)"}}),
    ("measured", {"parameters": {"k": "symbol"}}),
    ("integral", {"equations": ["u'' = exp(cos(x))"]}),
    # These switch where no exact zero is found, and so nothing cuts the interval there.
    ("integral", {"equations": ["u'' = exp(sin(x))*heaviside(exp(x) + x - 1.01)"]}),
    ("integral", {"equations": ["u'' = exp(sin(x)) + delta(exp(x) + x - 2)"]}),
    ("waves", {"equations": ["u'' = sin(x)"]}),
]


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value)


def given(keys):
    return {key: value for key, value in keys.items() if value is not None}


def verdicts(answer, keys):
    """What `check --problem` and `regress` say of a stored answer beside this problem."""
    Path("a.toml").write_text("".join(f"{k} = {toml(v)}\n" for k, v in given(keys).items()))
    stored = answer.save("a.cert.json")
    return command("check", stored, "--problem", "a.toml"), command("regress", "a.toml")


@cache
def solved(name):
    answer = exactpde.solve(**PROBLEMS[name])
    assert answer._document()["version"] == 2
    return answer


@pytest.mark.parametrize(("name", "changes"), SAME, ids=str)
def test_another_spelling_is_the_same_problem(name, changes):
    check, regress = verdicts(solved(name), PROBLEMS[name] | changes)
    assert check.status == 0, check
    assert regress[:2] == (0, "1 unchanged\n")


@pytest.mark.parametrize(("name", "changes"), OTHER, ids=str)
def test_a_changed_problem_is_caught(name, changes):
    check, regress = verdicts(solved(name), PROBLEMS[name] | changes)
    assert check.status == 1 and "it is about another problem" in check.out, check
    assert "cannot be compared" not in check.out or "has no closed form" in check.out
    assert regress.status == 1 and regress.out.startswith("problem changed: "), regress


@pytest.mark.parametrize("name", ["system", "loads", "axis", "green", "measured"])
def test_the_fixture_compares_problems_and_not_their_text(name):
    def state(changes):
        answer = exactpde.solve(**given(PROBLEMS[name] | changes))
        return against_stored(answer, path, update=False).state

    path = solved(name).save("a.cert.json")
    for cases, expected in ((SAME, State.UNCHANGED), (OTHER, State.PROBLEM_CHANGED)):
        for changes in (changes for own, changes in cases if own == name):
            assert state(changes) is expected, changes


def test_a_family_is_unchanged_however_it_is_written():
    keys = {"equations": ["u' = 1", "v' = x"], "unknowns": PAIR, "conditions": ["u(0) + v(0) = 1"]}
    swapped = keys | {"unknowns": {"v": "scalar", "u": "scalar"}}
    first, second = exactpde.solve(**keys), exactpde.solve(**swapped)
    assert first["u"] != second["u"]
    assert verdicts(first, swapped)[1][:2] == (0, "1 unchanged\n")


def test_a_candidate_proves_less_than_a_solved_problem():
    check, regress = verdicts(solved("kink"), PROBLEMS["kink"] | {"candidate": None})
    assert check.status == 0 and regress.out.startswith("changed but valid")
    assert "what is proved: stored one solution, now all solutions" in regress.out
    assert command("regress", "a.toml", "--update").status == 0
    assert command("regress", "a.toml", "--jobs", 2)[:2] == (0, "1 unchanged\n")


def test_an_assumption_that_is_no_longer_made_is_a_change():
    keys = PROBLEMS["measured"] | {"parameters": {"k": "symbol"}}
    _, regress = verdicts(exactpde.solve(**keys, domain=["0 < x < 1", "k > 2"]), keys)
    assert regress.out.startswith("changed but valid") and "stored, and now absent" in regress.out


PLAIN = {"equations": ["u'' + u = x"], "conditions": ["u(0) = 0", "u(1) = 0"]}


@pytest.mark.parametrize("more", [{}, {"equations": ["u'' + u = f"], "find": "green"}], ids=str)
def test_a_problem_that_both_versions_state_is_unchanged(more):
    stored = answer_to(read_problem(PLAIN | more).on_interval())
    assert stored._document()["version"] == 2
    check, regress = verdicts(stored, PLAIN | more)
    assert check.status == 0 and regress[:2] == (0, "1 unchanged\n")
    check, regress = verdicts(stored, PLAIN | more | {"conditions": ["u(0) = 0", "u'(1) = 0"]})
    assert check.status == 1 and regress.out.startswith("problem changed")


def test_a_load_that_is_added_changes_the_problem_and_the_version():
    loaded = PLAIN | {"equations": ["u'' + u = x + delta(x - 1/2)"]}
    for old, new, version in ((PLAIN, loaded, 2), (loaded, PLAIN, 1)):
        check, regress = verdicts(exactpde.solve(**old), new)
        assert check.status == 1 and regress.out.startswith("problem changed")
        assert command("regress", "a.toml", "--update").status == 0
        assert json.loads(Path("a.cert.json").read_text())["version"] == version


def test_a_formula_without_an_interval_does_not_answer_a_problem_on_one():
    stored = exactpde.solve("u'' + u = 1", candidate="1", domain=["x > 0"])
    check, regress = verdicts(stored, PROBLEMS["general"] | {"domain": ["x > 0"]})
    assert check.status == 1 and regress.out.startswith("problem changed")
