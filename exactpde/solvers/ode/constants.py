"""A regular problem's solution as a person derives it: a particular one plus c1*u1 + c2*u2 + ...

The constants are quotients of determinants, by Cramer's rule. Left unexpanded, these are far
shorter than the normal form when the characteristic roots are complicated.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.problems.equations import Reading
from exactpde.solvers.ode.setting import Setting
from exactpde.symbolic.building import add, divide, multiply, negate
from exactpde.symbolic.calculus import Calculus, tidy
from exactpde.symbolic.tree import MINUS_ONE, ONE, Tree

HIGHEST_ORDER = 6  # a determinant has 2^order minors


def with_constants(setting: Setting, basis: Sequence[Expr], particular: Expr) -> Tree:
    """The solution as a tree in which each constant is a quotient of determinants."""
    columns = [[_measured(setting, c, function) for c in setting.conditions] for function in basis]
    reached = setting.measure(setting.conditions, particular)
    columns.append([readable(value - found) for value, found in zip(setting.values, reached)])

    @cache
    def minor(first_row: int, chosen: tuple[int, ...]) -> Tree:
        """A minor, expanded along its first row so that all determinants share smaller ones."""
        terms = (
            multiply(
                MINUS_ONE if k % 2 else ONE,
                columns[j][first_row],
                minor(first_row + 1, chosen[:k] + chosen[k + 1 :]),
            )
            for k, j in enumerate(chosen)
        )
        return add(*terms) if chosen else ONE

    size = len(basis)
    terms = []
    for k, function in enumerate(basis):
        top = minor(0, tuple(j for j in range(size + 1) if j != k))
        constant = divide(negate(top) if (size - 1 - k) % 2 else top, minor(0, tuple(range(size))))
        terms.append(multiply(constant, readable(function)))
    return add(readable(particular), *terms)


def _measured(setting: Setting, readings: Sequence[Reading], function: Expr) -> Tree:
    """A condition applied to a function's readable form, so that its exponents stay as written."""
    calculus, x, terms = Calculus(), setting.x.name, []
    for reading in readings:
        if reading.end is None:
            slope = reduce(calculus.derivative, [x] * reading.order, readable(function))
            value = tidy(slope, {x: readable(reading.start)})
            terms.append(multiply(readable(reading.weight), value))
        else:
            terms.append(readable(setting.measure([[reading]], function)[0]))
    return add(*terms)
