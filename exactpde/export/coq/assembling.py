"""The proofs of the two propositions, from a lemma for each clause."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from exactpde.export.coq.examples import example, instances
from exactpde.export.coq.facts import Law, UnprovedError
from exactpde.export.coq.printing import Printer
from exactpde.export.coq.proving import prove, search
from exactpde.export.coq.script import Script, conjunction
from exactpde.export.coq.terms import NotCoveredError
from exactpde.export.coq.theorem import Clause, Theorem

_MOST_BOUNDS = 100


@contextmanager
def _about(title: str) -> Iterator[None]:
    try:
        yield
    except UnprovedError as error:
        raise NotCoveredError(f"{error}, in {title[0].lower()}{title[1:]}") from None


def _coordinates(letter: str, count: int) -> str:
    return f"(coordinates [{'; '.join(f'{letter}{k}' for k in range(count))}])"


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{k}" for k in range(count)]


def _introduce(names: Sequence[str]) -> str:
    return f"intros {' '.join(names)}. " * bool(names)


class Proofs:
    """It settles the theorem first: which restrictions it needs, and which bounds it can keep."""

    def __init__(self, theorem: Theorem) -> None:
        self._theorem, self.script = theorem, Script()
        self._restrict()
        self._bounds = self._keep_bounds()
        clauses = (clause for part in theorem.parts for clause in part.clauses)
        self.sets = list({tuple(c.hypotheses): c for c in clauses if c.hypotheses}.values())

    def _restrict(self) -> None:
        theorem = self._theorem
        theorem.hypotheses = list(dict.fromkeys(theorem.hypotheses))
        count = len(theorem.hypotheses)
        for restriction in dict.fromkeys(theorem.restrictions):
            try:
                prove(theorem.hypotheses, [restriction])
            except UnprovedError:
                theorem.hypotheses.append(restriction)
        if added := len(theorem.hypotheses) - count:
            which = (
                "hypothesis on the parameters is"
                if added == 1
                else f"{added} hypotheses on the parameters are"
            )
            theorem.notes.append(
                f"The last {which} not in the certificate. A root or a logarithm has a real"
                " formula only for one sign of its argument."
            )

    def _keep_bounds(self) -> list[Law]:
        theorem, count = self._theorem, len(self._theorem.bounds)
        tried = theorem.bounds[:_MOST_BOUNDS]
        with _about("The bounds"):
            proofs = search(theorem.hypotheses, lambda p: [p.bound(b) for b in tried])
        theorem.bounds = [bound for bound, proof in zip(theorem.bounds, proofs) if proof]
        if missing := count - len(theorem.bounds):
            theorem.notes.append(f"Of the {count} bounds on coefficients, it leaves out {missing}.")
        return [proof for proof in proofs if proof]

    def of_claim(self) -> list[str]:
        theorem = self._theorem
        names = _names("k", len(theorem.parameters)) + _names("c", len(theorem.constants))
        names += _names("h", len(theorem.hypotheses))
        parts = [conjunction([self._proved(c) for c in part.clauses]) for part in theorem.parts]
        if theorem.bounds:
            parts.append(self._use(Clause("", [], theorem.bounds), self._bounds, 0))
        return [f"{_introduce(names)}exact_no_check {conjunction(parts)}."]

    def _proved(self, clause: Clause) -> str:
        with _about(clause.title):
            proofs = prove([*self._theorem.hypotheses, *clause.hypotheses], clause.conclusions)
        count = len(self._theorem.variables) * self._theorem.binds_variables(clause)
        return self._use(clause, proofs, count)

    def _use(self, clause: Clause, proofs: list[Law], count: int) -> str:
        """The proof of a clause that binds this many variables."""
        theorem = self._theorem
        lemma = self.script.lemma(
            [*theorem.hypotheses, *clause.hypotheses], clause.conclusions, proofs
        )
        words = [lemma, _coordinates("k", len(theorem.parameters)), _coordinates("x", count)]
        binders = f"fun {' '.join(_names('x', count))} : R => " * bool(count)
        return f"({binders}{' '.join([*words, *_names('h', len(theorem.hypotheses))])})"

    def of_satisfiability(self) -> list[str]:
        theorem, text = self._theorem, Printer((), ()).argument
        nowhere = f"{_coordinates('', 0)} {_coordinates('', 0)}"
        groups = []
        if theorem.hypotheses:
            relations = instances(theorem, theorem.hypotheses)
            with _about("The assumptions"):
                lemma = self.script.lemma([], relations, prove([], relations))
            groups.append(f"- exact_no_check ({lemma} {nowhere}).")
        for clause in self.sets:
            with _about(clause.title):
                point, proofs = example(theorem, clause)
            lemma = self.script.lemma([], instances(theorem, clause.hypotheses, point), proofs)
            groups.append(
                f"- exists {', '.join(map(text, point))}. exact_no_check ({lemma} {nowhere})."
            )
        if not groups:
            return ["exact I."]
        samples = f"exists {', '.join(map(text, theorem.samples))}. " * bool(theorem.samples)
        return [f"{samples}cbv zeta. refine {conjunction(['_'] * len(groups))}.", *groups]
