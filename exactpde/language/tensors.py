"""Vectors, matrices and tensors of trees, and their algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from exactpde.language.refusals import MeaninglessError
from exactpde.symbolic.tree import HALF, ONE, ZERO, Derivative, Product, Sum, Tree

Value: TypeAlias = "Tree | list[Any]"  # a list holds values of one shape


_LARGEST_DETERMINANT = 6  # rows; it is expanded by minors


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


def flatten(value: Value) -> list[Tree]:
    return (
        [leaf for part in value for leaf in flatten(part)] if isinstance(value, list) else [value]
    )


def each(change: Callable[[Tree], Value], value: Value) -> Value:
    return [each(change, part) for part in value] if isinstance(value, list) else change(value)


def add(values: Sequence[Value]) -> Value:
    """The sum. The number 0 stands for a zero of any shape."""
    if arrays := [value for value in values if isinstance(value, list)]:
        for value in values:
            if shape(value) != shape(arrays[0]) and value is not ZERO:
                is_unit_wanted = len(shape(arrays[0])) == 2 and not shape(value)
                raise MeaninglessError(
                    f"{describe(arrays[0])} and {describe(value)} do not match"
                    + "; the unit matrix is identity" * is_unit_wanted
                )
        return [add(parts) for parts in zip(*arrays)]
    terms = tuple(value for value in values if isinstance(value, Tree))
    return terms[0] if len(terms) == 1 else Sum(terms)


def negate(value: Value) -> Value:
    return each(Tree.__neg__, value)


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
    return Product((left, right))


def vectors(operation: str, length: int | None, *values: Value) -> list[list[Any]]:
    length = length or (len(values[0]) if isinstance(values[0], list) else None)
    for value in values:
        if not isinstance(value, list) or len(value) != length:
            wanted = f"a vector of length {length}" if length else "a vector"
            raise MeaninglessError(f"{operation} needs {wanted}, not {describe(value)}")
    return [value for value in values if isinstance(value, list)]


def dot(left: Value, right: Value) -> Value:
    first, second = vectors("dot", None, left, right)
    if len(shape(first)) > 1:
        return multiply(first, second)
    return add([multiply(a, b) for a, b in zip(first, second)])


def outer(left: Value, right: Value) -> Value:
    if len(shape(left)) != 1 or len(shape(right)) != 1:
        raise MeaninglessError(
            f"outer needs two vectors, not {describe(left)} and {describe(right)}"
        )
    return each(lambda entry: multiply(entry, right), left)


def alternating(product: Callable[[int, int], Value], size: int) -> Value:
    """The pattern of a cross product. In the plane only its third component is left."""
    pairs = ((1, 2), (2, 0), (0, 1)) if size == 3 else ((0, 1),)
    parts = [add([product(j, k), negate(product(k, j))]) for j, k in pairs]
    return parts if size == 3 else parts[0]


def cross(left: Value, right: Value) -> Value:
    size = 2 if shape(left) == (2,) else 3
    first, second = vectors("cross", size, left, right)
    return alternating(lambda j, k: multiply(first[j], second[k]), size)


def _square(operation: str, value: Value) -> list[Any]:
    if not isinstance(value, list) or shape(value) != (len(value), len(value)):
        raise MeaninglessError(f"{operation} needs a square matrix, not {describe(value)}")
    return value


def transpose(value: Value) -> Value:
    return [list(column) for column in zip(*_square("transpose", value))]


def trace(value: Value) -> Value:
    return add([row[k] for k, row in enumerate(_square("trace", value))])


def identity(size: int) -> Value:
    return [[ONE if j == k else ZERO for k in range(size)] for j in range(size)]


def sym(value: Value) -> Value:
    return multiply(HALF, add([_square("sym", value), transpose(value)]))


def skew(value: Value) -> Value:
    return multiply(HALF, add([_square("skew", value), negate(transpose(value))]))


def _cofactor(matrix: list[Any], j: int, k: int) -> Value:
    minor = [row[:k] + row[k + 1 :] for row in matrix[:j] + matrix[j + 1 :]]
    size = det(minor) if minor else ONE
    return negate(size) if (j + k) % 2 else size


def _small_square(operation: str, value: Value) -> list[Any]:
    if len(matrix := _square(operation, value)) > _LARGEST_DETERMINANT:
        raise MeaninglessError(f"{operation} takes at most {_LARGEST_DETERMINANT} rows")
    return matrix


def det(value: Value) -> Value:
    matrix = _small_square("det", value)
    if len(matrix) == 1:
        return flatten(matrix)[0]
    return add([multiply(entry, _cofactor(matrix, 0, k)) for k, entry in enumerate(matrix[0])])


def adjugate(value: Value) -> Value:
    span = range(len(matrix := _small_square("inv", value)))
    return [[_cofactor(matrix, k, j) for k in span] for j in span]


VOIGT = {2: [(0, 0), (1, 1), (0, 1)], 3: [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]}


def contract(stiffness: Value, gradient: Value) -> Value:
    """C:G for a tensor C of order four, or its Voigt matrix. Two like matrices give a scalar."""
    matrix = _square("':'", gradient)
    if shape(stiffness) == shape(matrix):
        return dot(flatten(stiffness), flatten(matrix))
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


def differentiate(value: Value, variable: str) -> Value:
    return each(lambda leaf: Derivative(leaf, variable), value)
