"""Operators in curvilinear coordinates, against SymPy's derivatives in Cartesian ones."""

import math

import pytest
import sympy as sp
from judge import vanishes, x, y, z
from language_helpers import data, derived, holds, quietly, refusal, typed
from sympy import cos, sin

import exactpde

r, theta, phi = sp.symbols("r theta phi")
# The position, and the unit vectors of the local frame as rows.
SYSTEMS = {
    "polar": (
        {x: r * cos(theta), y: r * sin(theta)},
        [[cos(theta), sin(theta)], [-sin(theta), cos(theta)]],
    ),
    "cylindrical": (
        {x: r * cos(theta), y: r * sin(theta), z: z},
        [[cos(theta), sin(theta), 0], [-sin(theta), cos(theta), 0], [0, 0, 1]],
    ),
    "spherical": (
        {x: r * sin(theta) * cos(phi), y: r * sin(theta) * sin(phi), z: r * cos(theta)},
        [
            [sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)],
            [cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta)],
            [-sin(phi), cos(phi), 0],
        ],
    ),
}


class Cartesian:
    """A scalar, a vector and a matrix without symmetry, and their images in one system."""

    def __init__(self, name):
        self.position, rows = SYSTEMS[name]
        self.frame, self.space = sp.Matrix(rows), list(self.position)
        size, last = len(rows), self.space[-1]
        self.s = x**2 * y + 3 * x * last**2
        self.v = sp.Matrix([x * y * last, x**2 - 2 * last**2, x * y + z**2][:size])
        self.A = sp.Matrix(size, size, lambda j, k: self.space[j] * last + (j + 2 * k) * x**2)
        self.b = sp.Matrix([2, 3, 5][:size])

    def local(self, value):
        value = value.xreplace(self.position)
        if not isinstance(value, sp.MatrixBase):
            return value
        return self.frame * value if value.cols == 1 else self.frame * value * self.frame.T

    def grad(self, value):
        is_vector = isinstance(value, sp.MatrixBase)
        return value.jacobian(self.space) if is_vector else self.grad(sp.Matrix([value])).T

    def lap(self, value):
        return sum((value.diff(name, 2) for name in self.space), 0 * value)

    def div(self, matrix):
        return sp.Matrix([self.grad(matrix.row(j).T).trace() for j in range(matrix.rows)])

    def curl(self, vector):
        g = self.grad(vector)
        last = g[1, 0] - g[0, 1]
        return last if g.rows == 2 else sp.Matrix([g[2, 1] - g[1, 2], g[0, 2] - g[2, 0], last])


OPERATORS = {
    "grad(s)": lambda c: c.grad(c.s),
    "lap(s)": lambda c: c.lap(c.s),
    "hessian(s)*b": lambda c: sp.hessian(c.s, c.space) * c.b,
    "div(v)": lambda c: c.grad(c.v).trace(),
    "curl(v)": lambda c: c.curl(c.v),
    "lap(v)": lambda c: c.lap(c.v),
    "grad(v)*b": lambda c: c.grad(c.v) * c.b,
    "(v·∇)v": lambda c: c.grad(c.v) * c.v,
    "div(sym(grad(v)))": lambda c: c.div(c.grad(c.v) + c.grad(c.v).T) / 2,
    "div(s*A)": lambda c: c.div(c.s * c.A),
    "div(outer(v, b))": lambda c: c.div(c.v * c.b.T),
    "s*lap(A)*b": lambda c: c.s * c.lap(c.A) * c.b,
}


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_an_operator_agrees_with_the_cartesian_one(system, operator):
    c = Cartesian(system)
    answer = quietly(
        f"{operator} = f",
        find="source",
        candidate={name: typed(c.local(getattr(c, name))) for name in "sv"},
        unknowns={"s": "scalar", "v": "vector"},
        definitions={n: typed(c.local(getattr(c, n))) for n in "Ab" if n in operator},
        coordinates=system,
    )
    # SymPy would take minutes to read the longest of these sources, so Python evaluates them.
    point = {"r": 1.3, "theta": 0.7, "phi": 0.4, "z": 0.9}
    found = [eval(f.replace("^", "**"), vars(math) | point) for f in answer.as_dict()["source"]]
    wanted = sp.Matrix([c.local(OPERATORS[operator](c))]).subs(point)
    assert any(wanted)
    assert found == pytest.approx(list(map(float, wanted)), abs=1e-9)


