"""Tables at low frequencies, and the volume potentials that they are for."""

import json
from functools import cache

import mpmath
import numpy as np
import pytest
from running import command

import exactpde

TARGET, DEGREE = np.array([0.3, -0.2]), 8


def density(points):
    return np.cos(points[..., 0] / 3) * np.exp(points[..., 1] / 4)


def hankel(order, arguments):
    return np.vectorize(lambda s: complex(mpmath.hankel1(order, s)))(arguments)


def circle(count):
    angles = 2 * np.pi * np.arange(count) / count
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


@cache
def by_quadrature(k):
    """The integral of G*f over the unit disc, in polar coordinates around the target."""
    rays, (nodes, weights) = circle(24), np.polynomial.legendre.leggauss(24)
    along = rays @ TARGET
    reach = (np.sqrt(along**2 + 1 - TARGET @ TARGET) - along)[:, None]
    s = (nodes + 1) / 2
    radii, slopes = reach * s**4, reach * 4 * s**3 / 2  # the fourth power smooths the logarithm
    values = 0.25j * hankel(0, k * radii) * density(TARGET + radii[..., None] * rays[:, None])
    return np.sum(values * radii * slopes * weights) * 2 * np.pi / len(rays)


def by_table(table, k):
    """Fit f by a polynomial, whose solution u turns the integral into one over the circle."""
    nodes = np.concatenate([radius * circle(20) for radius in np.sin(np.linspace(0.1, 1.5, 8))])
    monomials = np.prod(nodes[:, None] ** np.array([entry.exponents for entry in table]), axis=-1)
    fit = np.linalg.lstsq(monomials, density(nodes), rcond=None)[0]
    edge = circle(64)
    values, _, fluxes = table.evaluate(edge, normals=edge)
    distances = np.linalg.norm(edge - TARGET, axis=-1)
    cosines = np.sum((edge - TARGET) * edge, axis=-1) / distances
    single = 0.25j * hankel(0, k * distances) * (fluxes[..., 0] @ fit)
    double = -0.25j * k * hankel(1, k * distances) * cosines * (values[..., 0] @ fit)
    return 2 * np.pi * np.mean(single - double) - table.evaluate(TARGET).values[..., 0] @ fit


def helmholtz(k, **keys):
    return exactpde.table(model="helmholtz", parameters={"k": k}, degree=DEGREE, **keys)


@pytest.mark.parametrize("k", ["1", "1e-4"])
def test_a_volume_potential_on_a_disc(k):
    found = by_table(helmholtz(k, tolerance="1e-16"), float(k))
    assert found == pytest.approx(by_quadrature(float(k)), rel=1e-10)


def test_the_exact_table_loses_every_digit_and_says_so():
    with pytest.warns(UserWarning, match="give a tolerance"):
        table = helmholtz("1e-4")
    assert abs(by_table(table, 1e-4) / by_quadrature(1e-4) - 1) > 1


def test_the_command_advises_a_tolerance_which_replaces_the_entries(tmp_path):
    words = ["table", "lap(u) + k^2*u = f", "-p", "k=1e-4", "--degree", 2, "-o", tmp_path]
    for _ in ("solved", "kept"):
        exact = command(*words)
        assert exact.status == 0 and "more than doubles can hold" in exact.err
    assert "residual" not in (tmp_path / "table.json").read_text()
    flags = exact.err.partition("give a tolerance (")[2].partition(")")[0].split()
    first, again = command(*words, *flags), command(*words, *flags)
    assert "PROVED 6 residuals" in first.out and "warning" not in first.err
    assert "6 checked and kept" in again.out and not again.err
    entry = json.loads((tmp_path / "table.json").read_text())["entries"][0]
    assert entry["claim"] == "residual" and len(entry["residual"]) == 1
    assert exactpde.table(folder=tmp_path).evaluate([1, 1]).values[0, 0] == pytest.approx(0.5)


def test_a_system_with_an_interval_is_close_to_stokes_flow():
    keys = {"parameters": {"alpha": "interval(0, 1e-5)", "Re": 1}, "tolerance": "1e-16"}
    table = exactpde.table(model="brinkman", degree=1, **keys)
    point, normal = [0.5, 0.25], [1, 0]
    found = table.evaluate(point, normals=normal)
    for k, entry in enumerate(table):
        u, p = entry.answer["u"], entry.answer["p"]
        stokes = (u.diff("x", 2) + u.diff("y", 2))(point) - p.gradient(point)
        source = np.eye(2)[entry.component] * np.prod(np.power(point, entry.exponents))
        assert stokes == pytest.approx(source, abs=1e-9)
        assert found.fluxes[k, 0] == pytest.approx(2 * u[0].diff("x")(point) - p(point))
