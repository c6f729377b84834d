"""An enclosure as a formula, with a centre and a radius for each coefficient."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from flint import fmpq

from exactpde.certify.read.certified import Certified
from exactpde.certify.rounding import Ends, magnitude, power_of_ten_below
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.formulas import Setting
from exactpde.symbolic import building
from exactpde.symbolic.decimals import decimal
from exactpde.symbolic.printing import Text
from exactpde.symbolic.tree import IMAGINARY_UNIT, Number, Piecewise, Tree, Word, names_in


def enclosed_parts(certified: Certified, bits: int, digits: int | None) -> dict[str, str]:
    """By part. Each centre and radius hold the proved interval, however few the digits are."""
    from exactpde.reports.intervals.bounds import bounds
    from exactpde.reports.intervals.labels import Labels

    labels, printer = Labels(certified.reader), Text()
    terms: dict[str, list[Tree]] = {name: [] for name in certified.proof.finding.parts}
    for bound in bounds(certified, 0):
        terms[bound.part] += _terms(bound.real, bound.imag, labels.factors(bound), bits, digits)
    return {name: printer(building.joined(parts)) for name, parts in terms.items()}


def enclosed_formula(tree: Tree, setting: Setting, bits: int, digits: int | None) -> Tree:
    """Piece by piece. A coefficient that holds a symbol, or has no plain bounds, stays exact."""
    from exactpde.reports.intervals.ranging import enclosure
    from exactpde.reports.intervals.terms import terms_of

    if isinstance(tree, Piecewise):
        parts = (enclosed_formula(part, setting, bits, digits) for part in tree.parts()[2:])
        return Piecewise(tree.left, tree.right, *parts)
    terms: list[Tree] = []
    for function, exact in terms_of(tree, setting.variables).items():
        bounds = None
        if names_in(exact).isdisjoint(setting.symbols):
            with suppress(InputError, UndecidedError):
                bounds = enclosure(exact, {}, setting.intervals, bits)
        if bounds is None or bounds.scale:
            terms.append(building.multiply(exact, function))
        else:
            is_exact = all(low == high for low, high in (bounds.real, bounds.imag))
            shown = digits or (None if is_exact else _figures(bits))  # bounds may be far sharper
            terms += _terms(bounds.real, bounds.imag, building.split(function)[1], bits, shown)
    return building.joined(terms)


def _terms(
    real: Ends, imag: Ends, factors: Sequence[Tree], bits: int, digits: int | None
) -> Iterator[Tree]:
    for ends, unit in ((real, []), (imag, [IMAGINARY_UNIT])):
        if any(ends):
            number, size = building.split(_coefficient(*ends, bits, digits))
            yield building.scaled(number, [*size, *unit, *factors])


def _figures(bits: int) -> int:
    return bits * 3 // 10 + 2


def _coefficient(low: fmpq, high: fmpq, bits: int, digits: int | None) -> Tree:
    """An exact number stays one, unless it is longer than the decimals that were asked for."""
    figures = digits or _figures(bits)
    if low == high:
        is_short = len(decimal(low)) <= figures + 2 if digits else len(str(low)) <= figures + 16
        if is_short and not (digits and low.q > 1):
            return Number(low)
        if is_short and "/" not in decimal(low):
            return building.scaled(fmpq(1 if low > 0 else -1), [Word(decimal(abs(low)))])
    last_place = power_of_ten_below(max(-low, high)) / fmpq(10) ** (figures - 1)
    unit = power_of_ten_below((high - low) / 20) if low < high else last_place
    unit = max(unit, last_place) if digits else unit
    centre = ((low + high + unit) / 2 / unit).floor() * unit
    radius = (max(high - centre, centre - low) / unit).ceil() * unit
    return Word(f"({scientific(centre)} +/- {scientific(radius)})")


def scientific(number: fmpq) -> str:
    """A decimal where there is one, with an exponent if it is very small or large."""
    if not number or fmpq(1, 10**4) <= abs(number) < 10**7:
        return decimal(number)
    power = power_of_ten_below(abs(number))
    digits = decimal(number / power)
    return str(number) if "/" in digits else f"{digits}e{magnitude(power)}"
