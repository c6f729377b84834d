"""The picture of a certificate of version 2."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.errors import InputError
from exactpde.evaluation import inputs, precise
from exactpde.evaluation.coordinates import Array
from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.kernels import kernel_setting
from exactpde.evaluation.region import of_setting
from exactpde.plots.breaks import switches, with_breaks
from exactpde.plots.charts import Chart, charts
from exactpde.plots.intervals import Line, drawn_vector, green_subjects
from exactpde.plots.masking import Mask
from exactpde.plots.panels import CUTS, RESOLUTION, Curves, Field, Scene, held_text, parts
from exactpde.plots.subjects import MOST, Subject, select
from exactpde.plots.view import Span, View
from exactpde.problems.formulas import FormulaSolution, IntervalProblem, IntervalSolution
from exactpde.reports.intervals import approximations
from exactpde.symbolic import printing
from exactpde.symbolic.decimals import rounded_up
from exactpde.symbolic.rounding import rounded
from exactpde.symbolic.tree import ZERO

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas

_RESOLUTION_IN_BALLS = 101
_TRIAL = 24  # points along an axis, at which a slice is tried
_ZOOMS, _ZOOM_POINTS = 4, 12  # each zoom is on the two cells around the largest value
_GROWTH = 1.5  # in the last zoom, of a function that is taken to have a pole
_CUT_SHARE = 2.0  # per cent of the values, at each end, that lie past the scale near a pole

_Values = Callable[[Sequence[Array]], Array]  # at places on the axes


def compose(certified: CertifiedFormulas, view: View) -> Scene:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        composer = _Composer(certified.solution, view)
        if isinstance(certified, CertifiedApproximation) and not composer.on_line:
            composer.draw_approximations(approximations.functions(certified))
        panels = composer.panels()
    notes = [f"PROVED {certified.claim}, statement {certified.digest[:12]}", *composer.notes]
    if isinstance(certified, CertifiedApproximation):
        notes.append(f"within {rounded_up(certified.bound)} of the solution in the domain")
    notes += ["doubles lose accuracy here; a lower --resolution may mend that"] * bool(caught)
    notes += ["midpoints of the intervals"] * bool(composer.setting.intervals)
    notes += [f"{name} = {value}" for name, value in view.parameters.items()]
    return Scene(_statement(certified) if view.title is None else view.title, panels, notes)


def _statement(certified: CertifiedFormulas) -> str:
    """A scalar formula, or the first equations, say more than many lines that are cut short."""
    problem, values = certified.solution.problem, certified.solution.values
    equations = certified.lines()[1 : 1 + len(problem.equations)]
    # The checker numbers long parts, which it explains in other lines.
    lines = [line.partition("#")[0] + "..." * ("#" in line) for line in equations[:3]]
    lines += ["..."] * (len(equations) > 3)
    if isinstance(problem, IntervalProblem):
        conditions = certified.lines()[1 + len(equations) :][: len(problem.conditions)]
        shown = [printing.shorten(line, 60) for line in conditions[:8] if "#" not in line]
        shown += ["..."] * (len(shown) < len(conditions))
        return "\n".join(
            [*(printing.shorten(line, 130) for line in lines), ",  ".join(shown)]
        ).strip()
    if len(values) == 1 and certified.claim == "solution":
        lines.append(f"{problem.fields[0]} = {printing.brief(values[0])}")
    return "\n".join(printing.shorten(line, 130) for line in lines)


class _Composer:
    def __init__(self, solution: FormulaSolution, view: View) -> None:
        self.solution, self.setting, self.view = solution, solution.problem.setting, view
        self.on_line = solution if isinstance(solution, IntervalSolution) else None
        if self.on_line and self.on_line.kernels:
            self.setting = kernel_setting(self.setting)
        self.mask, self.notes = Mask(self.setting, view), list[str]()
        self.marks: list[float] = []
        self.functions: Sequence[Function] = ()
        self.resolution = RESOLUTION

    def draw_approximations(self, functions: Sequence[Function]) -> None:
        """They stand in for the values. Those that doubles cannot evaluate get a coarser grid."""
        self.functions = functions
        if any(map(precise.needed_bits, functions)):
            self.resolution = _RESOLUTION_IN_BALLS

    def panels(self) -> list[Curves | Field]:
        chosen = self._subjects()
        chart = self._chart(chosen)
        count = (self.view.resolution or self.resolution) * (4 if len(chart.axes) == 1 else 1)
        found = [panel for subject in chosen for panel in self._panels(subject, chart, count)]
        if self.on_line and len(chosen) == 1 and len(chart.axes) == 2:
            found += self._cuts(chosen[0], chart, 4 * count)
        if len(found) > 2 * MOST:
            self.notes.append(f"the first {2 * MOST} of {len(found)} panels; see --unknown")
        return found[: 2 * MOST]

    def _subjects(self) -> list[Subject]:
        """A source that was derived is drawn only if it is asked for by its name."""
        problem, view = self.solution.problem, self.view
        trees, prefix = self.solution.values, ""
        if self.on_line and self.on_line.kernels:
            is_whole = all(tree is ZERO for tree in trees)
            self.notes += ["the solution also has terms outside the integral"] * (not is_whole)
            return green_subjects(self.on_line, view)
        if self.on_line:
            trees, prefix, self.notes = drawn_vector(self.on_line, view)
        elif view.element is not None:
            raise InputError(f"the certificate has no basis element {view.element}: it has none")
        values = iter(self.functions or [formula_function(tree, self.setting) for tree in trees])
        named: dict[str, Function | list[Function]] = {
            name: next(values) if length is None else [next(values) for _ in range(length)]
            for name, length in problem.unknowns.items()
        }
        sources: dict[str, list[Function]] = {}
        for row, tree in zip(problem.equations, self.solution.sources):
            if row.derived and view.unknown and row.derived.name not in named:
                sources.setdefault(row.derived.name, []).append(
                    formula_function(tree, self.setting)
                )
        named |= {name: rows if len(rows) > 1 else rows[0] for name, rows in sources.items()}
        chosen = select(named, view, prefix)
        return self._without_constants(chosen) if self.on_line else chosen

    def _without_constants(self, chosen: list[Subject]) -> list[Subject]:
        """Beside other unknowns, one such as a support's reaction is only noted."""
        constants = [s for s in chosen if not s.is_vector and s.functions[0].is_constant]
        if len(constants) == len(chosen):
            return chosen
        self.notes += [
            f"{s.name} = {printing.brief(rounded(s.functions[0].tree, 6))}" for s in constants
        ]
        return [subject for subject in chosen if subject not in constants]

    def _chart(self, chosen: list[Subject]) -> Chart:
        """The first slice that meets the domain, and in which no function vanishes."""
        functions = [function for subject in chosen for function in subject.functions]
        sides = [function for _, function in (*self.mask.sides, *self.mask.assumed)]
        named = inputs.symbol_values(functions, self.view.parameters)
        inputs.require_symbols([*functions, *sides], named)
        given = {name: inputs.constant(value, name) for name, value in named.items()}
        inputs.require_assumptions(functions[0], given)
        symbols = {name: inputs.enclosed(value) for name, value in given.items()}
        region = of_setting(self.setting, symbols, self.solution.point)
        ranges = dict(zip(self.setting.variables, region.ranges))
        if self.on_line:
            line = Line(self.on_line, self.view)
            ranges = dict.fromkeys(ranges, line.span(functions))
            self.marks = line.marks if len(ranges) == 1 else []
        used = {name for function in functions for name in function.used_variables}
        if any(subject.is_vector for subject in chosen) and len(used - {"t"}) < 2:
            used = set()  # a vector field needs two axes in space
        options = list(charts(self.setting, ranges, self.view, used))
        varying = [function for function in functions if not function.is_constant]

        def merit(chart: Chart) -> tuple[bool, bool]:
            margin = self.mask.margin(chart, grid := chart.grid(_TRIAL))
            sizes = (np.abs(self.mask.values(f, grid, margin)) for f in varying)
            return bool((margin > 0).any()), all((size > 1e-13).any() for size in sizes)

        return max(options, key=merit) if len(options) > 1 else options[0]

    def _broken(self, subject: Subject, chart: Chart, line: Array) -> Array:
        """The points of a curve, with a gap wherever one piece ends."""

        def values(switch: Function, places: Array) -> Array:
            return self.mask.values(switch, chart.at([places]), np.ones(places.shape))

        return with_breaks(line, [partial(values, s) for s in switches(subject.functions)])

    def _cuts(self, subject: Subject, chart: Chart, count: int) -> Iterator[Curves]:
        """A Green's function for a few places of the source, in one panel."""
        (x, span), (xi, (low, high)) = chart.axes.items()
        places = [low + share * (high - low) for share in CUTS]
        cuts = [Chart(chart.variables, {x: span}, {xi: place}) for place in places]
        lines = [self._broken(subject, cut, cut.lines(count)[0]) for cut in cuts]
        grids = [cut.at([line]) for cut, line in zip(cuts, lines)]
        values = [
            self.mask.values(subject.functions[0], g, self.mask.margin(chart, g)) for g in grids
        ]
        labels = [f"{xi} = {place:.4g}" for place in places]
        for label, taken in parts(subject.name, values, self.view):
            yield Curves(
                label, x, lines[0], dict(zip(labels, taken)), own_points=dict(zip(labels, lines))
            )

    def _panels(self, subject: Subject, chart: Chart, count: int) -> Iterator[Curves | Field]:
        lines, at = chart.lines(count), held_text(chart)
        if len(lines) == 1:
            lines = [self._broken(subject, chart, lines[0])]
        grid = chart.at(np.meshgrid(*lines))
        margin = self.mask.margin(chart, grid)
        values = [self.mask.values(function, grid, margin) for function in subject.functions]
        if not (margin > 0).any():
            raise InputError(
                "the formula holds at no point of this view; choose another --range or --slice"
            )
        if not np.isfinite(values).all(axis=0).any():
            raise InputError("the formula has no finite value here; choose another --range")

        def size(places: Sequence[Array]) -> Array:
            inner = self.mask.margin(chart, points := chart.at(places))
            found: Array = np.sum(
                [np.abs(self.mask.values(f, points, inner)) for f in subject.functions], axis=0
            )
            return found

        has_pole = _has_pole(size, lines, np.abs(values).sum(axis=0))
        if has_pole:
            self.notes.append(f"the scale is cut off near a pole of {subject.name}")

        def limits(*shown: Array) -> Span | None:
            return _limits(np.array(shown)) if has_pole else None

        scalars = subject.scalars(values, self.view)
        if len(chart.axes) == 1:
            (axis,), (line,) = chart.axes, lines
            yield Curves(
                subject.name + at, axis, line, scalars, self.marks, limits(*scalars.values())
            )
            return
        edges = [self.mask.domain(grid)] if self.view.outside else []
        space = [name for name in chart.variables if name != "t"]
        is_field = subject.is_vector and len(values) == len(space) and chart.has_lengths
        if not is_field:
            for label, part in scalars.items():
                yield Field(label + at, chart, part, None, edges, margin, limits(part))
            return
        for label, components in parts(subject.name, values, self.view):
            arrows = chart.arrows(dict(zip(space, components)), grid) * (self.view.part != "abs")
            length = np.hypot.reduce(components, axis=0)
            yield Field(label + at, chart, length, arrows, edges, margin, limits(length))


def _has_pole(size: _Values, lines: list[Array], sizes: Array) -> bool:
    """Whether the largest value keeps growing under a lens, as that of a narrow peak does not."""
    peaks = []
    for _ in range(_ZOOMS):
        peaks.append(np.nanmax(sizes))
        place = map(int, np.unravel_index(np.nanargmax(sizes), sizes.shape)[::-1])
        cells = (x[max(k - 1, 0) : k + 2] for x, k in zip(lines, place))
        lines = [np.linspace(np.nanmin(x), np.nanmax(x), _ZOOM_POINTS) for x in cells]
        if not np.isfinite(sizes := size(np.meshgrid(*lines))).any():
            return False
    return bool(np.nanmax(sizes) > _GROWTH * max(peaks[:-1]) and peaks[-1] > _GROWTH * peaks[0])


def _limits(values: Array) -> Span | None:
    low, high = np.nanpercentile(values, [_CUT_SHARE, 100 - _CUT_SHARE])
    return (float(low), float(high)) if low < high else None
