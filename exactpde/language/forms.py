"""The values of the language: expressions, forms linear in the unknowns, and arrays of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.polynomials.interface import Monomial
from exactpde.errors import require_within


class MeaninglessError(Exception):
    """An operation has no meaning for its operands; the evaluator adds the column."""


@dataclass(eq=False)
class Place:
    """A point, or the range of an integral."""

    start: Expr
    end: Expr | None = None


class Atom(NamedTuple):
    """A derivative of a field, perhaps taken at a place."""

    field: int
    orders: Monomial
    place: Place | None = None


@dataclass
class Form:
    """A sum of coefficient * atom, plus a part without unknowns."""

    terms: dict[Atom, Expr]
    known: Expr

    def map(self, change: Callable[[Expr], Expr]) -> Form:
        terms = {atom: new for atom, old in self.terms.items() if (new := change(old))}
        return Form(terms, change(self.known))


Value: TypeAlias = "Expr | Form | list[Any]"


def shape(value: Value) -> tuple[int, ...]:
    return (len(value), *shape(value[0])) if isinstance(value, list) else ()


def describe(value: Value) -> str:
    sizes = shape(value)
    if len(sizes) == 1:
        return f"a vector of length {sizes[0]}"
    kind = "matrix" if len(sizes) == 2 else "tensor"
    return f"a {' by '.join(map(str, sizes))} {kind}" if sizes else "a scalar"


def require_room_for_an_index(value: Value) -> None:
    if len(shape(value)) >= 4:
        raise MeaninglessError("a tensor is past the limit of four indices")


def flatten(value: Value) -> list[Expr | Form]:
    return (
        [leaf for part in value for leaf in flatten(part)] if isinstance(value, list) else [value]
    )


def each(change: Callable[[Any], Value], value: Value) -> Value:
    return [each(change, part) for part in value] if isinstance(value, list) else change(value)


def as_form(value: Expr | Form) -> Form:
    return value if isinstance(value, Form) else Form({}, value)


def add(values: Sequence[Value]) -> Value:
    """The sum. A plain zero stands for a zero of any shape."""
    if arrays := [value for value in values if isinstance(value, list)]:
        for value in values:
            if shape(value) != shape(arrays[0]) and not (isinstance(value, Expr) and not value):
                raise MeaninglessError(f"{describe(arrays[0])} and {describe(value)} do not match")
        return [add(parts) for parts in zip(*arrays)]
    forms = [as_form(value) for value in values if not isinstance(value, list)]
    known = total(forms[0].known.tower, [form.known for form in forms])
    terms: dict[Atom, Expr] = {}
    for form in forms:
        for atom, coefficient in form.terms.items():
            terms[atom] = terms[atom] + coefficient if atom in terms else coefficient
    return Form({atom: c for atom, c in terms.items() if c}, known) if terms else known


def negate(value: Value) -> Value:
    return each(lambda leaf: leaf.map(Expr.__neg__) if isinstance(leaf, Form) else -leaf, value)


def multiply(left: Value, right: Value) -> Value:
    if isinstance(left, list) and isinstance(right, list):
        if len(shape(left)) != 2 or len(shape(right)) > 2 or shape(left)[1] != len(right):
            hint = "; use dot(a, b)" if shape(left) == shape(right) else ""
            raise MeaninglessError(f"cannot multiply {describe(left)} by {describe(right)}{hint}")
        return [add([multiply(a, b) for a, b in zip(row, right)]) for row in left]
    if isinstance(left, list):
        return [multiply(part, right) for part in left]
    if isinstance(right, list):
        return [multiply(left, part) for part in right]
    if isinstance(left, Expr) and isinstance(right, Expr):
        return left * right
    form, factor = (left, right) if isinstance(left, Form) else (right, left)
    if not (isinstance(factor, Expr) and isinstance(form, Form)):
        raise MeaninglessError("a product of unknowns is not linear")
    if any(atom.place for atom in form.terms) and not factor.is_constant():
        raise MeaninglessError("a value or an integral of the unknown takes a constant factor only")
    return form.map(factor.__mul__)


def _vectors(operation: str, length: int | None, *values: Value) -> list[list[Any]]:
    length = length or (len(values[0]) if isinstance(values[0], list) else None)
    for value in values:
        if not isinstance(value, list) or len(value) != length:
            wanted = f"a vector of length {length}" if length else "a vector"
            raise MeaninglessError(f"{operation} needs {wanted}, not {describe(value)}")
    return [value for value in values if isinstance(value, list)]


def dot(left: Value, right: Value) -> Value:
    first, second = _vectors("dot", None, left, right)
    if len(shape(first)) > 1:
        return multiply(first, second)
    return add([multiply(a, b) for a, b in zip(first, second)])


def _alternating(product: Callable[[int, int], Value]) -> Value:
    return [add([product(j, k), negate(product(k, j))]) for j, k in ((1, 2), (2, 0), (0, 1))]


def cross(left: Value, right: Value) -> Value:
    first, second = _vectors("cross", 3, left, right)
    return _alternating(lambda j, k: multiply(first[j], second[k]))


def _square(operation: str, value: Value) -> list[Any]:
    if not isinstance(value, list) or shape(value) != (len(value), len(value)):
        raise MeaninglessError(f"{operation} needs a square matrix, not {describe(value)}")
    return value


def transpose(value: Value) -> Value:
    return [list(column) for column in zip(*_square("transpose", value))]


def trace(value: Value) -> Value:
    return add([row[k] for k, row in enumerate(_square("trace", value))])


VOIGT = {2: [(0, 0), (1, 1), (0, 1)], 3: [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]}


def contract(stiffness: Value, gradient: Value) -> Value:
    """C:G for a tensor C of order four, or its Voigt matrix."""
    matrix = _square("':'", gradient)
    size, pairs = len(matrix), VOIGT.get(len(matrix), [])
    span = range(size)
    entries: Any = stiffness
    if shape(stiffness) == (len(pairs), len(pairs)):
        at = {pair: k for k, (a, b) in enumerate(pairs) for pair in ((a, b), (b, a))}
        entries = [
            [[[entries[at[a, b]][at[c, d]] for d in span] for c in span] for b in span]
            for a in span
        ]
    elif shape(stiffness) != (size,) * 4:
        raise MeaninglessError(
            f"in {size} dimensions a stiffness is a {len(pairs)} by {len(pairs)} Voigt matrix "
            f"or a full tensor, not {describe(stiffness)}"
        )
    return [[dot(flatten(block), flatten(matrix)) for block in row] for row in entries]


def differentiate(value: Value, index: int) -> Value:
    if isinstance(value, list):
        return [differentiate(part, index) for part in value]
    if isinstance(value, Expr):
        return value.diff(index)
    raised = {}
    for atom, coefficient in value.terms.items():
        if atom.place:
            raise MeaninglessError("a value of the unknown is a number; differentiate first")
        orders = tuple(order + (k == index) for k, order in enumerate(atom.orders))
        require_within("degree", sum(orders), "the order of a derivative")
        raised[Atom(atom.field, orders)] = coefficient
    slopes = value.map(lambda c: c.diff(index))
    if not slopes.terms:
        return Form(raised, slopes.known)
    return add([slopes, Form(raised, value.known * 0)])


def grad(value: Value, space: Sequence[int]) -> Value:
    """For a vector, row j holds the derivatives of component j."""
    require_room_for_an_index(value)
    return each(lambda leaf: [differentiate(leaf, index) for index in space], value)


def div(value: Value, space: Sequence[int]) -> Value:
    """For a matrix, the divergence of each row."""
    if isinstance(value, list) and len(shape(value)) > 1:
        return [div(row, space) for row in value]
    (vector,) = _vectors("div", len(space), value)
    return add([differentiate(part, index) for part, index in zip(vector, space)])


def lap(value: Value, space: Sequence[int]) -> Value:
    return add([differentiate(differentiate(value, index), index) for index in space])


def curl(value: Value, space: Sequence[int]) -> Value:
    if len(space) != 3:
        raise MeaninglessError(f"curl needs three space variables, not {len(space)}")
    (vector,) = _vectors("curl", 3, value)
    return _alternating(lambda j, k: differentiate(vector[k], space[j]))
