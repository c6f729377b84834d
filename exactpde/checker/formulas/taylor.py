"""The value of a quotient at a point where its pole is removable, by l'Hôpital's rule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import reduce
from operator import mul, or_

from exactpde.checker.core.refusals import InconclusiveError, within
from exactpde.checker.formulas.forms import ONE, Form, number, of, total

_HIGHEST_ORDER = 40  # of a divisor's zero


def taylor(
    form: Form,
    variable: str,
    derivatives: Callable[[Form, str], Form],
    value: Callable[[Form], Form],
    is_zero: Callable[[Form], bool],
) -> tuple[Form, Form]:
    """A numerator and a divisor. If that is not zero, the form is smooth and has this value.

    `value` puts the point into a form, and shows that the form is smooth there.
    """
    top, divisors = _fraction(form, variable)
    bottom = _product(divisors)
    for _ in range(_HIGHEST_ORDER):
        if not is_zero(divisor := value(bottom)):
            return value(top), divisor
        if not is_zero(value(top)):
            break
        top, bottom = derivatives(top, variable), derivatives(bottom, variable)
    raise InconclusiveError("it cannot be shown that a formula is smooth at an end")


def _product(factors: Counter[Form]) -> Form:
    return reduce(mul, (factor**count for factor, count in factors.items()), ONE)


def _fraction(form: Form, variable: str) -> tuple[Form, Counter[Form]]:
    """A numerator, and the factors of a common divisor."""
    terms = []
    for monomial, c in form.terms.items():
        top, below = number(c), Counter[Form]()
        for a, exponent in monomial:
            if exponent != int(exponent) or variable not in a.names:
                top *= of(a, exponent)
                continue
            within("degree", abs(exponent), "a power")
            is_bracket = a.kind == "bracket"
            inner, own = _fraction(a.arguments[0], variable) if is_bracket else (of(a), Counter())
            if exponent < 0:
                inner, own = _product(own), Counter([inner])
            top *= inner ** abs(exponent)
            below += Counter({factor: n * abs(exponent) for factor, n in own.items()})
        terms.append((top, below))
    common = reduce(or_, (below for _, below in terms), Counter[Form]())
    return total(top * _product(common - below) for top, below in terms), common
