"""Approximations as users meet them. The true solutions are closed forms, evaluated by mpmath."""

import json
import pickle
import re
import shlex
import shutil
import subprocess
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from running import command

import exactpde
from exactpde import InputError, RefutedError, UndecidedError
from exactpde.regression.baselines import against_stored
from exactpde.regression.replaying import State
from exactpde.symbolic.decimals import rounded_up

GALLERY = Path(__file__).parents[2] / "certificates" / "approximations"
SINE = {"equations": ["u'' = -pi^2*sin(pi*x)"], "conditions": ["u(0) = 0", "u(1) = 0"]}
WAVE = {"equations": ["u'' + 900*u = 0"], "conditions": ["u(0) = 0", "u'(0) = 30"]}
DISC = {
    "equations": ["lap(u) = 0"],
    "conditions": ["u = exp(x)*cos(y) on boundary"],
    "domain": ["x^2 + y^2 < 1"],
}


@cache
def wave():
    """sin(30*x), on several cells."""
    return exactpde.solve(WAVE, interval=[0, "pi"], accuracy="1e-12")


@cache
def parabola():
    """It is 0.056 from sin(pi*x), so a ball without the bound would miss."""
    return exactpde.solve(SINE, candidate="4*x*(1 - x)", accuracy="0.06")


@cache
def disc():
    return exactpde.solve(DISC, accuracy="1e-6")


def holds(ball, truth):
    with mpmath.workdps(80), ctx.workprec(300):
        value = mpmath.mpc(truth())
        return acb(ball).contains(acb(*(arb(str(part)).mid() for part in (value.real, value.imag))))


def write_problem(path, keys):
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    Path(path).write_text("".join(lines), encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *(({"accuracy": bad}, "positive rational") for bad in (0, "-1e-3", "pi", "x")),
        ({"accuracy": "1e-5", "tolerance": "1e-5"}, "either accuracy or tolerance"),
        ({"accuracy": "1e-5", "degree": 3}, "either accuracy or degree"),
        ({"accuracy": "1e-5", "find": "general"}, "accuracy is for solutions"),
        ({"accuracy": "1e-5", "equations": ["u'' = u^2"]}, "not linear"),
        (DISC | {"accuracy": "1e-5", "domain": None}, "bounded domain"),
        (DISC | {"accuracy": "1e-5", "domain": "x > 0"}, "no limit on y"),
        (
            {"accuracy": 1, "equations": ["u'' = k*sin(x)*u"], "parameters": {"k": "symbol"}},
            "for each symbol: k",
        ),
        (DISC | {"accuracy": 1, "domain": ["polygon([0, 0], [1, 1], [1, 0], [0, 1])"]}, "crosses"),
    ],
)
def test_bad_input_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        exactpde.solve(SINE | keys)


@pytest.mark.parametrize(
    ("bound", "text"),
    [("0", "0"), ("1", "1"), ("1/3", "3.34e-1"), ("9999/10", "1e3"), ("3/50", "6e-2")],
)
def test_bounds_are_rounded_up(bound, text):
    assert rounded_up(fmpq(bound)) == text


def test_an_answer_is_short_and_its_values_are_true():
    text = repr(wave())
    assert len(text) < 700
    values = re.findall(r"u\((\d)/(\d)\*pi\) = (\S+) \+/- (\S+)", text)
    assert len(values) == 3
    for top, bottom, middle, radius in values:
        truth = round(mpmath.sin(30 * mpmath.pi * int(top) / int(bottom)))
        assert abs(Fraction(middle) - truth) <= Fraction(radius) < Fraction("1e-12")


def test_nothing_looks_exact():
    sympy = pytest.importorskip("sympy")
    u = parabola()["u"]
    assert all("approximation" in shown for shown in (str(u), repr(u), u.latex(), str(2 * u)))
    assert u.to_sympy().has(sympy.Float)
    assert r"u \approx" in parabola().export("latex")
    for act in (lambda: u.at("1/4"), u.coefficients, lambda: u.integral("0 < x < 1")):
        with pytest.raises(InputError, match="approximation"):
            act()
    with pytest.raises(UndecidedError):
        u == "4*x*(1 - x)"  # noqa: B015


