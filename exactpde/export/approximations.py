"""What the certificate of an approximation exports: its function, with the bounds."""

from __future__ import annotations

from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.export.formulas import FormulaContents
from exactpde.reports.approximation_text import bound_lines, where


class ApproximationContents(FormulaContents):
    _title = "An approximation of the solution"
    relation = r"\approx"

    def __init__(self, certified: CertifiedApproximation, name: str, has_cartesian: bool) -> None:
        super().__init__(certified, name, has_cartesian)
        self.bounds = "; ".join(bound_lines(certified))

    def caveats(self, is_rounded: bool) -> list[str]:
        found = [
            "This is an approximation, and not the exact solution. "
            f"It gives {self.bounds}, {where(self.solution.problem)}.",
            "No bound is proved for any other derivative, or outside that domain.",
        ]
        found += ["Rounding in this code adds to these bounds."] * is_rounded
        return [*found, *super().caveats(is_rounded)]
