"""Systems with constant coefficients, sources with exponentials, and bases of solutions.

This follows Zakharov, "Matrix method of polynomial solutions to constant coefficient PDE's" (2021).
Its operator P(-iD) and exponential exp(i x0.x) are B(D) and exp(lambda.x) here. `matrix` builds the
matrix of section 3.1, `bases` finds the kernels of section 4.1, and `particular` solves for a
source as in section 4.2. The paper's systems have one unknown function; these may have several. The
proofs that a basis is complete, or that there is no solution, are not in the paper. Nor are
`variable`, for polynomial coefficients, `orthogonal`, and the search for exponents in `general`.
"""
