"""The claim `approximation`: a bound on the distance from the one true solution. To read in order:

1. `claim` lists the obligations that all approximations share.
2. `models` is the arithmetic of Taylor models, and `functions` gives each form its model.
3. For an ODE, `odes` lists the steps. `rows` writes the conditions and the jumps as linear
   equations, `cells` encloses all solutions on one short cell, and `inverse` bounds the inverse of
   the matrix that joins the cells.

It builds on `formulas/` for the statement, for derivatives and for what a formula needs.
"""
