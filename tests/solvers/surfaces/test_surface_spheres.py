"""Exteriors, shells and powers of the radius, against SymPy and the classical formulas."""

import random
import re

import pytest
import sympy as sp

import exactpde
from exactpde.errors import ExactPDEError, InputError, RefutedError, UndecidedError
from exactpde.solvers.surfaces import spheres

x, y, z, w, t = sp.symbols("x y z w t", real=True)
R2, R3, LAPLACE, DECAY = "x^2 + y^2", "x^2 + y^2 + z^2", "lap(u) = 0", "u = 0 at infinity"
SIGMA = {"sigma": "lam*div(u)*identity + mu*(grad(u) + transpose(grad(u)))"}
OUTSIDE = {"conditions": ["u = x + 1 on boundary", DECAY], "domain": f"{R3} > 1"}


def read(text):
    return sp.sympify(text.replace("^", "**"), {v.name: v for v in (x, y, z, w, t)}, rational=True)


def fields(answer):
    values = answer.as_dict()["solution"].values()
    return [read(part) for v in values for part in (v if isinstance(v, list) else [v])]


def is_zero(formula, point=None):
    names = sorted(formula.free_symbols, key=str)
    values = {name: sp.Rational(11 + 3 * k, 7) for k, name in enumerate(names)} | (point or {})
    return abs(sp.N(formula.xreplace(values), 50)) < 1e-30


def lap(u, variables):
    return sum(sp.diff(u, v, 2) for v in variables)


def polynomial(generator, variables, degree):
    terms = (sp.Mul(*generator.choices([1, *variables], k=degree)) for _ in range(3))
    return sum(generator.randint(1, 9) * term for term in terms)


