"""The checker's products of forms, against their values at a point in Python's fractions."""

import random
from fractions import Fraction
from functools import reduce
from math import prod
from operator import mul

import pytest
import sympy as sp
from gmpy2 import mpq

from exactpde.checker.core.budget import metered
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.extended import LINE, Range
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.functions import call
from exactpde.checker.formulas.places import Derivatives, Place
from exactpde.checker.formulas.products import power, sum_of_products

# The sixth roots of the names' values, and of the base's.
ROOTS = {"x": Fraction(2), "y": Fraction(3, 5), "z": Fraction(7)}
BASE_ROOT = Fraction(11)


@pytest.fixture(autouse=True)
def _check():
    with metered(is_unpaid=True), forms.fresh_atoms():
        yield


def value(form):
    def factor(a, exponent):
        root = ROOTS[a.label] if a.kind == "name" else BASE_ROOT
        return root ** int(6 * exponent)

    rows = form.terms.items()
    return sum(Fraction(str(c)) * prod(factor(*f) for f in monomial) for monomial, c in rows)


def random_form(rng, atoms, most):
    def term():
        powers = [(a, mpq(rng.randint(-most, most), rng.choice([1, 2, 3]))) for a in atoms]
        return forms.term(mpq(rng.randint(1, 9), rng.choice([1, -2, 7])), rng.sample(powers, 2))

    return forms.total(term() for _ in range(rng.randint(0, 9)))


@pytest.mark.parametrize("most", [1, 2, 3, 4, 7])
def test_sums_of_products_keep_their_values(most):
    rng = random.Random(most)
    inside = forms.name("x") + (11**6 - 2**6)
    atoms = [*(forms.atom("name", label=n) for n in ROOTS), forms.atom("base", inside)]
    for _ in range(40):
        pairs = [[random_form(rng, atoms, most) for _ in "lr"] for _ in range(rng.randint(0, 3))]
        found = sum_of_products(pairs)
        assert value(found) == sum(value(left) * value(right) for left, right in pairs)
        assert all(found.terms.values())
        assert all(e < 1 for m in found.terms for a, e in m if a.kind == "base")


@pytest.mark.parametrize("highest", [1, 2, 3, 4, 7, 8])
def test_exponents_do_not_carry_into_another_atom(highest):
    x, y, span = forms.name("x"), forms.name("y"), range(-highest, highest + 1)
    full = forms.total(x**j * y**k for j in span for k in span)
    assert len(sum_of_products([(full, full)]).terms) == (4 * highest + 1) ** 2


def test_factors_are_multiplied_as_they_would_be_in_turn():
    rng, x, y = random.Random(0), forms.name("x"), forms.name("y")
    half, gap = forms.HALF, 1 - x**2
    choices = [x, y**2, x**-1, gap, gap**half, gap**-1, x + y, forms.half_turns(half)]
    choices += [forms.number(n) for n in (0, 1, -3)] + [forms.number(2) ** half]
    for _ in range(500):
        factors = rng.choices(choices, k=rng.randint(1, 4))
        assert forms.multiplied(factors) == reduce(mul, factors)


def test_products_come_out_in_normal_form():
    """Or equal terms would not cancel."""
    rng = random.Random(1)
    numbers = [forms.atom("number", label=mpq(n)) for n in (2, -1)]
    atoms = [*(forms.atom("name", label=n) for n in "abcdefg"), *numbers]
    for _ in range(200):
        left, right = (random_form(rng, atoms, rng.choice([1, 4, 8])) for _ in "lr")
        terms = (
            forms.term(c * d, m + n) for m, c in left.terms.items() for n, d in right.terms.items()
        )
        found = sum_of_products([(left, right)])
        assert found == forms.total(terms)
        assert all(type(e) is int or e.denominator > 1 for m in found.terms for _, e in m)


def test_powers_keep_their_values_in_any_order():
    x, y = forms.name("x"), forms.name("y")
    cases = [(base, n) for base in (x + y, x - y, 1 + x + y) for n in range(12)]
    for base, n in random.Random(0).choices(cases, k=80):
        assert value(power(base, n)) == value(base) ** n


def as_sympy(form):
    def plain(a):
        if a.kind == "bracket":
            return as_sympy(a.arguments[0])
        return sp.Symbol(a.label) if a.kind == "name" else sp.Rational(str(a.label))

    return sp.Add(
        *(
            sp.Rational(str(c)) * sp.Mul(*(plain(a) ** sp.Rational(str(e)) for a, e in monomial))
            for monomial, c in form.terms.items()
        )
    )


@pytest.mark.parametrize("size", ["4", "9/4", "4/3", "3/4", "8/18", "1/16", "-4", "-9/2"])
@pytest.mark.parametrize("exponent", ["1/2", "-1/2", "5/2", "-3/2", "1/4", "2/3"])
def test_powers_of_numbers_are_principal(size, exponent):
    found = as_sympy(forms.number(mpq(size)) ** mpq(exponent))
    assert complex(found) == pytest.approx(float(Fraction(size)) ** float(Fraction(exponent)))


def test_derivatives_and_substitutions_agree_with_sympy():
    rng, x, y = random.Random(2), forms.name("x"), forms.name("y")
    inner = [forms.atom("bracket", form) for form in (x + y**2, 1 + x * y)]
    atoms = [*x.atoms(), *y.atoms(), *inner]
    point = {"x": sp.Rational(3, 7), "y": sp.Rational(5, 4)}

    def at_point(expression):
        return pytest.approx(complex(expression.subs(point)))

    for image in [x, y, y + 2, forms.number(4), (1 + y) ** forms.HALF, x * y] * 5:
        form = random_form(rng, atoms, 3) + x
        moved = as_sympy(Place({"x": image, "y": y}, []).substituted(form))
        assert complex(moved.subs(point)) == at_point(as_sympy(form).subs("x", as_sympy(image)))
        slope = as_sympy(Derivatives()(form, "x"))
        assert complex(slope.subs(point)) == at_point(as_sympy(form).diff("x"))


@pytest.mark.parametrize(("exponent", "kinds"), [(2, []), (-1, ["nonzero"]), ("1/2", ["off-cut"])])
def test_a_name_that_is_its_own_image_notes_its_needs_again(exponent, kinds):
    x = forms.name("x")
    (place := Place({"x": x}, [])).substituted(x ** mpq(exponent) * forms.name("y"))
    assert [(need.kind, need.form) for need in place.needs] == [(kind, x) for kind in kinds]


def test_a_range_is_scaled_as_it_is_multiplied():
    ends = [-float("inf"), -2, 0, mpq(1, 3), float("inf")]
    ranges = [
        Range.between(a, b, flag) for a in ends for b in ends for flag in (False, True) if a < b
    ]
    for bounds in ranges:
        for c in map(mpq, ("1", "-1", "3/2", "-2/7")):
            assert bounds.scaled(c) == bounds.times(Range.between(c, c))
    assert LINE.power(3) == LINE
    assert LINE.power(2) == Range.between(0, float("inf"))


def test_zero_has_no_negative_power():
    with pytest.raises(ZeroDivisionError):
        power(forms.ZERO, -1)


@pytest.mark.parametrize("function", ["bessely", "besselk"])
def test_a_bessel_function_has_no_value_at_a_hidden_zero(function):
    x = forms.name("x")
    zero = call("sin", x) ** 2 + call("cos", x) ** 2 - 1
    with pytest.raises(ZeroDivisionError):
        Facts(["x"], {}).show_zero(call(function, forms.ZERO, zero) - 1)
