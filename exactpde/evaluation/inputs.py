"""Points and values of symbols, as users give them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq

from exactpde.algebra.field.enclose import Evaluator
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Tower
from exactpde.errors import InputError
from exactpde.evaluation.function import Function
from exactpde.language.single import read_expression
from exactpde.language.tokens import spelled_out
from exactpde.language.values import entries

Given: TypeAlias = "fmpq | acb | Expr"
Number: TypeAlias = Any  # an fmpq while it is rational, and then an acb
Parameters: TypeAlias = "Mapping[str, Any] | None"
VARIABLES_HINT = "; to have other variables, solve with variables=[...]"


class MissingSymbolsError(InputError):
    """It has the names, so that a command can word its own advice."""

    def __init__(self, message: str, names: Collection[str] = ()) -> None:
        super().__init__(message)
        self.names = sorted(names)


def constant(value: Any, label: str) -> Given:
    """Balls and mpmath numbers as they are; anything else as a problem would read it."""
    if type(value) is int or isinstance(value, fmpq):
        return fmpq(value)
    if type(value).__name__ in ("mpf", "mpc") and (real := getattr(value.real, "_mpf_", None)):
        value = acb(_binary(real), _binary(value.imag._mpf_))
    if isinstance(value, (arb, acb)):
        if not value.is_finite():
            raise InputError(f"{label} must be finite")
        return acb(value)
    number = read_expression(value, Tower(), label)
    return number if (rational := number.rational()) is None else rational


def double(value: Any, label: str) -> Given:
    """As `constant`, but a float is the binary number that it is."""
    if getattr(value, "shape", None) == () and hasattr(value, "dtype"):
        value = value.item()
    return constant(acb(value) if isinstance(value, (float, complex)) else value, label)


def _binary(parts: tuple[int, int, int, int]) -> arb:
    negative, mantissa, exponent, size = map(int, parts)
    with ctx.workprec(max(size, 2)):
        return arb.nan() if size < 0 else arb((-mantissa if negative else mantissa, exponent))


def enclosed(value: Given) -> Number:
    """At the precision in force."""
    return Evaluator.over_intervals(value.tower)(value) if isinstance(value, Expr) else value


def coordinates(variables: Sequence[str], point: Sequence[Any]) -> dict[str, Any]:
    """A point by variable. It is one argument for each, or one sequence."""
    if len(point) == 1 and (parts := _entries(point[0])) is not None:
        point = parts
    if len(point) != len(variables):
        raise InputError(
            f"a point has one coordinate for each of {', '.join(variables)}; found {len(point)}"
            + VARIABLES_HINT
        )
    return dict(zip(variables, point))


def _entries(value: Any) -> list[Any] | None:
    """Arrays that only have axes and can be iterated count too."""
    parts = entries(value)
    return list(value) if parts is None and getattr(value, "ndim", 0) > 0 else parts


def symbol_values(functions: Sequence[Function], parameters: Parameters) -> dict[str, Any]:
    """The given values by symbol. A list or a matrix gives those of A_0_1 and so on."""
    if not isinstance(parameters or {}, Mapping):
        raise InputError('parameters must be a table of names, such as {"k": 2}')
    found: dict[str, Any] = {}
    pending = [(spelled_out(str(name)), value) for name, value in (parameters or {}).items()]
    known = {name for function in functions if pending for name in function.known_symbols}
    for name, value in pending:
        if name not in known and any(other.startswith(f"{name}_") for other in known):
            parts = ((f"{name}_{k}", entry) for k, entry in enumerate(_entries(value) or ()))
            pending += [(n, v) for n, v in parts if any(f"{k}_".startswith(f"{n}_") for k in known)]
        elif name not in known:
            raise InputError(f"{name} is not a symbol here; they are: {_listed(known) or 'none'}")
        else:
            found[name] = value
    return found


def require_symbols(functions: Sequence[Function], given: Mapping[str, object]) -> None:
    needed = {name for function in functions for name in function.symbols}
    if missing := needed - given.keys():
        example = ", ".join(f'"{name}": 1' for name in sorted(missing))
        raise MissingSymbolsError(
            f"no value for {_listed(missing)}; give, for example, parameters={{{example}}}", missing
        )


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names))


def require_assumptions(function: Function, given: Mapping[str, Given]) -> None:
    """Refuse values of symbols for which the answer is not proved."""
    function.require_assumptions(lambda name: enclosed(given[name]), given)
