"""Proved approximations on polygons, beside solutions that are known."""

import json
import random
import re
from fractions import Fraction
from importlib.resources import files

import mpmath as mp
import pytest
import sympy as sp
from jsonschema import Draft202012Validator

import exactpde
from exactpde.checker.core.refusals import PastLimitError, RejectedError
from exactpde.checker.verify import verify
from exactpde.errors import InputError, RefutedError, UndecidedError

VALIDATOR = Draft202012Validator(
    json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
)
SQUARE, ELL = "0 < x < 1, 0 < y < 1", "polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])"
ZERO = ["u = 0 on boundary"]
x, y = sp.symbols("x y", real=True)
# Each holds the triangle with the corners (0, 0), (1, 0) and (0, 1).
DOMAINS = [
    "x > 0, y > 0, x + y < 1",
    "0 < x < pi, 0 < y < sqrt(2)",
    "0 < x < 8, 0 < y < 1",
    "polygon([0, 0], [0, 1], [1, 3], [4, 2], [3, 0], [1, 0])",
    "polygon([0, 0], [2, 0], [3, sqrt(3)], [0, sqrt(2)])",
    ELL,
]


def solve(domain=SQUARE, accuracy="1e-6", equation="-lap(u) = 1", conditions=ZERO, **keys):
    return exactpde.solve(
        equation, domain=[domain], conditions=conditions, accuracy=accuracy, **keys
    )


def saved(answer, folder):
    document = json.loads(answer.save(folder / "proof.json").read_text())
    VALIDATOR.validate(document)
    return document


def value(function, *point):
    return mp.mpf(function.ball(*point, bits=200).real.mid().str(50, radius=False))


def torsion(a, b):
    """On the unit square, by separation of variables."""
    a, b = mp.mpmathify(a), mp.mpmathify(b)
    if min(b, 1 - b) < min(a, 1 - a):
        a, b = b, a
    return a * (1 - a) / 2 - mp.fsum(
        4 * mp.sin(k * a) * mp.cosh(k * (b - 0.5)) / (k**3 * mp.cosh(k / 2))
        for k in (n * mp.pi for n in range(1, 400, 2))
    )


@pytest.mark.parametrize("seed", range(len(DOMAINS)))
def test_the_true_error_is_within_the_bound(seed, tmp_path):
    pick = random.Random(seed).randint
    a, b = (sp.Rational(pick(1, 4), 4) for _ in "ab")
    harmonic = sp.log((x + 1 + a) ** 2 + (y - b) ** 2) + sp.exp(-a * x) * sp.cos(a * y + 1)
    plain = [x**3 * y, sp.exp((x + y) / 4), sp.sin(x) * sp.cos(b * y)][seed % 3] / pick(1, 9)
    source, true = plain.diff(x, 2) + plain.diff(y, 2), harmonic + plain
    equation, conditions = f"-div(2*grad(u)) = -2*({source})", [f"3*u = 3*({true}) on boundary"]
    bound = verify(saved(solve(DOMAINS[seed], "1e-7", equation, conditions), tmp_path)).bounds["u"][
        0
    ]
    stored, exact = exactpde.load(tmp_path / "proof.json")["u"], sp.lambdify((x, y), true, "mpmath")
    shares = [Fraction(pick(1, 499), 1000) for _ in range(4)]
    points = [(0, 0), (1, 0), (Fraction(1, 10**9), 0), *((s, 0) for s in shares)]
    with mp.workdps(50):
        for point in [*points, *zip(shares, shares[::-1])]:
            wanted = exact(*map(mp.mpmathify, point))
            assert abs(value(stored, *point) - wanted) <= float(bound) <= 1e-7
            assert abs(stored(*map(float, point)) - wanted) < 2e-7


def test_the_torsion_of_a_square_and_tamperings(tmp_path):
    answer = solve(accuracy="1e-20")
    with mp.workdps(50):
        for point in [("1/2", "1/2"), ("1/7", "1/1000"), ("9/10", "1/3")]:
            point = list(map(Fraction, point))
            assert abs(value(answer["u"], *point) - torsion(*point)) < 1e-20
    for key, change in {"phase": "1/2", "step": "3", "logs": ["1"]}.items():
        document = saved(answer, tmp_path)
        document["solution"]["function"]["singular"][0][key] = change
        with pytest.raises(RejectedError, match="within its bound"):
            verify(document)


def test_a_reentrant_corner():
    """The value comes from a separate fit at a higher precision."""
    answer = solve(ELL, "1e-8", "lap(u) = 0", ["u = x^2 on boundary"])
    assert abs(answer["u"](0.99, 0.99) - 1.0267919261073) < 1e-8


def test_a_slot_is_symmetric():
    cup = "polygon([0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2])"
    stored = solve(cup, "1e-4")["u"]
    assert abs(stored(0.9, 1.1) - stored(2.1, 1.1)) < 2e-4 < stored(0.9, 1.1)


OUTLINES = {
    "square": [[0, 0], [1, 0], [1, 1], [0, 1]],
    "triangle": [[0, 0], [3, 0], [1, 2]],
    "L": [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]],
    "U": [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]],
    "T": [[1, 0], [2, 0], [2, 2], [3, 2], [3, 3], [0, 3], [0, 2], [1, 2]],
}


