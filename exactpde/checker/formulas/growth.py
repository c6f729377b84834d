"""How a function of one variable behaves at infinity.

Each term of its expansion is asymptotic to a constant times exp(c_n*x^n + ...) * x^r * log(x)^k.
Terms of different sizes cannot cancel, so a sum tends to zero only if each term of it does.
"""

from __future__ import annotations

from functools import reduce
from itertools import starmap
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas import logarithms
from exactpde.checker.formulas.enclosing import Enclosures
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import (
    HALF,
    ONE,
    ZERO,
    Atom,
    Exponent,
    Form,
    Monomial,
    atom,
    name,
    number,
    of,
    term,
    total,
)
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.products import common_factors, power, times
from exactpde.checker.formulas.vanishing import vanishes

Size: TypeAlias = dict[mpq, Form]  # c_n under each n > 0, r under 0, and k under -1
Lasting: TypeAlias = dict[Monomial, tuple[Form, Size]]  # the coefficient and size of each function
_POWER, _LOGARITHM = mpq(0), mpq(-1)


class _Leading(NamedTuple):
    size: Size
    constant: Form | None = ONE  # None stands for some positive number


def lasting_terms(form: Form, path: Form, piece: Facts) -> Lasting:
    """The terms that do not tend to zero, with the variable on a path that stays in a piece.

    The path is a function of the variable, as that grows. The terms with a limit are joined in one.
    """
    (variable,) = piece.variables
    moved = Place({variable: path}, []).substituted
    given = [need._replace(form=moved(need.form)) for need in piece.learned]
    facts = Facts([variable], piece.cell, [*given, Need("positive", name(variable))])
    growth, found = _Growth(variable, facts), dict[Monomial, tuple[Form, Size]]()
    for monomial, c in growth.with_tails(facts.expanded()[0](moved(form))).terms.items():
        varying = tuple(factor for factor in monomial if variable in factor[0].names)
        coefficient, leading = term(c, set(monomial) - set(varying)), growth.of_term(varying)
        if not leading.size:
            varying, coefficient = (), times(coefficient, _known(leading.constant))
        if growth.trend(leading.size) >= 0:
            found[varying] = found.get(varying, (ZERO,))[0] + coefficient, leading.size
    return {key: entry for key, entry in found.items() if not vanishes(entry[0], frozenset())}


def difference(first: Size, second: Size) -> Form:
    """A constant that is not zero only if two sizes differ."""
    gaps = _added([(first, 1), (second, -1)])
    return gaps[max(gaps)] if gaps else ZERO


def _added(sizes: list[tuple[Size, mpq]]) -> Size:
    scales = {scale for size, _ in sizes for scale in size}
    sums = {n: total(size.get(n, ZERO).scaled(mpq(e)) for size, e in sizes) for n in scales}
    return {scale: form for scale, form in sums.items() if form}


def _known(constant: Form | None) -> Form:
    if constant is None:
        raise InconclusiveError("it cannot be shown how a formula behaves at infinity")
    return constant


