"""A Python module of exact SymPy expressions."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from flint import fmpq, fmpz

from exactpde.algebra.field.tower import Generator
from exactpde.evaluation.function import Function, Tree
from exactpde.evaluation.symbolic import ROOT_DIGITS, decimals, rational_polynomial
from exactpde.export.contents import Contents, Quantity, comment

_NEAREST_ROOT = f"""

def nearest_root(coefficients, real, imaginary):
    def distance(root):
        close = root.xreplace({{r: r.eval_approx({ROOT_DIGITS}) for r in root.atoms(sp.CRootOf)}})
        return abs((close - sp.Float(real) - sp.Float(imaginary) * sp.I).n({ROOT_DIGITS}))

    return min(sp.Poly(coefficients, sp.Symbol("s")).all_roots(radicals=False), key=distance)

"""
_LONGEST_CHAIN = 20  # Python's compiler recurses along a + b + c


def write(contents: Contents) -> Iterator[str]:
    writer, lines = _Writer(contents.identifiers), []
    for quantity in contents.quantities:
        for q in [quantity, quantity.derived()] if quantity.gradient else [quantity]:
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


class _Writer:
    def __init__(self, identifiers: dict[str, str]) -> None:
        self.names = {"i": "sp.I", "pi": "sp.pi", **identifiers}
        self.roots: dict[Generator, tuple[str, str]] = {}

    def definition(self, quantity: Quantity) -> list[str]:
        entries = [self.piecewise(quantity, functions) for functions in zip(*quantity.pieces)]
        shape = quantity.shape
        if not shape:
            return [f"{quantity.name} = {entries[0]}"]
        is_matrix = len(shape) < 3
        start = f"sp.Matrix({shape[0]}, {prod(shape[1:])}, [" if is_matrix else "sp.Array(["
        rows = (f"    {entry}," for entry in entries)
        return [f"{quantity.name} = {start}", *rows, "])" if is_matrix else f"], {shape})"]

    def piecewise(self, quantity: Quantity, functions: tuple[Function, ...]) -> str:
        if len(functions) == 1:
            return self.text(functions[0].tree)
        (x, xi), cases = (self.names[name] for name in quantity.variables), []
        for k, function in enumerate(functions):
            tests = [f"({xi} < {self.text(edge.tree)})" for edge in quantity.edges[k // 2 :][:1]]
            tests += [f"({xi} <= {x})"] * (k % 2 == 0)
            cases.append(f"\n    ({self.text(function.tree)}, {' & '.join(tests) or True}),")
        return f"sp.Piecewise({''.join(cases)}\n)"

    def text(self, tree: Tree) -> str:
        match tree:
            case "name", name:
                return self.names[name]
            case "call", function, argument:
                return f"sp.{function}({self.text(argument)})"
            case "power", base, exponent:
                raised = exponent if exponent.q == 1 else _rational(exponent)
                return f"{self.factor(base, ('term', 'sum', 'power'))}**{raised}"
            case "term", c, above, below:
                factors = [self.factor(part, ("term", "sum")) for part in above]
                numbers = [] if abs(c) == 1 and factors else [_rational(abs(c))]
                top = "-" * (c < 0) + "*".join([*numbers, *factors])
                return "/".join([top, *(self.factor(part, ("term", "sum")) for part in below)])
            case "root", tower, root:
                if root not in self.roots:
                    coefficients, ball = rational_polynomial(tower, root)
                    listed = ", ".join(map(_rational, coefficients[::-1]))
                    call = "nearest_root([{}], {!r}, {!r})".format(listed, *decimals(ball))
                    self.roots[root] = f"root{len(self.roots) + 1}", call
                return self.roots[root][0]
        terms = [self.text(term) for term in tree[1]]
        if len(terms) <= _LONGEST_CHAIN:
            return " + ".join(terms).replace("+ -", "- ")
        return "sp.Add(" + "".join(f"\n    {term}," for term in terms) + "\n)"

    def factor(self, tree: Tree, loose: tuple[str, ...]) -> str:
        while tree[0] == "term" and tree[1] == 1 and len(tree[2]) == 1 and not tree[3]:
            tree = tree[2][0]
        return f"({self.text(tree)})" if tree[0] in loose else self.text(tree)
