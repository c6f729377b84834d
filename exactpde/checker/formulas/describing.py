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
from exactpde.checker.formulas.statement import INFINITIES, Finding, Row, Statement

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
        kind, label, parts, *_ = node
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
            case "integral":
                return f"integral({texts[0]}, {label} from {texts[1]} to {texts[2]})"
            case "piecewise":
                return "piecewise({} < {}, {}, {})".format(*texts)
            case "root":
                box = " + ".join(interval(*pair) for pair in label)
                return f"root(coefficients from degree 0: {', '.join(texts)}; in {box}*i)"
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
        limit = f" in the limit at {'-' * (row.towards < 0)}inf" if row.towards else ""
        far = f" in the limit as |({', '.join(row.far)})| grows" if row.far else ""
        return self.relation(row.left, row.right) + surface + where + limit + far

    def values(self, values: Mapping[str, int]) -> str:
        return ", ".join(f"{name} = {self.cut(self.texts[k])}" for name, k in values.items())


def assumptions(statement: Statement, printer: Printer | None = None) -> list[str]:
    shown = printer or Printer(
        statement, [k for _, k in statement.extent.assumptions], is_brief=True
    )
    found = [
        f"{shown.cut(shown.texts[k])} {_PHRASES.get(kind, _OFF_CUT)}"
        for kind, k in statement.extent.assumptions
    ]
    return found if printer else [", ".join([text, *shown.parts * ("#" in text)]) for text in found]


def lines(statement: Statement, found: Finding, is_brief: bool) -> Iterator[str]:
    yield from problem_lines(statement, found, is_brief)
    if statement.is_ode:
        yield _ode_verdict(statement, found)
    else:
        yield _verdict(statement, found, _printer(statement, found, is_brief))


def _printer(s: Statement, found: Finding, is_brief: bool) -> Printer:
    e, values = s.extent, found.values
    rows = [*s.equations, *s.conditions]
    roots = [k for row in rows for k in (row.left, row.right, *(row.surface or ()), *row.within)]
    roots += [*e.positive, *(k for _, k in e.assumptions), *found.breaks]
    tables = [values, *(found.basis or ()), *(table for own in found.kernels for table in own)]
    roots += [k for table in tables for k in table.values()]
    roots += [k for pair in (s.ends, *found.interfaces) for k in pair if k is not None]
    return Printer(s, roots, is_brief)


def problem_lines(statement: Statement, found: Finding, is_brief: bool) -> Iterator[str]:
    """The statement and the formulas that were found, without the verdict."""
    s, e, values = statement, statement.extent, found.values
    rows, printer = [*s.equations, *s.conditions], _printer(s, found, is_brief)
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
    yield from (f"with {name} = {printer.cut(printer.texts[values[name]])}" for name in values)
    yield from _on_interval(statement, found, printer) if s.is_ode else ()
    yield from printer.parts[: _MOST_BRIEF_PARTS if is_brief else None]
    if is_brief and len(printer.parts) > _MOST_BRIEF_PARTS:
        yield f"and {len(printer.parts) - _MOST_BRIEF_PARTS} more parts, which --full prints"


def _on_interval(s: Statement, found: Finding, printer: Printer) -> Iterator[str]:
    x, ends = s.variables[0], zip(s.ends, INFINITIES)
    start, end = (word if k is None else printer.cut(printer.texts[k]) for k, word in ends)
    points = [start, *(printer.cut(printer.texts[k]) for k in found.breaks), end]
    yield f"for {start} < {x} < {end}" + f", cut at {', '.join(points[1:-1])}" * bool(found.breaks)
    yield from (f"free direction: {printer.values(table)}" for table in found.basis or ())
    for low, high, tables in zip(points, points[1:], found.kernels):
        for source, table in zip(s.sources, tables):
            where = f"for {source} = delta({x} - xi) and {low} < xi < {high}"
            yield f"{where}, add {printer.values(table)}"


def _ode_verdict(s: Statement, found: Finding) -> str:
    ends = [f"up to the interval's {end}" for end in dict.fromkeys(s.smooth_at)]
    kind = f"smooth {' and '.join(['between the cuts'] * bool(found.breaks) + ends)}".rstrip()
    if found.breaks:
        kind += ", with no delta that meets a jump and no jump at the point of a condition"
        if s.symbols and (found.basis is not None or not found.values):
            kind += " (a delta or a jump counts even where its symbols make it zero)"
    provided = ", if the assumptions hold on the whole interval" * bool(s.extent.assumptions)
    if not found.values:
        return f"no solution is {kind}{provided}"
    sources = f" for {' = '.join(s.sources)} = 0" * bool(s.sources)
    others = "; all such solutions differ from it by the independent free directions"
    others = "" if found.basis is None else others if found.basis else "; it is the only such one"
    return f"the solution{sources} is {kind}, and satisfies the problem exactly{others}{provided}"


def _verdict(s: Statement, found: Finding, printer: Printer) -> str:
    e = s.extent
    where = "wherever the assumptions hold" if e.assumptions else "everywhere"
    if e.has_domain:
        where = "in the whole domain" + " if the assumptions hold in all of it" * bool(
            e.assumptions
        )
    off = " and ".join(printer.relation(*sides) for sides in found.interfaces)
    off = f" off {off}, and with its deltas there it" if off else " and"
    face = "; each condition holds on its whole face"
    if found.interfaces:
        face = "; each condition holds where its face touches a piece, for the limits from that"
        face += " piece, except on the other interfaces"
    elif e.has_domain:
        face += ", for the limits from the domain"
    if e.assumptions and not e.has_domain:
        face += " and" if found.interfaces else ", except"
        face += " where an assumption that varies along it fails"
    verdict = f"the solution is smooth{off} satisfies the equations exactly, {where}"
    far = "; at infinity, the difference of the sides tends to zero there, with all else fixed"
    has_face = not all(row.far for row in s.conditions)
    return verdict + face * has_face + far * any(row.far for row in s.conditions)
