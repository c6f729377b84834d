"""Splitting text into tokens, as people type and paste it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from exactpde.errors import InputError, require_within
from exactpde.symbolic import functions
from exactpde.symbolic.printing import GREEK

ELEMENTARY = ("sqrt", "ln", *functions.FUNCTIONS, "log2", "log10", "pow")
_INVERTIBLE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
INVERSES = frozenset(f"a{name}" for name in _INVERTIBLE)
# As NumPy, SymPy, UFL and C spell them.
ALIASES = {
    **{f"arc{name}": f"a{name}" for name in (*_INVERTIBLE, "tan2")},
    "ln": "log",
    "power": "pow",
    "Abs": "abs",
    "fabs": "abs",
    "sgn": "sign",
    "Heaviside": "heaviside",
    "DiracDelta": "delta",
    "expi": "Ei",
    "Identity": "identity",
    "tr": "trace",
}
# sin^2(x) is a square for the odd and even functions. log^2(x) may mean log(log(x)).
RAISED_BEFORE_THE_BRACKET = [name for name, row in functions.FUNCTIONS.items() if row.parity]
CALCULUS = ("lap", "grad", "div", "curl", "dot", "cross", "transpose", "trace", "diff", "dn")
_TENSOR_WORDS = ("sym", "skew", "inner", "outer", "det", "inv", "norm", "hessian", "identity")
_OTHER_WORDS = ("root", "interval", "integral", "sum", "piecewise")
FUNCTIONS = frozenset((*ELEMENTARY, *ALIASES, *CALCULUS, *_TENSOR_WORDS, *_OTHER_WORDS))
STARTS_FACTOR = frozenset(("number", "name", "(", "[", "Δ", "∇", "√"))
INFINITIES = ("inf", "infinity", "oo")
CONSTANTS = frozenset(("i", "I", "im", "pi", "e"))
GEOMETRIC = frozenset(("n", "identity"))  # names whose size is that of the space
# Functions that users know from elsewhere, in lower case. They are never split into letters.
FOREIGN_FUNCTIONS = frozenset(
    {
        *(name.lower() for name in (*ELEMENTARY, *ALIASES, *_TENSOR_WORDS, "sum")),
        *("sinc", "cbrt", "min", "max", "floor", "ceil", "mod", "re", "im", "arg", "conj"),
        *("delta", "dirac", "diracdelta", "step", "theta", "piecewise", "erfi", "si", "ci"),
        *("dev", "rot", "eps"),
        *("gamma", "beta", "zeta", "psi", "j0", "j1", "ai", "bi", "airy", "legendre", "factorial"),
    }
)
# Users may declare any word that the first release did not have, and their meaning then wins.
RESERVED = frozenset(
    {
        *("sqrt", "exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
        *(*CALCULUS, "root", "interval", "integral", "i", "pi", "on"),
    }
)

_LETTERS = dict(zip("αβγδεζηθικλμνξπρστφχψω", GREEK))
_LETTERS |= {"µ": "mu", "ϵ": "epsilon", "ϕ": "phi", "ϑ": "theta", "ϱ": "rho"}
_LETTERS |= dict(zip("ΓΘΛΦΨΩ", ("Gamma", "Theta", "Lambda", "Phi", "Psi", "Omega")))
_SIGNS = {
    **dict.fromkeys("−–—‐‑‒﹣－", "-"),
    **dict.fromkeys("·⋅∙•", "·"),
    **dict.fromkeys("′’‘´`", "'"),
    "**": "^",
    "==": "=",
    "+/-": "±",
    **dict.fromkeys(("<=", "≤", "⩽"), "<"),
    **dict.fromkeys((">=", "≥", "⩾"), ">"),
    "∗": "*",
    "÷": "/",
    "⁄": "/",
    "∕": "/",
    "∆": "Δ",
    "″": "''",
    "‴": "'''",
    "”": "''",
    '"': "''",
    "＋": "+",
    "＝": "=",
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
NUMBER = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
# The library in np.sin(np.pi*x) or std::exp(x) is passed over, before a word that means the same.
_LIBRARY = (
    r"(?:(?:np|numpy|jnp|math|torch|tf|sp|sym|sympy|ufl)\.|(?:std|numbers)::)"
    rf"(?=(?:{'|'.join((*ELEMENTARY, *ALIASES))})\(|pi\b)|ufl\.(?=[A-Za-z])"
)
_TOKEN = re.compile(
    rf"""[\s\u200b\u2060\ufeff]*(?:{_LIBRARY})?(?:
        (?P<number>[0-9]++//[0-9]++(?!\.|[eE][-+−]?[0-9])|{NUMBER})
      | (?P<word>[A-Za-z][A-Za-z0-9]*|[{"".join(_LETTERS)}][0-9₀-₉]*)
        (?P<tail>(?:_[A-Za-z0-9θφϕϑ]+|_\{{[A-Za-z0-9θφϕϑ]+\}}|[₀-₉ₓₜ]+)*)
      | (?P<raised>⁻?[⁰¹²³⁴-⁹]+)
      | (?P<sign>\*\*|[=<>]=|\+/-|\S)
      | \Z)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Source:
    """A piece of text, and what to call it in a message."""

    label: str
    text: str

    def remark(self, position: int, cause: str) -> str:
        return f"{self.label}, column {position + 1}: {cause}"

    def error(self, position: int, cause: str, kind: type[InputError] = InputError) -> InputError:
        start = max(0, position - 60)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[start : position + 40])
        pointer = " " * (position - start) + "^"
        return kind(f"{self.remark(position, cause)}\n  {excerpt}\n  {pointer}")


