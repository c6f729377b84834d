"""A Python module of functions that build UFL expressions, for FEniCS and Firedrake."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

from exactpde.export import python
from exactpde.export.contents import Contents
from exactpde.export.horner import Statement
from exactpde.export.routines import Routine, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="ufl",
    real="{}",
    complex="({} + {}j)",
    call="ufl.{}({})",
    complex_call="ufl.{}({})",
    power="({})**{}",
    complex_power="({})**{}",
    to_complex="{}",
    real_part="ufl.real({})",
    # UFL differentiates too, so this has a slope at zero for the same reason as in PyTorch.
    absolute="ufl.conditional(ufl.lt(ufl.real({0}), 0), -{0}, {0})",
    constant="zero + {}",
    comparisons=("ufl.lt(ufl.real({}), ufl.real({}))", "ufl.le(ufl.real({}), ufl.real({}))"),
)


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    yield "# Arguments are scalar UFL expressions or numbers. Pass *ufl.SpatialCoordinate(mesh) for"
    yield "# the point, and a Constant for the time or a symbol that changes."
    if any(routine.is_complex for routine in found):
        yield "# The values are complex, so the solver must be in its complex mode."
    yield from ("", "import ufl")
    for routine in found:
        yield from python.definition(routine, _body(routine))


def _body(routine: Routine) -> Iterator[str]:
    names = f"[{', '.join(routine.arguments)}]"
    yield f"{names} = map(ufl.as_ufl, {names})"
    if routine.uses("zero"):
        yield f"zero = sum(each - each for each in {names})  # a bare number would have no mesh"
    yield from python.assignments(routine.prelude)
    for comparisons, statements in reversed(routine.cases):
        if comparisons:
            yield f"piece = {reduce('ufl.And({}, {})'.format, comparisons)}"
            statements = [_chosen(statement) for statement in statements]
        yield from python.assignments(statements)
    entries = _nested(python.results(routine), routine.shape)
    yield f"return ufl.as_tensor({entries})" if routine.shape else f"return {entries}"


def _chosen(statement: Statement) -> Statement:
    target, text = statement
    if isinstance(target, str):
        return statement
    return Statement(target, f"ufl.conditional(piece, {text}, {python.result(target)})")


def _nested(entries: Sequence[str], shape: tuple[int, ...]) -> str:
    if not shape:
        return entries[0]
    step = len(entries) // shape[0]
    rows = (_nested(entries[k : k + step], shape[1:]) for k in range(0, len(entries), step))
    return f"[{', '.join(rows)}]"