def test_json_has_the_bounds_and_the_whole_function():
    found = wave().as_dict()
    assert found["claim"] == "approximation"
    assert 0 < Fraction(found["error_bound"]) <= Fraction("1e-12")
    assert len(found["derivative_bounds"]["u"]) == 1
    sympy = pytest.importorskip("sympy")
    formula = sympy.sympify(disc().as_dict()["solution"]["u"])
    assert abs(formula.subs({"x": 0.5, "y": 0.25}) - mpmath.exp(0.5) * mpmath.cos(0.25)) < 1e-6


def test_json_has_a_long_polynomial_in_monomials():
    keys = {"conditions": "u = exp(x)*cos(y) on boundary", "domain": "x^2 + y^2 + z^2 < 1"}
    text = exactpde.solve("lap(u) = 0", accuracy="1e-12", **keys).as_dict()["solution"]["u"]
    assert len(text) < 200_000
    value = eval(text.replace("^", "**"), {"x": 0.5, "y": 0.25, "z": 0.5})
    assert abs(value - mpmath.exp(0.5) * mpmath.cos(0.25)) < 1e-11


@pytest.mark.parametrize("x", ["0", "1/7", "1", "3", "pi"])
def test_balls_hold_the_solution_and_its_slope(x):
    def place():
        return (
            mpmath.pi if x == "pi" else mpmath.mpf(Fraction(x).numerator) / Fraction(x).denominator
        )

    u = wave()["u"]
    assert holds(u.ball(x), lambda: mpmath.sin(30 * place()))
    assert holds(u.diff("x").ball(x), lambda: 30 * mpmath.cos(30 * place()))
    assert u.ball(x).rad() < 1e-12


@pytest.mark.parametrize(
    ("made", "truth"),
    [
        (lambda u, e: u, lambda s, e: s),
        (lambda u, e: 1000 * u - "x", lambda s, e: 1000 * s - 0.25),
        (lambda u, e: -(u**3), lambda s, e: -(s**3)),
        (lambda u, e: 1 / u, lambda s, e: 1 / s),
        (lambda u, e: e * u + e, lambda s, e: e * s + e),
        (lambda u, e: e / u, lambda s, e: e / s),
        (lambda u, e: u - wave()["u"], lambda s, e: s - mpmath.sin(7.5)),
        (lambda u, e: pickle.loads(pickle.dumps(u * u)), lambda s, e: s * s),
    ],
)
def test_no_operation_loses_the_bound(made, truth):
    exact = exactpde.solve("u' = exp(x)")["u"]
    ball = made(parabola()["u"], exact).ball("1/4")
    assert holds(ball, lambda: truth(mpmath.sin(mpmath.pi / 4), mpmath.exp(0.25)))


def test_the_product_rule_keeps_the_bounds():
    u = wave()["u"]
    assert holds((u * u).diff("x").ball(1), lambda: 30 * mpmath.sin(60))


def test_a_derivative_without_a_bound_has_no_ball():
    for act in (
        lambda: wave()["u"].diff("x", 2).ball(1),
        lambda: (parabola()["u"] + 1).diff("x").ball(0),
        lambda: disc()["u"].diff("y").ball(0, 0),
    ):
        with pytest.raises(UndecidedError, match="no bound is proved"):
            act()
    assert abs(wave()["u"].diff("x", 2).mpmath(1) + 900 * mpmath.sin(30)) < 1e-6


