"""A table on arrays beside SymPy's `lambdify`, and exported C."""

from __future__ import annotations

import shutil
import subprocess
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import sympy

import exactpde
from benchmarks.measure import Row, best, duration, faster, race, require_agreement, timed

# The function is in a file of its own, so that the compiler neither inlines nor hoists the call.
_DRIVER = """
#include <stdio.h>
#include <time.h>
double solution_value(double, double, double);
int main(void) {
    static double points[1002], values[1000];
    for (int k = 0; k < 1002; k++) points[k] = k / 1024.0;
    clock_t start = clock();
    for (int run = 0; run < 100000; run++)
        for (int k = 0; k < 1000; k++)
            values[k] = solution_value(points[k], points[k + 1], points[k + 2]);
    printf("%g %.17g\\n", 10.0 * (clock() - start) / CLOCKS_PER_SEC, values[512]);
}
"""


def table(folder: Path) -> Iterator[Row]:
    keys = {"model": "stokes", "parameters": {"mu": 1}, "variables": "x,y,z", "degree": 6}
    found, axes = exactpde.table(**keys), sympy.symbols("x y z")
    points = np.random.default_rng(0).uniform(-1, 1, (3, 10_000))
    fields = [f for entry in found for f in (*entry.answer["u"], entry.answer["p"])]
    formulas = [g.to_sympy() for f in fields for g in (f, *map(f.diff, "xyz"))]
    preparing, peer = best(lambda: sympy.lambdify(axes, formulas, "numpy", cse=True), 1)
    expected = [np.broadcast_to(array, points[0].shape)[-1] for array in peer(*points)]
    fresh = exactpde.table(**keys)
    first, (values, gradients, _) = best(lambda: fresh.evaluate(*points), 1)
    last = np.concatenate([values[-1, ..., None], gradients[-1]], -1).ravel()
    require_agreement("lambdify", np.allclose(last, expected, rtol=1e-9, atol=1e-15), True)
    del values, gradients
    ours, gathered, loose, floor = race(
        timed(lambda: fresh.evaluate(*points)),
        timed(lambda: np.array(np.broadcast_arrays(*peer(*points)))),
        timed(lambda: peer(*points)),
        timed(lambda: np.ones((len(formulas), points.shape[1]))),
        rounds=12,
    )
    work = "Stokes table, degree 6, 3D: values and gradients at 10,000 points"
    yield faster(work, ours, "`lambdify` with `cse`, into one array", gathered, 5)
    yield faster("The same", ours, "`lambdify`, left as a list", loose, 5)
    yield faster("The same, first call", first, "`lambdify`, and a call", preparing + loose, 5)
    yield Row("The same", duration(ours), f"only filling the result: {duration(floor)}")
    for count in (10_000, 40_000):
        many = np.ones((3, count))
        tracemalloc.start()
        results = fresh.evaluate(*many)
        extra = tracemalloc.get_traced_memory()[1] - results[0].nbytes - results[1].nbytes
        tracemalloc.stop()
        del results
        yield Row(f"The same, memory beyond the results, {count:,} points", f"{extra / 1e6:.1f} MB")


def exported(folder: Path) -> Iterator[Row]:
    work, answer = "Listing 2 as C, `gcc -O2`", exactpde.solve("lap(u) + 4*u = x^2*y^3*z")
    if shutil.which("gcc") is None:
        yield Row(work, "skipped: gcc is not installed")
        return
    (folder / "solution.c").write_text(answer.export("c"))
    (folder / "driver.c").write_text(_DRIVER)
    subprocess.run(["gcc", "-O2", "driver.c", "solution.c", "-o", "driver"], cwd=folder, check=True)
    nanoseconds, value = map(float, subprocess.check_output([folder / "driver"]).split())
    exact = answer["u"].at(*(f"{k}/1024" for k in (512, 513, 514)))
    require_agreement("the exported C", abs(value - exact) < 1e-16, True)
    yield Row(work, f"{nanoseconds:.2g} ns per point")
