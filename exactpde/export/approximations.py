"""What the certificate of an approximation exports: its function, with the bounds."""

from __future__ import annotations

import warnings

from exactpde.certify.approximations.certified import CertifiedApproximation
from exactpde.evaluation.cancellation import loss_in_doubles
from exactpde.export.formulas import FormulaContents
from exactpde.reports.approximation_text import bound_lines, where
from exactpde.reports.intervals.approximations import functions


class ApproximationContents(FormulaContents):
    _title = "An approximation of the solution"
    relation = r"\approx"

    def __init__(self, certified: CertifiedApproximation, name: str, has_cartesian: bool) -> None:
        super().__init__(certified, name, has_cartesian)
        self.functions = functions(certified)
        self.bounds = "; ".join(bound_lines(certified))

    def caveats(self, is_rounded: bool) -> list[str]:
        found = [
            "This is an approximation, and not the exact solution. "
            f"It gives {self.bounds}, {where(self.solution.problem)}.",
            "No bound is proved for any other derivative, or outside that domain.",
        ]
        found += ["Rounding in this code adds to these bounds."] * is_rounded
        losses = [loss.error for f in self.functions if is_rounded and (loss := loss_in_doubles(f))]
        if losses:
            found.append(
                f"The terms of this approximation cancel, so that in doubles it is off by about "
                f"{max(losses):.0e}. A coarser accuracy may give better code; from Python, calls "
                "on arrays keep all the digits."
            )
            warnings.warn(found[-1], RuntimeWarning, stacklevel=2)
        return [*found, *super().caveats(is_rounded)]
