"""Typed systems: SymPy differentiates the printed answers."""

import json
from random import Random

import pytest
import sympy as sp
from judge import lap, read, t, vanishes, x, y

import exactpde

k = sp.Symbol("k")
VECTOR, PAIR = {"u": "vector"}, {"u": "scalar", "v": "scalar"}


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("lap(u) - u = 2 + 3*x - 2*x*y + y^2", 2 * x * y - 3 * x - y**2 - 4),
        (
            "lap(u) = exp(i*x + i*y)*(3 + x - 2*y)",
            sp.exp(sp.I * (x + y)) * (y - x / 2 - (3 - sp.I) / 2),
        ),
    ],
)
def test_examples_6_and_8(equation, expected):
    assert vanishes(read(exactpde.solve(equation)["u"]) - expected)


def test_example_7_is_printed_with_the_wrong_sign():
    equation = "lap(u) - u = exp(-x)*(2 + 3*x - 2*x*y + y^2)"
    printed = "exp(-x)*(-x^2*y/2 + x^2 + x*y^2/2 - x*y/2 - 2*y^2)"
    assert exactpde.solve(equation, candidate=f"-{printed}").claim == "solution"
    with pytest.raises(exactpde.RefutedError):
        exactpde.solve(equation, candidate=printed)
    basis = [read(e["u"]) * sp.exp(x) for e in exactpde.solve(equation, degree=3).basis]
    assert basis == [1, y, y**2 + x, y**3 + 3 * x * y]


@pytest.mark.parametrize(
    ("square", "source"),
    [
        ("25", "x*cos(3*x)*sin(4*y) + sin(x)^2"),
        ("5", "y*sin(sqrt(2)*x)*cos(sqrt(3)*y)"),
        ("5 + 2*sqrt(6)", "cos((sqrt(2) + sqrt(3))*x + 1)"),
        ("2*pi^2", "sin(pi*x)*sin(pi*y)"),
        ("-4", "cosh(x)^2*y"),
        ("k^2", "x*sin(k*x)"),
    ],
)
def test_resonance_gives_a_real_answer(square, source):
    answer = exactpde.solve(f"lap(u) + ({square})*u = {source}", parameters={"k": "symbol"})
    u = read(answer["u"])
    assert not u.has(sp.I)
    assert vanishes(lap(u) + read(square) * u - read(source))


def test_a_symbolic_frequency_states_its_condition():
    answer = exactpde.solve("lap(u) + 4*u = cos(k*x)", parameters={"k": "symbol"})
    assert sorted(answer.assumptions) == ["k + 2 != 0", "k - 2 != 0"]


def test_poroelasticity():
    answer = exactpde.solve(
        "2*lap(u) + 5*grad(div(u)) - k*grad(p) = [x*y*t, sin(y)*exp(-t)]",
        "diff(p/10 + k*div(u), t) - 3*lap(p) = x^2*t",
        unknowns={"u": "vector", "p": "scalar"},
        parameters={"k": "symbol"},
    )
    u, p = [read(part) for part in answer["u"]], read(answer["p"])
    volume = u[0].diff(x) + u[1].diff(y)
    for part, v, force in zip(u, (x, y), (x * y * t, sp.sin(y) * sp.exp(-t))):
        assert vanishes(2 * lap(part) + (5 * volume - k * p).diff(v) - force)
    assert vanishes((p / 10 + k * volume).diff(t) - 3 * lap(p) - x**2 * t)


@pytest.mark.parametrize("seed", range(30))
def test_random_systems_of_any_shape(seed):
    """The sources come from a chosen solution, so that one exists; one row may repeat others."""
    random = Random(seed)
    names = ["u", "v", "w"][: random.randint(1, 3)]
    fields = [sp.Function(name)(x, y) for name in names]
    factors = [1, sp.sin(x - y), sp.exp(x), sp.cos(sp.sqrt(2) * y)]
    chosen = {f: x ** random.randint(0, 2) * y * random.choice(factors) for f in fields}
    rows = [
        sum(
            weight
            * random.choice(fields).diff((x, random.randint(0, 2)), (y, random.randint(0, 1)))
            for weight in (1, random.choice([2, -3, k]), 5)
        )
        for _ in range(random.randint(1, 3))
    ]
    rows += [rows[0].diff(x) - rows[-1]] * (seed % 2)
    sources = [row.subs(chosen).doit() for row in rows]
    lefts = [str(row).replace("(x, y)", "").replace("Derivative", "diff") for row in rows]
    for variable, order in ((v, n) for v in "xy" for n in (2, 3)):
        lefts = [left.replace(f"({variable}, {order})", f"{variable}, {order}") for left in lefts]
    answer = exactpde.solve(
        *(f"{left} = {source}" for left, source in zip(lefts, sources)),
        unknowns=dict.fromkeys(names, "scalar"),
        variables="x y",
        parameters={"k": "symbol"},
    )
    found = {f: read(answer[name]) for f, name in zip(fields, names)}
    assert not any(value.has(sp.I) for value in found.values())
    assert all(vanishes(row.subs(found).doit() - source) for row, source in zip(rows, sources))


