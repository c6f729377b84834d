"""Interval arithmetic that is no sharper than Coq's tactic, and so foretells its success."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from mpmath.ctx_iv import MPIntervalContext

from exactpde.export.coq.expansion import expand
from exactpde.export.coq.terms import Term, fold

Box = Mapping[Term, tuple[Term | None, Term | None]]  # constant ends of parameters and variables
SPARE_BITS = 30  # how many more Coq is given
_MOST_BOXES = 300
_GRAIN = 2**20
_DEEPEST = 14


class _NoEnclosureError(Exception):
    pass


class Intervals:
    def __init__(self, bits: int = 60) -> None:
        self._context = MPIntervalContext()
        self._context.prec = bits
        self._slack = self._context.mpf([-1, 1]) / 2 ** (bits - 4)

    def sign(self, term: Term) -> int | None:
        """Of a constant. It is 0 if the enclosure holds zero, and None if there is none."""
        try:
            value = self._enclose(expand(term), {})
        except _NoEnclosureError:
            return None
        return 1 if value.a > 0 else -1 if value.b < 0 else 0

    def estimate(self, term: Term) -> Fraction:
        """A short number near a constant that has a sign."""
        scaled = self._enclose(term, {}).mid * _GRAIN
        return Fraction(int(scaled.a), _GRAIN)

    def depth_to_show_positive(self, term: Term, box: Box, cut: list[Term]) -> int | None:
        """How often the box is halved, in the leaves of `cut` in turn, until that is seen."""
        try:
            whole = {leaf: self._between(*box.get(leaf, (None, None))) for leaf in term.leaves}
        except _NoEnclosureError:
            return None
        waiting, deepest = [(whole, 0)], 0
        for _ in range(_MOST_BOXES):
            ranges, depth = waiting.pop()
            deepest = max(deepest, depth)
            if self._is_positive(term, ranges):
                if not waiting:
                    return deepest
            elif not cut or depth == _DEEPEST:
                break
            else:
                leaf = cut[depth % len(cut)]
                span = ranges[leaf]
                # The halves overlap, since Coq's midpoint is rounded differently.
                middle = span.mid + (abs(span.a) + abs(span.b)) * self._slack
                for ends in ([span.a, middle.b], [middle.a, span.b]):
                    waiting.append(({**ranges, leaf: self._context.mpf(ends)}, depth + 1))
        return None

    def _is_positive(self, term: Term, ranges: Mapping[Term, Any]) -> bool:
        try:
            return bool(self._enclose(term, ranges).a > 0)
        except _NoEnclosureError:
            return False

    def _between(self, low: Term | None, high: Term | None) -> Any:
        start = self._enclose(low, {}).a if low else "-inf"
        return self._context.mpf([start, self._enclose(high, {}).b if high else "inf"])

    def _enclose(self, term: Term, ranges: Mapping[Term, Any]) -> Any:
        def step(t: Term, parts: list[Any]) -> Any:
            match t.kind:
                case "Int":
                    return self._context.mpf(t.label)
                case "Pi":
                    return self._context.pi * (1 + self._slack)
                case "Add":
                    return parts[0] + parts[1]
                case "Mul":
                    return parts[0] * parts[1]
                case "Neg":
                    return -parts[0]
                case "Pow":
                    return parts[0] ** t.label
                case "Call":
                    return self._call(t.label, parts[0])
            return ranges[t]

        return fold(term, step)

    def _call(self, function: str, x: Any) -> Any:
        context, size = self._context, abs(x).b
        if function == "Inv" and (x.a > 0 or x.b < 0):
            value = 1 / x
        elif function in ("Ln", "Sqrt") and x.a > 0:
            value = context.ln(x) + self._slack if function == "Ln" else context.sqrt(x)
        elif function == "Exp" and (size < 10**6 or size == context.inf):
            value = context.exp(x)
        elif function in ("Sin", "Cos"):
            wave = context.sin if function == "Sin" else context.cos
            # Coq gives up on a wide argument.
            is_narrow = size < 10**4 and x.delta < 1
            value = (wave(x) if is_narrow else context.mpf([-1, 1])) + (2**14 * self._slack)
        elif function == "Atan":
            value = context.atan2(x, 1) if size < context.inf else context.mpf([-2, 2])
        else:
            raise _NoEnclosureError
        return value * (1 + self._slack)
