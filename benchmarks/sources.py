"""Manufactured sources for compressible Navier-Stokes flow, as C, beside SymPy's."""

from __future__ import annotations

import ctypes
import json
import math
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, duration, faster, memory, process, race, require_agreement

_DENSITY = "1 + sin(3*pi*x/4)/10 + cos(pi*y/2)/7 + sin(5*pi*z/4)/9"
_VELOCITY = [
    "7 + sin(5*pi*x/3) + cos(3*pi*y/2)/2 + cos(pi*z/2)/3",
    "9 + cos(3*pi*x/2)/2 + sin(pi*y) + sin(2*pi*z/3)/4",
    "8 + sin(pi*x/3) + sin(4*pi*y/3)/5 + cos(pi*z)",
]
_PRESSURE = "100 + 3*cos(pi*x) + 2*sin(5*pi*y/4) + cos(3*pi*z/4)"
_PROBLEM = {
    "equations": [
        "div(rho*u) = mass",
        "div(rho*outer(u, u) + p*identity - stress) = momentum",
        "div((E + p)*u - stress*u - 5*mu*grad(T)) = energy",
    ],
    "find": "source",
    "unknowns": {"rho": "scalar", "u": "vector", "p": "scalar"},
    "definitions": {
        "T": "p/rho",
        "mu": "T^(3/2)/(T + 110)",
        "stress": "mu*(2*sym(grad(u)) - 2/3*div(u)*identity)",
        "E": "5*p/2 + rho*dot(u, u)/2",
    },
    "candidate": {"rho": _DENSITY, "u": _VELOCITY, "p": _PRESSURE},
}
_MOST_OPERATIONS = 1059  # 1.5 times the 706 that SymPy's count_ops gives for this case

# Each run is a process of its own, as both programs remember what they have computed.
_TIMED = """
import json, sys, time
{imports}
problem, start = json.loads(sys.argv[1]), time.process_time()
{work}
seconds = time.process_time() - start
open(sys.argv[2], "w").write(code)
print(seconds)
"""
_OURS = _TIMED.format(
    imports="import exactpde", work='code = exactpde.solve(**problem).export("c")'
)
_PEER = _TIMED.format(
    imports="import sympy as sp",
    work="""
axes, fields = sp.symbols("x y z"), problem["candidate"]
rho, u, p = sp.sympify(fields["rho"]), sp.Matrix(fields["u"]), sp.sympify(fields["p"])
div = lambda flux: sum(part.diff(axis) for part, axis in zip(flux, axes))
T, slopes = p / rho, u.jacobian(axes)
mu = T ** sp.Rational(3, 2) / (T + 110)
stress = mu * (slopes + slopes.T - 2 * div(u) * sp.eye(3) / 3)
E = 5 * p / 2 + rho * u.dot(u) / 2
flux = rho * u * u.T + p * sp.eye(3) - stress
heat = 5 * mu * sp.Matrix([T.diff(axis) for axis in axes])
rows = [rho * u, flux[0, :], flux[1, :], flux[2, :], (E + p) * u - stress * u - heat]
parts, sources = sp.cse([div(row) for row in rows], sp.numbered_symbols("w"))
lines = [f"double {name} = {sp.ccode(part)};" for name, part in parts]
lines += [f"out[{k}] = {sp.ccode(source)};" for k, source in enumerate(sources)]
head = "#include <math.h>\\nvoid solution_source(double x, double y, double z, double out[5])"
code = "\\n".join([head, "{", *lines, "}", ""])
""",
)


def navier_stokes(folder: Path) -> Iterator[Row]:
    files = [folder / "ours.c", folder / "peer.c"]
    ours, peer = (
        (sys.executable, "-c", script, json.dumps(_PROBLEM), file)
        for script, file in zip((_OURS, _PEER), files)
    )
    times = race(*(lambda c=c: float(subprocess.check_output(c)) for c in (ours, peer)))
    work = "Compressible Navier-Stokes: sources derived, certified and written as C"
    yield faster(work, times[0], "SymPy `diff`, `cse`, `ccode`", times[1], 1)
    runs = [min(column) for column in zip(*((process(*ours), process(*peer)) for _ in range(5)))]
    yield faster("The same, as a process", runs[0][0], "SymPy", runs[1][0], 1)
    yield memory(f"The same, as a process, in {duration(runs[0][0])}", runs[0][1], 300)
    count, other = (_operations(file.read_text()) for file in files)
    verdict = f"≤ {_MOST_OPERATIONS}, {'met' if count <= _MOST_OPERATIONS else 'missed'}"
    work = "The same, operations in the C of the sources"
    yield Row(work, str(count), f"SymPy: {other}", f"{count / other:.3g}", verdict)
    if shutil.which("gcc"):
        pairs = zip(*map(_values, files))
        require_agreement("SymPy", all(math.isclose(*pair, rel_tol=1e-12) for pair in pairs), True)


def _operations(code: str) -> int:
    """Each arithmetic sign and each call counts once. A constant such as -3.0/4.0 is free."""
    body = code[code.index("void solution_source") :].partition("{")[2]
    number = r"(?<![\w.])\d+(?:\.\d*)?(?:e[-+]?\d+)?"
    plain = re.sub(r"(?<=[=(,]) ?-(?=1)", "", re.sub(rf"{number}(?:/{number})?", "1", body))
    return len(re.findall(r"[-+*/]|\w\(", plain))


def _values(file: Path) -> list[float]:
    library = file.with_suffix(".so")
    subprocess.run(["gcc", "-shared", "-fPIC", file, "-o", library, "-lm"], check=True)
    sources = (ctypes.c_double * 5)()
    ctypes.CDLL(str(library)).solution_source(*map(ctypes.c_double, (0.3, 0.2, 0.7)), sources)
    return list(sources)
