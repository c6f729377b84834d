"""Whether a certificate is about a given problem. Mathematics is compared, not text.

What cannot be shown to be the same counts as different.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, permutations
from typing import Any, NamedTuple, TypeVar

from exactpde.algebra.field import exponentials
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.relations import thoroughly_if_needed
from exactpde.algebra.field.tower import Generator
from exactpde.algebra.forms.text import brief
from exactpde.certify.compare.divisors import assumed_nonzero, is_never_zero, parameter_factors
from exactpde.certify.compare.spans import Coordinates, first_outside, ratio, same_span
from exactpde.certify.guard import confirm_reading
from exactpde.certify.rationals import rational
from exactpde.certify.read.certified import Certified, Checked
from exactpde.certify.read.reader import Reader
from exactpde.certify.read.results import read_result
from exactpde.checker.statement import Statement
from exactpde.checker.verify import VERSION
from exactpde.errors import RefutedError
from exactpde.language.describe import condition_text, equation_text
from exactpde.problems.equations import (
    Equation,
    GreenPiece,
    PointCondition,
    SurfaceCondition,
    Vector,
)
from exactpde.problems.problem import ODEProblem, PDEProblem, Posed, Premises, Problem, is_linear
from exactpde.problems.questions import (
    BoundResidual,
    CheckCandidate,
    CheckGreen,
    Cuboid,
    DeriveSource,
    FindBasis,
    FindFactors,
    FindGeneral,
    FindGreen,
    FindSeries,
    FindWithinDegrees,
    OperatorQuestion,
    Question,
    ResidualQuestion,
    Solid,
)
from exactpde.problems.results import GreenOperator, Residual, Result
from exactpde.solvers.candidates.checking import with_derived_sources
from exactpde.solvers.systems.particular import waves
from exactpde.solvers.systems.solving import family_exponents
from exactpde.symbolic.printing import shorten

T = TypeVar("T")
_MOST_RENAMINGS = 120
BEYOND_VERSION_1 = "it has version 1, which cannot state this problem"


class Match(NamedTuple):
    """A reader of the certificate into the problem's tower, and how the two differ, if they do."""

    reader: Reader
    difference: str | None


def other_problem(certified: Checked, read: Callable[[], Posed]) -> str | None:
    """How the certificate's problem differs from the one that `read` gives; None if it is that."""
    if not isinstance(certified, Certified):
        from exactpde.certify.compare import approximations, formulas, intervals
        from exactpde.certify.odes.certified import CertifiedInterval

        if approximations.concerns_accuracy(certified, read()):
            return thoroughly_if_needed(
                lambda: approximations.difference(certified, read()), lambda reason: reason is None
            )
        if isinstance(on_line := certified, CertifiedInterval):
            return thoroughly_if_needed(
                lambda: intervals.difference(on_line, read()), lambda reason: reason is None
            )
        return formulas.difference(certified, read())

    def difference() -> str | None:
        if not is_linear(wanted := read()):
            is_first = certified.document["version"] == VERSION
            return BEYOND_VERSION_1 if is_first else "it is about a basis, and the problem is not"
        confirm_reading(wanted)
        return match(certified, wanted).difference

    return thoroughly_if_needed(difference, lambda reason: reason is None)


def match(certified: Certified, wanted: Problem) -> Match:
    """The problem's tower gains the certificate's constants, so solve another copy of it."""
    statement = certified.proof.statement
    for what, stated, needed in (
        ("variables", statement.variables, wanted.variables),
        ("unknowns", sorted(statement.unknowns), sorted(wanted.fields)),
    ):
        if stated != needed:
            theirs, ours = ", ".join(stated), ", ".join(needed)
            return Match(certified.reader, f"its {what} are {theirs}, not {ours}")
    wanted = with_derived_sources(wanted)
    searched, failures = _search_degrees(wanted), []
    for reader in _readers(statement, wanted):
        difference = next(_Comparison(certified, reader, wanted, searched).differences(), None)
        if difference is None:
            return Match(reader, None)
        failures.append(Match(reader, difference))
    return failures[0]


def problem_of(certified: Certified) -> Problem:
    """The problem that a certificate answers, in a tower of its own."""
    reader = Reader(statement := certified.proof.statement)
    problem, outcome = certified.read(reader)
    result = outcome.inner
    if isinstance(result, Residual):
        problem = replace(problem, question=BoundResidual(result.values, result.tolerance))
    if isinstance(problem, ODEProblem):
        return problem
    if isinstance(question := problem.question, FindWithinDegrees) and (space := statement.space):
        driven = [wave.exponent for wave in waves(problem.sources())]
        added = next((a for a in map(reader, space.exponents) if a not in driven), problem.zero)
        question = replace(question, exponent=added)
    return replace(problem, question=question, premises=Premises(list(result.positive)))


