"""Proofs as Coq's text. Nothing in it comes from a user but numbers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from exactpde.export.coq.facts import Enclosure, Fact, Identity, Kind, Law, Proof, Regularity
from exactpde.export.coq.printing import Printer
from exactpde.export.coq.terms import Term
from exactpde.export.coq.theorem import Relation

_LONGEST_UNNAMED = 60
_COMPUTED = "ltac:(vm_cast_no_check (eq_refl true))"  # the kernel computes it, at Qed
_INTERVALS = [
    "(* Interval arithmetic on Coq's own integers, since machine integers would add axioms. *)",
    "From Interval Require Tactic Specific_ops Specific_stdz.",
    "Module Floats := Specific_ops.SpecificFloat Specific_stdz.StdZRadix2.",
    "Module Intervals := Tactic.IntervalTactic Floats.",
    "Import Intervals.",
]


def conjunction(items: Sequence[str]) -> str:
    """The proof of A /\\ B /\\ C from those of its parts."""
    return "".join(f"(conj {item} " for item in items[:-1]) + items[-1] + ")" * (len(items) - 1)


def _listed(items: Iterable[str]) -> str:
    return f"[{'; '.join(items)}]"


class Script:
    def __init__(self) -> None:
        self._terms: dict[Term, str] = {}
        self._definitions: list[str] = []
        self._enclosures: dict[str, str] = {}  # each lemma, by its text
        self._lemmas: list[str] = []
        self._count = 0
        self._facts: dict[Fact, str] = {}

    def lines(self) -> list[str]:
        enclosures = [f"Lemma {name} {text}" for text, name in self._enclosures.items()]
        return [
            *self._definitions,
            *_INTERVALS * bool(enclosures),
            *enclosures,
            "Section Clauses.",
            "Variables k p : point.",
            "Notation val e := (value k e p).",
            *self._lemmas,
            "End Clauses.",
        ]

    def lemma(
        self, hypotheses: Sequence[Relation], conclusions: Sequence[Relation], proofs: Sequence[Law]
    ) -> str:
        """Returns its name. It takes the parameters, the point, and proofs of the hypotheses."""
        self._count += 1
        self._facts = {}
        given = "".join(f" (h{k} : {self._relation(h)})" for k, h in enumerate(hypotheses))
        claim = " /\\ ".join(f"({self._relation(each)})" for each in conclusions)
        self._lemmas += [f"Lemma clause{self._count}{given} : {claim}.", "Proof."]
        whole = conjunction([self._proof(proof) for proof in proofs])
        self._lemmas += [f"  exact_no_check {whole}.", "Qed."]
        return f"clause{self._count}"

    def _relation(self, relation: Relation) -> str:
        if relation.sign == "smooth":
            return f"smooth_near (value k {self._name(relation.sides[0])}) p"
        return f" {relation.sign} ".join(f"val {self._name(side)}" for side in relation.sides)

    def _name(self, term: Term) -> str:
        if term.kind == "Named":
            return self._name(term.parts[0])
        if term not in self._terms:
            text = self._written(term)
            self._terms[term] = f"t{len(self._terms)}"
            self._definitions.append(f"Definition {self._terms[term]} := {text}.")
        return self._terms[term]

    def _written(self, term: Term) -> str:
        parts = [
            self._name(part)
            if part in self._terms
            or part.kind == "Named"
            or (part.size > _LONGEST_UNNAMED and "Add" not in (part.kind, term.kind))
            else f"({self._written(part)})"
            for part in term.parts
        ]
        label = [] if term.label is None else [str(term.label)]
        if term.kind == "Int" and term.label < 0:
            label = [f"({term.label})"]
        return " ".join([term.kind, *(parts + label if term.kind == "Pow" else label + parts)])

    def _fact(self, fact: Fact) -> str:
        if fact not in self._facts:
            proof, claim = self._proof(fact.proof), fact.kind.value
            self._facts[fact] = name = f"f{len(self._facts)}"
            claim = claim.format(f"val {self._name(fact.term)}")
            self._lemmas.append(f"  assert ({name} : {claim}) by exact_no_check {proof}.")
        return self._facts[fact]

    def _all(self, facts: Iterable[Fact]) -> str:
        return conjunction([*map(self._fact, facts), "I"])

    def _argument(self, argument: str | Term | Fact | Proof) -> str:
        if isinstance(argument, str):
            return argument
        if isinstance(argument, Term):
            return f"(val {self._name(argument)})"
        return self._fact(argument) if isinstance(argument, Fact) else self._proof(argument)

    def _proof(self, proof: Proof) -> str:
        if isinstance(proof, Identity):
            words = self._identity(proof)
        elif isinstance(proof, Regularity):
            words = self._regularity(proof)
        elif isinstance(proof, Enclosure):
            words = self._enclosure(proof)
        else:
            words = [proof.name, *map(self._argument, proof.arguments)]
        return f"({' '.join(words)})"

    def _identity(self, proof: Identity) -> list[str]:
        steps, facts = [], []
        for step in proof.steps:
            terms = " ".join(self._name(fact.term) for fact in (step.relation, step.lead))
            steps.append(f"Step {terms} {_listed(map(str, step.monomial))}%N {step.rounds}")
            facts.append(f"(conj {self._fact(step.relation)} {self._fact(step.lead)})")
        term = f"(expand {self._name(proof.term)})" if proof.is_expanded else self._name(proof.term)
        atoms = _listed(map(self._name, proof.atoms))
        return ["zero_by k p", atoms, _listed(steps), term, conjunction([*facts, "I"]), _COMPUTED]

    def _regularity(self, proof: Regularity) -> list[str]:
        kinds = [
            [f for f in proof.needs if f.kind is kind] for kind in (Kind.NONZERO, Kind.POSITIVE)
        ]
        name = self._name(proof.term)
        terms = f"(expand {name} :: operands {name})" if proof.has_operands else f"[{name}]"
        lists = [_listed(self._name(fact.term) for fact in facts) for facts in kinds]
        return ["regular_by k p", *lists, terms, *map(self._all, kinds), _COMPUTED]

    def _enclosure(self, proof: Enclosure) -> list[str]:
        leaves = sorted(proof.term.leaves, key=lambda leaf: (leaf.kind, leaf.label))
        places = range(1 + max((leaf.label for leaf in leaves), default=0))
        text = Printer([f"x{j}" for j in places], [f"k{j}" for j in places]).text
        binders = "".join(f"({text(leaf)} : R) " for leaf in leaves)
        ends = "".join(f"{text(a)} <= {text(b)} -> " for a, b, _ in proof.ends)
        options = [f"Tactic.i_prec {proof.bits}"]
        if proof.depth:
            options += [f"Tactic.i_bisect {text(leaf)}" for leaf in proof.cut]
            options.append(f"Tactic.i_depth {proof.depth + 2}")
        lemma = (
            f"{binders}: {ends}0 < {text(proof.term)}.\n"
            f"Proof. intros. interval with ({', '.join(options)}). Qed."
        )
        name = self._enclosures.setdefault(lemma, f"enclosure{len(self._enclosures)}")
        facts = [Law("difference_at_most", end) for end in proof.ends]
        return [name, *map(self._argument, leaves), *map(self._proof, facts)]
