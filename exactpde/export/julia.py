"""Julia, with nothing but Base unless the answer has a special function."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.export.contents import Contents, comment
from exactpde.export.horner import Statement
from exactpde.export.routines import body, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="julia",
    real="{}",
    complex="complex({}, {})",
    call="{}({})",
    complex_call="{}({})",
    power="({})^{}",
    complex_power="({})^{}",
    to_complex="complex({})",
    real_part="real({})",
    absolute="abs({0})",
)
_BRANCHING = ("if {}", "elseif {}", "else", "end", " && ")


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    if any(routine.uses("SpecialFunctions") for routine in found):
        yield from ("", "import SpecialFunctions")
    for routine in found:
        names = ", ".join(routine.arguments)
        yield from ("", *comment("#", routine.meaning), f"function {routine.name}({names})")
        # Powers of integers would wrap around.
        yield f"    {names} = {', '.join(f'float({name})' for name in routine.arguments)}"
        if routine.shape:
            kinds = ", ".join(f"typeof({name})" for name in routine.arguments)
            kind = f"promote_type({'ComplexF64' if routine.is_complex else 'Float64'}, {kinds})"
            yield f"    res = zeros({kind}, {', '.join(map(str, routine.shape))})"
        yield from body(routine, _assignment, _BRANCHING, "    ")
        yield from ("    return res", "end")


def _assignment(statement: Statement) -> str:
    target, text = statement
    if isinstance(target, str):
        return f"{target} = {text}"
    return f"res[{', '.join(str(k + 1) for k in target)}] = {text}" if target else f"res = {text}"
