"""erf, Ei, asin, Bessel functions and integrals as generators, against SymPy and mpmath."""

import mpmath
import pytest
from flint import acb, ctx, fmpq
from integral_cases import X, as_sympy, expand, is_close, new_tower, numeric

from exactpde.algebra.calculus.domain import Domain
from exactpde.algebra.field import constants
from exactpde.algebra.field.enclose import Evaluator, sign
from exactpde.algebra.field.special import special
from exactpde.algebra.field.substitution import Substitution, at, empty_copy, integral
from exactpde.algebra.forms.expansion import Expansion, NoNormalFormError, SpecialExpansion
from exactpde.algebra.forms.readable import readable
from exactpde.algebra.forms.text import latex, text
from exactpde.errors import UndecidedError
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import ONE, ZERO, Integral, Name, call, names_in

FUNCTIONS = [
    *("erf(2*x - 1)", "erfc(x^2)/x", "Ei(-x)*Ei(x + 1)", "asin(x/2)*acos(x)", "erf(sin(x))"),
    *("besselj(3, 2*x)", "bessely(2, x + 1)", "besseli(4, -x)", "besselk(3, k*x)"),
    *("hankel1(1, x)", "hankel2(2, x)", "exp(erf(x))/(1 + besselj(0, x))"),
    *("integral(exp(sin(s)), s, 0, x^2)", "x/integral(exp(k*s^3), s, -1, 1)"),
    "integral(integral(cos(s^2), s, 1, t)/(1 + t), t, 0, x)",
    "integral(sqrt(1 + s^3), s, x, 2)",
]
REAL_FORMS = [
    *("exp(sin(x))*cos(x)", "cos(sin(x))", "sin(x)^(3/2)", "atan(cos(x))"),
    *("sin(x)/(2 + exp(cos(x) + sin(x)))", "exp(sin(1))*sin(x + sin(2*x))"),
    "erf(x)*tan(x) + log(cos(x))",
]


def value_at(function, point, bits=64):
    with ctx.workprec(bits):
        given = {function.tower.variables[0]: acb(fmpq(point))}
        return Evaluator(function.tower, given)(function)


@pytest.mark.parametrize("source", FUNCTIONS + REAL_FORMS)
def test_values_derivatives_and_forms(source):
    tower = new_tower()
    function, expected = expand(source, tower), as_sympy(source)
    tree, names = readable(function), {"x": fmpq(2, 5), "k": fmpq(3, 2)}
    point = mpmath.mpf(2) / 5
    value, slope = numeric(expected)(point), numeric(expected.diff(X))(point)
    assert is_close(complex(value_at(function, "2/5")), value)
    assert is_close(complex(value_at(function.diff(0), "2/5")), slope)
    assert is_close(numeric(text(function))(point), value)
    assert is_close(complex(Balls(names)(tree)), value)
    assert is_close(complex(Balls(names)(Calculus().derivative(tidy(tree), "x"))), slope)
    assert ("i" in names_and_constants(text(function))) == source.startswith("hankel")
    assert SpecialExpansion(tower)(tree) == function
    assert Substitution(tower)(Substitution(empty_copy(tower))(function)) == function
    moved = at(function, tower.variables[0], expand("x/2 + 1/5", tower))
    assert is_close(complex(value_at(moved, "2/5")), value)


def names_and_constants(printed):
    return "".join(c if c.isalnum() else " " for c in printed).split()


def test_identities_hold_by_construction():
    tower = new_tower()
    for zero in (
        "besselj(2, x) + besselj(4, x) - 6/x*besselj(3, x)",
        "besselk(3, x) - besselk(1, x) - 4/x*besselk(2, x)",
        "erf(1 - x) + erf(x - 1)",
        "besseli(1, -x) + besseli(1, x)",
        "asin(-sqrt(3)/2) + pi/3",
    ):
        assert expand(zero, tower).is_zero()
    x = constants.variable(tower, 0)
    for name, n in [("besselj", -3), ("bessely", -2), ("besseli", -1), ("besselk", -3)]:
        assert is_close(complex(value_at(special(name, n, x), 2)), getattr(mpmath, name)(n, 2))


