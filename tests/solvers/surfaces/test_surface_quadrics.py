"""The Dirichlet problem on quadrics: the paper's examples, SymPy, and the general method."""

from fractions import Fraction
from random import Random

import pytest
import sympy as sp
from flint import arb, ctx, fmpq
from judge import lap, read, x, y, z
from surface_helpers import LAPLACE, is_multiple, notes, solve

import exactpde
from exactpde.algebra.field.enclose import Evaluator, enclosing
from exactpde.algebra.polynomials.balls import BallPolynomial
from exactpde.language.build import build_problem
from exactpde.solvers import surfaces
from exactpde.solvers.surfaces.quadric import dirichlet_problems, solution_in

ELLIPSOID = "2*x^2 + 3*y^2 + 4*z^2 = 1"


def test_example_4_1():
    u = read(solve(LAPLACE, f"u = x^4*y^3 on {ELLIPSOID}")["u"])
    w = sp.Poly(sp.cancel((u - x**4 * y**3) / (2 * x**2 + 3 * y**2 + 4 * z**2 - 1)), x, y, z)
    assert w.coeff_monomial(y) == sp.Rational(-701980831, 500699327115)
    assert w.coeff_monomial(x**2 * y * z**2) == sp.Rational(3712712, 60434439)
    assert sp.expand(lap(u)) == 0


def test_example_4_2():
    condition = "u = x^3*y^2*z*w on c*x^2 + 3*y^2 + 4*z^2 + 5*w^2 = 1"
    answer = solve(LAPLACE, condition, symbols="c", variables="x y z w")
    c, w = sp.symbols("c w")
    common = 788400 + 367920 * c + 48712 * c**2 + 2520 * c**3 + 45 * c**4
    lowest = (82800 + 21868 * c + 1764 * c**2 + 45 * c**3) / (3 * (10 + c) * common)
    found = read(answer["u"]).diff(x, z, w).subs({x: 0, y: 0, z: 0, w: 0})
    assert sp.cancel(found - lowest) == 0
    assert "c + 10 != 0" in answer.assumptions


@pytest.mark.parametrize(
    ("surface", "centre"),
    [
        ("x^2 + y^2 + z^2 = 1", Fraction(1, 11)),
        (
            ELLIPSOID,
            Fraction(
                500945213823452554440546462385400584789, 397263369506735959801289842040922215251461
            ),
        ),
    ],
)
def test_example_4_3(surface, centre):
    assert solve(LAPLACE, f"u = x^10 on {surface}")["u"].at(0, 0, 0) == centre


@pytest.mark.parametrize(
    ("surface", "symbols"),
    [
        ("x^2 + 2*y^2 - 1", ""),
        ("x^2 + 3*y^2 - z", ""),
        ("(x - y)^2 - z + x", ""),
        ("x^2 - 4", ""),
        ("-(x - 1)^2 - (x - 1)*y - 2*y^2 - z^2 + y*z + 3", ""),
        ("sqrt(2)*x^2 + sqrt(3)*y^2 + z^2 - 1", ""),
        ("pi*x^2 + sqrt(2)*y^2 - 1", ""),
        ("x^2/a^2 + y^2/b^2 - z", "a b"),
        ("(x - a)^2 + y^2 + z^2 - b", "a b"),
    ],
)
def test_sympy_confirms_the_answer(surface, symbols):
    answer = solve("lap(u) = x*z", f"3*u = x^3*y - z^2 on {surface} = 0", symbols=symbols)
    top, bottom = sp.fraction(sp.together(read(answer["u"])))
    assert sp.expand(lap(top) - bottom * x * z) == 0
    assert is_multiple(3 * top - bottom * (x**3 * y - z**2), read(surface))
    assert "only" in notes(answer)


def random_problem(seed):
    random = Random(seed)
    names = ["x", "y", "z", "w"][: 2 + seed % 3]

    def form():
        used = random.sample(names, random.randint(1, 2))
        return " + ".join(f"({random.choice([-2, -1, 1, 3])})*{name}" for name in used)

    def polynomial(degree):
        return " + ".join("*".join(random.choices(names, k=degree - k)) for k in range(2))

    squares = " + ".join(f"({form()})^2" for _ in range(random.randint(1, len(names) + 1)))
    cross = random.choice(["0", "1/2", "-1"])
    return {
        "variables": names,
        "equations": [f"lap(u) + u_xx + ({cross})*u_xy = {polynomial(2)}"],
        "conditions": [f"u = {polynomial(10 - len(names))} on {squares} + {form()} = 3"],
    }


