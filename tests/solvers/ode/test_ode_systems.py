"""General solutions of systems. `judge` has SymPy confirm the multipliers and every vector."""

from itertools import permutations
from random import Random

import pytest
import sympy as sp
from flint import fmpq
from ode_systems import System, X, first_order, in_sympy

from exactpde.algebra.field import constants, named_roots
from exactpde.algebra.field.substitution import at
from exactpde.algebra.forms.text import text
from exactpde.errors import UndecidedError
from exactpde.solvers.ode.systems import Contradiction, FreeFunctionError
from exactpde.solvers.ode.systems.structure import ranking

SOURCES = ["0", "1", "x^2", "exp(x)", "x*exp(-x)", "sin(x)", "x*cos(2*x)", "1/x"]
TIMOSHENKO = "B*v'' + S*(u' - v) = 0; S*(u'' - v') + q = 0"


def texts(vectors):
    return [[text(entry) for entry in vector] for vector in vectors]


def divisors(found):
    weights = (c for row in found.normal_form.multipliers for c in row.values())
    return {factor for c in weights for factor, _ in sp.factor_list(sp.denom(in_sympy(c)))[1]}


def disguised(blocks, random):
    """A full integer matrix that is similar to a block diagonal one."""
    matrix = sp.diag(*map(sp.Matrix, blocks))
    for _ in range(3 * matrix.rows):
        step = sp.eye(matrix.rows)
        step[tuple(random.sample(range(matrix.rows), 2))] = random.choice((1, -1))
        matrix = step * matrix * (2 * sp.eye(matrix.rows) - step)
    return matrix.tolist()


@pytest.mark.parametrize(
    ("equations", "unknowns", "symbols", "dimension"),
    [
        ("u - v' = 0; u'' + v = cos(x)", "u v", "", 3),
        ("u' + v' = 1; u' + v' + u = x", "u v", "", 1),
        ("u' = v; v' = u; u + v = 0", "u v", "", 1),
        ("u + v' = x; v = sin(x)", "u v", "", 0),
        ("0 = 0; u' = 1", "u", "", 1),
        ("u'' = x - c; c' = 0", "u c", "", 3),
        ("u'''' + 2*u'' + u = x*sin(x) + 1/x", "u", "", 4),
        ("u'' + u = tan(x/2)", "u", "", 2),
        ("u' = u + 2*v + 1/x; v' = v - 3*u + log(x); w = u' + v", "u v w", "", 2),
        ("u' = sqrt(2)*u + v; v'' = 2*v + exp(sqrt(2)*x)", "u v", "", 3),
        ("u' = i*u + v; v'' = -v", "u v", "", 3),
        ("u' = pi*u + v; v' = w; w' = u - v + 1", "u v w", "", 3),
        ("u''' - 3*u' + u = v; v''' - 3*v' + v = log(x) + x", "u v", "", 6),
        (TIMOSHENKO, "u v", "B S q", 4),
        ("m*u'' + c*u' + k*u = cos(w*x) + 1/x", "u", "m c k w", 2),
        ("u' = 1 - a*u; v' = a*u - b*v; w' = b*v - a*w + exp(-a*x)", "u v w", "a b", 3),
        ("m*u'' = c*(v - u) - k*u; M*v'' = c*(u - v) + sin(x)", "u v", "m M k c", 4),
        ("u' = a*u + b*v; v' = c*u + d*v + 1", "u v", "a b c d", 2),
        ("m*u'' = k*(v - 2*u); m*v'' = k*(u - 2*v + w); m*w'' = k*(v - w) + 1", "u v w", "m k", 6),
        ("u' = k*v - a*u; v' = k*w - a*v; w' = k*(u + 3*v) - a*w + 1/x", "u v w", "a k", 3),
    ],
)
def test_constant_coefficients(equations, unknowns, symbols, dimension):
    assert len(System(equations, unknowns, symbols).judge().basis) == dimension


