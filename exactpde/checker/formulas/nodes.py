"""The formulas of a certificate as they are written: nodes that refer to earlier nodes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from exactpde.checker.core.budget import earn, spend
from exactpde.checker.core.reading import array, ends, number, record, word
from exactpde.checker.core.refusals import InconclusiveError, MalformedError, expect, within
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.enclosing import Enclosures
from exactpde.checker.formulas.forms import HALF, Form
from exactpde.checker.formulas.functions import FUNCTIONS, Need
from exactpde.checker.formulas.places import KINKS, Derivatives, Place
from exactpde.checker.numbers.intervals import Rounding

_COUNTS = {"number": 0, "name": 0, "unknown": 0, "power": 2, "diff": 1, "at": 2}
_COUNTS |= {"integral": 3, "piecewise": 4}
_KINDS = "|".join(["sum", "product", "call", "root", *_COUNTS])
SWITCHING = (*KINKS, "delta")  # the functions that change where their argument changes sign


class Node(NamedTuple):
    kind: str
    label: Any  # a rational, a box, or the name of a variable, parameter, unknown or function
    parts: tuple[int, ...]
    has_unknown: bool
    has_pieces: bool
    unknowns: int = 0  # one bit for each that it holds

    @property
    def is_switch(self) -> bool:
        return self.kind == "piecewise" or (self.kind == "call" and self.label in SWITCHING)


class Nodes(list[Node]):
    """Those of the statement, the solution and the witness are numbered as one list."""

    def __init__(self, variables: list[str], parameters: list[str], unknowns: list[str]) -> None:
        self.written = 0  # how many of them the certificate holds; the checker's own come last
        self.bits = {name: 1 << k for k, name in enumerate(unknowns)}
        self.labels: dict[str, Collection[str]] = {
            "name": {*variables, *parameters, "i", "pi"},
            "unknown": unknowns,
            "diff": variables,
            "at": variables,
            "integral": variables,
            "call": {*FUNCTIONS, *SWITCHING},
        }

    def read(self, entries: Any) -> None:
        for entry in array(entries, "nodes"):
            kind, *rest = array(entry, "a node") or [None]
            word(kind, "kind of node", _KINDS)
            label = None
            if kind == "number" or kind in self.labels:
                expect(rest, f"a node of kind {kind} lacks its value")
                label = number(rest.pop(0)) if kind == "number" else word(rest.pop(0), kind, ".*")
                expect(kind == "number" or label in self.labels[kind], f"an undeclared {kind}")
            if kind == "root":
                expect(len(rest) > 2, "a root needs a box and a polynomial")
                label = tuple(ends(rest.pop(0), "the box of a root", 2))
            count = _COUNTS.get(kind, max(1, len(rest)))
            if kind == "call":
                count = FUNCTIONS[label].arity if label in FUNCTIONS else 1
            expect(len(rest) == count, f"a node of kind {kind} has the wrong number of parts")
            parts = tuple(map(self._earlier, rest))
            unknowns, has_pieces = self.bits[str(label)] if kind == "unknown" else 0, False
            for k in parts:
                unknowns |= self[k].unknowns
                has_pieces |= self[k].has_pieces
            node = Node(kind, label, parts, unknowns != 0, has_pieces, unknowns)
            is_plain = not (unknowns or has_pieces)
            expect(node[:2] != ("call", "delta") or is_plain, "a delta needs a plain argument")
            self.append(node._replace(has_pieces=True) if node.is_switch else node)
            self.written += 1
            earn(4)  # a node may stand for more work than a number does

    def add(self, form: Form, function: str = "") -> int:
        """A node of the checker's own: a form, or a function of one that has pieces."""
        self.append(Node("form", form, (), False, False))
        if function:
            self.append(Node("call", function, (len(self) - 1,), False, True))
        return len(self) - 1

    def is_zero(self, index: int) -> bool:
        """Whether it is written as that number."""
        return self[index][:2] == ("number", 0)

    def values(self, data: Any, names: list[str]) -> dict[str, int]:
        return {name: self.place(k) for name, k in record(data, "the values", names).items()}

    def place(self, value: Any, may_have_unknown: bool = False) -> int:
        index = self._earlier(value)
        expect(may_have_unknown or not self[index].has_unknown, "an unknown cannot occur here")
        return index

    def _earlier(self, value: Any) -> int:
        if type(value) is not int or not 0 <= value < self.written:
            raise MalformedError("a formula refers to no earlier node")
        return value


