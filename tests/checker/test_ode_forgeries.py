"""False and malformed certificates. Each forgery is aimed at one obligation of the checker."""

import copy
import json
from functools import cache

import pytest
from ode_helpers import DIRICHLET, NEUMANN, keys

from exactpde import solvers
from exactpde.api import read_problem
from exactpde.certify.write.writer import certificate
from exactpde.checker.core.refusals import RefusalError
from exactpde.checker.verify import verify

PROBLEMS = {
    "unique": keys("u'' = 2", DIRICHLET),
    "integral": keys("u' = 2*x", "integral(u, 0, 1) = 0"),
    "family": keys("u'' = 2*x - 1", NEUMANN),
    "projected": keys("u'' = 2*x", f"{NEUMANN}; u(1) = 0", exceptional=[1]),
    "refused": keys("u'' = 1", NEUMANN),
    "residual": keys("u'' = 2", DIRICHLET, candidate="x^2 - x", tolerance=0),
    "green": keys("u'' = f", DIRICHLET, find="green"),
    "three": keys("u'' = f", "u(0) = 1; u(1) + u''(1) = u(1/2)", find="green"),
    "singular": keys("u'' = f", f"{NEUMANN}; u(1) = 0", find="green", exceptional=[1]),
    "factors": keys("u'' = f", "u(0) = 1; u(1) = 3", find="factors"),
}
ZERO, ONE, TWO, X, XI = {}, {"1": "1"}, {"1": "2"}, {"x": "1"}, {"xi": "1"}
JUMP = {"x": "1", "xi": "-1"}
GONE = object()
UNIQUE, FACTOR = "witness.uniqueness", "solution.factors"
EQUATION, CONDITIONS = "statement.equations.0", "statement.conditions"


def value_at(point, order=0):
    return {"readings": [{"order": str(order), "weight": ONE, "start": point}], "value": ZERO}


def piece(end, below):
    return {"end": end, "xi<=x": below, "x<=xi": ZERO}


@cache
def _written(name):
    problem = read_problem(PROBLEMS[name])
    return certificate(problem, solvers.solve(problem))


def forged(name, changes):
    document = json.loads(json.dumps(_written(name)))
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = document
        for step in steps:
            holder = holder[step]
        if value is GONE:
            del holder[last]
        elif isinstance(holder, list):
            holder[last : last + 1] = [copy.deepcopy(value)]
        else:
            holder[last] = copy.deepcopy(value)
    return document


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_originals_are_accepted(name):
    assert verify(forged(name, {})).claim == _written(name)["claim"]


