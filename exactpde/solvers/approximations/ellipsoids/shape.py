"""An ellipse or an ellipsoid, as a shape for which drafts of certificates are found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz

from exactpde.errors import UndecidedError
from exactpde.solvers.approximations.dirichlet import Dirichlet, Draft
from exactpde.solvers.approximations.ellipsoids.basis import Index
from exactpde.solvers.approximations.ellipsoids.fitting import Fit, Fitter
from exactpde.solvers.approximations.ellipsoids.frames import Field, Frame, binary_digits, frame_of
from exactpde.symbolic import building
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.calculus import Calculus
from exactpde.symbolic.tree import ZERO, Tree

# The share of the accuracy that a fit may miss, and its least degree. Samples may miss a spike.
_ATTEMPTS = ((fmpq(1, 100), 7), (fmpq(1, 10**5), 40))
_CORRECTION_SHARE = fmpq(1, 100)
_SPARE_BITS = 48
_FRAME_BITS = 300  # beyond the working precision, for the growth of monomials


def recognised(problem: Dirichlet) -> Ellipsoid | None:
    is_single = len(problem.domain.positive) == 1 and not problem.domain.polygon
    return Ellipsoid(problem) if is_single and len(problem.variables) in (2, 3) else None


class Ellipsoid:
    def __init__(self, problem: Dirichlet) -> None:
        self.problem, self.count = problem, len(problem.variables)
        self.inside = self._field(problem.domain.positive[0], "the domain's inequality")
        self.frame = frame_of(self.inside, self.count, 200)
        if len(problem.conditions) != 1:
            raise UndecidedError(
                "an error bound on an ellipse or an ellipsoid needs one condition, "
                "on the whole surface, as in 'u = 0 on boundary'"
            )

    def _field(self, tree: Tree, what: str) -> Field:
        def value(point: Sequence[arb]) -> arb:
            try:
                found = acb(Balls(dict(zip(self.problem.variables, map(acb, point))))(tree))
            except (ZeroDivisionError, TypeError):  # a pole, or a delta
                found = acb("nan")
            if found.is_finite() and found.imag.contains(0):
                return found.real
            place = ", ".join(
                f"{x} = {float(v):.6g}" for x, v in zip(self.problem.variables, point)
            )
            raise UndecidedError(f"no error bound was found: {what} has no real value at {place}")

        return value

    def drafts(self, accuracy: fmpq) -> Iterator[Draft]:
        return self._drafts(self.problem.source, self.problem.conditions[0].data, accuracy)

    def of_formula(self, formula: Tree, accuracy: fmpq) -> Iterator[Draft]:
        """The formula alone, and then with a polynomial that corrects it."""
        bits, calculus = (
            self._bits([formula, self.problem.conditions[0].data], accuracy),
            Calculus(),
        )
        frame = frame_of(self.inside, self.count, bits)
        yield _draft(frame, Fit(fmpq(1), {}, [], arb(0)), bits, formula)
        bends = (
            calculus.derivative(calculus.derivative(formula, x), x) for x in self.problem.variables
        )
        source = self.problem.source - building.add(*bends)
        data = self.problem.conditions[0].data - formula
        yield next(self._drafts(source, data, accuracy * _CORRECTION_SHARE, formula, bits))

    def _drafts(
        self, source: Tree, data: Tree, accuracy: fmpq, formula: Tree | None = None, bits: int = 0
    ) -> Iterator[Draft]:
        bits = max(bits, self._bits([source, data], accuracy))
        frame = frame_of(self.inside, self.count, bits + _FRAME_BITS)
        fields = self._field(source, "the source"), self._field(data, "the boundary value")
        for share, least in _ATTEMPTS:
            fitter = Fitter(frame, accuracy * share, bits, least)
            fit = fitter.fit(*fields, has_harmonic=formula is None)
            degree = max(map(sum, fit.polynomial), default=0)
            yield _draft(frame.rounded(bits + 2 * degree), fit, bits, formula)
            # A higher degree cannot be had, or else would make the cells in space dearer still.
            if not fit.misfit < accuracy or (self.count == 3 and source is not ZERO):
                return

    def _bits(self, trees: Sequence[Tree], accuracy: fmpq) -> int:
        """Enough for the largest values and lengths, and for Laplacians in a small domain."""
        sizes = [arb(1)]
        for tree, point in product(trees, self._spread(2)):
            try:
                sizes.append(abs(self._field(tree, "")(list(map(arb, point)))).mid())
            except UndecidedError:
                continue
        lengths = max(abs(binary_digits(square)) for square in self.frame.squares())
        wanted = binary_digits(max(sizes)) - min(binary_digits(accuracy), 0)
        return wanted + 2 * lengths + _SPARE_BITS

    def points(self) -> Sequence[Sequence[fmpq]]:
        return self._spread(7 if self.count == 2 else 3)

    def _spread(self, steps: int) -> list[list[fmpq]]:
        """A grid in the cube, with each point moved along its ray into the ball."""
        found = []
        for whole in product(range(-steps, steps + 1), repeat=self.count):
            scale = max(map(abs, whole)) / steps / max(sum(k * k for k in whole), 1) ** 0.5
            s = [fmpq(int(k * scale * 999_999), 10**6) for k in whole]
            rows = zip(self.frame.centre, self.frame.axes)
            point = [sum((a * t for a, t in zip(row, s)), c) for c, row in rows]
            unit = fmpq(10) ** (binary_digits(min(self.frame.squares())) // 7 - 8)
            found.append([(x / unit).floor() * unit for x in point])
        return [point for point in found if self.contains(point)]

    def contains(self, point: Sequence[fmpq]) -> bool:
        with ctx.workprec(max(ctx.prec, 200)):
            return bool(self.inside(list(map(arb, point))) > 0)


def _draft(frame: Frame, fit: Fit, bits: int, formula: Tree | None) -> Draft:
    """Its hint tells the search for cells how small a bound there is hope for."""
    function: dict[str, Any] = {"shape": "ellipsoid", **frame._asdict(), "unit": fit.unit}
    function["polynomial"] = _nested(fit.polynomial) if fit.polynomial else []
    if fit.harmonic:
        function["harmonic"] = [list(map(str, pair)) for pair in fit.harmonic]
    function |= {} if formula is None else {"formula": formula}
    return Draft(function, 1, bits, {"misfit": str(fit.misfit.mid().fmpq())})


def _nested(terms: Mapping[Index, fmpz], count: int | None = None) -> Any:
    """Lists by the last index, and within those by the one before."""
    count = len(next(iter(terms))) if count is None else count
    if not count:
        return str(terms.get((), 0))
    groups: list[dict[Index, fmpz]] = [
        {} for _ in range(max((i[-1] + 1 for i in terms), default=0))
    ]
    for index, c in terms.items():
        groups[index[-1]][index[:-1]] = c
    return [_nested(group, count - 1) for group in groups]
