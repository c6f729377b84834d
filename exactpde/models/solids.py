"""Linear elasticity. The sign is that of div(stress) = f."""

from exactpde.models.model import ANDERSON, Model

_NAVIER = "mu*(lap(u) + grad(div(u))/(1 - 2*nu))"
_TRACTION = "mu*((grad(u) + transpose(grad(u)))*n + 2*nu/(1 - 2*nu)*div(u)*n)"
_PRESSURE_WAVES = "2*(1 - nu)*lap({0}) + rho*omega^2*(1 - 2*nu)/mu*{0}"
_INERTIA = {"rho": "scalar", "omega": "scalar"}

MODELS = (
    Model(
        "elastostatics",
        (f"{_NAVIER} = f",),
        flux=_TRACTION,
        parameters={"mu": "scalar", "nu": "scalar"},
        unknowns={"u": "vector"},
        source="vector",
        # As for Stokes, d is the divergence of the paper's g, which has lap(g) = h.
        potential=("2*mu*(1 - nu)*lap(h) = f", "lap(d) = div(h)", "u = 2*(1 - nu)*h - grad(d)"),
        reference=f"{ANDERSON}, 5.3",
    ),
    Model(
        "elastodynamics",
        (f"{_NAVIER} + rho*omega^2*u = f",),
        flux=_TRACTION,
        rest="rho*omega^2*u",
        parameters={"mu": "scalar", "nu": "scalar"} | _INERTIA,
        unknowns={"u": "vector"},
        source="vector",
        potential=(
            f"{_PRESSURE_WAVES.format('h')} = f",
            "mu*lap(g) + rho*omega^2*g = h",
            "d = div(g)",
            f"u = {_PRESSURE_WAVES.format('g')} - grad(d)",
        ),
        reference=f"{ANDERSON}, 3.2",
    ),
    Model(
        "anisotropic_elastostatics",
        ("div(C:grad(u)) = f",),
        flux="(C:grad(u))*n",
        parameters={"C": "stiffness"},
        unknowns={"u": "vector"},
        source="vector",
        reference=f"{ANDERSON}, 5.7, with the opposite sign",
    ),
    Model(
        "anisotropic_elastodynamics",
        ("div(C:grad(u)) + rho*omega^2*u = f",),
        flux="(C:grad(u))*n",
        rest="rho*omega^2*u",
        parameters={"C": "stiffness"} | _INERTIA,
        unknowns={"u": "vector"},
        source="vector",
        reference=f"{ANDERSON}, 3.3",
    ),
)
