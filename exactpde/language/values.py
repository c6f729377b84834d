"""Python values as text in the problem language."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from numbers import Integral, Rational
from typing import Any, TypeAlias

from flint import acb, arb, fmpq, fmpq_mpoly, fmpz, fmpz_mpoly

from exactpde.algebra.field.enclose import ends
from exactpde.errors import InputError, require_within
from exactpde.language import sympy_forms

Written: TypeAlias = "str | list[Any]"
_MPMATH_CONSTANTS = {"pi": "pi", "e = exp(1)": "exp(1)", "ln(2)": "log(2)", "ln(10)": "log(10)"}


def written(value: object, label: str, variables: Sequence[str], depth: int = 0) -> Written:
    """A number, an expression or an array of them, as text or nested lists of text."""
    if isinstance(value, str):
        return value
    if type(value) is int:
        return str(fmpz(value))
    if isinstance(value, Mapping):
        return _from_terms(value, label, variables)
    if (parts := entries(value)) is None:
        return _scalar(value, label)
    if not parts:
        raise InputError(f"{label} is an empty list")
    require_within("nesting", depth + 1, f"the nesting of {label}")
    return [written(part, label, variables, depth + 1) for part in parts]


def entries(value: Any) -> list[Any] | None:
    """The components of a vector or the rows of a matrix, of any library; None for a scalar.

    SymPy, mpmath and FLINT write a vector as a column, and `numpy.matrix` as a row or a column.
    """
    if isinstance(value, (list, tuple)):
        return list(value)
    if not hasattr(value, "tolist") or getattr(value, "shape", True) == ():
        return None
    if hasattr(value, "getA"):  # the rows of a numpy.matrix are matrices again, without end
        return list(value.getA1() if value.shape.count(1) == 1 else value.getA())
    if hasattr(value, "dtype"):
        return list(value)
    rows = value.tolist()
    is_column = all(isinstance(row, list) and len(row) == 1 for row in rows)
    return [row[0] for row in rows] if is_column else list(rows)


def _scalar(value: Any, label: str) -> str:
    library = type(value).__module__.partition(".")[0]
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        raise InputError(f"{label} must be a number or an expression, not {str(value).lower()}")
    if library == "sympy":
        return _from_sympy(value, label)
    if library == "exactpde" or isinstance(value, (fmpz, fmpq, fmpq_mpoly, fmpz_mpoly)):
        return str(value)
    if isinstance(value, Integral):
        return str(fmpz(int(value)))
    if isinstance(value, Rational):
        return str(fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, arb):
        if not value.is_finite():
            raise InputError(f"{label} must be finite, not {value}")
        low, high = ends(value)
        return str(low) if low == high else f"interval({low}, {high})"
    if isinstance(value, (acb, complex)) or type(value).__name__.startswith(
        ("mpc", "complex", "ivmpc")
    ):
        return f"({_scalar(value.real, label)}) + ({_scalar(value.imag, label)})*i"
    if hasattr(value, "_mpi_"):
        return "interval({}, {})".format(*(_binary(end, label) for end in value._mpi_))
    if library == "mpmath" and type(value).__name__ == "constant":
        if value.name not in _MPMATH_CONSTANTS:
            raise InputError(f"{label}: the language has no exact form of {value.name}")
        return _MPMATH_CONSTANTS[value.name]
    if library == "mpmath":
        return _shortest(value._mpf_, value.context.prec, label)
    if isinstance(value, (float, Decimal)) or library in ("numpy", "gmpy2"):
        return _decimal(value, label)
    raise InputError(f"{label} must be a number or an expression, not a {type(value).__name__}")


def _binary(end: tuple[int, int, int, int], label: str) -> str:
    negative, mantissa, exponent, size = end
    if size < 0:
        raise InputError(f"{label} must be finite")
    return f"{'-' * negative}{fmpz(int(mantissa))}*2^({exponent})"


def _shortest(number: tuple[int, int, int, int], precision: int, label: str) -> str:
    """A binary float as the shortest decimal that gives it back, as Python prints its own."""
    from mpmath.libmp import prec_to_dps, to_str

    _, _, exponent, size = number
    if size < 0:
        raise InputError(f"{label} must be finite")
    require_within("digits", abs(exponent) // 3, label)
    precision = max(precision, size)
    if size <= precision // 2 or 0 <= exponent <= precision - size:
        return _binary(number, label) if size else "0"  # far too plain to have been rounded
    sure = prec_to_dps(precision)
    texts = (to_str(number, digits) for digits in range(sure, sure + 5))
    text: str = next(text for text in texts if _nearest_binary(text, precision) == number)
    _warn_if_rounded(text, sure, label)
    return text


def _nearest_binary(text: str, precision: int) -> Any:
    """The float that mpmath reads in a text, even past Python's limit on digits."""
    from mpmath.libmp import from_rational, from_str

    if len(text) < sys.int_info.default_max_str_digits:
        return from_str(text, precision, "n")
    return from_rational(*Decimal(text).as_integer_ratio(), precision, "n")


