"""Graded and orthogonal bases, polynomial coefficients and general solutions, judged by SymPy."""

import json
import random
from itertools import combinations_with_replacement

import pytest
import sympy
from sympy import I, Rational, cos, exp, sin

import exactpde
from exactpde.errors import InputError, RefutedError, UndecidedError

x, y, z, t, a, b = sympy.symbols("x y z t a b", real=True)
NAMES = {"x": x, "y": y, "z": z, "a": a, "b": b, "i": I}
SQUARE, DISC = ["-1 < x < 1", "-1 < y < 1"], ["x^2 + y^2 < 1"]
HARMONIC = {"equations": ["u_xx + u_yy = 0"], "find": "basis", "degree": 3}
ORTHOGONAL = HARMONIC | {"orthogonal": True, "domain": SQUARE}
WAVES = {"equations": ["u_xx + u = 0", "u_y = u_x"], "find": "general"}
EULER = {"equations": ["x*u_x + y*u_y = 3*u"], "find": "basis", "degree": 4}


def formula(value):
    return sympy.sympify(str(value), locals=NAMES)


def vectors(answer):
    """Each element as a flat list of its fields."""
    elements = answer.as_dict()["basis"]
    return [list(map(formula, sympy.flatten(element.values()))) for element in elements]


def scalars(answer):
    return [value for (value,) in vectors(answer)]


def over_box(*sides):
    return lambda f: sympy.integrate(sympy.expand(f), *sides)


def over_ellipse(first, second, jacobian):
    """The image of the unit disc, in which x and y are the coordinates."""

    def integral(f):
        pulled = sympy.expand(f.subs({x: first, y: second}, simultaneous=True))
        return jacobian * sum(
            c * sympy.integrate(cos(t) ** m * sin(t) ** n, (t, 0, 2 * sympy.pi)) / (m + n + 2)
            for (m, n), c in sympy.Poly(pulled, x, y).terms()
        )

    return integral


STOKES = {"model": "stokes", "equations": None, "parameters": {"mu": 2}, "degree": {"u": 2, "p": 1}}
SYMBOLS = {"parameters": {"a": "symbol", "b": "symbol"}, "degree": 2}
ON_DISC = over_ellipse(x, y, 1)


@pytest.mark.parametrize(
    ("keys", "dimension", "integral"),
    [
        (
            {"domain": ["0 < x < 1", "-1 < 2*y < 4"]},
            7,
            over_box((x, 0, 1), (y, Rational(-1, 2), 2)),
        ),
        ({"domain": ["x^2 < 2*x", "0 < y < pi"]}, 7, over_box((x, 0, 2), (y, 0, sympy.pi))),
        ({"domain": ["b < x < a", "0 < y < 1"], **SYMBOLS}, 5, over_box((x, b, a), (y, 0, 1))),
        ({"domain": ["sqrt(x^2 + y^2) < 2"]}, 7, over_ellipse(2 * x, 2 * y, 4)),
        ({"domain": ["x^2/a^2 + y^2/b^2 < 1"], **SYMBOLS}, 5, over_ellipse(a * x, b * y, a * b)),
        (
            {"domain": ["(x - 1)^2 + 4*(x + y)^2 < 1"]},
            7,
            over_ellipse(x + 1, y / 2 - x - 1, Rational(1, 2)),
        ),
        (
            {"equations": ["u_x + (1 + i)*u_y = 0"], "domain": ["0 < x < 1", "0 < y < 2"]},
            4,
            over_box((x, 0, 1), (y, 0, 2)),
        ),
        ({"equations": ["u_xx + sqrt(2)*u_yy = x"], "domain": DISC}, 7, ON_DISC),
        ({"equations": ["u_yy = y*u_xx"], "domain": DISC}, 5, ON_DISC),
        ({"domain": DISC, **STOKES}, 10, ON_DISC),
    ],
)
def test_the_gram_matrix_is_the_diagonal_of_the_norms(keys, dimension, integral):
    answer = exactpde.solve(ORTHOGONAL | keys)
    elements, norms = vectors(answer), list(map(formula, answer.squared_norms))
    assert len(elements) == len(norms) == dimension
    assert norms == list(map(formula, answer.as_dict()["squared_norms"]))
    for j, k in combinations_with_replacement(range(dimension), 2):
        product = sum(sympy.conjugate(p) * q for p, q in zip(elements[j], elements[k]))
        assert sympy.expand(integral(product) - norms[j] * int(j == k)) == 0


