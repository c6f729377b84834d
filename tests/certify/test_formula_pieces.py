"""Piecewise candidates for PDEs, with the jump conditions that their equations imply."""

import random
from fractions import Fraction

import mpmath
import pytest
from refutation_judge import by_mpmath, shown
from running import command

import exactpde
from exactpde import InputError, RefutedError, UndecidedError

R2, R = "x^2 + y^2", "sqrt(x^2 + y^2)"
BURGERS, LATER = "u_t + diff(u^2/2, x) = 0", ["t > 0"]
BOX = ["-1 < x < 1", "-1 < y < 1"]


def symbols(*names):
    return dict.fromkeys(names, "symbol")


def refutation(equation, **keys):
    with pytest.raises(RefutedError) as error:
        exactpde.solve(equation, **keys)
    return str(error.value)


@pytest.mark.parametrize(
    ("coefficient", "candidate", "assumed"),
    [
        (f"{R2} < a^2", f"{R2} < a^2", "a != 0"),
        (f"{R} < a", f"{R} < a", "a > 0"),
        (f"{R2} < a^2", f"{R} < a", "a > 0"),
    ],
)
def test_a_disc_in_a_uniform_field(coefficient, candidate, assumed):
    def keys(inside, dipole):
        u = f"piecewise({candidate}, {inside}*x, x - {dipole}*a^2*x/({R2}))"
        return {"candidate": u, "parameters": symbols("a", "k")}

    equation = f"div(piecewise({coefficient}, k, 1)*grad(u)) = 0"
    answer = exactpde.solve(equation, **keys("2/(k + 1)", "(k - 1)/(k + 1)"))
    assert set(answer.assumptions) == {assumed, "k + 1 != 0"}
    assert "the weight of delta(" in refutation(equation, **keys("1/k", "(1 - 1/k)"))
    assert "a coefficient that jumps" in refutation(equation, **keys("1/k", "0"))


@pytest.mark.parametrize(
    ("equation", "candidate", "keys"),
    [
        (
            f"div(piecewise({R2} + z^2 < 1, 4, 1)*grad(u)) = 0",
            f"piecewise({R2} + z^2 < 1, z/2, z - z/(2*({R2} + z^2)^(3/2)))",
            {},
        ),
        (
            "div(piecewise(r < 1, 4, 1)*grad(u)) = 0",
            "cos(theta)*piecewise(r < 1, r/2, r - 1/(2*r^2))",
            {"coordinates": "spherical"},
        ),
        (
            f"div(piecewise({R2} < 1, 1, {R2} < 4, 2, 4)*grad(u)) = 4",
            f"piecewise({R2} < 1, {R2}, {R2} < 4, ({R2} + 1)/2, ({R2} + 6)/4)",
            {"domain": [f"{R2} < 9"], "conditions": ["dn(u) = 3/2 on boundary"]},
        ),
        ("div(piecewise(x*y < 0, 1, 5)*grad(u)) = 0", "x*y/piecewise(x*y < 0, 1, 5)", {}),
        (
            "div((3 + 2*sign(x)*sign(y))*grad(u)) = 0",
            "x*y/(3 + 2*sign(x)*sign(y))",
            {"domain": BOX, "conditions": ["u = y/piecewise(y < 0, 1, 5) on x = 1"]},
        ),
        ("-lap(u) = delta(2*x)*sin(y)", "exp(-abs(x))*sin(y)/4", {}),
        (f"lap(u) = delta({R} - 1)", f"piecewise({R2} < 1, 0, log({R2})/2)", {}),
        ("lap(u) = delta(x)*u", "(2 + abs(x))*y", {}),
        (
            "u_t = u_xx + delta(x)",
            "sqrt(t/pi)*exp(-x^2/(4*t)) - abs(x)/2*erfc(abs(x)/(2*sqrt(t)))",
            {"domain": LATER},
        ),
        (
            "u_t = diff(u^2, x, x)",
            "piecewise(x^2 < 12*t^(2/3), (1 - x^2/(12*t^(2/3)))/t^(1/3), 0)",
            {"domain": LATER},
        ),
        (BURGERS, "piecewise(x < 0, 0, x < sqrt(2*t), x/t, 0)", {"domain": LATER}),
        (
            "u_t + u*u_x = 0",
            "piecewise(x/t < 0, 0, x/t < 1, x/t, 1)",
            {"domain": LATER, "conditions": ["u(x, 0) = heaviside(x)"]},
        ),
        ("u_t + u_x = 0", "piecewise(abs(x - t) < 1, 1 - abs(x - t), 0)", {}),
    ],
    ids=[
        "a sphere", "spherical coordinates", "concentric layers", "a checkerboard",
        "a face across a checkerboard", "a line source", "a ring source", "a delta as a potential",
        "a heated plane", "Barenblatt", "an N-wave", "a rarefaction", "a hat",
    ],
)  # fmt: skip
def test_a_known_solution_is_proved_and_a_little_kink_refutes_it(equation, candidate, keys):
    answer = exactpde.solve(equation, candidate=candidate, **keys)
    assert "coordinates" in keys or answer.assumptions == []
    kink = f"abs({answer.variables[0]} - 1/2)"
    assert "wrong" in refutation(equation, candidate=f"{candidate} + 1e-30*{kink}", **keys)


