"""The immutable expression tree that stands between the parser, the certificate and all output.

Equal trees are one object, so subexpressions are shared, comparing and hashing cost nothing, and
a pass that remembers its results visits each distinct node once. The constructors rewrite nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, dataclass_transform
from weakref import ref

from flint import fmpq, fmpq_mpoly, fmpz


class _Reference(ref["Tree"]):
    __slots__ = ("key",)
    key: tuple[Any, ...]


# A WeakValueDictionary would double the time that it takes to make a node.
_LIVING: dict[tuple[Any, ...], _Reference] = {}


def _forget(dead: _Reference, living: dict[tuple[Any, ...], _Reference] = _LIVING) -> None:
    if living.get(dead.key) is dead:
        living.pop(dead.key, None)


@dataclass_transform(frozen_default=True, eq_default=False)
class _Shared(type):
    """A node's constructor takes its annotated fields in order, and returns a living equal node."""

    def __init__(cls, *definition: Any) -> None:
        super().__init__(*definition)
        cls.__match_args__ = tuple(cls.__annotations__)  # type: ignore[misc]

    def __call__(cls, *parts: Any) -> Any:
        key = (cls, *map(_plain, parts)) if cls is Number or cls is Root else (cls, *parts)
        if (known := _LIVING.get(key)) is None or (node := known()) is None:
            node = super().__call__()
            node.__dict__.update(zip(cls.__match_args__, parts, strict=True))
            known = _Reference(node, _forget)
            known.key, _LIVING[key] = key, known
        return node


def _plain(part: Any) -> Any:
    """FLINT's rationals are slow to hash, and cannot be hashed while Python shuts down."""
    if isinstance(part, fmpq):
        return int(part.p), int(part.q)
    return tuple(map(_plain, part)) if isinstance(part, tuple) else part


class Tree(metaclass=_Shared):
    """A scalar expression. The operators build plain sums, products and powers."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a tree cannot be changed")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.parts()))})"

    def __add__(self, other: Tree | int) -> Tree:
        return Sum((self, _tree(other)))

    def __radd__(self, other: int) -> Tree:
        return Sum((_tree(other), self))

    def __neg__(self) -> Tree:
        return Product((MINUS_ONE, self))

    def __sub__(self, other: Tree | int) -> Tree:
        return self + -_tree(other)

    def __rsub__(self, other: int) -> Tree:
        return _tree(other) - self

    def __mul__(self, other: Tree | int) -> Tree:
        return Product((self, _tree(other)))

    def __rmul__(self, other: int) -> Tree:
        return Product((_tree(other), self))

    def __truediv__(self, other: Tree | int) -> Tree:
        return self * Power(_tree(other), MINUS_ONE)

    def __rtruediv__(self, other: int) -> Tree:
        return _tree(other) / self

    def __pow__(self, other: Tree | int) -> Tree:
        return Power(self, _tree(other))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy goes through the constructor, or it would not equal its original."""
        return type(self), tuple(self.parts())

    def parts(self) -> list[Any]:
        """The arguments of its constructor."""
        return list(vars(self).values())

    def children(self) -> list[Tree]:
        found: list[Tree] = []
        for part in self.__dict__.values():
            if isinstance(part, Tree):
                found.append(part)
            elif isinstance(part, tuple):
                found += [each for each in part if isinstance(each, Tree)]
        return found

    def map(self, change: Callable[[Tree], Tree]) -> Tree:
        """The same kind of node, with each child changed."""

        def changed(part: Any) -> Any:
            if isinstance(part, tuple):
                return tuple(map(changed, part))
            return change(part) if isinstance(part, Tree) else part

        return type(self)(*map(changed, self.parts()))


class _Leaf(Tree):
    def children(self) -> list[Tree]:
        return []

    def map(self, change: Callable[[Tree], Tree]) -> Tree:
        return self


class Number(_Leaf):
    value: fmpq


class Name(_Leaf):
    """A variable, a parameter, or one of the constants i and pi."""

    name: str


class Unknown(_Leaf):
    """A scalar unknown or a component of a vector one, by its number, or a derivative of that."""

    field: int
    variables: tuple[str, ...]  # those that it is differentiated by, sorted


class Sum(Tree):
    terms: tuple[Tree, ...]

    def children(self) -> list[Tree]:
        return list(self.terms)

    def map(self, change: Callable[[Tree], Tree]) -> Tree:
        return Sum(tuple(map(change, self.terms)))


class Product(Tree):
    factors: tuple[Tree, ...]

    def children(self) -> list[Tree]:
        return list(self.factors)

    def map(self, change: Callable[[Tree], Tree]) -> Tree:
        return Product(tuple(map(change, self.factors)))


