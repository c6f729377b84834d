"""From a problem of formulas to a checked certificate, or to the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, islice, product

from exactpde.certify.formulas import (
    arranging,
    deriving,
    faces,
    idle_terms,
    infinity,
    interfaces,
    jumps,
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
    with_fitting_samples,
)
from exactpde.certify.formulas.bench import Bench, bench_for
from exactpde.certify.formulas.certified import CertifiedFormulas
from exactpde.certify.formulas.partition import TRIES, Cell, Partition
from exactpde.certify.formulas.refuting import QUICK, THOROUGH, Counterexample
from exactpde.certify.formulas.sampling import Point
from exactpde.checker.core.refusals import InconclusiveError, PastLimitError, RefusalError
from exactpde.checker.verify import FormulaProof, verify
from exactpde.errors import ExactPDEError, InputError, LimitError, RefutedError, UndecidedError
from exactpde.problems.formulas import FormulaProblem, Row, Setting
from exactpde.progress import stage
from exactpde.symbolic.building import add
from exactpde.symbolic.pieces import is_delta
from exactpde.symbolic.tree import ZERO, Call, Power, Tree, names_in, rational, walk


def prove(problem: FormulaProblem) -> tuple[CertifiedFormulas, list[str]]:
    """The certificate, and notes for the user. A false candidate raises RefutedError."""
    try:
        return _proved(problem)
    except RefutedError as error:
        hint = "" if problem.derives_sources else _sign_hint(problem)
        raise RefutedError(f"{error}{hint}") from None


def confirm(problem: FormulaProblem) -> CertifiedFormulas:
    """The certificate of a solver's answer, which is expected to hold and may be long.

    Assumptions and witnesses depend on where it is singular, so they are sought for a short formula
    with the same singularities. Only the checker reads the answer itself, unless that fails.
    """
    outline = replace(problem, candidate=list(map(_singular_parts, problem.candidate)))
    with suppress(InputError, RefutedError, UndecidedError), _attempt(outline) as attempt:
        return _checked(replace(attempt.problem, candidate=problem.candidate), attempt.witness())
    return _proved(problem)[0]


def _singular_parts(tree: Tree) -> Tree:
    """The sum of its functions, and of its powers that are not polynomial."""

    def may_be_singular(node: Tree) -> bool:
        if isinstance(node, Power):
            return (e := rational(node.exponent)) is None or e < 0 or e.q != 1
        return isinstance(node, Call)

    return add(*filter(may_be_singular, walk([tree])))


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
        except InconclusiveError as refusal:
            raise UndecidedError(str(refusal)) from None


def _proved(problem: FormulaProblem) -> tuple[CertifiedFormulas, list[str]]:
    with _attempt(problem) as attempt:
        attempt.refute(1, QUICK)
        try:
            certified = attempt.certified()
        except (UndecidedError, LimitError):
            attempt.refute(TRIES, THOROUGH)
            raise
        return certified, list(attempt.notes())


class _Attempt:
    def __init__(self, bench: Bench, given: FormulaProblem) -> None:
        self.bench = bench
        self.obstacle: UndecidedError | None = None  # to a proof, but not to a refutation
        given = replace(given, setting=_inhabited(bench, given.setting))
        if found := interfaces.find(bench, given):
            given = replace(given, conditions=list(map(faces.on_its_plane, given.conditions)))
            assumer = Assumer(bench, given.setting)
            arranging.assume_order(assumer, Partition(bench, given, found))
            if assumer.setting is not given.setting:  # fewer of them may do now
                given = replace(given, setting=_inhabited(bench, assumer.setting))
                found = interfaces.find(bench, given)
        self.given = given
        self.partition = self._assumed(Partition(bench, given, found), given.conditions)
        self.problem = deriving.with_derived_sides(self.partition)
        if given.derives_sources:  # a derivative may be written with a new divisor
            data = [row for row in self.problem.conditions if row.derived]
            self.partition = self._assumed(Partition(bench, self.problem, found), data)
        self.setting = self.partition.setting
        self.problem = replace(self.problem, setting=self.setting)
        self.faces = [faces.placed(bench, self.setting, row) for row in self.problem.conditions]
        self.parts = [face.parts(self.partition) for face in self.faces]

    def _assumed(self, partition: Partition, conditions: list[Row]) -> Partition:
        assumer, given = Assumer(self.bench, partition.setting), self.given
        try:
            arranging.assume_continuous_switches(assumer, partition)
            for cell in partition.cells:
                assumer.enter(cell.limits)
                for need in cell.needs:
                    if not (cell.limits and assumer.facts.are_contradictory()):
                        assumer.meet(need)
        except RoughError as error:
            if pole := poles.pole_inside(partition.setting, given.fields, given.candidate):
                raise RefutedError(f"the candidate is wrong: {pole}, inside the domain") from None
            self.obstacle = self.obstacle or error
        assumer.enter([])
        if partition.interfaces:
            self.obstacle = self.obstacle or arranging.assume_limits(assumer, partition)
        for row in conditions:
            self.obstacle = self.obstacle or faces.assume_for(assumer, partition, row)
        return self._inhabited(partition, assumer.setting)

    def _inhabited(self, partition: Partition, setting: Setting) -> Partition:
        is_same = setting is partition.setting
        return partition if is_same else partition.under(_inhabited(self.bench, setting))

    def _points(self, cell: Cell, count: int, moves_symbols: bool = False) -> Iterator[Point]:
        return cell.points(count, moves_symbols, is_rough=self.obstacle is not None)

    def refute(self, count: int, precisions: tuple[int, ...]) -> None:
        """Raise RefutedError if one of so many points shows a residual not to be zero."""
        setting = self.setting
        order = [*setting.variables, *setting.symbols, *setting.intervals]
        parameters = sampling.parameters(setting)[:count]
        pairs = zip(self.problem.equations, deriving.open_rows(self.given))
        typed = [row for row, is_open in pairs if not is_open]

        def in_cell(cell: Cell) -> list[Counterexample]:
            points = chain(
                islice(self._points(cell, TRIES), max(1, count // 2)),
                self._points(cell, count - 1, moves_symbols=True),
            )
            places = ((p | values, dict[str, Tree]()) for p in points for values in parameters)
            residuals = _residuals(cell, typed)
            return (
                refuting.counterexamples(residuals, places, order, precisions) if residuals else []
            )

        def on_face(face: faces.Placed, part: faces.Part) -> list[Counterexample]:
            points = (p for p, _, ok in face.points([part], TRIES) if ok and part.touches(p))
            places = ((p | v, part.images) for p in islice(points, count) for v in parameters)
            residuals = _residuals(part.cell, [face.row])
            named = [n for n in order if face.row.face or n in names_in(*residuals.values())]
            return (
                refuting.counterexamples(residuals, places, named, precisions) if residuals else []
            )

        found = next(filter(None, map(in_cell, self.partition.cells)), [])
        for face, parts in zip(self.faces, self.parts):
            if not face.row.derived:
                found += next(filter(None, (on_face(face, part) for part in parts)), [])
        if found:
            raise RefutedError(refuting.message(found))
        if precisions is THOROUGH:
            jumps.refute(self.partition, typed)
            self._refute_decay(parameters)

    def _refute_decay(self, parameters: list[Point]) -> None:
        if self.partition.interfaces:  # a half-line may leave its cell
            return
        rows = [row for row in self.problem.conditions if row.far and not row.derived]
        for cell, row in product(self.partition.cells, rows):
            points = [p | v for p in islice(self._points(cell, TRIES), 2) for v in parameters[:2]]
            residual = cell.value(row.left - row.right)
            for lines in infinity.lasting(self.partition, row, residual, points):
                raise RefutedError("\n".join([refuting.message([]), *lines]))

    def witness(self) -> writing.Witness:
        partition = self.partition
        points = (point for cell in partition.cells for point in self._points(cell, TRIES))
        if self.obstacle or (point := next(points, None)) is None:
            raise self.obstacle or UndecidedError(
                "no point was found where the formulas are smooth"
            )
        placed = [
            (
                f,
                infinity.start_of_ray(partition, f.row, point)
                if f.row.far
                else f.witness_point(parts, TRIES),
            )
            for f, parts in zip(self.faces, self.parts)
        ]
        return writing.Witness(point, placed, partition.interfaces)

    def certified(self) -> CertifiedFormulas:
        partition, witness = self.partition, self.witness()
        try:
            return _checked(self.problem, witness)
        except UndecidedError:
            region, needs = partition.region, [n for cell in partition.cells for n in cell.needs]
            if not (
                forms := list(rewriting.better_forms(self.bench, region, region.facts(), needs))
            ):
                raise
        return _checked(self.problem, witness._replace(forms=forms))

    def notes(self) -> Iterator[str]:
        if not self.problem.derives_sources:
            return
        typed, partition = deriving.open_equations(self.given), self.partition
        points = [
            sampling.off_centre(self.setting) | point
            for cell in partition.cells
            for point in islice(self._points(cell, TRIES), 2)
        ]
        yield from (deriving.replacement_warning(typed[k].label) for k in self.problem.replaced)
        # A term that is zero in every cell may still be what gives the source its delta.
        pairs = zip(typed, self.problem.equations)
        lefts = {
            old.label: old.left for old, new in pairs if not any(map(is_delta, walk([new.right])))
        }
        yield from idle_terms.warnings(lefts, self.problem.fields, partition.calculus, points)


def _residuals(cell: Cell, rows: list[Row]) -> dict[str, Tree]:
    found = {row.label: cell.value(row.left - row.right) for row in rows}
    return {label: residual for label, residual in found.items() if residual is not ZERO}


def _checked(problem: FormulaProblem, witness: writing.Witness) -> CertifiedFormulas:
    document = writing.certificate(problem, witness)
    try:
        with stage("checking the certificate"):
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
