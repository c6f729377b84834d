"""Enclosures against exact solutions at points of the box."""

import json
from fractions import Fraction
from itertools import product
from random import Random

import pytest
import sympy as sp
from flint import acb, arb
from judge import read

import exactpde
from exactpde.certify.enclose import choice

ELLIPSOID = {"equations": "lap(u) = 0", "conditions": "u = x^4 on a*x^2 + b*y^2 + c*z^2 = 1"}
PROBLEMS = {
    "wide": ({"model": "helmholtz", "source": "x^4*y^2 - x"}, {"k": ("0.5", "7")}),
    "inner extreme": ({"equations": "lap(u) + (1 + a^2)*u = x^2"}, {"a": ("-1", "1.3")}),
    "complex": ({"equations": "lap(u) + (a + i*b)*u = x^2"}, {"a": ("1", "2"), "b": ("-1", "1")}),
    "system": (
        {"model": "elastostatics", "source": ["x*y", "1"]},
        {"mu": ("1", "2"), "nu": ("0.2", "0.45")},
    ),
    "wide axes": (
        {"equations": "lap(u) = 0", "conditions": "u = x^6 on x^2/a^2 + y^2/b^2 = 1"},
        {"a": ("1", "2"), "b": ("0.5", "3")},
    ),
    "a high degree": (
        {"equations": "lap(u) = 0", "conditions": "u = x^12 on a*x^2 + 3*y^2 + b*z^2 = 1"},
        {"a": ("1.999", "2.001"), "b": ("3.99", "4.01")},
    ),
    "very narrow": ({"model": "helmholtz", "source": "x^4"}, {"k": ("3", "3." + "0" * 59 + "1")}),
    "ellipsoid": (ELLIPSOID, {"a": ("1.9", "2.1"), "b": ("2.9", "3.1"), "c": ("3.8", "4.2")}),
}


def enclose(name):
    keys, box = PROBLEMS[name]
    return exactpde.solve(
        parameters={p: "interval({}, {})".format(*e) for p, e in box.items()}, **keys
    )


def stored(answer, folder):
    return json.loads(answer.save(folder / "ball.cert.json").read_text())


def intervals(document):
    """By field, monomial and part."""
    return {
        (field, read(monomial), part): tuple(map(sp.Rational, [*ends, "0", "0"][2 * part :][:2]))
        for field, table in document["solution"]["intervals"].items()
        for monomial, ends in table.items()
        for part in (0, 1)
    }


def coefficients(answer):
    found = {}
    for name, value in answer.items():
        fields = (
            {f"{name}[{k}]": v for k, v in enumerate(value)}
            if isinstance(value, tuple)
            else {name: value}
        )
        for field, text in fields.items():
            polynomial = sp.Poly(read(text), *sp.symbols(answer.variables))
            for powers, c in polynomial.terms():
                monomial = sp.prod(v**e for v, e in zip(polynomial.gens, powers))
                found |= {(field, monomial, k): part for k, part in enumerate(c.as_real_imag())}
    return found


def exact_at(name, shares):
    keys, box = PROBLEMS[name]
    ends = [map(Fraction, pair) for pair in box.values()]
    point = {p: low + (high - low) * s for p, (low, high), s in zip(box, ends, shares)}
    return coefficients(exactpde.solve(parameters=point, check=False, **keys))


@pytest.fixture
def by_elimination(monkeypatch):
    monkeypatch.setattr(choice, "_formula_within", lambda problem, budget: None)


def assert_inside(stated, exact):
    for key in stated.keys() | exact.keys():
        low, high = stated.get(key, (0, 0))
        assert low <= exact.get(key, 0) <= high, key


@pytest.mark.parametrize("name", PROBLEMS)
def test_random_points_lie_inside_and_the_widths_are_tight(name, tmp_path):
    random, count = Random(name), len(PROBLEMS[name][1])
    stated = intervals(stored(enclose(name), tmp_path))
    steps = 1 if name == "a high degree" else {1: 23, 2: 8, 3: 1}[count]
    points = list(product([Fraction(k, steps) for k in range(steps + 1)], repeat=count))
    points += [
        [Fraction(random.randint(0, 997), 997) for _ in range(count)]
        for _ in range(min(10, 3 * steps))
    ]
    samples = [exact_at(name, point) for point in points]
    for sample in samples:
        assert_inside(stated, sample)
    for key, (low, high) in stated.items():
        values = [sample.get(key, 0) for sample in samples]
        assert high - low <= (max(values) - min(values)) * sp.Rational(11 if count < 3 else 15, 10)


