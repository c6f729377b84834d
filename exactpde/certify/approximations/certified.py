"""The certificate of an approximation together with the checker's proof of it."""

from __future__ import annotations

from exactpde.certify.formulas.certified import CertifiedFormulas


class CertifiedApproximation(CertifiedFormulas):
    pass
