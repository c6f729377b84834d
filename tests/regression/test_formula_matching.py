"""Certificates of version 2 against problems that are spelled differently, or that differ."""

import json

import pytest
from running import command

import exactpde
from exactpde.certify.compare import formulas
from exactpde.regression.baselines import against_stored
from exactpde.regression.replaying import State

SQUARE = ["0 < x < 1", "0 < y < 1"]
PROBLEMS = {
    "burgers": {
        "equations": ["u_t + u*u_x = nu*u_xx"],
        "conditions": ["u = 1 on x = t"],
        "parameters": {"nu": "symbol"},
        "candidate": "1 - tanh((x - t)/(2*nu))",
    },
    "annulus": {
        "equations": ["lap(u) = 0"],
        "conditions": ["u = 0 on x^2 + y^2 = 1", "dn(u) = 1 on x^2 + y^2 = 4"],
        "domain": ["1 < x^2 + y^2 < 4"],
        "candidate": "log(x^2 + y^2)",
    },
    "corner": {
        "equations": ["lap(u) = 0"],
        "conditions": ["u = 0 on theta = 0"],
        "coordinates": "polar",
        "domain": ["0 < r < 1", "0 < theta < 3*pi/2"],
        "candidate": "r^(2/3)*sin(2*theta/3)",
    },
    "source": {
        "equations": ["-div((1 + u^2)*grad(u)) = f"],
        "conditions": ["u = g on x = 1", "dn(u) = h on y = 0"],
        "find": "source",
        "domain": SQUARE,
        "candidate": "sin(x + 2*y)",
    },
    "flow": {
        "equations": ["dot(grad(u), u) + grad(p) = [0, 0]", "div(u) = 0"],
        "unknowns": {"u": "vector", "p": "scalar"},
        "parameters": {"a": "interval(1, 2)"},
        "candidate": {"u": ["a*y", "-a*x"], "p": "a^2*(x^2 + y^2)/2"},
    },
    "triangle": {
        "equations": ["lap(u) = 0"],
        "conditions": ["u = x*y on boundary"],
        "domain": ["polygon([0, 0], [2, 0], [1, 1])"],
        "candidate": "x*y",
    },
    "periodic": {
        "equations": ["u_t + u*u_x = u*cos(x)"],
        "conditions": ["u(0, t) = u(2*pi, t)"],
        "candidate": "sin(x)",
    },
    "ode": {
        "equations": ["u' = 1 + u^2"],
        "conditions": ["u(0) = 0"],
        "interval": ["0", "1"],
        "candidate": "tan(x)",
    },
    "solved": {
        "equations": ["lap(u) = sin(x)"],
        "conditions": ["u(0, y) = u(2*pi, y)"],
    },
    "pole": {"equations": ["lap(u) = 0"], "candidate": "x/(x^2 + y^2)"},
}  # fmt: skip

SAME = [
    *((name, {}) for name in PROBLEMS),
    ("burgers", {"equations": ["nu*diff(u, x, 2) - diff(u^2/2, x) = u_t"]}),
    ("burgers", {"equations": ["3*(u_t + diff(q, x)) = 0"],
                 "definitions": {"q": "u^2/2 - nu*u_x"}}),
    ("burgers", {"conditions": ["2 = 2*u on t - x = 0"]}),
    ("burgers", {"candidate": "2/(1 + exp((x - t)/nu))"}),
    ("burgers", {"equations": ["1e-9*(u_t + u*u_x - nu*u_xx) = 0"]}),
    ("burgers", {"equations": ["1.2345678*(u_t + u*u_x - nu*u_xx) = 0"]}),
    ("burgers", {"equations": ["pi*(u_t + u*u_x - nu*u_xx) = 0"]}),
    ("annulus", {"domain": ["4 - y^2 > x^2", "2*x^2 + 2*y^2 > 2"]}),
    ("annulus", {"conditions": ["dn(u) = 1 on 4 = y^2 + x^2", "u = 0 on y^2 = 1 - x^2"]}),
    ("annulus", {"conditions": ["u = 0 on x^2 + y^2 = 1", "x*u_x + y*u_y = 2 on x^2 + y^2 = 4"]}),
    ("annulus", {"candidate": "2*log(sqrt(x^2 + y^2))"}),
    ("corner", {"equations": ["u_rr + u_r/r + diff(u, theta, 2)/r^2 = 0"]}),
    ("corner", {"domain": ["r < 1", "0 < 2*theta < 3*pi"]}),
    ("source", {"equations": ["f = -(1 + u^2)*lap(u) - 2*u*dot(grad(u), grad(u))"]}),
    ("source", {"conditions": ["-u_y = h on y = 0", "g = u on 1 = x"]}),
    ("source", {"candidate": "sin(x)*cos(2*y) + cos(x)*sin(2*y)"}),
    ("source", {"domain": SQUARE[::-1]}),
    ("flow", {"unknowns": {"p": "scalar", "u": "vector"}}),
    ("flow", {"equations": ["0 = div(u)", "grad(p) = -dot(grad(u), u)"]}),
    ("flow", {"parameters": {"a": "1.5 +/- 0.5"}}),
    ("triangle", {"domain": ["polygon([2, 0], [0, 0], [1, 1])"]}),
    ("periodic", {"conditions": ["u(2*pi, t) = u(0, t)"]}),
    ("solved", {"equations": ["2*sin(x) = 2*u_xx + 2*u_yy"], "candidate": "-sin(x)"}),
    ("ode", {"equations": ["diff(u, x) - u^2 = 1"], "candidate": "sin(x)/cos(x)"}),
    ("pole", {"equations": ["u_xx = -u_yy"], "candidate": "diff(log(x^2 + y^2), x)/2"}),
]  # fmt: skip

