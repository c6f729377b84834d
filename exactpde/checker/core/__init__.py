"""Reading a certificate within limits, and the exact algebra of its polynomials."""
