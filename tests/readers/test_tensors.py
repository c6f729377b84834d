"""Exported PyTorch and JAX code, run and differentiated by those libraries."""

from types import SimpleNamespace

import jax
import numpy as np
import pytest
import torch
from export_cases import assert_close, exports_to
from handoff_cases import ENDS, module_of
from interval_cases import solved, truth

import exactpde

jax.config.update("jax_enable_x64", True)
LIBRARIES = {
    "torch": SimpleNamespace(
        array=torch.tensor,
        grad=torch.func.grad,
        vmap=torch.func.vmap,
        trace=torch.func.functionalize,
    ),
    "jax": SimpleNamespace(array=jax.numpy.array, grad=jax.grad, vmap=jax.vmap, trace=jax.jit),
}
pytestmark = pytest.mark.parametrize("target", LIBRARIES)


def array(target, values, kind=np.float64):
    return LIBRARIES[target].array(np.array(values, kind))


def test_values(target):
    for code, calls in exports_to(target).values():
        module = module_of(code)
        for name, (first, *others), wanted in calls:
            grid = np.asarray(module[name](array(target, np.full((2, 3), first)), *others))
            assert grid.shape[:2] == (2, 3)
            assert_close(grid[1, 2].ravel(), wanted, name)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("flow_gradient", np.float32), ("flow_g", np.float32), ("wave_source", np.complex64)],
)
def test_single_precision_stays_single(target, name, kind):
    code, calls = exports_to(target)[name.split("_")[0]]
    (first, *others), wanted = next(call[1:] for call in calls if call[0] == name)
    found = np.asarray(module_of(code)[name](array(target, first, np.float32), *others))
    assert found.dtype == kind
    assert found.ravel() == pytest.approx(wanted, rel=1e-4, abs=1e-6)


def test_plain_and_whole_numbers_are_taken_as_doubles(target):
    value = module_of(exactpde.solve("u' = x^70").export(target))["solution_value"]
    for two in (2, 2.0, array(target, 2, np.int64)):
        assert float(value(two)) == pytest.approx(2**71 / 71, rel=1e-14)


def test_the_device_or_the_abstract_shape_is_kept(target):
    gradient = module_of(exports_to(target)["flow"][0])["flow_gradient"]
    if target == "torch":
        found = gradient(0.5, torch.empty(7, device="meta"), torch.tensor(0.5), 1)
        assert found.device.type == "meta"
    else:
        found = jax.eval_shape(gradient, 0.5, jax.ShapeDtypeStruct((7,), np.float32), 0.5, 1)
    assert found.shape == (7, 3, 3)


def test_automatic_derivatives_of_the_value_give_the_source(target):
    module, library = module_of(exports_to(target)["diffusion"][0]), LIBRARIES[target]
    u, grad = module["diffusion_value"], library.grad

    def flux(axis):
        return lambda *at: (1 + u(*at) ** 2) * grad(u, axis)(*at)

    def left(*at):
        return -grad(flux(0), 0)(*at) - grad(flux(1), 1)(*at)

    points = [array(target, row) for row in np.random.default_rng(0).uniform(0, 1, (3, 20))]
    wanted = np.asarray(library.trace(module["diffusion_source"])(*points))
    assert_close(np.asarray(library.trace(library.vmap(left))(*points)), wanted, "the source")


def test_every_function_has_its_automatic_derivative(target):
    for prefix, (code, calls) in exports_to(target).items():
        if prefix.startswith("of_"):
            (name, point, _), (_, _, wanted), _ = calls
            slopes = LIBRARIES[target].grad(module_of(code)[name], (0, 1))
            found = slopes(*(array(target, at) for at in point))
            assert_close(list(map(float, found)), wanted, name)


def test_a_steep_front_has_its_derivatives_at_its_centre_and_far_from_it(target):
    answer = exactpde.solve("u'' = f", find="source", candidate="sech(100*x)", interval=[-9, 9])
    u, grad = module_of(answer.export(target))["solution_value"], LIBRARIES[target].grad
    found = [float(grad(grad(u))(array(target, at))) for at in (0, 9, -9)]
    assert found == pytest.approx([-10_000, 0, 0])


def test_a_piece_that_overflows_elsewhere_spoils_no_derivative(target):
    answer = exactpde.solve("u'' - 10^6*u = f", conditions=ENDS, find="green")
    module, library = module_of(answer.export(target)), LIBRARIES[target]
    x, xi = array(target, [0.95, 0.05, 0.5, 0.502]), array(target, [0.05, 0.95, 0.501, 0.501])
    green, slope = module["solution_green"], library.grad(module["solution_green"])
    wanted = np.asarray(module["solution_green_gradient"](x, xi))[:, 0]
    assert wanted[2:] == pytest.approx([-np.exp(-1) / 2, np.exp(-1) / 2])
    assert_close(np.asarray(library.vmap(slope)(x, xi)), wanted, "the slope")
    bend = np.asarray(library.vmap(library.grad(slope))(x, xi))
    assert bend == pytest.approx(1e6 * np.asarray(green(x, xi)))


@pytest.mark.parametrize("name", ["logarithm", "beam"])
def test_a_branch_without_a_value_elsewhere_spoils_no_derivative(target, name):
    u, library = module_of(solved(name).export(target))["solution_value"], LIBRARIES[target]
    points = [0.125, 0.25, 0.75]
    found = library.vmap(library.grad(lambda x: u(x).reshape(-1)[0]))(array(target, points))
    assert_close(np.asarray(found), [float(truth(name, x, 1)) for x in points], "the slope")