@pytest.mark.parametrize("seed", range(9))
def test_random_problems_in_a_shell(seed):
    generator, variables = random.Random(seed), [x, y, z, w][: 2 + seed % 3]
    centre = [generator.choice([0, 1, sp.Rational(-1, 2)]) for _ in variables]
    square = sum((v - c) ** 2 for v, c in zip(variables, centre))
    source, *data = (polynomial(generator, variables, degree) for degree in (1, 3, 2))
    weights = [[(1, 0), (0, 1), (2, 1)][seed // 3], generator.choice([(1, 0), (1, 3)])]
    walls = list(zip(weights, data, (2, 9), (-1, 1)))
    answer = exactpde.solve(
        f"lap(u) = {source}",
        variables=list(map(str, variables)),
        domain=f"2 < {square} < 9",
        conditions=[f"{a}*u + {b}*dn(u) = {g} on {square} = {s}" for (a, b), g, s, _ in walls],
    )
    (u,) = fields(answer)
    assert is_zero(lap(u, variables) - source)
    direction = sp.Matrix([generator.randint(1, 9) for _ in variables]).normalized()
    slope = sum(sp.diff(u, v) * d for v, d in zip(variables, direction))
    for (a, b), g, s, side in walls:
        point = {v: c + sp.sqrt(s) * d for v, c, d in zip(variables, centre, direction)}
        assert is_zero(a * u + b * side * slope - g, point)
    assert "This is the only solution in the domain." in str(answer)


@pytest.mark.parametrize(
    ("data", "shift"),
    [("(x + 2*y + 3*z)^7", 0), ("(x + 2*y + 3*z)^6", 1), ("a*x^6 + (x + y + z)^6", 0)],
)
def test_long_harmonic_parts_in_a_shell(data, shift):
    square = f"(x - {shift})^2 + y^2 + z^2"
    answer = exactpde.solve(
        LAPLACE,
        conditions=f"u = {data} on boundary",
        domain=f"1 < {square} < 4",
        parameters={"a": "symbol"},
    )
    (u,) = fields(answer)
    assert not answer.assumptions
    assert is_zero(lap(u, [x, y, z]))
    for radius in (1, 2):
        step = sp.Rational(radius, 7)
        assert is_zero(u - read(data), {x: shift + 2 * step, y: 3 * step, z: -6 * step})


def test_a_wrong_answer_of_the_solver_is_not_confirmed(monkeypatch):
    written = spheres.as_tree
    monkeypatch.setattr(spheres, "as_tree", lambda *parts: written(*parts) + 1)
    with pytest.raises(ExactPDEError, match="the solver's answer was not confirmed"):
        exactpde.solve(LAPLACE, conditions="u = x^2 on boundary", domain=f"1 < {R3} < 4")


CLASSICAL = {
    "a stream past a cylinder": (
        ["dn(u) = 0 on boundary", "grad(u) = [1, 0] at infinity", "u(0, 1) = 0"],
        f"{R2} > 1",
        f"x + x/({R2})",
    ),
    "a Robin condition on a sphere of radius a": (
        ["u + dn(u) = 1 on boundary", DECAY],
        f"{R3} > a^2, a > 0",
        f"a^2/((a + 1)*sqrt({R3}))",
    ),
    "a radius of either sign": (["u = 1 on boundary", DECAY], f"{R3} > a^2", f"abs(a)/sqrt({R3})"),
    "an irrational centre": (
        ["u = 1 on boundary", DECAY],
        "(x - sqrt(2))^2 + y^2 + z^2 > pi",
        "sqrt(pi/((x - sqrt(2))^2 + y^2 + z^2))",
    ),
    "a wall that is typed with a root": (
        ["u = 1 on boundary", DECAY],
        f"sqrt({R3}) > 2",
        f"2/sqrt({R3})",
    ),
    "a Neumann problem fixed at a point": (
        [f"dn(u) = 2 on {R2} = 1", f"dn(u) = -1 on {R2} = 4", "u(1, 1) = 3"],
        f"1 < {R2} < 4",
        f"3 - log(({R2})/2)",
    ),
}


@pytest.mark.parametrize(("conditions", "domain", "expected"), CLASSICAL.values(), ids=CLASSICAL)
def test_potentials(conditions, domain, expected):
    parameters = {"a": "symbol"} if "a^" in domain else {}
    answer = exactpde.solve(LAPLACE, conditions=conditions, domain=domain, parameters=parameters)
    a = -2 if parameters and "a > 0" not in domain else 2
    assert is_zero(fields(answer)[0] - read(expected), {sp.Symbol("a"): a})


def test_a_measured_radius():
    answer = exactpde.solve(
        LAPLACE,
        conditions=["u = 1 on boundary", DECAY],
        domain=f"{R3} > a^2",
        parameters={"a": "1 +/- 0.1"},
    )
    assert is_zero(fields(answer)[0] - read(f"a/sqrt({R3})"))


def test_the_drag_on_a_sphere_is_that_of_stokes():
    conditions = ["u = 0 on boundary", "u = [0, 0, 5] at infinity"]
    keys = {"conditions": conditions, "domain": f"{R3} > 4", "parameters": {"mu": 3}}
    answer = exactpde.solve(model="stokes", **keys)
    *u, p = fields(answer)
    traction = sum(3 * (sp.diff(u[2], v) + sp.diff(c, z)) * v for v, c in zip((x, y, z), u)) - p * z
    for point in ((2, 0, 0), (sp.Rational(2, 3), sp.Rational(4, 3), sp.Rational(4, 3))):
        drag = 4 * sp.pi * 4 * traction / 2  # the traction is the same all over the sphere
        assert is_zero(drag - 6 * sp.pi * 3 * 2 * 5, dict(zip((x, y, z), map(sp.S, point))))
    assert "up to a multiple of p = 1" in str(answer)


def test_couette_flow():
    answer = exactpde.solve(
        ["lap(u) = grad(p)", "div(u) = 0"],
        unknowns={"u": "vector", "p": "scalar"},
        conditions=[f"u = A*[-y, x] on {R2} = a^2", f"u = B*[-y, x] on {R2} = b^2"],
        domain=[f"a^2 < {R2} < b^2", "0 < a < b"],
        parameters=dict.fromkeys("abAB", "symbol"),
    )
    rate = read(f"(B*b^2 - A*a^2 + (A - B)*a^2*b^2/({R2}))/(b^2 - a^2)")
    assert all(is_zero(own - other) for own, other in zip(fields(answer), [-y * rate, x * rate, 0]))


@pytest.mark.parametrize(("square", "n"), [(R2, 2), (R3, 3)])
def test_the_thick_cylinder_and_sphere_of_lame(square, n):
    answer = exactpde.solve(
        "div(sigma) = 0",
        unknowns={"u": "vector"},
        definitions=SIGMA,
        parameters={"lam": "symbol", "mu": "symbol"},
        conditions=[f"sigma*n = -n on {square} = 1", f"sigma*n = 0 on {square} = 4"],
        domain=f"1 < {square} < 4",
    )
    inner, outer = f"1/({n}*lam + 2*mu)", f"2^{n}/(2*({n} - 1)*mu*({square})^({n}/2))"
    assert is_zero(fields(answer)[0] - x * read(f"({inner} + {outer})/(2^{n} - 1)"))
    assert "not unique" in str(answer) and "u[0] = y, u[1] = -x" in str(answer)


def test_a_hole_triples_the_stress():
    answer = exactpde.solve(
        "div(sigma) = 0",
        unknowns={"u": "vector"},
        definitions=SIGMA,
        parameters={"lam": 2, "mu": 3},
        conditions=["sigma*n = 0 on boundary", "sigma = [[1, 0], [0, 0]] at infinity"],
        domain=f"{R2} > 1",
    )
    u, v = fields(answer)
    assert (8 * sp.diff(u, x) + 2 * sp.diff(v, y)).subs({x: 0, y: 1}) == 3


@pytest.mark.parametrize(
    ("source", "variables"),
    [
        (f"x^2*sqrt({R3})", (x, y, z)),
        (f"x*y/({R3})^(7/2) + 1", (x, y, z)),
        (f"log({R2})^2/({R2})", (x, y)),
        (f"y*(2*{R2} + y^2)^(1/3)", (x, y)),
        ("x*log(sqrt((2*x - 1)^2 + 4*y^2))", (x, y)),
    ],
)
def test_sources_with_powers_of_the_radius(source, variables):
    (u,) = fields(exactpde.solve(f"lap(u) = {source}"))
    assert is_zero(lap(u, variables) - read(source))
    (u,) = fields(exactpde.solve(f"lap(lap(u)) = {source}"))
    assert is_zero(lap(lap(u, variables), variables) - read(source))


@pytest.mark.parametrize("force", [f"y*sqrt({R2})", f"1/({R2})", f"x*y*log({R2})/({R2})^2"])
def test_forces_with_powers_of_the_radius(force):
    u, v, p = fields(exactpde.solve(model="stokes", parameters={"mu": 1}, source=[force, "0"]))
    assert is_zero(lap(u, (x, y)) - sp.diff(p, x) - read(force))
    assert is_zero(lap(v, (x, y)) - sp.diff(p, y)) and is_zero(sp.diff(u, x) + sp.diff(v, y))


def test_a_polynomial_answer_keeps_version_1(tmp_path):
    answer = exactpde.solve(LAPLACE, conditions="u = x*y on boundary", domain=f"1 < {R2} < 4")
    assert fields(answer) == [x * y] and "the only solution in the domain." in str(answer)
    assert re.search(r'"version": ?1', answer.save(tmp_path / "u.json").read_text())


def test_a_robin_condition_of_the_wrong_sign_is_not_called_unique():
    conditions = ["dn(u) - 2*u = 1 on boundary", DECAY]
    said = str(exactpde.solve(LAPLACE, conditions=conditions, domain=f"{R3} > 1"))
    assert "only solution" not in said and f"u = x/({R3})^(3/2)" in said


def test_the_advice_on_decay_works():
    keys = {"domain": f"{R3} > 1", "conditions": ["dn(u) = 1 on boundary"]}
    advice = re.search(r"add '(.*)'", str(exactpde.solve(LAPLACE, **keys)))[1]
    keys["conditions"].append(advice)
    assert "the only solution in the domain." in str(exactpde.solve(LAPLACE, **keys))


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"equations": [LAPLACE], "conditions": ["u = 1 on boundary"]}, "the mean and the flux"),
        (
            {"model": "stokes", "parameters": {"mu": 1}, "conditions": ["u = [1, 0] on boundary"]},
            "Stokes' paradox",
        ),
    ],
)
def test_decay_is_impossible_in_the_plane(keys, says):
    keys = keys | {"domain": f"{R2} > 1"}
    with pytest.raises(UndecidedError, match=says):
        exactpde.solve(**keys | {"conditions": [*keys["conditions"], DECAY]})
    assert fields(exactpde.solve(**keys))[0] == 1


