"""Numbers, polynomials, functions, operators and linear algebra, on FLINT."""
