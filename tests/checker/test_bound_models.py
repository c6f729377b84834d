"""Taylor models of high order hold mpmath's values, at tight and at hopeless orders alike."""

import random

import mpmath as mp
import pytest
from gmpy2 import mpq

from exactpde.checker.bounds import functions
from exactpde.checker.bounds.models import Space
from exactpde.checker.core.refusals import PastLimitError
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.functions import call

THIRD = mpq(1, 3)
CASES = {
    "exp": (lambda a: call("exp", a * 3), lambda a: mp.exp(3 * a)),
    "inverse": (lambda a: (a + 3) ** -2, lambda a: (a + 3) ** -2),
    "log": (lambda a: call("log", a + 3), lambda a: mp.log(a + 3)),
    "root": (lambda a: (a + 3) ** -THIRD, lambda a: 1 / mp.cbrt(a + 3)),
    "product": (lambda a: call("cos", a) * a**7, lambda a: mp.cos(a) * a**7),
    **{
        name: (lambda a, name=name: call(name, a), getattr(mp, name))
        for name in ("sin", "tan", "tanh", "sech", "atan", "asinh", "erf", "erfc")
    },
    **{
        name: (
            lambda a, name=name: call(name, forms.ONE, a + 3),
            lambda a, name=name: getattr(mp, name)(1, a + 3),
        )
        for name in ("besselj", "besselk", "hankel1")
    },
}


@pytest.fixture(autouse=True)
def _setting():
    with forms.fresh_atoms(), mp.workprec(400):
        yield


def exact(value):
    return mp.mpf(int(value.numerator)) / int(value.denominator)


def value_at(model, point):
    space, total = model.space, 0
    for unit, part in zip((1, 1j), model.parts):
        for position, c in enumerate(part):
            degree, rest = divmod(position, space.stride)
            others = [
                rest // (space.order + 1) ** k % (space.order + 1) for k in range(len(point) - 1)
            ]
            powers = (t**e for t, e in zip(point, [degree - sum(others), *others]))
            total += unit * mp.mpf(int(c)) * mp.fprod(powers) if c else 0
    return total * mp.ldexp(1, model.scale)


def argument(space, count, generator, is_complex):
    """A random quadratic of modest size."""
    units = [[int(i == k) for i in range(count)] for k in range(count)]
    monomials = [[0] * count, *units, [a + b for a, b in zip(units[0], units[-1])]]
    parts = [[mpq(0)] * space.length for _ in range(1 + is_complex)]
    for part in parts:
        for monomial in monomials:
            part[space.position(monomial)] = mpq(generator.randint(-9, 9), 70 * count)

    def function(point):
        return sum(
            unit * exact(part[space.position(m)]) * mp.fprod(t**e for t, e in zip(point, m))
            for unit, part in zip((1, 1j), parts)
            for m in monomials
        )

    return space.polynomial(parts), function


def assert_holds(model, function, count, generator):
    for _ in range(4):
        point = [mp.mpf(generator.choice([-1, 1, generator.uniform(-1, 1)])) for _ in range(count)]
        true = function(point)
        assert abs(true - value_at(model, point)) <= int(model.error) * mp.ldexp(1, model.scale)
        assert abs(true) <= exact(mpq(model.size().high))
        assert not model.is_real or abs(mp.im(true)) < 1e-100


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(("order", "count"), [(2, 1), (24, 1), (3, 2), (5, 3)])
@pytest.mark.parametrize("is_complex", [False, True])
def test_a_model_holds_the_true_values(name, order, count, is_complex):
    generator, (form, true) = random.Random(f"{name}{order}"), CASES[name]
    space = Space(order, 96, count)
    inner, function = argument(space, count, generator, is_complex)
    model = functions.Models(space, {"x": inner})(form(forms.name("x")))
    assert_holds(model, lambda point: true(function(point)), count, generator)
    assert order < 20 or name in ("besselk", "hankel1") or model.radius().high < 1e-7


@pytest.mark.parametrize("name", CASES)
def test_an_error_in_the_argument_is_carried_along(name):
    generator, (form, true), space = random.Random(name), CASES[name], Space(12, 64)
    inner, function = argument(space, 1, generator, is_complex=False)
    wide = inner + space.within(space.rounding.between(0, mpq(1, 64)), is_real=True)
    model = functions.Models(space, {"x": wide})(form(forms.name("x")))
    for shift in (-1 / 64, 1 / 64):
        assert_holds(model, lambda p, shift=shift: true(function(p) + shift), 1, generator)


@pytest.mark.parametrize(
    "form",
    [
        lambda x: (x - forms.number(THIRD)) ** -1,
        lambda x: call("log", x),
        lambda x: call("log", x * forms.half_turns(forms.HALF) - 4),
        lambda x: call("Ei", x),
        lambda x: call("bessely", forms.ONE, x * forms.half_turns(forms.HALF) - 4),
        lambda x: call("tan", x * 2),
        lambda x: x**-THIRD,
        lambda x: forms.of(forms.atom("integral", forms.number(-2), x + 2, label=("x", x**-2))),
        lambda x: forms.of(
            forms.atom("integral", forms.ZERO, x * forms.half_turns(forms.HALF), label=("x", x))
        ),
    ],
)
def test_a_pole_or_a_cut_in_the_cell_has_no_model(form):
    space = Space(20, 64)
    models = functions.Models(space, {"x": space.polynomial([[mpq(1, 100), mpq(1)]])})
    with pytest.raises(ArithmeticError):
        models(form(forms.name("x")))


def test_a_positive_power_is_bounded_at_a_zero_of_its_base():
    space = Space(10, 64)
    x = space.polynomial([[mpq(1, 2000), mpq(1, 2000)]])
    size = functions.Models(space, {"x": x})(forms.name("x") ** THIRD).size().high
    assert mpq(1, 10) <= size < 0.11


def test_a_model_past_the_limit_is_refused_before_it_is_made():
    with pytest.raises(PastLimitError, match="terms"):
        Space(400, 64, 3)


@pytest.mark.parametrize(("order", "count"), [(2, 1), (24, 1), (4, 2)])
def test_an_integral_between_two_models_holds_the_true_values(order, count):
    generator, space, x = random.Random(order), Space(order, 96, count), forms.name("x")
    inner, function = argument(space, count, generator, is_complex=False)
    form = forms.of(forms.atom("integral", x * 2, x + 3, label=("x", call("cos", x))))
    model = functions.Models(space, {"x": inner})(form)
    assert_holds(
        model, lambda p: mp.sin(function(p) + 3) - mp.sin(2 * function(p)), count, generator
    )
    assert order < 20 or model.radius().high < 1e-15


def test_ends_and_means_of_the_exponential():
    space = Space(40, 128)
    model = functions.exp(space.polynomial([[mpq(0), mpq(1)]]))
    pairs = [(model.at_end(1), mp.e), (model.at_end(-1), 1 / mp.e), (model.mean(), mp.sinh(1))]
    for found, true in pairs:
        assert_holds(found, lambda _, true=true: true, 1, random.Random(0))
        assert found.radius().high < 1e-30
