"""The part of the file that is to be read: its head and the two propositions."""

from __future__ import annotations

import re
from collections.abc import Sequence

from exactpde.export.coq.names import Names
from exactpde.export.coq.printing import Printer
from exactpde.export.coq.theorem import Clause, Part, Relation, Theorem

AXIOMS = (
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
)
END = "(* ==== End of the statement. The rest is its proof, and need not be read. ==== *)"
_WIDTH = 96


def _filled(words: Sequence[str], indent: str, more: str) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) < _WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + more * bool(lines) + word)
    return lines


def _wrapped(code: str, indent: str) -> list[str]:
    """Lines end between terms, or between the factors of a long one."""
    terms = re.split(r" (?=[-+=] |<=? )|(?<=->) |(?<=:=) |(?<=/\\) ", code)
    words = [w for t in terms for w in (re.split(r" (?=[*/] )", t) if len(t) > 80 else [t])]
    return _filled(words, indent, "    ")


def head(digest: str, name: str, notes: Sequence[str]) -> list[str]:
    paragraphs = [
        f"Read down to the line 'End of the statement'. The last lines of the file prove"
        f" {name}_statement, and {name}_satisfiable, which says that its hypotheses can be met.",
        "Save the file as solution.v and run 'coqc solution.v', with Coq 8.16 and the libraries"
        " Coquelicot and Interval. It must end without an error, and list no axioms but these,"
        f" which come with Coq's real numbers: {', '.join(a.partition('.')[2] for a in AXIOMS)}.",
        "The unread part could prove another statement under the same name. To exclude that, run"
        f" coqc on a second file with: Require solution. Check solution.{name}_theorem :"
        f" solution.{name}_statement /\\ solution.{name}_satisfiable.",
    ]
    lines = [f"(* exactpde statement digest {digest}"]
    for paragraph in paragraphs:
        lines += ["", *_filled(paragraph.split(), "   ", "")]
    if notes:
        lines += ["", "   How the statement relates to the certificate:"]
        lines += [line for note in notes for line in _filled(["-", *note.split()], "   ", "  ")]
    return [*lines, "*)"]


def _joined(groups: Sequence[list[str]], indent: str) -> list[str]:
    """Each group is a proposition, in lines."""
    return [line for k, group in enumerate(groups) for line in [indent + "/\\"] * (k > 0) + group]


class Statement:
    def __init__(self, theorem: Theorem, names: Names) -> None:
        self._theorem, self._function = theorem, names.fresh("f")
        self._derivatives = [names.fresh(f"D_{x.rstrip(chr(39))}") for x in theorem.variables]
        self._printer = Printer(theorem.variables, theorem.parameters, self._derivatives)
        self._point = " ".join(theorem.variables)

    def definitions(self) -> list[str]:
        variables, f, point = self._theorem.variables, self._function, self._point
        binders = f"({f} : {' -> '.join('R' * (len(variables) + 1))}) ({point} : R)"
        lines = [
            "",
            "(* The partial derivatives, and smoothness, of a function of the variables. *)",
        ]
        for operator, x in zip(self._derivatives, variables):
            lines += _wrapped(
                f"Definition {operator} {binders} := Derive (fun {x} => {f} {point}) {x}.", ""
            )
        at = " ".join(f"(place {k}%nat)" for k in range(len(variables)))
        function = f"(fun place => {f} {at})"
        where = f"(coordinates [{'; '.join(variables)}])"
        return lines + _wrapped(
            f"Definition smooth {binders} := smooth_near {function} {where}.", ""
        )

    def claim(self, name: str) -> list[str]:
        theorem = self._theorem
        lines = ["", f"Definition {name}_statement : Prop :=", *self._parameters("forall")]
        for hypothesis in theorem.hypotheses:
            lines += _wrapped(f"{self._printer.relation(hypothesis)} ->", "  ")
        groups = [self._part(part) for part in theorem.parts]
        if theorem.bounds:
            bounds = self._conclusions(theorem.bounds, "    ")
            groups.append(["  ( (* Bounds on coefficients *)", *bounds, "  )"])
        lines += _joined(groups, "  ")
        lines[-1] += "."
        return lines

    def satisfiable(self, name: str, sets: Sequence[Clause]) -> list[str]:
        groups = [self._all(self._theorem.hypotheses)] * bool(self._theorem.hypotheses)
        groups += [f"exists {self._point} : R, {self._all(each.hypotheses)}" for each in sets]
        text = _joined([_wrapped(f"({group})", "  ") for group in groups], "  ")
        body = [*self._parameters("exists"), *text] if groups else ["  True (* It has none. *)"]
        body[-1] += "."
        return ["", f"Definition {name}_satisfiable : Prop :=", *body]

    def _all(self, relations: Sequence[Relation]) -> str:
        return " /\\ ".join(map(self._printer.relation, relations))

    def _parameters(self, quantifier: str) -> list[str]:
        parameters = " ".join(self._theorem.parameters)
        lines = [f"  {quantifier} {parameters} : R,"] * bool(parameters)
        for each in self._theorem.constants:
            lines += _wrapped(f"let {each.label} := {self._printer.text(each.parts[0])} in", "  ")
        return lines

    def _part(self, part: Part) -> list[str]:
        lines = [f"  ( (* {part.title} *)"]
        for function in part.functions:
            formula = self._printer.text(function.parts[0])
            lines += _wrapped(f"let {function.label} ({self._point} : R) := {formula} in", "    ")
        return [*lines, *_joined([self._clause(each) for each in part.clauses], "    "), "  )"]

    def _clause(self, clause: Clause) -> list[str]:
        given = [f"forall {self._point} : R,"] * self._theorem.binds_variables(clause)
        given += [f"{self._printer.relation(each)} ->" for each in clause.hypotheses]
        lines = _wrapped(" ".join(given), "      ") if given else []
        lines += self._conclusions(clause.conclusions, "        " if given else "      ")
        return [f"    ( (* {clause.title} *)", *lines[:-1], lines[-1] + " )"]

    def _conclusions(self, relations: Sequence[Relation], indent: str) -> list[str]:
        texts = [self._printer.relation(each) for each in relations]
        texts = [*(text + " /\\" for text in texts[:-1]), texts[-1]]
        return [line for text in texts for line in _wrapped(text, indent)]
