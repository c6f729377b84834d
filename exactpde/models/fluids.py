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
        potential=(
            "mu*lap(h) = f",
            "lap(g) = h",
            "d = div(g)",
            "u = h - grad(d)",
            "p = -mu*div(h)",
        ),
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
            "lap(g) = h",
            "d = div(g)",
            "w = h - grad(d)",
            "q = div(h)",
            "u = lap(w) + alpha^2*w",
            "Re*p = alpha^4*d - lap(q)",
        ),
        reference=f"{ANDERSON}, 5.5",
    ),
)