def _warn_if_rounded(text: str, sure: int, label: str) -> None:
    """`sure` is the number of digits that the float's type always keeps."""
    figures = text.lower().partition("e")[0].replace(".", "").strip("-0")
    if len(figures) >= sure and Decimal(text) != Decimal(text).to_integral_value():
        warnings.warn(
            f"{label} = {text} looks rounded and is taken as exactly that decimal; "
            'pass a Fraction or text such as "1/3"',
            stacklevel=2,
        )


def _decimal(value: Any, label: str) -> str:
    if type(value).__name__ == "mpfr" and value.is_finite():
        from mpmath.libmp import from_man_exp

        mantissa, exponent = map(int, value.as_mantissa_exp())
        return _shortest(from_man_exp(mantissa, exponent), value.precision, label)
    text = _numpy_text(value) if hasattr(value, "dtype") else str(value)
    if any(word in text.lower() for word in ("inf", "nan")):
        raise InputError(f"{label} must be finite, not {text}")
    if not isinstance(value, Decimal):
        _warn_if_rounded(text, {2: 3, 4: 6}.get(getattr(value, "itemsize", 8), 15), label)
    return text


def _numpy_text(value: Any) -> str:
    import numpy

    with numpy.printoptions(legacy=False):  # the caller's choice may print only 12 digits
        return str(value)


def _sympy_text(value: Any) -> str:
    """SymPy's own text, with numbers that may pass Python's limit on the digits of an integer."""
    from sympy.printing.str import StrPrinter

    printer = StrPrinter({"order": "none"})
    printer._print_Integer = printer._print_Rational = lambda n: str(fmpq(int(n.p), int(n.q)))
    printer._print_Piecewise = partial(sympy_forms.piecewise, printer)
    printer._print_Integral = partial(sympy_forms.integral, printer)
    printer._print_DiracDelta = partial(sympy_forms.delta, printer)
    return str(printer.doprint(value))


def _from_sympy(value: Any, label: str) -> str:
    import sympy

    if isinstance(value, sympy.Eq):
        return f"{_from_sympy(value.lhs, label)} = {_from_sympy(value.rhs, label)}"
    value = value.as_expr() if isinstance(value, sympy.Poly) else value
    # Names stand in for the constants, so that a user's own E or I keeps its meaning.
    exact = {sympy.E: "exp(1)", sympy.I: "i", sympy.GoldenRatio: "((1 + sqrt(5))/2)"}
    exact |= {f: f"({_shortest(f._mpf_, f._prec, label)})" for f in value.atoms(sympy.Float)}
    unknown = sympy.Symbol(max(["s", *map(str, value.free_symbols)], key=len) + "0")
    for root in value.atoms(sympy.CRootOf):
        guess = "({}) + ({})*i".format(*root.eval_approx(30).as_real_imag())
        exact[root] = f"root({_sympy_text(root.poly.as_expr(unknown))}, {guess})"
    stand_ins = {number: sympy.Symbol(text) for number, text in exact.items()}
    return _sympy_text(value.xreplace(stand_ins))


def _from_terms(terms: Mapping[Any, object], label: str, variables: Sequence[str]) -> str:
    @lru_cache(maxsize=None, typed=True)  # many terms share few exponents; 1.0 is not 1
    def is_usable(exponent: object) -> bool:
        if isinstance(exponent, Integral):  # before any message can print it
            require_within("degree", abs(int(exponent)), f"an exponent of {label}")
        return isinstance(exponent, (Integral, fmpz)) and int(exponent) >= 0

    parts = []
    for key, coefficient in terms.items():
        exponents = key if isinstance(key, tuple) else (key,)
        usable = list(map(is_usable, exponents))
        if not all(usable) or len(exponents) > len(variables):
            raise InputError(
                f"{label}: {key!r} is not a tuple of exponents for the variables {list(variables)}"
            )
        number = written(coefficient, label, variables)
        if not isinstance(number, str):
            raise InputError(f"{label}: the coefficient of {key!r} must be a scalar")
        # Powers of zero stay, so that the tuple's length sets the default variables.
        powers = "".join(map("*{}^{}".format, variables, exponents))
        if not number.removeprefix("-").replace("/", "", 1).isdigit():
            number = f"({number})"
        parts.append(f" {'' if number[0] == '-' else '+'}{number}{powers}")
    return "0" + "".join(parts)
