"""Incompressible viscous flow."""

from exactpde.models.model import ANDERSON, Model

MODELS = (
    Model(
        "stokes",
        ("mu*lap(u) - grad(p) = f", "div(u) = 0"),
        flux="mu*(grad(u) + transpose(grad(u)))*n - p*n",
        parameters={"mu": "scalar"},
        unknowns={"u": "vector", "p": "scalar"},
        source="vector",
        # The paper has d = div(g) with lap(g) = h. Both are the one solution that r^2 divides.
        potential=("mu*lap(h) = f", "q = div(h)", "lap(d) = q", "u = h - grad(d)", "p = -mu*q"),
        reference=f"{ANDERSON}, 5.4",
    ),
    Model(
        "brinkman",
        ("lap(u) - alpha^2*u - Re*grad(p) = f", "div(u) = 0"),
        flux="(grad(u) + transpose(grad(u)))*n - Re*p*n",
        rest="-alpha^2*u",
        parameters={"alpha": "scalar", "Re": "scalar"},
        unknowns={"u": "vector", "p": "scalar"},
        source="vector",
        potential=(
            "lap(lap(h)) - alpha^4*h = f",
            "d = div(g) where lap(g) = h",
            "q = div(h)",
            "w = q + alpha^2*d",
            "u = lap(h) + alpha^2*h - grad(w)",
            "Re*p = alpha^4*d - lap(q)",
        ),
        reference=f"{ANDERSON}, 5.5",
    ),
)
