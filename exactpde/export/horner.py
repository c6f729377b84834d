"""Quantities as straight-line code in Horner form, for any language with infix arithmetic."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import NamedTuple

from exactpde.evaluation.program import Atom, Program, Terms
from exactpde.export.contents import Contents, Quantity
from exactpde.export.trial import Loss, Part, Trial
from exactpde.symbolic.functions import spelling

_LONGEST = 56  # characters in an operand; a longer one gets a statement, which also bounds nesting


class Syntax(NamedTuple):
    """Templates for what differs between languages."""

    target: str  # its name in the table of functions
    real: str
    complex: str  # from two reals
    call: str
    complex_call: str
    power: str
    complex_power: str
    to_complex: str
    real_part: str
    absolute: str = "abs"  # the function's name, for a real argument


class Code(NamedTuple):
    text: str
    is_complex: bool = False
    is_sum: bool = False
    holds: tuple[str, ...] = ()  # temporaries that are free once this has been used


class Statement(NamedTuple):
    target: str | tuple[int, ...]  # a temporary, or an index into the result
    text: str


class Case(NamedTuple):
    """The first case counts in which all the comparisons hold."""

    comparisons: list[str]
    statements: list[Statement]


@dataclass
class Routine:
    name: str
    meaning: str
    arguments: list[str]
    shape: tuple[int, ...]
    is_complex: bool
    prelude: list[Statement] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    temporaries: dict[str, bool] = field(default_factory=dict)  # whether each is complex

    def named(self, is_complex: bool) -> list[str]:
        return [name for name, kind in self.temporaries.items() if kind == is_complex]


def routines(contents: Contents, syntax: Syntax) -> Iterator[Routine]:
    """A quantity and its gradient are lowered together, so that both are real or neither is."""
    for quantity in contents.quantities:
        group = [quantity, quantity.derived()] if quantity.gradient else [quantity]
        trial = Trial([part for q in group for part in _trial_parts(q)], contents.region)
        program, losses = trial.best_program()
        _note_losses(contents, quantity, program, losses, trial.tried_range())
        outputs = iter(program.outputs)
        yield from (_routine(contents, q, program, outputs, syntax) for q in group)


def _trial_parts(quantity: Quantity) -> Iterator[Part]:
    """Every function, in the order of the program's outputs."""
    yield from (Part(edge) for edge in quantity.edges)
    for k, piece in enumerate(quantity.pieces):
        side = 0 if len(quantity.pieces) == 1 else -1 if k % 2 else 1
        yield from (Part(function, side) for function in piece)


def _note_losses(
    contents: Contents, quantity: Quantity, program: Program, losses: list[Loss], tried: str
) -> None:
    if program.has_underflow:
        contents.remarks.append(
            f"In {quantity.name}, a term beside an exponential has a coefficient below 2.3e-308, "
            "and is left out."
        )
    if tried not in contents.remarks:
        contents.remarks += [tried] * bool(tried)
    for setting, region, is_usual in losses:
        ranges = zip(quantity.variables, region.ranges)
        where = [f"{name} from {low:g} to {high:g}" for name, (low, high) in ranges]
        remark = (
            f"The terms of {quantity.name} cancel badly or overflow: "
            f"with {', '.join(where + setting)}, it or its gradient may have fewer than 6 "
            "correct digits, or none. Compare with the method mpmath, or export to sympy."
        )
        contents.remarks.append(remark)
        if is_usual:
            warnings.warn(remark, RuntimeWarning, stacklevel=2)


def _routine(
    contents: Contents,
    quantity: Quantity,
    program: Program,
    outputs: Iterator[Terms],
    syntax: Syntax,
) -> Routine:
    names = contents.identifiers
    arguments = [names[name] for name in (*quantity.variables, *contents.symbols)]
    routine = Routine(
        quantity.name, quantity.meaning, arguments, quantity.shape, not program.is_real
    )
    block = _Block(program, syntax, names, len(quantity.variables), routine.temporaries)
    edges = [f"edge{k}" for k in range(1, len(quantity.edges) + 1)]
    for edge in edges:
        block.assign(edge, next(outputs), is_complex=False)
    routine.prelude = block.statements
    routine.temporaries.update(dict.fromkeys(edges, False))
    for k, piece in enumerate(quantity.pieces):
        block = replace(block)
        for index, terms in zip(product(*map(range, quantity.shape)), islice(outputs, len(piece))):
            block.assign(index, terms, routine.is_complex)
        comparisons = [f"{arguments[1]} < {edge}" for edge in edges[k // 2 :][:1]]
        if len(quantity.pieces) > 1 and k % 2 == 0:
            comparisons.append(f"{arguments[1]} <= {arguments[0]}")
        routine.cases.append(Case(comparisons, block.statements))
    return routine


@dataclass
class _Block:
    """Statements that run together. Atoms and their powers are computed when first needed."""

    program: Program
    syntax: Syntax
    names: Mapping[str, str]
    variables: int
    declared: dict[str, bool]

    def __post_init__(self) -> None:
        self.statements: list[Statement] = []
        self.powers: dict[tuple[int, int], Code] = {}
        self.busy: set[str] = set()
        varying = set(range(self.variables))
        for index, atom in enumerate(self.program.atoms):
            if any(other in varying for monomial, _ in atom.argument for other, _ in monomial):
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
        if atom.has_cut and not (self.program.is_real or inner.is_complex):
            inner = Code(syntax.to_complex.format(inner.text), True, holds=inner.holds)
        size, call = abs(atom.exponent), syntax.complex_call if inner.is_complex else syntax.call
        if atom.function == "abs":
            text = call.format("abs" if inner.is_complex else syntax.absolute, inner.text)
        elif atom.function != "power" or size == 0.5:
            name = "sqrt" if atom.function == "power" else spelling(atom.function, syntax.target)
            text = call.format(name, inner.text)
        elif size.denominator > 1:
            power = syntax.complex_power if inner.is_complex else syntax.power
            text = power.format(inner.text, self.number(float(size)).text)
        else:
            inner = self.whole_power(self.kept(inner), size.numerator)
            text = inner.text
        if atom.exponent < 0:
            text = f"{self.number(1.0).text}/{text}"
        return Code(text, inner.is_complex, holds=inner.holds)

    def whole_power(self, base: Code, exponent: int) -> Code:
        if exponent == 1:
            return base
        half = self.whole_power(base, exponent // 2)
        square = self.times(half, half)
        return self.kept(self.times(square, base) if exponent % 2 else square)


def body(
    routine: Routine,
    assignment: Callable[[Statement], str],
    branching: tuple[str, str, str, str, str],
    indent: str,
) -> Iterator[str]:
    """`branching` spells if, else if, else, the end of them, and `and`."""
    first, other, last, end, both = branching
    yield from (indent + assignment(statement) for statement in routine.prelude)
    is_branched = len(routine.cases) > 1
    for k, (comparisons, statements) in enumerate(routine.cases):
        if is_branched:
            opening = last if not comparisons else other if k else first
            yield indent + opening.replace("{}", both.join(comparisons))
        yield from (indent + "    " * is_branched + assignment(line) for line in statements)
    if is_branched:
        yield indent + end
