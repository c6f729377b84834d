"""The solvers run in ball arithmetic, for enclosures by elimination.

The methods are those of the exact solvers, on `BallPolynomial`: Theorem 2 of Anderson et al.,
section 4 of Zakharov, and section 3 of Axler, Gorkin and Voss. An ODE's conditions are applied to a
fundamental system, as in the evaluation matrix (4) of Korporal et al. The order of pivots by which
the checker encloses the answer (`systems.pivoting`) comes from none of these papers.
"""
