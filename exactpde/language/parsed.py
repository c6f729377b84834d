"""The keys of a problem as syntax trees, and what both routes read from them alike."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from math import isinf
from typing import Any

from exactpde.errors import InputError
from exactpde.language import tensors
from exactpde.language.ambiguity import hidden_derivatives, require_one_order, spells_derivative
from exactpde.language.context import Context
from exactpde.language.evaluate import Scope, unknowns
from exactpde.language.frames import SYSTEMS
from exactpde.language.keys import Keys, named_table
from exactpde.language.parser import Node, Vocabulary
from exactpde.language.potentials import model_relation
from exactpde.language.statements import Relation, StatementParser
from exactpde.language.tokens import CONSTANTS, GEOMETRIC, Source
from exactpde.language.values import Written, written
from exactpde.language.variables import (
    DEFAULT_VARIABLES,
    default_variables,
    require_clear_primes,
    uses_time,
)
from exactpde.models import Model
from exactpde.symbolic.tree import ZERO, Tree

_RANKS = {"scalar": (0,), "vector": (1,), "matrix": (2,), "stiffness": (2, 4)}


class Parsed:
    """Parses all the text first, because the variables depend on what it uses."""

    scope: Scope  # knows the parameters and the definitions, once `enter` has been called

    def __init__(self, keys: Keys, is_linear: bool) -> None:
        self.keys = keys
        declared = {*keys.unknowns, *keys.parameters, *keys.definitions}
        is_free = "f" not in declared and "f" not in (keys.variables or ())
        self.forcing = keys.find in ("green", "factors", "source") and is_free
        usual = (*SYSTEMS[keys.coordinates].variables, "t") if keys.coordinates else None
        available = tuple(
            keys.variables or (n for n in usual or DEFAULT_VARIABLES if n not in declared)
        )
        functions = {*keys.unknowns, *("f" if self.forcing and is_linear else "")}
        self.vocabulary = Vocabulary(
            available,
            functions,
            {*declared, *available, *functions},
            asin_is="product" if is_linear and keys.are_of_first_release else "function",
            derives=keys.find == "source",
        )
        self.spatial: list[Node] = []  # the trees that decide the default variables
        self.mentioned: set[str] = set()
        self.doubts: list[str] = []
        self.parameters = {name: self.parameter(name) for name in sorted(keys.parameters)}
        self.definitions = {
            name: self.parse(self.written(value, f"definition {name}"), f"definition {name}")
            for name, value in keys.definitions.items()
        }
        self.require_no_circle()
        self.relations = [self.relation(t, n) for n, t in labelled("equation", keys.equations)]
        self.conditions = [self.relation(t, n) for n, t in labelled("condition", keys.conditions)]
        self.domain = [
            part
            for n, t in labelled("domain", keys.domain or [])
            for part in self.parts_of_domain(t, n)
        ]
        self.trees = {
            key: self.tree(value, key)
            for key in ("source", "exponential")
            if (value := getattr(keys, key)) is not None
        }
        self.candidate = self.candidate_trees()
        if keys.model:
            self.add_model(keys.model)
        self.variables = keys.variables or self.default_variables()
        require_one_order([*self.relations, *self.conditions], functions, self.variables)
        typed = self.conditions if keys.model else [*self.relations, *self.conditions]
        self.doubts += hidden_derivatives(typed, keys.unknowns, self.variables)
        size = len([name for name in self.variables if name != "t"])
        if "vector" in keys.unknowns.values() and not size:
            raise InputError("a vector unknown needs a variable other than t")
        self.lengths = {n: size if kind == "vector" else None for n, kind in keys.unknowns.items()}

    def default_variables(self) -> list[str]:
        keys, available = self.keys, self.vocabulary.variables
        named = self.parameters | self.definitions
        if keys.coordinates:
            has_time = "t" in available and uses_time(self.spatial, named, available)
            return [name for name in available if name != "t" or has_time]
        vectors = {name for name, kind in keys.unknowns.items() if kind == "vector"}
        least = 2 if vectors else 1 if keys.find == "green" else 0
        variables = default_variables(self.spatial, named, available, least, keys.unknowns)
        require_clear_primes(self.spatial, variables)
        if not variables:
            raise InputError("x, y and z are all declared as other things; give the variables")
        return variables

    def enter(self, context: Context) -> None:
        """Read the parameters. A definition is read where it is used."""
        keys = self.keys
        context.doubts, context.derives = self.doubts, keys.find == "source"
        is_formula = not context.is_linear and keys.candidate is not None
        context.is_strict = is_formula or not keys.are_of_first_release
        self.scope = Scope(context, {**self.parameters, **self.definitions})
        self.scope.withheld = set(self.keys.unknowns)
        for name in self.parameters:
            self.scope.lookup(name)

    def require_no_circle(self) -> None:
        uses = {
            name: {n.value for n in tree.walk() if n.kind == "name"} & self.definitions.keys()
            for name, tree in self.definitions.items()
        }
        try:
            TopologicalSorter(uses).prepare()
        except CycleError as error:
            circle = " uses ".join(reversed(error.args[1]))
            raise InputError(f"the definitions go round in a circle: {circle}") from None

    def add_model(self, model: Model) -> None:
        """The model's f is its source. A parameter f that nothing else uses is that source."""
        is_named = "f" in self.keys.parameters or "f" in self.keys.definitions
        is_spare = is_named and "f" not in self.mentioned
        if is_spare and "source" not in self.trees and self.keys.find == "solution":
            self.trees["source"] = self.tree("f", "source")
        for line in model.equations:
            relation, names = model_relation(model.name, line)
            self.relations.append(relation)
            self.spatial += relation.sides
            self.mentioned |= names - {"f"}

    def parser(
        self, text: str, label: str, vocabulary: Vocabulary | None = None
    ) -> StatementParser:
        source = Source(label, text)
        return StatementParser(source, vocabulary or self.vocabulary, self.mentioned, self.doubts)

    def parse(self, text: Written, label: str, vocabulary: Vocabulary | None = None) -> Node:
        if isinstance(text, str):
            return self.parser(text, label, vocabulary).whole_expression()
        parts = tuple(self.parse(part, f"{label}[{k}]", vocabulary) for k, part in enumerate(text))
        return Node("vector", Source(label, str(text)), 0, None, parts)

    def written(self, value: object, label: str) -> Written:
        return written(value, label, self.vocabulary.variables)

    def text(self, value: object, label: str) -> str:
        if not isinstance(text := self.written(value, label), str):
            raise InputError(f"{label} must be text")
        return text

    def tree(self, value: object, label: str) -> Node:
        self.spatial.append(node := self.parse(self.written(value, label), label))
        return node

    def parameter(self, name: str) -> Node:
        label = f"parameter {name}"

        def with_symbols(node: Node, symbol: str) -> Node:
            if node.kind == "name" and node.value.lower() == "symbol":
                return Node("symbol", node.source, node.position, symbol)
            if node.kind == "vector":
                parts = (with_symbols(c, f"{symbol}_{k}") for k, c in enumerate(node.children))
                node.children = tuple(parts)
            return node

        return with_symbols(
            self.parse(self.written(self.keys.parameters[name], label), label), name
        )

    def relation(self, value: object, label: str) -> Relation:
        relation = self.parser(self.text(value, label), label).relation()
        if self.keys.find == "source":
            heads = self.vocabulary.names if label.startswith("condition") else {"f"}
            relation.sides = [self.as_one_name(side, heads) for side in relation.sides]
        self.spatial += relation.sides + (relation.surface or [])
        return relation

    def as_one_name(self, side: Node, heads: Collection[str]) -> Node:
        """A side such as u_D or u_0 is a name to derive, as its subscript is no derivative."""
        if side.kind != "subscript" or spells_derivative(side.value, self.vocabulary.variables):
            return side
        (head,) = side.children
        if head.kind != "name" or head.is_bracketed or head.value not in heads:
            return side
        return Node("name", side.source, head.position, f"{head.value}_{side.value}")

    def parts_of_domain(self, value: object, label: str) -> list[Node]:
        parts = self.parser(self.text(value, label), label).region()
        self.spatial += parts
        return parts

    def candidate_trees(self) -> dict[str, Node] | None:
        given, names = self.keys.candidate, list(self.keys.unknowns)
        if given is None or self.keys.find == "green":
            return None
        if self.keys.find == "basis":
            raise InputError('find = "basis" takes no candidate; check each element as a solution')
        if not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
            given = {names[0]: given}
        table = named_table(given, "candidate", "an unknown")
        if sorted(table) != sorted(names):
            raise InputError(f"candidate must give exactly the unknowns {', '.join(names)}")
        return {name: self.tree(table[name], f"candidate {name}") for name in names}

    def is_undeclared(self, node: Node) -> bool:
        """Whether this is a name that means nothing yet, and so may be derived."""
        known = self.vocabulary.names, CONSTANTS, GEOMETRIC
        return node.kind == "name" and not any(node.value in names for names in known)

    def functions(self, node: Node, length: int | None, scope: Scope | None = None) -> list[Tree]:
        """The components of a scalar or a vector without unknowns."""
        value = (scope or self.scope)(node)
        if length and self.scope.context.is_zero(value):
            value = [value] * length
        if tensors.shape(value) != ((length,) if length else ()):
            wanted = f"a vector of length {length}" if length else "a scalar"
            raise node.error(f"expected {wanted}, found {tensors.describe(value)}")
        return tensors.flatten(value)

    def candidate_fields(self) -> list[Tree]:
        """The candidate by field. The formula for one unknown may use those for the others."""
        given = self.candidate or {}
        scope = self.scope.with_names(dict(given))
        return [
            tree
            for name, node in given.items()
            for tree in self.functions(node, self.lengths[name], scope)
        ]

    def with_unknowns(self) -> Scope:
        return self.scope.with_names(unknowns(self.lengths))

    def interval_ends(self) -> list[Tree]:
        """Those that the key `interval` gives, or none."""
        if self.keys.interval is None:
            return []
        given = self.keys.interval
        if isinstance(given, (list, tuple)):
            given = [str(end) if isinstance(end, float) and isinf(end) else end for end in given]
        node = self.parse(self.written(given, "interval"), "interval")
        return self.functions(node, 2)

    def model_source(self, model: Model) -> tensors.Value:
        """The meaning of f in a model's equations. It is zero if it is to be found."""
        for name, kind in model.parameters.items():
            if len(tensors.shape(value := self.scope.lookup(name))) not in _RANKS[kind]:
                raise InputError(
                    f"parameter {name} must be a {kind}, not {tensors.describe(value)}"
                )
        length = len(self.scope.space) if model.source == "vector" else None
        source: list[Tree] = [ZERO] * (length or 1)
        tree = self.trees.get("source")
        if tree and not (self.forcing and (tree.kind, tree.value) == ("name", "f")):
            source = self.functions(tree, length)
        return source if length else source[0]

    def no_unknown_error(self) -> InputError:
        return self.relations[0].sides[0].error(
            f"no unknown is left in the equations; the unknowns are {', '.join(self.lengths)} "
            "(--unknowns names others)"
        )  # fmt: skip

    def unused(self) -> list[str]:
        """Warnings about names that have no effect."""
        keys = self.keys
        found = [
            f"the problem does not use the {kind} {name}"
            for kind, names in (("parameter", keys.parameters), ("definition", keys.definitions))
            for name in names
            if name not in self.mentioned
        ]
        if "E" in keys.parameters and "I" in self.mentioned.difference(self.vocabulary.names):
            found.append("I is not declared, and so is the imaginary unit")
        return found


def labelled(key: str, values: Any) -> list[tuple[str, Any]]:
    return [(f"{key} {k}" if len(values) > 1 else key, v) for k, v in enumerate(values, 1)]
