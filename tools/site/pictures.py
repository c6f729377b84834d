"""Draw the manual's pictures, from what the examples compute.

usage: python tools/site/pictures.py [FOLDER]
"""

import runpy
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

PROJECT = Path(__file__).resolve().parents[2]


def run_example(name: str) -> dict[str, Any]:
    return runpy.run_path(str(PROJECT / "examples" / f"{name}.py"))


def draw_convergence(study: dict[str, Any]) -> None:
    figure = Figure(figsize=(8, 2.7), dpi=130, layout="constrained")
    field, errors = figure.subplots(1, 2, width_ratios=(1, 1.6))
    x, y = np.meshgrid(*[np.linspace(0, 1, 200)] * 2)
    field.contourf(x, y, study["exact"](x, y), levels=14, cmap="RdBu_r", vmin=-1.5, vmax=1.5)
    field.set(title="A certified solution", xlabel="x", ylabel="y", aspect="equal")
    field.set(xticks=(0, 1), yticks=(0, 1))

    cells = [2**level for level in study["levels"]]
    for name, label, colour, marker in (
        ("wrong", "with a sign error", "#b2182b", "s"),
        ("right", "correct", "#2166ac", "o"),
    ):
        order = study[f"{name}_order"]
        errors.loglog(
            cells, study[name], color=colour, marker=marker, label=f"{label}: order {order:z.1f}"
        )
    errors.set(title="A finite element solver, tested against it", xlabel="mesh size")
    errors.set(ylabel="L² error", xticks=cells, xticklabels=[f"1/{n}" for n in cells])
    errors.minorticks_off()
    errors.spines[["top", "right"]].set_visible(False)
    errors.legend(frameon=False, loc="lower left")
    figure.savefig("convergence.png")


def plot(name: str, *options: str) -> None:
    command = ["exactpde", "plot", f"{name}.cert.json", "-o", f"{name}.png", "--dpi", "100"]
    subprocess.run([sys.executable, "-m", *command, *options], check=True)


def main(folder: Path) -> None:
    with TemporaryDirectory() as scratch, chdir(scratch):
        draw_convergence(run_example("convergence"))
        run_example("navier_stokes")
        plot("vortex", "--slice", "t=1", "-p", "nu=0.01", "--title", "")
        run_example("l_shape")
        plot("l_shape", "--title", "")
        for picture in Path().glob("*.png"):
            # A palette makes the file a third of the size.
            with Image.open(picture) as image:
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(folder / picture.name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else PROJECT / "docs" / "pictures")
