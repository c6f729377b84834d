"""Arrays whose first axis is the coordinate, and scikit-fem itself."""

import numpy as np
import pytest

import exactpde
from exactpde import InputError


@pytest.fixture(scope="module")
def flow():
    return exactpde.solve("lap(u) + u = [x*y, x - y^2]", unknowns={"u": "vector"})


@pytest.fixture
def fem():
    return pytest.importorskip("skfem")


@pytest.mark.parametrize("shape", [(2, 5), (2, 4, 3), (2, 1)])
def test_components_and_derivatives_come_first_too(flow, shape):
    x, y = points = np.random.default_rng(0).random(shape)
    assert flow(points)["u"] == pytest.approx(np.array([x * y, x - y**2 + 2]))
    slopes = np.array([[y, x], [1 + 0 * x, -2 * y]])
    assert flow["u"].gradient(points) == pytest.approx(slopes)
    assert flow["u"].gradient(x, y, axis=0) == pytest.approx(slopes)
    assert flow["u"][0].gradient(points) == pytest.approx(slopes[0])


def test_the_last_axis_wins_unless_the_first_is_asked_for(flow):
    u, points = flow["u"][0], np.random.default_rng(0).random((2, 5, 2))
    assert u(points) == pytest.approx(points.prod(axis=-1))
    assert u(points, axis=0) == pytest.approx(points.prod(axis=0))
    line = exactpde.solve("u' = 2*x")["u"]
    assert (line(points[:1]).shape, line(points[:1], axis=0).shape) == ((1, 5, 2), (5, 2))


def test_a_shape_that_would_hide_a_misreading_warns(flow):
    u, points = flow["u"][0], np.random.default_rng(0).random((2, 2, 2))
    with pytest.warns(RuntimeWarning, match="give axis=-1 to confirm that, or axis=0"):
        assert u(points) == pytest.approx(points.prod(axis=-1))
    for axis in (0, -1):
        assert u(points, axis=axis) == pytest.approx(points.prod(axis=axis))


def test_time_may_follow_an_array_of_points():
    u = exactpde.solve("u_t - lap(u) + u = x*y*t")["u"]
    x, y = points = np.random.default_rng(0).random((2, 4, 3))
    assert u(points, 3) == pytest.approx(2 * x * y)
    assert u(np.moveaxis(points, 0, -1), 3) == pytest.approx(2 * x * y)
    assert u.gradient(points, 3) == pytest.approx(np.array([2 * y, 2 * x, x * y]))


def test_a_greens_function_takes_the_first_axis():
    g = exactpde.solve("u'' = f", conditions=["u(0) = 0", "u(1) = 0"], find="green").green
    x, xi = points = np.array([[0.5, 0.75, 0.875], [0.25, 0.5, 0.125]])
    assert g.gradient(points) == pytest.approx(np.array([xi, x - 1]))


@pytest.mark.parametrize(
    ("shape", "axis", "message"),
    [
        ((3, 3), None, "along the last or the first axis"),
        ((3, 2), 0, "along the first axis"),
        ((2, 3), -1, "along the last axis"),
        ((3, 2), 1, "axis must be 0 or -1"),
    ],
)
def test_shapes_that_do_not_fit(flow, shape, axis, message):
    with pytest.raises(InputError, match=message):
        flow(np.zeros(shape), axis=axis)


def test_a_field_with_two_quadrature_points_is_recognised(flow, fem):
    field = fem.FacetBasis(fem.MeshTri().refined(), fem.ElementTriP1()).global_coordinates()
    assert field.shape == (2, 8, 2)
    assert flow["u"][0](field) == pytest.approx(field[0] * field[1])


@pytest.mark.parametrize(
    ("mesh", "element", "candidate"),
    [("MeshLine", "ElementLineP2", "erf(2*x)"), ("MeshTri", "ElementTriP2", "erf(2*x)*cos(x*y)")],
)
def test_finite_elements_converge_with_a_manufactured_source(fem, mesh, element, candidate):
    from skfem.helpers import dot, grad

    variables = ["x"] if mesh == "MeshLine" else ["x", "y"]
    answer = exactpde.solve("-lap(u) = f", find="source", candidate=candidate, variables=variables)
    exact, (source,) = answer["u"], answer.source

    @fem.Functional
    def energy(w):
        gap = grad(w.found) - exact.gradient(w.x)
        return dot(gap, gap)

    def error(level):
        basis = fem.Basis(getattr(fem, mesh)().refined(level), getattr(fem, element)())
        matrix = fem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(basis)
        load = fem.LinearForm(lambda v, w: source(w.x) * v).assemble(basis)
        nodal = exact(basis.doflocs, axis=0)
        found = fem.solve(*fem.condense(matrix, load, x=nodal, D=basis.get_dofs()))
        return energy.assemble(basis, found=found) ** 0.5

    assert error(3) / error(4) == pytest.approx(4, rel=0.05)


def test_a_vector_is_projected_by_scikit_fem(flow, fem):
    basis = fem.Basis(fem.MeshTri().refined(), fem.ElementVector(fem.ElementTriP2()))
    # scikit-fem would take a Vector itself, which is a tuple, for the fields of a mixed element.
    nodal = basis.project(lambda x: flow["u"](x))
    found, points = basis.interpolate(nodal), basis.global_coordinates()
    assert found.grad == pytest.approx(flow["u"].gradient(points), abs=1e-10)