@pytest.mark.parametrize("seed", range(36))
def test_fast_and_general_methods_agree(seed):
    problem = build_problem(random_problem(seed))
    fast, general = surfaces.solve(problem), surfaces.general_solution(problem)
    assert fast.method != general.method
    assert (fast.values, fast.witness.proofs) == (general.values, general.witness.proofs)
    assert not general.directions
    values, quotients = solution_in(dirichlet_problems(problem), lambda polynomial: polynomial)
    assert (values, quotients) == (fast.values, [fast.witness.proofs[0].quotient])


def test_many_variables_give_the_mean_over_the_sphere():
    names = [f"x{k}" for k in range(9)]
    sphere = " + ".join(f"{name}^2" for name in names)
    answer = solve(LAPLACE, f"u = x0^4 on {sphere} = 1", variables=names)
    assert answer["u"].at(*[0] * 9) == Fraction(3, 9 * 11)


def test_a_semidefinite_operator_treats_the_other_variables_as_parameters():
    answer = solve("u_xx = 0", "u = x^2 + y on x^2 + y^2 = 1")
    assert read(answer["u"]) == 1 - y**2 + y


def test_uncoupled_fields_keep_their_order():
    unknowns = {"u": "scalar", "v": "scalar"}
    conditions = ["v = x^2 on x^2 + y^2 = 1", "u = 0 on x^2 + y^2 = 4"]
    answer = solve(["lap(v) = 0", "lap(u) = 4"], *conditions, unknowns=unknowns)
    assert read(answer["u"]) == x**2 + y**2 - 4
    assert read(answer["v"]) == sp.expand((x**2 - y**2 + 1) / 2)


@pytest.mark.parametrize("degree", [8, 26])
def test_balls_hold_the_exact_coefficients(degree):
    keys = {"equations": LAPLACE, "conditions": f"u = x^{degree} on x^2 + x*y/3 + y^2 + z^2/5 = 1"}
    problem = build_problem(keys)
    (exact,) = surfaces.solve(problem).values
    with ctx.workprec(400):
        (balls,), _ = solution_in(
            dirichlet_problems(problem),
            lambda p: BallPolynomial({m: arb(c) for m, c in p.terms().items()}),
        )
        for monomial, c in exact.terms().items():
            assert balls.terms()[monomial].overlaps(arb(c))
            assert balls.terms()[monomial].rel_accuracy_bits() > 100


def test_irrational_axes_in_balls_match_the_formula():
    keys = {"equations": LAPLACE, "conditions": "u = x^6 on pi*x^2 + sqrt(2)*y^2 + z^2 = 1"}
    problem = build_problem(keys)
    (exact,) = surfaces.solve(problem).values
    with ctx.workprec(200):
        evaluate = Evaluator(problem.tower)
        (balls,), _ = solution_in(dirichlet_problems(problem), lambda p: enclosing(p, evaluate))
        for monomial, c in exact.terms().items():
            assert abs(evaluate(c) - balls.terms()[monomial]) < arb(fmpq(1, 10**40))


@pytest.mark.parametrize(
    ("surface", "symbols", "words"),
    [
        ("x^2 + 2*y^2 = 1", "", "only solution inside the surface."),
        ("y = x^2", "", "only polynomial solution;"),
        ("a*x^2 + y^2 = 1", "a", "for those values of the parameters"),
        ("x^2 = 0", "", "does not make the solution unique"),
        ("x^2 - 2*y^2 = 1", "", "may also exist"),
        ("x^2 - 3*y^2 = 1", "", "is not unique"),
    ],
)
def test_uniqueness_is_claimed_only_where_it_holds(surface, symbols, words):
    assert words in notes(solve(LAPLACE, f"u = y^2 on {surface}", symbols=symbols))


def test_only_needed_divisors_are_assumed():
    answer = solve(LAPLACE, "u = x^2 on a*x^2 + b*y^2 = 1", symbols="a b")
    assert answer.assumptions == ["a + b != 0"]


def test_a_degree_below_the_answer_gives_a_proof():
    assert solve(LAPLACE, f"u = x^4 on {ELLIPSOID}", degree=3).claim == "no-solution"
    assert solve(LAPLACE, f"u = x^4 on {ELLIPSOID}", degree=4).claim == "solution"


def test_a_hopeless_formula_is_refused_with_advice():
    with pytest.raises(exactpde.LimitError, match="ball"):
        solve(LAPLACE, "u = x^30 on pi*x^2 + sqrt(2)*y^2 + exp(1)*z^2 = 1")
