"""A checked answer as self-contained code."""

from __future__ import annotations

from exactpde.certify.forms import Forms
from exactpde.certify.read.certified import Certified
from exactpde.export import c, fortran, julia, latex, numpy, sympy
from exactpde.export.contents import Contents
from exactpde.language.keys import choose

_WRITERS = {
    "c": c.write,
    "fortran": fortran.write,
    "julia": julia.write,
    "numpy": numpy.write,
    "sympy": sympy.write,
    "latex": latex.write,
}
TARGETS = tuple(_WRITERS)


def export(
    certified: Certified, target: str, name: str = "solution", forms: Forms | None = None
) -> str:
    """The names of all that the code defines start with `name`.

    Without `forms`, those are used that the certificate keeps.
    """
    write = _WRITERS[choose(target, TARGETS, "language")]
    return "\n".join(write(Contents(certified, name, forms))) + "\n"
