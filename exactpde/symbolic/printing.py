"""Trees as text of the problem language, and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactpde.symbolic import building
from exactpde.symbolic.calculus import with_fresh_variable
from exactpde.symbolic.decimals import decimal, shorter
from exactpde.symbolic.functions import FUNCTIONS, spelling
from exactpde.symbolic.tree import (
    INFINITY,
    ZERO,
    Call,
    Integral,
    Name,
    Number,
    Piecewise,
    Polynomial,
    Power,
    Product,
    Root,
    Sum,
    Tree,
    Word,
    cases,
    leaf_counts,
    names_in,
)

GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"),
)
SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly text binds; a negative term is a SUM
_LARGEST_ROOT_BELOW = 9  # x^(-1/3) goes under the fraction bar, and x^(-2.06) does not
_MOST_LEAVES = 10_000  # that are printed for a message


class Written(NamedTuple):
    text: str
    binding: int


class Text:
    """The problem language, with explicit * and ^. A subclass changes how each part is spelled.

    Coefficients are fractions. Inside an argument or an exponent, a number is a decimal where that
    is exact and shorter.
    """

    TIMES, INFINITY = "*", "inf"

    def __init__(self) -> None:
        self.known: dict[tuple[Tree, bool], Written] = {}
        self.is_inside = False

    def __call__(self, tree: Tree) -> str:
        return self.written(tree).text

    def written(self, tree: Tree) -> Written:
        key = tree, self.is_inside
        if key not in self.known:
            self.known[key] = self._written(tree)
        return self.known[key]

    def inside(self, tree: Tree) -> Written:
        before, self.is_inside = self.is_inside, True
        found, self.is_inside = self.written(tree), before
        return found

    def _written(self, tree: Tree) -> Written:
        match tree:
            case Name(name):
                return self.name(name)
            case Word(text):
                return Written(self.INFINITY if tree is INFINITY else text, ATOM)
            case Sum(terms):
                return self.sum([self.written(term) for term in terms])
            case Call(function, arguments):
                return self.applied(function, [self.inside(a).text for a in arguments])
            case Root():
                return self.root(tree)
            case Integral(_, variable, start, end):
                is_ambiguous = variable in names_in(start, end)
                return self.integral(with_fresh_variable(tree) if is_ambiguous else tree)
            case Piecewise():
                return self.piecewise(tree)
            case Polynomial(terms):
                return self._polynomial(terms.polynomial)
            case Power(base, exponent) if not is_divisor(tree):
                return self.power(self.written(base), exponent)
            case Number() | Product() | Power():
                coefficient, factors = building.split(tree)
                above = [self.written(f) for f in factors if not is_divisor(f)]
                below = [self.written(building.power(f, -1)) for f in factors if is_divisor(f)]
                return self.term(coefficient, above, below)
        raise TypeError(f"a {type(tree).__name__} is carried out before it is printed")

    def _polynomial(self, value: fmpq_mpoly) -> Written:
        powers = [
            [self.written(building.power(Name(name), e)) for e in range(int(degree) + 1)]
            for name, degree in zip(value.context().names(), value.degrees())
        ]
        terms = [
            self.term(c, [row[e] for row, e in zip(powers, exponents) if e], [])
            for exponents, c in zip(value.monoms(), value.coeffs())
        ]
        return self.sum(terms) if terms else self.term(fmpq(0), [], [])

    def root(self, tree: Root) -> Written:
        taken = names_in(tree)
        unknown = Name(next(n for n in (*"szw", "s0", "s1", "s2", "s3") if n not in taken))
        powers = reversed(list(enumerate(tree.coefficients)))
        terms = [building.multiply(c, building.power(unknown, k)) for k, c in powers]
        left = building.add(*(term for term in terms if term is not ZERO))
        real, imaginary = ((low + high) / 2 for low, high in (tree.box[:2], tree.box[2:]))
        guess = decimal(real)
        if imaginary:
            guess += f" {'-' if imaginary < 0 else '+'} {decimal(abs(imaginary))}{self.TIMES}i"
        return self.call("root", f"{self(left)}, {guess}")

    def integral(self, tree: Integral) -> Written:
        ends = (self.inside(end).text for end in (tree.start, tree.end))
        return self.call("integral", ", ".join([self(tree.operand), tree.variable, *ends]))

    def piecewise(self, tree: Piecewise) -> Written:
        links, rest = cases(tree)
        listed = [f"{self.comparison(link)}, {self(link.then)}" for link in links]
        return self.call("piecewise", ", ".join([*listed, self(rest)]))

    def comparison(self, tree: Piecewise) -> str:
        return f"{self(tree.left)} < {self(tree.right)}"

    def wrap(self, part: Written, binding: int) -> str:
        return part.text if part.binding >= binding else f"({part.text})"

    def name(self, name: str) -> Written:
        return Written(name, ATOM)

    def applied(self, function: str, arguments: Sequence[str]) -> Written:
        return self.call(function, ", ".join(arguments))

    def call(self, function: str, arguments: str) -> Written:
        return Written(f"{function}({arguments})", ATOM)

    def power(self, base: Written, exponent: Tree) -> Written:
        if exponent is Number(fmpq(1, 2)):
            return self.call("sqrt", base.text)
        raised = self.wrap(self.inside(exponent), ATOM)
        if isinstance(exponent, Number) and exponent.value.q == 2:  # a power of a square root
            raised = f"({exponent.value})"
        return Written(f"{self.wrap(base, ATOM)}^{raised}", POWER)

    def digits(self, size: fmpq) -> str:
        return shorter(size) if self.is_inside else str(size)

    def term(
        self, coefficient: fmpq, above: Sequence[Written], below: Sequence[Written]
    ) -> Written:
        if coefficient == 1 and len(above) == 1 and not below:
            return above[0]
        sign, size = "-" * (coefficient < 0), self.digits(abs(coefficient))
        top = [self.wrap(part, PRODUCT) for part in above]
        bottom = [self.wrap(part, POWER) for part in below]
        if bottom and "/" in size:
            size, divisor = size.split("/")
            bottom.insert(0, divisor)
        text = "*".join(top if size == "1" and top else [size, *top])
        if bottom:
            text += f"/{bottom[0]}" if len(bottom) == 1 else f"/({'*'.join(bottom)})"
        return Written(sign + text, SUM if sign else _binding_of_term(text))

    def sum(self, terms: Sequence[Written]) -> Written:
        rest = (f" - {t.text[1:]}" if t.text[0] == "-" else f" + {t.text}" for t in terms[1:])
        return Written(terms[0].text + "".join(rest), SUM)


def _binding_of_term(text: str) -> int:
    return ATOM if text.replace(".", "", 1).isdigit() else PRODUCT


def is_divisor(factor: Tree) -> bool:
    exponent = building.base_and_exponent(factor)[1]
    return bool(exponent < 0 and exponent.q <= _LARGEST_ROOT_BELOW)


class Latex(Text):
    """LaTeX for math mode. Names hold only letters, digits and underscores."""

    TIMES, INFINITY = " ", r"\infty"

    def wrap(self, part: Written, binding: int) -> str:
        return part.text if part.binding >= binding else rf"\left({part.text}\right)"

    def name(self, name: str) -> Written:
        if name in GREEK or len(name) == 1:
            return Written(name if len(name) == 1 else "\\" + name, ATOM)
        return Written(r"\mathit{" + name.replace("_", r"\_") + "}", ATOM)

    def applied(self, function: str, arguments: Sequence[str]) -> Written:
        if function == "abs":
            return Written(rf"\left|{arguments[0]}\right|", ATOM)
        if FUNCTIONS[function].has_order:
            order, argument = arguments
            head = f"{spelling(function, 'latex')}_{{{order}}}"
            return Written(rf"{head}\left({argument}\right)", ATOM)
        return super().applied(function, arguments)

    def integral(self, tree: Integral) -> Written:
        start, end = (self.inside(end).text for end in (tree.start, tree.end))
        integrand, variable = (
            self.wrap(self.written(tree.operand), PRODUCT),
            self.name(tree.variable),
        )
        return Written(rf"\int_{{{start}}}^{{{end}}} {integrand} \, d{variable.text}", PRODUCT)

    def piecewise(self, tree: Piecewise) -> Written:
        links, rest = cases(tree)
        rows = [f"{self(link.then)} & {self.comparison(link)}" for link in links]
        body = r" \\ ".join([*rows, rf"{self(rest)} & \text{{otherwise}}"])
        return Written(rf"\begin{{cases}} {body} \end{{cases}}", SUM)

    def call(self, function: str, arguments: str) -> Written:
        head = r"\mathrm{root}" if function == "root" else spelling(function, "latex")
        return Written(rf"{head}\left({arguments}\right)", ATOM)

    def power(self, base: Written, exponent: Tree) -> Written:
        if exponent is Number(fmpq(1, 2)):
            return Written(rf"\sqrt{{{base.text}}}", POWER)
        raised = self.inside(exponent).text
        if isinstance(exponent, Number):
            raised = (str if exponent.value.q == 2 else shorter)(exponent.value)
        return Written(f"{self.wrap(base, ATOM)}^{{{_with_power_of_ten(raised)}}}", POWER)

    def term(
        self, coefficient: fmpq, above: Sequence[Written], below: Sequence[Written]
    ) -> Written:
        if coefficient == 1 and len(above) == 1 and not below:
            return above[0]

        def product(number: str, parts: Sequence[Written]) -> str:
            factors = [self.wrap(part, PRODUCT) for part in parts]
            first, *rest = factors if number == "1" and factors else [number, *factors]
            return " ".join([first, *map(_set_apart, rest)])

        top, _, bottom = _with_power_of_ten(self.digits(abs(coefficient))).partition("/")
        if below:
            text = rf"\frac{{{product(top, above)}}}{{{product(bottom or '1', below)}}}"
        else:
            text = product(rf"\frac{{{top}}}{{{bottom}}}" if bottom else top, above)
        return (
            Written("-" + text, SUM) if coefficient < 0 else Written(text, _binding_of_term(text))
        )


def _set_apart(factor: str) -> str:
    """TeX ignores spaces, so 8 and 2^x would read as 82^x, and 2 and 1/3 as a mixed number."""
    return rf"\cdot {factor}" if re.match(r"[0-9]|\\frac", factor) else factor


def _with_power_of_ten(number: str) -> str:
    return re.sub(r"^(-?[0-9.]+)e(-?[0-9]+)$", r"\1 \\cdot 10^{\2}", number)


def text(tree: Tree) -> str:
    return Text()(tree)


def latex(tree: Tree) -> str:
    return Latex()(tree)


def brief(tree: Tree) -> str:
    """Text short enough for a message. The whole text of a shared graph may be far too long."""
    leaves = leaf_counts(tree)

    def top(node: Tree, depth: int) -> Tree:
        if leaves[node] <= 10:
            return node
        return node.map(lambda child: top(child, depth - 1)) if depth else Word("(...)")

    return shorten(text(top(tree, 3) if leaves[tree] > _MOST_LEAVES else tree))


def shorten(line: str, width: int = 200) -> str:
    return line if len(line) <= width else line[: width - 4] + " ..."