def test_a_root_of_a_symbol_is_assumed_to_be_real():
    keys = {"equations": "u_x = sqrt(a)*u_y", "parameters": {"a": "symbol"}, "domain": DISC}
    answer = exactpde.solve(ORTHOGONAL | keys)
    assert answer.assumptions == ["a > 0"]
    assert formula(answer.squared_norms[1]) == sympy.expand(ON_DISC(a * x**2 + y**2))


def test_an_interval_gives_legendre_polynomials():
    keys = {"equations": ["diff(u, x, 6) = 0"], "degree": 5, "domain": "-1 < x < 1"}
    expected = [sympy.legendre_poly(n, x, polys=True).monic().as_expr() for n in range(6)]
    assert scalars(exactpde.solve(ORTHOGONAL | keys)) == expected


@pytest.mark.parametrize("names", ["xyz", "xyzw", "xyzwv"])
def test_norms_on_balls_follow_the_gamma_function(names):
    keys = {"equations": ["lap(u) = 0"], "variables": list(names), "degree": 1}
    ball = " + ".join(f"{name}^2" for name in names) + " < 2"
    norms = exactpde.solve(ORTHOGONAL | keys | {"domain": ball}).squared_norms
    half = Rational(len(names), 2)
    volume = (2 * sympy.pi) ** half / sympy.gamma(half + 1)
    assert list(map(formula, norms)) == [volume] + [volume / (half + 1)] * len(names)


@pytest.mark.parametrize("keys", [HARMONIC, ORTHOGONAL, EULER | {"degree": 3}])
@pytest.mark.parametrize("lowest", range(4))
def test_lowest_degree_keeps_the_end_of_the_basis(keys, lowest):
    whole = scalars(exactpde.solve(keys))
    kept = [p for p in whole if sympy.total_degree(p, x, y) >= lowest]
    assert scalars(exactpde.solve(keys, lowest_degree=lowest)) == kept


@pytest.mark.parametrize("lowest", [2, {"u": 2, "p": 1}])
def test_each_unknown_keeps_its_distance_below_the_largest_degree(lowest):
    elements = vectors(exactpde.solve(HARMONIC | STOKES, lowest_degree=lowest, variables="x y"))
    assert len(elements) == 4
    for element in elements:
        for part, degree in zip(element, (2, 2, 1)):
            assert sympy.expand(x * part.diff(x) + y * part.diff(y) - degree * part) == 0


@pytest.mark.parametrize("seed", range(12))
def test_polynomial_coefficients_give_the_kernel_that_sympy_finds(seed):
    rng = random.Random(seed)
    terms = [
        (rng.choice([-2, -1, 1, 3]) * x ** rng.randint(0, m) * y ** rng.randint(0, 1), m, n)
        for m, n in rng.sample([(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)], 3)
    ]
    equation = " + ".join(f"({c})*u_{'x' * m}{'y' * n}" for c, m, n in terms) + " = 0"

    def applied(p):
        return sympy.expand(sum(c * p.diff(x, m).diff(y, n) for c, m, n in terms))

    elements = scalars(exactpde.solve(equation, find="basis", degree=4, variables="x y"))
    images = [applied(m).as_coefficients_dict() for m in sympy.itermonomials([x, y], 4)]
    places = list({place for image in images for place in image})
    rank = sympy.Matrix([[image[place] for place in places] for image in images]).rank()
    assert len(elements) == 15 - rank
    assert not any(map(applied, elements))


