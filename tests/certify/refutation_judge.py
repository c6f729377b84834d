"""Formulas and refutations, read with mpmath."""

import re

import mpmath

NUMBER = r"(?<![\w.])[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?"


def by_mpmath(text, **values):
    source = re.sub(NUMBER, r'mpf("\g<0>")', text).replace("^", "**")
    return eval(source, vars(mpmath) | {"Ei": mpmath.ei}, values)


def shown(message):
    """The first point of a refutation, and the ends of the residual's enclosure there."""
    place, value = re.search(
        r"    at (.*) it (?:is exactly|lies in) (\[.*\]|\S+)", message
    ).groups()
    with mpmath.workdps(60):
        pairs = (each.removesuffix("...").split(" = ") for each in place.split(", "))
        point = {name: by_mpmath(text) for name, text in pairs}
        ends = by_mpmath(value)
    return point, *(ends if isinstance(ends, list) else [ends, ends])