@pytest.mark.parametrize(
    ("equations", "unknowns", "symbols", "basis"),
    [
        ("u' = v; v' = -u", "u v", "", [["cos(x)", "-sin(x)"], ["sin(x)", "cos(x)"]]),
        ("u' = u + v; v' = v", "u v", "", [["exp(x)", "0"], ["x*exp(x)", "exp(x)"]]),
        (
            "u' = u + 2*v; v' = 3*u + 2*v",
            "u v",
            "",
            [["exp(-x)", "-exp(-x)"], ["2*exp(4*x)", "3*exp(4*x)"]],
        ),
        ("u''' = 0; R' = 0", "u R", "", [["1", "0"], ["x", "0"], ["x^2", "0"], ["0", "1"]]),
        (
            TIMOSHENKO,
            "u v",
            "B S q",
            [["1", "0"], ["x", "1"], ["x^2", "2*x"], ["S*x^3", "3*S*x^2 + 6*B"]],
        ),
        (
            "u' = u + v/cos(1); v' = 2*v",
            "u v",
            "",
            [["2*exp(2*x)", "2*cos(1)*exp(2*x)"], ["exp(x)", "0"]],
        ),
        ("u'' = 10^14*u", "u", "", [["exp(1e7*x - 2e7)"], ["exp(1e7 - 1e7*x)"]]),
    ],
)
def test_a_basis_is_written_plainly(equations, unknowns, symbols, basis):
    assert texts(System(equations, unknowns, symbols).solve().basis) == basis


def test_a_layer_on_a_half_line_is_scaled_at_its_finite_end():
    found = System("u'' = 10^14*u", "u", span=(1, None, 1)).solve()
    assert texts(found.basis) == [["exp(1e7*x - 1e7)"], ["exp(1e7 - 1e7*x)"]]


def test_a_resonant_source_raises_the_degree_no_more_than_it_must():
    found = System("u' = u + v; v' = v + exp(x)").solve()
    assert list(map(in_sympy, found.particular)) == [X**2 * sp.exp(X) / 2, X * sp.exp(X)]


@pytest.mark.parametrize(
    ("equations", "unknowns", "needed"),
    [
        ("v = k*u; u' = v", "u v", ""),
        ("v = k*u; u' = v", "v u", ""),
        ("v = k*u'; u'' + u = 0", "u v", ""),
        ("w = k*u'; w'' + v = 0; u'' = -u", "u v w", ""),
        ("v'' = 0; u = x*v'; w = u'''", "u v w", ""),
        ("k*u' + v' = v; u' - v' = u", "u v", "k+1"),
        ("v = k*u''; v'' = 1", "u v", "k"),
    ],
)
def test_the_multipliers_have_no_needless_divisor(equations, unknowns, needed):
    found = System(equations, unknowns, "k").judge()
    assert divisors(found) == set(map(sp.sympify, needed.split()))


@pytest.mark.parametrize("seed", range(20))
def test_the_shifts_admit_a_leading_term_for_each_unknown(seed):
    """That holds exactly for the dual values of a matching with the greatest sum of orders."""
    random = Random(seed)
    rows = [
        {(j, random.randrange(5)): 1 for j in range(5) if j == (i + 2) % 5 or random.random() < 0.6}
        for i in range(5)
    ]
    shifts = ranking(rows, 5).shifts
    tops = [max(m - shifts[j] for j, m in row) for row in rows]
    leading = [{j for j, m in row if m - shifts[j] == top} for row, top in zip(rows, tops)]
    assert any(all(map(set.__contains__, leading, order)) for order in permutations(range(5)))


@pytest.mark.parametrize(
    ("equations", "unknowns"),
    [
        ("u' = v; u'' = v' + 1", "u v"),
        ("x*u' = 1; u = x", "u"),
        ("u' = u; k*u'' = u'; u = exp(x)", "u"),
        ("0 = x; u' = 0", "u"),
    ],
)
def test_a_contradiction_leaves_a_source_and_no_unknown(equations, unknowns):
    system = System(equations, unknowns, "k")
    found = system.solve()
    assert isinstance(found, Contradiction)
    operator, source = system.combination(found.multipliers)
    assert all(sp.simplify(c) == 0 for c in operator.values())
    assert not system.vanishes(source)
    assert all(c.den.is_one() for c in found.multipliers.values())


