"""From a problem of formulas to a checked certificate, or to the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, islice

from exactpde.certify.formulas import (
    deriving,
    faces,
    idle_terms,
    poles,
    refuting,
    rewriting,
    sampling,
    writing,
)
from exactpde.certify.formulas.assuming import (
    Assumer,
    RoughError,
    assumption_text,
    needs_of,
    with_fitting_samples,
)
from exactpde.certify.formulas.bench import Bench, bench_for, cell_of
from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.certify.formulas.deciding import is_shown_zero
from exactpde.certify.formulas.refuting import QUICK, THOROUGH, Counterexample
from exactpde.certify.formulas.sampling import Point
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError, RefusalError
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.functions import Need
from exactpde.checker.formulas.places import Place
from exactpde.checker.verify import FormulaProof, verify
from exactpde.errors import ExactPDEError, InputError, LimitError, RefutedError, UndecidedError
from exactpde.problems.formulas import FormulaProblem, Row, Setting
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import ZERO, Tree, names_in

_TRIES = 40  # for points, once the first few have shown nothing


def prove(problem: FormulaProblem) -> tuple[CertifiedFormulas, list[str]]:
    """The certificate, and notes for the user. A false candidate raises RefutedError."""
    try:
        return _proved(problem)
    except RefutedError as error:
        hint = "" if problem.derives_sources else _sign_hint(problem)
        raise RefutedError(f"{error}{hint}") from None


def stated(problem: FormulaProblem) -> tuple[FormulaProblem, list[list[Tree]]]:
    """The problem as its certificate would state it, and the limits of each condition's face."""
    with _attempt(problem) as attempt:
        if attempt.obstacle:
            raise attempt.obstacle
        return attempt.problem, [face.within for face in attempt.faces]


def require_inhabited(setting: Setting) -> None:
    """An empty domain proves nothing, also where a solver has found the answer."""
    with bench_for(setting, {}) as bench:
        _inhabited(bench, setting)


def _inhabited(bench: Bench, setting: Setting) -> Setting:
    if found := with_fitting_samples(bench, setting):
        return found
    if setting.domain is not None and bench.region(setting).facts().are_contradictory():
        raise InputError("the domain is empty: its inequalities contradict one another")
    wanted = ["lies in the domain"] * (setting.domain is not None)
    if setting.assumptions:
        wanted.append(f"has {' and '.join(map(assumption_text, setting.assumptions))}")
    raise UndecidedError(
        f"no point was found that {' and '.join(wanted)}, so the claim may be empty"
    )


@contextmanager
def _attempt(problem: FormulaProblem) -> Iterator[_Attempt]:
    with bench_for(problem.setting, dict(zip(problem.fields, problem.candidate))) as bench:
        try:
            yield _Attempt(bench, problem)
        except ZeroDivisionError:
            raise InputError("a formula has no value: it divides by zero") from None


def _proved(problem: FormulaProblem) -> tuple[CertifiedFormulas, list[str]]:
    with _attempt(problem) as attempt:
        attempt.refute(1, QUICK)
        try:
            certified = attempt.certified()
        except (UndecidedError, LimitError):
            attempt.refute(_TRIES, THOROUGH)
            raise
        return certified, list(attempt.notes())


