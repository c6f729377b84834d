"""The one table of functions. The parser, the evaluators and every export read it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, cast

from flint import acb, arb

from exactpde.symbolic.tree import (
    HALF,
    ONE,
    PI,
    ZERO,
    Call,
    Number,
    Piecewise,
    Power,
    Tree,
    call,
    outer_walk,
    rational,
    walk,
)
from exactpde.symbolic.tree import IMAGINARY_UNIT as i

Formula = Callable[..., Tree]  # in the function's arguments


class RealOnly(str):
    """The spelling of a function that a language has for real arguments only."""


# A name, perhaps with its module; a template with {0} for the argument; a formula to use in its
# place; or None if the language lacks the function.
Spellings = dict[str, str | Formula | None]


@dataclass(frozen=True)
class Function:
    """A function with its principal value."""

    name: str
    derivative: Callable[..., Tree | tuple[Tree, ...]]  # a tuple has one for each argument
    ball: Callable[..., acb]
    # In exp and log, for the solvers' exact algebra. Without one, it can only be checked.
    definition: Formula | None = None
    # It is analytic, and its definition holds, where none of these is zero or negative.
    cuts: tuple[Formula, ...] = ()
    parity: Literal[-1, 0, 1] = 0  # f(-a) = parity*f(a), unless this is 0
    # By export, where that is not the name. Under "doubles" is a formula for all numerical code.
    spellings: Spellings = field(default_factory=dict)
    arity: int = 1
    has_order: bool = False  # whether its first argument is a whole number that is not negative
    has_kinks: bool = False  # whether it is made of pieces, and is meant for real arguments


def _exp(a: Tree) -> Tree:
    return call("exp", a)


def _log(a: Tree) -> Tree:
    return call("log", a)


def _inverse_root(a: Tree) -> Tree:
    return a ** Number(-HALF.value)


def _reciprocal(
    name: str, inverse: str, derivative: Formula, ball: Callable[[acb], acb], parity: Literal[-1, 1]
) -> Function:
    """Few languages have these six, so numerical code divides."""

    def quotient(a: Tree) -> Tree:
        return 1 / call(inverse, a)

    def definition(a: Tree) -> Tree:  # cot is finite where tan is not
        above, below = {"tan": ("cos", "sin"), "tanh": ("cosh", "sinh")}.get(inverse, ("", ""))
        return call(above, a) / call(below, a) if above else quotient(a)

    latex = rf"\operatorname{{{name}}}" if name in ("sech", "csch") else "\\" + name
    spellings: Spellings = {"latex": latex, "doubles": quotient}
    return Function(name, derivative, ball, definition, parity=parity, spellings=spellings)


def _inverse_spellings(name: str, in_ufl: Formula | None = None) -> Spellings:
    latex = rf"\operatorname{{ar{name}}}" if name.endswith("h") else rf"\arc{name}"
    return {"latex": latex, "numpy": f"arc{name}", "jax": f"arc{name}", "ufl": in_ufl or f"a{name}"}


def _upright(name: str) -> Spellings:
    return {"latex": rf"\operatorname{{{name}}}"}


def _special(scipy: str, julia: str, **for_reals: str) -> Spellings:
    """SciPy and Julia's package have every special function. Others lack it unless it is given."""
    return {
        **dict.fromkeys(("c", "fortran", "torch", "jax", "ufl", "muparser")),
        **{target: RealOnly(name) for target, name in for_reals.items()},
        "scipy": scipy,
        "numpy": f"scipy.special.{scipy}",
        "julia": f"SpecialFunctions.{julia}",
    }


def _error_spellings(name: str) -> Spellings:
    jax = f"jax.scipy.special.{name}"
    return _upright(name) | _special(name, name, c=name, fortran=name, torch=name, jax=jax)


def _bessel_spellings(letter: str) -> Spellings:
    small = letter.lower()
    ordinary = {"c": f"{small}n", "fortran": f"bessel_{small}n"} if letter in "JY" else {}
    own = _special(f"{small}v", f"bessel{small}", ufl=f"bessel_{letter}", **ordinary)
    return own | {"latex": letter}


def _definition(name: str) -> Formula:
    return lambda a: cast(Formula, FUNCTIONS[name].definition)(a)


def _gaussian(a: Tree) -> Tree:
    return 2 * _inverse_root(PI) * _exp(-(a**2))


def _acosh_slope(a: Tree) -> Tree:
    """The single root is right for a real argument past 1, but not in the left half-plane."""
    if i in walk([a]):
        return _inverse_root(a - 1) * _inverse_root(a + 1)
    return _inverse_root(a**2 - 1)