OTHER = [
    ("burgers", {"equations": ["u_t - u*u_x = nu*u_xx"]}),
    ("burgers", {"equations": ["u_t + u*u_x = nu*u_xx + 1e-60*u"]}),
    ("burgers", {"equations": ["u_t + u_x = 0"], "variables": ["x", "t"]}),
    ("burgers", {"equations": ["u*(u_t + u*u_x - nu*u_xx) = 0"]}),
    ("burgers", {"equations": ["nu*(u_t + u*u_x - nu*u_xx) = 0"]}),
    ("burgers", {"conditions": []}),
    ("burgers", {"conditions": ["u^2 = 1 on x = t"]}),
    ("burgers", {"conditions": ["u = 1 on x = -t"]}),
    ("burgers", {"conditions": ["u = 1 on x = t", "u_x + u_t = 0 on x = 0"]}),
    ("burgers", {"parameters": {"nu": "1/2"}}),
    ("burgers", {"parameters": {"nu": "interval(1, 2)"}}),
    ("burgers", {"domain": ["t > 0"]}),
    ("burgers", {"candidate": "1 - 2*tanh((x - t)/nu)"}),
    ("annulus", {"domain": ["1 < x^2 + y^2 < 4", "x > 0"]}),
    ("annulus", {"domain": ["1 < x^2 + y^2 < 4", "x < 3/2"]}),
    ("annulus", {"conditions": ["u = 0 on x^2 + y^2 = 1", "dn(u) = -1 on x^2 + y^2 = 4"]}),
    ("annulus", {"conditions": ["u = 0 on x^2 + y^2 = 1", "u = log(4) on x^2 + y^2 = 4"]}),
    ("annulus", {"candidate": "-log(x^2 + y^2)"}),
    ("corner", {"coordinates": None, "variables": ["r", "theta"]}),
    ("corner", {"coordinates": "cylindrical"}),
    ("corner", {"conditions": ["u = 0 on theta = 3*pi/2"]}),
    ("corner", {"domain": ["0 < r < 2", "0 < theta < 3*pi/2"]}),
    ("corner", {"candidate": "2*r^(2/3)*sin(2*theta/3)"}),
    ("source", {"equations": ["div((1 + u^2)*grad(u)) = f"]}),
    ("source", {"equations": ["-2*div((1 + u^2)*grad(u)) = f"]}),
    ("source", {"conditions": ["u = g on x = 1", "u_y = h on y = 0"]}),
    ("source", {"conditions": ["u = g on x = 0", "dn(u) = h on y = 0"]}),
    ("source", {"conditions": ["u = h on x = 1", "dn(u) = g on y = 0"]}),
    ("source", {"candidate": "sin(x + 2*y) + 1e-30"}),
    ("flow", {"parameters": {"a": "interval(1, 3)"}}),
    ("flow", {"equations": ["dot(grad(u), u) + grad(p) = [0, 0]"]}),
    ("flow", {"candidate": {"u": ["-a*y", "a*x"], "p": "a^2*(x^2 + y^2)/2"}}),
    ("triangle", {"domain": ["polygon([0, 0], [2, 0], [1, 2])"]}),
    ("triangle", {"conditions": ["u = x*y on y = 0"]}),
    ("periodic", {"conditions": ["u(0, t) = u(pi, t)"]}),
    ("periodic", {"conditions": ["u(0, t) = -u(2*pi, t)"]}),
    ("solved", {"equations": ["lap(u) = -sin(x)"]}),
    ("solved", {"conditions": ["u(0, y) = u(4*pi, y)"]}),
    ("solved", {"conditions": []}),
    ("ode", {"interval": ["0", "2"]}),
    ("ode", {"conditions": ["u'(0) = 1"]}),
    ("pole", {"domain": ["x > 0"]}),
    ("pole", {"candidate": None}),
    ("pole", {"candidate": "x*(x - 1)/((x - 1)*(x^2 + y^2))", "domain": ["x > 2"]}),
    ("pole", {"variables": ["y", "x"]}),
    ("source", {"equations": ["-div((1 + u^2)*grad(u)) = q"]}),
    ("source", {"conditions": ["2*u = g on x = 1", "dn(u) = h on y = 0"]}),
    ("annulus", {"candidate": "log(x^2 + y^2)*(2*x - 3)/(2*x - 3)"}),
]  # fmt: skip


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value)


