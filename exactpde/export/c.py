"""C99."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator

from exactpde.export.contents import Contents, comment
from exactpde.export.horner import Statement
from exactpde.export.routines import Routine, body, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="c",
    real="{}",
    complex="({} + {}*I)",
    call="{}({})",
    complex_call="c{}({})",
    power="pow({}, {})",
    complex_power="cpow({}, {})",
    to_complex="{}",
    real_part="creal({})",
    absolute="fabs({0})",
)
_BRANCHING = ("if ({}) {", "} else if ({}) {", "} else {", "}", " && ")
_TYPES = {False: "double", True: "double complex"}


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    lines = [line for routine in found for line in ("", *_function(routine))]
    yield from [*contents.header("//"), *contents.renamed("//"), ""]
    if any(re.search(r"\*I\)|double complex|creal\(", line) for line in lines):
        yield "#include <complex.h>"
    yield "#include <math.h>"
    for name in ("jn", "yn"):
        if any(routine.uses(name) for routine in found):
            yield f"double {name}(int, double); // from POSIX, which strict C hides"
    yield from lines


def _assignment(statement: Statement) -> str:
    target, text = statement
    if target == ():
        return f"return {text};"
    name = target if isinstance(target, str) else "out" + "".join(f"[{k}]" for k in target)
    return f"{name} = {text};"


def _function(routine: Routine) -> Iterator[str]:
    kind, arguments = _TYPES[routine.is_complex], [f"double {a}" for a in routine.arguments]
    if routine.shape:
        arguments.append(f"{kind} out{''.join(f'[{n}]' for n in routine.shape)}")
    yield from comment("//", routine.meaning)
    yield f"{'void' if routine.shape else kind} {routine.name}({', '.join(arguments)})"
    yield "{"
    for is_complex, word in _TYPES.items():
        for names in textwrap.wrap(", ".join(routine.named(is_complex)), 80):
            yield f"    {word} {names.rstrip(',')};"
    lines = list(body(routine, _assignment, _BRANCHING, "    "))
    used = {word for line in lines for word in re.findall(r"\w+", line)}
    yield from (f"    (void){name};" for name in routine.arguments if name not in used)
    yield from lines
    yield "}"
