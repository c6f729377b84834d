"""The statement of a certificate of version 2 in words and formulas, from the checked nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from gmpy2 import mpq

from exactpde.checker.core.printing.notation import added, bracketed, interval, product, shortest
from exactpde.checker.formulas.forms import HALF, Atom, Form
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.nodes import Node
from exactpde.checker.formulas.statement import Row, Statement

_PHRASES = {"positive": "> 0", "nonzero": "!= 0", "real": "is real"}
_OFF_CUT = "is neither zero nor negative"
_LONGEST_REPEATED = 60  # characters; a longer part that is used twice gets a number
_DEEPEST = 100  # so does one that is nested deeper, or a chain of nodes would take quadratic time
_LONGEST_BRIEF, _MOST_BRIEF_PARTS = 1500, 40


def need_text(need: Need) -> str:
    return f"{_form_text(need.form, 4, {})} {_PHRASES.get(need.kind, _OFF_CUT)}"


def _form_text(form: Form, depth: int, known: dict[tuple[Form, int], str]) -> str:
    def text(a: Atom) -> str:
        inside = ", ".join(_form_text(argument, depth - 1, known) for argument in a.arguments)
        return (
            str(a.label)
            if not a.arguments
            else inside
            if a.kind == "bracket"
            else f"{a.kind}({inside})"
        )

    if not depth:
        return "..."
    if (form, depth) in known:
        return known[form, depth]
    terms = list(islice(form.terms.items(), 7))
    texts = [product(c, [(text(a), mpq(e)) for a, e in m[:6]], False, True) for m, c in terms[:6]]
    whole = added(texts + ["..."] * (len(terms) > 6)).replace("sqrt(-1)", "i")
    return known.setdefault((form, depth), whole[:300])


class Printer:
    """Writes nodes as they stand. A long part that is repeated is written once, under a number."""

    def __init__(self, statement: Statement, roots: Iterable[int], is_brief: bool) -> None:
        self.nodes, self.is_brief = statement.nodes, is_brief
        self.texts: dict[int, str] = {}
        self.parts: list[str] = []
        uses = Counter(roots)
        for index in reversed(range(len(self.nodes))):
            uses.update(self.nodes[index].parts if uses[index] else ())
        depths: dict[int, int] = {}
        for index in sorted(uses):
            text = self._text(self.nodes[index])
            depths[index] = 1 + max((depths[k] for k in self.nodes[index].parts), default=0)
            if (uses[index] > 1 or depths[index] > _DEEPEST) and len(text) > _LONGEST_REPEATED:
                self.parts.append(f"where #{len(self.parts) + 1} is {self.cut(text)}")
                text, depths[index] = f"#{len(self.parts)}", 0
            self.texts[index] = text

    def cut(self, text: str) -> str:
        return (
            text[:_LONGEST_BRIEF] + " ..." if self.is_brief and len(text) > _LONGEST_BRIEF else text
        )

    def _text(self, node: Node) -> str:
        kind, label, parts, _ = node
        texts = [self.texts[k] for k in parts]
        match kind:
            case "number":
                return shortest(label) if label.denominator > 9 else str(label)
            case "sum":
                return added(texts)
            case "product":
                return self._product(parts)
            case "power" if self.nodes[parts[1]][:2] == ("number", HALF):
                return f"sqrt({texts[0]})"
            case "power":
                return "^".join(map(bracketed, texts))
            case "diff" if self.nodes[parts[0]].kind == "diff" and texts[0][0] != "#":
                return f"{texts[0][:-1]}, {label})"
            case "diff":
                return f"diff({texts[0]}, {label})"
            case "at":
                return f"at({texts[0]}, {label} = {texts[1]})"
        return f"{label}({', '.join(texts)})" if kind == "call" else str(label)

    def _product(self, parts: tuple[int, ...]) -> str:
        sign, text = "", ""
        for node, own in ((self.nodes[k], self.texts[k]) for k in parts):
            if node.kind in ("number", "product") and own[0] == "-":
                sign, own = "" if sign else "-", own[1:]
            if own.endswith("^(-1)") and node.kind == "power":
                text = f"{text or 1}/{own.removesuffix('^(-1)')}"
            elif own != "1":
                text += "*" * bool(text) + (bracketed(own) if node.kind == "sum" else own)
        return sign + (text or "1")

    def relation(self, left: int, right: int) -> str:
        return f"{self.cut(self.texts[left])} = {self.cut(self.texts[right])}"

    def positive(self, indices: Iterable[int]) -> str:
        return " and ".join(f"{self.cut(self.texts[k])} > 0" for k in indices)

    def row(self, row: Row) -> str:
        surface = f" on {self.relation(*row.surface)}" if row.surface else ""
        where = f" where {self.positive(row.within)}" if row.within else ""
        return self.relation(row.left, row.right) + surface + where


def assumptions(statement: Statement, printer: Printer | None = None) -> list[str]:
    shown = printer or Printer(
        statement, [k for _, k in statement.extent.assumptions], is_brief=True
    )
    found = [
        f"{shown.cut(shown.texts[k])} {_PHRASES.get(kind, _OFF_CUT)}"
        for kind, k in statement.extent.assumptions
    ]
    return found if printer else [", ".join([text, *shown.parts * ("#" in text)]) for text in found]


def lines(statement: Statement, values: Mapping[str, int], is_brief: bool) -> Iterator[str]:
    s, e = statement, statement.extent
    rows = [*s.equations, *s.conditions]
    roots = [k for row in rows for k in (row.left, row.right, *(row.surface or ()), *row.within)]
    roots += [*e.positive, *(k for _, k in e.assumptions), *values.values()]
    printer = Printer(s, roots, is_brief)
    yield f"for {', '.join(s.unknowns)} in {', '.join(s.variables)}:"
    yield from map(printer.row, rows)
    if e.polygon:
        corners = ", ".join(f"({shortest(x)}, {shortest(y)})" for x, y in e.polygon)
        yield f"for ({', '.join(s.variables[:2])}) inside the polygon {printer.cut(corners)}"
    if e.positive:
        yield f"in the domain where {printer.positive(e.positive)}"
    yield from (f"for every {name} in {interval(*pair)}" for name, pair in e.intervals.items())
    yield from (f"for every real {name} that the assumptions allow" for name in s.symbols)
    yield from (f"assuming {text}" for text in assumptions(s, printer))
    yield from (f"with {name} = {printer.cut(printer.texts[values[name]])}" for name in s.unknowns)
    yield from printer.parts[: _MOST_BRIEF_PARTS if is_brief else None]
    if is_brief and len(printer.parts) > _MOST_BRIEF_PARTS:
        yield f"and {len(printer.parts) - _MOST_BRIEF_PARTS} more parts, which --full prints"
    where = "wherever the assumptions hold" if e.assumptions else "everywhere"
    if e.has_domain:
        where = "in the whole domain" + " if the assumptions hold in all of it" * bool(
            e.assumptions
        )
    yield f"the solution is smooth and satisfies the equations exactly, {where}" + (
        "; each condition holds wherever its formulas are continuous" * bool(s.conditions)
    )
