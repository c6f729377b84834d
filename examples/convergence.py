"""Find a sign error in a finite element solver, with a manufactured solution.

The solver is for advection and diffusion on the unit square. We choose a solution, and exactpde
derives the source that produces it. If the solver is right, its error falls like h^2.
"""

import numpy as np
import skfem
from skfem.helpers import dot, grad

import exactpde

# `f` and `g` are not declared, so find="source" derives them from the candidate.
answer = exactpde.solve(
    "-div((1 + x^2)*grad(u)) + dot([1/2, 1/4], grad(u)) = f",
    domain="0 < x < 1, 0 < y < 1",
    conditions=["u = g on boundary"],
    candidate="sin(2*pi*x)*cos(pi*y) + x*y",
    find="source",
)
exact, source = answer["u"], answer.source[0]  # both can be called on arrays


def error_of_solver(refinements, sign):
    """The L2 error of linear elements. With sign = -1, the advection term has the wrong sign."""

    @skfem.BilinearForm
    def operator(u, v, w):
        diffusion = (1 + w.x[0] ** 2) * dot(grad(u), grad(v))
        advection = (grad(u)[0] / 2 + grad(u)[1] / 4) * v
        return diffusion + sign * advection

    basis = skfem.Basis(skfem.MeshTri().refined(refinements), skfem.ElementTriP1(), intorder=4)
    load = skfem.LinearForm(lambda v, w: source(w.x) * v).assemble(basis)
    # The nodes on the boundary are held at the exact values, and the others are solved for.
    system = skfem.condense(
        operator.assemble(basis), load, x=exact(basis.doflocs), D=basis.get_dofs()
    )
    computed = basis.interpolate(skfem.solve(*system))
    squared = skfem.Functional(lambda w: (w.computed - exact(w.x)) ** 2)
    return np.sqrt(squared.assemble(basis, computed=computed))


levels = range(2, 8)  # the mesh size h is 1/2^level
right = np.array([error_of_solver(level, sign=+1) for level in levels])
wrong = np.array([error_of_solver(level, sign=-1) for level in levels])

print("h       right sign  wrong sign")
for level, good, bad in zip(levels, right, wrong):
    print(f"1/{2**level:<5} {good:<11.1e} {bad:.1e}")

# Halving h divides the error by 2^order.
right_order, wrong_order = (np.log2(errors[-2] / errors[-1]) for errors in (right, wrong))
print(f"order   {right_order:<11.2f} {wrong_order:.2f}")
assert abs(right_order - 2) < 0.05, "linear elements should converge with order 2"
assert wrong_order < 0.5, "the study should expose the wrong sign"
