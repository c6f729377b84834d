"""The Dirichlet problem for Poisson's equation, read from a statement in any spelling."""

from __future__ import annotations

from typing import NamedTuple

from exactpde.checker.bounds.claim import Given
from exactpde.checker.core.reading import record
from exactpde.checker.core.refusals import InconclusiveError
from exactpde.checker.formulas import forms
from exactpde.checker.formulas.enclosing import Enclosures
from exactpde.checker.formulas.facts import Facts
from exactpde.checker.formulas.forms import ONE, ZERO, Form
from exactpde.checker.formulas.functions import Need, call
from exactpde.checker.formulas.nodes import Reading
from exactpde.checker.formulas.places import Derivatives
from exactpde.checker.formulas.showing import require_shown
from exactpde.checker.formulas.statement import Row
from exactpde.checker.numbers.intervals import Box, Rounding

_AMPLITUDE = "#"  # no name in a certificate has this sign
_DIFFERENTIAL = ("unknown", "sum", "product", "diff")


class Formula(NamedTuple):
    """A form, which is smooth and is the value of its node wherever the needs are met."""

    form: Form
    needs: list[Need]


class Divided(NamedTuple):
    """A row that is `factor` times lap(u) = data, or times u = data."""

    row: Row
    factor: Box  # a constant that is not zero
    data: Formula


class Dirichlet:
    """A formula's needs are shown here unless they vary. Those are left to whoever uses it."""

    def __init__(self, given: Given) -> None:
        self.given, self.statement = given, given.statement
        statement, self.variables = given.statement, given.statement.variables
        hints = {} if given.hints is None else given.hints
        self.hints = record(hints, "the hints", (), ("goal", "order", "boundary"))
        self.facts, self.derivatives = Facts(self.variables, {}), Derivatives()
        self.enclosures = Enclosures(Rounding(given.bits + 8), {})
        is_single = len(statement.equations) == len(statement.unknowns) == 1
        require_shown(is_single, "there is one equation, for one scalar unknown")
        if statement.extent.intervals:
            raise InconclusiveError("a PDE's approximation can have no interval parameter")
        is_local = all(n.kind in _DIFFERENTIAL for n in statement.nodes if n.has_unknown)
        require_shown(is_local, "the unknown occurs only in sums, products and derivatives")
        point = list(map(forms.name, self.variables))
        rates = [forms.name(f"#{name}") for name in self.variables]
        self.wave = call("exp", forms.total(k * x for k, x in zip(rates, point)))
        symbol, what = forms.total(k * k for k in rates), "the equation is c*lap(u) = f"
        self.equation = self._divided(statement.equations[0], point[0] ** 2 / 2, symbol, what)
        self.conditions = [
            self._divided(row, ONE, ONE, f"condition {k} is c*u = g")
            for k, row in enumerate(statement.conditions, 1)
        ]
        require_shown(all(c.row.surface for c in self.conditions), "each condition has a face")

    def _divided(self, row: Row, unit: Form, symbol: Form, what: str) -> Divided:
        """A linear differential operator is known by what it does to exp(k.x), for every k.

        The one that is expected takes `unit` to 1, and multiplies that exponential by `symbol`.
        """

        def sides(value: Form) -> Formula:
            nodes = self.statement.nodes
            reading = Reading(nodes, {self.statement.unknowns[0]: nodes.add(value)})
            return self._formula(reading(row.left) - reading(row.right), reading.needs)

        def applied(value: Form) -> Form:
            return self.derivatives(sides(forms.name(_AMPLITUDE) * value).form, _AMPLITUDE)

        rest, factor = sides(ZERO), applied(unit)
        is_constant = not factor.names() and self.facts.show(Need("nonzero", factor))
        holds = is_constant and self.facts.show_zero(
            applied(self.wave) - factor * symbol * self.wave
        )
        require_shown(holds, f"{what}, for a constant c that is not zero")
        return Divided(row, self.value(factor), Formula(-rest.form / factor, rest.needs))

    def _formula(self, form: Form, needs: list[Need]) -> Formula:
        varying = [n for n in dict.fromkeys(needs) if set() < n.form.names() <= {*self.variables}]
        for need in (need for need in dict.fromkeys(needs) if need not in varying):
            require_shown(self.facts.show(need), need)
        return Formula(form, varying)

    def read(self, node: object) -> Formula:
        reading = Reading(self.statement.nodes, {})
        return self._formula(reading(self.statement.nodes.place(node)), reading.needs)

    def value(self, constant: Form) -> Box:
        return self.enclosures(constant)

    def sign(self, constant: Form) -> int:
        """It is exact: 0 is given only for a form that is shown to be zero."""
        if (exact := constant.rational()) is not None:
            return int(exact > 0) - int(exact < 0)
        box = self.value(constant)
        if not box.im and box.excludes_zero():
            return 1 if box.re.low > 0 else -1
        require_shown(self.facts.show_zero(constant), "a constant of the domain has a known sign")
        return 0

    def laplacian(self, form: Form) -> Form:
        return forms.total(self.derivatives(self.derivatives(form, x), x) for x in self.variables)
