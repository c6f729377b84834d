"""How the parts of an expression are written: as text of the problem language, and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from flint import fmpq

T = TypeVar("T")
GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
)


class Notation(Protocol[T]):
    """Builds one kind of output from the parts of an expression."""

    def name(self, name: str) -> T:
        """A variable, a parameter, "i" or "pi"."""

    def call(self, function: str, argument: T) -> T:
        """exp, log, sin or cos of an argument."""

    def root(self, coefficients: Sequence[T], box: Sequence[fmpq]) -> T:
        """The root of a polynomial, constant term first, in the box (re, re, im, im)."""

    def power(self, base: T, exponent: fmpq) -> T:
        """A principal power, with a positive exponent other than 1."""

    def term(self, coefficient: fmpq, above: Sequence[T], below: Sequence[T]) -> T:
        """A rational times a product of factors, over another product."""

    def sum(self, terms: Sequence[T]) -> T:
        """A sum of two or more terms."""


class Written(NamedTuple):
    """Text, and how tightly it binds: 0 a sum or negative, 1 a product, 2 a power, 3 an atom."""

    text: str
    binding: int


class Text:
    """The problem language, with explicit * and ^."""

    def wrap(self, part: Written, binding: int) -> str:
        return part.text if part.binding >= binding else f"({part.text})"

    def name(self, name: str) -> Written:
        return Written(name, 3)

    def call(self, function: str, argument: Written) -> Written:
        return Written(f"{function}({argument.text})", 3)

    def root(self, coefficients: Sequence[Written], box: Sequence[fmpq]) -> Written:
        taken = set(re.findall(r"\w+", " ".join(c.text for c in coefficients)))
        unknown = self.name(next(n for n in (*"szw", "s0", "s1", "s2", "s3") if n not in taken))
        terms = []
        for k, c in reversed(list(enumerate(coefficients))):
            power = [self.power(unknown, fmpq(k)) if k > 1 else unknown] if k else []
            if re.fullmatch(r"-?\d+(/\d+)?", c.text):
                terms += [self.term(fmpq(c.text), power, [])] if c.text != "0" else []
            else:
                terms.append(self.term(fmpq(1), [c, *power], []))
        real, imaginary = (box[0] + box[1]) / 2, (box[2] + box[3]) / 2
        guess = decimal(real)
        if imaginary:
            guess += f" {'-' if imaginary < 0 else '+'} {decimal(abs(imaginary))}*i"
        return self.call("root", Written(f"{self.sum(terms).text}, {guess}", 0))

    def power(self, base: Written, exponent: fmpq) -> Written:
        if exponent == fmpq(1, 2):
            return self.call("sqrt", base)
        raised = str(exponent) if exponent.q == 1 else f"({exponent})"
        return Written(f"{self.wrap(base, 3)}^{raised}", 2)

    def real_power(self, base: Written, exponent: Written) -> Written:
        return Written(f"{self.wrap(base, 3)}^{self.wrap(exponent, 3)}", 2)

    def term(
        self, coefficient: fmpq, above: Sequence[Written], below: Sequence[Written]
    ) -> Written:
        if coefficient == 1 and len(above) == 1 and not below:
            return above[0]
        number = str(coefficient)
        sign, number = ("-", number[1:]) if number[0] == "-" else ("", number)
        top = [self.wrap(part, 1) for part in above]
        bottom = [self.wrap(part, 2) for part in below]
        if bottom and "/" in number:
            number, divisor = number.split("/")
            bottom.insert(0, divisor)
        text = "*".join(top if number == "1" and top else [number, *top])
        if bottom:
            text += f"/{bottom[0]}" if len(bottom) == 1 else f"/({'*'.join(bottom)})"
        return Written(sign + text, 0 if sign else 3 if text.isdigit() else 1)

    def sum(self, terms: Sequence[Written]) -> Written:
        rest = (f" - {t.text[1:]}" if t.text[0] == "-" else f" + {t.text}" for t in terms[1:])
        return Written(terms[0].text + "".join(rest), 0)


class Latex(Text):
    """LaTeX for math mode. Names hold only letters, digits and underscores."""

    def wrap(self, part: Written, binding: int) -> str:
        return part.text if part.binding >= binding else rf"\left({part.text}\right)"

    def name(self, name: str) -> Written:
        if name in GREEK or len(name) == 1:
            return Written(name if len(name) == 1 else "\\" + name, 3)
        return Written(r"\mathit{" + name.replace("_", r"\_") + "}", 3)

    def call(self, function: str, argument: Written) -> Written:
        head = r"\mathrm{root}" if function == "root" else "\\" + function
        return Written(rf"{head}\left({argument.text}\right)", 3)

    def power(self, base: Written, exponent: fmpq) -> Written:
        if exponent == fmpq(1, 2):
            return Written(rf"\sqrt{{{base.text}}}", 2)
        return Written(f"{self.wrap(base, 3)}^{{{exponent}}}", 2)

    def real_power(self, base: Written, exponent: Written) -> Written:
        return Written(f"{self.wrap(base, 3)}^{{{exponent.text}}}", 2)

    def term(
        self, coefficient: fmpq, above: Sequence[Written], below: Sequence[Written]
    ) -> Written:
        if coefficient == 1 and len(above) == 1 and not below:
            return above[0]

        def product(number: str, parts: Sequence[Written]) -> str:
            factors = [self.wrap(part, 1) for part in parts]
            return " ".join(factors if number == "1" and factors else [number, *factors])

        top, bottom = str(abs(coefficient.p)), str(coefficient.q)
        if below:
            text = rf"\frac{{{product(top, above)}}}{{{product(bottom, below)}}}"
        else:
            text = product(top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}", above)
        if coefficient < 0:
            return Written("-" + text, 0)
        return Written(text, 3 if text.isdigit() else 1)


def decimal(number: fmpq) -> str:
    """A rational as a decimal where it has a finite one, and otherwise as a fraction."""
    places = number.q.bit_length()
    scaled = abs(number) * fmpq(10) ** places
    if scaled.q != 1 or number.q == 1:
        return str(number)
    digits = str(scaled).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
