"""Time-harmonic Maxwell equations. The source is the current; the charge follows from it."""

from exactpde.models.model import ANDERSON, Model

MODELS = (
    Model(
        "maxwell",
        (
            "i*omega*epsilon*E + curl(H) = f",
            "curl(E) - i*omega*mu*H = 0",
            "epsilon*div(E) = div(f)/(i*omega)",
            "div(H) = 0",
        ),
        flux="cross(n, H)",
        rest="i*omega*epsilon*E",
        parameters={"epsilon": "scalar", "mu": "scalar", "omega": "scalar"},
        unknowns={"E": "vector", "H": "vector"},
        source="vector",
        potential=(
            "lap(g) + omega^2*epsilon*mu*g = f",
            "omega*epsilon*d = div(g)",
            "i*E = grad(d) + omega*mu*g",
            "H = -curl(g)",
        ),
        reference=f"{ANDERSON}, 3.4",
    ),
)
