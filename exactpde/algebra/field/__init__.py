"""Exact numbers and functions: quotients of polynomials in the generators of a tower."""
