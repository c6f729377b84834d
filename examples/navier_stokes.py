"""Manufacture a source for the unsteady Navier-Stokes equations, and write it as C code.

We choose a velocity and a pressure. exactpde derives the body force, the wall velocity and the
initial velocity, and proves that the equations hold with them for every viscosity.
"""

from pathlib import Path

import numpy as np

import exactpde

problem = {
    "equations": ["u_t + dot(grad(u), u) + grad(p) - nu*lap(u) = f", "div(u) = 0"],
    "unknowns": {"u": "vector", "p": "scalar"},
    "parameters": {"nu": "symbol"},  # it stays a symbol, and is an argument in the C code
    "domain": "0 < x < 1, 0 < y < 1, t > 0",
    "conditions": ["u = wall on boundary", "u = start on t = 0"],
    "find": "source",  # derive what is not declared: f, wall and start
}
velocity = ["sin(pi*x)^2*sin(2*pi*y)*cos(t)", "-sin(2*pi*x)*sin(pi*y)^2*cos(t)"]
pressure = "cos(pi*x)*cos(pi*y)*cos(t)"
flow = exactpde.solve(**problem, candidate={"u": velocity, "p": pressure})

# The source has an entry for each scalar equation: two for momentum, then 0 for div(u).
x, y, t, nu = 0.3, 0.6, 0.5, 0.01
force = flow.source(x, y, t, parameters={"nu": nu})[:2]
print(f"force at one point: {force[0]:.10f}, {force[1]:.10f}")

flow.save("vortex.cert.json")
Path("vortex.c").write_text(flow.export("c", name="vortex"), encoding="utf-8")
print("wrote vortex.cert.json and vortex.c")


# To see that this force means what your solver expects, compare it with finite differences.
def difference(field, step):
    """Central differences for the first and the second derivative, along a step in (x, y, t)."""
    point, h = np.array([x, y, t]), np.linalg.norm(step)
    before, here, after = (field(*(point + k * step), parameters={"nu": nu}) for k in (-1, 0, 1))
    return (after - before) / (2 * h), (after - 2 * here + before) / h**2


steps = 1e-4 * np.eye(3)
(u_x, u_xx), (u_y, u_yy), (u_t, _) = (difference(flow["u"], step) for step in steps)
grad_p = np.array([difference(flow["p"], step)[0] for step in steps[:2]])
u = flow["u"](x, y, t, parameters={"nu": nu})
momentum = u_t + u[0] * u_x + u[1] * u_y + grad_p - nu * (u_xx + u_yy)
assert np.abs(momentum - force).max() < 1e-5, "the force should balance the momentum equation"

# div(u) = 0 has no source to absorb a mistake, so a velocity with a lost sign is refused.
try:
    exactpde.solve(**problem, candidate={"u": [velocity[0], f"-({velocity[1]})"], "p": pressure})
except exactpde.RefutedError as refusal:
    print(refusal)
else:
    raise AssertionError("a velocity with divergence should be refused")
