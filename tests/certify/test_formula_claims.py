"""What is proved, refuted and left undecided when a formula is checked as it was typed."""

import mpmath
import pytest
from refutation_judge import by_mpmath, shown
from running import command

import exactpde
from exactpde import InputError, RefutedError, UndecidedError

SQUARE = ["0 < x < 1", "0 < y < 1"]
ANNULUS = ["1 < x^2 + y^2 < 4"]
ACROSS_ZERO = ["-1 < x < 1"]


def refutation(equation, **keys):
    with pytest.raises(RefutedError) as error:
        exactpde.solve(equation, **keys)
    return str(error.value)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sin(5*x)", "16*sin(x)^5 - 20*sin(x)^3 + 5*sin(x)"),
        ("tan(x/2)", "sin(x)/(1 + cos(x))"),
        ("sin(4*atan(x))", "4*x*(1 - x^2)/(1 + x^2)^2"),
        ("cos(3*acos(x))", "4*x^3 - 3*x"),
        ("cos(atan(x)/2)^2", "(1 + 1/sqrt(1 + x^2))/2"),
        ("sin(2*atan2(y, x))", "2*x*y/(x^2 + y^2)"),
        ("asin(x)", "atan(x/sqrt(1 - x^2))"),
        ("(x^2)^(1/3)", "x^(2/3)"),
        ("x^a*x^(1 - a)", "x"),
        ("(4*x)^a", "2^(2*a)*x^a"),
        ("sqrt(1 - x^2)", "sqrt(1 - x)*sqrt(1 + x)"),
        ("besselj(0, x) + besselj(2, x)", "2*besselj(1, x)/x"),
        ("besselk(3, 2*x) - besselk(1, 2*x)", "2*besselk(2, 2*x)/x"),
        ("besselj(1, x)*bessely(0, x) - besselj(0, x)*bessely(1, x)", "2/(pi*x)"),
        ("sum(sin(k*x), k, 1, 4)", "sin(2*x)*sin(5*x/2)/sin(x/2)"),
    ],
)
def test_an_identity_is_proved_and_a_near_one_is_refuted(left, right):
    symbols = {"a": "symbol"} if "^a" in left else {}
    keys = {"candidate": left, "domain": SQUARE, "parameters": symbols}
    assert exactpde.solve(f"u = {right}", **keys).claim == "solution"
    point, low, high = shown(refutation(f"u = (1 + 1e-30)*({right})", **keys))
    with mpmath.workdps(60):
        assert low <= -by_mpmath(f"1e-30*({right})", **point) <= high and low * high > 0


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("4*atan(1/5) - atan(1/239)", "pi/4"),
        ("atan(x) + atan(1/x)", "pi/2"),
        ("atan(tan(x))", "x"),
    ],
)
def test_an_identity_that_is_not_found_is_never_called_false(left, right):
    with pytest.raises(UndecidedError, match="no point was found where the candidate fails"):
        exactpde.solve(f"u = {right}", candidate=left, domain=SQUARE)


def test_an_argument_is_constant_on_a_surface():
    keys = {"candidate": "besselj(0, sqrt(x^2 + y^2))", "domain": ANNULUS}
    exact = "dn(u) = -besselj(1, 2) on x^2 + y^2 = 4"
    assert exactpde.solve("lap(u) + u = 0", conditions=[exact], **keys).claim == "solution"
    near = "u = besselj(0, 1) + 1e-30*exp(y) on x^2 + y^2 = 1"
    message = refutation("lap(u) + u = 0", conditions=[exact, near], **keys)
    assert "condition 2 on x^2 + y^2 = 1: " in message and "condition 1" not in message
    point, low, high = shown(message)
    assert abs(point["x"] ** 2 + point["y"] ** 2 - 1) < 1e-9
    assert low < -mpmath.exp(point["y"]) / 10**30 < high < 0


@pytest.mark.parametrize(
    ("error", "ending"),
    [
        ("2", "-2\n    at x = 0.756 it is exactly -2"),
        ("1e-30", "-1e-30\n    at x = 0.756 it is exactly -1e-30"),
        ("pi", "it lies in [-3.14160, -3.14159], which excludes zero"),
        ("-i/3", "it lies in [0.333333, 0.333334]*i, which excludes zero"),
        ("-exp(-100)", "it lies in [3.72007e-44, 3.72008e-44], which excludes zero"),
    ],
)
def test_a_value_is_printed_exactly_or_rounded_outward(error, ending):
    assert refutation(f"u*u' = x + {error}", candidate="x").endswith(ending)


def test_a_huge_value_is_printed_without_all_its_digits():
    assert "e+43429448190" in refutation("u*u' = x - exp(1e11)", candidate="x")


