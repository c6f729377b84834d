"""Poisson's equation on a polygon: a particular solution plus fitted harmonic functions."""
