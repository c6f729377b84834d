"""Regularity, compatibility conditions and Green's operators (Korporal et al., sections 3, 4).

The evaluation matrix (4) holds each condition beta_i applied to each function u_j of a fundamental
system. Its kernel gives the solutions of the homogeneous problem (Lemma 1), and its left kernel the
compatibility conditions (Proposition 1). A problem is regular if both are zero. Otherwise an
exceptional space is projected out of the source (Definition 1).
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property

from exactpde.algebra import linear
from exactpde.algebra.calculus.operators import Operator, dummy, same_place
from exactpde.algebra.field import factoring
from exactpde.algebra.field.collecting import collect, monomial, varying_part
from exactpde.algebra.field.conjugation import real_scale
from exactpde.algebra.field.constants import variable
from exactpde.algebra.field.expr import Expr, as_exact
from exactpde.algebra.forms import shapes
from exactpde.algebra.forms.text import brief, text
from exactpde.algebra.polynomials import mpoly
from exactpde.algebra.polynomials.coefficients import Scalar
from exactpde.errors import InputError, SingularProblemError, UndecidedError
from exactpde.language.describe import readings_text
from exactpde.problems.equations import Reading
from exactpde.problems.witnesses import Uniqueness
from exactpde.solvers.ode.setting import (
    Elimination,
    Setting,
    combine,
    dot,
    functional_of,
    readings_of,
)

# Weights for the conditions, and the functional k on sources such that k T is their weighted sum.
Relation = tuple[list[Expr], Operator]


def coordinates(operators: list[Operator]) -> list[dict[Hashable, Scalar]]:
    """Vectors of constants with the same linear relations as the operators."""
    vectors: list[dict[Hashable, Scalar]] = [{} for _ in operators]
    seen: list[tuple[Expr | None, int]] = []
    for point, order, value in (term for operator in operators for term in operator.terms):
        if any(order == k and same_place(point, p) for p, k in seen):
            continue
        seen.append((point, order))
        tower, variables = value.tower, {*value.tower.variables, dummy(value.tower)}
        entries = [operator.coefficient(point, order) for operator in operators]
        divisors = [varying_part(tower, e.den, variables) for e in entries]
        common = mpoly.lcm(tower.unit, divisors)
        varying = [generator for generator in tower.generators if generator.varies]
        for vector, entry, divisor in zip(vectors, entries, divisors):
            top = tower.reduce(entry.num * (common / divisor))
            parts = collect(Expr.quotient(tower, top, entry.den / divisor), varying)
            vector |= {(len(seen), key): part.scalar() for key, part in parts.items()}
    return vectors


def independent(operators: list[Operator]) -> linear.Solved:
    """Solve for the linear relations between operators, which are the result's kernel.

    Its pivots are the indices of a basis of their span.
    """
    return linear.solve(coordinates(operators), {}, kernel=True)


def without_divisors(row: list[Expr]) -> list[Expr]:
    """A multiple of the row with only monomials as denominators. A real row stays real.

    Quotients by sums rarely cancel, and would swell in later steps.
    """
    tower = row[0].tower
    common = mpoly.lcm(tower.unit, (entry.den / entry.den.term_content() for entry in row))
    scale = real_scale(Expr(tower, tower.reduce(common)))
    return [
        Expr.quotient(tower, tower.reduce(e.num * (common / shared)), e.den / shared) * scale
        for e in row
        for shared in [common.gcd(e.den)]
    ]


def tidy_scale(functional: Operator) -> Expr:
    """A constant to multiply a functional by, so that it reads simply."""
    weight = readings_of(functional)[-1].weight
    tower, lead = weight.tower, factoring.univariate(shapes.separate(weight)[-1][1])[-1]
    size = sum(len(term.coefficient.num) for term in functional.terms)
    # Dividing by a parameter would assume that it is not zero, only to make the text shorter.
    if not lead.inputs() and size < 200:
        scale = lead.inverse()
        if all(len((term.coefficient * scale).den) == 1 for term in functional.terms):
            return scale
    safe = [g for g in lead.generators() if g.kind == "exp" or not (g.inputs or g.degree)]
    powers = next(iter(collect(lead, safe))) if len(lead.num) == 1 else (0,) * len(safe)
    return (monomial(tower, safe, powers) * lead.num.coefficient(0)).inverse()


class Analysis:
    """The evaluation matrix of a boundary problem, and what follows from it.

    `columns` holds the matrix, and `evaluation` the results of eliminating it.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, self.system = setting, setting.system
        self.columns = [setting.measure(setting.conditions, u) for u in self.system.basis]
        self.evaluation = setting.eliminate(self.columns)

    @cached_property
    def directions(self) -> list[Expr]:
        """A basis of the solutions of the homogeneous problem."""
        return [dot(without_divisors(row), self.system.basis) for row in self.evaluation.kernel]

    @cached_property
    def images(self) -> list[Operator]:
        """The functionals on sources that are each condition composed with the right inverse."""
        inverse = self.system.right_inverse
        return [self.setting.read(readings, inverse) for readings in self.setting.conditions]

    @cached_property
    def contradictions(self) -> list[list[Expr]]:
        """The weights of the linear relations between the conditions themselves.

        The prescribed values must satisfy the same relations, or the conditions contradict each
        other.
        """
        return [self._row(weights) for weights in self._dependence.kernel.values()]

    @cached_property
    def _dependence(self) -> linear.Solved:
        if not self.evaluation.annihilators:
            return linear.Solved({})
        return independent([functional_of(readings) for readings in self.setting.conditions])

    def _row(self, weights: Mapping[int, Scalar]) -> list[Expr]:
        zero, count = self.setting.zero, len(self.setting.conditions)
        return [zero + as_exact(weights.get(k, 0)) for k in range(count)]

    @cached_property
    def compatibility(self) -> list[Relation]:
        """A basis of the compatibility conditions, by formula (11) of the paper."""
        rows = self.evaluation.annihilators
        if self.contradictions:
            kept = sorted(self._dependence.pivots)
            columns = [[column[k] for k in kept] for column in self.columns]
            shorter = self.setting.eliminate(columns, len(kept)).annihilators
            rows = [self._row(dict(zip(kept, row))) for row in shorter]
        found = []
        for row in map(without_divisors, rows):
            functional = combine(row, self.images)
            scale = tidy_scale(functional)
            found.append(([weight * scale for weight in row], functional.scaled(scale)))
        return found

    def require_consistent(self) -> None:
        for row in self.contradictions if any(self.setting.values) else ():
            if value := dot(row, self.setting.values):
                raise InputError(
                    f"the conditions contradict each other: they give 0 = {brief(value)}"
                )

    def text(self, functional: Operator) -> str:
        return readings_text(readings_of(functional), "f", self.setting.problem.variables)

    def compatibility_text(self) -> str:
        conditions = [
            f"{self.text(functional)} = {brief(dot(row, self.setting.values))}"
            for row, functional in self.compatibility
        ]
        verb = "s are" if len(conditions) > 1 else " is"
        return f"the compatibility condition{verb} {' and '.join(conditions)}"

    def pairing(self, functions: list[Expr]) -> Elimination:
        """Eliminate the matrix whose columns are the compatibility conditions of each function."""
        readings = [readings_of(functional) for _, functional in self.compatibility]
        columns = [self.setting.measure(readings, function) for function in functions]
        return self.setting.eliminate(columns, len(readings))

    def is_complement(self, functions: list[Expr]) -> bool:
        """Whether the functions are a basis of a complement of the admissible sources."""
        count = len(self.compatibility)
        return len(functions) == count and len(self.pairing(functions).pivots) == count

    def suggested_exceptional(self) -> str:
        """The lowest powers of x that span a complement, as a key of a problem file."""
        x = variable(self.setting.tower, 0)
        chosen: list[Expr] = []
        # If the powers of x have no solutions in closed form, those times the Wronskian may.
        for plain in (True, False):
            factor = 1 if plain else self.system.coefficients[-1] * self.system.wronskian
            try:
                for power in range(len(self.compatibility) + 40):
                    if len(chosen) == len(self.compatibility):
                        return f"exceptional = [{', '.join(map(_quoted, map(text, chosen)))}]"
                    wider = [*chosen, x**power * factor]
                    self.system.particular(wider[-1])
                    chosen = wider if len(self.pairing(wider).pivots) == len(wider) else chosen
            except UndecidedError:
                chosen = []
        return f"an exceptional space of {len(self.compatibility)} functions that violate them"

    def suggested_conditions(self) -> str:
        """Initial conditions that remove the free directions and restrict no source further."""
        setting, inverse = self.setting, self.setting.initial_values(self.directions).inverse
        orders = [k for k, column in enumerate(zip(*inverse)) if any(column)]
        name, variables = setting.problem.fields[0], setting.problem.variables
        readings = ([Reading(order, setting.zero + 1, setting.start)] for order in orders)
        return ", ".join(_quoted(f"{readings_text(r, name, variables)} = 0") for r in readings)

    def require_complement(self) -> None:
        given, count = self.setting.exceptional, len(self.compatibility)
        if self.is_complement(given):
            return
        if not count:
            raise InputError("every source is admissible here, so leave out exceptional")
        cause = (
            f"it needs {count} function{'s' * (count > 1)}, not {len(given)}"
            if len(given) != count
            else "it is dependent, or holds an admissible source"
        )
        raise InputError(
            f"the exceptional space is not a complement of the admissible sources: {cause}; "
            f"{self.compatibility_text()}; {self.suggested_exceptional()} works"
        )

    def require_green(self) -> None:
        """Give up, with a choice that works, unless there is one Green's operator."""
        causes, remedies = [], []
        if self.directions:
            free = ", ".join(map(brief, self.directions))
            causes.append(f"solutions are not unique (free directions: {free})")
            plural = "s" * (len(self.directions) > 1)
            remedies.append(f"add the condition{plural} {self.suggested_conditions()}")
        if self.setting.exceptional:
            self.require_complement()
        elif self.compatibility:
            remedies.append(f"give {self.suggested_exceptional()}")
        if remedies:
            causes += [self.compatibility_text()] if self.compatibility else []
            raise SingularProblemError(
                f"the problem is singular: {', and '.join(causes)}. "
                f"For a Green's operator, {' and '.join(remedies)}"
            )

    @cached_property
    def preimages(self) -> list[Expr]:
        """A solution of the equation for each exceptional function."""
        return [self.system.particular(function) for function in self.setting.exceptional]

    @cached_property
    def functions(self) -> list[Expr]:
        """The fundamental system without the free directions, and then the `preimages`.

        The conditions take linearly independent values on these functions.
        """
        return [self.system.basis[k] for k in self.evaluation.pivots] + self.preimages

    @cached_property
    def inverse(self) -> list[list[Expr]]:
        """A left inverse of the conditions applied to `functions`."""
        if not self.preimages:
            return self.evaluation.inverse
        columns = [self.columns[k] for k in self.evaluation.pivots]
        columns += [self.setting.measure(self.setting.conditions, z) for z in self.preimages]
        return self.setting.eliminate(columns).inverse

    def fitted(self, values: list[Expr]) -> tuple[Expr, list[Expr]]:
        """A function u on which the conditions take these values, and weights p.

        They satisfy T u + sum of p[k]*exceptional[k] = 0.
        """
        if not self.functions:
            return self.setting.zero, []
        weights = [dot(row, values) for row in self.inverse]
        return dot(weights, self.functions), [-w for w in weights[len(self.evaluation.pivots) :]]

    @cached_property
    def green(self) -> Operator:
        """The Green's operator (1 - P) R of section 3, where R is the fundamental right inverse.

        The projector P maps onto the span of `functions`, along the functions that satisfy the
        conditions. With an exceptional space, this is the generalised Green's operator (10).
        """
        cardinal = [-dot(column, self.functions) for column in zip(*self.inverse)]
        return self.system.right_inverse + combine(cardinal, self.images)

    def uniqueness(self) -> Uniqueness:
        """The witness that no solution of the homogeneous problem is left out."""
        setting = self.setting
        for function in (*self.functions, *self.directions):
            setting.keep_integrals(function)
        return Uniqueness(
            self.system.reciprocal,
            self.functions[: len(self.evaluation.pivots)],
            self.preimages,
            self.inverse,
            setting.initial_values(self.directions).inverse,
        )


def _quoted(line: str) -> str:
    return f'"{line}"'