class Power(Tree):
    """The principal value. A quotient has the exponent -1, and a square root 1/2."""

    base: Tree
    exponent: Tree

    def children(self) -> list[Tree]:
        return [self.base, self.exponent]


class Call(Tree):
    """A function from the table in `functions`."""

    function: str
    arguments: tuple[Tree, ...]


class Root(Tree):
    """The only root of a polynomial in a box."""

    coefficients: tuple[Tree, ...]  # from the constant term up
    box: tuple[fmpq, ...]  # the ends of the real part, and then of the imaginary part


class Derivative(Tree):
    operand: Tree
    variable: str


class At(Tree):
    """The value where a variable equals a point."""

    operand: Tree
    variable: str
    point: Tree


class Piecewise(Tree):
    """`then` where left < right, and `otherwise` elsewhere."""

    left: Tree
    right: Tree
    then: Tree
    otherwise: Tree


class Integral(Tree):
    """The variable is bound in the operand, which holds no other. The ends may hold any."""

    operand: Tree
    variable: str
    start: Tree
    end: Tree


class Word(Tree):
    """Finished text that is printed as it stands, such as u'(0) or a rounded number."""

    text: str


class Terms:
    """A FLINT polynomial that can be a key, by its identity. Its context names the variables."""

    def __init__(self, polynomial: fmpq_mpoly) -> None:
        self.polynomial = polynomial


class Polynomial(Tree):
    """A large rational polynomial as one leaf, so that work on it stays inside FLINT."""

    terms: Terms


def number(value: int | fmpz | fmpq) -> Number:
    return Number(fmpq(value))


def _tree(value: Tree | int) -> Tree:
    return value if isinstance(value, Tree) else number(value)


def call(function: str, *arguments: Tree) -> Call:
    return Call(function, arguments)


def rational(tree: Tree) -> fmpq | None:
    """The value of a tree that is a plain number."""
    return tree.value if isinstance(tree, Number) else None


def cases(tree: Piecewise) -> tuple[list[Piecewise], Tree]:
    """The links of a chain of choices, in order, and the value where none of them applies."""
    links: list[Piecewise] = []
    rest: Tree = tree
    while isinstance(rest, Piecewise):
        links.append(rest)
        rest = rest.otherwise
    return links, rest


def walk(trees: Iterable[Tree]) -> Iterator[Tree]:
    """Each distinct node once, children before their parents."""
    return walk_through(trees, Tree.children)


def outer_walk(trees: Iterable[Tree]) -> Iterator[Tree]:
    """As `walk`, but not into integrands, whose variable has no value outside them."""
    return walk_through(trees, outer_children)


def outer_children(tree: Tree) -> list[Tree]:
    return [tree.start, tree.end] if isinstance(tree, Integral) else tree.children()


def walk_through(trees: Iterable[Tree], children: Callable[[Tree], list[Tree]]) -> Iterator[Tree]:
    seen: set[Tree] = set()
    pending = [(tree, False) for tree in reversed(list(trees))]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            yield node
        elif node not in seen:
            seen.add(node)
            if own := children(node):
                pending += [(node, True), *[(child, False) for child in reversed(own)]]
            else:
                yield node


def leaf_counts(tree: Tree) -> dict[Tree, int]:
    """How many leaves each node would have if nothing were shared, as in its text."""
    counts: dict[Tree, int] = {}
    for node in walk([tree]):
        counts[node] = sum(counts[child] for child in node.children()) or 1
    return counts


def names_in(*trees: Tree) -> set[str]:
    """All names that occur free, but for i and pi."""
    found: set[str] = set()
    pending, seen = list(trees), set(trees)
    while pending:
        node = pending.pop()
        children = node.children()
        if isinstance(node, Integral):
            found |= names_in(node.operand) - {node.variable}
            children = [node.start, node.end]
        pending += [child for child in children if child not in seen]
        seen.update(children)
        if isinstance(node, Name):
            found.add(node.name)
        elif isinstance(node, Polynomial):
            polynomial = node.terms.polynomial
            degrees = zip(polynomial.context().names(), polynomial.degrees())
            found.update(name for name, degree in degrees if degree > 0)
    return found - {"i", "pi"}


ZERO, ONE, MINUS_ONE, HALF = (number(value) for value in (0, 1, -1, fmpq(1, 2)))
IMAGINARY_UNIT, PI = Name("i"), Name("pi")
INFINITY = Word("inf")  # it stands only as a point, alone or negated
