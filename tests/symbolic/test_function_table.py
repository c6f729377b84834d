"""Every column of every row of the table of functions, against mpmath."""

import mpmath
import pytest
import sympy as sp
from flint import acb, ctx, fmpq
from printed_judge import DIGITS, agree

from exactpde.symbolic.balls import Balls, in_doubles
from exactpde.symbolic.functions import FUNCTIONS, spelling
from exactpde.symbolic.printing import latex, text
from exactpde.symbolic.tree import IMAGINARY_UNIT as I
from exactpde.symbolic.tree import Name, call, number

_TRUTHS = {"abs": abs, "Ei": mpmath.ei, "heaviside": lambda a: mpmath.mpf(a > 0)}
_TRUTHS["delta"] = lambda a: mpmath.mpmathify(sp.DiracDelta(a))
REAL = [number(fmpq(p, 7)) for p in (-9, -3, 2, 11)]
COMPLEX = [a + number(fmpq(q, 5)) * I for a in REAL[::2] for q in (-8, 3)]
rows = pytest.mark.parametrize("row", FUNCTIONS.values(), ids=list(FUNCTIONS))


@pytest.fixture(autouse=True)
def _precise():
    with ctx.workprec(256), mpmath.workdps(DIGITS):
        yield


def in_arb(tree):
    ball = acb(Balls({})(tree))
    assert ball.rad() < 1e-50 * (1 + abs(ball))
    real, imaginary = mpmath.mpf(ball.real.mid()), mpmath.mpf(ball.imag.mid())
    return mpmath.mpc(real, imaginary) if imaginary else real


def truth(row):
    return _TRUTHS.get(row.name) or getattr(mpmath, row.name)


def cases(row):
    """Lists of arguments. Real ones lie on the cuts too."""
    arguments = REAL if row.has_kinks else REAL + COMPLEX
    if row.has_order:
        return [(number(n), a) for n in (0, 3) for a in arguments[::2]]
    return [(a, b) for a in arguments for b in REAL[1:3]] if row.arity == 2 else zip(arguments)


def off_cuts(row):
    def is_off(value):
        return value.imag or value > 0

    return [case for case in cases(row) if all(is_off(in_arb(cut(*case))) for cut in row.cuts)]


@rows
def test_values(row):
    for case in cases(row):
        values = list(map(in_arb, case))
        assert agree(in_arb(call(row.name, *case)), truth(row)(*values)), values
        assert agree(in_doubles(row.name, *map(complex, values)), truth(row)(*values), 12)


@rows
def test_derivatives(row):
    assert off_cuts(row)
    for case in off_cuts(row):
        values, slopes, step = list(map(in_arb, case)), row.derivative(*case), mpmath.mpf("1e-25")
        for k, slope in list(enumerate(slopes if row.arity > 1 else [slopes]))[row.has_order :]:
            above, below = (
                truth(row)(*values[:k], values[k] + h, *values[k + 1 :]) for h in (step, -step)
            )
            assert agree(in_arb(slope), (above - below) / (2 * step)), values


@rows
def test_other_formulas_for_the_same_function(row):
    formulas = [f for f in (row.definition, *row.spellings.values()) if callable(f)]
    formulas += [lambda a: row.parity * call(row.name, -a)] * abs(row.parity)
    for case in off_cuts(row):
        expected = truth(row)(*map(in_arb, case))
        assert all(agree(in_arb(formula(*case)), expected) for formula in formulas)


@rows
def test_names_in_other_libraries(row):
    np, special = pytest.importorskip("numpy"), pytest.importorskip("scipy.special")
    values = [in_arb(a) for a in next(c for c in off_cuts(row) if in_arb(c[-1]).real > 0)]
    expected = truth(row)(*values)
    exact = [int(v) if v == int(v) else sp.Float(v, DIGITS) for v in values]
    found = getattr(sp, spelling(row.name, "sympy"))(*exact)
    assert agree(mpmath.mpmathify(complex(found)), expected, 14)
    if "doubles" not in row.spellings:
        module, target = (special, "scipy") if "scipy" in row.spellings else (np, "numpy")
        assert agree(getattr(module, spelling(row.name, target))(*map(float, values)), expected, 14)


@rows
def test_text_is_read_by_sympy_and_latex_is_balanced(row):
    arguments = [number(2), Name("x")][-row.arity :]
    tree, function = call(row.name, *arguments), getattr(sp, spelling(row.name, "sympy"))
    names = {"abs": sp.Abs, "heaviside": sp.Heaviside, "delta": sp.DiracDelta}
    read = sp.sympify(text(tree), locals=names)
    assert read == function(*[2, sp.Symbol("x")][-row.arity :])
    assert latex(tree).count(r"\left") == latex(tree).count(r"\right") == 1