@pytest.mark.filterwarnings("error:The terms")
@pytest.mark.parametrize("name", OUTLINES)
def test_exported_code_keeps_its_digits_in_doubles(name):
    """The terms are largest on the boundary, where the solution is known."""
    np, corners = pytest.importorskip("numpy"), OUTLINES[name]
    domain = f"polygon({str(corners)[1:-1]})"
    names = {}
    exec(solve(domain, "1e-15", "lap(u) = 0", ["u = x^2 on boundary"]).export("numpy"), names)
    shares = np.linspace(0, 1, 257)[:, None]
    ends = zip(np.array(corners), np.roll(corners, 1, axis=0))
    xs, ys = np.concatenate([a + (b - a) * shares for a, b in ends]).T
    assert np.abs(names["solution_value"](xs, ys) - xs**2).max() < 1e-12 * max(xs**2)


def test_a_source_with_powers_of_a_radius():
    true = x * sp.log((x + 1) ** 2 + y**2) + sp.log((x + 1) ** 2 + y**2)
    equation = "lap(u) = 4*(x + 1)/((x + 1)^2 + y^2)"
    stored = solve(SQUARE, "1e-8", equation, [f"u = {true} on boundary"])["u"]
    assert abs(stored(0.25, 0.5) - true.subs({x: 0.25, y: 0.5})) < 1e-8


def test_conditions_face_by_face():
    conditions = ["u = sin(pi*x) on y = 1", "u = 0 on x = 0", "u(1, y) = 0", "u = 0 on y = 0"]
    equation = "-lap(u) = 2*pi^2*sin(pi*x)*sin(pi*y)"
    true = mp.sin(0.3 * mp.pi) * (mp.sinh(0.8 * mp.pi) / mp.sinh(mp.pi) + mp.sin(0.8 * mp.pi))
    assert abs(solve(SQUARE, "1e-10", equation, conditions)["u"](0.3, 0.8) - true) < 1e-10


SERIES = "x*(1 - x)/2 - " + " - ".join(
    f"4/(pi*{n})^3*sin({n}*pi*x)*cosh({n}*pi*(y - 1/2))/cosh({n}*pi/2)" for n in (1, 3, 5)
)
SINES = "16/(2*pi^4)*sin(pi*x)*sin(pi*y)"


@pytest.mark.parametrize(
    ("candidate", "met", "missed"),
    [
        (SERIES, "1e-3", "4e-4"),
        (SINES, "2e-2", "5e-3"),
        ("1.25*x*(1 - x)*y*(1 - y)", "1e-2", "4e-3"),
    ],
)
def test_candidates(candidate, met, missed, tmp_path):
    assert verify(saved(solve(accuracy=met, candidate=candidate), tmp_path)).finding.values
    with pytest.raises(RefutedError) as refusal:
        solve(accuracy=missed, candidate=candidate)
    point = list(map(Fraction, re.search(r"x = (\S+), y = (\S+)", str(refusal.value)).groups()))
    given = sp.lambdify("x, y", sp.sympify(candidate))(*map(float, point))
    assert abs(given - torsion(*point)) > float(missed)


SIDES = ["u = 0 on x = 0", "u = 0 on x = 1", "u = 0 on y = 0"]
UNDECIDED = {
    r"jump at the corner \(1, 1\)": {"conditions": [*SIDES, "u = 1 on y = 1"]},
    r"that from \(1, 1\) to \(0, 1\) has none": {"conditions": SIDES},
    "of another kind": {"conditions": [*SIDES, "dn(u) = 0 on y = 1"]},
    "on the boundary only": {"conditions": [*ZERO, "u = 0 on x = 1/2"]},
    "after 'on'": {"domain": ELL, "conditions": [*ZERO, "u(0, y) = 0"]},
    "smooth data": {"conditions": ["u = abs(3*x - 1) on boundary"]},
    "real and finite": {"conditions": ["u = i*x on boundary"]},
    "another operator": {"equation": "lap(u) + u = 1"},
    "exact particular solution": {"equation": "lap(u) = 1/(3 + x)"},
    "a bounded domain": {"domain": "x > 0, 0 < y < 1"},
    "cuts the polygon": {"domain": f"{ELL}, x < 3/2"},
}


@pytest.mark.parametrize("reason", UNDECIDED)
def test_what_is_undecided(reason):
    with pytest.raises(UndecidedError, match=reason):
        solve(**UNDECIDED[reason])


def test_an_accuracy_out_of_reach(monkeypatch):
    monkeypatch.setattr("exactpde.solvers.approximations.polygons.fitting.MOST_FUNCTIONS", 60)
    with pytest.raises(UndecidedError, match="the best bound found is") as refusal:
        solve(accuracy="1e-30")
    assert solve(accuracy=str(refusal.value).split()[-1])["u"](0.5, 0.5) > 0.07


def test_a_check_past_a_limit_leaves_a_coarser_bound(monkeypatch):
    def limited(document):
        if int(document["witness"]["bits"]) > 90:
            raise PastLimitError("it is past the limit on work")
        return verify(document)

    monkeypatch.setattr("exactpde.certify.approximations.measuring.verify", limited)
    with pytest.raises(UndecidedError, match=r"best bound found is \S+e-.*limit on work"):
        solve(accuracy="1e-14")


def test_a_polygon_that_crosses_itself():
    with pytest.raises(InputError, match="crosses"):
        solve("polygon([0, 0], [1, 1], [1, 0], [0, 1])")