def test_values_at_zero():
    zero = expand("0", new_tower())
    assert [special("besselj", n, zero) for n in range(3)] == [1, 0, 0]
    assert [special("besseli", 0, zero), special("erf", zero)] == [1, 0]
    for pole in (("bessely", 0), ("besselk", 2), ("Ei",)):
        with pytest.raises(ZeroDivisionError):
            special(*pole, zero)


def test_the_variable_is_bound_in_an_integrand():
    tower = new_tower()
    x, k, integrand = (expand(name, tower) for name in ("x", "k", "exp(k*x^3)"))
    function = integral(integrand, x * 0 + 1, x)
    assert text(function) == "integral(exp(k*s^3), s, 1, x)"
    assert latex(function) == r"\int_{1}^{x} \exp\left(k s^{3}\right) \, ds"
    assert at(function, tower.variables[0], x * 0 + 1).is_zero()
    constant = at(function, tower.variables[0], k)
    assert constant.is_constant()
    assert names_in(readable(constant)) == {"k"}
    assert text(at(constant, tower.by_name["k"], x * 0 + 2)) == "integral(exp(2*s^3), s, 1, 2)"
    with pytest.raises(UndecidedError, match="parameter of an integrand"):
        at(function, tower.by_name["k"], x)
    constants.symbol(tower, "s")
    assert text(function) == "integral(exp(k*t^3), t, 1, x)"


def test_a_substitution_in_a_tree_captures_no_name():
    tree = Integral(Name("k") * Name("s"), "s", ZERO, ONE)
    assert is_close(complex(Balls({"s": fmpq(3)})(tidy(tree, {"k": Name("s")}))), 1.5)


@pytest.mark.parametrize(
    ("integrand", "start", "end"),
    [
        ("sqrt(x)", "1/1000", 1),
        ("log(x)*sin(x)", "1/100", 9),
        ("Ei(x)", -3, "-1/10"),
        ("bessely(0, x)", "1/50", 4),
        ("asin(x)", "-99/100", "9/10"),
        ("exp(-x^3)", 5, 6),
    ],
)
def test_enclosures_hold_near_cuts(integrand, start, end):
    tower = new_tower()
    function = integral(*(expand(str(part), tower) for part in (integrand, start, end)))
    with mpmath.workdps(50), ctx.workprec(100):
        points = mpmath.linspace(mpmath.mpmathify(start), mpmath.mpmathify(end), 12)
        size = (plain := numeric(integrand))(points[0])  # mpmath's tolerance is absolute
        expected = mpmath.quad(lambda p: plain(p) / size, points) * size
        for ball in (Evaluator(tower)(function), Balls({})(readable(function))):
            assert ball.contains(acb(mpmath.nstr(expected, 45)))
            assert ball.rel_accuracy_bits() > 70
    assert sign(function) == mpmath.sign(expected)


def test_a_divergent_integral_has_no_enclosure_and_is_not_smooth():
    tower = new_tower()
    function = expand("integral(exp(s^2)/(s - 1), s, 0, x)", tower)
    assert not value_at(function, 2, 30).is_finite()
    Domain(expand("-1", tower), expand("1/2", tower)).require_smooth([function])
    for source in (function, *(expand(f, tower) for f in ("Ei(x - 2)", "bessely(0, 2 - x)"))):
        with pytest.raises(UndecidedError, match="singular points"):
            Domain(expand("3/2", tower), expand("3", tower)).require_smooth([source])


def test_the_plain_expansion_refuses_special_functions():
    with pytest.raises(NoNormalFormError):
        Expansion(new_tower())(call("erf", Name("x")))