def test_layers_with_symbols_lie_in_the_domain_in_the_typed_order():
    answer = exactpde.solve(
        "div(piecewise(x < a, k, x < b, 2, 1)*grad(u)) = 0",
        candidate="piecewise(x < a, x/k, x < b, a/k + (x - a)/2, a/k + (b - a)/2 + x - b)",
        parameters=symbols("a", "b", "k"),
        domain=["0 < x < 1", "0 < y < 1"],
        conditions=["u = 0 on x = 0", "dn(u) = 1 on x = 1", "dn(u) = 0 on y = 0"],
    )
    assert set(answer.assumptions) == {"a > 0", "1 - a > 0", "b - a > 0", "1 - b > 0", "k != 0"}


@pytest.mark.parametrize("seed", range(6))
def test_a_shock_moves_at_the_speed_of_rankine_and_hugoniot(seed):
    generator = random.Random(seed)
    left, right = (Fraction(n, 4) for n in generator.sample(range(-12, 12), 2))
    power, error = generator.choice([2, 3, 4]), Fraction(1, 10 ** generator.choice([1, 30]))
    speed = (left**power - right**power) / (left - right)
    equation = f"u_t + diff(u^{power}, x) = 0"

    def keys(speed):
        candidate = f"piecewise(x < ({speed})*t, {left}, {right})"
        initial = f"u = piecewise(x < 0, {left}, {right}) on t = 0"
        return {"candidate": candidate, "domain": LATER, "conditions": [initial]}

    assert exactpde.solve(equation, **keys(speed)).assumptions == []
    message = refutation(equation, **keys(speed + error))
    assert float(by_mpmath(message.rpartition("exactly ")[2])) == float(error * (left - right))


def test_the_weight_of_a_delta_agrees_with_the_weak_form():
    def weak(k, slope, start, end):  # the integral of -k*u_x*phi_x, where phi(0) is 1
        return mpmath.quad(lambda x: k * slope * 2 * x * mpmath.exp(-(x**2)), [start, end])

    keys = {"candidate": "piecewise(x < 0, x, 5*x)*exp(y)"}
    message = refutation("diff(piecewise(x < 0, 2, 3)*u_x, x) = 0", **keys)
    point, low, high = shown(message)
    tested = weak(2, 1, -mpmath.inf, 0) + weak(3, 5, 0, mpmath.inf)
    assert point["x"] == 0 and low < tested * mpmath.exp(point["y"]) < high


@pytest.mark.parametrize("domain", [None, BOX])
@pytest.mark.parametrize(
    ("candidate", "delta"), [("abs(x) + y", "delta(x): 2"), ("y*heaviside(x)", "delta'(x): y")]
)
def test_a_kink_or_a_jump_that_the_equation_forbids_is_false(candidate, delta, domain):
    assert delta in refutation("lap(u) = 0", candidate=candidate, domain=domain)


def test_each_cell_and_each_part_of_a_face_is_searched():
    candidate = "piecewise(x < 1000, 0, x < 1001, (x - 1000)^2*(x - 1001)^2*y, 0)"
    assert 1000 < shown(refutation("lap(u) = 0", candidate=candidate))[0]["x"] < 1001
    keys = {"candidate": "piecewise(x < t/2, 1, 0)", "domain": LATER}
    assert "at x = -" in refutation(BURGERS, conditions=["u = 0 on t = 0"], **keys)


def test_a_face_on_a_switch_takes_the_limit_from_inside():
    keys = {"candidate": "y*piecewise(x < 1, 1, 2)", "domain": ["0 < x < 1"]}
    assert exactpde.solve("lap(u) = 0", conditions=["u = y on x = 1"], **keys).claim == "solution"
    assert "condition 1" in refutation("lap(u) = 0", conditions=["u = 2*y on x = 1"], **keys)


@pytest.mark.parametrize(
    ("equation", "candidate", "reason"),
    [
        ("u_t + u*u_x = 0", "piecewise(x < t/2, 1, 0)", "conservation form"),
        ("lap(u) = heaviside(x)*delta(x)", "abs(x) + y", "multiplied by a jump"),
        ("lap(u) = delta(x)*u", "heaviside(x) + y", "multiplied by a jump"),
        ("u*lap(u) = 0", "delta(x) + y", "it must be a function"),
    ],
)
def test_a_product_of_a_delta_and_a_jump_is_bad_input(equation, candidate, reason):
    with pytest.raises(InputError, match=reason):
        exactpde.solve(equation, candidate=candidate)


