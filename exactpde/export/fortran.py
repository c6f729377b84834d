"""A Fortran 2008 module in free form."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator

from exactpde.export.contents import Contents, comment
from exactpde.export.horner import Statement
from exactpde.export.routines import Routine, body, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="fortran",
    real="{}_dp",
    complex="({}, {})",
    call="{}({})",
    complex_call="{}({})",
    power="({})**{}",
    complex_power="({})**{}",
    to_complex="cmplx({}, kind=dp)",
    real_part="real({}, dp)",
    absolute="abs({0})",
)
_BRANCHING = ("if ({}) then", "else if ({}) then", "else", "end if", " .and. ")
_TYPES = {False: "real(dp)", True: "complex(dp)"}
_WIDTH = 130  # of 132, which leaves room for the ampersand


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("!"), *contents.renamed("!"), ""]
    yield f"module {contents.name}_module"
    yield "    use, intrinsic :: iso_fortran_env, only: dp => real64"
    yield from ("    implicit none", "    private")
    yield from (f"    public :: {routine.name}" for routine in found)
    yield from ("", "contains")
    for routine in found:
        yield from ("", *comment("    !", routine.meaning))
        yield from (part for line in _function(routine) for part in _continued(line))
    yield from ("", f"end module {contents.name}_module")


def _continued(line: str) -> Iterator[str]:
    """With an ampersand on both lines, a break may fall anywhere."""
    while len(line) > _WIDTH:
        cut = next(m.end() for m in re.finditer(rf".{{40,{_WIDTH - 1}}}[ *]|.{{{_WIDTH}}}", line))
        yield line[:cut] + "&"
        line = "            &" + line[cut:]
    yield line


def _assignment(statement: Statement) -> str:
    target, text = statement
    if isinstance(target, str):
        return f"{target} = {text}"
    return f"res({', '.join(str(k + 1) for k in target)}) = {text}" if target else f"res = {text}"


def _declared(kind: str, names: list[str]) -> Iterator[str]:
    for part in textwrap.wrap(", ".join(names), 70):
        yield f"        {kind} :: {part.rstrip(',')}"


def _function(routine: Routine) -> Iterator[str]:
    prefix = "pure" if routine.shape else "elemental"
    yield f"    {prefix} function {routine.name}({', '.join(routine.arguments)}) result(res)"
    yield from _declared("real(dp), intent(in)", routine.arguments)
    sizes = f"({', '.join(map(str, routine.shape))})" if routine.shape else ""
    yield f"        {_TYPES[routine.is_complex]} :: res{sizes}"
    for is_complex, kind in _TYPES.items():
        yield from _declared(kind, routine.named(is_complex))
    yield from body(routine, _assignment, _BRANCHING, " " * 8)
    yield f"    end function {routine.name}"
