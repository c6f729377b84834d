"""The coefficients in a certificate of version 2. A term is a constant times a function."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial, reduce

from exactpde.errors import InputError, UndecidedError, require_within
from exactpde.evaluation.function import formula_function
from exactpde.problems.formulas import FormulaSolution, Setting
from exactpde.progress import steps
from exactpde.reports.intervals.cells import varying
from exactpde.reports.intervals.entries import Entry, Findings, Title, symbols_error
from exactpde.reports.intervals.ranging import enclosure
from exactpde.reports.intervals.sections import by_piece, functions
from exactpde.symbolic import building
from exactpde.symbolic.building import add, base_and_exponent, multiply, split
from exactpde.symbolic.shortening import written_size
from exactpde.symbolic.tree import ONE, ZERO, Name, Product, Sum, Tree, names_in

Terms = dict[Tree, Tree]  # the coefficient of each function
_MOST_PRODUCTS = 2000  # a product of sums that takes more to multiply out stays one term
_LARGEST_OPENED_POWER = 24
_LARGEST_DERIVED, _MOST_DERIVED_TERMS = 400, 40  # nodes and terms of a short source
_LARGEST_EXACT = 100  # nodes


class _SwellsError(Exception):
    """Multiplying out would give too many terms."""


class _Collector:
    """Multiplies out. Divisors, roots and the arguments of functions stay as they are."""

    def __init__(self, tree: Tree, variables: list[str]) -> None:
        self.places: dict[Tree, int] = {Name(name): k for k, name in enumerate(variables)}
        for node in varying(tree, variables):
            self.places.setdefault(node, len(self.places))
        self.terms = cache(self._terms)

    def _terms(self, tree: Tree) -> Terms:
        if tree not in self.places:
            return {ONE: tree}
        if isinstance(tree, Sum):
            return _total([pair for term in tree.terms for pair in self.terms(term).items()])
        base, exponent = base_and_exponent(tree)
        is_opened = exponent.q == 1 and 1 < exponent <= _LARGEST_OPENED_POWER
        if isinstance(base, Sum) and is_opened:
            return self._product([base] * int(exponent.p))
        return self._product(list(tree.factors)) if isinstance(tree, Product) else {tree: ONE}

    def _product(self, factors: list[Tree]) -> Terms:
        try:
            return reduce(self._times, map(self.terms, factors))
        except _SwellsError:
            whole: list[Terms] = [{f: ONE} if f in self.places else {ONE: f} for f in factors]
            return reduce(self._times, whole)

    def _times(self, first: Terms, second: Terms) -> Terms:
        if len(first) * len(second) > _MOST_PRODUCTS:
            raise _SwellsError
        found = []
        for f, c in first.items():
            for g, d in second.items():
                number, factors = split(multiply(f, g))
                # Like terms are joined only if their factors are in one order.
                ordered = sorted(factors, key=lambda a: self.places.get(base_and_exponent(a)[0], 0))
                coefficient = multiply(building.scaled(number, ()), c, d)
                found.append((building.scaled(ONE.value, ordered), coefficient))
        return _total(found)


def _total(pairs: list[tuple[Tree, Tree]]) -> Terms:
    groups: dict[Tree, list[Tree]] = {}
    for function, coefficient in pairs:
        groups.setdefault(function, []).append(coefficient)
    return {function: add(*group) for function, group in groups.items()}


def terms_of(tree: Tree, variables: list[str]) -> Terms:
    found = _Collector(tree, variables).terms(tree)
    return {function: c for function, c in found.items() if c is not ZERO}


def _entries(terms: Terms, setting: Setting, digits: int, bits: int) -> list[Entry]:
    if symbols := names_in(*terms.values()) & setting.symbols.keys():
        raise symbols_error("coefficients", sorted(symbols))
    require_within("bytes", 2 * len(terms) * digits, "the report")
    require_within("terms", sum(map(written_size, terms)), "a formula, when it is written out,")
    found = []
    for function, c in steps(list(terms.items()), "bounding terms"):
        rectangle = enclosure(c, {}, setting.intervals, bits, formula_function(c, setting).equals)
        if any((*rectangle.real, *rectangle.imag)):
            label = partial(lambda tree, printer: printer(tree), function)
            found.append(Entry(rectangle, label, partial(_if_short, c)))
    return found


def _if_short(tree: Tree) -> Tree | None:
    return tree if written_size(tree) <= _LARGEST_EXACT else None


def _derived(solution: FormulaSolution) -> Iterator[tuple[str, Title, Tree]]:
    """The checker does not read these names, so none of them may pass for an unknown's."""
    problem = solution.problem
    for k, (row, tree) in enumerate(zip(problem.equations, solution.sources), 1):
        if row.derived:
            name, place = f"source {row.derived.label}", {"name": row.derived.name}
            yield name, Title(name, f"source {k}", row.derived.component, place), tree
    for k, (label, on, trees, is_vector) in enumerate(solution.data, 1):
        for component, tree in enumerate(trees):
            name = f"data {label}" + f"[{component}]" * is_vector + f" on {on}" * bool(on)
            place = {"name": label, "on": on}
            title = Title(name, f"data {k}", component if is_vector else None, place)
            yield f"data {label}", title, tree


def by_term(solution: FormulaSolution, digits: int, bits: int) -> Findings:
    setting = solution.problem.setting
    tables = [
        (title, _entries(terms_of(part, variables), setting, digits, bits))
        for whole, tree, variables in functions(solution)
        for title, part in by_piece(whole, tree)
    ]
    left_out: dict[str, dict[str, None]] = {}
    derived = (
        (name, *piece) for name, own, whole in _derived(solution) for piece in by_piece(own, whole)
    )
    for name, title, tree in derived:
        is_short = written_size(tree) <= _LARGEST_DERIVED
        terms = terms_of(tree, setting.variables) if is_short else None
        if terms is None or len(terms) > _MOST_DERIVED_TERMS:
            reason = "as too long"
        elif names_in(*terms.values()) & setting.symbols.keys():
            reason = "for symbols in the coefficients"
        else:
            try:
                tables.append((title, _entries(terms, setting, digits, bits)))
                continue
            except (InputError, UndecidedError):  # data need not have a value on every face
                reason = "for lack of finite bounds"
        left_out.setdefault(reason, {})[name] = None
    notes = [f"Left out {reason}: {', '.join(names)}." for reason, names in left_out.items()]
    if names := ", ".join(setting.intervals):
        notes.insert(0, f"The intervals hold for all allowed values of {names}.")
    return Findings("term", tables, notes)
