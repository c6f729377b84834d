"""Tables of proved bounds on the coefficients and the values of an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from exactpde.errors import InputError
from exactpde.reports.intervals import data, latex, markdown, page, terminal
from exactpde.reports.intervals.contents import Report

if TYPE_CHECKING:
    from exactpde.certify.read.certified import Checked

DIGITS = 15
FORMATS: dict[str, Callable[[Report], Iterable[str]]] = {
    "text": terminal.lines,
    "markdown": markdown.lines,
    "csv": data.csv_lines,
    "latex": latex.lines,
    "json": data.json_lines,
    "html": page.lines,
}
ALIASES = {"md": "markdown", "tex": "latex"}


def report(
    certified: Checked, format: str = "text", *, digits: int = DIGITS, at: Any = None
) -> str:
    """The bounds of a checked certificate, rounded outward to `digits` significant digits.

    >>> import exactpde
    >>> print(report(exactpde.solve("lap(u) + 3*u = x")._certified, "csv", digits=4))
    part,monomial,real_lower,real_upper,imag_lower,imag_upper,correct_digits,exact
    u,x,0.3333,0.3334,0,0,4,(1/3)
    """
    if not isinstance(format, str) or format.lower() not in {*FORMATS, *ALIASES}:
        raise InputError(f"the format {format!r} is not one of {', '.join(FORMATS)}")
    kind = ALIASES.get(format.lower(), format.lower())
    return "\n".join(FORMATS[kind](Report(certified, digits, at)))
