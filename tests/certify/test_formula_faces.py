"""A condition holds on its whole face, and a derived source replaces only what was asked for."""

import pytest
from running import command

import exactpde
from exactpde import RefutedError, UndecidedError

RADIUS = "sqrt(x^2 + y^2)"
STOKES = {"unknowns": {"u": "vector", "p": "scalar"}, "find": "source"}


def test_a_face_that_meets_a_cut_is_undecided_until_the_domain_is_narrowed():
    keys = {"candidate": "atan2(y, x)", "conditions": ["u = g on y = 0"], "find": "source"}
    with pytest.raises(UndecidedError, match=r"x > 0 there\. Narrow the domain"):
        exactpde.solve("lap(u) = f", domain=["-1/1000 < x < 1", "-1 < y < 0"], **keys)
    (datum,) = exactpde.solve("lap(u) = f", domain=["0 < x < 1", "-1 < y < 0"], **keys).data
    assert datum["value"](0.5, 0) == 0


@pytest.mark.parametrize(
    ("domain", "assumption"), [(["x > 0"], "k > 0"), (None, "x + k^2 + m^2*y^2 != 0")]
)
def test_symbols_for_which_a_condition_fails_are_seen_to_be_left_out(domain, assumption):
    answer = exactpde.solve(
        "u*(x + k^2 + m^2*y^2) = x",
        candidate="x/(x + k^2 + m^2*y^2)",
        parameters={"k": "symbol", "m": "symbol"},
        conditions=["u = 0 on x = 0"],
        domain=domain,
    )
    assert answer.assumptions == [assumption]


@pytest.mark.parametrize("domain", [["y > 0"], None])
@pytest.mark.parametrize(
    "zero", ["sin(y)^2 + cos(y)^2 - 1", "y*(4*atan(1/5) - atan(1/239) - pi/4)"]
)
def test_a_condition_that_is_singular_on_one_sheet_is_not_proved_by_the_other(zero, domain):
    condition = f"u = x*(x - 1)/(x + {zero}) on x^2 = x"
    with pytest.raises(UndecidedError, match=r"condition 1|the claim may be empty"):
        exactpde.solve("u*u_x = u_y", candidate="0", conditions=[condition], domain=domain)


def test_without_a_domain_the_points_that_a_face_loses_are_printed():
    answer = exactpde.solve("u*u_x = 0", candidate="y", conditions=["u = y^2/y on x = 0"])
    assert "Assuming y != 0." in str(answer)


def test_a_modulus_on_a_cut_is_not_assumed_away():
    condition = "u = abs(sqrt(y))^2 on x = 0"
    result = command("solve", "u_x = 0", "--variables", "x,y", "--candidate", "y", "-c", condition)
    assert result.status == 4


@pytest.mark.parametrize(
    ("inner", "candidate", "outer"),
    [("1", f"log({RADIUS})", "log(b)"), ("a", f"log({RADIUS}/a)/log(b/a)", "1")],
)
def test_an_annulus_may_have_symbols_for_its_radii(inner, candidate, outer):
    answer = exactpde.solve(
        "lap(u) = 0",
        candidate=candidate,
        domain=[f"{inner} < {RADIUS} < b"],
        parameters=dict.fromkeys({inner, "b"} - {"1"}, "symbol"),
        conditions=[f"u = {outer} on {RADIUS} = b", f"u = 0 on {RADIUS} = {inner}"],
    )
    assert "b > 0" in answer.assumptions


def test_an_initial_condition_is_needed_only_inside_the_polygon():
    keys = {"domain": ["polygon([1, 0], [3, 0], [1, 1])", "t > 0"], "candidate": "t + abs(x)"}
    assert exactpde.solve("u_t = 1 + u*u_y", conditions=["u = x on t = 0"], **keys).claim
    with pytest.raises(RefutedError, match=r"at x = [12]\."):
        exactpde.solve("u_t = 1 + u*u_y", conditions=["u = -x on t = 0"], **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"candidate": "(1 - x^2 - y^2)/((x - 1)^2 + y^2)", "domain": ["x^2 + y^2 < 1"]},
        {"candidate": "(1 - x^2 - y^2)/(1 - 2*x + x^2 + y^2)", "domain": ["x^2 + y^2 < 1"]},
        {
            "candidate": "(1 - r^2)/(1 - 2*r*cos(theta) + r^2)",
            "domain": ["r < 1"],
            "coordinates": "polar",
        },
    ],
)
def test_the_poisson_kernel_is_harmonic_in_the_disc_and_has_no_limit_at_its_pole(keys):
    assert set(exactpde.solve("lap(u) = 0", **keys).assumptions) <= {"r > 0"}
    with pytest.raises(UndecidedError, match="on its face"):
        exactpde.solve("lap(u) = 0", conditions=["u = 0 on boundary"], **keys)


def test_a_divisor_that_only_the_source_has_is_assumed():
    answer = exactpde.solve("u_x + u^2 = f", find="source", candidate="atan2(y, x)")
    assert answer.assumptions == ["x > 0 or y != 0", "x^2 + y^2 != 0"]


def test_data_have_no_logarithm_of_one():
    keys = {"domain": ["1 < x < 2"], "conditions": ["u = g on x = 1"], "find": "source"}
    answer = exactpde.solve("lap(u) = f", candidate="y + log(x)", **keys)
    assert answer.as_dict()["data"][0]["value"] == "y"


def test_beside_a_derived_name_an_equation_is_checked_as_typed():
    equations = ["dot(grad(u), u) + grad(p) = f", "div(u) = 0"]
    with pytest.raises(RefutedError, match="equation 2: 2"):
        exactpde.solve(equations, candidate={"u": ["x", "y"], "p": "x"}, **STOKES)
    answer = exactpde.solve(equations, candidate={"u": ["x", "-y"], "p": "x"}, **STOKES)
    assert "right side" not in str(answer)


def test_without_a_name_only_the_sides_that_change_are_printed():
    equations = ["dot(grad(u), u) + grad(p) = 0", "div(u) = 0"]
    candidate = {"u": ["x", "y"], "p": "-(x^2 + y^2)/2"}
    lines = str(exactpde.solve(equations, candidate=candidate, **STOKES)).splitlines()
    assert [line for line in lines if "right side" in line] == [
        "right side of equation 2 = 2",
        "Warning: equation 2 is not shown to hold as typed, so its right side is replaced.",
    ]


@pytest.mark.parametrize(("second", "is_warned"), [("y", True), ("-y", False)])
def test_a_linear_problem_warns_of_a_side_that_is_replaced(second, is_warned):
    candidate = {"u": ["x", second], "p": "x"}
    answer = exactpde.solve(["grad(p) - lap(u) = f", "div(u) = 0"], candidate=candidate, **STOKES)
    assert ("Warning: equation 2 is not shown to hold" in str(answer)) == is_warned
    assert "equation 1 is not" not in str(answer)