@pytest.mark.parametrize(
    ("equation", "keys", "reason"),
    [
        ("lap(u) = delta(x)*delta(y)", {"candidate": f"log({R2})/(4*pi)"}, "two of them cross"),
        ("u_t = u_xx", {"candidate": "0", "conditions": ["u = delta(x) on t = 0"]}, "a delta"),
        ("lap(u) = f", {"candidate": "heaviside(x - y)", "find": "source"}, "is not derived"),
        (
            "lap(u) = 0",
            {"candidate": "piecewise(a < 1, x, y)", "parameters": symbols("a")},
            "no variable",
        ),
        ("u_y = 0", {"candidate": "abs(x)", "conditions": ["u(x, 0) = u(x, 1)"]}, "one surface"),
    ],
)
def test_what_is_not_followed_is_undecided(equation, keys, reason):
    with pytest.raises(UndecidedError, match=reason):
        exactpde.solve(equation, **keys)


@pytest.mark.parametrize(
    ("equation", "candidate"),
    [("lap(u) = -u", "abs(sin(x))"), ("lap(u) = -1/(4*u^3)", "sqrt(abs(x))")],
)
def test_the_advice_to_keep_to_one_side_works(equation, candidate):
    keys = {"candidate": candidate, "variables": ["x", "y"]}
    with pytest.raises(UndecidedError, match="Narrow the domain to one side"):
        exactpde.solve(equation, domain=BOX, **keys)
    assert exactpde.solve(equation, domain=["0 < x < 1"], **keys).assumptions == []


def test_the_advice_for_a_wave_that_jumps_works():
    with pytest.raises(UndecidedError, match="system of first order"):
        exactpde.solve("u_tt = u_xx", candidate="heaviside(x - t)")
    candidate = {"u": "heaviside(x - t)", "v": "-heaviside(x - t)"}
    system = exactpde.solve(
        ["u_t = v_x", "v_t = u_x"], unknowns=dict.fromkeys("uv", "scalar"), candidate=candidate
    )
    assert system.claim == "solution"


def test_a_face_may_lie_on_either_side_of_an_interface_with_a_symbol():
    keys = {"candidate": "y + abs(x - a)", "parameters": symbols("a")}
    answer = exactpde.solve(
        "lap(u) = 2*delta(x - a)", conditions=["u = y + abs(a) on x = 0"], **keys
    )
    assert answer.assumptions == []
    with pytest.raises((RefutedError, UndecidedError), match="condition 1"):
        exactpde.solve("lap(u) = 2*delta(x - a)", conditions=["u = y + a on x = 0"], **keys)


def test_a_pole_on_a_switch_is_assumed_away_like_any_other():
    assert exactpde.solve("lap(u) = -1/x^2", candidate="log(abs(x)) + y").assumptions == ["x != 0"]


def test_a_pole_inside_one_piece_is_false():
    candidate = "piecewise(x < 0, 0, log((x - 1)^2 + y^2))"
    message = refutation("lap(u) = 0", candidate=candidate, domain=[f"{R2} < 4"])
    assert "unbounded at x = 1, y = 0" in message


def test_the_modulus_of_a_complex_formula_is_differentiated_as_a_root():
    assert exactpde.solve(f"u_x = x/{R}", candidate="abs(x + i*y)", domain=["x > 0"]).claim


@pytest.mark.parametrize(
    ("candidate", "source"),
    [
        ("y^2*abs(x)", "piecewise(x < 0, -2*x, 2*x) + 2*y^2*delta(x)"),
        (f"piecewise({R2} < 1, x, x/({R2}))", f"-4*x*delta({R2} - 1)"),
        ("abs(x)^3 + y", "piecewise(x < 0, -6*x, 6*x)"),
    ],
)
def test_a_source_has_the_pieces_and_the_deltas_of_its_candidate(candidate, source):
    found = exactpde.solve("lap(u) = f", find="source", candidate=candidate).as_dict()["source"]
    assert found == [source]
    assert exactpde.solve(f"lap(u) = {source}", candidate=candidate).claim == "solution"


def test_data_have_pieces_only_on_faces_that_an_interface_crosses(tmp_path):
    problem = tmp_path / "layers.toml"
    problem.write_text(
        'equations = ["div(piecewise(x < 0, 1, 2)*grad(u)) = f"]\nfind = "source"\n'
        'candidate = "y + sin(x)/piecewise(x < 0, 1, 2)"\n'
        'domain = ["-1 < x < 1", "y > 0"]\nconditions = ["u = g on boundary"]\n'
    )
    lines = command("solve", str(problem)).out.splitlines()
    assert "f = -sin(x)" in lines and "g = y - sin(1) on x = -1" in lines
    assert "g = piecewise(x < 0, sin(x), 1/2*sin(x)) on y = 0" in lines
    certificate = str(tmp_path / "layers.cert.json")
    assert command("check", certificate, "--problem", str(problem)).status == 0
    problem.write_text(problem.read_text().replace("x < 0", "x < 1/2"))
    assert command("check", certificate, "--problem", str(problem)).status == 1
