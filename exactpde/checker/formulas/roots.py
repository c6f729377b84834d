"""The two facts that are known of named roots: each one's equation, and sums over all of them.

A root's arguments are the coefficients of a monic polynomial, from the constant term up.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import Any

from gmpy2 import mpq

from exactpde.checker.core.refusals import within
from exactpde.checker.formulas.forms import ZERO, Atom, Form, Monomial, number, term, total
from exactpde.checker.formulas.products import times


def remainder(form: Form, root: Atom) -> list[Form]:
    """Coefficients that all vanish only if the form does: those of it times a power of the root."""
    parts: dict[int, dict[Monomial, mpq]] = defaultdict(dict)
    for monomial, c in form.terms.items():
        parts[dict(monomial).get(root, 0)][tuple(f for f in monomial if f[0] != root)] = c
    within("degree", max(parts) - min(parts), "the power of a root")
    found = [Form(parts.get(n, {})) for n in range(min(parts), max(parts) + 1)]
    *lower, _ = root.arguments
    while len(found) > len(lower):
        top = found.pop()
        for k, coefficient in enumerate(lower, len(found) - len(lower)):
            found[k] -= times(top, coefficient)
    return found


def with_power_sums(form: Form) -> Form:
    """Replace each sum of like terms over all the roots of one polynomial by its value."""
    families: dict[tuple[Any, ...], list[tuple[Atom, Monomial]]] = defaultdict(list)
    for monomial, c in form.terms.items():
        roots = [(a, e) for a, e in monomial if a.kind == "root"]
        if len(roots) == 1 and roots[0][1] > 0:
            rest = tuple(factor for factor in monomial if factor != roots[0])
            families[roots[0][0].arguments, roots[0][1], c, rest].append((roots[0][0], monomial))
    kept, sums = dict(form.terms), []
    for (polynomial, exponent, c, rest), members in families.items():
        pairs = combinations((root for root, _ in members), 2)
        if len(members) == len(polynomial) - 1 and all(_are_apart(*pair) for pair in pairs):
            sums.append(times(term(c, rest), _power_sum(polynomial, exponent)))
            for _, monomial in members:
                del kept[monomial]
    return total([Form(kept), *sums])


def _are_apart(first: Atom, second: Atom) -> bool:
    return any(a[1] < b[0] or b[1] < a[0] for a, b in zip(first.label, second.label))


def _power_sum(polynomial: tuple[Form, ...], exponent: int) -> Form:
    """By Newton's identities."""
    within("degree", exponent, "the power of a root")
    degree, sums = len(polynomial) - 1, [ZERO]
    for k in range(1, exponent + 1):
        earlier = [number(k), *sums[1:]][::-1]
        sums.append(-total(map(times, polynomial[degree - 1 :: -1], earlier)))
    return sums[exponent]