def test_the_advice_on_the_centre_works():
    keys = {"equations": [f"lap(u) = sqrt({R2})"], "conditions": f"u = 0 on {R2} = 1"}
    with pytest.raises(InputError, match="need a domain"):
        exactpde.solve(**keys)
    with pytest.raises(UndecidedError, match="leave it out") as caught:
        exactpde.solve(**keys, domain=f"{R2} < 1")
    answer = exactpde.solve(**keys, domain=str(caught.value).partition("as in ")[2])
    assert is_zero(fields(answer)[0] - read(f"(({R2})^(3/2) - 1)/9"))


@pytest.mark.parametrize(
    ("changes", "kind", "says"),
    [
        ({"domain": f"{R3} < 1"}, InputError, "bounded"),
        ({"domain": f"2*{R3} > 1"}, UndecidedError, "spheres"),
        ({"equations": ["u_t = lap(u)"]}, UndecidedError, "no time"),
        ({"equations": ["lap(u) = u"]}, UndecidedError, "no solution was found"),
        ({"equations": ["lap(u) = 1"]}, UndecidedError, "cannot be met"),
        ({"equations": ["lap(u) = 0 at infinity"]}, InputError, "belongs in conditions"),
        ({"conditions": ["x = 0 at infinity"]}, InputError, "no unknown"),
        ({"candidate": "x + 1"}, RefutedError, "does not tend to zero as x goes to inf"),
        ({"candidate": "x + 1", "domain": f"{R3} < 1"}, UndecidedError, "reach"),
    ],
)
def test_refusals(changes, kind, says):
    with pytest.raises(kind, match=says):
        exactpde.solve(**{"equations": [LAPLACE], **OUTSIDE} | changes)


