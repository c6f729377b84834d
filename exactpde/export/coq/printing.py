"""Terms in Coq's notation for real numbers. The text unfolds to the same tree as `value` does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from exactpde.export.coq.terms import NotCoveredError, Term
from exactpde.export.coq.theorem import Relation

# Coq's levels: a lower one binds more tightly.
_ATOM, _CALL, _POWER, _SIGN, _PRODUCT, _SUM = 0, 10, 30, 35, 40, 50
_LONGEST = 400_000


@dataclass
class Printer:
    variables: Sequence[str]
    parameters: Sequence[str]
    derivatives: Sequence[str] = ()  # the operator for each variable

    def relation(self, relation: Relation) -> str:
        if relation.sign == "smooth":
            return f"smooth {self.text(relation.sides[0])}"
        return f" {relation.sign} ".join(map(self.text, relation.sides))

    def text(self, term: Term) -> str:
        return self._within(_SUM, term, self.variables)

    def argument(self, term: Term) -> str:
        return self._within(_ATOM, term, self.variables)

    def _within(self, highest: int, term: Term, point: Sequence[str]) -> str:
        text, level = self._printed(term, point)
        if len(text) > _LONGEST:
            raise NotCoveredError(f"formulas of more than {_LONGEST:,} characters")
        return text if level <= highest else f"({text})"

    def _printed(self, term: Term, point: Sequence[str]) -> tuple[str, int]:
        def part(highest: int, of: Term) -> str:
            return self._within(highest, of, point)

        match term.kind, term.parts:
            case "Int", _:
                return str(term.label), _SIGN if term.label < 0 else _ATOM
            case "Pi", _:
                return "PI", _ATOM
            case "Par", _:
                return self.parameters[term.label], _ATOM
            case "Var", _:
                return point[term.label], _ATOM
            case "Add", (a, b):
                sign, b = ("-", b.parts[0]) if b.kind == "Neg" else ("+", b)
                return f"{part(_SUM, a)} {sign} {part(_PRODUCT, b)}", _SUM
            case "Mul", (a, b):
                sign, b = ("/", b.parts[0]) if b.is_call("Inv") else ("*", b)
                return f"{part(_PRODUCT, a)} {sign} {part(_POWER, b)}", _PRODUCT
            case "Neg", (a,):
                # Coq would take the sign in -2^2 for a part of the number.
                is_numeral = a.kind == "Pow" and a.parts[0].kind == "Int"
                return f"-{part(_CALL if is_numeral else _POWER, a)}", _SIGN
            case "Pow", (a,):
                return f"{part(_ATOM, a)}^{term.label}", _POWER
            case "Call", (a,) if term.label == "Inv":
                return f"/ {part(_POWER, a)}", _SIGN
            case "Call", (a,):
                return f"{term.label.lower()} {part(_ATOM, a)}", _CALL
            case "Named", (_, *arguments):
                words = [term.label, *(part(_ATOM, argument) for argument in arguments)]
                return " ".join(words), _CALL if arguments else _ATOM
            case "At", (a, b):
                moved = [part(_ATOM, b) if k == term.label else x for k, x in enumerate(point)]
                return self._printed(a, moved)
        return " ".join([self._derivative(term), *point]), _CALL

    def _derivative(self, term: Term) -> str:
        operand = term.parts[0]
        arguments = [(part.kind, part.label) for part in operand.parts[1:]]
        if operand.kind == "Named" and arguments == [
            ("Var", k) for k in range(len(self.variables))
        ]:
            function = operand.label
        elif operand.kind == "Diff":
            function = f"({self._derivative(operand)})"
        else:
            function = f"(fun {' '.join(self.variables)} => {self.text(operand)})"
        return f"{self.derivatives[term.label]} {function}"
