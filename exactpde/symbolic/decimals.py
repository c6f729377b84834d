"""Rationals as decimals."""

from flint import fmpq, fmpz

_MOST_ZEROS = 6  # a number with more at either end gets an exponent


def decimal(number: fmpq) -> str:
    """A rational as a decimal where it has a finite one, and otherwise as a fraction."""
    places = number.q.bit_length()
    scaled = abs(number) * fmpq(10) ** places
    if scaled.q != 1 or number.q == 1:
        return str(number)
    digits = str(scaled).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def shorter(number: fmpq) -> str:
    """The fraction, unless a decimal such as 0.137 or 1e12 is exact and shorter.

    Fifths are more likely to have been typed as decimals, so 1.2 is preferred to 6/5.
    """
    fraction, plain = str(number), decimal(abs(number))
    if "/" in plain or not number:
        return fraction
    whole, _, places = plain.partition(".")
    figures = (whole + places).strip("0")
    if len(whole + places) - len(figures) > _MOST_ZEROS:
        exponent = len((whole + places).lstrip("0")) - len(places) - 1
        plain = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"
    plain = "-" * (number < 0) + plain
    return plain if len(plain) < len(fraction) + 2 * (number.q % 5 == 0) else fraction


def significant(whole: fmpz, exponent: int, digits: int) -> str:
    """A positive whole*10^exponent, rounded half up to this many significant digits."""
    given = str(whole)
    padded = given.ljust(digits + 1, "0")
    figures = str(fmpz(padded[:digits]) + int(padded[digits] >= "5"))
    leading = exponent + len(given) - 1 + len(figures) - digits
    figures = figures[:digits]
    if -4 <= leading < 0:
        return "0." + "0" * (-leading - 1) + figures
    if 0 <= leading < digits:
        return f"{figures[: leading + 1]}.{figures[leading + 1 :]}".rstrip(".")
    return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{fmpz(leading)}"


def leading_exponent(positive: fmpq) -> int:
    """The power of ten of its first digit."""
    exponent = len(str(positive.p)) - len(str(positive.q))
    return exponent - int(positive < fmpq(10) ** exponent)


def rounded_up(bound: fmpq, digits: int = 3) -> str:
    """A number that is not negative, as 1.2e-31, with at most this many significant digits."""
    if not bound:
        return "0"
    exponent = leading_exponent(bound)
    figures = str((bound / fmpq(10) ** (exponent - digits + 1)).ceil())
    mantissa = f"{figures[0]}.{figures[1:]}".rstrip("0").rstrip(".")
    return f"{mantissa}e{exponent + len(figures) - digits}".removesuffix("e0")