def test_a_certificate_is_matched_with_its_condition_at_infinity(tmp_path):
    keys = {"equations": [LAPLACE], **OUTSIDE}
    path = exactpde.solve(**keys).save(tmp_path / "u.json")
    assert "u = 0 in the limit as |(x, y, z)| grows" in str(exactpde.check(path, problem=keys))
    assert fields(exactpde.load(path)) == fields(exactpde.solve(**keys))
    for last in ("u = 1 at infinity", "u_x = 0 at infinity", "u(0, 0, 2) = 1/2"):
        other = keys | {"conditions": [OUTSIDE["conditions"][0], last]}
        with pytest.raises(ExactPDEError, match="condition 2"):
            exactpde.check(path, problem=other)


def test_a_particular_solution_may_assume_only_what_its_source_needs(tmp_path):
    keys = {"equations": [f"lap(u) = 1/sqrt({R2})"]}
    assert exactpde.check(exactpde.solve(**keys).save(tmp_path / "u.json"), problem=keys)
    other = exactpde.solve(**keys, candidate=f"sqrt({R2}) + log((x - 1)^2 + y^2)")
    with pytest.raises(ExactPDEError, match="assumes"):
        exactpde.check(other.save(tmp_path / "v.json"), problem=keys)


def test_reports_values_and_exports():
    answer = exactpde.solve(LAPLACE, **OUTSIDE)
    assert float(answer["u"](2.0, 0.0, 0.0)) == pytest.approx(0.75)
    assert "0.75" in answer.report(at=[(2, 0, 0)])
    exec(answer.export("numpy"), names := {})
    assert names["solution_value"](2.0, 0.0, 0.0) == pytest.approx(0.75)


def test_only_the_unbounded_pieces_must_decay():
    keys = {"equations": [f"lap(u) = piecewise({R3} < 1, -6, 0)"], "conditions": DECAY}
    potential = f"piecewise({R3} < 1, 3 - ({R3}), 2/sqrt({R3}))"
    assert exactpde.solve(**keys, candidate=potential).claim == "solution"
    with pytest.raises(UndecidedError, match="at infinity"):
        exactpde.solve(**keys, candidate=f"1 + {potential}")


def test_time_stays_fixed_and_at_is_no_product():
    keys = {"parameters": {"a": "symbol"}, "conditions": DECAY, "domain": f"{R2} > 1"}
    answer = exactpde.solve("u_t = a*u", candidate=f"exp(a*t)/({R2})", **keys)
    assert is_zero(fields(answer)[0] - read(f"exp(a*t)/({R2})"))


@pytest.mark.parametrize(
    ("coordinates", "domain", "good", "bad"),
    [
        ("polar", "r > 1", "cos(theta)/r", "r*cos(theta)"),
        ("spherical", "r > 1", "cos(theta)/r^2", "1 + 1/r"),
        ("cylindrical", "r^2 + z^2 > 1", "1/sqrt(r^2 + z^2)", "z"),
    ],
)
def test_angles_stay_fixed(coordinates, domain, good, bad):
    keys = {"coordinates": coordinates, "domain": domain, "conditions": DECAY}
    assert exactpde.solve(LAPLACE, candidate=good, **keys).claim == "solution"
    with pytest.raises(RefutedError, match="does not tend to zero"):
        exactpde.solve(LAPLACE, candidate=bad, **keys)


@pytest.mark.parametrize(
    ("domain", "candidate", "way"),
    [
        (f"{R3} > 1", f"1 - 1/sqrt({R3})", "x goes to inf"),
        (f"{R2} > 1", f"log({R2})", "x goes to inf"),
        (["0 < x < pi", "y < 0"], "sin(x)*exp(-y)", "y goes to -inf"),
        (["x > 0", "y > 0"], "exp(-x)*sin(y)", "y goes to inf"),
    ],
)
def test_a_candidate_that_lasts_along_a_half_line_is_false(domain, candidate, way):
    with pytest.raises(RefutedError, match=f"does not tend to zero as {way}"):
        exactpde.solve(LAPLACE, domain=domain, conditions=DECAY, candidate=candidate)