@pytest.mark.parametrize(
    ("equations", "free"), [("u' = v; u'' = v'", 0), ("u' = 1", 1), ("v'' = x; 0 = 0", 0)]
)
def test_a_free_function_is_named_and_one_more_equation_settles_it(equations, free):
    with pytest.raises(FreeFunctionError, match="one more independent equation") as caught:
        System(equations).solve()
    assert caught.value.unknown == free
    System(f"{equations}; {'uv'[free]} = sin(x)").judge()


def test_roots_that_cannot_be_written_are_undecided_until_numbers_are_given():
    equations = "u' = v; v' = w; w' = a*u + b*v"
    with pytest.raises(UndecidedError, match=r"degree 3 that depends on a, b.*rational numbers"):
        System(equations, "u v w", "a b").solve()
    System(equations.replace("a", "1").replace("b", "3"), "u v w").judge()


@pytest.mark.parametrize("seed", range(6))
def test_random_defective_matrices_with_sources(seed):
    random = Random(seed)
    jordan = [[[1, 1], [0, 1]], [[0, 1, 0], [0, 0, 1], [0, 0, 0]], [[1]], [[-1]], [[0, 2], [1, 0]]]
    turning = [[[0, 1], [-1, 0]], [[0, 1, 1, 0], [-1, 0, 0, 1], [0, 0, 0, 1], [0, 0, -1, 0]]]
    matrix = disguised([random.choice(jordan), random.choice(jordan + turning)], random)
    first_order(matrix, [random.choice(SOURCES[:-1]) for _ in matrix]).judge()


def random_operators(random, count, coefficients):
    """Rows of mixed order, and the same after one has been added to another with derivatives."""
    functions = [sp.Function(name)(X) for name in "uvw"[:count]]
    rows = [
        sum(
            random.choice((-2, -1, 1, 2, 3)) * f.diff(X, m)
            for f in functions
            for m in range(4 - count + 1)
            if random.random() < 0.5 or (f is own and m == 0)
        )
        - sp.sympify(random.choice(SOURCES[:-1]))
        for own in functions
    ]
    mixed = list(rows)
    for _ in range(2):
        i, j = random.sample(range(count), 2)
        mixed[i] += random.choice(coefficients) * mixed[j].diff(X, random.randrange(2))
    jets = {f.diff(X, m): sp.Symbol(f.name + "'" * m) for f in functions for m in range(6)}
    s = sp.Symbol("s")
    symbols = sp.Matrix(
        [[sum(r.coeff(f.diff(X, m)) * s**m for m in range(3)) for f in functions] for r in rows]
    )
    return "; ".join(f"{row.xreplace(jets)} = 0" for row in mixed), sp.Poly(symbols.det(), s)


@pytest.mark.parametrize("seed", range(12))
def test_random_systems_of_mixed_order_have_the_degree_of_their_determinant(seed):
    random, count = Random(seed), 2 + seed % 2
    equations, determinant = random_operators(random, count, [1, -2, X, X**2 + 1])
    found = System(equations, " ".join("uvw"[:count])).judge()
    assert len(found.basis) == determinant.degree()


def starting_values(system, vector):
    x, anchor = system.tower.variables[0], system.span.anchor
    return [named_roots.with_traces(at(entry, x, anchor)).rational() for entry in vector]


@pytest.mark.parametrize(
    "blocks",
    [
        [[[0, 1, 0], [0, 0, 1], [-1, 3, 0]]] * 2,
        [sp.Matrix.companion(sp.Poly(X**5 - X - 1)), [[0]]],
        [sp.Matrix.companion(sp.Poly((X**3 - 3 * X + 1) ** 2))],
        [[[0, 1], [n, 0]] for n in (30, -7, 11)],
        [sp.Matrix.companion(sp.Poly(X**3 + X + n)) for n in (1, 3)],
    ],
)
def test_roots_that_need_a_large_field_are_summed_to_start_from_rationals(blocks):
    system = first_order(disguised(blocks, Random(0)), span=(1, 2, "3/2"))
    starts = [starting_values(system, vector) for vector in system.judge().basis]
    assert sp.Matrix([[sp.Rational(str(value)) for value in row] for row in starts]).det() != 0


