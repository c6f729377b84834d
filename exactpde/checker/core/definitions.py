"""Reading the constants, variables and functions of a statement."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from exactpde.checker.core.budget import spend
from exactpde.checker.core.generator import Generator
from exactpde.checker.core.polynomial import ONE, ZERO, Poly, exponents
from exactpde.checker.core.reading import array, ends, number, record, table, whole, word
from exactpde.checker.core.refusals import expect
from exactpde.checker.core.ring import Ring

FUNCTIONS = {
    "reciprocal": ("argument",),
    "exp": ("argument",),
    "log": ("argument", "inverse"),
    "radical": ("argument", "degree"),
    "cos": ("argument", "exp"),
    "sin": ("argument", "exp"),
}
CONSTANTS = FUNCTIONS | {
    "i": (),
    "pi": (),
    "symbol": ("sample",),
    "interval": ("ends",),
    "root": ("coefficients", "box"),
}


def read_ring(constants: Any, variables: list[str], functions: Any) -> Ring:
    ring = Ring()
    for data in array(constants, "constants"):
        ring.constants = range(len(ring.generators))
        _add(ring, _definition(ring, data, CONSTANTS))
    ring.constants = range(len(ring.generators))
    for name in variables:
        _add(ring, Generator(name, "variable"))
    ring.variables = range(len(ring.constants), len(ring.generators))
    ring.functions = range(ring.variables.stop, ring.variables.stop)
    for data in array(functions, "functions"):
        _add(ring, _definition(ring, data, FUNCTIONS | {"radical": (*FUNCTIONS["log"], "degree")}))
        ring.functions = range(ring.variables.stop, len(ring.generators))
    kinds = {generator.kind for generator in ring.generators}
    expect(not {"symbol", "interval"} <= kinds, "symbols and intervals cannot be mixed")
    return ring


def _definition(ring: Ring, data: Any, kinds: dict[str, Any]) -> Generator:
    kind = word(table(data, "a definition").get("kind"), "kind", "|".join(kinds))
    given = record(data, f"a definition of kind {kind}", ("name", "kind", *kinds[kind]))
    g = Generator(word(given["name"], "name"), kind, ring.read(given.get("argument", {})))
    if "inverse" in given:
        g.inverse = ring.read(given["inverse"])
        ring.require_equal(g.inverse * g.argument, ONE, f"the inverse in {g.name}")
    if kind == "i":
        g.relation = [ONE, ZERO]
    elif kind == "symbol":
        g.box = [(number(given["sample"]),) * 2]
    elif kind == "interval":
        g.box = ends(given["ends"], f"the interval {g.name}")
    elif kind == "radical":
        spend(2 * (degree := whole(given["degree"], "a degree", "terms", 2)))
        g.relation = [-g.argument] + [ZERO] * (degree - 1)
    elif kind == "root":
        g.relation = ring.read_list(given["coefficients"], "coefficients")
        g.box = ends(given["box"], f"the box of {g.name}", 2)
        expect(g.relation and not ring.has_symbols(*g.relation), f"{g.name} is no number")
    elif kind in ("cos", "sin"):
        g.wave = ring.monomial(word(given["exp"], "monomial", ".*"))
        g.expansion = _by_eulers_formula(ring, g, g.wave)
    return g


def _by_eulers_formula(ring: Ring, g: Generator, wave: int) -> Poly:
    """Write a cosine or a sine in the monomial `wave`, once that is shown to be exp(i*argument)."""
    kinds = {ring.generators[index].kind for index, _ in exponents(wave)}
    expect(kinds == {"exp"}, f"{g.name} needs a product of exponentials")
    unit, up, down = ring.named("i"), Poly.monomial(wave), Poly.monomial(-wave)
    ring.require_equal(ring.exponent(wave), unit * g.argument, f"the exponential in {g.name}")
    return (up + down if g.kind == "cos" else unit * (down - up)) * Poly.number(mpq(1, 2))


def _add(ring: Ring, g: Generator) -> None:
    is_reserved = g.name in ("i", "pi") or g.kind in ("i", "pi")
    expect(g.name == g.kind or not is_reserved, "i and pi name those constants and nothing else")
    g.inputs = ring.inputs(g.argument, g.inverse, g.expansion, *filter(None, g.relation))
    if g.kind in ("variable", "symbol", "interval"):
        g.inputs = frozenset([len(ring.generators)])
    own = Poly.generator(len(ring.generators))
    if g.kind in ("reciprocal", "exp", "log", "radical"):
        ring.identities.append((g.kind, len(g.relation), g.argument, own))
    ring.add(g)
