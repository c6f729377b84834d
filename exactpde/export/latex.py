"""A LaTeX document. Each formula is a paragraph, so that a long one breaks into lines."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator

from exactpde.export.abbreviations import Abbreviations
from exactpde.export.contents import Contents, Guard, Quantity
from exactpde.symbolic.printing import Latex, latex

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\providecommand{\formula}[1]{{\raggedright\hangindent=2em\lineskiplimit=4pt\lineskip=4pt
  \noindent$\displaystyle #1$\par\smallskip}}
\begin{document}"""
_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}


def write(contents: Contents) -> Iterator[str]:
    yield from contents.header("%", is_rounded=False)
    yield _PREAMBLE
    yield rf"\noindent Digest {{\footnotesize\texttt{{{contents.certified.digest}}}}}\par"
    assumptions = [f"Assuming {text}." for text in contents.certified.assumptions]
    for remark in [*contents.caveats(is_rounded=False), *assumptions]:
        yield from _wrapped(rf"{{\raggedright\noindent\texttt{{{_escaped(remark)}}}\par}}")
    short = Abbreviations(contents)
    sections = [
        (q.meaning, list(_formulas(q.split(), short, contents))) for q in contents.quantities
    ]
    if parts := [f"{Latex().name(name).text} = {latex(tree)}" for name, tree in short.definitions]:
        sections.append(("The repeated parts of these formulas.", parts))
    for meaning, formulas in sections:
        yield ""
        yield rf"\medskip\noindent {_escaped(meaning)}\par"
        for formula in formulas:
            # Sized brackets are boxes, which never break.
            plain = formula.replace(r"\left(", r"\bigl(").replace(r"\right)", r"\bigr)")
            yield from _wrapped(rf"\formula{{{plain}}}")
    yield r"\end{document}"


def _escaped(text: str) -> str:
    return re.sub(r"[\\^~_%$#&{}]", lambda sign: _ESCAPES.get(sign[0], "\\" + sign[0]), text)


def _wrapped(line: str) -> list[str]:
    return textwrap.wrap(line, 100, break_long_words=False, break_on_hyphens=False)


def _formulas(quantity: Quantity, short: Abbreviations, contents: Contents) -> Iterator[str]:
    sign = contents.relation if quantity.gradient else "="  # a source is exact
    variables = [Latex().name(name).text for name in quantity.variables]
    for piece, guards in zip(quantity.pieces, quantity.guards):
        tests = r",\ ".join(map(_guard, guards))
        where = r" \quad\allowbreak \text{for } {" + tests + "}" if tests else ""
        for (field, element), function in zip(quantity.labels, piece):
            name, _, index = field.rstrip("]").partition("[")
            label = Latex().name(name).text + (f"_{{{index}}}" if index else "")
            label += "" if element is None else f"^{{({element})}}"
            yield f"{label} {sign} {latex(short(function))}{where}"
            for by, slope in zip(variables, function.gradient() if quantity.gradient else ()):
                yield rf"\partial_{{{by}}} {label} {sign} {latex(short(slope))}{where}"


def _guard(guard: Guard) -> str:
    sign = "<" if guard.is_strict else r"\le"
    return f"{latex(guard.left.tree)} {sign} {latex(guard.right.tree)}"