@pytest.mark.parametrize("keys", [ELLIPSOID, {"equations": "a*u_xx + b*u_yy + i*c*u_x = x*y^3"}])
def test_elimination_encloses_exact_solutions(keys, by_elimination, tmp_path):
    centre, random = {"a": 2, "b": 3, "c": 4}, Random(1)
    document = stored(
        exactpde.solve(parameters={p: f"{v} +/- 1e-6" for p, v in centre.items()}, **keys), tmp_path
    )
    assert document["witness"]["kind"] == "elimination"
    for _ in range(8):
        point = {p: v + Fraction(random.randint(-10, 10), 10**7) for p, v in centre.items()}
        assert_inside(intervals(document), coefficients(exactpde.solve(parameters=point, **keys)))


@pytest.mark.parametrize("witness", ["formula", "elimination"])
def test_an_interval_moved_off_a_true_value_is_rejected(witness, request, tmp_path):
    if witness == "elimination":
        request.getfixturevalue("by_elimination")
    keys = {"equations": "lap(u) + k*u = x^4"}
    original = stored(exactpde.solve(parameters={"k": "2 +/- 0.01"}, **keys), tmp_path)
    assert original["witness"]["kind"] == witness
    corners = [coefficients(exactpde.solve(parameters={"k": k}, **keys)) for k in ("1.99", "2.01")]
    for monomial, side in product(original["solution"]["intervals"]["u"], (0, 1)):
        true = sorted(corner["u", read(monomial), 0] for corner in corners)
        forged = json.loads(json.dumps(original))
        forged["solution"]["intervals"]["u"][monomial][side] = str(
            true[side] + (true[1 - side] - true[side]) / 10**6
        )
        (tmp_path / "forged.json").write_text(json.dumps(forged))
        with pytest.raises(exactpde.RefutedError, match="its interval"):
            exactpde.check(tmp_path / "forged.json")


@pytest.mark.parametrize("bits", [10, 128, 1000])
@pytest.mark.parametrize("witness", ["formula", "elimination"])
def test_precision_rises_to_meet_the_accuracy(bits, witness, request, tmp_path):
    if witness == "elimination":
        request.getfixturevalue("by_elimination")
    # The constant loses 100 bits to cancellation.
    k = "exp(pi*sqrt(163)) - 640320^3 - 744"
    stated = intervals(stored(exactpde.solve(f"u_xx + ({k})*u = x^2", bits=bits), tmp_path))
    low, high = stated["u", 1, 0]
    assert low < sp.N(-2 / read(k) ** 2, 400, maxn=1000) < high
    assert high - low < abs(low) / 2**bits


def measured_and_exact(**keys):
    """A material with 21 constants known to 1e-9, and one at a corner of that box."""
    random, pairs = Random(2), [(j, k) for j in range(6) for k in range(j, 6)]
    centre = {f"c{j}{k}": 20 * (j == k) + (j + 1) * (k + 1) % 7 + j + k + 1 for j, k in pairs}
    names = [[f"c{min(j, k)}{max(j, k)}" for k in range(6)] for j in range(6)]
    return [
        exactpde.solve(model="anisotropic_elastostatics", parameters=values | {"C": names}, **keys)
        for values in (
            {name: f"{c} +/- 1e-9" for name, c in centre.items()},
            {name: c + Fraction(random.choice([-1, 1]), 10**9) for name, c in centre.items()},
        )
    ]


def test_twenty_one_measured_constants(tmp_path):
    measured, exact = measured_and_exact(source=["x^2*y^2*z^2", "y^6", "x*z"])
    stated = intervals(stored(measured, tmp_path))
    assert_inside(stated, coefficients(exact))
    assert max(high - low for low, high in stated.values()) < 1e-6


@pytest.mark.parametrize(
    "keys",
    [
        {"source": ["x*exp(y)", "0", "x^2"]},
        {"source": ["x*y*cos(x)*sin(2*z)", "exp(-x)*sin(y + 1)", "0"]},
        {"source": ["y*exp(i*x)", "0", "i*z"]},
        {"find": "basis", "degree": 3},
        {"source": ["1", "0", "x"], "degree": 3},
    ],
)
def test_they_go_with_waves_and_bases(keys, tmp_path):
    measured, exact = measured_and_exact(**keys)
    measured = exactpde.load(measured.save(tmp_path / "a.cert.json"))
    assert len(measured.basis) == len(exact.basis) == (48 if "degree" in keys else 0)
    is_real = "i*" not in str(keys)
    for rough, sharp in zip([measured, *measured.basis], [exact, *exact.basis]):
        for name in sharp:
            for ball, value in zip(*(f[name].ball("1/3", 2, "-3/4") for f in (rough, sharp))):
                assert ball.overlaps(value)
                assert ball.rad() < 1e-4
                assert isinstance(ball, arb) or not is_real