class Token(NamedTuple):
    kind: str  # number, name, subscript, raised, end, or the sign itself
    text: str
    start: int
    end: int


def require_short(length: int, what: str) -> None:
    """Typed text takes far more time and memory to read than a certificate of its length."""
    require_within("bytes", 30 * length, f"30 times the size of {what}")


_J = re.compile(r"j\b")
AT_INFINITY = re.compile(r"\s+(?:[Ii]nfinity|inf|∞)\s*\Z")  # what follows the word at
_RAISED_CALL = re.compile(r"\s*(?:(?:\^|\*\*)\s*[0-9]+|[⁰¹²³⁴-⁹]+)\s*\(")
_BEFORE_SUBSCRIPT = re.compile(r"(?<!_)(?=[ₓₜ])")


def spelled_out(name: str) -> str:
    """A name in ASCII: Greek letters get their names, and subscripts come down."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFKC", "".join(_LETTERS.get(c, c) for c in name))


def tokens(
    source: Source, declared: Collection[str], position: int = 0, splits_inverses: bool = False
) -> Iterator[Token]:
    """The tokens from a position on; the last, of kind "end", repeats for ever.

    With `splits_inverses` and a declared a, asin(x) is a*sin(x), as in the first release.
    """
    while True:
        match = _TOKEN.match(source.text, position)
        kind = match.lastgroup if match else None
        if match is None or kind is None:
            yield Token("end", "", len(source.text), len(source.text))
            continue
        position = match.end()
        if kind == "tail":
            called = source.text[position : position + 9].lstrip()[:1] == "("
            if splits_inverses and called and may_be_product(match[0].lstrip(), declared):
                start = match.start("word")
                yield Token("name", "a", start, start + 1)
                position = start + 1
            else:
                yield from _word(match, declared, called)
        elif kind == "number" and _is_imaginary_unit(match, declared):
            position += 1
            yield Token("name", "i", match.start(kind), position)
        elif match[kind] == "∞":
            yield Token("name", "inf", match.start(kind), position)
        elif kind == "sign":
            sign = _SIGNS.get(match[kind], match[kind])
            for part in sign if sign.startswith("'") else [sign]:
                yield Token(part, match[kind], match.start(kind), position)
        else:
            text = match[kind]
            text = text if text.isascii() else text.translate(_RAISED).replace("−", "-")
            yield Token(kind, text, match.start(kind), position)


def _is_imaginary_unit(match: re.Match[str], declared: Collection[str]) -> bool:
    """Whether this is the number of Python's 1j. 4j may be a product with an undeclared j."""
    is_unit = match["number"] in ("1", "1.", "1.0") and bool(_J.match(match.string, match.end()))
    return is_unit and "i" not in declared and "j" not in declared


def may_be_product(word: str, declared: Collection[str]) -> bool:
    return word in INVERSES and "a" in declared and word not in declared


def _word(match: re.Match[str], declared: Collection[str], called: bool) -> Iterator[Token]:
    """A declared name wins; otherwise a word may be a product of letters, with a subscript."""
    start, end = match.start("word"), match.end()
    whole = match.string[start:end]
    if match["tail"]:
        whole = _BEFORE_SUBSCRIPT.sub("_", whole, count=1).replace("{", "").replace("}", "")
    whole = spelled_out(whole)
    if whole == "on":
        yield Token("on", whole, start, end)
        return

    def known(name: str) -> bool:
        if name in declared or name in RESERVED or name in CONSTANTS:
            return True
        # Without its bracket a later word may be a product, as det is of d, e and t.
        return name in FUNCTIONS and (called or bool(_RAISED_CALL.match(match.string, end)))

    if known(whole) or (whole == "at" and AT_INFINITY.match(match.string, end)):
        yield Token("name", whole, start, end)
        return
    head, _, subscript = whole.rpartition("_")
    head, subscript = (head, subscript) if head else (whole, "")
    names = [head]
    if not (known(head) or head in GREEK or (called and whole.lower() in FOREIGN_FUNCTIONS)):
        last = next(
            (f for f in sorted(FUNCTIONS & RESERVED, key=len)[::-1] if called and head.endswith(f)),
            "",
        )
        letters = head.removesuffix(last)
        # With e or i alone to go on, a split would turn unknown words like "ei" into numbers.
        if all(map(known, letters)) and (last or any(c in declared for c in letters)):
            names = [*letters, last] if last else list(letters)
    if not known(names[-1]):
        names, subscript = [whole], ""
    for k, name in enumerate(names):
        yield Token("name", name, start + k, end if k == len(names) - 1 else start + k + 1)
    if subscript:
        yield Token("subscript", subscript, end - len(subscript), end)
