"""A certificate passes for a problem exactly if it is about that problem."""

import json

import pytest
from batch_helpers import edit

import exactpde


def pde(*equations, **keys):
    return {"equations": list(equations), **keys}


def ode(*conditions, equation="u'' = x", **keys):
    return {"equations": [equation], "conditions": list(conditions), **keys}


def disc(condition="u = x^2 on x^2 + y^2 = 1", **keys):
    return pde("lap(u) = 0", conditions=[condition], **keys)


def helmholtz(k, **keys):
    return {"model": "helmholtz", "source": "x^2*y", "parameters": {"k": k}, **keys}


def green(*conditions, equation="u'' = f", **keys):
    return ode(*conditions, equation=equation, find="green", **keys)


STOKES = {"model": "stokes", "source": ["x*y", "x"], "parameters": {"mu": 2}}
ENDS, SLOPES = ("u(0) = 0", "u(1) = 0"), ("u'(0) = 0", "u'(1) = 0", "u(0) = 0")
NEARLY = pde("lap(u) = 1", candidate="0.499*x^2")
TWO = {"a": "interval(1, 2)", "b": "interval(1, 2)"}
NEUMANN = "dn(u) = 1 on x^2 + y^2 = 1"
TENT = {"xi<=x": "xi*(x - 1)", "x<=xi": "x*(xi - 1)"}

SAME = [
    (helmholtz(2), pde("x²y = Δu + 4u")),
    (helmholtz(2), pde("lap(u)/4 + u = x^2*y/4", "lap(u) + 4*u = x^2*y")),
    (helmholtz("sqrt(6)"), helmholtz("sqrt(2)*sqrt(3)")),
    (helmholtz("pi"), pde("lap(u)/pi + pi*u = x^2*y/pi")),
    (helmholtz("root(s^3 - s - 1, 1.3)"), helmholtz("root(2*s^3 - 2*s - 2, 1.33)")),
    (helmholtz("symbol"), pde("lap(u) = x^2*y - k^2*u", parameters={"k": "symbol"})),
    (pde("lap(u) + κ*u = x", parameters={"κ": "symbol"}),) * 2,
    (helmholtz("2 +/- 0.02"), helmholtz("interval(1.98, 2.02)", bits=64)),
    (helmholtz("2 +/- 0.02"), pde("lap(u) + w^2*u = x^2*y", parameters={"w": "2 +/- 0.02"})),
    (pde("a*lap(u) + b*u = x^2", parameters=TWO), pde("b*lap(u) + a*u = x^2", parameters=TWO)),
    (pde("lap(u) = sin(x)^2"), pde("lap(u) = (1 - cos(2*x))/2")),
    (
        STOKES,
        pde("div(u) = 0", "grad(p) + [x*y, x] = 2*lap(u)", unknowns={"p": "scalar", "u": "vector"}),
    ),
    (disc(), disc("2*u = 2*x^2 on 3 - 3*x^2 = 3*y^2")),
    (disc(NEUMANN),) * 2,
    (disc(NEUMANN, degree=3),) * 2,
    (disc("dn(u) = x on x^2 + y^2 = R^2", parameters={"R": "symbol"}),) * 2,
    (pde("lap(u) = 0", find="basis", degree=2, exponential="exp(x + i*y)"),) * 2,
    (pde("lap(u) = x + exp(x)", degree=3), pde("lap(u) = exp(x) + x", degree=3)),
    (pde("lap(u) = x^3", degree=2),) * 2,
    (ode(*ENDS), ode("u(1) + u(0) = 0", "u(0) = 2*u(1)")),
    (ode("integral(u, 0, 1) = 1", "u(0) = 0"), ode("u(0) = 0", "integral(2*u, 0, 1) + u(0) = 2")),
    (ode("u(0) = a*u'(0)", "u(1) = 0", parameters={"a": "symbol"}),) * 2,
    (green(*SLOPES, exceptional=["1"]), green(*SLOPES[::-1], exceptional=["2"])),
    (green(*ENDS), green(*ENDS, candidate=TENT)),
    (NEARLY | {"tolerance": "0.01"}, NEARLY | {"tolerance": "1/100", "equations": "1 = lap(u)"}),
    (pde("lap(u) = f", find="source", candidate="x^3*y"), pde("lap(u) = 6*x*y")),
]

