"""A checked answer as self-contained code."""

from __future__ import annotations

from exactpde.certify.forms import Forms
from exactpde.certify.read.certified import Certified, Checked
from exactpde.export import c, fortran, julia, latex, muparser, numpy, sympy, tensors, ufl
from exactpde.export.contents import Contents
from exactpde.export.linear import LinearContents
from exactpde.language.keys import choose

_WRITERS = {
    "c": c.write,
    "fortran": fortran.write,
    "julia": julia.write,
    "numpy": numpy.write,
    "sympy": sympy.write,
    "latex": latex.write,
    "ufl": ufl.write,
    "muparser": muparser.write,
    "torch": tensors.TORCH.write,
    "jax": tensors.JAX.write,
}
TARGETS = tuple(_WRITERS)
_ON_MESHES = ("ufl", "muparser")  # their solvers have Cartesian points and vectors


def export(
    certified: Checked,
    target: str,
    name: str = "solution",
    forms: Forms | None = None,
) -> str:
    """The names of all that the code defines start with `name`.

    Without `forms`, those are used that a certificate of version 1 keeps.
    """
    target = choose(target, TARGETS, "language")
    contents: Contents
    if isinstance(certified, Certified):
        contents = LinearContents(certified, name, forms)
    else:
        from exactpde.export.formulas import FormulaContents

        contents = FormulaContents(certified, name, has_cartesian=target in _ON_MESHES)
    return "\n".join(_WRITERS[target](contents)) + "\n"
