"""Printed answers and LaTeX, read back by SymPy and evaluated by mpmath."""

import re
from functools import cache

import mpmath
import sympy as sp
from judge import read

DIGITS = 70
_MORE_FUNCTIONS = {"atan": sp.atan, "tanh": sp.tanh, "sech": sp.sech}


@cache
def parsed(text, **numbers):
    return read(text, **_MORE_FUNCTIONS | numbers)


def formulas(printed, **numbers):
    """The right side of each line `left = right`, by its left side, with no `where` name left."""
    lines = printed.splitlines()
    start = end = lines.index("where") + 1 if "where" in lines else len(lines)
    names = dict(numbers)
    while end < len(lines) and lines[end].startswith("  "):
        name, right = lines[end].strip().split(" = ")
        assert name not in names
        part = parsed(right, **names)
        names[name], end = part if part.free_symbols else part.evalf(DIGITS + 10), end + 1
    found = {}
    for line in lines[:start] + lines[end:]:
        if match := re.fullmatch(r" *(\w+(?:\[\d\])?|g\(x, xi\)) = (.*?)(?:   for (.*))?", line):
            left, right, side = match.groups()
            if left not in ("G", "Q") and not right.startswith("integral"):
                found.setdefault(side or left, []).append(parsed(right, **names))
    return found


@cache
def function(expression, variables=("x",)):
    return sp.lambdify(list(map(sp.Symbol, variables)), expression, "mpmath")


def value(expression, **point):
    # SymPy 1.12 prints a^sech(b) for mpmath without the brackets of its quotient.
    expression = sp.sympify(expression).replace(sp.sech, lambda a: 1 / sp.cosh(a))
    with mpmath.workdps(DIGITS):
        at = [sp.sympify(number, rational=True)._to_mpmath(300) for number in point.values()]
        return mpmath.mpmathify(function(expression, tuple(point))(*at))


def agree(first, second, digits=35):
    with mpmath.workdps(DIGITS):
        return abs(first - second) <= mpmath.mpf(10) ** -digits * max(1, abs(second))


def shows_i(text):
    return bool(re.search(r"\bi\b", text))


def from_latex(source):
    """Text for `parsed`. As in TeX, spaces mean nothing, so digits that meet are one number."""
    source = re.sub(r"\\(left|right|bigl|bigr)\b", "", source)
    source = re.sub(r"(?<=[0-9.])\s+(?=[0-9])", "", source)
    assert not re.search(r"[0-9]\s*\\frac\{[0-9]+\}\{[0-9]+\}", source), "a mixed number"
    tokens = re.findall(r"\\(?:math\w+|operatorname)\{.*?\}|\\[a-zA-Z]+|[0-9.]+|\S", source)[::-1]

    def group(closing=None):
        text = ""
        while tokens and (token := tokens.pop()) != closing:
            if token == "^":
                assert tokens.pop() == "{"
                text += f"^({group('}')})"
            elif token in ("+", "-", "/", ",", r"\cdot"):
                text += token.replace(r"\cdot", "*")
            else:
                text += "*" * bool(text and text[-1] not in "+-/,*") + factor(token)
        return text

    def braced():
        assert tokens.pop() == "{"
        return group("}")

    def factor(token):
        if token == "(":
            return f"({group(')')})"
        if token == r"\frac":
            return f"(({braced()})/({braced()}))"
        if token == r"\sqrt":
            return f"sqrt({braced()})"
        word = re.sub(r"\\\w+\{|[\\}]", "", token).replace("arctan", "atan")
        assert re.fullmatch(r"[\w.]+", word), token
        is_function = re.fullmatch(r"exp|log|root|a?(sin|cos|tan|sec)h?", word)
        return word + factor(tokens.pop()) if is_function else word

    return group()
