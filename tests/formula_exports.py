"""Formula answers to export. SymPy derives what their code must compute."""

from functools import cache

import sympy as sp

import exactpde

x, y, z, t, r, theta, phi, k, nu = sp.symbols("x y z t r theta phi k nu")
VALUES = {x: 0.375, y: 0.75, z: 0.625, t: 0.25, r: 0.625, theta: 2.5, phi: 0.5, k: 1.25, nu: 0.5}
SQUARE = ["0 < x < 1", "0 < y < 1"]


def diffusion():
    u = sp.exp(x + sp.sin(3 * y)) * sp.tanh(5 * (x - y)) + k * x ** sp.Integer(2)
    answer = exactpde.solve(
        "-div((1 + u^2)*grad(u)) = f",
        conditions=["u = g on x = 1", "dn(u) = h on x = 0", "dn(u) + 2*u = h on y = 0"],
        find="source",
        domain=SQUARE,
        candidate=str(u),
        parameters={"k": "symbol"},
    )
    source = -sum(((1 + u**2) * u.diff(v)).diff(v) for v in (x, y))
    data = {"g": (u, {x: 1}), "h_1": (-u.diff(x), {x: 0}), "h_2": (2 * u - u.diff(y), {y: 0})}
    return answer, [x, y], [k], [u], [source], {n: ([f], at) for n, (f, at) in data.items()}


def flow():
    u = sp.Matrix([sp.sin(x * y) * sp.exp(-nu * t), sp.log(2 + x**2) * y])
    p = (1 + x**2 + y) ** nu
    answer = exactpde.solve(
        "u_t + dot(grad(u), u) + grad(p) - nu*lap(u) = f",
        "div(u) = q",
        conditions=["u = g on y = 0", "p = p0 on t = 0"],
        unknowns={"u": "vector", "p": "scalar"},
        find="source",
        domain=[*SQUARE, "t > 0"],
        candidate={"u": list(map(str, u)), "p": str(p)},
        parameters={"nu": "symbol"},
    )
    slopes, viscous = u.jacobian([x, y]), nu * (u.diff(x, 2) + u.diff(y, 2))
    force = u.diff(t) + slopes * u + sp.Matrix([p.diff(x), p.diff(y)]) - viscous
    data = {"g": (list(u), {y: 0}), "p0": ([p], {t: 0})}
    return answer, [x, y, t], [nu], [*u, p], [*force, slopes.trace()], data


def corner():
    u = r ** sp.Rational(2, 3) * sp.sin(2 * theta / 3) + r**4
    domain = ["0 < r < 1", "0 < theta < 3*pi/2"]
    answer = exactpde.solve("lap(u) = 16*r^2", coordinates="polar", candidate=str(u), domain=domain)
    return answer, [r, theta], [], [u], [16 * r**2], {}


def wave():
    u = sp.exp(sp.I * sp.sqrt(x**2 + y**2 + 1)) / (2 + x**2)
    candidate = str(u).replace("I", "i")
    answer = exactpde.solve("lap(u) + u^3 = f", find="source", candidate=candidate)
    return answer, [x, y], [], [u], [u.diff(x, 2) + u.diff(y, 2) + u**3], {}


@cache
def formula_answers():
    """By name: the answer, and its routines, each with arguments and its row-major result."""
    found = {}
    for case in (diffusion, flow, corner, wave):
        answer, variables, symbols, fields, sources, data = case()
        slopes = [field.diff(v) for field in fields for v in variables]
        truths = {"value": (fields, {}), "gradient": (slopes, {}), "source": (sources, {}), **data}
        calls = []
        for word, (formulas, face) in truths.items():
            at = VALUES | face
            wanted = [complex(formula.subs(at).evalf(30)) for formula in formulas]
            calls.append((f"{case.__name__}_{word}", [at[v] for v in variables + symbols], wanted))
        found[case.__name__] = answer, calls
    return found


@cache
def compressible_flow():
    """Navier-Stokes flow with Sutherland's law, whose sources are long."""
    return exactpde.solve(
        "div(rho*u) = mass",
        "div(rho*outer(u, u) + p*identity - stress) = momentum",
        "div((7*p/2 + rho*dot(u, u)/2)*u - stress*u - 5*mu*grad(T)) = energy",
        find="source",
        unknowns={"rho": "scalar", "u": "vector", "p": "scalar"},
        definitions={
            "T": "p/rho",
            "mu": "T^(3/2)/(T + 110)",
            "stress": "mu*(2*sym(grad(u)) - 2/3*div(u)*identity)",
        },
        candidate={
            "rho": "1 + sin(pi*x/3)/9 + cos(pi*y)/7 + sin(pi*z/2)/6",
            "u": [f"{n} + sin(pi*x/{n}) + cos({n}*pi*y)/3 + cos(pi*z/{n})/7" for n in (2, 3, 4)],
            "p": "90 + 3*cos(pi*x) + 2*sin(pi*y/4) + cos(pi*z/3)",
        },
    )


_AXES = {
    "polar": [r * sp.cos(theta), r * sp.sin(theta)],
    "cylindrical": [r * sp.cos(theta), r * sp.sin(theta), z],
    "spherical": [
        r * sp.sin(theta) * sp.cos(phi),
        r * sp.sin(theta) * sp.sin(phi),
        r * sp.cos(theta),
    ],
}
CURVILINEAR = (*_AXES, "corner")


@cache
def cartesian_case(name):
    """A field that is known in Cartesian form, stated in other coordinates, with its calls."""
    if name == "corner":  # the angle is past pi, where atan2 alone would be on the wrong branch
        answer, _, _, (u,), _, _ = corner()
        point = [float(axis.subs({r: 0.5, theta: 4})) for axis in _AXES["polar"]]
        return answer, [("solution_cartesian_value", point, [float(u.subs({r: 0.5, theta: 4}))])]
    position = sp.Matrix(_AXES[name])
    axes = [x, y, z][: len(position)]
    u, p = sp.Matrix([x * y, x + 2, y * z][: len(axes)]), x**2 - y
    tangents = position.jacobian([r, theta, phi if name == "spherical" else z][: len(axes)])
    scales = [1, r, r * sp.sin(theta) if name == "spherical" else 1]
    moved = dict(zip(axes, position))
    local = [(tangents[:, n] / scales[n]).dot(u.xreplace(moved)) for n in range(len(axes))]
    answer = exactpde.solve(
        "div(u) = q",
        "p*u + grad(p) = f",
        conditions=["u = g on r = 1"],
        unknowns={"u": "vector", "p": "scalar"},
        find="source",
        coordinates=name,
        domain=["r < 1"],
        candidate={"u": list(map(str, local)), "p": str(p.xreplace(moved))},
    )
    force = p * u + sp.Matrix([p.diff(v) for v in axes])
    truths = {
        "value": [*u, p],
        "gradient": [field.diff(v) for field in (*u, p) for v in axes],
        "source": [u.jacobian(axes).trace(), *force],
        "g": list(u),
    }
    point = [-0.48, -0.64, 0.6] if name == "spherical" else [-0.6, -0.8, 0.6][: len(axes)]
    at = dict(zip(axes, point))
    return answer, [
        (f"solution_cartesian_{word}", point, [float(f.subs(at)) for f in formulas])
        for word, formulas in truths.items()
    ]
