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
        potential=("mu*lap(g)", "lap(g)"),
        fields=("lap(g) - grad(div(g))", "-mu*lap(div(g))"),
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
        potential=("lap(lap(g)) - alpha^4*g", "lap(g)"),
        fields=(
            "lap(lap(g) - grad(div(g))) + alpha^2*(lap(g) - grad(div(g)))",
            "(alpha^4*div(g) - lap(lap(div(g))))/Re",
        ),
        reference=f"{ANDERSON}, 5.5",
    ),
)
