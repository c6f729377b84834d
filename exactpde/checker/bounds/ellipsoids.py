"""An ellipse or an ellipsoid as the domain of a Dirichlet problem."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations_with_replacement
from typing import Any

from gmpy2 import mpq

from exactpde.checker.bounds.dirichlet import Dirichlet, Formula
from exactpde.checker.bounds.functions import Models
from exactpde.checker.bounds.models import Model, Space
from exactpde.checker.bounds.orthogonal import faber_waves, laplacian, monomials
from exactpde.checker.bounds.patches import Cover, Patch
from exactpde.checker.bounds.series import Series, from_rationals
from exactpde.checker.bounds.spheres import HALF_TURN, Frame, Gap, cube
from exactpde.checker.core.reading import array, number, rationals, record
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.forms import ZERO, Form
from exactpde.checker.formulas.functions import Need, call
from exactpde.checker.formulas.places import Place
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.numbers.intervals import Interval

_KEYS = ("shape", "centre", "axes", "unit", "polynomial")


class Ellipsoid:
    """The stored function is a polynomial, plus a formula if there is one."""

    def __init__(self, problem: Dirichlet) -> None:
        self.problem, self.bits, count = problem, problem.given.bits, len(problem.variables)
        require_shown(count in (2, 3), "the domain has two or three dimensions")
        optional = ["formula", *["harmonic"] * (count == 2)]
        stored = record(problem.given.function, "the function", _KEYS, optional)
        centre, *axes = (
            rationals(array(row, "a row of the frame", count))
            for row in (stored["centre"], *array(stored["axes"], "the axes", count))
        )
        unit, entries = number(stored["unit"]), array(stored.get("harmonic", []), "harmonic")
        terms = {key: c * unit for key, c in monomials(stored["polynomial"], count).items()}
        degree = max(map(sum, terms), default=0)
        fine = self.bits + 2 * degree  # the monomials may be much larger than their sum
        self.frame = self._fitted(Frame(problem.variables, centre, axes), Space(2, fine, count))
        self._require_whole_surface()
        self.polynomial = from_rationals(terms, fine)
        self.laplacian = from_rationals(laplacian(terms, axes), fine)
        self.harmonic = faber_waves(entries, unit, axes, fine) if entries else Series({}, 0, fine)
        self.formula = problem.read(stored["formula"]) if "formula" in stored else Formula(ZERO, [])
        self.text = f"a polynomial of degree {max(degree, len(entries) - 1)}"
        self.text += " plus a formula" * ("formula" in stored)

    def _everywhere(self, node: int) -> Form:
        form, needs = self.problem.read(node)
        require_shown(not needs, "the domain and its face are given by polynomials")
        return form

    def _fitted(self, frame: Frame, space: Space) -> Frame:
        """Show that the domain is nearly the frame's unit ball, and give the frame its slack e.

        Let q be the inequality's quadratic. If q/q(centre) is within e of 1 - |s|^2 on the cube,
        it is within e*(2*r^2 - 1) at a radius r > 1, as no quadratic grows faster than Chebyshev's.
        So q is positive in one bounded ellipsoid, whose surface has radii within e of 1, and
        q/q(centre) is at most 1 + e.
        """
        problem, extent = self.problem, self.problem.statement.extent
        is_single = len(extent.positive) == 1 and not extent.polygon
        require_shown(is_single, "the domain is given by one inequality")
        self.quadratic = q = self._everywhere(extent.positive[0])
        for names in combinations_with_replacement(problem.variables, 3):
            third = reduce(problem.derivatives, names, q)
            require_shown(problem.facts.show_zero(third), "the domain's inequality has degree 2")
        images = dict(zip(problem.variables, map(forms.number, frame.centre)))
        self.at_centre = Place(images, []).substituted
        self.height = self.at_centre(q)
        require_shown(problem.sign(self.height) > 0, "the stored centre is in the domain")
        point = cube(space, len(problem.variables))
        scaled = Models(space, frame.values(point))(q / self.height)
        slack = sum((s * s for s in point), scaled - space.one).size().high
        require_shown(scaled.is_real and slack < 1 / 4, "the domain is the stored ellipsoid")
        return frame._replace(slack=mpq(slack))

    def _require_whole_surface(self) -> None:
        problem, what = self.problem, "one condition holds on the whole surface of the domain"
        rows = [condition.row for condition in problem.conditions]
        require_shown(len(rows) == 1 and not rows[0].within, what)
        left, right = map(self._everywhere, rows[0].surface or ())
        middle = self.at_centre(left - right)
        gap = (left - right) * self.height - self.quadratic * middle
        require_shown(problem.facts.show_zero(gap) and problem.sign(middle) != 0, what)

    def patches(self) -> Sequence[Patch]:
        """By the radius and the angles of the sphere."""

        def patch(shares: Sequence[Model]) -> dict[str, Model]:
            (rest, *angles), point = shares, []
            for k, share in enumerate(angles, 1):
                angle = forms.name("a").scaled(HALF_TURN * (2 if k == len(angles) else 1))
                models = Models(share.space, {"a": share})
                point.append(rest * models(call("cos", angle)))
                rest *= models(call("sin", angle))
            return self.frame.values([*point, rest])

        return [patch]

    def barrier(self) -> Interval:
        """It is q over -lap(q). That is a constant, though its form may hold the variables."""
        curvature = self.at_centre(self.problem.laplacian(self.quadratic))
        ratio = self.problem.value(-self.height / curvature).re
        return ratio * ratio.rounding.between(1, 1 + self.frame.slack)

    def on_surface(self) -> Gap:
        form, needs = self.problem.conditions[0].data
        rest = Formula(form - self.formula.form, [n for n in needs if not self._is_harmless(n)])
        return Gap(self.frame, rest, self.bits, self.polynomial, self.harmonic)

    def _is_harmless(self, need: Need) -> bool:
        """A positive power is continuous wherever its base is not negative, as in abs(x)."""
        bounds = need.kind == "branch" and need.may_vanish and self.problem.facts.ranges(need.form)
        return bool(bounds and bounds.low.value >= 0)

    def inside(self) -> Gap:
        rest = self.problem.equation.data.form - self.problem.laplacian(self.formula.form)
        return Gap(self.frame, Formula(rest, []), self.bits, self.laplacian)

    def beside(self, form: Form) -> Gap:
        require_shown(
            not self.harmonic.terms, "a function with a harmonic part is near a candidate"
        )
        return Gap(self.frame, Formula(form - self.formula.form, []), self.bits, self.polynomial)

    def boundary_errors(self) -> Sequence[Interval]:
        return [self._bound(self.on_surface(), "surface", "the boundary data are continuous")]

    def residual(self, cover: Cover, goal: mpq) -> Interval:
        cover.require(self.formula.needs)
        return self._bound(self.inside(), "inside", "the residual is bounded")

    def distance(self, form: Form, cover: Cover, goal: mpq) -> Interval:
        return self._bound(self.beside(form), "candidate", "the candidate's error is bounded")

    def _bound(self, gap: Gap, key: str, what: str) -> Interval:
        hints: Any = self.problem.hints.get("boundary", {})
        cells = record(hints, "the cells", (), ("surface", "inside", "candidate"))
        try:
            size = gap.bound(cells.get(key, str(self.problem.given.order)))
        except ArithmeticError:
            raise InconclusiveError(f"it cannot be shown that {what}") from None
        return self.problem.enclosures.rounding.between(size, size)
