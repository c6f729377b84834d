"""Polynomials in atoms as code in Horner form, for any language with infix arithmetic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from exactpde.evaluation.program import Atom, Program, Terms
from exactpde.export.integrals import Integrands
from exactpde.export.syntax import Syntax

_LONGEST = 56  # characters in an operand; a longer one gets a statement, which also bounds nesting


class Code(NamedTuple):
    text: str
    is_complex: bool = False
    is_sum: bool = False
    holds: tuple[str, ...] = ()  # temporaries that are free once this has been used


class Statement(NamedTuple):
    target: str | tuple[int, ...]  # a temporary, or an index into the result
    text: str


@dataclass
class Block:
    """Statements that run together. Atoms and their powers are computed when first needed."""

    program: Program
    syntax: Syntax
    names: Mapping[str, str]
    variables: int
    declared: dict[str, bool]
    integrands: Integrands

    def __post_init__(self) -> None:
        self.statements: list[Statement] = []
        self.powers: dict[tuple[int, int], Code] = {}
        self.busy: set[str] = set()
        varying = set(range(self.variables))
        for index, atom in enumerate(self.program.atoms):
            if any(k in varying for terms in atom.arguments for m, _ in terms for k, _ in m):
                varying.add(index)
        # Functions of the variables go outermost, and what depends only on symbols innermost.
        self.rank = [
            (2 if index not in varying else int(index < self.variables), index)
            for index in range(len(self.program.atoms))
        ]

    def assign(self, target: str | tuple[int, ...], terms: Terms, is_complex: bool) -> None:
        code = self.polynomial(terms)
        template = self.syntax.real_part if code.is_complex else self.syntax.to_complex
        text = code.text if code.is_complex == is_complex else template.format(code.text)
        if not (isinstance(target, str) or any(monomial for monomial, _ in terms)):
            text = self.syntax.constant.format(text).replace("+ -", "- ")
        self.statements.append(Statement(target, text))
        self.busy.difference_update(code.holds)

    def stored(self, code: Code) -> Code:
        self.busy.difference_update(code.holds)
        stem = "ctmp" if code.is_complex else "tmp"
        options = (f"{stem}{k}" for k in range(1, len(self.busy) + 2))
        name = next(option for option in options if option not in self.busy)
        self.busy.add(name)
        self.declared[name] = code.is_complex
        self.statements.append(Statement(name, code.text))
        return Code(name, code.is_complex, holds=(name,))

    def short(self, code: Code) -> Code:
        return self.stored(code) if len(code.text) > _LONGEST else code

    def kept(self, code: Code) -> Code:
        """Under a name for the rest of the block."""
        return (code if code.text.isidentifier() else self.stored(code))._replace(holds=())

    def number(self, value: complex) -> Code:
        if not isinstance(value, complex):
            return Code(self.syntax.real.format(repr(value)))
        if self.syntax.complex is None:
            raise self.syntax.lacking("complex numbers")
        parts = (self.number(part).text for part in (value.real, value.imag))
        return Code(self.syntax.complex.format(*parts).replace("+ -", "- "), is_complex=True)

    def plus(self, left: Code, right: Code) -> Code:
        left, right = self.short(left), self.short(right)
        text = f"{left.text} + {right.text}".replace("+ -", "- ")
        return Code(text, left.is_complex or right.is_complex, True, left.holds + right.holds)

    def times(self, left: Code, factor: Code) -> Code:
        """The factor is a name."""
        left = self.short(left)
        head = f"({left.text})*" if left.is_sum else f"{left.text}*"
        if left.text.removeprefix("-") == self.number(1.0).text:
            head = "-" * left.text.startswith("-")
        return Code(head + factor.text, left.is_complex or factor.is_complex, holds=left.holds)

    def polynomial(self, terms: Terms) -> Code:
        by_atom: dict[int, dict[int, list[tuple[tuple[tuple[int, int], ...], complex]]]] = {}
        for monomial, c in terms:
            if monomial:
                outer = min(monomial, key=lambda factor: self.rank[factor[0]])
                rest = tuple(factor for factor in monomial if factor != outer)
                by_atom.setdefault(outer[0], {}).setdefault(outer[1], []).append((rest, c))
        total: Code | None = None
        for atom in sorted(by_atom, key=self.rank.__getitem__):
            powers, part = sorted(by_atom[atom], reverse=True), None
            for high, low in zip(powers, [*powers[1:], 0]):
                inner = self.polynomial(tuple(by_atom[atom][high]))
                part = inner if part is None else self.plus(part, inner)
                part = self.times(part, self.power(atom, high - low))
            total = self.plus(total, part) if total and part else part
        for constant in (self.number(c) for monomial, c in terms if not monomial):
            total = self.plus(total, constant) if total else constant
        return total or self.number(0.0)

    def power(self, index: int, exponent: int) -> Code:
        if (index, exponent) not in self.powers:
            if exponent == 1:
                code = self.atom(self.program.atoms[index])
            else:
                half = exponent // 2
                code = self.times(self.power(index, half), self.power(index, exponent - half))
            self.powers[index, exponent] = self.kept(code)
        return self.powers[index, exponent]

    def atom(self, atom: Atom) -> Code:
        if atom.function == "name":
            return Code(self.names[atom.name])
        syntax, inner = self.syntax, self.short(self.polynomial(atom.argument))
        # A formula is proved only where its arguments are off their cuts, so those may stay real.
        is_real = self.program.is_real or self.program.is_graph
        if atom.has_cut and not (is_real or inner.is_complex):
            inner = Code(syntax.to_complex.format(inner.text), True, holds=inner.holds)
        if atom.function != "power":
            return self.called(atom, inner)
        if (size := abs(atom.exponent)) == 0.5:
            text = (syntax.complex_call if inner.is_complex else syntax.call).format(
                "sqrt", inner.text
            )
        elif size.denominator > 1:
            power = syntax.complex_power if inner.is_complex else syntax.power
            text = power.format(inner.text, self.number(float(size)).text)
        else:
            inner = self.whole_power(self.kept(inner), size.numerator)
            text = inner.text
        if atom.exponent < 0:
            text = f"{self.number(1.0).text}/{text}"
        return Code(text, inner.is_complex, holds=inner.holds)

    def called(self, atom: Atom, inner: Code) -> Code:
        if not atom.integrand and self.syntax.repeats_argument(atom.function):
            inner = self.kept(inner)
        given = [inner, *(self.short(self.polynomial(terms)) for terms in atom.arguments[1:])]
        order = [] if atom.order is None else [str(atom.order)]
        is_complex = any(code.is_complex for code in given)
        if atom.integrand:
            text = self.integrands.call(atom.integrand, given[1].text, given[0].text)
            is_complex = not atom.integrand.is_real
        else:
            text = self.syntax.applied(atom.function, order + [c.text for c in given], is_complex)
        holds = tuple(name for code in given for name in code.holds)
        return Code(text, is_complex and atom.function != "abs", holds=holds)

    def whole_power(self, base: Code, exponent: int) -> Code:
        if exponent == 1:
            return base
        half = self.whole_power(base, exponent // 2)
        square = self.times(half, half)
        return self.kept(self.times(square, base) if exponent % 2 else square)
