"""Joining the solutions on the pieces: a finite linear system for their constants."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.field.expr import Expr, total
from exactpde.algebra.field.named_roots import has_named_roots
from exactpde.algebra.forms.readable import readable
from exactpde.problems.equations import Vector
from exactpde.problems.pieces import RowName
from exactpde.solvers.ode.pieces.families import Family, applied, combined
from exactpde.solvers.ode.pieces.independence import Triangle, triangle
from exactpde.solvers.ode.pieces.linear import Linear, Slot
from exactpde.solvers.ode.pieces.rows import Constraint, Rows
from exactpde.solvers.ode.scalar.variation import without_bessel_products
from exactpde.solvers.ode.setting import Elimination, dot
from exactpde.symbolic.building import add, multiply
from exactpde.symbolic.tree import Integral, Name, Tree

Uses = dict[Slot, list[tuple[int, Expr]]]  # the rows that hold a slot, with its coefficients there


class Member:
    """One solution on one piece, with an antiderivative for each integral over that piece."""

    def __init__(self, fitting: Fitting, piece: int, vector: Vector, has_data: bool) -> None:
        self.algebra, self.piece, self.vector = fitting.algebra, piece, vector
        fitting.rows.line.enter(piece)
        self.primitives = {
            tree: primitive(applied(form, vector, self.algebra), fitting.anchors[piece])
            + data * int(has_data)
            for tree, (form, data) in fitting.integrands[piece].items()
        }
        self.known: dict[Slot, Expr] = {}

    def value(self, slot: Slot) -> Expr:
        algebra, (piece, field) = self.algebra, divmod(slot.field, len(self.vector))
        if piece != self.piece or slot.place is None:
            return algebra.zero
        if (
            slot not in self.known
            and isinstance(tree := slot.place, Integral)
            and tree in self.primitives
        ):
            start, end = (
                algebra.limit(self.primitives[tree], algebra.exact(p)) for p in tree.parts()[2:]
            )
            self.known[slot] = end - start
        if slot not in self.known:
            if not self.vector[field]:
                return algebra.zero
            point = algebra.exact(slot.place)
            self.known[slot] = algebra.limit(self.vector[field], point, slot.order)
        return self.known[slot]

    def measured(self, uses: Uses, height: int) -> list[Expr]:
        """Its share of each row."""
        found = [self.algebra.zero] * height
        for slot, own in uses.items():
            if value := self.value(slot):
                for row, coefficient in own:
                    found[row] += value * coefficient
        return found


class Fitting:
    """The rows are `matrix` times the constants, plus `offset`. A column belongs to one member."""

    def __init__(
        self,
        rows: Rows,
        families: Sequence[Family],
        anchors: Sequence[Expr],
        divisors: Sequence[Expr] = (),
    ) -> None:
        """The `divisors` are constants that the answer assumes not to be zero in any case."""
        self.rows, self.algebra, self.anchors = rows, rows.line.algebra, anchors
        self.divisors = divisors
        self.integrands: list[dict[Tree, tuple[Linear, Expr]]] = [{} for _ in families]
        for piece, tree in rows.integrals:
            rows.line.enter(piece)
            data = primitive(self.algebra.known(tree.operand), anchors[piece])
            self.integrands[piece][tree] = self.algebra.form(tree.operand), data
        forms = {name: self.algebra.form(row.tree) for name, row in rows.all.items()}
        self.forms = {name: form for name, form in forms.items() if form}
        self.particulars = [Member(self, k, f.particular, True) for k, f in enumerate(families)]
        self.members = [Member(self, k, v, False) for k, f in enumerate(families) for v in f.basis]
        uses, height = [Uses() for _ in families], len(self.forms)
        for row, form in enumerate(self.forms.values()):
            for slot, c in form.items():
                if slot:
                    piece = slot.field // len(families[0].particular)
                    uses[piece].setdefault(slot, []).append((row, c))
        self.matrix = [member.measured(uses[member.piece], height) for member in self.members]
        shares = [member.measured(uses[member.piece], height) for member in self.particulars]
        shares.append([form.get(None, self.algebra.zero) for form in self.forms.values()])
        self.offset = [total(self.algebra.tower, own) for own in zip(*shares)]

    @property
    def names(self) -> list[RowName]:
        return list(self.forms)

    @cached_property
    def elimination(self) -> Elimination:
        return Elimination(self.matrix, len(self.forms), self.algebra.zero)

    @cached_property
    def triangle(self) -> Triangle | None:
        """Where there is one, it spares the elimination."""
        return triangle(self.matrix, len(self.forms), self.divisors)

    @cached_property
    def _only_solution(self) -> list[Expr] | None:
        return self.triangle.solution(self.offset, self.algebra.zero) if self.triangle else None

    @cached_property
    def violation(self) -> list[Expr] | None:
        """Weights that add up the rows to 0 = 1, if there are any."""
        if self._only_solution is not None:
            return None
        for row in self.elimination.annihilators:
            if excess := dot(row, self.offset):
                return [weight / excess for weight in row]
        return None

    def is_solvable_with(self, is_kept: Callable[[Constraint], bool]) -> bool:
        kept = [k for k, name in enumerate(self.forms) if is_kept(self.rows.all[name])]
        columns = [[column[k] for k in kept] for column in (*self.matrix, self.offset)]
        return len(self.matrix) not in Elimination(columns, len(kept), self.algebra.zero).pivots

    @cached_property
    def constants(self) -> list[Expr]:
        """Those of one solution. The free ones are zero."""
        if self._only_solution is not None:
            return list(map(_with_wronskians, self._only_solution))
        zero, order, elimination = (
            self.algebra.zero,
            list(range(len(self.members))),
            self.elimination,
        )
        if elimination.kernel and len(self.particulars) > 1:  # a load is to act after its place
            order.sort(key=lambda j: -self.members[j].piece)
            elimination = Elimination([self.matrix[j] for j in order], len(self.forms), zero)
        found = [zero] * len(order)
        for pivot, row in zip(elimination.pivots, elimination.inverse):
            found[order[pivot]] = _with_wronskians(-dot(row, self.offset))
        return found

    def _terms(
        self, piece: int, constants: list[Expr], has_data: bool
    ) -> list[tuple[Expr, Member]]:
        own = [
            (c, member) for c, member in zip(constants, self.members) if c and member.piece == piece
        ]
        return [(self.algebra.zero + int(has_data), self.particulars[piece]), *own]

    def vector(self, piece: int, constants: list[Expr], has_data: bool = True) -> Vector:
        weights, members = zip(*self._terms(piece, constants, has_data))
        return combined(weights, [member.vector for member in members])

    def formulas(self, constants: list[Expr], has_data: bool = True) -> list[Tree]:
        """One for each field, on the whole line."""
        line, pieces = self.rows.line, []
        for piece in range(line.count):
            line.enter(piece)
            terms = self._terms(piece, constants, has_data)
            weights = [weight for weight, _ in terms]
            pieces.append([_sum(weights, own) for own in zip(*(m.vector for _, m in terms))])
        return [line.joined(own, Name(self.algebra.x.name)) for own in zip(*pieces)]

    def primitives(self, piece: int, functions: list[tuple[list[Expr], bool]]) -> Iterator[Tree]:
        """For zero, for each member, and for the functions with these constants and data."""
        self.rows.line.enter(piece)
        for tree, (_, data) in self.integrands[piece].items():
            own = (member.primitives[tree] for member in self.members if member.piece == piece)
            yield from map(readable, (data, *(data + value for value in own)))
            for constants, has_data in functions:
                terms = self._terms(piece, constants, has_data)
                weights = [self.algebra.zero + int(not has_data), *(weight for weight, _ in terms)]
                yield _sum(weights, [data, *(member.primitives[tree] for _, member in terms)])


def _sum(weights: Sequence[Expr], functions: Sequence[Expr]) -> Tree:
    """Sums over named roots stay whole, since the checker must see them to know their values."""
    if any(map(has_named_roots, weights)):
        return add(*(multiply(readable(w), readable(f)) for w, f in zip(weights, functions)))
    return readable(dot(weights, functions))


def _with_wronskians(value: Expr) -> Expr:
    """Joining pieces divides by a Wronskian, which for Bessel functions must be recognised."""
    if any(generator.orders for generator in value.tower.used(value.den)):
        tower, parts = value.tower, value.den.factor()[1]
        for factor, times in [(Expr(tower, tower.reduce(part)), n) for part, n in parts]:
            value *= (factor / without_bessel_products(factor)) ** times
    return value
