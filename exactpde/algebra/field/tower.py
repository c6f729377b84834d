"""The generators that one problem's expressions are polynomials in.

A tower grows while a problem is read and solved. Expressions made earlier catch up when they are
next used, by replaying the tower's `history`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import compress
from typing import TYPE_CHECKING, Literal

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactpde.algebra.field.relations import Effort, current_effort
from exactpde.algebra.polynomials.mpoly import is_constant
from exactpde.errors import limit, require_within

if TYPE_CHECKING:
    from exactpde.algebra.field.expr import Expr

Kind = Literal[
    "variable",
    "symbol",
    "interval",
    "i",
    "pi",
    "exp",
    "log",
    "radical",
    "root",
    "special",
    "integral",
]
BOUND_NAME = "root"  # of the symbol for the unknown inside root(...); users cannot declare it


@dataclass(eq=False)
class Generator:
    """A variable, a constant or a function, defined by earlier generators."""

    kind: Kind
    name: str = ""
    order: int = 0
    argument: Expr | None = None
    inputs: frozenset[Generator] = field(default_factory=frozenset)  # variables and parameters
    real: bool = True  # near the samples of the inputs; see `is_real_throughout`
    bounds: tuple[fmpq, ...] = ()  # an interval's ends; a root's box as (re, re, im, im)
    sample: fmpq = field(default_factory=fmpq)  # where an input is put to show "not zero"
    reach: int = 1  # the largest power of an exponential that was handed out
    # An algebraic generator is `scale` times the radical or root, so that its relation is monic.
    degree: int = 0
    coefficients: tuple[Expr, ...] = ()
    scale: Expr | None = None
    relation: Expr | None = None
    orders: tuple[int, ...] = ()  # the arguments of a special function that come before `argument`
    # An integral runs from `start` to `argument`. The first variable is bound in its integrand.
    integrand: Expr | None = None
    start: Expr | None = None
    slope: Expr | None = None  # the derivative by `argument`, for those two kinds, if it varies

    @property
    def operand(self) -> Expr:
        """The argument of a function, or the upper end of an integral."""
        if self.argument is None:
            raise TypeError(f"a generator of kind {self.kind} has no argument")
        return self.argument

    @property
    def integral(self) -> tuple[Expr, Expr, Expr]:
        """The integrand and the two ends."""
        if self.integrand is None or self.start is None:
            raise TypeError(f"a generator of kind {self.kind} is not an integral")
        return self.integrand, self.start, self.operand

    @property
    def has_integral(self) -> bool:
        """Whether its value needs a quadrature."""
        inner = () if self.argument is None else self.argument.generators()
        return self.kind == "integral" or any(g.has_integral for g in inner)

    @property
    def varies(self) -> bool:
        """Whether this is a variable or a function of one."""
        return any(source.kind == "variable" for source in self.inputs)


@dataclass
class Multiples:
    """The exponentials of the rational multiples of one monomial, such as x or i*pi*y."""

    term: Expr
    generators: list[Generator] = field(default_factory=list)
    values: dict[fmpq, Expr] = field(default_factory=dict)  # by the positive multiple


@cache
def _sample(order: int) -> fmpq:
    return 1 + fmpq(2 * order + 1, 11) + fmpq(1, 1009)


class Tower:
    """The variables, constants and functions of one problem."""

    def __init__(self, variables: Sequence[str] = (), effort: Effort | None = None) -> None:
        self.effort = effort or current_effort()
        self.generators: list[Generator] = []
        self.by_name: dict[str, Generator] = {}  # the variables, symbols and intervals
        self.multiples: list[Multiples] = []
        self.algebraic: list[Generator] = []
        self.functions: list[Generator] = []
        self.history: list[tuple[fmpq_mpoly_ctx, list[int] | None]] = []
        self.epoch = 0
        self.term_cap = limit("terms")
        # Lexicographic order with the newest generator first makes `%` reduce by a relation.
        for name in reversed(variables):
            self._append(Generator("variable", name))
        self.variables = self.generators[::-1]
        self._new_context()

    def _append(self, generator: Generator) -> None:
        require_within("names", len(self.generators) + 1, "the number of variables and constants")
        generator.order = len(self.generators)
        if generator.kind in ("variable", "symbol", "interval"):
            generator.inputs = frozenset([generator])
            self.by_name.setdefault(generator.name, generator)
            if generator.kind != "interval":
                generator.sample = _sample(generator.order)
        self.generators.append(generator)

    def _new_context(self) -> None:
        names = tuple(f"g{order}" for order in reversed(range(len(self.generators))))
        self.context = fmpq_mpoly_ctx.get(names, "lex")
        self.slots = self.generators[::-1]
        self.first_variable = len(self.slots) - len(self.variables)  # the slot of x
        self.unit = self.context.constant(1)

    def adjoin(self, generator: Generator) -> Generator:
        """Add a generator."""
        self._append(generator)
        self._new_context()
        self.history.append((self.context, None))
        self.epoch += 1
        if generator.varies and generator.kind != "variable":
            self.functions.append(generator)
        return generator

    def refine(self, generator: Generator, factor: int) -> None:
        """Replace exp(a) by exp(a/factor), of which the old generator is a power."""
        finer = generator.operand / factor
        strides = [factor if slot is generator else 1 for slot in self.slots]
        self._new_context()
        self.history.append((self.context, strides))
        self.epoch += 1
        generator.argument = finer
        generator.reach *= factor

    def carry(self, polynomial: fmpq_mpoly, epoch: int) -> fmpq_mpoly:
        """A polynomial made at an earlier epoch, in today's generators."""
        for context, strides in self.history[epoch:]:
            if strides is not None:
                polynomial = polynomial.project_to_context(context).inflate(strides)
        return polynomial.project_to_context(self.context)

    def slot(self, generator: Generator) -> int:
        """The generator's position in exponent vectors; it moves as the tower grows."""
        return len(self.generators) - 1 - generator.order

    def find(self, kind: Kind, name: str = "") -> Generator | None:
        """The generator of this kind and name, if there is one."""
        return next((g for g in self.generators if g.kind == kind and g.name == name), None)

    def inputs(self) -> list[Generator]:
        """The variables, symbols and intervals, oldest first."""
        return [g for g in self.generators if g.inputs == {g} and g.name != BOUND_NAME]

    def of_kind(self, kind: Literal["variable", "symbol", "interval"]) -> list[Generator]:
        return [generator for generator in self.inputs() if generator.kind == kind]

    def with_relations(self, used: Iterable[Generator]) -> list[Generator]:
        """Some generators and those in their relations, oldest first."""
        found = set(used)
        for generator in self.slots:
            if generator in found and generator.relation is not None:
                found.update(self.used(generator.relation.num))
        return sorted(found, key=lambda generator: generator.order)

    def used(self, polynomial: fmpq_mpoly) -> list[Generator]:
        """The generators that occur in a polynomial, newest first."""
        if is_constant(polynomial):
            return []
        return list(compress(self.slots, polynomial.degrees()))

    def reduce(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """The remainder by the relations of the algebraic generators."""
        if not self.algebraic or is_constant(polynomial):
            return polynomial
        degrees = polynomial.degrees()
        for generator in reversed(self.algebraic):
            if degrees[self.slot(generator)] >= generator.degree and generator.relation is not None:
                polynomial %= generator.relation.num
                degrees = polynomial.degrees()
        return polynomial