class _Attempt:
    def __init__(self, bench: Bench, given: FormulaProblem) -> None:
        self.bench, self.given = bench, given
        self.calculus = Calculus(fields=list(map(Calculus().tidy, given.candidate)))
        self.obstacle: UndecidedError | None = None  # to a proof, but not to a refutation
        sides = (side for row in given.equations for side in (row.left, row.right))
        self.needs = needs_of(bench, [*given.candidate, *sides])
        self._settle(self._assumed(_inhabited(bench, given.setting), self.needs, given.conditions))
        self.problem = deriving.with_derived_sides(given, self.calculus, self._may_replace)
        if given.derives_sources:  # a derivative may be written with a new divisor
            sources = [row.right for row in self.problem.equations]
            before, self.needs = set(self.needs), needs_of(bench, sources)
            new = [need for need in self.needs if need not in before]
            data = [row for row in self.problem.conditions if row.derived]
            if (setting := self._assumed(self.setting, new, data)) is not self.setting:
                self._settle(setting)
        self.problem = replace(self.problem, setting=self.setting)
        self.faces = [faces.placed(bench, self.setting, row) for row in self.problem.conditions]
        self.branches = [face.branches(bench, self.region) for face in self.faces]

    def _settle(self, setting: Setting) -> None:
        self.setting, self.region = setting, self.bench.region(setting)
        self.point = next(self._points(setting, _TRIES), None)

    def _assumed(self, setting: Setting, needs: list[Need], conditions: list[Row]) -> Setting:
        assumer = Assumer(self.bench, setting)
        try:
            for need in needs:
                assumer.meet(need)
        except RoughError as error:
            if pole := poles.pole_inside(setting, self.given.fields, self.given.candidate):
                raise RefutedError(f"the candidate is wrong: {pole}, inside the domain") from None
            self.obstacle = self.obstacle or error
        for row in conditions:
            self.obstacle = self.obstacle or faces.assume_for(assumer, row)
        return setting if assumer.setting is setting else _inhabited(self.bench, assumer.setting)

    def _points(self, setting: Setting, count: int, moves_symbols: bool = False) -> Iterator[Point]:
        """Points where all formulas are shown to be smooth."""
        for point in sampling.points(setting, count, moves_symbols):
            at = Facts(setting.variables, self.region.cell | cell_of(point))
            is_smooth = self.obstacle is None or all(map(at.show, self.needs))
            if is_smooth and self.region.holds_point(cell_of(point)):
                yield point

    def _may_replace(self, source: Tree, shorter: Tree) -> bool:
        """Whether the second is shown to have a value and to equal the first."""
        if source is shorter or self.point is None:
            return source is shorter
        point = sampling.middles(self.setting) | self.point
        (gap,) = refuting.enclosures([source - shorter], point, {}, QUICK[0])[1]
        if not gap.contains(0):
            return False
        self.bench.form(shorter, place := Place({}, []))
        facts = self.region.facts()
        has_value = all(need in self.needs or facts.ranges.show(need) for need in place.needs)
        return has_value and is_shown_zero(source - shorter, self.setting)

    def _residuals(self, rows: list[Row]) -> dict[str, Tree]:
        """Those that are not derived. Differentiating them here is independent of the checker."""
        found = {row.label: self.calculus.tidy(row.left - row.right) for row in rows}
        return {label: residual for label, residual in found.items() if residual is not ZERO}

    def refute(self, count: int, precisions: tuple[int, ...]) -> None:
        """Raise RefutedError if one of so many points shows a residual not to be zero."""
        setting, found = self.setting, list[Counterexample]()
        order = [*setting.variables, *setting.symbols, *setting.intervals]
        parameters = sampling.parameters(setting)
        pairs = zip(self.problem.equations, deriving.open_rows(self.given))
        if self.point and (typed := [row for row, is_open in pairs if not is_open]):
            others = self._points(setting, count - 1, moves_symbols=True)
            places = (
                (point | values, dict[str, Tree]())
                for point in chain([self.point], self._points(setting, count // 2), others)
                for values in parameters[:count]
            )
            found += refuting.counterexamples(self._residuals(typed), places, order, precisions)
        for face, branches in zip(self.faces, self.branches):
            if not face.row.derived:
                on_face = islice((p for p in face.points(setting, branches, _TRIES) if p[2]), count)
                spots = (
                    (p | values, images)
                    for p, images, _ in on_face
                    for values in parameters[:count]
                )
                residuals = self._residuals([face.row])
                used = names_in(*residuals.values())
                named = [name for name in order if face.row.face or name in used]
                found += refuting.counterexamples(residuals, spots, named, precisions)
        if found:
            raise RefutedError(refuting.message(found))

    def certified(self) -> CertifiedFormulas:
        if self.obstacle or self.point is None:
            raise self.obstacle or UndecidedError(
                "no point was found where the formulas are smooth"
            )
        placed = [
            (face, face.witness_point(self.setting, branches, _TRIES))
            for face, branches in zip(self.faces, self.branches)
        ]
        witness = writing.Witness(self.point, placed)
        try:
            return _checked(self.problem, witness)
        except UndecidedError:
            found = rewriting.better_forms(self.bench, self.region, self.region.facts(), self.needs)
            if not (forms := list(found)):
                raise
        return _checked(self.problem, witness._replace(forms=forms))

    def notes(self) -> Iterator[str]:
        if not self.problem.derives_sources:
            return
        typed = deriving.open_equations(self.given)
        points = [
            sampling.off_centre(self.setting) | p
            for p in islice(self._points(self.setting, _TRIES), 2)
        ]
        yield from (deriving.replacement_warning(typed[k].label) for k in self.problem.replaced)
        lefts = {row.label: row.left for row in typed}
        yield from idle_terms.warnings(lefts, self.problem.fields, self.calculus, points)


def _checked(problem: FormulaProblem, witness: writing.Witness) -> CertifiedFormulas:
    document = writing.certificate(problem, witness)
    try:
        proof = verify(document)
    except InconclusiveError as refusal:
        raise UndecidedError(
            f"{refusal}, and no point was found where the candidate fails"
        ) from None
    except PastLimitError as refusal:
        raise LimitError(f"the certificate cannot be checked: {refusal}") from None
    except RefusalError as refusal:
        raise ExactPDEError(f"the checker refused the certificate: {refusal}") from None
    if not isinstance(proof, FormulaProof):
        raise ExactPDEError("the checker read the certificate as one of version 1")
    return CertifiedFormulas(document, proof)


def _sign_hint(problem: FormulaProblem) -> str:
    """Advice on one sign, if the problem is proved once it is followed."""
    outcome = (
        "the equations and the conditions hold" if problem.conditions else "the equations hold"
    )
    names = [name for name, changed in _sign_changes(problem) if _holds(changed)]
    others = "".join(f"\nThey also hold if you negate {name} instead." for name in names[1:2])
    return f"\nOnly the sign is wrong: negate {names[0]}, and {outcome}.{others}" if names else ""


def _holds(problem: FormulaProblem) -> bool:
    with suppress(ExactPDEError):
        return bool(_proved(problem))
    return False


def _sign_changes(problem: FormulaProblem) -> Iterator[tuple[str, FormulaProblem]]:
    def negated(rows: list[Row], label: str | None = None) -> list[Row]:
        return [
            row._replace(right=-row.right)
            if label in (None, row.label) and not deriving.has_unknown(row.right)
            else row
            for row in rows
        ]

    owners = [field.partition("[")[0] for field in problem.fields]
    for name in [None, *(problem.unknowns if len(problem.unknowns) > 1 else ())]:
        pairs = zip(problem.candidate, owners)
        candidate = [-value if name in (None, owner) else value for value, owner in pairs]
        yield name or "it", replace(problem, candidate=candidate)
    yield "the source", replace(problem, equations=negated(problem.equations))
    for row in problem.conditions[:12]:
        if row.right is not ZERO:
            conditions = negated(problem.conditions, row.label)
            yield f"the right side of {row.label}", replace(problem, conditions=conditions)
