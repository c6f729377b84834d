"""The picture of a certificate of version 1."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from exactpde.algebra.field.expr import Expr
from exactpde.certify.read.certified import Certified
from exactpde.errors import InputError
from exactpde.evaluation.coordinates import Array, Frame
from exactpde.evaluation.function import NormalFunction
from exactpde.evaluation.green import Kernel
from exactpde.language.describe import condition_text, equation_text
from exactpde.plots.panels import CUTS, RESOLUTION, Curves, Field, Scene, held_text, parts
from exactpde.plots.sampling import CancellationError, Sampler
from exactpde.plots.subjects import MOST, Subject, subjects
from exactpde.plots.view import View
from exactpde.plots.window import Framer, Window, on_interval
from exactpde.problems.problem import ODEProblem, PDEProblem, Problem
from exactpde.problems.results import GreenOperator, Result
from exactpde.solvers.ode.green_function import point_terms
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import ZERO

_IN_BALLS = {1: 401, 2: 61}  # points along an axis, where each costs much more
_WORK, _BALL_WORK = 200_000_000, 1_000_000  # terms times points


def compose(certified: Certified, view: View) -> Scene:
    problem, outcome = certified.read()
    result = outcome.inner
    try:
        composer = _Composer(problem, result, view, Sampler(view.parameters))
        panels = composer.panels()
    except CancellationError:
        composer = _Composer(problem, result, view, Sampler(view.parameters, in_balls=True))
        panels = composer.panels()
        composer.notes.append("on a coarse grid in ball arithmetic, as doubles fail here")
    if any(isinstance(panel, Field) and not panel.shown.any() for panel in panels):
        raise InputError("no point is inside the surface; choose another --range, or --outside")
    notes = [f"PROVED {certified.claim}, statement {certified.digest[:12]}", *composer.notes]
    notes += ["midpoints of the intervals"] * (certified.claim == "enclosure")
    notes += [f"{name} = {value}" for name, value in view.parameters.items()]
    return Scene(_statement(problem) if view.title is None else view.title, panels, notes)


def _statement(problem: Problem) -> str:
    texts = [equation_text(equation, problem) for equation in problem.equations]
    conditions = [condition_text(c, problem) for c in problem.conditions]
    lines = [shorten(text, 130) for text in texts[:3]] + ["..."] * (len(texts) > 3)
    shown = [shorten(text, 60) for text in conditions[:8]] + ["..."] * (len(conditions) > 8)
    return "\n".join(lines + [",  ".join(shown)] * bool(shown))


class _Composer:
    def __init__(self, problem: Problem, result: Result, view: View, sampler: Sampler) -> None:
        self.problem, self.result, self.view, self.sample = problem, result, view, sampler
        self.notes: list[str] = []
        self.terms = 1
        distinct: list[Expr] = []
        for condition in problem.conditions if isinstance(problem, PDEProblem) else ():
            distinct += [condition.surface] * (condition.surface not in distinct)
        self.surfaces = [NormalFunction(surface) for surface in distinct]

    def panels(self) -> list[Curves | Field]:
        if isinstance(self.problem, ODEProblem) and isinstance(self.result, GreenOperator):
            return list(self._green(self.problem, self.result))
        chosen, self.notes = subjects(self.problem, self.result, self.view)
        self.terms += sum(f.size for subject in chosen for f in subject.functions)
        window = self._window(chosen)
        found: list[Curves | Field] = []
        for subject in chosen:
            values = [self.sample(f, window.grid(self._count(window))) for f in subject.functions]
            found += self._panels(subject, values, window)
        if len(found) > 2 * MOST:
            self.notes.append(f"the first {2 * MOST} of {len(found)} panels; see --unknown")
        return found[: 2 * MOST]

    def _count(self, window: Window) -> int:
        usual = min(max(int((_WORK / self.terms) ** 0.5), 41), RESOLUTION)
        count = (self.view.resolution or usual) * (4 if len(window.axes) == 1 else 1)
        if not self.sample.in_balls:
            return count
        affordable = int((_BALL_WORK / self.terms) ** (1 / len(window.axes)))
        return min(count, _IN_BALLS[len(window.axes)], max(affordable, 15))

    def _interval(self, problem: ODEProblem) -> tuple[float, float]:
        start, end = (self._number(point) for point in problem.interval)
        if not start < end:
            raise InputError(f"there is no interval to draw from {start:g} to {end:g}")
        return start, end

    def _number(self, point: Expr) -> float:
        return self.sample.constant(NormalFunction(point, (), self.result.positive))

    def _window(self, chosen: list[Subject]) -> Window:
        if isinstance(self.problem, ODEProblem):
            return on_interval(self.problem.variables, self.view, self._interval(self.problem))
        functions = [f for subject in chosen for f in subject.functions if f.tree is not ZERO]

        def is_blank(window: Window) -> bool:
            return not all(self.sample.doubles(f, window.grid(8)).any() for f in functions)

        used = {name for f in [*functions, *self.surfaces] for name in f.used_variables}
        if any(subject.is_vector for subject in chosen):
            used = set()  # a vector field needs two axes in space
        framer = Framer(self.problem.variables, self.surfaces, self.view, self.sample, used)
        return framer.choose(is_blank)

    def _panels(
        self, subject: Subject, values: list[Array], window: Window
    ) -> Iterator[Curves | Field]:
        name, count = subject.name, self._count(window)
        at, scalars = held_text(window), subject.scalars(values, self.view)
        if len(window.axes) == 1:
            points = self.problem.points() if isinstance(self.problem, ODEProblem) else ()
            marks = [self._number(point) for point in points]
            (axis,), (line,) = window.axes, window.lines(count)
            yield Curves(name + at, axis, line, scalars, marks)
            return
        surfaces = [self.sample.doubles(q, window.grid(count)).real for q in self.surfaces]
        space = [variable for variable in window.variables if variable != "t"]
        missed = "the surface of the conditions is not in this view"
        if surfaces and not (window.region or any(q.min() <= 0 <= q.max() for q in surfaces)):
            self.notes += [missed] * (missed not in self.notes)
        if not subject.is_vector or "t" in window.axes or len(values) != len(space):
            yield from (
                Field(label + at, window, part, None, surfaces) for label, part in scalars.items()
            )
            return
        for label, taken in parts(name, values, self.view):
            arrows = [taken[space.index(axis)] for axis in window.axes]
            size = np.hypot.reduce(taken, axis=0)
            yield Field(label + at, window, size, arrows * (self.view.part != "abs"), surfaces)

    def _green(self, problem: ODEProblem, green: GreenOperator) -> Iterator[Curves | Field]:
        kernel = Kernel(problem, green.operator, green.positive)
        view, x = self.view, kernel.variables[0]
        if view.unknown not in (None, "g") or (view.component, view.element) != (None, None):
            raise InputError("the certificate holds one Green's function, g, with no other parts")
        if point_terms(green.operator) or green.boundary:
            self.notes.append("the solution also has terms outside the integral")
        window = on_interval(kernel.variables, view, self._interval(problem))

        def values(window: Window) -> Array:
            grid = window.grid(self._count(window))
            return kernel.on_arrays(grid, Frame.read(2), view.parameters, self.sample)

        name = f"g({x}, xi)"
        yield from self._panels(Subject(name, []), [values(window)], window)
        if len(window.axes) == 2:
            (low, high), curves = window.axes["xi"], {}
            for xi in (low + share * (high - low) for share in CUTS):
                cut = Window(window.variables, {x: window.axes[x]}, {"xi": xi})
                curves[f"xi = {xi:.4g}"] = values(cut)
            line = cut.lines(self._count(cut))[0]
            for label, taken in parts(name, list(curves.values()), view):
                yield Curves(label, x, line, dict(zip(curves, taken)))