def _search_degrees(problem: Problem) -> list[int]:
    """The degrees up to which a search must fail before the answer is "no solution", if any."""
    if isinstance(problem, ODEProblem):
        return []
    if problem.degrees or not problem.conditions:
        return problem.degrees
    from exactpde.solvers.surfaces import default_degrees

    return default_degrees(problem)[-1:] * len(problem.fields)


class _RenamingReader(Reader):
    def __init__(self, statement: Statement, wanted: Problem, images: dict[int, Generator]) -> None:
        super().__init__(statement, wanted.tower)
        self.images = images

    def _generator(self, index: int) -> Expr:
        image = self.images.get(index)
        return super()._generator(index) if image is None else Expr.of(self.tower, image)


def _readers(statement: Statement, wanted: Problem) -> Iterator[Reader]:
    """An interval is known by its ends, not its name: a reader for each way to pair them off."""
    stated = {
        index: (g.name, tuple(map(rational, g.box[0])))
        for index, g in enumerate(statement.ring.generators)
        if g.kind == "interval"
    }
    available = wanted.tower.of_kind("interval")

    def pairings(left: list[int], free: list[Generator]) -> Iterator[dict[int, Generator]]:
        if not left:
            yield {}
            return
        ends = stated[left[0]][1]
        group = [index for index in left if stated[index][1] == ends]
        for chosen in permutations([g for g in free if g.bounds == ends], len(group)):
            for rest in pairings([index for index in left if index not in group], free):
                yield dict(zip(group, chosen)) | rest

    yield Reader(statement, wanted.tower)
    all_ends = [ends for _, ends in stated.values()]
    if stated and all(all_ends.count(e) <= sum(g.bounds == e for g in available) for e in all_ends):
        for images in islice(pairings(list(stated), available), _MOST_RENAMINGS):
            yield _RenamingReader(statement, wanted, images)


def _claims_for(problem: Problem) -> tuple[str, ...]:
    match problem.question:
        case FindGreen():
            return ("green",)
        case FindFactors():
            return ("factors",)
        case BoundResidual() | FindSeries():
            return ("residual",)
        case CheckCandidate():
            return ("solution",)
        case FindBasis() | FindGeneral() if not (any(problem.sources()) or problem.conditions):
            return ("basis",)
    return "solution", "no-solution"


def _surfaces(problem: Problem) -> list[SurfaceCondition]:
    return problem.conditions if isinstance(problem, PDEProblem) else []


class _OnInterval(NamedTuple):
    """The parts that only an ODE problem has. They are empty for a problem of another kind."""

    conditions: Sequence[PointCondition] = ()
    ends: Sequence[Expr] = ()
    exceptional: Sequence[Expr] = ()

    @classmethod
    def of(cls, problem: Problem) -> _OnInterval:
        if not isinstance(problem, ODEProblem):
            return cls()
        return cls(problem.conditions, problem.interval, problem.exceptional or ())