# fmt: off
FORGERIES = [
    # What a claim may speak about.
    ("unique", {"claim": "basis"}, "cannot have an interval"),
    ("unique", {"statement.tolerance": "1"}, "nothing about tolerance"),
    ("residual", {"statement.exceptional": [ONE]}, "nothing about exceptional"),
    ("factors", {"statement.exceptional": []}, "nothing about exceptional"),
    ("green", {f"{EQUATION}.source": ONE}, "takes no source"),
    ("factors", {f"{EQUATION}.source": ONE}, "takes no source"),
    ("residual", {"witness.uniqueness": {}}, "unknown key"),
    # Solutions.
    ("unique", {f"{EQUATION}.source": ONE}, "equation 1"),
    ("unique", {f"{CONDITIONS}.1.value": ONE}, "condition 2"),
    ("residual", {f"{CONDITIONS}.1.value": ONE}, "residual 3"),
    ("residual", {f"{CONDITIONS}.1.value": ONE, "residual.2": {"1": "-1"}}, "tolerance"),
    ("integral", {"witness.primitives": []}, "no primitive"),
    ("integral", {"solution.values.u": {"x^2": "1"}}, "no primitive"),
    ("integral", {"witness.primitives.2": XI}, "xi cannot occur"),
    ("projected", {"solution.projection": [ZERO]}, "equation 1"),
    ("projected", {"solution.projection": []}, "projection must have 1"),
    ("projected", {"solution.projection": [{"x": "2"}], "solution.values.u": ZERO}, "a constant"),
    ("projected", {"solution.directions": GONE, UNIQUE: GONE}, "lacks the key directions"),
    # Uniqueness. In the first, x*u'' = 2*x has a singular point.
    ("unique", {f"{EQUATION}.operator.u": {"x^2": X}, f"{EQUATION}.source": {"x": "2"}},
     "leading coefficient"),
    ("unique", {f"{UNIQUE}.reciprocal": XI}, "xi cannot occur"),
    ("family", {"solution.directions": [], f"{UNIQUE}.independence": []}, "kernel must have 2"),
    ("family", {"solution.directions": [], f"{UNIQUE}.independence": [],
                f"{UNIQUE}.kernel": [X, {"x^2": "1/2"}],
                f"{UNIQUE}.inverse": [[ONE, ZERO], [{"1": "-1"}, ONE]]}, "direction, kernel or"),
    ("family", {"solution.directions": [], f"{UNIQUE}.independence": [],
                f"{UNIQUE}.kernel": [X, ONE], f"{UNIQUE}.inverse": [[ONE, ZERO], [ZERO, ONE]]},
     "the inverse"),
    ("unique", {f"{UNIQUE}.inverse.1": GONE}, "the inverse must have 2"),
    ("unique", {f"{UNIQUE}.inverse.1.1": GONE}, "a row of the inverse must have 2"),
    ("unique", {"solution.directions": [{"u": X}], f"{UNIQUE}.kernel": [ONE],
                f"{UNIQUE}.inverse": [[ONE, ZERO]], f"{UNIQUE}.independence": [[ZERO, ONE]]},
     "direction, condition 2"),
    ("family", {"solution.directions": [{"u": ZERO}]}, "the independence"),
    ("projected", {f"{UNIQUE}.preimages": []}, "preimages must have 1"),
    ("projected", {"statement.exceptional": [TWO], "solution.projection": [{"1": "1/2"}]},
     "direction, kernel or preimage"),
    # Compatibility conditions, and refusals of problems that have a solution.
    ("family", {"solution.compatibility.0.readings.0.weight": TWO,
                "witness.weights.0.0": ZERO}, "no antiderivative"),
    ("family", {"witness.weights.0.0": ZERO}, "compatibility condition 1 times T"),
    ("family", {"solution.compatibility.0.value": ONE}, "the value of compatibility"),
    ("family", {"witness.weights": []}, "weights must have 1"),
    ("refused", {f"{CONDITIONS}.1": value_at(ONE)}, "compatibility condition 1 times T"),
    ("refused", {f"{CONDITIONS}.1.value": ONE}, "the value of compatibility"),
    ("refused", {f"{EQUATION}.source": ZERO}, "the value found"),
    ("refused", {f"{EQUATION}.source": ZERO, "solution.found": ZERO}, "the violation"),
    ("refused", {"statement.exceptional": [ONE]}, "an exceptional function"),
    ("refused", {"solution.compatibility": [], "witness.weights": []}, "to violate"),
    ("refused", {"solution.found": X}, "a constant"),
    ("refused", {"solution.compatibility.0": {"readings": [], "value": X}}, "a constant"),
    ("refused", {"witness.reciprocal": X}, "a constant"),
    ("refused", {"solution.compatibility.0.readings": [], "solution.found": ZERO,
                 "solution.compatibility.0.value": {"1": "-1"}, "witness.weights": [[ZERO, ZERO]]},
     "the value of compatibility"),
    # Operators in the witness.
    ("refused", {"witness.antiderivatives": []}, "no antiderivative"),
    ("refused", {"witness.antiderivatives.1": [{"order": "0", "coefficient": XI}]}, "xi cannot"),
    ("refused", {"witness.antiderivatives.1": [{"kernel": ONE, "point": TWO}]}, "order of the"),
    ("refused", {"witness.antiderivatives.1": [{"kernel": ONE, "order": "0"}]}, "unknown key"),
    ("refused", {"witness.antiderivatives.1": [{"order": "-1", "coefficient": ONE}]}, "at least"),
    # Green's operators.
    ("green", {"solution.green.jump": ZERO, "solution.green.pieces.0": piece(ONE, ZERO)},
     "T G = Q"),
    ("green", {"solution.green.pieces.0": piece(ONE, JUMP)}, "condition 2 times G"),
    ("green", {"solution.green.pieces.0.xi<=x": ZERO}, "the jump in piece 1"),
    ("three", {"solution.green.terms": []}, r"times G, in derivative 0 at 1"),
    ("green", {f"{CONDITIONS}.1": GONE, f"{UNIQUE}.inverse": [[ONE], [ONE]]}, "the inverse"),
    ("green", {f"{CONDITIONS}.1.value": ONE}, "condition 2"),
    ("green", {"solution.boundary": XI}, "xi cannot occur"),
    ("green", {"statement.interval.1": TWO}, "the end of the last piece"),
    ("green", {"solution.green.pieces.1": piece(ZERO, JUMP),
               "solution.green.pieces.2": piece(ONE, JUMP)}, "order of the points"),
    ("green", {"solution.green.pieces.0.end": TWO}, "order of the points"),
    ("green", {"solution.green.terms": [{"order": "0", "coefficient": ZERO}]}, "key point"),
    ("singular", {"witness.projector": [[TWO]]}, "T G = Q"),
    ("singular", {"witness.projector": []}, "projector must have 1"),
    ("singular", {"solution.compatibility.1": value_at(ONE) | {"readings": []},
                  "witness.weights.1": [ZERO] * 3}, "compatibility must have 1"),
    ("singular", {"solution.compatibility.0.value": ONE}, "the value of compatibility"),
    # Factors.
    ("factors", {f"{FACTOR}.2": {}}, "factors must have 2"),
    ("factors", {f"{FACTOR}.0.operator.u": {"x": TWO}}, "T1 T2 = T"),
    ("factors", {f"{FACTOR}.0": {"operator": {"u": {"1": ONE}}, "conditions": []},
                 f"{FACTOR}.1": {"operator": {"u": {"x^2": ONE}},
                                 "conditions": [value_at(ZERO), value_at(ONE)]}}, "orders"),
    ("factors", {f"{FACTOR}.0.operator.u": {"x^2": ZERO, "x": ONE},
                 f"{FACTOR}.0.conditions.1": value_at(ZERO)}, "orders"),
    ("factors", {f"{FACTOR}.0.conditions": []}, "conditions of a factor must have 1"),
    ("factors", {f"{FACTOR}.0.conditions.0.readings": value_at(ONE)["readings"]},
     "composed condition 1, in"),
    ("factors", {f"{FACTOR}.0.conditions.0.value": ONE}, "the value of composed condition 1"),
    ("factors", {f"{FACTOR}.0.conditions.0.readings.0.weight": ZERO,
                 f"{FACTOR}.0.conditions.0.value": ZERO, "witness.composed.0": [ZERO, ZERO]},
     "given condition 2"),
    ("factors", {f"{UNIQUE}.inverse.0.0": TWO}, "the inverse"),
    ("factors", {"witness.right.inverse": [[TWO]]}, "the inverse"),
]
# fmt: on


