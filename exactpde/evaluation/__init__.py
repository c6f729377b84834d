"""Values of exact functions: exactly, as balls, in mpmath, on NumPy arrays and in SymPy."""