def test_a_residual_that_is_zero_in_part_of_the_domain_is_refuted_in_the_rest():
    point, low, high = shown(refutation("u = x", candidate="asin(sin(x))", domain=["0 < x < 3"]))
    assert mpmath.pi / 2 < point["x"] < 3 and low < mpmath.pi - 2 * point["x"] < high


@pytest.mark.parametrize(
    ("equation", "candidate", "place"),
    [
        ("u' = -u^2", "1/x", "x = 0,"),
        ("x*u' = 1", "log(x)", "x = 0,"),
        ("u' = 2 + 2*u^2", "tan(2*x)", "0.7853981634..."),
        ("u' = -u^2", "1/(x - 1e-20)", "x = a point of [-"),
    ],
)
def test_a_pole_inside_the_domain_is_false(equation, candidate, place):
    message = refutation(equation, candidate=candidate, domain=ACROSS_ZERO)
    assert "u is unbounded at" in message and place in message


@pytest.mark.parametrize(
    ("equation", "candidate", "assumption"),
    [
        ("x*u' = u", "sqrt(x^2)", "x != 0"),
        ("(1 + x^2)*u' = -1", "atan(1/x)", "x != 0"),
        ("3*x*u' = u", "x^(1/3)", "x > 0"),
        ("u*u' = u^2/x", "x", "x != 0"),
    ],
)
def test_a_kink_or_a_cut_is_undecided_and_the_advice_works(equation, candidate, assumption):
    keys = {"candidate": candidate, "variables": ["x"]}
    with pytest.raises(UndecidedError, match="Narrow the domain, or leave it out"):
        exactpde.solve(equation, domain=ACROSS_ZERO, **keys)
    assert exactpde.solve(equation, domain=["0 < x < 1"], **keys).as_dict()["assumptions"] == []
    assert exactpde.solve(equation, **keys).as_dict()["assumptions"] == [assumption]


@pytest.mark.parametrize("candidate", ["x*y", None])
@pytest.mark.parametrize(
    "domain", [["x^2 + y^2 < 0"], ["x^2 + y^2 < 1", "x > 2"], ["x + y > 1", "x < 0", "y < 0"]]
)
def test_an_empty_domain_proves_nothing(domain, candidate):
    with pytest.raises(InputError, match="the domain is empty"):
        exactpde.solve("lap(u) = 1", candidate=candidate, domain=domain)


@pytest.mark.parametrize("domain", ["0 < x < 1e-30", "1000 < x < 1000.001", "x > 1e30"])
def test_a_point_is_found_in_a_thin_or_a_distant_domain(domain):
    assert exactpde.solve("u*lap(u) = 0", candidate="x*y", domain=[domain]).claim == "solution"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"conditions": ["u = 0 on t = 0"]}, "a limit is not taken"),
        ({"conditions": ["u = 0 on x^4 + t^4 = 1"]}, "degree 1 or 2"),
    ],
)
def test_a_face_that_is_out_of_reach_is_undecided(keys, reason):
    with pytest.raises(UndecidedError, match=reason):
        exactpde.solve(
            "u_t = u_xx", candidate="erfc(x/(2*sqrt(t)))", domain=["x > 0", "t > 0"], **keys
        )


def test_a_claim_covers_the_whole_interval_of_a_parameter():
    def keys(interval):
        return {"candidate": "1/(x - a)", "domain": ["0 < x < 1"], "parameters": {"a": interval}}

    assert exactpde.solve("u' = -u^2", **keys("interval(1, 2)")).as_dict()["assumptions"] == []
    with pytest.raises(RefutedError, match=r"unbounded at x = 0\.99, a = 0\.99, inside"):
        exactpde.solve("u' = -u^2", **keys("interval(0.99, 2)"))
    message = refutation("u*u' = x", candidate="a*x", parameters={"a": "1 +/- 1e-20"})
    point, low, high = shown(message)
    with mpmath.workdps(60):
        assert 0 < abs(point["a"] - 1) < 1.01e-20
        assert low <= (point["a"] ** 2 - 1) * point["x"] <= high


def test_the_middle_and_the_ends_of_an_interval_are_not_all_that_is_tried():
    parameters = {"a": "interval(-1, 1)"}
    message = refutation("u*u' = x + a^3 - a", candidate="x", parameters=parameters)
    assert 0 < abs(shown(message)[0]["a"]) < 1
    for equation in ("u*u' + a*u = f", "u_x + a*u_y = f"):
        keys = {"candidate": "sin(x + y)" if "y" in equation else "sin(x)", "find": "source"}
        notes = exactpde.solve(equation, parameters=parameters, **keys).as_dict()["notes"]
        assert not any("vanish" in note for note in notes)


def test_a_narrower_interval_avoids_a_singular_parameter():
    keys = {"equations": ["u*u' = x/a^2"], "candidate": "x/a"}
    with pytest.raises(UndecidedError, match="a != 0 for all values of a; a narrower interval"):
        exactpde.solve(parameters={"a": "interval(-1, 3)"}, **keys)
    assert exactpde.solve(parameters={"a": "interval(1, 3)"}, **keys).claim == "solution"