def test_points_outside_are_refused():
    for act in (
        lambda: wave()["u"].ball("-1e-40"),
        lambda: wave()["u"].mpmath(4),
        lambda: (wave()["u"] + parabola()["u"]).ball(2),
        lambda: disc()["u"].ball(1, "1e-20"),
        lambda: disc().report(at=["1, 1"]),
    ):
        with pytest.raises(InputError, match="outside"):
            act()
    with pytest.raises(InputError, match="real"):
        wave()["u"].ball("1 + i")
    assert holds(disc()["u"].ball("3/5", "4/5"), lambda: mpmath.exp("0.6") * mpmath.cos("0.8"))


@pytest.mark.parametrize("unit", ["i", "sqrt(1 - 2)"])
def test_a_tiny_imaginary_part_is_inside_the_ball(unit):
    u = exactpde.solve(f"u' = 1 + {unit}/10^6", conditions="u(0) = 0", interval=[0, 1],
                       candidate="x", accuracy="1e-3")["u"]  # fmt: skip
    assert holds(u.ball(1), lambda: mpmath.mpc(1, "1e-6"))


def test_a_jump_has_both_sides_in_its_ball():
    u = exactpde.solve("u'' = delta(x - 1/2)", conditions=SINE["conditions"], accuracy="1e-9")["u"]
    assert all(u.diff("x").ball("1/2").contains(side) for side in (-0.5, 0.5))


def test_a_step_at_the_end_of_a_candidate_counts_from_inside():
    keys = {"conditions": "u(0) = 1", "interval": [0, 1], "accuracy": "1e-3"}
    assert exactpde.solve("u' = 0", candidate="heaviside(x)", **keys)["u"].ball(0).contains(1)


def test_the_bound_holds_for_all_values_of_a_parameter():
    keys = {"conditions": "u(0) = 1", "interval": [0, 1], "parameters": {"k": "1 +/- 1e-6"}}
    ball = exactpde.solve("u' = k*u", accuracy="1e-4", **keys)["u"].ball(1)
    assert all(holds(ball, lambda k=k: mpmath.exp(k)) for k in ("0.999999", "1.000001"))


@pytest.mark.parametrize("kind", ["text", "markdown", "csv", "latex", "json", "html"])
def test_reports_bound_the_solution_in_every_format(kind):
    text = re.sub("</?span>", "", parabola().report(kind, at=["1/4"], digits=2))
    assert re.search(r"0\.6[89].*0\.8[12]", text, re.DOTALL)
    assert wave().report(kind)


def test_arrays_are_accurate_and_warn_outside():
    np = pytest.importorskip("numpy")
    x, u = np.linspace(0, np.pi, 1001), wave()["u"]
    assert np.abs(u(x) - np.sin(30 * x)).max() < 1e-11
    assert np.abs(u.gradient(x)[:, 0] - 30 * np.cos(30 * x)).max() < 1e-9
    rim = np.cos(2 * x), np.sin(2 * x)
    assert np.abs(disc()["u"](*rim) - np.exp(rim[0]) * np.cos(rim[1])).max() < 1e-6
    with pytest.warns(RuntimeWarning, match="1 of these points lie outside"):
        u(np.array([1.0, 3.2]))


def test_narrow_cells_neither_overflow_nor_lose_digits():
    np = pytest.importorskip("numpy")
    found = exactpde.solve(
        "(x + 1e-9)*u' = 1", conditions="u(0) = 0", interval=[0, "1e-7"], accuracy="1e-20"
    )
    x, names = np.geomspace(1e-12, 1e-7, 50), {}
    exec(found.export("numpy"), names)
    for values in (found["u"](x), names["solution_value"](x)):
        assert np.abs(values - np.log1p(1e9 * x)).max() < 1e-13


