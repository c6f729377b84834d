"""The formulas of a certificate as they are written: nodes that refer to earlier nodes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

from exactpde.checker.core.budget import earn, spend
from exactpde.checker.core.reading import array, number, word
from exactpde.checker.core.refusals import expect, within
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import HALF, Form
from exactpde.checker.formulas.functions import FUNCTIONS, Need
from exactpde.checker.formulas.places import KINKS, Derivatives, Place

_COUNTS = {"number": 0, "name": 0, "unknown": 0, "power": 2, "diff": 1, "at": 2}


class Node(NamedTuple):
    kind: str
    label: Any  # a rational, or the name of a variable, a parameter, an unknown or a function
    parts: tuple[int, ...]
    has_unknown: bool


class Nodes(list[Node]):
    """Those of the statement, the solution and the witness are numbered as one list."""

    def __init__(self, variables: list[str], parameters: list[str], unknowns: list[str]) -> None:
        self.labels: dict[str, Collection[str]] = {
            "name": {*variables, *parameters, "i", "pi"},
            "unknown": unknowns,
            "diff": variables,
            "at": variables,
            "call": {*FUNCTIONS, *KINKS},
        }

    def read(self, entries: Any) -> None:
        for entry in array(entries, "nodes"):
            kind, *rest = array(entry, "a node") or [None]
            word(kind, "kind of node", "sum|product|call|" + "|".join(_COUNTS))
            label = None
            if kind == "number" or kind in self.labels:
                expect(rest, f"a node of kind {kind} lacks its value")
                label = number(rest.pop(0)) if kind == "number" else word(rest.pop(0), kind, ".*")
                expect(kind == "number" or label in self.labels[kind], f"an undeclared {kind}")
            count = _COUNTS.get(kind, max(1, len(rest)))
            if kind == "call":
                count = FUNCTIONS[label].arity if label in FUNCTIONS else 1
            expect(len(rest) == count, f"a node of kind {kind} has the wrong number of parts")
            parts = tuple(self.place(part, may_have_unknown=True) for part in rest)
            has_unknown = kind == "unknown" or any(self[k].has_unknown for k in parts)
            self.append(Node(kind, label, parts, has_unknown))
            earn(4)  # a node may stand for more work than a number does

    def place(self, value: Any, may_have_unknown: bool = False) -> int:
        expect(type(value) is int and 0 <= value < len(self), "a formula refers to no earlier node")
        expect(may_have_unknown or not self[value].has_unknown, "an unknown cannot occur here")
        return int(value)


class Reading:
    """Gives nodes their values at a place, with a candidate for each unknown."""

    def __init__(self, nodes: Nodes, candidate: Mapping[str, int]) -> None:
        self.nodes, self.candidate, self.derivatives = nodes, candidate, Derivatives()
        self.known: dict[tuple[int, Place], Form] = {}
        self.premises: dict[tuple[int, Place], list[Need]] = {}  # for each that is known
        self.needs: list[Need] = []  # of all that is read in the open domain
        self.inside = Place({}, self.needs)

    def __call__(self, index: int, place: Place | None = None) -> Form:
        key = index, place or self.inside
        needs = key[1].needs
        if key not in self.known:
            spend(20)
            start = len(needs)
            self.known[key] = self._value(self.nodes[index], key[1])
            self.premises[key] = list(dict.fromkeys(n for n in needs[start:] if n.is_premise))
        elif premises := self.premises[key]:  # whatever uses the node has them too
            spend(len(premises))
            needs += premises
        return self.known[key]

    def _value(self, node: Node, place: Place) -> Form:
        kind, label, parts, _ = node
        match kind:
            case "number":
                return forms.number(label)
            case "name":
                plain = forms.half_turns(HALF) if label == "i" else forms.name(label)
                return place.images.get(label, plain)
            case "unknown" | "diff":
                inner = self.candidate[label] if kind == "unknown" else parts[0]
                value = self(inner)
                for need in self.premises[inner, self.inside]:  # the place may be anywhere
                    place.needs.append(need._replace(form=place.substituted(need.form)))
                value = self.derivatives(value, label) if kind == "diff" else value
                return place.substituted(value) if place.images else value
            case "at":
                images = {**place.images, label: self(parts[1], place)}
                place.needs.append(Need("real", images[label]))
                return self(parts[0], Place(images, place.needs))
            case "power":
                return self._power(parts[0], self(parts[1], place), place)
        values = [self(part, place) for part in parts]
        if kind != "call":
            return forms.total(values) if kind == "sum" else reduce(mul, values)
        if label in FUNCTIONS and FUNCTIONS[label].has_order:
            order = values[0].rational() if self.nodes[parts[0]].kind == "number" else None
            expect(
                order is not None and order == abs(int(order)), "an order must be a whole number"
            )
            within("degree", int(order or 0), "the order of a function")
        return place.call(label, *values)

    def _power(self, index: int, exponent: Form, place: Place) -> Form:
        base, count = self.nodes[index], exponent.rational()
        if count is None:
            return place.call("exp", exponent * place.call("log", self(index, place)))
        if count > 0 and count % 2 == 0:  # the square of a modulus or of a root has no kink
            if (base.kind, base.label) == ("call", "abs"):
                return place.squared_modulus(self(base.parts[0], place)) ** int(count / 2)
            if base.kind == "power" and self(base.parts[1], place).rational() == HALF:
                return self(base.parts[0], place) ** int(count / 2)
        return place.power(self(index, place), count)
