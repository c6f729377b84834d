"""python -m benchmarks [NAME...]: run all benchmarks or some, and print a Markdown table."""

import compileall
import os
import platform
import sys
import tempfile
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import exactpde

MODULES = {
    "particular": ("poisson", "systems"),
    "quadrics": ("ellipsoid", "shell"),
    "bases": ("bases",),
    "orthogonal": ("orthogonal",),
    "odes": ("odes",),
    "ode_systems": ("ode_systems",),
    "ode_bounds": ("ode_bounds",),
    "polygon_bounds": ("polygon_bounds",),
    "ellipsoid_bounds": ("ellipsoid_bounds",),
    "enclosures": ("enclosures",),
    "overheads": ("certified", "waves", "checking", "small", "reading"),
    "evaluation": ("table", "exported"),
    "sources": ("navier_stokes",),
    "growth": ("growth",),
}


def main(wanted: list[str]) -> None:
    homes = {name: module for module, names in MODULES.items() for name in names}
    if unknown := set(wanted) - homes.keys():
        sys.exit(f"unknown benchmark {min(unknown)}; choose from {', '.join(homes)}")
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(exactpde.__path__[0], quiet=1)
    sys.set_int_max_str_digits(0)
    libraries = ", ".join(f"{n} {version(n)}" for n in ("python-flint", "gmpy2", "sympy", "numpy"))
    machine = f"{os.cpu_count()} {platform.machine()} cores"
    print(f"{machine}, Python {platform.python_version()}, {libraries}")
    print("\n| Work | exactpde | Beside | Ratio | Target |\n|---|---|---|---|---|")
    for name in wanted or homes:
        with tempfile.TemporaryDirectory() as folder:
            for row in getattr(import_module(f"benchmarks.{homes[name]}"), name)(Path(folder)):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
