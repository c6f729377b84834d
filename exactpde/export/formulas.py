"""What a certificate of version 2 exports: a formula, its sources and its boundary data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exactpde.evaluation.function import formula_function
from exactpde.evaluation.region import Region, of_setting
from exactpde.export import intervals
from exactpde.export.cartesian import Cartesian
from exactpde.export.contents import Contents, Quantity, plain_name, unused
from exactpde.problems.formulas import IntervalSolution, Row, Setting
from exactpde.symbolic.balls import Ball
from exactpde.symbolic.pieces import is_delta, switching
from exactpde.symbolic.printing import shorten
from exactpde.symbolic.tree import ZERO, Derivative, Tree, walk

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas

_OWN_WORDS = ("value", "gradient", "source", "module")
_LONGEST_WORD = 16  # with the longest prefix and a number, Fortran's 63 characters suffice


class _Entries(NamedTuple):
    """The formulas of one quantity."""

    word: str  # the end of its name
    meaning: str
    trees: Sequence[Tree]
    labels: Sequence[str]
    lengths: Sequence[int] | None  # of its scalars and vectors in turn, if that is known
    is_array: bool


class FormulaContents(Contents):
    """With `has_cartesian`, a quantity in curvilinear coordinates also gets a Cartesian twin."""

    _title = "The solution"

    def __init__(self, certified: CertifiedFormulas, name: str, has_cartesian: bool) -> None:
        super().__init__(certified, name, certified.lines()[:-1])
        self.solution, self.setting = certified.solution, certified.solution.problem.setting
        self.symbols = dict(sorted(self.setting.symbols.items()))
        self.intervals, self.variables = sorted(self.setting.intervals), self.setting.variables
        self.taken = {f"{name}_{word}".lower() for word in ("module", "gradient")}
        found = [*self._solution(), *self._data()]
        self.quantities = [self._quantity(entries, self.setting) for entries in found]
        if isinstance(self.solution, IntervalSolution):
            self.quantities += intervals.further_quantities(self.solution, name)
            self.variables = max((quantity.variables for quantity in self.quantities), key=len)
        if has_cartesian and self.setting.coordinates:
            self._add_twins(found, Cartesian(self.setting))

    def _solution(self) -> Iterator[_Entries]:
        problem, sources = self.solution.problem, self.solution.sources
        on_line = self.solution if isinstance(self.solution, IntervalSolution) else None
        if on_line and (on_line.kernels or not on_line.values):
            return
        fields, lengths = problem.fields, [length or 1 for length in problem.unknowns.values()]
        meaning = f"{self._title}: {', '.join(fields)}."
        yield _Entries("value", meaning, self.solution.values, fields, lengths, len(fields) > 1)
        rows = problem.equations
        if any(map(_has_delta, rows)):
            self.remarks.append("The source has deltas, so it is not exported.")
        elif on_line and not intervals.has_plain_sources(on_line):
            return
        elif any(row.derived for row in rows) or any(source is not ZERO for source in sources):
            labels = [f"f[{k}]" for k in range(len(rows))] if len(rows) > 1 else ["f"]
            meaning = "The right side of each equation."
            yield _Entries("source", meaning, sources, labels, self._lengths(), len(rows) > 1)

    def _lengths(self) -> list[int] | None:
        """A certificate tells which equations make up a vector only if their source has a name."""
        rows, lengths = self.solution.problem.equations, list[int]()
        typed = [source for row, source in zip(rows, self.solution.sources) if not row.derived]
        space = [name for name in self.setting.variables if name != "t"]
        if len(typed) >= len(space) and any(source is not ZERO for source in typed):
            return None
        for row in rows:
            is_continued = lengths and row.derived and row.derived.component
            lengths.append(lengths.pop() + 1 if is_continued else 1)
        return lengths

    def _data(self) -> Iterator[_Entries]:
        """A name that serves several faces is numbered in their order."""
        faces, seen = Counter(datum.name for datum in self.solution.data), Counter[str]()
        for name, on, values, is_vector in self.solution.data:
            seen[name] += 1
            word = plain_name(name)[:_LONGEST_WORD] + f"_{seen[name]}" * (faces[name] > 1)
            word = "data_" * (word.lower() in _OWN_WORDS) + word
            labels = [f"{name}[{k}]" for k in range(len(values))] if is_vector else [name]
            meaning = f"The data {name} on {shorten(on)}."
            yield _Entries(word, meaning, values, labels, [len(values)], is_vector)

    def _quantity(self, entries: _Entries, setting: Setting, prefix: str = "") -> Quantity:
        start = f"{self.name}_{prefix}"
        return Quantity(
            unused(start + entries.word, self.taken),
            entries.meaning,
            setting.variables,
            (len(entries.trees),) * entries.is_array,
            [[formula_function(tree, setting) for tree in entries.trees]],
            [(label, None) for label in entries.labels],
            gradient=f"{start}gradient" if entries.word == "value" else None,
            is_tried=setting is self.setting,
        )

    def _add_twins(self, found: Sequence[_Entries], cartesian: Cartesian) -> None:
        for entries, original in zip(found, list(self.quantities)):
            if entries.lengths is None:
                self.remarks.append(
                    f"{original.name} has no Cartesian form, as the certificate does not say which "
                    "equations make up a vector. A source that is derived under a name has one."
                )
                continue
            meaning = f"{original.name} at a Cartesian point, with Cartesian components of vectors."
            trees = cartesian.converted(entries.trees, entries.lengths)
            twin = entries._replace(meaning=meaning, trees=trees)
            self.quantities.append(self._quantity(twin, cartesian.setting, "cartesian_"))
        self.variables = list(dict.fromkeys([*self.variables, *cartesian.setting.variables]))
        self.remarks.append(cartesian.remark)

    def region_of(self, quantity: Quantity, symbols: Mapping[str, Ball]) -> Region:
        return of_setting(quantity.pieces[0][0].setting, symbols, self.solution.point)

    def caveats(self, is_rounded: bool) -> list[str]:
        found = [*self.remarks, *self._midpoints() * is_rounded]
        if coordinates := self.setting.coordinates:
            found.append(
                f"In {coordinates} coordinates, vectors are in the local orthonormal frame, and "
                f"{self.name}_gradient holds plain partial derivatives, which are not grad."
            )
        return found


def _has_delta(row: Row) -> bool:
    """On its right side, where a typed derivative of a jump would be one too."""
    nodes = list(walk([row.right]))
    slopes = (node for node in nodes if isinstance(node, Derivative) and not row.derived)
    return any(map(is_delta, nodes)) or bool(switching(slopes))
