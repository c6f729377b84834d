"""What to say about a name that is not declared."""

from __future__ import annotations

import re
from collections.abc import Collection
from difflib import get_close_matches

from exactpde.language.tokens import ELEMENTARY, FOREIGN_FUNCTIONS, FUNCTIONS

_REMEDIES = {
    "f": "for any right-hand side of an ODE add --find green, to get f from a candidate add "
    "--find source, and otherwise write it out or give it under parameters (-p f=VALUE)",
    **dict.fromkeys(("laplacian", "laplace", "del2"), "the Laplacian is lap"),
    "tr": "write trace(A)",
    "rot": "write curl(u)",
    "max": "write (a + b + abs(a - b))/2",
    "min": "write (a + b - abs(a - b))/2",
    "sum": "a finite sum is sum(term, k, 1, 10)",
    **dict.fromkeys(("as_vector", "as_matrix", "as_tensor"), "write [a, b] or [[a, b], [c, d]]"),
    **dict.fromkeys(("n_x", "n_y", "n_z"), "the components of the normal are n[0], n[1], n[2]"),
    "dev": "write A - trace(A)/3*identity, or with 2 for UFL's dev in the plane",
    "nabla_grad": "write transpose(grad(u)); the convection term is dot(grad(u), u)",
    "nabla_div": "write div(u) for a vector, and div(transpose(A)) for a matrix",
    "m_pi": "write pi",
    **dict.fromkeys(("j0", "j1", "jv"), "write besselj(0, x), with the order first"),
}
_CALLS = {  # these names may well be parameters where no bracket follows
    "dirac": "a point load is delta(x - 1)",
    **dict.fromkeys(("step", "unitstep"), "a jump is heaviside(x - 1)"),
    **dict.fromkeys(("where", "ifelse", "conditional"), "write piecewise(x < 1, a, b)"),
    **dict.fromkeys(("int", "integrate", "quad"), "write integral(exp(s^2), s, 0, x)"),
}
_CONDITION = "a condition is written 'u = 0 on x = 0', or 'u(0) = 0' for an ODE"
_WHERE = f"inequalities such as 0 < x < 1 go under domain (--domain), and {_CONDITION}"
PLACE_WORDS = {
    "at": _CONDITION,
    **dict.fromkeys(("in", "for"), _WHERE),
    "periodic": "a periodic condition is written 'u(0, y) = u(1, y)'",
}
_MARKS = {
    **PLACE_WORDS,
    "∈": _WHERE,
    "∂": "write u_t, diff(u, x, 2) or dn(u)",
    "@": "a matrix times a vector is A*v",
    "\\": "LaTeX is not read, so write sin(pi*x)/2",
    "|": "write '*' before the bars of a factor, as in 2*|x|",
    ".": "write x^2*y with no points, and diff(u, x) for u.dx(0)",
}


def for_foreign_mark(text: str) -> str:
    """What to add to the message for an unexpected sign or word, if it is known from elsewhere."""
    return f"; {_MARKS[text]}" if text in _MARKS else ""


def _remedy(name: str, declared: Collection[str]) -> str | None:
    if re.fullmatch(r"d[0-9]?[a-zA-Z]", name) and name[-1] in declared:
        return "write u_t, diff(u, x, 2) or dn(u)"
    return _REMEDIES.get(name.lower() if len(name) > 1 else name)


def _closest(name: str, known: Collection[str]) -> str | None:
    close = [n for n in known if n.lower() == name.lower()] or get_close_matches(name, known, 1)
    return close[0] if close else None


def undeclared_name(
    name: str, declared: Collection[str], is_curvilinear: bool = False, derives: bool = False
) -> str:
    """The message for a name that stands without a bracket after it."""
    if name.lower() in ("inf", "infinity", "oo", "nan"):
        return f"{name} is not a finite number"
    if derives and re.fullmatch(r"[fgh](?:[0-9]+|_\w+)?", name):
        return (
            f"{name} is not declared; to be derived it must be a whole term, without a factor, and "
            f"the only such name there. Otherwise give it under parameters (-p {name}=VALUE)"
        )
    if remedy := _remedy(name, declared):
        return f"{name} is not declared; {remedy}"
    if is_curvilinear and name == "phi":
        return "phi is not one of these coordinates; the angle is theta"
    if is_curvilinear and name in ("x", "y", "z"):
        return f"{name} is not one of these coordinates; give its formula under definitions"
    if name in ("r", "theta") and not is_curvilinear:
        return (
            f"{name} is not declared; give coordinates (--coordinates polar), its formula under "
            f"definitions, or its value under parameters (-p {name}=VALUE or -p {name}=symbol)"
        )
    close = _closest(name, [*declared, *sorted(FUNCTIONS)])
    hint = f"did you mean {close}? Otherwise " if close else ""
    hint = "the imaginary unit is i. Otherwise " if name == "j" else hint
    return (
        f"{name} is not declared; {hint}give it under parameters (-p {name}=VALUE or "
        f"-p {name}=symbol), variables or unknowns"
    )


def undeclared_call(name: str, declared: Collection[str]) -> str:
    """The message for a name before a bracket. Declaring it would make the call a product."""
    if name != "f" and (remedy := _CALLS.get(name.lower()) or _remedy(name, declared)):
        return f"{name} is not declared; {remedy}"
    start = f"{name} is not declared, and the language has no such function"
    if name == "f":
        return f"{start}; write f without the bracket: {_REMEDIES['f']}"
    if name[0] in declared and name[1:] in FUNCTIONS:
        return f"{start}; for a product write {name[0]}*{name[1:]}(...)"
    if same := [word for word in ELEMENTARY if word.lower() == name.lower()]:
        return f"{start}; did you mean {same[0]}?"
    if name.lower() in ("eps", "epsilon", "sigma"):
        return f"{start}; give {name} under definitions or parameters, and write it without (u)"
    if name.lower() in FOREIGN_FUNCTIONS:
        return f"{start}; it has {', '.join(ELEMENTARY)}"
    if len(name) > 2 and (close := _closest(name, sorted(FUNCTIONS))):
        return f"{start}; did you mean {close}?"
    return (
        f"{start}; if it is an unknown, give it under unknowns, and if it is a factor, write "
        f"{name}*(...) and give it under parameters"
    )
