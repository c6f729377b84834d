"""From a linear problem on a line to all of its solutions, or to the proof that it has none."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.readable import readable
from exactpde.errors import InputError, UndecidedError
from exactpde.problems.equations import Equation, Vector
from exactpde.problems.formulas import IntervalProblem, Row
from exactpde.problems.pieces import (
    AllSolutions,
    Contradictory,
    Inconsistent,
    Multipliers,
    OnPieces,
    PieceWitness,
    Probe,
    RowName,
    RowSum,
    Spanning,
)
from exactpde.solvers.ode.boundary import without_divisors
from exactpde.solvers.ode.pieces.families import Family, decaying
from exactpde.solvers.ode.pieces.fitting import Fitting
from exactpde.solvers.ode.pieces.independence import triangle
from exactpde.solvers.ode.pieces.line import Line
from exactpde.solvers.ode.pieces.linear import Slot
from exactpde.solvers.ode.pieces.placed import Placed
from exactpde.solvers.ode.pieces.rows import Rows
from exactpde.solvers.ode.scalar import smooth_at
from exactpde.solvers.ode.scalar.functions import inner_functions
from exactpde.solvers.ode.setting import Elimination, dot
from exactpde.solvers.ode.systems import (
    Contradiction,
    FreeFunctionError,
    General,
    general_solution,
)
from exactpde.symbolic.pieces import DeltaError, Piece
from exactpde.symbolic.tree import ZERO, Number, Tree, Unknown


class Solver(Placed):
    def __init__(
        self, problem: IntervalProblem, is_bold: bool, keeps_integrals: bool = False
    ) -> None:
        super().__init__(problem, is_bold)
        self.count, self.keeps_integrals = len(problem.fields), keeps_integrals
        self.anchors = list(map(self.anchor, range(self.line.count)))
        self.generals: list[General] = []
        self.portable: dict[tuple[Tree, ...], General] = {}  # by the equations that they solve

    @property
    def has_closed_forms(self) -> bool:
        """Whether solutions were found, with functions that `keeps_integrals` might avoid."""
        functions = [f for own in self.generals for v in (own.particular, *own.basis) for f in v]
        return any(generator.kind != "exp" for generator in inner_functions(functions))

    def piece(self, line: Line, k: int) -> Piece:
        """Its fields are numbered on from those of the earlier pieces, and its sources are zero."""
        fields: list[Tree] = [Unknown(k * self.count + j, ()) for j in range(self.count)]
        return line.piece(k, fields + [ZERO] * len(self.problem.sources))

    def _general(self, k: int) -> General | Contradiction:
        fields: list[Tree] = [Unknown(j, ()) for j in range(self.count)]
        piece, equations = self.line.piece(k, fields + [ZERO] * len(self.problem.sources)), []
        trees = tuple(piece(row.left - row.right) for row in self.problem.equations)
        if trees in self.portable:
            return self.portable[trees]
        for tree in trees:
            self.line.enter(k)
            form = self.algebra.form(tree)
            terms = (((s.field, (s.order,)), c) for s, c in form.items() if s)
            equations.append(Equation(dict(terms), -self.algebra.known(tree)))
        start, end = self.line.points[k : k + 2]
        rough = self.cutting.singularities.rough
        poles = [p for p in self.cutting.values if p in (start, end) and p in rough]
        span = Span(start, end, self.anchors[k], poles, self.keeps_integrals)
        span.place_samples()
        try:
            given = [self.algebra.exact(piece(tree)) for tree in self.problem.fundamental_system]
            found = general_solution(equations, self.count, span, given)
        except FreeFunctionError as error:
            raise UndecidedError(
                f"the equations do not determine {self.problem.fields[error.unknown]}: it can be "
                "any function, so one more independent equation is needed"
            ) from None
        if isinstance(found, General) and not given and _is_portable(equations, found):
            self.portable[trees] = found
        return found

    def family(self, line: Line, k: int, family: Family, has_data: bool = True) -> Family:
        """The members that are smooth at a singular end, and decay where that is asked."""
        limits = list(self.limits_at_infinity(line, k, self.piece(line, k)))
        line.enter(k)
        for end in (p for p in line.points[k : k + 2] if p in self.algebra.smooth_ends):
            family = Family(*smooth_at(end or self.algebra.zero, family.particular, family.basis))
        forms = [(self.algebra.form(tree).items(), side) for _, tree, side in limits]
        conditions = [({s: c for s, c in form if s or has_data}, side) for form, side in forms]
        return (
            decaying(family, conditions, self.algebra, self.cutting.positive) if forms else family
        )

    def rows(self, line: Line, equations: list[Row]) -> Rows:
        pieces = [self.piece(line, k) for k in range(line.count)]
        return Rows(line, pieces, equations, self.problem.conditions)

    def solve(self) -> OnPieces:
        line, rows = self.line, self.rows(self.line, self.problem.equations)
        for k in range(line.count):
            if isinstance(general := self._general(k), Contradiction):
                return self._contradictory(k, general)
            self.generals.append(general)
        families = [self.family(line, k, Family(*g[:2])) for k, g in enumerate(self.generals)]
        fitting, zero = Fitting(rows, families, self.anchors, self._divisors()), self.algebra.zero
        kernel = [] if fitting.triangle else fitting.elimination.kernel
        directions = list(map(without_divisors, kernel))
        probes, spanning = self._spanning(fitting, families, directions)
        self.cutting.notes += self._continuity(fitting)
        if (violation := fitting.violation) is not None:
            self._require_meaning(fitting)
            spanning.weights.append(_row_sum(fitting.names, violation))
            nothing = [zero] * len(fitting.members)
            outline = self.outline([], self.primitives(fitting, [(nothing, True)]))
            return Inconsistent(
                **vars(outline), spanning=spanning, particular=fitting.formulas(nothing)
            )
        functions = [(fitting.constants, True), *((direction, False) for direction in directions)]
        outline = self.outline(
            fitting.formulas(fitting.constants), self.primitives(fitting, functions)
        )
        values = [[dot(row, direction) for row in probes] for direction in directions]
        inverse = Elimination(values, len(probes), zero).inverse
        return AllSolutions(
            **vars(outline),
            spanning=spanning,
            basis=[fitting.formulas(direction, has_data=False) for direction in directions],
            basis_weights=[_row_sum(_probe_names(len(probes)), row) for row in inverse],
        )

    def _divisors(self) -> list[Expr]:
        """Those of the normal forms, such as a beam's stiffness."""
        rules = (rule for general in self.generals for rule in general.normal_form.multipliers)
        return [Expr(c.tower, c.den) for rule in rules for c in rule.values() if not c.den.is_one()]

    def _continuity(self, fitting: Fitting) -> list[str]:
        """Symbols may make a jump vanish, and then allow solutions that are less smooth."""
        rows = (fitting.rows.all[name] for name in fitting.names if self.problem.setting.symbols)
        points = dict.fromkeys(row.point for row in rows if row.kind == "product")
        return [
            f"What meets a jump or a delta {fitting.rows.where(k or 0)} is taken to be continuous "
            "there, for all values of the symbols."
            for k in points
        ]

    def primitives(
        self, fitting: Fitting, functions: list[tuple[list[Expr], bool]]
    ) -> list[list[Tree]]:
        pieces = range(fitting.rows.line.count)
        return [list(dict.fromkeys(fitting.primitives(k, functions))) for k in pieces]

    def _spanning(
        self, fitting: Fitting, families: Sequence[Family], directions: list[list[Expr]]
    ) -> tuple[list[list[Expr]], Spanning]:
        """The witness, and the value of each of its probes on each member."""
        zero = self.algebra.zero
        options = [
            Probe(k, readable(self.anchors[k]), field, order)
            for k, general in enumerate(self.generals if directions else ())
            for field, top in enumerate(general.normal_form.orders)
            for order in range(top)
        ]
        slots = [Slot(p.piece * self.count + p.field, p.order, p.point) for p in options]
        values = [[member.value(slot) for member in fitting.members] for slot in slots]
        columns = [[dot(row, direction) for direction in directions] for row in values]
        chosen = Elimination(columns, len(directions), zero).pivots
        matrix = [own + [values[k][j] for k in chosen] for j, own in enumerate(fitting.matrix)]
        names = fitting.names + _probe_names(len(chosen))
        weights: list[RowSum]
        if short := triangle(matrix, len(names), fitting.divisors) if chosen else fitting.triangle:
            weights = [{names[i]: _tree(w) for i, w in row.items()} for row in short.weights]
        else:
            elimination = Elimination(matrix, len(names), zero) if chosen else fitting.elimination
            weights = [_row_sum(names, row) for row in elimination.inverse]
        pieces: list[PieceWitness] = []
        for k, family in enumerate(families):
            is_repeated = k and self.generals[k] is self.generals[k - 1]
            is_same = is_repeated and family.basis is families[k - 1].basis
            pieces.append(pieces[-1] if is_same else self._witness(k, family))
        return [values[k] for k in chosen], Spanning(pieces, [options[k] for k in chosen], weights)

    def _witness(self, k: int, family: Family) -> PieceWitness:
        self.line.enter(k)
        orders, multipliers = self.generals[k].normal_form
        vectors = (list(map(_trees, own)) for own in (family.basis, family.growing))
        return PieceWitness(orders, list(map(_multipliers, multipliers)), *vectors)

    def _contradictory(self, k: int, found: Contradiction) -> Contradictory:
        start, end = self.line.points[k : k + 2]
        ends = [p for p in (start, end) if p is not None] or [self.algebra.zero]
        step = ends[1] - ends[0] if len(ends) > 1 else -1 if start is None else 1
        probe = Probe(k, readable(ends[0] + fmpq(59, 101) * step), 0, 0)
        outline = self.outline([], [[] for _ in range(self.line.count)])
        return Contradictory(
            **vars(outline), probe=probe, multipliers=_multipliers(found.multipliers)
        )

    def _require_meaning(self, fitting: Fitting) -> None:
        """Give the reason if the rows contradict each other only as the problem has no meaning."""
        rows = fitting.rows
        loaded = {k for k, crossing in rows.crossings.items() if crossing.has_load}
        used = [rows.all[name] for name, w in zip(fitting.names, fitting.violation or ()) if w]
        jumps = [row.point for row in used if row.kind == "value"]
        products = [r.point for r in rows.all.values() if r.kind == "product" and r.point in loaded]
        has_function = fitting.is_solvable_with(lambda row: row.kind == "equation")
        if jumps and fitting.is_solvable_with(lambda row: row.kind != "value"):
            raise InputError(
                f"a condition takes a value {rows.where(jumps[0] or 0)}, where that value jumps; "
                "move the condition to one side of the point"
            )
        if products and (
            not has_function
            or fitting.is_solvable_with(lambda r: r.kind != "product" or r.point not in loaded)
        ):
            raise DeltaError(
                f"{rows.where(products[0] or 0)} a delta would be multiplied by a function that "
                "jumps there, and such a product has no meaning"
            )
        if not has_function:
            raise UndecidedError("no function solves the equations: a solution would hold a delta")
        if self.smooth_at:
            raise UndecidedError(
                "no solution that stays smooth at the singular end meets the conditions; there may "
                "be one that is not smooth there"
            )


def _is_portable(equations: list[Equation], found: General) -> bool:
    """Polynomials that solve equations with constant coefficients owe nothing to their piece."""
    functions = (f for vector in (found.particular, *found.basis) for f in vector)
    is_constant = all(c.is_constant() for equation in equations for c in equation.terms.values())
    return is_constant and all(map(Expr.is_polynomial, functions))


def _tree(value: Expr | fmpq) -> Tree:
    return readable(value) if isinstance(value, Expr) else Number(value)


def _trees(vector: Vector) -> list[Tree]:
    return [readable(value) if value else ZERO for value in vector]


def _multipliers(found: dict[tuple[int, int], Expr]) -> Multipliers:
    return [(equation, order, readable(c)) for (equation, order), c in found.items()]


def _probe_names(count: int) -> list[RowName]:
    return [RowName(f"probe {k + 1}") for k in range(count)]


def _row_sum(names: list[RowName], weights: list[Expr]) -> RowSum:
    return {name: readable(weight) for name, weight in zip(names, weights) if weight}