@pytest.mark.parametrize(
    ("equations", "unknowns", "condition"),
    [
        (["grad(u) = [-y, x]"], None, "-diff(f[0], y) + diff(f[1], x) = 0, but that is 2"),
        (["grad(u) = [y^2*sin(pi*x), 0]"], None, "but that is -2*y*sin(pi*x)"),
        (["curl(u) = [x, 0, 0]"], VECTOR, "diff(f[0], x) + diff(f[1], y) + diff(f[2], z) = 0"),
        (["u_x + v_y = x", "2*u_x + 2*v_y = y"], PAIR, "-2*f[0] + f[1] = 0"),
        (["k*u_x = y^2", "u_y = 0"], None, "-diff(f[0], y) + k*diff(f[1], x) = 0"),
    ],
)
def test_incompatible_data(equations, unknowns, condition):
    answer = exactpde.solve(*equations, unknowns=unknowns, parameters={"k": "symbol"})
    assert (answer.claim, answer.assumptions) == ("no-solution", [])
    assert condition in str(answer)


def test_data_that_are_compatible_for_one_value_say_so():
    answer = exactpde.solve("grad(u) = [k*y, x]", parameters={"k": "symbol"})
    assert (answer.claim, answer.assumptions) == ("no-solution", ["k - 1 != 0"])


@pytest.mark.parametrize(
    ("equation", "least"), [("lap(u) = x^2 + sin(x)", 4), ("lap(u) + u = 1 + x*cos(x)", 2)]
)
def test_the_least_degree(equation, least):
    assert exactpde.solve(equation, degree=least - 1).claim == "no-solution"
    assert exactpde.solve(equation, degree=least).claim == "solution"


def test_the_answer_keeps_within_each_degree():
    answer = exactpde.solve("u_x + v_y = x^2", unknowns=PAIR, degree={"u": 0, "v": 3})
    assert (read(answer["u"]), read(answer["v"])) == (0, x**2 * y)


@pytest.mark.parametrize(
    ("equation", "keys", "divisor"),
    [
        ("lap(u) + k^2*u = sin(x)", {}, "k - 1"),
        ("grad(u) = [k*y, x]", {}, "k - 1"),
        ("lap(u) + (k - 1)*u_x = 0", {"find": "basis", "degree": 2}, "k - 1"),
        ("lap(u) + (k - 1)*u = 0", {"find": "basis", "degree": 2}, "k - 1"),
    ],
)
def test_a_change_of_rank_inside_an_interval_is_undecided(equation, keys, divisor):
    with pytest.raises(exactpde.UndecidedError, match=divisor):
        exactpde.solve(equation, parameters={"k": "interval(0.5, 2)"}, **keys)
    answer = exactpde.solve(equation, parameters={"k": "interval(1.5, 2)"}, **keys)
    assert answer.claim == ("no-solution" if "grad" in equation else "enclosure")


def test_an_unknown_without_a_parameter_is_preferred():
    keys = {"unknowns": PAIR, "parameters": {"k": "interval(-1, 1)"}}
    assert read(exactpde.solve("k*u_x + v_y = x", **keys)["v"]) == x * y


def test_the_report_of_a_resonant_enclosure():
    answer = exactpde.solve("u'' + k^2*u = sin(k*x)", parameters={"k": "interval(1, 2)"})
    rows = json.loads(answer.report("json"))
    (row,) = (row for row in rows if read(row["monomial"]) == x * sp.cos(k * x))
    low, high = map(float, row["real"])
    assert -0.52 < low <= -1 / 2 and -1 / 4 <= high < -0.23


def test_sources_that_share_only_some_of_many_waves():
    sources = [sp.sin(x) ** 6 * sp.cos(y) ** 4, x * sp.cos(2 * x) + sp.exp(-y) + sp.exp(y)]
    equations = [f"lap(u) + v = {sources[0]}", f"lap(v) - 3*v = {sources[1]}"]
    answer = exactpde.solve(equations, unknowns=PAIR)
    u, v = read(answer["u"]), read(answer["v"])
    for residual in (lap(u) + v - sources[0], lap(v) - 3 * v - sources[1]):
        assert abs(residual.evalf(40, subs={x: sp.Rational(3, 7), y: 2})) < 1e-30
