"""Sections of a deal.II input file, as `Functions::ParsedFunction` reads them with muparser."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.export.contents import Contents, comment
from exactpde.export.routines import routines
from exactpde.export.syntax import Syntax

_LONGEST = 19_999  # characters in one component; muparser 2.3.3 refuses more
_SYNTAX = Syntax(
    target="muparser",
    real="{}",
    complex=None,
    call="{}({})",
    complex_call="",
    power="({})^{}",
    complex_power="",
    to_complex="",
    real_part="",
    absolute="abs({0})",
    longest_inline=_LONGEST,
)


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    yield "# Components are separated by ; with the last index running fastest."
    if contents.symbols:
        yield "# The constants have sample values. Put your own in each section that you use."
    constants = {contents.identifiers[name]: value for name, value in contents.symbols.items()}
    time = contents.identifiers.get("t", "")
    for routine in found:
        # deal.II takes the last variable for the time.
        variables = sorted((a for a in routine.arguments if a not in constants), key=time.__eq__)
        values = (f"{name}={int(value.p) / int(value.q)!r}" for name, value in constants.items())
        components = (text for _, text in routine.cases[0].statements)
        yield from ("", *comment("#", routine.meaning), f"subsection {routine.name}")
        yield f"  set Variable names = {','.join(variables)}"
        yield f"  set Function constants = {', '.join(values)}".rstrip()
        yield f"  set Function expression = {'; '.join(components)}"
        yield "end"
