"""Quantities as routines of straight-line code, which have been tried against Arb."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import NamedTuple

from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.program import Program, Terms, lower
from exactpde.export.contents import Contents, Quantity
from exactpde.export.horner import Block, Statement
from exactpde.export.inline import InlineBlock, TooLongError, within_length
from exactpde.export.syntax import BeyondTargetError, Syntax
from exactpde.export.trial import Loss, Part, Trial


class Case(NamedTuple):
    """The first case counts in which all the comparisons hold."""

    comparisons: list[str]
    statements: list[Statement]


@dataclass
class Routine:
    name: str
    meaning: str
    arguments: list[str]
    shape: tuple[int, ...]
    is_complex: bool
    prelude: list[Statement] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    temporaries: dict[str, bool] = field(default_factory=dict)  # whether each is complex

    def named(self, is_complex: bool) -> list[str]:
        return [name for name, kind in self.temporaries.items() if kind == is_complex]

    def uses(self, word: str) -> bool:
        blocks = [self.prelude, *(case.statements for case in self.cases)]
        text = " ".join(statement.text for block in blocks for statement in block)
        return bool(re.search(rf"\b{word}\b", text))


def routines(contents: Contents, syntax: Syntax) -> Iterator[Routine]:
    """A quantity and its gradient are lowered together, so that both are real or neither is."""
    for quantity in contents.quantities:
        group = quantity.with_gradient()
        parts = [part for q in group for part in _trial_parts(q)]
        spelled = _spelled([part.function for part in parts], syntax)
        if quantity.is_tried:
            trial = Trial(parts, contents.region)
            program, losses = trial.best_program(spelled)
            _note_losses(contents, quantity, program, losses, trial.tried_range())
        else:
            program = lower(spelled, {})
        if not (program.is_real or syntax.complex):
            raise syntax.lacking("complex numbers")
        outputs = iter(program.outputs)
        for q in group:
            try:
                yield _routine(contents, q, program, outputs, syntax)
            except TooLongError as error:
                if q is quantity:
                    raise BeyondTargetError(f"{q.name} {error}") from None
                contents.remarks.append(f"Left out: {q.name}, which {error}.")
                warnings.warn(contents.remarks[-1], RuntimeWarning, stacklevel=2)


def _spelled(functions: Sequence[Function], syntax: Syntax) -> list[Function]:
    """The same functions, in the forms that the language takes."""
    trees = syntax.replaced([function.tree for function in functions])
    return [
        function if tree is function.tree else formula_function(tree, function.setting)
        for function, tree in zip(functions, trees)
    ]


def _trial_parts(quantity: Quantity) -> Iterator[Part]:
    """Every function, in the order of the program's outputs."""
    yield from (Part(edge) for edge in quantity.edges)
    for k, piece in enumerate(quantity.pieces):
        side = 0 if len(quantity.pieces) == 1 else -1 if k % 2 else 1
        yield from (Part(function, side) for function in piece)


def _note_losses(
    contents: Contents, quantity: Quantity, program: Program, losses: list[Loss], tried: str
) -> None:
    if program.has_underflow:
        contents.remarks.append(
            f"In {quantity.name}, a term beside an exponential has a coefficient below 2.3e-308, "
            "and is left out."
        )
    if tried not in contents.remarks:
        contents.remarks += [tried] * bool(tried)
    for setting, region, is_usual in losses:
        ranges = zip(quantity.variables, region.ranges)
        where = [f"{name} from {low:g} to {high:g}" for name, (low, high) in ranges]
        remark = (
            f"The terms of {quantity.name} cancel badly or overflow: "
            f"with {', '.join(where + setting)}, it or its gradient may have fewer than 6 "
            "correct digits, or none. Compare with the method mpmath, or export to sympy."
        )
        contents.remarks.append(remark)
        if is_usual:
            warnings.warn(remark, RuntimeWarning, stacklevel=2)


def _routine(
    contents: Contents,
    quantity: Quantity,
    program: Program,
    outputs: Iterator[Terms],
    syntax: Syntax,
) -> Routine:
    names = contents.identifiers
    arguments = [names[name] for name in (*quantity.variables, *contents.symbols)]
    routine = Routine(
        quantity.name, quantity.meaning, arguments, quantity.shape, not program.is_real
    )
    kind = InlineBlock if syntax.longest_inline else Block
    block = kind(program, syntax, names, len(quantity.variables), routine.temporaries)
    edges = [f"edge{k}" for k in range(1, len(quantity.edges) + 1)]
    for edge in edges:
        block.assign(edge, next(outputs), is_complex=False)
    routine.prelude = block.statements
    routine.temporaries.update(dict.fromkeys(edges, False))
    if syntax.longest_inline:
        edges = [f"({text})" for _, text in routine.prelude]
    below, at_most = syntax.comparisons
    for k, piece in enumerate(quantity.pieces):
        block = replace(block)
        for index, terms in zip(product(*map(range, quantity.shape)), islice(outputs, len(piece))):
            block.assign(index, terms, routine.is_complex)
        comparisons = [below.format(arguments[1], edge) for edge in edges[k // 2 :][:1]]
        if len(quantity.pieces) > 1 and k % 2 == 0:
            comparisons.append(at_most.format(arguments[1], arguments[0]))
        routine.cases.append(Case(comparisons, block.statements))
    if syntax.longest_inline:
        routine.cases = [Case([], list(_joined(routine.cases, syntax)))]
    return routine


def _joined(cases: Sequence[Case], syntax: Syntax) -> Iterator[Statement]:
    """Each entry of the result as one conditional expression."""
    for entries in zip(*(case.statements for case in cases)):
        target, text = entries[-1]
        for case, entry in zip(cases[-2::-1], entries[-2::-1]):
            text = f"({' && '.join(case.comparisons)}) ? ({entry.text}) : ({text})"
        yield Statement(target, within_length(text, syntax))


def body(
    routine: Routine,
    assignment: Callable[[Statement], str],
    branching: tuple[str, str, str, str, str],
    indent: str,
) -> Iterator[str]:
    """`branching` spells if, else if, else, the end of them, and `and`."""
    first, other, last, end, both = branching
    yield from (indent + assignment(statement) for statement in routine.prelude)
    is_branched = len(routine.cases) > 1
    for k, (comparisons, statements) in enumerate(routine.cases):
        if is_branched:
            opening = last if not comparisons else other if k else first
            yield indent + opening.replace("{}", both.join(comparisons))
        yield from (indent + "    " * is_branched + assignment(line) for line in statements)
    if is_branched:
        yield indent + end
