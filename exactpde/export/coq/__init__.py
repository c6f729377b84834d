"""A certificate as a theorem, with a proof for Coq's kernel.

`linear` and `formulas` read the two kinds of certificates into a `theorem` of real `terms`, and
`stating` prints it. Only those, with `reading`, `complexes`, `names` and `printing`, decide what
the file says. The rest searches for the proof, and repeats each computation of `library/`
beforehand, so that no file is written that Coq would reject.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from exactpde.export.coq import stating
from exactpde.export.coq.assembling import Proofs
from exactpde.export.coq.formulas import FormulaReader
from exactpde.export.coq.linear import LinearReader
from exactpde.export.coq.names import Names
from exactpde.export.coq.terms import NotCoveredError

_LIBRARY = ("terms", "derivatives", "polynomials", "laws")


def _library(name: str) -> str:
    return (files(__package__) / "library" / f"{name}.v").read_text("ascii").rstrip()


def write(document: Mapping[str, Any], digest: str, name: str) -> list[str]:
    """For a certificate that the checker has accepted. Its `origin` is not read."""
    try:
        return _lines(document, digest, name)
    except RecursionError:
        raise NotCoveredError("formulas that are nested this deeply") from None


def _lines(document: Mapping[str, Any], digest: str, name: str) -> list[str]:
    names = Names()
    reader = FormulaReader if "nodes" in document["statement"] else LinearReader
    theorem = reader(document, names).read()
    proofs, statement = Proofs(theorem), stating.Statement(theorem, names)
    propositions = [*statement.claim(name), *statement.satisfiable(name, proofs.sets)]
    of_claim, of_satisfiability = proofs.of_claim(), proofs.of_satisfiability()
    if names.changed:
        pairs = ", ".join(f"{old} is {new}" for old, new in names.changed.items())
        theorem.notes.append(f"Some names are spelt differently: {pairs}.")
    return [
        *stating.head(digest, name, theorem.notes),
        _library("meaning"),
        *statement.definitions(),
        *propositions,
        "",
        stating.END,
        "",
        "Module Library.",
        *(_library(part) + "\n" for part in _LIBRARY),
        "End Library.",
        "",
        "Module Steps.",
        "Import Library.",
        *proofs.script.lines(),
        f"Lemma claim : {name}_statement.",
        "Proof.",
        f"  cbv delta [{name}_statement].",
        *(f"  {line}" for line in of_claim),
        "Qed.",
        f"Lemma examples : {name}_satisfiable.",
        "Proof.",
        *(f"  {line}" for line in of_satisfiability),
        "Qed.",
        "End Steps.",
        "",
        f"Theorem {name}_theorem : {name}_statement /\\ {name}_satisfiable.",
        "Proof. exact (conj Steps.claim Steps.examples). Qed.",
        f"Print Assumptions {name}_theorem.",
    ]
