"""Quantities as routines of straight-line code, which have been tried against Arb."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from exactpde.evaluation.function import Function, formula_function
from exactpde.evaluation.program import Program, Terms, lower
from exactpde.export.contents import Contents, Guard, Quantity
from exactpde.export.horner import Block, Statement
from exactpde.export.inline import InlineBlock, TooLongError, within_length
from exactpde.export.integrals import Integrands
from exactpde.export.syntax import BeyondTargetError, Syntax
from exactpde.export.trial import Loss, Part, Trial
from exactpde.symbolic import printing
from exactpde.symbolic.tree import Name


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
    """Integrands come before the routines that integrate them."""
    integrands = Integrands(contents, syntax)
    for quantity in contents.quantities:
        yield from _with_gradient(contents, quantity, syntax, integrands)


def _with_gradient(
    contents: Contents, quantity: Quantity, syntax: Syntax, integrands: Integrands
) -> Iterator[Routine]:
    """A quantity and its gradient are lowered together, so that both are real or neither is."""
    group = [q.closed().split() for q in quantity.with_gradient()]
    parts = [part for q in group for part in _trial_parts(q)]
    spelled = _spelled([part.function for part in parts], syntax)
    integrands.require_support(spelled)
    if quantity.is_tried:
        trial = Trial(parts, partial(contents.region_of, quantity))
        program, losses = trial.best_program(spelled)
        _note_losses(contents, quantity, program, losses, trial.tried_range())
    else:
        program = lower(spelled, {})
    if not (program.is_real or syntax.complex):
        raise syntax.lacking("complex numbers")
    for integrand in integrands.new_in(program):
        yield from _with_gradient(contents, integrand, syntax, integrands)
    outputs = iter(program.outputs)
    for q in group:
        try:
            yield _routine(contents, q, program, outputs, syntax, integrands)
        except TooLongError as error:
            if q is group[0]:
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
    yield from map(Part, _edges(quantity))
    for piece, guards in zip(quantity.pieces, quantity.guards):
        yield from (Part(function, guards) for function in piece)


def _edges(quantity: Quantity) -> list[Function]:
    """The sides of its tests that must be computed."""
    sides = (side for tests in quantity.tests() for guard in tests for side in guard[:2])
    variables = list(map(Name, quantity.variables))
    return [side for side in dict.fromkeys(sides) if side.tree not in variables]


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
    integrands: Integrands,
) -> Routine:
    names = contents.identifiers
    arguments = [names[name] for name in (*quantity.variables, *contents.symbols)]
    routine = Routine(
        quantity.name, quantity.meaning, arguments, quantity.shape, not program.is_real
    )
    kind = InlineBlock if syntax.longest_inline else Block
    block = kind(program, syntax, names, len(quantity.variables), routine.temporaries, integrands)
    edges = {edge: f"edge{k}" for k, edge in enumerate(_edges(quantity), 1)}
    for name in edges.values():
        block.assign(name, next(outputs), is_complex=False)
    routine.prelude = block.statements
    routine.temporaries.update(dict.fromkeys(edges.values(), False))
    if syntax.longest_inline:
        edges = {edge: f"({text})" for edge, (_, text) in zip(edges, routine.prelude)}

    def written(guard: Guard) -> str:
        sides = (edges.get(side) or names[printing.text(side.tree)] for side in guard[:2])
        return syntax.comparisons[not guard.is_strict].format(*sides)

    for piece, tests in zip(quantity.pieces, quantity.tests()):
        block = replace(block)
        for index, terms in zip(product(*map(range, quantity.shape)), islice(outputs, len(piece))):
            block.assign(index, terms, routine.is_complex)
        comparisons = list(map(written, tests))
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