def test_polynomial_coefficients_with_an_exponential_and_with_sources():
    hydrogen = "x*u'' + 2*u' - x*u + 6*u = 0"
    (state,) = scalars(exactpde.solve(hydrogen, find="basis", degree=4, exponential="exp(-x)"))
    assert sympy.simplify(state * exp(x) / sympy.assoc_laguerre(2, 1, 2 * x)).is_Rational
    assert formula(exactpde.solve(EULER | {"equations": "x*u_x + y*u_y = 3*u + x"})["u"]) == -x / 2
    resonant = EULER | {"equations": "x*u_x + y*u_y = 3*u + x^3"}
    assert exactpde.solve(resonant).claim == "no-solution"
    with pytest.raises(UndecidedError, match="one of higher degree may exist"):
        exactpde.solve(EULER | {"equations": "x*u_x + y*u_y = exp(x)"})


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (WAVES["equations"], [cos(x + y), sin(x + y)]),
        (["u_xx - 2*u_x + u = 0", "u_yy = 0"], [exp(x) * p for p in (1, x, y, x * y)]),
        (["u_xx = u_y", "u_xy = 0"], [1, x, x**2 + 2 * y]),
        (
            ["u_xx + u_yy = 5*u", "u_xy = 2*u"],
            [exp(s * e) for s in (1, -1) for e in (x + 2 * y, 2 * x + y)],
        ),
        (["u_x = u", "u_xy = u + u_y"], []),
    ],
)
def test_general_solutions(equations, expected):
    found = scalars(exactpde.solve(equations, find="general"))
    assert len(found) == len(expected)
    assert set(found) == set(map(sympy.sympify, expected))


@pytest.mark.parametrize("seed", range(8))
def test_two_generic_equations_have_as_many_solutions_as_bezout_says(seed):
    rng = random.Random(seed)
    p, q, s, w = (rng.randint(-3, 3) for _ in range(4))
    equations = [f"u_xx + ({p})*u_y + ({q})*u = 0", f"u_yy + ({s})*u_x + ({w})*u = 0"]
    basis = exactpde.solve(equations, find="general").basis
    assert len(basis) == 4
    for u in (element["u"].to_sympy() for element in basis):
        u = u.xreplace({root: root.eval_approx(30) for root in u.atoms(sympy.CRootOf)})
        u = u.subs({n: NAMES[n.name] for n in u.free_symbols})
        left = u.diff(x, 2) + p * u.diff(y) + q * u, u.diff(y, 2) + s * u.diff(x) + w * u
        assert all(abs(side.evalf(20, subs={x: 0.25, y: 0.5})) < 1e-12 for side in left)


@pytest.mark.parametrize(("right", "dimension"), [("0", 6), ("2/3*div(u)*identity", 10)])
def test_rigid_and_conformal_motions(right, dimension):
    keys = {"unknowns": {"u": "vector"}, "variables": "x y z", "find": "general"}
    answer = exactpde.solve(f"grad(u) + transpose(grad(u)) = {right}", **keys)
    assert len(answer.basis) == dimension
    assert "no other smooth solutions" in str(answer)