def write(path, keys):
    path.write_text("".join(f"{k} = {toml(v)}\n" for k, v in keys.items() if v is not None))
    return path


@pytest.fixture
def verdicts(tmp_path):
    """What `check --problem` and `regress` say of a stored problem, once it is changed."""

    def run(name, changes):
        path = write(tmp_path / "a.toml", PROBLEMS[name])
        stored = exactpde.solve(path).save(tmp_path / "a.cert.json")
        assert json.loads(stored.read_text())["version"] == 2
        write(path, PROBLEMS[name] | changes)
        return command("check", stored, "--problem", path), command("regress", path)

    return run


@pytest.mark.parametrize(("name", "changes"), SAME, ids=str)
def test_another_spelling_is_the_same_problem(verdicts, name, changes):
    check, regress = verdicts(name, changes)
    assert check.status == 0, check
    assert regress[:2] == (0, "1 unchanged\n")


@pytest.mark.parametrize(("name", "changes"), OTHER, ids=str)
def test_a_changed_problem_is_caught(verdicts, name, changes):
    check, regress = verdicts(name, changes)
    assert check.status == 1 and "it is about another problem" in check[1], check
    assert regress.status == 1 and regress[1].startswith("problem changed: ")


def test_a_checked_formula_answers_a_problem_that_gives_none(verdicts):
    check, regress = verdicts("triangle", {"candidate": None})
    assert check.status == 0
    assert regress.status == 1 and "the certificate's version: stored 2, now 1" in regress.out


def test_another_true_answer_is_a_change(tmp_path):
    path = write(tmp_path / "a.toml", PROBLEMS["solved"])
    exactpde.solve(path, candidate="y - sin(x)").save(tmp_path / "a.cert.json")
    assert "changed but valid" in (out := command("regress", path).out)
    assert "u: stored y - sin(x), now -sin(x)" in out
    assert command("regress", path, "--update").status == 0
    assert command("regress", path, "--jobs", 2)[:2] == (0, "1 unchanged\n")


def test_a_source_that_is_now_derived_changes_the_answer(verdicts):
    check, regress = verdicts("pole", {"equations": ["lap(u) = f"], "find": "source"})
    assert check.status == 0 and regress.status == 1
    assert "changed but valid" in regress.out and "stored nothing, now f" in regress.out


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_certificate_is_about_the_problem_that_it_states(name):
    stored = exactpde.solve(**PROBLEMS[name])._certified
    assert formulas.difference(stored, stored.solution.problem) is None


def test_the_fixture_compares_problems_and_not_their_text(tmp_path):
    def state(changes, update=False):
        answer = exactpde.solve(**PROBLEMS["source"] | changes)
        return against_stored(answer, tmp_path / "a.cert.json", update).state

    assert state({}, update=True) is State.MISSING
    for cases, expected in ((SAME, State.UNCHANGED), (OTHER, State.PROBLEM_CHANGED)):
        for changes in (changes for name, changes in cases if name == "source"):
            assert state(changes) is expected, changes