@pytest.mark.parametrize(
    "target",
    ["c", "fortran", "julia", "numpy", "torch", "jax", "ufl", "muparser", "sympy", "latex"],
)
def test_every_export_says_what_it_is(target):
    words = " ".join(re.sub(r"(?m)^(//|[#!%])", "", parabola().export(target)).split())
    assert "not the exact solution. It gives u within 6e-2, for 0 <= x <= 1." in words


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_exported_c_follows_the_cells():
    main = (
        'int main(void) { for (int k = 0; k < 32; k++) printf("%.17g ", solution_value(k/10.)); }'
    )
    Path("wave.c").write_text(f"#include <stdio.h>\n{wave().export('c')}{main}\n")
    subprocess.run(["cc", "wave.c", "-o", "wave", "-lm"], check=True)
    values = subprocess.run(["./wave"], capture_output=True, check=True).stdout.split()
    assert max(abs(float(v) - mpmath.sin(3 * k)) for k, v in enumerate(values)) < 1e-11


def test_a_picture_names_the_bound():
    pytest.importorskip("matplotlib")
    from exactpde.plots import View, compose

    for answer in (wave(), disc()):
        notes = compose(answer._certified, View(resolution=20)).notes
        assert f"within {answer.as_dict()['error_bound']} of the solution in the domain" in notes


def test_an_answer_survives_saving_and_pickling():
    for again in (exactpde.load(wave().save()), pickle.loads(pickle.dumps(wave()))):
        assert again.as_dict() == wave().as_dict()


def test_only_the_one_exact_solution_stands_in():
    decaying = {"equations": "u'' = u", "conditions": ["u(0) = 1", "u(inf) = 0"], "accuracy": 1}
    for keys in (decaying, decaying | {"candidate": "exp(-x)"}):
        found = exactpde.solve(keys)
        assert found["u"] == "exp(-x)"
        assert "error is 0" in repr(found)
        assert exactpde.check(found.save(), problem=keys).claim == "solution"
    free = {"equations": "u'' = 0", "conditions": ["u'(0) = 0", "u'(1) = 0"], "accuracy": 1}
    assert not exactpde.solve(free | {"equations": "u'' = 1"})
    resonant = DISC | {"equations": "lap(u) + 2*u = 0", "conditions": "u = sin(x + y) on boundary"}
    for keys in (
        decaying | {"candidate": "exp(-2*x)"},
        free,
        free | {"candidate": "1"},
        resonant | {"candidate": "sin(x + y)", "accuracy": 1},
    ):
        with pytest.raises(UndecidedError):
            exactpde.solve(keys)
    assert exactpde.solve(free | {"accuracy": None}).basis


@pytest.mark.parametrize(
    ("answer", "keys", "other"),
    [
        (wave, WAVE | {"interval": [0, "pi"]}, {"interval": [0, 3]}),
        (wave, WAVE | {"interval": [0, "pi"]}, {"equations": "u'' + 901*u = 0"}),
        (wave, WAVE | {"interval": [0, "pi"]}, {"candidate": "sin(30*x)"}),
        (parabola, SINE | {"candidate": "4*x - 4*x^2"}, {"candidate": "sin(pi*x)"}),
        (disc, DISC, {"conditions": "u = exp(x) on boundary"}),
        (disc, DISC, {"domain": "x^2 + y^2 < 4"}),
    ],
)
def test_check_compares_the_problem_and_the_accuracy(answer, keys, other):
    path, keys = answer().save(), keys | {"accuracy": "0.1"}
    assert exactpde.check(path, problem=keys).claim == "approximation"
    for change, words in ((other, "another problem"), ({"accuracy": "1e-90"}, "misses")):
        with pytest.raises(RefutedError, match=words):
            exactpde.check(path, problem=keys | change)


def test_exact_and_approximate_claims_do_not_pass_for_each_other():
    with pytest.raises(RefutedError, match="no accuracy"):
        exactpde.check(parabola().save(), problem=SINE)
    formula = DISC | {"candidate": "exp(x)*cos(y)"}
    with pytest.raises(RefutedError, match="neither an error bound"):
        exactpde.check(exactpde.solve(formula).save(), problem=formula | {"accuracy": 1})


