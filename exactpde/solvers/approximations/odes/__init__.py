"""Polynomials on cells that nearly solve a linear ODE problem on a finite interval.

`posing` cuts the interval at its breaks and writes the problem as linear forms. `marching` chooses
cells on which the Taylor series from `series` converge, and finds all solutions on each. `joining`
solves for the combination that meets the conditions, and `fitting` runs these steps at a precision
that suits the problem's conditioning. All of it is floating point on the midpoints of balls.
"""