def test_the_eigenvectors_of_a_full_matrix_are_no_longer_than_its_minors():
    random = Random(0)
    found = first_order([[random.randint(-9, 9) for _ in range(8)] for _ in range(8)]).solve()
    assert all(map(named_roots.has_named_roots, found.basis[0]))
    hadamard = (9 * 9 * 8) ** 4
    assert max(abs(c) for entry in found.basis[0] for c in entry.num.coeffs()) < hadamard


@pytest.mark.parametrize("equation", ["u''' + u' + u = 0", "u''' = 3*u' - u", "u'''' = 2*u'' + u"])
def test_a_second_span_reuses_the_roots_of_the_first(equation):
    system = System(equation, "u")
    first, count = system.solve().basis, len(system.tower.algebraic)
    assert len(system.judge().basis) == len(first)
    assert len(system.tower.algebraic) == count


@pytest.mark.parametrize(
    ("equations", "unknowns"),
    [
        ("u' = x*u + v; v' = v/x", "u v"),
        ("u' + 2*x*u = x; v'' + v = u", "u v"),
        ("x*u = v + w; v' = v; w' = 1 - w", "u v w"),
        ("u' = 5*x*u + x^2*v; v' = (5*x + 9*x^2)*v - x^2*u", "u v"),
        ("u' = u/x + k*x*v; v' = v/x - x*u + 1", "u v"),
        ("u' = sin(x)*v; v' = 1 - sin(x)*u", "u v"),
        ("x*u' = v; x*v' = w; x*w' = 3*v - u + 1", "u v w"),
        ("u' = v; v' = 1 - v/x - 4*u", "u v"),
        ("x^2*u'' = 2*v; x^2*v'' = 2*u + 1", "u v"),
        ("(x + 1)*u' + v' = u; u' + (x + 1)*v' = v + x", "u v"),
    ],
)
def test_variable_coefficients(equations, unknowns):
    System(equations, unknowns, "k").judge()


def test_constant_blocks_under_a_variable_one_need_no_nested_integrals():
    found = System("u' = x*v; v' = w; w' = exp(sin(x)) - w", "u v w").solve()
    integrals = in_sympy(found.particular[1]).atoms(sp.Integral)
    assert integrals
    assert not any(integral.function.has(sp.Integral) for integral in integrals)


@pytest.mark.parametrize("seed", range(8))
def test_constant_systems_in_a_moving_frame_are_solved_without_poles(seed):
    random = Random(seed)
    matrix = sp.Matrix(disguised([[[random.randint(-2, 2)]] for _ in range(2)], random))
    frame = sp.Matrix([[1, random.randint(1, 3) * X + random.randint(-1, 1)], [0, 1]])
    moving = ((frame.diff(X) + frame * matrix) * frame.inv()).expand()
    found = first_order(moving.tolist(), ["1", "x"], span=(-2, 2, 0)).judge()
    for entry in (entry for vector in (found.particular, *found.basis) for entry in vector):
        assert entry.tower.variables[0] not in entry.tower.used(entry.den)


def test_an_elimination_that_fails_gives_the_reason_and_no_advice_for_single_equations():
    with pytest.raises(UndecidedError, match=r"coupled by variable coefficients.*Bessel") as caught:
        System("u' = v; v' = x*u").solve()
    assert "fundamental_system" not in str(caught.value)


def test_the_residual_is_zero_by_algebra_when_the_parts_of_a_root_have_other_denominators():
    system = System("u' = u/(a + 1) + v/(a + 2) + 1/x; v' = v/(a + 1) - u/(a + 2)", "u v", "a")
    found = system.solve()
    assert all(e.apply(found.particular) == e.source for e in system.equations)


@pytest.mark.parametrize("high", [fmpq(30), fmpq(2001, 1000)])
def test_a_named_root_may_not_depend_on_an_interval(high):
    system = System("u''' + u = 0", "u")
    system.equations[0].terms[0, (1,)] = constants.interval(system.tower, "p", fmpq(2), high)
    with pytest.raises(UndecidedError, match=r"depends on p.*with rational numbers"):
        system.solve()
    system.equations[0].terms[0, (1,)] *= 0
    system.equations[0].terms[0, (1,)] += high
    basis = system.solve().basis
    assert [system.equations[0].apply(vector) for vector in basis] == [0, 0, 0]
