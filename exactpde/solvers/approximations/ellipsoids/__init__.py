"""Polynomials that nearly solve Poisson's equation in an ellipse or an ellipsoid."""
