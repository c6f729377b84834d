"""Compare a finite element value with a proved reference, where no closed form exists.

The problem is -lap(u) = 1 on an L-shaped domain, with u = 0 on its boundary. A finer mesh would
give a reference of unknown error. With `accuracy`, exactpde proves a bound on the error.
"""

import numpy as np
import skfem
from skfem.models.poisson import laplace, unit_load

import exactpde

answer = exactpde.solve(
    "-lap(u) = 1",
    domain="polygon([-1, -1], [1, -1], [1, 0], [0, 0], [0, 1], [-1, 1])",
    conditions=["u = 0 on boundary"],
    accuracy="1e-8",
)
answer.save("l_shape.cert.json")

# A ball is a midpoint and a radius. The true solution's value lies inside it.
ball = answer["u"].ball("-1/2", "-1/2")
reference, radius = float(ball.mid()), float(ball.rad())
print(f"u(-1/2, -1/2) = {reference:.8f}, proved within 1e-8")
assert radius <= 1e-8


def finite_element_value(refinements):
    """The value of quadratic elements at (-1/2, -1/2)."""
    basis = skfem.Basis(skfem.MeshTri.init_lshaped().refined(refinements), skfem.ElementTriP2())
    system = skfem.condense(laplace.assemble(basis), unit_load.assemble(basis), D=basis.get_dofs())
    return basis.interpolator(skfem.solve(*system))(np.array([[-0.5], [-0.5]]))[0]


print("h      value       error")
errors = []
for level in range(2, 6):
    value = finite_element_value(level)
    errors.append(abs(value - reference))
    print(f"1/{2**level:<4} {value:.8f}  {errors[-1]:.1e}")

# On a smooth solution, these elements would have order 3 or more. The re-entrant corner
# lowers that to 4/3, even at a point far from it.
order = np.log2(errors[-2] / errors[-1])
print(f"order  {order:.2f}")
assert abs(order - 4 / 3) < 0.05, "the values should converge to the reference with order 4/3"
