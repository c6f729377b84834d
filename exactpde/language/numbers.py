"""Numerals, and runs of plain monomials, as exact values."""

import re
from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from exactpde.algebra.polynomials.interface import Monomial
from exactpde.errors import require_within
from exactpde.symbolic.tree import Polynomial, Terms, Tree


def numeral(text: str) -> fmpq:
    """The rational that a decimal, or p//q, spells. The tokenizer has checked its form."""
    if len(text) < 100 and text.isdigit():
        return fmpq(int(text))
    require_within("digits", len(text), "a number")
    if "//" in text:
        top, bottom = text.split("//")
        return fmpq(fmpz(top), fmpz(bottom))
    mantissa, _, exponent = text.lower().replace("−", "-").partition("e")
    whole, _, places = mantissa.partition(".")
    require_within("digits", abs(float(exponent or 0)), "a number")
    shift = int(fmpz((exponent or "0").lstrip("+"))) - len(places)
    return fmpz(whole + places) * fmpq(10) ** shift


def variables_in_run(run: Sequence[tuple[str, ...]]) -> set[str]:
    return set(re.findall(r"[A-Za-z]\w*", " ".join(term[3] for term in run)))


def polynomial_of_run(run: Sequence[tuple[str, ...]], names: Sequence[str]) -> Tree:
    """The sum of terms (sign, number, divisor, powers, divisor)."""
    powers: dict[str, tuple[int, int]] = {}
    terms: dict[Monomial, fmpq] = {}
    for sign, number, divisor, monomial, last_divisor in run:
        exponents = [0] * len(names)
        for factor in monomial.replace("**", "^").split("*"):
            if factor not in powers:
                name, _, power = factor.partition("^")
                powers[factor] = names.index(name), int(power or 1)
            index, exponent = powers[factor]
            exponents[index] += exponent
        coefficient = numeral(number or "1")
        if divisor:
            coefficient /= numeral(divisor)
        if last_divisor:
            coefficient /= numeral(last_divisor)
        key = tuple(exponents)
        coefficient = -coefficient if sign == "-" else coefficient
        terms[key] = terms[key] + coefficient if key in terms else coefficient
    degree = max(map(sum, terms))
    require_within("degree", degree, f"a term of degree {degree}, further on in this sum,")
    return Polynomial(Terms(fmpq_mpoly_ctx.get(tuple(names), "lex").from_dict(terms)))
