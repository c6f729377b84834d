"""A checked answer as self-contained code."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from exactpde.certify.forms import Forms
from exactpde.certify.read.certified import Certified, Checked
from exactpde.errors import InputError
from exactpde.export import c, fortran, julia, latex, muparser, numpy, sympy, tensors, ufl
from exactpde.export.contents import Contents, require_name
from exactpde.export.linear import LinearContents
from exactpde.export.syntax import BeyondTargetError
from exactpde.language.keys import choose

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas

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
FORMATS = (*TARGETS, "coq")  # which has a theorem, where the others have functions
_EXACT = ("sympy", "latex")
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
    target = choose(target, FORMATS, "language")
    if target == "coq":
        from exactpde.export import coq

        require_name(name)
        return "\n".join(coq.write(certified.document, certified.digest, name)) + "\n"
    contents: Contents
    if isinstance(certified, Certified):
        contents = LinearContents(certified, name, forms)
    else:
        contents = _formula_contents(certified, name, has_cartesian=target in _ON_MESHES)
    try:
        return "\n".join(_WRITERS[target](contents)) + "\n"
    except BeyondTargetError as error:
        able = ", ".join(_able_targets(contents, target))
        raise InputError(f"{error}; export to {able + ' or ' * bool(able)}sympy") from None


def _formula_contents(certified: CertifiedFormulas, name: str, has_cartesian: bool) -> Contents:
    from exactpde.certify.approximations.certified import CertifiedApproximation
    from exactpde.export.approximations import ApproximationContents
    from exactpde.export.formulas import FormulaContents

    if isinstance(certified, CertifiedApproximation):
        return ApproximationContents(certified, name, has_cartesian)
    return FormulaContents(certified, name, has_cartesian)


def _able_targets(contents: Contents, failed: str) -> list[str]:
    """The numerical languages that take the whole answer, and not only its first obstacle."""
    contents.quantities = [replace(quantity, is_tried=False) for quantity in contents.quantities]
    found = []
    for target in (target for target in TARGETS if target not in (*_EXACT, failed)):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            list(_WRITERS[target](contents))
            found.append(target)
    return found
