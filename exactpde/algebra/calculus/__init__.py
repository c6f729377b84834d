"""Functions on an interval or a surface: smoothness, integrals and integral operators."""