def _angle(y: acb, x: acb) -> acb:
    is_real = x.imag.contains(0) and y.imag.contains(0)
    return acb(arb.atan2(y.real, x.real) if is_real else arb.nan())


def _bessel(
    name: str,
    ball: Callable[[acb, acb], acb],
    spellings: Spellings,
    below: int = 1,
    above: int = -1,
) -> Function:
    """Twice the derivative is `below` times the order before, plus `above` times the next."""

    def derivative(order: Tree, a: Tree) -> tuple[Tree, Tree]:
        n = rational(order) or 0
        after = above * call(name, Number(ONE.value + n), a)
        return ZERO, (below * call(name, Number(n - ONE.value), a) + after) / 2 if n else after

    return Function(
        name,
        derivative,
        lambda n, a: ball(a, n),
        cuts=() if name in ("besselj", "besseli") else (lambda _, a: a,),
        spellings=spellings,
        arity=2,
        has_order=True,
    )


def _hankel(kind: int, sign: int) -> Function:
    def parts(order: Tree, a: Tree) -> Tree:
        return call("besselj", order, a) + sign * i * call("bessely", order, a)

    def ball(a: acb, order: acb) -> acb:
        return a.bessel_j(order) + a.bessel_y(order) * acb(0, sign)

    return _bessel(f"hankel{kind}", ball, {"latex": f"H^{{({kind})}}", "doubles": parts})


