"""The claim `approximation`: a bound on the distance from the one true solution. To read in order:

1. `claim` lists the obligations that all approximations share.
2. `models` is the arithmetic of Taylor models, and `functions` gives each form its model.
3. For an ODE, `odes` lists the steps. `rows` writes the conditions and the jumps as linear
   equations, `cells` encloses all solutions on one short cell, and `inverse` bounds the inverse of
   the matrix that joins the cells.
4. For Poisson's equation, `poisson` applies the maximum principle. `dirichlet` reads the problem,
   and `patches` bounds a function over a closed domain.
5. On a polygon, `outline` is the exact geometry, `harmonics` the stored functions, and `polygon`
   bounds their error along the edges.
6. On an ellipsoid, `ellipsoids` is the geometry and `orthogonal` the stored polynomials. `spheres`
   bounds their error on cells of angles, with the arithmetic of `series`.

It builds on `formulas/` for the statement, for derivatives and for what a formula needs.
"""
