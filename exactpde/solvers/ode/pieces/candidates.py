"""What a candidate leaves of an ODE problem on pieces, and what the checker needs for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from exactpde.algebra.calculus.primitives import primitive
from exactpde.algebra.field.enclose import is_separated
from exactpde.algebra.forms.expansion import NoNormalFormError
from exactpde.algebra.forms.readable import readable
from exactpde.errors import UndecidedError
from exactpde.problems.formulas import IntervalProblem
from exactpde.problems.pieces import OnPieces
from exactpde.solvers.ode.pieces.placed import Placed
from exactpde.solvers.ode.pieces.rows import Rows
from exactpde.solvers.ode.scalar import growth
from exactpde.symbolic.tree import Tree


class Candidate(Placed):
    def __init__(self, problem: IntervalProblem, is_bold: bool) -> None:
        super().__init__(problem, is_bold)
        self.pieces = [self.line.piece(k, problem.candidate) for k in range(self.line.count)]
        self.rows = Rows(self.line, self.pieces, problem.equations, problem.conditions)
        for crossing in self.rows.crossings.values():
            crossing.forbid(*problem.candidate)

    def with_witness(self) -> OnPieces:
        primitives: list[list[Tree]] = [[] for _ in self.pieces]
        for k, integral in self.rows.integrals:
            self.line.enter(k)
            integrand = self.algebra.exact(integral.operand)
            primitives[k].append(readable(primitive(integrand, self.anchor(k))))
        return self.outline(self.problem.candidate, primitives)

    def shortest(self, constant: Tree) -> Tree:
        """In normal form where it has one, which also takes the limits at a singular end."""
        with suppress(NoNormalFormError, UndecidedError):
            return readable(self.algebra.known(constant))
        return constant

    def lasting(self) -> Iterator[tuple[str, Tree]]:
        """The conditions at infinity whose residual is shown not to tend to zero."""
        for k, piece in enumerate(self.pieces):
            for row, tree, direction in list(self.limits_at_infinity(self.line, k, piece)):
                self.line.enter(k)
                with suppress(NoNormalFormError, UndecidedError):
                    residual = self.algebra.exact(tree)
                    if any(
                        is_separated(c)
                        for _, c in growth(residual, direction, self.cutting.positive)
                    ):
                        yield row.label, readable(residual)
