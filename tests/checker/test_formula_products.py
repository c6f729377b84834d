"""The checker's products of forms, against their values at a point in Python's fractions."""

import random
from fractions import Fraction
from functools import reduce
from math import prod
from operator import mul

import pytest
from gmpy2 import mpq

from exactpde.checker.core.budget import metered
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.functions import call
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


def test_zero_has_no_negative_power():
    with pytest.raises(ZeroDivisionError):
        power(forms.ZERO, -1)


@pytest.mark.parametrize("function", ["bessely", "besselk"])
def test_a_bessel_function_has_no_value_at_a_hidden_zero(function):
    x = forms.name("x")
    zero = call("sin", x) ** 2 + call("cos", x) ** 2 - 1
    with pytest.raises(ZeroDivisionError):
        Facts(["x"], {}).show_zero(call(function, forms.ZERO, zero) - 1)