class _Comparison:
    """Equations and conditions match in any order, and up to a number where that is harmless."""

    def __init__(
        self, certified: Certified, reader: Reader, wanted: Problem, searched: list[int]
    ) -> None:
        self.certified, self.reader = certified, reader
        self.claim, self.data = certified.inner
        self.stated, self.wanted, self.searched = reader.problem(self.claim), wanted, searched
        self.fields = [wanted.fields.index(name) for name in self.stated.fields]
        self.coordinates, question = Coordinates(), wanted.question
        self.tolerance = question.tolerance if isinstance(question, ResidualQuestion) else None

    def differences(self) -> Iterator[str]:
        stated, wanted, claim = self.stated, self.wanted, self.claim
        if claim not in (claims := _claims_for(wanted)):
            yield f"its claim is {claim}, and the problem asks for {claims[0]}"
        is_enclosure = self.certified.claim == "enclosure"
        if claim in ("solution", "basis", "green") and bool(wanted.bits) != is_enclosure:
            theirs, ours = ("ball", "exact") if is_enclosure else ("exact", "ball")
            yield f"it is in {theirs} mode, and the problem in {ours} mode"
        yield from self._rows(stated.equations, wanted.equations, self._equation, equation_text)
        yield from self._rows(_surfaces(stated), _surfaces(wanted), self._surface, condition_text)
        yield from self._interval(_OnInterval.of(stated), _OnInterval.of(wanted))
        given = self.reader.statement.tolerance
        if (tolerance := None if given is None else rational(given)) != self.tolerance:
            yield f"its tolerance is {tolerance}, not {self.tolerance}"
        yield from self._kind_of_basis()
        yield from self._space()
        yield from self._assumptions()
        yield from self._candidate()

    def _interval(self, stated: _OnInterval, wanted: _OnInterval) -> Iterator[str]:
        yield from self._conditions(stated.conditions, wanted.conditions)
        if stated.ends != wanted.ends:
            yield f"its interval is {_listed(stated.ends)}, not {_listed(wanted.ends)}"
        spaces = ([*map(self.coordinates.of_function, p.exceptional)] for p in (stated, wanted))
        if not same_span(*spaces):
            theirs, ours = _listed(stated.exceptional), _listed(wanted.exceptional)
            yield f"its exceptional space is the span of {theirs}, not of {ours}"

    def _rows(
        self,
        stated: Sequence[T],
        wanted: Sequence[T],
        same: Callable[[T, T], bool],
        describe: Callable[[Any, Problem], str],
    ) -> Iterator[str]:
        lacking = [row for row in wanted if not any(same(other, row) for other in stated)]
        extra = [row for row in stated if not any(same(row, other) for other in wanted)]
        yield from self._contrast(extra, lacking, describe)

    def _contrast(
        self, extra: Sequence[T], lacking: Sequence[T], describe: Callable[[Any, Problem], str]
    ) -> Iterator[str]:
        theirs = [shorten(describe(row, self.stated), 300) for row in extra[:1]]
        ours = [shorten(describe(row, self.wanted), 300) for row in lacking[:1]]
        if theirs and theirs == ours:
            yield f"its parameters have other values or intervals in {ours[0]}"
        elif theirs and ours:
            yield f"it states {theirs[0]}, not {ours[0]}"
        elif theirs or ours:
            yield f"it also states {theirs[0]}" if theirs else f"it does not state {ours[0]}"

    def _is_multiple(
        self, pairs: list[tuple[Expr, Expr]], is_rigid: bool = False, is_exact: bool = False
    ) -> bool:
        """A factor would change a residual's size, and a right-hand side that is the answer."""
        factor = ratio(pairs)
        if is_rigid:
            return factor == 1
        is_measured = self.tolerance is not None and not is_exact
        return factor in (1, -1) if is_measured else factor is not None

    def _holds_exactly(self, row: Equation) -> bool:
        """Whether a stated condition on a surface leaves no residual."""
        stored = zip(self.stated.rows(), self.certified.document["residual"])
        return any(other is row and not residual for other, residual in stored)

    def _equation(self, stated: Equation, wanted: Equation, is_condition: bool = False) -> bool:
        terms = {(self.fields[index], orders): c for (index, orders), c in stated.terms.items()}
        if terms.keys() != wanted.terms.keys():
            return False
        pairs = [(c, wanted.terms[key]) for key, c in terms.items()]
        has_open_source = isinstance(self.wanted.question, OperatorQuestion | DeriveSource)
        is_rigid = has_open_source and not is_condition
        is_exact = is_condition and self._holds_exactly(stated)
        return self._is_multiple([*pairs, (stated.source, wanted.source)], is_rigid, is_exact)

    def _surface(self, stated: SurfaceCondition, wanted: SurfaceCondition) -> bool:
        same_place = ratio([(stated.surface, wanted.surface)]) is not None
        if wanted.has_arbitrary_scale and self.claim == "residual":
            same_place = same_place and self._holds_exactly(stated.equation)
        return same_place and self._equation(stated.equation, wanted.equation, is_condition=True)

    def _point(self, stated: PointCondition, wanted: PointCondition) -> bool:
        first, second = map(self.coordinates.of_condition, (stated, wanted))
        pairs = [(c, second[k]) for k, c in first.items() if k in second]
        return first.keys() == second.keys() and self._is_multiple(pairs)

    def _conditions(
        self, stated: Sequence[PointCondition], wanted: Sequence[PointCondition]
    ) -> Iterator[str]:
        """An ODE's conditions count by their span, unless each has a residual of its own."""
        unpaired = next(self._rows(stated, wanted, self._point, condition_text), None)
        if unpaired and self.tolerance is not None:
            yield unpaired
        elif unpaired:
            first, second = ([*map(self.coordinates.of_condition, c)] for c in (stated, wanted))
            extra, lacking = first_outside(first, second), first_outside(second, first)
            yield from self._contrast(
                [] if extra is None else [stated[extra]],
                [] if lacking is None else [wanted[lacking]],
                condition_text,
            )

    def _kind_of_basis(self) -> Iterator[str]:
        stated, wanted = self.stated.question, self.wanted.question
        if self.claim == "no-solution":
            return
        if isinstance(stated, FindGeneral) != isinstance(wanted, FindGeneral):
            yield (
                'it gives all smooth solutions, as find = "general" does'
                if isinstance(stated, FindGeneral)
                else 'it does not give all smooth solutions, which find = "general" asks for'
            )
        (lowest, solid), (lowest_asked, solid_asked) = map(_refinements, (stated, wanted))
        if lowest != lowest_asked:
            yield f"its lowest degree is {lowest}, not {lowest_asked}"
        if solid != solid_asked:
            theirs, ours = map(_orthogonal, (solid, solid_asked))
            yield f"its basis is {theirs}, and the problem's is {ours}"

    def _space(self) -> Iterator[str]:
        """A bound on the degree is part of a problem, and weakens a proof of no solution."""
        wanted, space = self.wanted, self.reader.statement.space
        is_refusal = self.claim == "no-solution"
        bounds = wanted.degrees if isinstance(wanted, PDEProblem) else []
        if space and space.is_general:
            return  # its degrees and exponents were found, and are no part of the problem
        if space is None:
            if bounds and not (is_refusal or wanted.conditions):
                yield "it has no basis, which a problem with a degree asks for"
        elif not (needed := self.searched if is_refusal else bounds):
            yield "it is about polynomials up to a degree only"
        else:
            degrees = [space.degrees[self.fields.index(k)] for k in range(len(needed))]
            if degrees != needed and (bounds or min(degrees) < max(needed)):
                yield f"its degree is {_degrees(degrees)}, not {_degrees(needed)}"
            stated, asked = [self.reader(a) for a in space.exponents], family_exponents(wanted)
            if any(a not in stated for a in asked) or any(a not in asked for a in stated):
                theirs, ours = (_listed([*map(exponentials.exp, a)]) for a in (stated, asked))
                yield f"its exponential factors are {theirs}, not {ours}"
        if bounds and wanted.conditions and self.claim == "solution":
            # With exponentials in the data, the degree bounds only the free directions.
            for name, value, bound in zip(wanted.fields, self._values(), bounds):
                if all(f.is_polynomial() for f in wanted.data()) and not _is_within(value, bound):
                    yield f"its {name} is past the degree {bound}"

    def _values(self) -> Vector:
        """The stored values in the problem's order: exact if possible, or else midpoints."""
        return [self.reader(self.data["values"][name]) for name in self.wanted.fields]

    def _assumptions(self) -> Iterator[str]:
        """It must assume what reading the problem did. Solving an ODE may bring in more signs."""
        premises = self.wanted.premises
        positive = [self.reader(p) for p in self.reader.statement.positive]
        for value in positive:
            has_symbol = bool(value.inputs_of("symbol"))
            if (
                has_symbol
                and isinstance(self.wanted, PDEProblem)
                and value not in premises.positive
            ):
                yield f"it assumes {brief(value)} > 0, which the problem does not"
        for value in premises.positive:
            if not any(((value / p).rational() or 0) > 0 for p in positive):
                yield f"it does not assume {brief(value)} > 0, which the problem needs"
        for factor in (f for value in premises.nonzero for f in parameter_factors(value)):
            known = assumed_nonzero(self.reader) + positive
            if not (any((factor / other).rational() for other in known) or is_never_zero(factor)):
                yield f"it does not assume {brief(factor)} != 0, which the problem needs"

    def _candidate(self) -> Iterator[str]:
        wanted, question = self.wanted, self.wanted.question
        if isinstance(question, CheckCandidate) and (
            "values" not in self.data
            or self.certified.is_eliminated
            or self._values() != question.values
        ):
            yield "its solution is not the candidate"
        if isinstance(wanted, ODEProblem) and isinstance(question, CheckGreen):
            result = read_result(self.reader, self.claim, self.data)
            if not _has_kernel(result, question.pieces, wanted.interval):
                yield "its Green's function is not the candidate"


def _refinements(question: Question) -> tuple[int, Solid | None]:
    return (question.lowest, question.solid) if isinstance(question, FindBasis) else (0, None)


def _orthogonal(solid: Solid | None) -> str:
    if solid is None:
        return "not made orthogonal"
    if isinstance(solid, Cuboid):
        return f"orthogonal on {' x '.join(map(_listed, solid.ends))}"
    centre, radii = map(_listed, solid)
    return f"orthogonal on the ellipsoid with the centre {centre} and the radii {radii}"


def _has_kernel(result: Result, pieces: list[GreenPiece], interval: tuple[Expr, Expr]) -> bool:
    """Whether the result is the Green's operator whose kernel has these pieces."""
    from exactpde.solvers.ode.green_function import operator_of

    try:
        proposed = operator_of(pieces, interval)
    except RefutedError:
        return False
    return isinstance(result, GreenOperator) and result.operator == proposed


def _is_within(value: Expr, degree: int) -> bool:
    return value.is_polynomial() and value.degree() <= degree


def _listed(values: Sequence[Expr]) -> str:
    return f"[{', '.join(map(brief, values))}]" if values else "none"


def _degrees(degrees: list[int]) -> str:
    return str(degrees[0] if len(set(degrees)) == 1 else degrees)
