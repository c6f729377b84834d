"""Certified solutions for every monomial source up to a degree, with their fluxes."""
