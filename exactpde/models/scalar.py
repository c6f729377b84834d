"""Scalar equations."""

from exactpde.models.model import ANDERSON, Model

MODELS = (
    Model("poisson", ("lap(u) = f",), flux="dot(n, grad(u))", reference=f"{ANDERSON}, 5.1"),
    Model(
        "bilaplace",
        ("lap(lap(u)) = f",),
        flux="dot(n, grad(lap(u)))",
        reference=f"{ANDERSON}, 5.2",
    ),
    Model(
        "helmholtz",
        ("lap(u) + k^2*u = f",),
        flux="dot(n, grad(u))",
        rest="k^2*u",
        parameters={"k": "scalar"},
        reference=f"{ANDERSON}, 3.1",
    ),
    Model(
        "anisotropic_poisson",
        ("div(A*grad(u)) = f",),
        flux="dot(n, A*grad(u))",
        parameters={"A": "matrix"},
        reference=f"{ANDERSON}, 5.6",
    ),
    Model(
        "advection",
        ("dot(beta, grad(u)) = f",),
        flux="dot(n, beta)*u",
        parameters={"beta": "vector"},
        reference=f"{ANDERSON}, 4",
    ),
    Model(
        "advection_diffusion",
        ("div(A*grad(u)) + dot(beta, grad(u)) = f",),
        flux="dot(n, A*grad(u) + beta*u)",
        parameters={"A": "matrix", "beta": "vector"},
        reference=f"{ANDERSON}, 4",
    ),
    Model(
        "heat",
        ("u_t - kappa*lap(u) = f",),
        flux="-kappa*dot(n, grad(u))",
        rest="u_t",
        parameters={"kappa": "scalar"},
        reference=f"{ANDERSON}, Theorem 2",
    ),
    Model(
        "wave",
        ("u_tt - c^2*lap(u) = f",),
        flux="-c^2*dot(n, grad(u))",
        rest="u_tt",
        parameters={"c": "scalar"},
        reference=f"{ANDERSON}, 5.6",
    ),
)
