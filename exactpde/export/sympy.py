"""A Python module of exact SymPy expressions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from flint import fmpq, fmpz

from exactpde.evaluation.function import Function
from exactpde.evaluation.symbolic import ROOT_DIGITS, decimals, rational_polynomial
from exactpde.export.abbreviations import Abbreviations
from exactpde.export.contents import Contents, Guard, Quantity, comment
from exactpde.symbolic.calculus import with_fresh_variable
from exactpde.symbolic.functions import spelling
from exactpde.symbolic.printing import ATOM, POWER, PRODUCT, SUM, Text, Written
from exactpde.symbolic.tree import Integral, Piecewise, Root, Tree, cases, rational

_NEAREST_ROOT = f"""

def nearest_root(coefficients, real, imaginary):
    def distance(root):
        close = root.xreplace({{r: r.eval_approx({ROOT_DIGITS}) for r in root.atoms(sp.CRootOf)}})
        return abs((close - sp.Float(real) - sp.Float(imaginary) * sp.I).n({ROOT_DIGITS}))

    return min(sp.Poly(coefficients, sp.Symbol("s")).all_roots(radicals=False), key=distance)

"""
_LONGEST_CHAIN = 20  # Python's compiler recurses along a + b + c


def write(contents: Contents) -> Iterator[str]:
    short = Abbreviations(contents)
    writer = _Writer(contents.identifiers, short)
    lines = [f"{name} = {writer(tree)}" for name, tree in short.definitions]
    for quantity in contents.quantities:
        for q in quantity.split().with_gradient():
            lines += ["", *comment("#", q.meaning), *writer.definition(q)]
    yield from [*contents.header("#", is_rounded=False), *contents.renamed("#", is_rounded=False)]
    yield from ("", "import sympy as sp", _NEAREST_ROOT if writer.roots else "")
    yield from (f"{new} = sp.Symbol({old!r})" for old, new in contents.identifiers.items())
    yield from (f"{name} = {text}" for name, text in writer.roots.values())
    yield from lines


def _whole(number: fmpz) -> str:
    """Python refuses long decimal literals."""
    return hex(int(number)) if number.bit_length() > 2000 else str(number)


def _rational(number: fmpq) -> str:
    if number.q == 1:
        return f"sp.Integer({_whole(number.p)})"
    return f"sp.Rational({_whole(number.p)}, {_whole(number.q)})"


class _Writer(Text):
    """Python code in which every number is SymPy's, so that no division is a float's."""

    def __init__(self, identifiers: dict[str, str], short: Abbreviations) -> None:
        super().__init__()
        self.names = {"i": "sp.I", "pi": "sp.pi", **identifiers}
        self.names |= {name: name for name, _ in short.definitions}
        self.short, self.taken = short, set(self.names)
        self.roots: dict[Root, tuple[str, str]] = {}

    def name(self, name: str) -> Written:
        return Written(self.names[name], ATOM)

    def call(self, function: str, arguments: str) -> Written:
        return Written(f"sp.{spelling(function, 'sympy')}({arguments})", ATOM)

    def power(self, base: Written, exponent: Tree) -> Written:
        whole = rational(exponent)
        raised = whole if whole and whole.q == 1 else self.wrap(self.written(exponent), ATOM)
        return Written(f"{self.wrap(base, ATOM)}**{raised}", POWER)

    def term(
        self, coefficient: fmpq, above: Sequence[Written], below: Sequence[Written]
    ) -> Written:
        factors = [self.wrap(part, PRODUCT) for part in above]
        numbers = [] if abs(coefficient) == 1 and factors else [_rational(abs(coefficient))]
        top = "-" * (coefficient < 0) + "*".join([*numbers, *factors])
        text = "/".join([top, *(self.wrap(part, POWER) for part in below)])
        return Written(text, SUM if coefficient < 0 else PRODUCT if above or below else ATOM)

    def sum(self, terms: Sequence[Written]) -> Written:
        if len(terms) <= _LONGEST_CHAIN:
            return super().sum(terms)
        return Written("sp.Add(" + "".join(f"\n    {term.text}," for term in terms) + "\n)", ATOM)

    def root(self, tree: Root) -> Written:
        if tree not in self.roots:
            coefficients, ball = rational_polynomial(tree)
            listed = ", ".join(map(_rational, coefficients[::-1]))
            call = "nearest_root([{}], {!r}, {!r})".format(listed, *decimals(ball))
            self.roots[tree] = f"root{len(self.roots) + 1}", call
        return Written(self.roots[tree][0], ATOM)

    def definition(self, quantity: Quantity) -> list[str]:
        entries = [self.entry(quantity, functions) for functions in zip(*quantity.pieces)]
        shape = quantity.shape
        if not shape:
            return [f"{quantity.name} = {entries[0]}"]
        is_matrix = len(shape) < 3
        start = f"sp.Matrix({shape[0]}, {prod(shape[1:])}, [" if is_matrix else "sp.Array(["
        rows = (f"    {entry}," for entry in entries)
        return [f"{quantity.name} = {start}", *rows, "])" if is_matrix else f"], {shape})"]

    def entry(self, quantity: Quantity, functions: tuple[Function, ...]) -> str:
        if len(functions) == 1:
            return self(self.short(functions[0]))
        tests = (" & ".join(map(self.guard, guards)) or "True" for guards in quantity.tests())
        listed = (f"\n    ({self(self.short(f))}, {test})," for f, test in zip(functions, tests))
        return f"sp.Piecewise({''.join(listed)}\n)"

    def guard(self, guard: Guard) -> str:
        return (
            f"({self(guard.left.tree)} {'<' if guard.is_strict else '<='} {self(guard.right.tree)})"
        )

    def piecewise(self, tree: Piecewise) -> Written:
        links, rest = cases(tree)
        listed = "".join(f"({self(link.then)}, {self.comparison(link)}), " for link in links)
        return Written(f"sp.Piecewise({listed}({self(rest)}, True))", ATOM)

    def integral(self, tree: Integral) -> Written:
        own = with_fresh_variable(tree, self.taken) if tree.variable in self.taken else tree
        self.names.setdefault(own.variable, f"sp.Symbol({own.variable!r})")
        limits = ", ".join([self.names[own.variable], self(own.start), self(own.end)])
        return Written(f"sp.Integral({self(own.operand)}, ({limits}))", ATOM)