class Reading:
    """Gives nodes their values at a place, with a candidate for each unknown.

    Within one piece, `side` gives the sign of a form there, or 0 if that is not known. The deltas
    between the pieces are left to `deltas`. The readings of one piece may have a `common` one,
    which gathers all their needs, and reads each node in whose unknowns they agree with it.
    """

    def __init__(
        self,
        nodes: Nodes,
        candidate: Mapping[str, int],
        side: Callable[[Form], int] | None = None,
        common: Reading | None = None,
    ) -> None:
        self.nodes, self.candidate, self.side, self.common = nodes, candidate, side, common
        self.derivatives: Callable[[Form, str], Form] = (
            common.derivatives if common else Derivatives()
        )
        self.own = self.differences(common) if common else 0
        self.known: dict[tuple[int, Place], Form] = {}
        self.premises: dict[tuple[int, Place], list[Need]] = {}  # for each that is known
        self.inside: Place = common.inside if common else Place({}, [])
        self.needs = self.inside.needs  # of all that is read in the open domain

    def __call__(self, index: int, place: Place | None = None) -> Form:
        if self.common and not self.nodes[index].unknowns & self.own:
            return self.common(index, place)
        key = index, place or self.inside
        needs, found = key[1].needs, self.known.get(key)
        if found is None:
            spend(20)
            start = len(needs)
            found = self.known[key] = self._value(self.nodes[index], key[1])
            new = needs[start:]
            self.premises[key] = new and list(dict.fromkeys(n for n in new if n.is_premise))
        elif premises := self.premises[key]:  # whatever uses the node has them too
            spend(len(premises))
            needs += premises
        return found

    def differences(self, other: Reading) -> int:
        """The bits of the unknowns for which the other has a different candidate, or none."""
        pairs = self.candidate.items()
        return sum(self.nodes.bits[u] for u, k in pairs if other.candidate.get(u) != k)

    def _reader(self, index: int) -> Reading:
        if self.common and not self.nodes[index].unknowns & self.own:
            return self.common._reader(index)
        return self

    def _value(self, node: Node, place: Place) -> Form:
        kind, label, parts = node[:3]
        if node.is_switch and (sign := self.side_of(node)):
            if kind == "piecewise":
                return self(parts[2 if sign < 0 else 3], place)
            steps = {"sign": sign, "heaviside": int(sign > 0), "delta": 0}
            return self(parts[0], place) * sign if label == "abs" else forms.number(steps[label])
        if (
            kind == "piecewise"
            or (kind, label) == ("call", "delta")
            or (kind == "at" and self.side)
        ):
            raise InconclusiveError("it cannot be shown where each piece of a formula holds")
        match kind:
            case "number":
                return forms.number(label)
            case "product" | "sum":
                values = [self(part, place) for part in parts]
                return forms.total(values) if kind == "sum" else forms.multiplied(values)
            case "form":
                return place.substituted(label)
            case "name":
                plain = forms.half_turns(HALF) if label == "i" else forms.name(label)
                return place.images.get(label, plain)
            case "unknown" | "diff":
                inner = self.candidate[label] if kind == "unknown" else parts[0]
                value = self(inner)
                if place.is_on_path:
                    self(inner, place)  # a path may leave the domain, where it is smooth
                # The place may be anywhere.
                for need in self._reader(inner).premises[inner, self.inside]:
                    place.needs.append(need._replace(form=place.substituted(need.form)))
                value = self.derivatives(value, label) if kind == "diff" else value
                return place.substituted(value) if place.images else value
            case "at":
                images = {**place.images, label: self(parts[1], place)}
                place.needs.append(Need("real", images[label]))
                return self(parts[0], Place(images, place.needs))
            case "power":
                return self._power(parts[0], self(parts[1], place), place)
            case "integral":
                start, end = (self(k, place) for k in parts[1:])
                return self._integral(label, parts[0], start, end, place)
        values = [self(part, place) for part in parts]
        if kind == "root":
            return _root(values, label)
        if label in FUNCTIONS and FUNCTIONS[label].has_order:
            order = values[0].rational() if self.nodes[parts[0]].kind == "number" else None
            expect(
                order is not None and order == abs(int(order)), "an order must be a whole number"
            )
            within("degree", int(order or 0), "the order of a function")
        return place.call(label, *values)

    def switch(self, node: Node) -> Form:
        """The form whose sign chooses between the pieces."""
        value = self(node.parts[0])
        return value - self(node.parts[1]) if node.kind == "piecewise" else value

    def side_of(self, node: Node) -> int:
        """A function of an unknown has no pieces, since they would move with the candidate."""
        compared = (self.nodes[k] for k in node.parts[:2])
        if not self.side or any(part.has_unknown for part in compared):
            return 0
        return self.side(self.switch(node))

    def _integral(self, variable: str, index: int, start: Form, end: Form, place: Place) -> Form:
        """The path may leave the piece, so the integrand is read as it holds in all of them."""
        if self.nodes[index].has_unknown:
            raise InconclusiveError("the integral of an unknown belongs in an ODE's conditions")
        whole = self.integrands if self.side else self
        integrand = whole(index, Place({}, []))
        others = set(self.nodes.labels["diff"]) - {variable}
        expect(others.isdisjoint(integrand.names()), "an integrand holds another variable")
        for anywhere in place.path(variable, integrand, start, end):
            whole(index, anywhere)
        return place.integral(variable, integrand, start, end)

    @cached_property
    def integrands(self) -> Reading:
        return Reading(self.nodes, {})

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


def _root(coefficients: list[Form], box: Any) -> Form:
    lead = coefficients[-1].rational()
    is_constant = not any(c.names() for c in coefficients)
    expect(lead and is_constant, "a root needs constant coefficients, and a rational leading one")
    found = forms.of(forms.atom("root", *(c / coefficients[-1] for c in coefficients), label=box))
    try:
        Enclosures(Rounding(256), {})(found)
    except ArithmeticError:
        raise InconclusiveError("a box cannot be shown to hold exactly one root") from None
    return found
