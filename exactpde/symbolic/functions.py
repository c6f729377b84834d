"""The one table of functions. The parser, the evaluators and every export read it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from flint import acb

from exactpde.symbolic.tree import IMAGINARY_UNIT as i
from exactpde.symbolic.tree import Tree, call

Formula = Callable[[Tree], Tree]  # in the function's argument


@dataclass(frozen=True)
class Function:
    """A function of one argument, with its principal value."""

    name: str
    derivative: Formula
    ball: Callable[[acb], acb]
    # In exp and log, for the exact algebra and so for the checker. Those two have none.
    definition: Formula | None = None
    # It is smooth wherever it is finite and none of these is zero or negative.
    cuts: tuple[Formula, ...] = ()
    parity: Literal[-1, 0, 1] = 0  # f(-a) = parity*f(a), unless this is 0
    # By export, where that is not the name: another name, or a formula if it lacks the function.
    spellings: Mapping[str, str | Formula] = field(default_factory=dict)


def _exp(a: Tree) -> Tree:
    return call("exp", a)


def _sech_by_cosh(a: Tree) -> Tree:
    return 1 / call("cosh", a)


_ROWS = (
    Function("exp", _exp, acb.exp),
    Function("log", lambda a: 1 / a, acb.log, cuts=(lambda a: a,)),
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
    Function(
        "sech",
        lambda a: -call("sech", a) * call("tanh", a),
        acb.sech,
        _sech_by_cosh,
        parity=1,
        spellings={"latex": r"\operatorname{sech}", "doubles": _sech_by_cosh},
    ),
    Function(
        "atan",
        lambda a: 1 / (a**2 + 1),
        acb.atan,
        lambda a: i * (call("log", 1 - i * a) - call("log", 1 + i * a)) / 2,
        cuts=(lambda a: 1 - i * a, lambda a: 1 + i * a),
        spellings={"latex": r"\arctan", "numpy": "arctan"},
    ),
)
FUNCTIONS = {row.name: row for row in _ROWS}


def spelling(function: str, target: str) -> str:
    """The function's name in an export that has it."""
    found = FUNCTIONS[function].spellings.get(target)
    return found if isinstance(found, str) else "\\" * (target == "latex") + function
