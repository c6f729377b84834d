"""Sections of a deal.II input file, as `Functions::ParsedFunction` reads them with muparser."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import product
from string import ascii_letters

from exactpde.export.contents import Contents, comment
from exactpde.export.routines import Routine, routines
from exactpde.export.syntax import BeyondTargetError, Syntax

_LONGEST = 19_999  # characters in one component; muparser 2.3.3 refuses more
_NUMBER = re.compile(r"(?<![\w.])\d[\d.]*(?:e[-+]?\d+)?")


def _compact(components: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Without spaces, and with a name for each long number. No variable has such a name."""
    unused = (f"K{a}{b}" for a, b in product(ascii_letters, repeat=2))
    names: dict[str, str] = {}

    def shortest(match: re.Match[str]) -> str:
        number = match[0].removesuffix(".0")
        if len(number) > 3 and number not in names and (name := next(unused, None)):
            names[number] = name
        return names.get(number, number)

    texts = [_NUMBER.sub(shortest, text).replace(" ", "") for text in components]
    return texts, {name: number for number, name in names.items()}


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
    least_length=lambda text: len(_compact([text])[0][0]),
)


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    yield "# Components are separated by ; with the last index running fastest."
    if contents.symbols:
        yield "# The constants have sample values. Put your own in each section that you use."
    samples = {
        contents.identifiers[name]: repr(int(value.p) / int(value.q))
        for name, value in contents.symbols.items()
    }
    for routine in found:
        yield from ("", *_section(routine, samples, contents.identifiers.get("t", "")))


def _section(routine: Routine, samples: dict[str, str], time: str) -> Iterator[str]:
    # deal.II takes the last variable for the time.
    variables = sorted((a for a in routine.arguments if a not in samples), key=time.__eq__)
    components, numbers = [text for _, text in routine.cases[0].statements], dict[str, str]()
    if max(map(len, components)) > _LONGEST:
        components, numbers = _compact(components)
    if max(map(len, components)) > _LONGEST:
        raise BeyondTargetError(f"{routine.name} has too many different numbers for muparser")
    yield from comment("#", routine.meaning)
    if numbers:
        yield "# Leave Kaa, Kab and so on as they are: they make the expression short enough."
    constants = ", ".join(f"{name}={value}" for name, value in (samples | numbers).items())
    yield f"subsection {routine.name}"
    yield f"  set Variable names = {','.join(variables)}"
    yield f"  set Function constants = {constants}".rstrip()
    yield f"  set Function expression = {'; '.join(components)}"
    yield "end"