DIFFERENT = [
    (helmholtz(2), helmholtz("2 + 1e-40"), "it states"),
    (helmholtz(2), helmholtz("symbol"), "it states"),
    (helmholtz(2), helmholtz(2, variables=["x", "y", "z"]), "variables"),
    (helmholtz(2), helmholtz(2, mode="ball"), "exact mode"),
    (helmholtz("sqrt(2)", mode="ball"), helmholtz("sqrt(2)"), "ball mode"),
    (helmholtz("root(s^3 - 3*s + 1, 1.5)"), helmholtz("root(s^3 - 3*s + 1, 0.3)"), "it states"),
    (helmholtz("2 +/- 0.01"), helmholtz("2 +/- 0.02"), "other values or intervals"),
    (
        pde("a*lap(u) + a*u = x^2", parameters=TWO),
        pde("a*lap(u) + b*u = x^2", parameters=TWO),
        "it states",
    ),
    (pde("lap(u) = x"), pde("k*lap(u) = k*x", parameters={"k": "symbol"}), "it states"),
    (pde("lap(u) = x"), pde("lap(v) = x", unknowns={"v": "scalar"}), "unknowns"),
    (pde("2*lap(u) - grad(p) = [x*y, x]", unknowns={"u": "vector", "p": "scalar"}), STOKES, "not"),
    (pde("u_x = y", "u_y = -x"), pde("u_x = y"), "also states"),
    (pde("lap(u) = 0"), disc(), "does not state"),
    (disc(), disc("u = x^2 on x^2 + y^2 = 4"), "it states"),
    (
        disc("u = x^3 on x^2 + y^2 = 1"),
        disc("u = x^3 on x^2 + y^2 = 1", degree=2),
        "past the degree",
    ),
    (disc(degree=1), disc(), "degree is 1"),
    (pde("lap(u) = x^3", degree=2), pde("lap(u) = x^3"), "up to a degree"),
    (pde("lap(u) = x"), pde("lap(u) = x", degree=3), "no basis"),
    (pde("lap(u) = 0"), pde("lap(u) = 0", find="basis", degree=2), "claim"),
    (
        pde("lap(u) = 0", find="basis", degree=1),
        pde("lap(u) = 0", find="basis", degree=2),
        "degree",
    ),
    (
        pde("lap(u) = x", find="basis", degree=3),
        pde("lap(u) = x", find="basis", degree=3, exponential="exp(x + i*y)"),
        "exponential",
    ),
    (pde("lap(u) = 1"), pde("lap(u) = 1", candidate="x^2/2"), "not the candidate"),
    (NEARLY | {"tolerance": "0.1"}, NEARLY | {"tolerance": "0.01"}, "tolerance"),
    (NEARLY | {"tolerance": "0.1"}, NEARLY, "claim"),
    (
        NEARLY | {"tolerance": "0.01"},
        NEARLY | {"tolerance": "0.01", "equations": "100*lap(u) = 100"},
        "it states",
    ),
    (ode(*ENDS), ode("u(0) = 0", "u(1) = 1"), "it states"),
    (ode(*ENDS), ode("u(0) = 0", "u'(1) = 0"), "it states"),
    (ode("u(0) = 0", interval=[0, 1]), ode(*ENDS), "does not state"),
    (ode(*ENDS), ode("u(0) = 0", "a*u(1) = 0", parameters={"a": "symbol"}), "also states"),
    (ode(*ENDS), ode(*ENDS, interval=[0, 2]), "interval"),
    (ode(*ENDS, equation="u'' = 0"), green(*ENDS), "claim"),
    (green(*ENDS), green(*ENDS, equation="-u'' = f"), "it states"),
    (green(*SLOPES, exceptional=["1"]), green(*SLOPES, exceptional=["x"]), "exceptional"),
    (green(*ENDS), green(*ENDS, candidate=TENT | {"x<=xi": "x"}), "not the candidate"),
    (
        pde("2*lap(u) = 12*x*y", candidate="x^3*y"),
        pde("lap(u) = f", find="source", candidate="x^3*y"),
        "it states",
    ),
]


@pytest.mark.parametrize(("solved", "asked"), SAME)
def test_another_spelling_passes(saved, solved, asked):
    path = saved(**solved)
    assert exactpde.check(path, problem=asked).claim == json.loads(path.read_text())["claim"]


@pytest.mark.parametrize(("solved", "asked", "reason"), DIFFERENT)
def test_another_problem_fails(saved, solved, asked, reason):
    with pytest.raises(exactpde.RefutedError, match=f"another problem: .*{reason}"):
        exactpde.check(saved(**solved), problem=asked)


def repeat_a_reading(document):
    readings = document["statement"]["conditions"][0]["readings"]
    readings.append(readings[0])


def narrow_the_symbol(document):
    document["statement"]["positive"] = [{"k": "1", "1": "1000"}]


@pytest.mark.parametrize(
    ("solved", "change", "asked", "reason"),
    [
        (
            ode("u(0) = 0", interval=[0, 1], candidate="x^3/6", tolerance=0),
            repeat_a_reading,
            ode("u(0) + u(1) = 0", candidate="x^3/6", tolerance=0),
            "it states",
        ),
        (helmholtz("symbol"), narrow_the_symbol, helmholtz("symbol"), "it assumes"),
    ],
)
def test_true_certificates_that_no_solver_writes(saved, solved, change, asked, reason):
    path = saved(**solved)
    edit(path, change)
    assert exactpde.check(path).claim in ("solution", "residual")
    with pytest.raises(exactpde.RefutedError, match=f"another problem: .*{reason}"):
        exactpde.check(path, problem=asked)
