"""Differentiating forms, and building them at a place while noting what they need."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import starmap
from operator import not_

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas.forms import (
    HALF,
    ONE,
    PAST_START,
    SHARE,
    ZERO,
    Atom,
    Exponent,
    Form,
    Monomial,
    atom,
    checked,
    collected,
    distributed,
    jet,
    jet_name,
    multiplied,
    name,
    of,
    total,
)
from exactpde.checker.formulas.functions import FUNCTIONS, Need, call
from exactpde.checker.formulas.taylor import taylor

KINKS = ("abs", "sign", "heaviside")  # functions that are written out at once, as powers


class Derivatives:
    """The chain and product rules. A derivative needs nothing that its function does not."""

    def __init__(self) -> None:
        self.known: dict[tuple[Atom, str], Form] = {}

    def __call__(self, form: Form, variable: str) -> Form:
        by_atom: dict[Atom, dict[Monomial, mpq]] = {}  # the derivative by each atom
        for monomial, c in form.terms.items():
            spend(1 + len(monomial) ** 2 // 4)
            for k, (a, e) in enumerate(monomial):
                if variable in a.names:
                    lower = monomial[:k] + ((a, e - 1),) * (e != 1) + monomial[k + 1 :]
                    by_atom.setdefault(a, {})[lower] = checked(c * e)
        return total(distributed(Form(t), self._of_atom(a, variable)) for a, t in by_atom.items())

    def _of_atom(self, a: Atom, variable: str) -> Form:
        if a.kind == "name" or (a.kind == "jet" and variable == jet_name(*a.label)):
            return ONE
        if (a, variable) not in self.known:
            outer = _outer_derivative(a)
            pairs = zip(a.arguments, outer if isinstance(outer, tuple) else (outer,))
            self.known[a, variable] = total(self(inner, variable) * part for inner, part in pairs)
        return self.known[a, variable]


def _outer_derivative(a: Atom) -> Form | tuple[Form, ...]:
    if a.kind == "jet":
        return jet(a.label[0], a.label[1] + 1, *a.arguments)
    if a.kind == "integral":
        variable, integrand = a.label
        start, end = (
            Place({variable: end}, []).substituted(integrand) if end.names() else ZERO
            for end in a.arguments
        )
        return -start, end
    return ONE if a.kind == "bracket" else FUNCTIONS[a.kind].derivative(*a.arguments)


def along(start: Form, end: Form, taken: Iterable[str] = (), mark: str = "") -> Form:
    """Any point between two others, by a name that neither holds and that is not taken."""
    depth = max(
        (len(n) for n in start.names().union(end.names(), taken) if n[0] == SHARE), default=0
    )
    return start + name(SHARE * (depth + 1) + mark) * (end - start)


class Place:
    """Some names are replaced by their images. `needs` gains each need after those inside it."""

    def __init__(self, images: Mapping[str, Form], needs: list[Need]) -> None:
        self.images, self.needs = images, needs
        self.moved: dict[tuple[Atom, Exponent], Form] = {}
        self.kept = {atom("name", label=n) for n, image in images.items() if image == name(n)}

    @cached_property
    def is_on_path(self) -> bool:
        """Of an integral."""
        return any(n[0] == SHARE for image in self.images.values() for n in image.names())

    def power(self, base: Form, exponent: Exponent, cut: str = "branch") -> Form:
        if exponent != int(exponent):
            self.needs.append(Need(cut, base, may_vanish=exponent > 0))
        elif exponent < 0:
            self.needs.append(Need("nonzero", base))
        found: Form = base**exponent
        return found

    def call(self, function: str, *arguments: Form, cut: str = "branch") -> Form:
        if function in KINKS:
            (a,) = arguments
            if function == "abs":
                return self.power(self.squared_modulus(a), HALF)
            self.needs.append(Need("real", a))
            sign = a * self.power(a**2, -HALF)
            return sign if function == "sign" else (sign + 1) / 2
        for need in FUNCTIONS[function].needs(*arguments):
            self.needs.append(need._replace(kind=cut) if need.kind == "branch" else need)
        return call(function, *arguments)

    def integral(self, variable: str, integrand: Form, start: Form, end: Form) -> Form:
        """The integrand must be smooth on the whole path, with its ends."""
        self.needs += [Need("real", start), Need("real", end)]
        for place in self.path(variable, integrand, start, end):
            place.substituted(integrand)
        return of(atom("integral", start, end, label=(variable, integrand))) * int(start != end)

    def path(self, variable: str, integrand: Form, start: Form, end: Form) -> list[Place]:
        """A list with the place that stands for every point on the path of an integral.

        If the integrand has a removable pole at the start, that point is left out. The list is
        then empty if the path has no other point.
        """
        if start.rational() is None or not self._is_removable(variable, integrand, start):
            return [Place({variable: along(start, end)}, self.needs)]
        return [Place({variable: along(start, end, mark=PAST_START)}, self.needs)] * (start != end)

    def _is_removable(self, variable: str, form: Form, point: Form) -> bool:
        """Whether the form divides by zero at a point, and is smooth there under new needs."""
        with suppress(ZeroDivisionError):
            Place({variable: point}, []).substituted(form)
            return False
        place = Place({variable: point}, [])
        with suppress(InconclusiveError, ZeroDivisionError):
            _, divisor = taylor(form, variable, Derivatives(), place.substituted, not_)
            self.needs += [need._replace(may_vanish=False) for need in place.needs]
            self.needs.append(Need("nonzero", divisor))
            return True
        return False

    def squared_modulus(self, a: Form) -> Form:
        needs: list[Need] = []
        conjugate = _Conjugate({}, needs).substituted(a)
        self.needs += [n._replace(is_premise=True) if n.kind == "off-cut" else n for n in needs]
        return a * conjugate

    def substituted(self, form: Form) -> Form:
        """No argument may come to lie on a cut, where the value need not be the limit."""
        return total(
            distributed(rest, multiplied(list(starmap(self._power, moving)))) if moving else rest
            for moving, rest in collected(form, self._may_change).items()
        )

    def _may_change(self, a: Atom, exponent: Exponent) -> bool:
        """Or need something: only a polynomial in a name that is its own image does neither."""
        if a in self.kept and type(exponent) is int and exponent > 0:
            return False
        return not a.names.isdisjoint(self.images)

    def _power(self, a: Atom, exponent: Exponent) -> Form:
        if (a, exponent) not in self.moved:
            self.moved[a, exponent] = self._changed(a, exponent)
        return self.moved[a, exponent]

    def _changed(self, a: Atom, exponent: Exponent) -> Form:
        if exponent != 1:
            return self.power(self._power(a, 1), exponent, "off-cut")
        if a.kind == "name":
            return self.images[a.label]
        inside = [self.substituted(argument) for argument in a.arguments]
        if a.kind == "integral":
            return self.integral(a.label[0], a.label[1], *inside)
        return inside[0] if a.kind == "bracket" else self.call(a.kind, *inside, cut="off-cut")


class _Conjugate(Place):
    """Every name is real, and off their cuts powers and functions commute with conjugation."""

    def _may_change(self, a: Atom, exponent: Exponent) -> bool:
        return True

    def _changed(self, a: Atom, exponent: Exponent) -> Form:
        if a.kind == "number":
            return of(a, -exponent if a.label < 0 else exponent)
        if a.kind in ("integral", "root"):
            self.needs.append(Need("real", of(a), is_premise=True))
        if exponent != 1:
            return self.power(self._power(a, 1), exponent, "off-cut")
        inside = [self.substituted(argument) for argument in a.arguments]
        if a.kind == "atan2":  # it is real on its cut too
            return of(a)
        if a.kind in FUNCTIONS:
            return self.call(FUNCTIONS[a.kind].conjugate or a.kind, *inside, cut="off-cut")
        return total(inside) if a.kind == "bracket" else of(a)
