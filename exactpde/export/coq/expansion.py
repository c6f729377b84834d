"""The functions of library/derivatives.v, which give exactly the terms that Coq will compute."""

from __future__ import annotations

from exactpde.export.coq.terms import (
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    call,
    fold,
    integer,
    quotient,
    raw,
    replaced,
    variable,
)


def _sum(a: Term, b: Term) -> Term:
    return b if a is ZERO else a if b is ZERO else raw("Add", a, b)


def _product(a: Term, b: Term) -> Term:
    return ZERO if ZERO in (a, b) else raw("Mul", a, b)


def _slope(function: str, a: Term) -> Term:
    square = raw("Pow", a, label=2)
    return {
        "Inv": raw("Neg", raw("Pow", call("Inv", a), label=2)),
        "Exp": call("Exp", a),
        "Ln": call("Inv", a),
        "Sqrt": quotient(call("Inv", call("Sqrt", a)), TWO),
        "Sin": call("Cos", a),
        "Cos": raw("Neg", call("Sin", a)),
        "Atan": call("Inv", raw("Add", ONE, square)),
        "Erf": raw("Mul", quotient(TWO, call("Sqrt", PI)), call("Exp", raw("Neg", square))),
    }[function]


def derivative(index: int, term: Term) -> Term:
    def step(t: Term, slopes: list[Term]) -> Term:
        match t.kind:
            case "Add":
                return _sum(*slopes)
            case "Mul":
                return _sum(_product(slopes[0], t.parts[1]), _product(t.parts[0], slopes[1]))
            case "Neg":
                return _product(integer(-1), slopes[0])
            case "Pow":
                lower = raw("Pow", t.parts[0], label=max(t.label - 1, 0))
                return _product(slopes[0], raw("Mul", integer(t.label), lower))
            case "Call":
                return _product(slopes[0], _slope(t.label, t.parts[0]))
        return ONE if t is variable(index) else ZERO

    result: Term = fold(term, step)
    return result


def expand_with_operands(term: Term) -> list[Term]:
    """The term with each Diff and At carried out, and then what must be regular for that."""

    def step(t: Term, parts: list[list[Term]]) -> list[Term]:
        if t.kind == "Named":
            return parts[0]
        if t.kind == "Diff":
            return [derivative(t.label, parts[0][0]), *parts[0]]
        if t.kind == "At":
            inner = [replaced(each, {variable(t.label): parts[1][0]}) for each in parts[0]]
            return [inner[0], *parts[1][1:], *inner]
        operands = dict.fromkeys(operand for part in parts for operand in part[1:])
        return [raw(t.kind, *(part[0] for part in parts), label=t.label), *operands]

    result: list[Term] = fold(term, step)
    return result


def expand(term: Term) -> Term:
    return expand_with_operands(term)[0]