def test_the_curl_of_a_scalar_in_the_plane():
    c = Cartesian("polar")
    found = derived("curl(u)", typed(c.local(c.s)), coordinates="polar")
    assert vanishes(found - c.local(sp.Matrix([c.s.diff(y), -c.s.diff(x)])))


def test_the_traction_on_a_spherical_cavity():
    keys = {
        "coordinates": "spherical",
        "domain": "r > 1",
        "unknowns": {"u": "vector"},
        "definitions": {"s": "3*div(u)*identity + 2*sym(grad(u))"},
    }
    assert holds("div(s) = 0", "[1/(4*r^2), 0, 0]", conditions="s*n = -n on r = 1", **keys)
    assert not holds("div(s) = 0", "[1/(4*r^2), 0, 0]", conditions="s*n = n on r = 1", **keys)


def test_a_normal_derivative_is_by_length():
    faces = dict(data("dn(u)", "r^2*theta", "1 < r < 2, 0 < theta < 1", coordinates="polar"))
    assert faces == {"r = 1": -2 * theta, "r = 2": 4 * theta, "theta = 0": -r, "theta = 1": r}


@pytest.mark.parametrize(
    ("system", "domain"),
    [
        ("polar", "r < 1"),
        ("polar", "0 < r < 1, 0 < theta < 2*pi"),
        ("spherical", "0 < r < 1, 0 < theta < pi, -pi < phi < pi"),
    ],
)
def test_the_boundary_has_no_axis_and_no_seam(system, domain):
    assert data("dn(u)", "r^2", domain, coordinates=system) == [("r = 1", 2)]


@pytest.mark.parametrize(("domain", "assumed"), [(None, 1), ("r < 2", 1), ("1 < r < 2", 0)])
def test_the_axis_is_assumed_away_unless_the_domain_avoids_it(domain, assumed):
    answer = quietly("lap(u) = 4", candidate="r^2", coordinates="polar", domain=domain)
    assert answer.as_dict()["assumptions"] == ["r > 0"] * assumed


def test_time_follows_the_coordinates():
    answer = quietly("u_t = lap(u)", candidate="r^2 + 4*t", coordinates="cylindrical")
    assert list(answer.variables) == ["r", "theta", "z", "t"]


@pytest.mark.parametrize(
    ("candidate", "doubtful", "warning", "mended"),
    [
        ("theta", "1 < r < 2", "bound theta in the domain", "1 < r < 2, 0 < theta < 1"),
        ("log(r)", "r < 2", "write 0 < r", "0 < r < 2"),
    ],
)
def test_a_candidate_that_is_no_function_on_the_body(candidate, doubtful, warning, mended):
    with pytest.warns(UserWarning, match=warning):
        exactpde.solve("lap(u) = 0", candidate=candidate, coordinates="polar", domain=doubtful)
    assert holds("lap(u) = 0", candidate, coordinates="polar", domain=mended)


def test_a_symbolic_inner_radius_leaves_out_the_axis():
    keys = {"coordinates": "polar", "domain": "a < r < 3", "parameters": {"a": "symbol"}}
    assert holds("lap(u) = 0", "log(r)", **keys)


def test_a_slit_has_its_faces_named():
    keys = {"coordinates": "polar", "domain": "0 < r < 1, 0 < theta < 2*pi"}
    keys["candidate"] = "sqrt(r)*sin(theta/2)"
    assert "name each face" in refusal("lap(u) = 0", conditions="u = 0 on boundary", **keys)
    assert holds("lap(u) = 0", conditions=["u = 0 on theta = 0", "u = 0 on theta = 2*pi"], **keys)


def test_cartesian_operators_on_r_and_theta_draw_a_warning():
    with pytest.warns(UserWarning, match="give coordinates"):
        exactpde.solve("lap(u) = 2", candidate="r^2", variables=["r", "theta"])
    assert holds("lap(u) = 4", "r^2", coordinates="polar")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"variables": ["r", "z"]}, "leave out variables"),
        ({"parameters": {"r": 1}}, "give your own r another name"),
        ({"coordinates": "axisymmetric"}, "did you mean cylindrical"),
        ({"domain": "polygon([0, 0], [1, 0], [0, 1])"}, "needs Cartesian"),
        ({"candidate": "div([r, 0, 0])"}, "a vector has 2 components"),
        ({"candidate": None}, "give a candidate"),
    ],
)
def test_refusals(keys, cause):
    assert cause in refusal("lap(u) = 0", **{"coordinates": "polar", "candidate": "1"} | keys)