class _Growth:
    """All its forms are multiplied out."""

    def __init__(self, variable: str, facts: Facts) -> None:
        self.variable, self.facts = variable, facts

    def sign(self, constant: Form) -> int:
        """Of its real part. It is 0 only if that is zero."""
        scale = term(mpq(1), common_factors(constant))
        if (bounds := self.facts.ranges(scale)) and bounds.is_positive:
            rest = times(constant, power(scale, -1))
            constant = constant if rest.names() else rest
        real, imaginary = self.facts.ranges.parts(constant)
        if (bounds := self.facts.ranges(real)) and self.facts.ranges(imaginary):
            if not real or bounds.excludes_zero:
                return 0 if not real else 1 if bounds.is_positive else -1
        elif not constant.names():
            box = Enclosures(self.facts.ranges.rounding, {})(constant)
            if box.re.low > 0 or box.re.high < 0:
                return 1 if box.re.low > 0 else -1
        raise InconclusiveError("the sign of a rate of growth cannot be shown")

    def trend(self, size: Size) -> int:
        """1 if it grows, -1 if it decays, and 0 if its modulus has a limit."""
        return next(filter(None, (self.sign(size[n]) for n in sorted(size, reverse=True))), 0)

    def with_tails(self, form: Form) -> Form:
        """Write erf(z) as 1 - erfc(z) where z tends to infinity, and likewise for -z."""

        def written(a: Atom, e: Exponent) -> Form:
            if a.kind != "erf" or e < 0 or e != int(e) or self.variable not in a.names:
                return of(a, e)
            limit = _known(self._of_atom(a).constant)  # 1 or -1
            return power(times(limit, 1 - of(atom("erfc", times(limit, a.arguments[0])))), int(e))

        rows = form.terms.items()
        return total(reduce(times, starmap(written, monomial), number(c)) for monomial, c in rows)

    def of_term(self, monomial: Monomial) -> _Leading:
        varying = [(a, e) for a, e in monomial if self.variable in a.names]
        constant: Form | None = term(mpq(1), set(monomial) - set(varying))
        parts = [(self._of_atom(a), e) for a, e in varying]
        for (a, _), ((size, own), e) in zip(varying, parts):
            if e != int(e) and a.kind != "rate":  # the power q of a rate is exp(q*m) for any m
                self._require_positive(_Leading(size, own))
            is_known = constant and own and (e == int(e) or own == ONE)
            constant = times(_known(constant), power(_known(own), int(e))) if is_known else None
        return _Leading(_added([(leading.size, e) for leading, e in parts]), constant)

    def of_sum(self, form: Form) -> _Leading:
        """One term must outgrow all the others."""
        terms = [(self.of_term(monomial), c) for monomial, c in form.terms.items()]
        for k, ((size, constant), c) in enumerate(terms):
            others = (other.size for other, _ in terms[:k] + terms[k + 1 :])
            is_largest = all(self.trend(_added([(s, 1), (size, -1)])) < 0 for s in others)
            if is_largest and self.facts.show(Need("nonzero", _known(constant))):
                return _Leading(size, _known(constant).scaled(c))
        raise InconclusiveError("no term of a sum is shown to outgrow the others")

    def _require_positive(self, leading: _Leading) -> None:
        ranges = self.facts.ranges
        is_real = all(map(ranges, leading.size.values()))
        if not (is_real and ranges.show(Need("positive", leading.constant or ONE))):
            raise InconclusiveError("a function is not shown to be positive at infinity")

    def _exponential(self, form: Form) -> Size:
        """The size of exp(form), where each term is a constant times x^n or times log(x)."""
        terms = (
            (m, c) for m, c in form.terms.items() if any(self.variable in a.names for a, _ in m)
        )
        return _added([(self._exponential_of_term(m), c) for m, c in terms])

    def _exponential_of_term(self, monomial: Monomial) -> Size:
        (size, constant), x = self.of_term(monomial), name(self.variable)
        form = Form({monomial: mpq(1)})
        if self.trend(size) < 0:
            return {}
        scale = size.get(_POWER, ZERO).rational() or _POWER
        logarithm = logarithms.log(x, self.facts.ranges)
        plain = logarithms.exp(logarithm.scaled(scale)) if scale else logarithm
        return {scale: _known(constant if form == times(_known(constant), plain) else None)}

    def _of_atom(self, a: Atom) -> _Leading:
        if a.kind == "name":
            return _Leading({_POWER: ONE})
        argument = a.arguments[-1]
        if a.kind == "rate":
            return _Leading(self._exponential(argument))
        inner = self.of_sum(argument)
        if a.kind == "base":
            return inner
        if a.kind == "log" and inner.size.keys() == {_POWER} and self.trend(inner.size):
            return _Leading({_LOGARITHM: ONE}, inner.size[_POWER])
        if self.trend(inner.size) > 0 and self.facts.ranges(argument):
            sign = self.sign(_known(inner.constant))
            if a.kind == "erf":
                return _Leading({}, ONE * sign)
            if a.kind == "erfc" and sign > 0:  # it is exp(-z^2)/z times a positive limit
                sizes = [(self._exponential(times(argument, argument)), -1), (inner.size, -1)]
                return _Leading(_added(sizes), None)
            if a.kind == "scaled" and (a.label[0], sign) in (("besselk", 1), ("besselj", -1)):
                # These are K and I of z, over a power of z. The key of I is -z^2/4.
                squared = argument.scaled(mpq(-4))
                root = logarithms.exp(logarithms.log(squared, self.facts.ranges).scaled(HALF))
                z = argument if sign > 0 else root
                sizes = [(self._exponential(z), -sign), (self.of_sum(z).size, -HALF - a.label[1])]
                return _Leading(_added(sizes), None)
        raise InconclusiveError(f"it cannot be shown how {a.kind} behaves at infinity")
