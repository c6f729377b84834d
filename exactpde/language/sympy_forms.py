"""SymPy's pieces, integrals and deltas as text of the language. Each takes SymPy's printer."""

from __future__ import annotations

from typing import Any

from exactpde.errors import InputError


def piecewise(printer: Any, value: Any) -> str:
    """Each side of a comparison keeps the points at which the two are equal."""
    *cases, (last, rest) = value.args
    if rest.is_Relational or rest.args:
        raise InputError(f"{value} has no value where its last condition fails; end it with True")
    found = str(printer.doprint(last))
    for branch, condition in reversed(cases):
        found = _chosen(printer, condition, printer.doprint(branch), found)
    return found


def _chosen(printer: Any, condition: Any, then: str, otherwise: str) -> str:
    kind = type(condition).__name__
    if kind in ("And", "Or"):
        found = then if kind == "And" else otherwise
        for part in condition.args:
            branches = (found, otherwise) if kind == "And" else (then, found)
            found = _chosen(printer, part, *branches)
        return found
    if getattr(condition, "rel_op", None) not in ("<", ">", "<=", ">="):
        raise InputError(
            f"the pieces of a Piecewise must be given by inequalities, not {condition}"
        )
    less, greater = printer.doprint(condition.lts), printer.doprint(condition.gts)
    if "=" in condition.rel_op:
        return f"piecewise({greater} < {less}, {otherwise}, {then})"
    return f"piecewise({less} < {greater}, {then}, {otherwise})"


def integral(printer: Any, value: Any) -> str:
    found = str(printer.doprint(value.function))
    for limits in value.limits:
        if len(limits) != 3:
            raise InputError(f"{value} needs both its ends")
        found = f"integral({found}, {', '.join(map(printer.doprint, limits))})"
    return found


def delta(printer: Any, value: Any) -> str:
    argument, *order = value.args
    if any(order):
        raise InputError(f"write {value} as text, such as diff(delta(x - 1), x)")
    return f"delta({printer.doprint(argument)})"
