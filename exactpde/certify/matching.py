"""Whether a certificate is about a given problem. Mathematics is compared, not text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from exactpde.algebra.expr import Expr
from exactpde.certify.certified import Certified
from exactpde.certify.reader import Reader
from exactpde.language.describe import condition_text, equation_text
from exactpde.problem import Equation, PointCondition, Problem, SurfaceCondition
from exactpde.solvers.candidates import with_manufactured_sources
from exactpde.solvers.systems import waves

T = TypeVar("T")


def mismatch(certified: Certified, wanted: Problem) -> str | None:
    """How the certificate's problem differs from the one wanted; None if it is that problem."""
    statement = certified.proof.statement
    if statement.variables != wanted.variables:
        return (
            f"its variables are {', '.join(statement.variables)}, not {', '.join(wanted.variables)}"
        )
    if sorted(statement.unknowns) != sorted(wanted.fields):
        return f"its unknowns are {', '.join(statement.unknowns)}, not {', '.join(wanted.fields)}"
    if wanted.find == "source":
        wanted = with_manufactured_sources(wanted)
    reader = Reader(statement, wanted.tower)
    claim, data = certified.formula or ("solution", {})
    stated = reader.problem(claim)
    if claim not in _claims_for(wanted):
        return f"its claim is {claim}, which is not what the problem asks for"
    if claim in ("solution", "basis", "green") and bool(wanted.bits) != (
        certified.claim == "enclosure"
    ):
        return f"the problem is in {'ball' if wanted.bits else 'exact'} mode, and it is not"
    if found := _Rows(stated, wanted).mismatch() or _space_mismatch(reader, wanted, claim):
        return found
    for key in ("interval", "exceptional", "tolerance"):
        if getattr(stated, key) != getattr(wanted, key):
            return f"its {key} differs"
    if wanted.candidate is not None and (
        "values" not in data
        or [reader(data["values"][f]) for f in wanted.fields] != wanted.candidate
    ):
        return "its solution is not the candidate"
    if wanted.green_candidate is not None:
        from exactpde.certify import ode

        if not ode.is_candidate(wanted, reader.solution(stated, claim, data)):
            return "its Green's function is not the candidate"
    return None


def _claims_for(problem: Problem) -> tuple[str, ...]:
    if problem.find in ("green", "factors"):
        return (problem.find,)
    if problem.candidate is not None:
        return ("solution",) if problem.tolerance is None else ("residual",)
    is_basis = problem.find == "basis" and not any(problem.sources())
    return ("basis",) if is_basis else ("solution", "no-solution")


def _space_mismatch(reader: Reader, wanted: Problem, claim: str) -> str | None:
    space = reader.statement.space
    if space is None:
        has_family = wanted.degrees and not wanted.surfaces and wanted.candidate is None
        return "it has no basis" if has_family and claim != "no-solution" else None
    degrees = dict(zip(reader.statement.unknowns, space.degrees))
    if wanted.degrees is None:
        return None if wanted.surfaces else "it is about polynomials up to a degree only"
    if [degrees[name] for name in wanted.fields] != wanted.degrees:
        return "its degree differs"
    exponents = [reader(exponent) for exponent in space.exponents]
    needed = [wave.exponent for wave in waves(wanted.sources())] or [wanted.exponent or wanted.zero]
    return None if all(exponent in exponents for exponent in needed) else "its exponential differs"


class _Rows:
    """Equations and conditions match in any order, and up to a factor where that changes nothing."""

    def __init__(self, stated: Problem, wanted: Problem) -> None:
        self.stated, self.wanted = stated, wanted
        self.fields = [wanted.fields.index(name) for name in stated.fields]

    def mismatch(self) -> str | None:
        stated, wanted = self.stated, self.wanted
        return (
            self._unmatched(stated.equations, wanted.equations, self._equation, equation_text)
            or self._unmatched(stated.surfaces, wanted.surfaces, self._surface, condition_text)
            or self._unmatched(stated.conditions, wanted.conditions, self._point, condition_text)
        )

    def _unmatched(
        self,
        stated: Sequence[T],
        wanted: Sequence[T],
        same: Callable[[T, T], bool],
        describe: Callable[[Any, Problem], str],
    ) -> str | None:
        left = list(stated)
        for row in wanted:
            found = next((k for k, other in enumerate(left) if same(other, row)), None)
            if found is None:
                return f"it does not state {describe(row, self.wanted)[:300]}"
            del left[found]
        return f"it also states {describe(left[0], self.stated)[:300]}" if left else None

    def _proportional(self, pairs: list[tuple[Expr, Expr]], is_rigid: bool = False) -> bool:
        factor = next(((a / b).rational() for a, b in pairs if b), 1)
        if not factor or (is_rigid and factor != 1):
            return False
        allowed = self.wanted.tolerance is None or abs(factor) == 1
        return allowed and all(a == b * factor for a, b in pairs)

    def _equation(self, stated: Equation, wanted: Equation) -> bool:
        terms = {(self.fields[index], orders): c for (index, orders), c in stated.terms.items()}
        if terms.keys() != wanted.terms.keys():
            return False
        pairs = [(c, wanted.terms[key]) for key, c in terms.items()]
        is_rigid = self.wanted.find in ("green", "factors", "source")
        return self._proportional([*pairs, (stated.source, wanted.source)], is_rigid)

    def _surface(self, stated: SurfaceCondition, wanted: SurfaceCondition) -> bool:
        same_place = self._proportional([(stated.surface, wanted.surface)])
        return same_place and self._equation(stated.equation, wanted.equation)

    def _point(self, stated: PointCondition, wanted: PointCondition) -> bool:
        pairs = [
            (a.weight, b.weight)
            for a in stated.readings
            for b in wanted.readings
            if (a.order, a.start, a.end) == (b.order, b.start, b.end)
        ]
        is_paired = len(pairs) == len(stated.readings) == len(wanted.readings)
        return is_paired and self._proportional([*pairs, (stated.value, wanted.value)])