def test_a_condition_at_a_point_is_refuted_without_another_point():
    message = refutation("u*u' = x", candidate="x", conditions=["u(1) = 3"], interval=[0, 1])
    assert message.endswith("condition 1: -2\n    it is exactly -2")


def test_a_dipole_is_unbounded_and_a_quotient_that_only_jumps_is_not():
    keys = {"domain": ["x^2 + y^2 < 1"], "find": "source"}
    message = refutation("lap(u) = f", candidate="y/(x^2 + y^2)", **keys)
    assert "unbounded at x = 0, y = 0" in message
    for bounded in ("x^2/(x^2 + y^2)", "sin(x*y)/(x*y)", "1/y - 1/sin(y)"):
        with pytest.raises(UndecidedError):
            exactpde.solve("lap(u) = f", candidate=bounded, **keys)


def test_a_symbol_takes_both_signs():
    message = refutation("u*u_x = a*abs(a)*x + u_y", candidate="a*x", parameters={"a": "symbol"})
    assert shown(message)[0]["a"] < 0


@pytest.mark.parametrize(
    ("domain", "faces"),
    [
        (SQUARE, {"x = 0": ("0, 0.3", "-1, 0"), "x = 1": ("1, 0.3", "1, 0"),
                  "y = 0": ("0.3, 0", "0, -1"), "y = 1": ("0.3, 1", "0, 1")}),
        (ANNULUS, {"x^2 + y^2 = 1": ("0.6, -0.8", "-0.6, 0.8"),
                   "x^2 + y^2 = 4": ("-1.2, 1.6", "-0.6, 0.8")}),
        (["polygon([0, 0], [4, 0], [0, 3])"],
         {"y = 0": ("1, 0", "0, -1"), "3*x + 4*y = 12": ("2, 1.5", "0.6, 0.8"),
          "x = 0": ("0, 1", "-1, 0")}),
    ],
    ids=["square", "annulus", "triangle"],
)  # fmt: skip
def test_derived_data_use_the_outward_normal_of_each_face(domain, faces):
    u = "exp(x)*sin(x + 2*y)"
    keys = {"candidate": u, "domain": domain, "conditions": ["dn(u) + u^2 = h on boundary"]}
    data = exactpde.solve("lap(u) = f", find="source", **keys).as_dict()["data"]
    assert sorted(entry["on"] for entry in data) == sorted(faces)
    for entry in data:
        (x, y), (a, b) = map(by_mpmath, faces[entry["on"]])
        slope = mpmath.diff(lambda s: by_mpmath(u, x=x + s * a, y=y + s * b), 0)  # noqa: B023
        wanted = slope + by_mpmath(u, x=x, y=y) ** 2
        assert abs(by_mpmath(entry["value"], x=x, y=y) - wanted) < 1e-12


def test_data_have_no_powers_of_zero_or_one():
    keys = {"domain": SQUARE, "conditions": ["u = g on x = 0"], "find": "source"}
    (entry,) = exactpde.solve("lap(u) = f", candidate="sin(x^2 + y)", **keys).as_dict()["data"]
    assert entry["value"] == "sin(y)"
    keys = {"coordinates": "polar", "domain": ["r < 1"], "conditions": ["u = g on r = 1"]}
    answer = exactpde.solve("lap(u) = f", find="source", candidate="r^(2/3)*sin(theta)", **keys)
    assert answer.as_dict()["data"] == [{"name": "g", "on": "r = 1", "value": "sin(theta)"}]


@pytest.mark.parametrize(
    ("candidate", "idle"),
    [("x*t", "diff(u, x, x)"), ("sin(x)", "diff(u, t)"), ("sin(x - t) + 1e-30*t", None)],
)
def test_a_term_that_vanishes_is_named(candidate, idle):
    answer = exactpde.solve("u_t + u*u_x - u_xx = f", find="source", candidate=candidate)
    named = [note.partition("tests nothing there: ")[2] for note in answer.as_dict()["notes"]]
    assert named == ([idle] if idle else [])


@pytest.mark.parametrize(
    ("equation", "solution"),
    [("u_t + u*u_x = 0", "x/t"), ("x*u_x + u_y = 0", "x*exp(-y)"), ("u_x = erf(y)", "x*erf(y)")],
)
def test_what_cannot_be_solved_points_to_two_uses_that_work(equation, solution):
    refusal = command("solve", equation)
    assert refusal.status == 2 and "--candidate F" in refusal.err and "--find source" in refusal.err
    assert command("solve", equation, "--candidate", solution).status == 0
    assert (
        command("solve", equation, "--candidate", f"1 + 2*{solution}", "--find", "source").status
        == 0
    )
