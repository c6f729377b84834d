"""Polynomial solutions of one equation with constant coefficients.

This follows Anderson, Bonnet, Faria and Perez-Arancibia, "Construction of polynomial particular
solutions of linear constant-coefficient partial differential equations" (2023). `scalar` has
Theorem 2 and sections 3.3, 4 and 5.2, and `radial` has sections 5.1 and 5.6. `cauchy` covers the
operators for which the paper gives no right inverse.
"""
