"""Bases: Zakharov's examples, his Theorem 4.4, known dimensions, and forgeries."""

import json
from math import comb
from random import Random

import pytest
import sympy as sp
from judge import read, x, y, z

import exactpde


def basis(*equations, **keys):
    answer = exactpde.solve(*equations, find="basis", **keys)
    return [read(element["u"]) for element in answer.basis]


def rank(polynomials):
    terms = [sp.Poly(p, x, y, z).as_dict() for p in polynomials]
    return sp.Matrix([[p.get(m, 0) for m in set().union(*terms)] for p in terms]).rank()


HARMONIC = [1, x, y, x * y, y**2 - x**2, 3 * x * y**2 - x**3, y**3 - 3 * x**2 * y]


@pytest.mark.parametrize(
    ("equation", "exponent", "published"),
    [
        ("lap(u) = 0", 0, HARMONIC),
        ("u_xx = u_y", 0, [1, x, x**2 + 2 * y, x**3 + 6 * x * y]),
        ("lap(u) = 0", sp.I * x - y, [(x + sp.I * y) ** n for n in range(4)]),
        ("lap(u) - 2*u_x - 2*i*u_y = 0", x + sp.I * y, HARMONIC),
    ],
)
def test_examples_1_2_4_and_5(equation, exponent, published):
    found = basis(equation, degree=3, exponential=f"exp({exponent})")
    found = [sp.powsimp(sp.expand(element * sp.exp(-exponent))) for element in found]
    assert len(found) == rank(found) == rank(found + published) == len(published)


def test_example_3():
    found = basis("lap(u) = 0", "u_xy + u_xz + u_yz = 0", degree=3)
    cubic = 3 * x**2 * y - 3 * x**2 * z - y**3 + z**3
    assert [sp.total_degree(p) for p in found] == [0] + [1] * 3 + [2] * 4 + [3] * 4
    assert rank([*found, cubic]) == 12


@pytest.mark.parametrize("seed", range(30))
def test_theorem_4_4(seed):
    """The symbol is built around its root, so the order of the root is known."""
    random = Random(seed)
    space = [x, y, z][: random.randint(1, 3)]
    order, degree = random.randint(0, 3), random.randint(0, 5)
    root = [random.choice([0, 0, 1, sp.I, sp.sqrt(2)]) for _ in space]
    factors = [v - r for v, r in zip(space, root)]
    symbol = sum(
        random.randint(1, 5) * sp.prod(random.choices(factors, k=n))
        for n in (order, order, order + 1, order + 2)
    )
    terms = [
        (c, ", ".join(str(v) for v, n in zip(space, powers) for _ in range(n)))
        for powers, c in sp.Poly(symbol, *space).terms()
    ]
    left = " + ".join(f"({c})*" + (f"diff(u, {by})" if by else "u") for c, by in terms)
    answer = exactpde.solve(
        f"{left} = 0",
        find="basis",
        degree=degree,
        variables=list(map(str, space)),
        exponential=f"exp({sum(r * v for r, v in zip(root, space))})",
    )
    below = comb(degree - order + len(space), len(space)) if degree >= order else 0
    assert len(answer.basis) == comb(degree + len(space), len(space)) - below


@pytest.mark.parametrize(
    ("keys", "dimension"),
    [
        ({"model": "poisson", "degree": 12}, 13**2),
        ({"model": "stokes", "degree": 4, "parameters": {"mu": "symbol"}}, 3 * 5**2),
        ({"model": "stokes", "degree": {"u": 2, "p": 1}, "parameters": {"mu": "1 +/- 0.1"}}, 27),
        ({"model": "elastostatics", "degree": 3, "parameters": {"mu": 1, "nu": "0.3"}}, 3 * 4**2),
        ({"model": "helmholtz", "degree": 5, "parameters": {"k": 1}}, 0),
        ({"equations": "div(u) = 0", "unknowns": {"u": "vector"}, "degree": 2}, 3 * 10 - 4),
        ({"equations": "curl(u) = 0", "unknowns": {"u": "vector"}, "degree": 2}, 20 - 1),
    ],
)
def test_dimensions_in_three_variables(keys, dimension):
    assert len(exactpde.solve(find="basis", variables="x y z", **keys).basis) == dimension


def test_the_basis_does_not_depend_on_how_the_system_is_written():
    first = basis("u_xx = u_y", "u_yy = 0", degree=5)
    assert first == basis("u_xxy = 0", "3*u_y - 3*u_xx + u_yy = 0", degree=5)


def test_a_real_source_has_a_real_family():
    found = basis("lap(u) + u = sin(x)", degree=1)
    assert found == [sp.cos(x), sp.sin(x), y * sp.cos(x), y * sp.sin(x)]


FORGERIES = {
    "dropped": lambda elements: elements[:-1],
    "repeated in place of another": lambda elements: [*elements[:-1], elements[0]],
    "repeated as well": lambda elements: [*elements, elements[0]],
}


@pytest.mark.parametrize("forgery", FORGERIES)
@pytest.mark.parametrize(
    "keys",
    [
        {"equations": "lap(u) = 0", "find": "basis"},
        {"model": "stokes", "parameters": {"mu": 2}, "find": "basis"},
        {"equations": "lap(u) - u = exp(x)"},
    ],
)
def test_an_altered_basis_is_rejected(keys, forgery, tmp_path):
    path = exactpde.solve(degree=3, **keys).save(tmp_path / "basis.cert.json")
    document = json.loads(path.read_text())
    document["solution"]["basis"] = [FORGERIES[forgery](document["solution"]["basis"][0])]
    path.write_text(json.dumps(document))
    with pytest.raises(exactpde.RefutedError):
        exactpde.check(path)


def test_a_report_lists_the_coefficients_of_each_element():
    answer = exactpde.solve("k*u_xx = u_y", find="basis", degree=2, parameters={"k": "2 +/- 0.5"})
    rows = json.loads(answer.report("json"))
    (low, high), *others = (map(float, row["real"]) for row in rows if row["monomial"] == "y")
    assert not others
    assert 2.9 < low <= 3 and 5 <= high < 5.1
