"""Replacing variables. A function's new value is looked up among identities that were checked."""

from __future__ import annotations

from functools import cache
from typing import Any

from gmpy2 import mpq

from exactpde.checker.core.polynomial import ONE, ZERO, Poly, total
from exactpde.checker.core.reading import array, record, table, whole, word
from exactpde.checker.core.refusals import InconclusiveError, RejectedError, expect
from exactpde.checker.core.ring import Ring
from exactpde.checker.numbers.bisection import Goal, establish
from exactpde.checker.numbers.taylor import Model


def read_identities(ring: Ring, data: Any) -> None:
    """Check each identity of the witness, such as exp(i*pi) = -1, and add it to the ring.

    Algebra fixes the value up to a root of unity, and an enclosure then shows the right branch.
    """
    for entry in array(data, "identities"):
        kinds = "reciprocal|exp|log|radical"
        kind = word(table(entry, "an identity").get("kind"), "kind", kinds)
        extra = {"reciprocal": (), "radical": ("degree",)}.get(kind, ("degree", "combination"))
        given = record(entry, "an identity", ("kind", "argument", "value", *extra))
        a, v = ring.read(given["argument"]), ring.read(given["value"])
        n = whole(given.get("degree", "1"), "a degree", "terms", 1)
        what = f"the identity for a function of kind {kind}"
        if kind == "reciprocal":
            ring.require_equal(a * v, ONE, what)
        elif kind == "radical":
            ring.require_equal(ring.power(v, n), a, what)
        else:
            exponent, power = (a, v) if kind == "exp" else (v, a)
            combined, above, below = _combine(ring, given["combination"])
            ring.require_equal(exponent * Poly.number(n), combined, what)
            ring.require_equal(ring.power(power, n) * below, above, what)
        if n > 1 or kind == "log":
            _require_branch(ring, kind, a, v, n)
        ring.identities.append((kind, n if kind == "radical" else 0, a, v))


def _combine(ring: Ring, data: Any) -> tuple[Poly, Poly, Poly]:
    """Find (s, p, q) with exp(s) = p/q, where s is a sum of whole multiples of known exponents."""
    exponent, above, below = ZERO, ONE, ONE
    for name, text in table(data, "a combination").items():
        times = whole(text, "a multiple", "terms", -(10**9))
        g, own = ring.generators[ring.index(name)], ring.named(name)
        expect(g.kind in ("exp", "log", "pi"), f"{name} is no exponential, logarithm or pi")
        if g.kind == "pi":
            known, value = own * ring.named("i") * Poly.number(2), ONE
        else:
            known, value = (g.argument, own) if g.kind == "exp" else (own, g.argument)
        exponent += known * Poly.number(times)
        above *= ring.power(value, max(times, 0))
        below *= ring.power(value, max(-times, 0))
    return exponent, above, below


def _require_branch(ring: Ring, kind: str, a: Poly, v: Poly, n: int) -> None:
    """Show that v is the principal value at a, given that it is the value on some branch."""

    def failure() -> str:
        return f"{ring.text(v)} cannot be shown to be the principal {kind} of {ring.text(a)}"

    def distance(argument: Model, value: Model) -> Model:
        """This is zero on the principal branch, and at least 4/n in size on any other."""
        if kind == "log":
            return value - argument.apply("log")
        principal = argument.apply("exp") if kind == "exp" else argument.radical(n)
        return value * principal.apply("inverse") - value.number(1)

    varies = not ring.inputs(a, v).isdisjoint(ring.variables)
    if ring.has_symbols(a, v) or (varies and (not ring.domain or ring.has_symbols(*ring.domain))):
        raise InconclusiveError(failure())
    near = (mpq(-1, n), mpq(1, n))
    establish(ring, [Goal(failure, [a, v], lambda box: box.inside(near, near), distance)])


def substitute(ring: Ring, p: Poly, values: dict[int, Poly]) -> Poly:
    """Replace the variables with these indices in p, all at once."""

    @cache
    def power(index: int, e: int) -> Poly:
        g = ring.generators[index]
        if index in values:
            return ring.power(values[index], e)
        if g.inputs.isdisjoint(values) or not e:
            return Poly.generator(index, e)
        if abs(e) > 1:
            return ring.power(power(index, e // abs(e)), abs(e))
        if g.kind in ("cos", "sin"):
            return image(g.expansion)
        argument = image(g.argument) * Poly.number(e)
        wanted = g.kind, len(g.relation)
        options = [(a - argument, v) for kind, n, a, v in ring.identities if (kind, n) == wanted]
        # The one that fits is usually written alike, and other tests for zero are slow.
        for difference, value in sorted(options, key=lambda option: bool(option[0])):
            if ring.is_zero(difference):
                return value
        function = ring.label(g)
        raise RejectedError(f"no identity gives {function} at the argument {ring.text(argument)}")

    def image(part: Poly) -> Poly:
        if (index := part.last()) < ring.variables.start:
            return part
        return total(image(c) * power(index, e) for e, c in part.by_power(index).items())

    return image(p)
