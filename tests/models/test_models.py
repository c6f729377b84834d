"""Every model against SymPy's differentiation, with the equations written a second time."""

from itertools import product

import pytest
import sympy as sp
from judge import curl, div, grad, lap, read, t, x, y, z
from running import command

import exactpde
from exactpde.models import catalogue

A = sp.Matrix([[2, 1, 0], [1, -3, 2], [0, 2, 5]])
BETA = sp.Matrix([2, -1, 3])
VOIGT = {2: [(0, 0), (1, 1), (0, 1)], 3: [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]}


def stiffness(n):
    size = len(VOIGT[n])
    return sp.Matrix(size, size, lambda j, k: 20 * (j == k) + (j + 1) * (k + 1) % 7 + j + k)


def stress_divergence(u, s):
    pairs = VOIGT[len(s)]
    strain = sp.Matrix([u[a].diff(s[b]) + int(a != b) * u[b].diff(s[a]) for a, b in pairs])
    stress = stiffness(len(s)) * strain
    at = {pair: k for k, (a, b) in enumerate(pairs) for pair in ((a, b), (b, a))}
    return sp.Matrix([div([stress[at[a, b]] for b in range(len(s))], s) for a in range(len(s))])


def diffusion(u, s):
    return div(A[: len(s), : len(s)] * grad(u, s), s)


def advection(u, s):
    return BETA[: len(s), :].dot(grad(u, s))


def navier(u, s):
    return 3 * (lap(u, s) + grad(div(u, s), s) * sp.Rational(5, 2))


RESIDUALS = {
    "poisson": lambda s, f, u: [lap(u, s) - f],
    "bilaplace": lambda s, f, u: [lap(lap(u, s), s) - f],
    "helmholtz": lambda s, f, u: [lap(u, s) + 49 * u - f],
    "anisotropic_poisson": lambda s, f, u: [diffusion(u, s) - f],
    "advection": lambda s, f, u: [advection(u, s) - f],
    "advection_diffusion": lambda s, f, u: [diffusion(u, s) + advection(u, s) - f],
    "heat": lambda s, f, u: [u.diff(t) - 6 * lap(u, s) - f],
    "wave": lambda s, f, u: [u.diff(t, 2) - 16 * lap(u, s) - f],
    "elastostatics": lambda s, f, u: navier(u, s) - f,
    "elastodynamics": lambda s, f, u: navier(u, s) + 50 * u - f,
    "anisotropic_elastostatics": lambda s, f, u: stress_divergence(u, s) - f,
    "anisotropic_elastodynamics": lambda s, f, u: stress_divergence(u, s) + 50 * u - f,
    "stokes": lambda s, f, u, p: [*(3 * lap(u, s) - grad(p, s) - f), div(u, s)],
    "brinkman": lambda s, f, u, p: [*(lap(u, s) - 4 * u - 11 * grad(p, s) - f), div(u, s)],
    "maxwell": lambda s, f, e, h: [
        *(35 * sp.I * e + curl(h) - f),
        *(curl(e) - 15 * sp.I * h),
        7 * div(e, s) - div(f, s) / (5 * sp.I),
        div(h, s),
    ],
}


def parameters(name, n):
    values = {"k": 7, "kappa": 6, "c": 4, "mu": 3, "nu": "0.3", "rho": 2, "omega": 5, "alpha": 2}
    values |= {"Re": 11, "epsilon": 7, "A": A[:n, :n], "beta": BETA[:n, :], "C": stiffness(n)}
    return {key: values[key] for key in catalogue()[name].parameters}


def test_every_model_is_judged():
    assert RESIDUALS.keys() == catalogue().keys()


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("name", RESIDUALS)
def test_monomial_sources(name, n):
    model = catalogue()[name]
    used = [x, y, z][:n] + [t] * (name in ("heat", "wave"))
    # Maxwell's 2D problems are those whose source does not depend on z.
    space = [x, y, z] if name == "maxwell" else [x, y, z][:n]
    monomials = sorted(sp.itermonomials(used, 4 if len(used) == 2 else 2), key=str)
    monomials.append(sp.prod(used) ** 2 * x)
    units = list(sp.eye(len(space)).columnspace()) if model.source == "vector" else [1]
    variables = [str(v) for v in dict.fromkeys(space + used)]
    for monomial, unit in product(monomials, units):
        source = monomial * unit
        answer = exactpde.solve(
            model=name, source=source, variables=variables, parameters=parameters(name, n)
        )
        residuals = RESIDUALS[name](space, source, *map(read, answer.values()))
        assert not any(map(sp.expand, residuals)), source


# The listings of Anderson, Bonnet, Faria and Perez-Arancibia.
@pytest.mark.parametrize(
    ("model", "source", "given", "published"),
    [
        ("helmholtz", "x^2*y^3*z", {"k": 2}, {"u": "y*z*(3 - y^2 - 3*x^2 + 2*x^2*y^2)/8"}),
        ("stokes", ["x*y", "x"], {"mu": 2}, {"p": "-y*(3*x + y^2 + 3*x^2)/12"}),
        (
            "stokes",
            ["x*y", "x"],
            {"mu": 2},
            {
                "u": [
                    "y*(3*x^3 + 5*x*y^2 - 6*x^2 - 2*y^2)/192",
                    "(24*x*y^2 + 40*x^3 - 5*x^4 - 18*x^2*y^2 - 5*y^4)/768",
                ]
            },
        ),
        (
            "anisotropic_poisson",
            "2*x*y",
            {"A": [[2, 1], [1, -3]]},
            {"u": "(-9*x^4 + 156*x^3*y + 120*x^2*y^2 - 104*x*y^3 - 4*y^4)/2352"},
        ),
        (
            "advection",
            "2*x*y",
            {"beta": [2, 1]},
            {"u": "(39*x*y^2 - 26*y^3 + 168*x^2*y - 28*x^3)/375"},
        ),
        (
            "maxwell",
            ["x^2*y", "x", 1],
            {"epsilon": 1, "mu": 2, "omega": 1},
            {"E": ["-i*x^2*y", "-2*i*x", "-i"], "H": [0, 0, "x^2/2 - 1"]},
        ),
    ],
)
def test_published_listings(model, source, given, published):
    answer = exactpde.solve(model=model, source=source, parameters=given)
    for name, value in published.items():
        assert read(answer[name]).expand() == read(value).expand()


def test_an_isotropic_stiffness_has_the_sign_of_elastostatics():
    source = ["x*y", "y^2"]
    named = exactpde.solve(model="elastostatics", source=source, parameters={"mu": 1, "nu": "1/4"})
    voigt = {"C": [[3, 1, 0], [1, 3, 0], [0, 0, 1]]}
    keys = {"model": "anisotropic_elastostatics", "source": source, "parameters": voigt}
    assert exactpde.solve(candidate={"u": named["u"]}, **keys)["u"] == named["u"]


def test_a_full_tensor_is_its_voigt_matrix():
    at = {(0, 0): 0, (1, 1): 1, (0, 1): 2, (1, 0): 2}
    entries = [stiffness(2)[at[i[:2]], at[i[2:]]] for i in product(range(2), repeat=4)]
    digests = {
        exactpde.solve(
            model="anisotropic_elastostatics", source=["x", "y"], parameters={"C": c}
        ).digest
        for c in (stiffness(2), sp.Array(entries, (2, 2, 2, 2)).tolist())
    }
    assert len(digests) == 1


def test_models_shows_each_equation():
    status, output, _ = command("models")
    assert status == 0
    assert "mu*lap(u) - grad(p) = f" in output
    assert all(f"{name}\n" in output for name in RESIDUALS)