_ROWS = (
    Function("exp", _exp, acb.exp),
    Function(
        "log",
        lambda a: 1 / a,
        acb.log,
        cuts=(lambda a: a,),
        spellings={"ufl": "ln", "muparser": "ln"},
    ),
    Function(
        "sin", lambda a: call("cos", a), acb.sin, lambda a: -i * call("sinh", i * a), parity=-1
    ),
    Function("cos", lambda a: -call("sin", a), acb.cos, lambda a: call("cosh", i * a), parity=1),
    Function(
        "tan",
        lambda a: call("cos", a) ** -2,
        acb.tan,
        lambda a: call("sin", a) / call("cos", a),
        parity=-1,
    ),
    Function(
        "sinh", lambda a: call("cosh", a), acb.sinh, lambda a: (_exp(a) - _exp(-a)) / 2, parity=-1
    ),
    Function(
        "cosh", lambda a: call("sinh", a), acb.cosh, lambda a: (_exp(a) + _exp(-a)) / 2, parity=1
    ),
    Function(
        "tanh",
        lambda a: call("sech", a) ** 2,  # 1 - tanh^2 would lose all digits in the tails
        acb.tanh,
        lambda a: call("sinh", a) / call("cosh", a),
        parity=-1,
    ),
    _reciprocal("sec", "cos", lambda a: call("sec", a) * call("tan", a), acb.sec, 1),
    _reciprocal("csc", "sin", lambda a: -call("csc", a) * call("cot", a), acb.csc, -1),
    _reciprocal("cot", "tan", lambda a: -(call("csc", a) ** 2), acb.cot, -1),
    _reciprocal("sech", "cosh", lambda a: -call("sech", a) * call("tanh", a), acb.sech, 1),
    _reciprocal("csch", "sinh", lambda a: -call("csch", a) * call("coth", a), acb.csch, -1),
    _reciprocal("coth", "tanh", lambda a: -(call("csch", a) ** 2), acb.coth, -1),
    Function(
        "asin",
        lambda a: _inverse_root(1 - a**2),
        acb.asin,
        lambda a: -i * _log(i * a + (1 - a**2) ** HALF),
        cuts=(lambda a: 1 - a**2,),
        spellings=_inverse_spellings("sin"),
    ),
    Function(
        "acos",
        lambda a: -_inverse_root(1 - a**2),
        acb.acos,
        lambda a: PI / 2 - call("asin", a),
        cuts=(lambda a: 1 - a**2,),
        spellings=_inverse_spellings("cos"),
    ),
    Function(
        "atan",
        lambda a: 1 / (a**2 + 1),
        acb.atan,
        lambda a: i * (_log(1 - i * a) - _log(1 + i * a)) / 2,
        cuts=(lambda a: 1 - i * a, lambda a: 1 + i * a),
        spellings=_inverse_spellings("tan"),
    ),
    Function(
        "asinh",
        lambda a: _inverse_root(a**2 + 1),
        acb.asinh,
        lambda a: _log(a + (a**2 + 1) ** HALF),
        cuts=(lambda a: a**2 + 1,),
        spellings=_inverse_spellings("sinh", _definition("asinh")),
    ),
    Function(
        "acosh",
        _acosh_slope,
        acb.acosh,
        lambda a: _log(a + (a - 1) ** HALF * (a + 1) ** HALF),
        cuts=(lambda a: a - 1,),
        spellings=_inverse_spellings("cosh", _definition("acosh")),
    ),
    Function(
        "atanh",
        lambda a: 1 / (1 - a**2),
        acb.atanh,
        lambda a: (_log(1 + a) - _log(1 - a)) / 2,
        cuts=(lambda a: 1 + a, lambda a: 1 - a),
        spellings=_inverse_spellings("tanh", _definition("atanh")),
    ),
    Function(
        "atan2",
        lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2)),
        _angle,
        spellings=_upright("atan2") | {"numpy": "arctan2", "jax": "arctan2", "julia": "atan"},
        has_kinks=True,
        arity=2,
    ),
    Function(
        "abs",
        lambda a: call("sign", a),
        lambda a: acb(abs(a)),
        parity=1,
        spellings={"sympy": "Abs", "ufl": "abs({0})"},
        has_kinks=True,
    ),
    Function(
        "sign",
        lambda _: ZERO,
        acb.sgn,
        parity=-1,
        spellings=_upright("sign")
        | {target: RealOnly("sign") for target in ("numpy", "torch", "jax", "ufl")}
        | {
            "c": RealOnly("(double)(({0} > 0) - ({0} < 0))"),
            "fortran": RealOnly("merge(sign(1.0_dp, {0}), 0.0_dp, abs({0}) > 0)"),
        },
        has_kinks=True,
    ),
    Function(
        "heaviside",
        lambda _: ZERO,
        lambda a: (a.sgn() + 1) / 2,
        spellings=_upright("H")
        | {"sympy": "Heaviside", "doubles": lambda a: (call("sign", a) + 1) / 2},
        has_kinks=True,
    ),
    Function(
        "delta",
        lambda _: ZERO,
        lambda a: acb("nan", "nan") if a.contains(0) else acb(0),
        spellings={
            "sympy": "DiracDelta",
            "doubles": lambda a: 1 / call("sign", a) - call("sign", a),
        },
        has_kinks=True,
    ),
    Function(
        "erf",
        _gaussian,
        acb.erf,
        parity=-1,
        spellings=_error_spellings("erf") | {"ufl": RealOnly("erf")},
    ),
    Function(
        "erfc",
        lambda a: -_gaussian(a),
        acb.erfc,
        spellings=_error_spellings("erfc") | {"ufl": lambda a: 1 - call("erf", a)},
    ),
    Function(
        "Ei",
        lambda a: _exp(a) / a,
        acb.ei,
        spellings=_upright("Ei")
        | _special("expi", "expinti")
        | {"julia": RealOnly("SpecialFunctions.expinti")},
    ),
    _bessel("besselj", acb.bessel_j, _bessel_spellings("J")),
    _bessel("bessely", acb.bessel_y, _bessel_spellings("Y")),
    _bessel("besseli", acb.bessel_i, _bessel_spellings("I"), 1, 1),
    _bessel("besselk", acb.bessel_k, _bessel_spellings("K"), -1, -1),
    _hankel(1, 1),
    _hankel(2, -1),
)
FUNCTIONS = {row.name: row for row in _ROWS}


def spelling(function: str, target: str) -> str:
    """The function's name in an export that has it."""
    found = FUNCTIONS[function].spellings.get(target)
    return found if isinstance(found, str) else "\\" * (target == "latex") + function


def _rows_in(tree: Tree) -> Iterator[Function]:
    return (FUNCTIONS[node.function] for node in walk([tree]) if isinstance(node, Call))


def is_elementary(tree: Tree) -> bool:
    """Whether all its functions come down to exp and log, so that it has a normal form."""
    rows = _rows_in(tree)
    return not has_pieces(tree) and all(r.definition or r.name in ("exp", "log") for r in rows)


def has_pieces(*trees: Tree) -> bool:
    return any(isinstance(node, Piecewise) for node in walk(trees))


def has_kinks(tree: Tree) -> bool:
    return has_pieces(tree) or any(row.has_kinks for row in _rows_in(tree))


def cuts_in(tree: Tree) -> list[Tree]:
    """What must be neither zero nor negative for its roots, logarithms and such to be smooth."""
    found: list[Tree] = []
    for node in outer_walk([tree]):
        if isinstance(node, Call):
            found += [cut(*node.arguments) for cut in FUNCTIONS[node.function].cuts]
        elif isinstance(node, Power) and ((n := rational(node.exponent)) is None or n.q > 1):
            found.append(node.base)
    return found