def test_general_solutions_with_sources_symbols_and_named_roots():
    answer = exactpde.solve(WAVES | {"equations": ["u_xx + u = 2*cos(x + y)", "u_y = u_x"]})
    u = formula(answer["u"])
    assert sympy.expand(u.diff(x, 2) + u) == 2 * cos(x + y) and len(answer.basis) == 2
    answer = exactpde.solve(["u_xx = a^2*u", "u_y = 0"], find="general", parameters={"a": "symbol"})
    assert set(scalars(answer)) == {exp(a * x), exp(-a * x)} and answer.assumptions == ["a != 0"]
    assert len(exactpde.solve(["u_xxxxx = u_x + u", "u_y = u_xx"], find="general").basis) == 5
    assert exactpde.solve(["u_x = y", "u_y = 0"], find="general").claim == "no-solution"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (HARMONIC | {"find": "general", "degree": None}, 'infinitely many.*find = "basis"'),
        (EULER | {"find": "general", "degree": None}, 'find = "basis" with a degree takes'),
        (EULER | {"find": "solution", "degree": None}, 'find = "basis" with a degree takes'),
    ],
)
def test_the_advice_to_ask_for_a_basis_works(keys, message):
    with pytest.raises(InputError, match=message):
        exactpde.solve(keys)
    assert exactpde.solve(keys | {"find": "basis", "degree": 3}).basis


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (HARMONIC | {"lowest_degree": 4}, "not be above degree"),
        (HARMONIC | {"lowest_degree": -1}, "0 or more"),
        (HARMONIC | {"lowest_degree": {"v": 1}}, "exactly the unknowns u"),
        (HARMONIC | STOKES | {"lowest_degree": {"u": 1, "p": 1}}, "equally far below"),
        (HARMONIC | {"lowest_degree": 1, "find": "solution"}, 'needs find = "basis"'),
        (ORTHOGONAL | {"find": "solution"}, 'needs find = "basis"'),
        (ORTHOGONAL | {"orthogonal": "yes"}, "true or false"),
        (ORTHOGONAL | {"domain": None}, "needs a domain"),
        (ORTHOGONAL | {"exponential": "exp(x)"}, "no exponential"),
        (ORTHOGONAL | {"equations": "u_xx + u_yy = sin(x)"}, "no exponential"),
        (ORTHOGONAL | {"mode": "ball"}, "need exact mode"),
        (WAVES | {"conditions": "u = 0 on x = 0"}, "takes no conditions"),
        (WAVES | {"bits": 64}, "need exact mode"),
        (EULER | {"equations": "u_xx + u_x/x + u_yy = 0"}, "must be polynomials"),
        (HARMONIC | {"parameters": {"orthogonal": True}}, "move it above"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        exactpde.solve(keys)


@pytest.mark.parametrize(
    "domain",
    [
        ["0 < x < 1"],
        ["0 < x < 1", "y > 0"],
        ["x^2 + y^2 > 1"],
        ["x^2 - y^2 < 1"],
        ["x^2 < y"],
        ["x^4 + y^4 < 1"],
        ["1 < x^2 + y^2 < 4"],
        ["x^2 + y^2 < 1", "x > 0"],
        ["x > 0", "y > 0", "x + y < 1"],
        ["x^2 > 1", "0 < y < 1"],
        ["sqrt(x^2 + y^2 - 1) < 1"],
        ["polygon([0, 0], [1, 0], [0, 1])"],
    ],
)
def test_other_domains_are_refused(domain):
    with pytest.raises(InputError, match="a box, a ball or an ellipsoid"):
        exactpde.solve(ORTHOGONAL, domain=domain)


@pytest.mark.parametrize("name", ["orthogonal", "lowest_degree"])
def test_a_parameter_may_have_the_name_of_a_key(name):
    assert formula(exactpde.solve(f"u_x = {name}", parameters={name: 2})["u"]) == 2 * x


def test_a_certificate_is_about_its_own_problem_and_no_other(tmp_path):
    problems = [
        HARMONIC,
        HARMONIC | {"lowest_degree": 2},
        HARMONIC | {"lowest_degree": 3},
        ORTHOGONAL,
        ORTHOGONAL | {"domain": ["-1 < x < 1", "-1 < y < 2"]},
        ORTHOGONAL | {"domain": DISC},
        ORTHOGONAL | {"domain": ["x^2 + x*y + y^2 < 1"]},
        ORTHOGONAL | {"domain": ["x^2 + y^2 < a^2"], "parameters": {"a": "symbol"}},
        EULER,
        WAVES,
        WAVES | {"find": "basis", "degree": 0, "exponential": "exp(i*x + i*y)"},
    ]
    for keys in problems:
        answer, path = exactpde.solve(keys), tmp_path / "basis.cert.json"
        answer.save(path)
        loaded = exactpde.load(path)
        assert (str(loaded), loaded.as_dict()) == (str(answer), answer.as_dict())
        assert exactpde.check(path, problem=keys).digest == answer.digest
        for other in (other for other in problems if other is not keys):
            with pytest.raises(RefutedError, match="another problem"):
                exactpde.check(path, problem=other)


def test_what_version_1_can_state_is_written_in_it(tmp_path):
    exactpde.solve(HARMONIC, lowest_degree=0, orthogonal=False).save(path := tmp_path / "a.json")
    assert json.loads(path.read_text())["version"] == 1