@pytest.mark.parametrize("keys", [SINE, DISC], ids=["ode", "pde"])
def test_regress_keeps_any_baseline_that_meets_the_accuracy(keys):
    def run(changes):
        write_problem("a.toml", keys | changes)
        done = command("regress", "a.toml")
        return done.status, done.out + done.err

    exactpde.solve(keys, accuracy="1e-8").save("a.cert.json")
    assert run({"accuracy": "1e-3"})[0] == 0
    status, text = run({"accuracy": "1e-30"})
    assert (status, "misses the accuracy 1e-30" in text) == (1, True)
    status, text = run({"accuracy": "1e-3", "equations": [keys["equations"][0] + " + 1"]})
    assert (status, "problem changed" in text) == (1, True)
    states = [
        against_stored(exactpde.solve(keys, accuracy=accuracy), Path("a.cert.json"), False).state
        for accuracy in ("1e-3", "1e-30")
    ]
    assert states == [State.UNCHANGED, State.CHANGED]


SIDES = " ".join(f"-c 'u = 0 on {side}'" for side in ("x = 0", "x = 1", "y = 0", "y = 1"))
HARD = "\"u'' = (x^3 + sin(x))*u\" -c 'u(0) = 1'"


@pytest.mark.parametrize(
    "line",
    [
        f"{HARD} -c 'u(1) = 0'",
        f'{HARD} -c "u\'(0) = 0"',
        "'lap(u) = 0' -c 'u = exp(x*y) on boundary' --domain 'x^2 + 4*y^2 < 1'",
        "'lap(u) = 0' -c 'u = exp(x) on x^2 + y^2 = 1'",
        f"'-lap(u) = 1' {SIDES}",
        "'-lap(u) = 1' -c 'u = 0 on boundary' --domain '0 < x < 1' --domain '0 < y < 1'",
    ],
)
def test_the_advice_works(line):
    done = command("solve", *shlex.split(line))
    assert done.status in (2, 3, 4)
    (advice,) = re.findall("For an approximation.*", done.out + done.err)
    flags = shlex.split(" ".join(re.findall(r"--\w+ (?:'[^']*'|[\w.-]+)", advice)))
    followed = command("solve", *shlex.split(line), *flags)
    assert (followed.status, "PROVED approximation" in followed.out) == (0, True)


@pytest.mark.parametrize(
    "line",
    [
        f"{HARD} --interval 0,1",
        f"{HARD} -c 'u(inf) = 0'",
        "\"u'' = k*sin(x)*u\" -c 'u(0) = 1' -c 'u(1) = 0' -p k=symbol",
        "\"x*u'' = cos(x)*u\" -c 'u(-1) = 1' -c 'u(1) = 0'",
        '"u\'\' = 1" -c "u\'(0) = 0" -c "u\'(1) = 0"',
        f"'lap(u) + u = 1' {SIDES}",
        f"'lap(u) = 1' {SIDES.replace('u = 0 on x = 0', 'u = 1 on x = 0')}",
    ],
)
def test_no_advice_where_it_would_not_help(line):
    done = command("solve", *shlex.split(line))
    assert done.status in (3, 4)
    assert "accuracy" not in done.out + done.err


@cache
def ell():
    """The data are harmonic, and so are the solution."""
    return exactpde.solve(
        "lap(u) = 0",
        conditions="u = exp(x)*cos(y) on boundary",
        domain="polygon([0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2])",
        accuracy="1e-11",
    )


ON_THE_EDGE = [(0, 0), (1, 1), (2, 1), (1, 1.5), (0.5, 0), (1, 2)]


@pytest.mark.parametrize(("x", "y"), ON_THE_EDGE)
def test_corners_and_edges_have_bounds(x, y):
    assert holds(ball := ell()["u"].ball(x, y), lambda: mpmath.exp(x) * mpmath.cos(y))
    assert ball.rad() < 1.01e-11
    (row,) = json.loads(ell().report("json", at=[(x, y)]))
    assert float(row["real"][0]) < mpmath.exp(x) * mpmath.cos(y) < float(row["real"][1])