@pytest.mark.parametrize("source", ["sqrt(a)*x", "(1 - a)^(1/3)*x"])
def test_a_root_may_reach_zero(source, tmp_path):
    answer = exactpde.solve(f"u = {source}", parameters={"a": "interval(0, 1)"})
    low, high = intervals(stored(answer, tmp_path))["u", read("x"), 0]
    assert -0.05 < low <= 0 and 1 <= high < 1.05


def test_a_narrow_peak_is_found(tmp_path):
    answer = exactpde.solve("((k - 1/3)^2 + 1e-16)*u = 1", parameters={"k": "interval(0, 1)"})
    low, high = intervals(stored(answer, tmp_path))["u", 1, 0]
    assert low < sp.Rational(9, 4) and 10**16 <= high < 1.05e16


@pytest.mark.parametrize(
    ("value", "least", "most"),
    [
        ("sin(a)*cos(b)", -1, 1),
        ("cos(a + b)^2", 0, 1),
        ("3*sin(a) + 4*cos(a) + b/7", -5, 6),
        ("1/(1 + exp(a*b))", 1 / (1 + sp.exp(490)), sp.S.Half),
    ],
)
def test_many_turns_of_an_angle_and_steep_exponentials(value, least, most, tmp_path):
    wide = {"a": "interval(0, 70)", "b": "interval(0, 7)"}
    document = stored(exactpde.solve(f"u = {value}", parameters=wide), tmp_path)
    low, high = intervals(document)["u", 1, 0]
    assert low <= least and most <= high and high - low < 1.1 * (most - least)
    document["solution"]["intervals"]["u"]["1"][1] = str(sp.floor(98 * most) / 100)
    (tmp_path / "short.json").write_text(json.dumps(document))
    with pytest.raises(exactpde.RefutedError):
        exactpde.check(tmp_path / "short.json")


def test_a_constant_part_beside_one_that_varies(tmp_path):
    stated = intervals(stored(exactpde.solve("u = interval(1, 2) + i/3"), tmp_path))
    low, high = stated["u", 1, 1]
    assert low <= sp.Rational(1, 3) <= high < low + sp.Rational(1, 10**30)


@pytest.mark.parametrize("source", ["(1 + i*a)/3", "(a + 2*i)*5/7"])
def test_a_constant_part_need_not_be_binary(source, tmp_path):
    answer = exactpde.solve(f"u = {source}", parameters={"a": "1 +/- 0.1"})
    stated = intervals(stored(answer, tmp_path))
    parts = read(source, a="1.1").expand().as_real_imag()
    assert_inside(stated, {("u", 1, k): part for k, part in enumerate(parts)})
    assert min(high - low for low, high in stated.values()) < 1e-35


def test_arb_and_acb_values(tmp_path):
    for k, true in (
        (arb(2, 0.25), sp.Rational(4, 9)),
        (acb(arb(0), arb(2, 0.25)), sp.Rational(-4, 7)),
    ):
        stated = intervals(stored(exactpde.solve("u_x + k*u = 1", parameters={"k": k}), tmp_path))
        low, high = stated["u", 1, int(isinstance(k, acb))]
        assert low < true < high < low + sp.Rational(14, 100)


@pytest.mark.parametrize(
    ("equation", "divisor"),
    [
        ("lap(u) + k^2*u = x", "k"),
        ("u_xx + u = sin(k*x)", "k - 1"),
        ("u_x + u/(2*k - 1) = 1", "k - 1/2|2\\*k - 1"),
    ],
)
def test_a_pole_is_undecided(equation, divisor):
    with pytest.raises(exactpde.UndecidedError, match=f"divisor ({divisor}) .*zero for k in"):
        exactpde.solve(equation, parameters={"k": "interval(-1/3, 2)"})


def test_a_conjugate_brings_no_false_pole():
    assert (
        exactpde.solve("u_x + (k + sqrt(2))*u = 1", parameters={"k": "interval(1, 2)"}).claim
        == "enclosure"
    )


@pytest.mark.parametrize(
    "k", ["interval(2, 1)", "interval(1, inf)", "2 +/- -1", arb("nan"), arb(1, "inf")]
)
def test_bad_ends(k):
    with pytest.raises(exactpde.InputError):
        exactpde.solve(model="helmholtz", source="x", parameters={"k": k})