def test_growth_outside_the_domain_refutes_nothing():
    keys = {"domain": ["0 < x < pi", "y > 0"], "conditions": DECAY}
    with pytest.raises(UndecidedError, match="holds at infinity"):
        exactpde.solve(LAPLACE, candidate="sin(x)*exp(-y)", **keys)


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({"parameters": {"a": 1}, "mode": "ball"}, [1]),
        ({"parameters": {"a": 1}, "bits": 30}, [1]),
        ({"parameters": {"a": "interval(1, 2)"}}, [1, 2]),
    ],
)
def test_ball_mode_encloses_the_coefficients(keys, values, tmp_path):
    conditions = ["u = a on boundary", DECAY]
    answer = exactpde.solve(LAPLACE, domain=f"{R3} > 2", conditions=conditions, **keys)
    shown = re.match(r"u = \((\S+) \+/- (\S+)\)/sqrt", str(answer))
    centre, radius = map(sp.Rational, shown.groups())
    assert all(abs(centre - a * sp.sqrt(2)) <= radius for a in values)
    assert radius < (1 if values[1:] else 1e-8)
    answer.save(tmp_path / "ball.json")
    assert str(exactpde.load(tmp_path / "ball.json")).startswith(shown[0])


def test_a_power_of_the_radius_is_printed_as_a_fraction():
    answer = exactpde.solve(LAPLACE, **OUTSIDE | {"conditions": ["u = x^5 on boundary", DECAY]})
    assert "^(11/2)" in str(answer)
    assert "^{11/2}" in answer["u"].latex()


def test_an_ode_decays_at_each_infinite_end():
    keys = {"conditions": ["u(0) = 1", DECAY]}
    with pytest.raises(InputError, match="needs a domain, such as x > 0"):
        exactpde.solve("u'' = u", **keys)
    assert fields(exactpde.solve("u'' = u", **keys, domain="x > 0")) == [sp.exp(-x)]
    assert fields(exactpde.solve("u'' = u", **keys, domain="x < 0")) == [sp.exp(x)]
    with pytest.raises(RefutedError, match="does not tend to zero"):
        exactpde.solve("u'' = u", **keys, interval=["-inf", "inf"], candidate="exp(-x)")
    with pytest.raises(InputError, match="no end at infinity"):
        exactpde.solve("u'' = u", **keys, domain="0 < x < 1")


def test_a_domain_widens_the_search_as_the_message_says():
    keys = {"equations": ["u_t = u_xx - u"], "conditions": "u = x^2 on t = 0"}
    answer = exactpde.solve(**keys)
    assert answer.claim == "no-solution"
    domain = re.search(r"A domain .* as with (t > 0)", str(answer))[1]
    assert fields(exactpde.solve(**keys, domain=domain)) == [(x**2 + 2 * t) * sp.exp(-t)]


@pytest.mark.parametrize(
    ("equation", "weights"),
    [
        ("u_tt + u = u_xx", {(2, 0): 1, (0, 0): 1, (0, 2): -1}),
        ("u_tt + u_t + u = u_xx", {(2, 0): 1, (1, 0): 1, (0, 0): 1, (0, 2): -1}),
        ("u_tt + 2*u_t + u = u_x", {(2, 0): 1, (1, 0): 2, (0, 0): 1, (0, 1): -1}),
        ("u_tt + u = u_xxtt", {(2, 0): 1, (0, 0): 1, (2, 2): -1}),
    ],
)
def test_polynomial_initial_data(equation, weights):
    conditions = ["u = x^8 on t = 0", "u_t = x on t = 0"]
    (u,) = fields(exactpde.solve(equation, conditions=conditions, domain="t > 0"))
    assert is_zero(sum(c * sp.diff(u, t, j, x, k) for (j, k), c in weights.items()))
    assert is_zero(u - x**8, {t: 0}) and is_zero(sp.diff(u, t) - x, {t: 0})


def test_polynomial_initial_data_for_a_system():
    answer = exactpde.solve(
        ["u_t = v_x - u", "v_t = u_x - 2*v"],
        unknowns={"u": "scalar", "v": "scalar"},
        conditions=["u = x^3 on t = 0", "v = 1 on t = 0"],
        domain="t > 0",
    )
    u, v = fields(answer)
    assert is_zero(u.diff(t) - v.diff(x) + u) and is_zero(v.diff(t) - u.diff(x) + 2 * v)
    assert is_zero(u - x**3, {t: 0}) and is_zero(v - 1, {t: 0})