def test_a_corner_may_be_irrational_and_data_may_name_their_places():
    sides = ["u(0, y) = 0", "u(pi, y) = 0", "u(x, 0) = 0", "u(x, 1) = 0"]
    keys = {"equations": "lap(u) = 1", "conditions": sides, "domain": ["0 < x < pi", "0 < y < 1"]}
    found = exactpde.solve(keys := keys | {"accuracy": "1e-4"})
    assert found["u"].ball("pi", 1).contains(0)
    assert abs(found["u"].mpmath("pi", 1)) < 1e-4
    assert found.report(at=["pi, 0"])
    assert exactpde.check(found.save(), problem=keys).claim == "approximation"


def test_the_notch_of_a_polygon_is_outside():
    with pytest.raises(InputError, match="outside"):
        ell()["u"].ball("1 + 1e-30", "1 + 1e-30")


def test_corners_have_values_on_arrays_and_in_code():
    np = pytest.importorskip("numpy")
    square = exactpde.load(GALLERY / "torsion_of_a_square.cert.json")
    x, y, names = np.array([0, 1, 1, 0, 0.5, 0.5]), np.array([0, 0, 1, 1, 0, 0.5]), {}
    exec(square.export("numpy"), names)
    for values in (square["u"](x, y), names["solution_value"](x, y)):
        assert np.abs(values - [0, 0, 0, 0, 0, 0.0736713532815]).max() < 1e-8


def test_a_fit_that_cancels_is_accurate_on_arrays_and_its_code_warns():
    np = pytest.importorskip("numpy")
    found = exactpde.solve(
        "lap(u) = 2",  # so far from the origin, the particular solution is huge
        conditions="u = y^2 on boundary",
        domain="10000 < x < 10001, 0 < y < 1",
        accuracy="1e-11",
    )
    y = np.linspace(0.1, 0.9, 7)
    assert np.abs(found["u"](10000 + y, y) - y**2).max() < 1e-11
    assert abs(found["u"].gradient(10000.5, 0.5)[1] - 1) < 1e-6
    with pytest.warns(RuntimeWarning, match="cancel"):
        assert "cancel" in found.export("c")


def test_code_for_tensors_keeps_many_pieces_apart():
    """NumPy stands in for JAX, whose functions here have the same names."""
    np = pytest.importorskip("numpy")
    keys = {"conditions": ["u(0) = 0", "u'(0) = 200"], "interval": [0, 1], "accuracy": "1e-12"}
    code = exactpde.solve("u'' + 40000*u = 0", **keys).export("jax")
    assert "piece12" in code
    names, x = {"jnp": np}, np.linspace(0, 1, 201)
    exec(re.sub(r"(?m)^import jax.*|jax\.lax\.stop_gradient", "", code), names)
    assert np.abs(names["solution_value"](x) - np.sin(200 * x)).max() < 1e-11


def test_an_accuracy_far_out_of_reach_is_refused_with_a_bound():
    keys = {"conditions": ["u = exp(x*y) on boundary"], "domain": ["x^2/4 + y^2 < 1"]}
    with pytest.raises(exactpde.UndecidedError, match=r"out of reach.*the bound \S+e-1\d"):
        exactpde.solve("lap(u) = 0", accuracy="1e-100000", **keys)


def test_an_ode_that_was_read_as_a_pde_is_told_to_name_its_unknown():
    keys = {"conditions": ["y(1) = 0", "y(6) = 1"], "accuracy": "1e-5"}
    with pytest.raises(exactpde.InputError, match=r"read as x, y.*--unknowns"):
        exactpde.solve("y'' + x*y = 0", **keys)
    assert (
        exactpde.solve("y'' + x*y = 0", unknowns={"y": "scalar"}, **keys).claim == "approximation"
    )
