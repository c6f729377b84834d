"""How numbers, powers, fractions and sums are spelled."""

from __future__ import annotations

import re
from itertools import accumulate

from gmpy2 import mpq, mpz, remove

Powers = list[tuple[str, mpq]]  # factors in the order of printing, each with its power


def shortest(value: mpq) -> str:
    """Write a number as a decimal if that is exact and strictly shorter than the fraction."""
    fraction = str(value)
    odd, twos = remove(mpz(value.denominator), 2)
    rest, fives = remove(odd, 5)
    if rest != 1 or not 0 < (places := max(twos, fives)) < len(fraction):
        return fraction
    digits = str(mpz(abs(value) * mpz(10) ** places)).zfill(places + 1)
    return min(fraction, f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}", key=len)


def interval(low: mpq, high: mpq) -> str:
    return f"[{shortest(low)}, {shortest(high)}]"


def bracketed(text: str) -> str:
    """Put brackets around anything but a name, a number without a sign, or a call."""
    if text.isidentifier():
        return text
    depths = accumulate((letter == "(") - (letter == ")") for letter in text)
    is_compound = any(letter in "+-*/^" and not depth for letter, depth in zip(text, depths))
    return f"({text})" if is_compound else text


def raised(base: str, power: mpq) -> str:
    """Write a positive power."""
    if 2 * power == 1:
        return f"sqrt({base})"
    return bracketed(base) + ("" if power == 1 else f"^{bracketed(shortest(power))}")


def product(coefficient: mpq, powers: Powers, is_argument: bool, is_brief: bool) -> str:
    """Write a term, with its divisors under one fraction bar."""
    above = [raised(base, power) for base, power in powers if power > 0]
    below = [raised(base, -power) for base, power in powers if power < 0]
    size = shortest(abs(coefficient)) if is_argument else str(abs(coefficient))
    if is_brief:
        size = re.sub(r"(\d{30})\d{20,}(\d{10})", r"\1...\2", size)
    if below and "/" in size:
        size, denominator = size.split("/")
        below.insert(0, denominator)
    text = "-" * (coefficient < 0) + "*".join(above if size == "1" and above else [size, *above])
    if len(below) > 1:
        return f"{text}/({'*'.join(below)})"
    return "/".join([text, *below])


def added(terms: list[str]) -> str:
    rest = (f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
    return "".join([*terms[:1], *rest]) or "0"