@pytest.mark.parametrize(("name", "changes", "words"), FORGERIES)
def test_forgery(name, changes, words):
    with pytest.raises(RefusalError, match=words):
        verify(forged(name, changes))


def _objects(value, path):
    if isinstance(value, list):
        for k, entry in enumerate(value):
            yield from _objects(entry, f"{path}.{k}")
    elif isinstance(value, dict):
        yield path, value
        for key, entry in value.items():
            yield from _objects(entry, f"{path}.{key}")


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_object_has_its_keys_and_no_others(name):
    for part in ("solution", "witness"):
        for path, found in _objects(_written(name)[part], part):
            with pytest.raises(RefusalError):
                verify(forged(name, {f"{path}.surplus": ONE}))
            with pytest.raises(RefusalError):
                verify(forged(name, {path: list(found)}))


@pytest.mark.parametrize("name", ["unique", "projected", "refused", "three", "singular", "factors"])
def test_every_number_of_an_answer_matters(name):
    for path, found in _objects(_written(name)["solution"], "solution"):
        for key in (key for key, entry in found.items() if isinstance(entry, str)):
            with pytest.raises(RefusalError):
                verify(forged(name, {path: found | {key: "7"}}))


def test_the_number_of_points_is_bounded(monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_NAMES", "8")
    terms = [{"kernel": ONE, "point": {"1": f"1/{k}"}} for k in range(2, 12)]
    with pytest.raises(RefusalError, match="number of points"):
        verify(forged("green", {"witness.antiderivatives": [terms]}))
