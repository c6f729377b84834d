"""Exported UFL, evaluated and differentiated by UFL itself."""

import math

import basix.ufl
import numpy as np
import pytest
import ufl
from export_cases import assert_close, exports_to
from formula_exports import CURVILINEAR, cartesian_case
from handoff_cases import module_of
from ufl.algorithms import compute_form_data, expand_derivatives

import exactpde


def mesh_of(dimension):
    cell = ("interval", "triangle", "tetrahedron")[dimension - 1]
    return ufl.Mesh(basix.ufl.element("Lagrange", cell, 1, shape=(dimension,)))


def entries(expression, point):
    ready, point = expand_derivatives(expression), tuple(map(float, point))
    indices = np.ndindex(expression.ufl_shape)
    return [complex(ready.evaluate(point, {}, k, ufl.utils.stacks.StackDict())) for k in indices]


def on_a_mesh(function, arguments):
    """The first arguments are the mesh's coordinates, and any others are plain numbers."""
    point = arguments[:3]
    x = ufl.SpatialCoordinate(mesh_of(len(point)))
    return entries(function(*x, *arguments[3:]), point)


def test_values():
    for code, calls in exports_to("ufl").values():
        module = module_of(code)
        for name, arguments, wanted in calls:
            assert_close(on_a_mesh(module[name], arguments), wanted, name)


@pytest.mark.parametrize("case", CURVILINEAR)
def test_cartesian_twins(case):
    answer, calls = cartesian_case(case)
    module = module_of(answer.export("ufl"))
    for name, arguments, wanted in calls:
        assert_close(on_a_mesh(module[name], arguments), wanted, name)


def test_its_derivatives_of_the_value_give_the_source():
    module, x = module_of(exports_to("ufl")["diffusion"][0]), ufl.SpatialCoordinate(mesh_of(2))
    u, f = (module[f"diffusion_{word}"](*x, 1.25) for word in ("value", "source"))
    left = -ufl.div((1 + u**2) * ufl.grad(u))
    assert_close(entries(left, (0.3, 0.2)), entries(f, (0.3, 0.2)), "the source")


def test_a_steep_front_has_its_derivatives_at_its_centre():
    answer = exactpde.solve("u'' = f", find="source", candidate="sech(100*x)", interval=[-1, 1])
    x = ufl.SpatialCoordinate(mesh_of(1))
    u = module_of(answer.export("ufl"))["solution_value"](*x)
    assert entries(u.dx(0).dx(0), [0]) == pytest.approx([-10_000])


@pytest.mark.parametrize("is_complex", [False, True])
def test_forms_compile_even_with_data_that_are_zero(is_complex):
    answer = exactpde.solve(
        "-lap(u) + u^3 = f",
        conditions=["dn(u) = h on y = 0"],
        find="source",
        candidate="k*sech(100*x)*(1 + y^2)",
        domain=["0 < x < 1", "0 < y < 1"],
        parameters={"k": "symbol"},
    )
    module, mesh = module_of(answer.export("ufl")), mesh_of(2)
    v = ufl.TestFunction(ufl.FunctionSpace(mesh, basix.ufl.element("Lagrange", "triangle", 1)))
    arguments = (*ufl.SpatialCoordinate(mesh), ufl.Constant(mesh))
    for word, measure in (("source", ufl.dx), ("h", ufl.ds)):
        form = ufl.inner(module[f"solution_{word}"](*arguments), v) * measure
        assert compute_form_data(form, complex_mode=is_complex).rank == 1
    assert on_a_mesh(module["solution_h"], [0.5, 0, math.e]) == [0]
