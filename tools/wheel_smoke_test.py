"""Build a wheel, install it alone outside the checkout, and use it as the README says."""

import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
PACKAGED = ("pyproject.toml", "README.md", "LICENSE")


def run(folder: Path, *command: str | Path, status: int = 0, says: str = "") -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != status or says not in done.stdout + done.stderr:
        sys.exit(f"{command} gave status {done.returncode}:\n{done.stdout}{done.stderr}")


def main(folder: Path) -> None:
    # Building from a copy keeps stale build folders out of both the wheel and the checkout.
    source, tools = folder / "source", folder / "venv" / "bin"
    shutil.copytree(PROJECT / "exactpde", source / "exactpde")
    for name in PACKAGED:
        shutil.copy(PROJECT / name, source)
    run(folder, sys.executable, "-m", "build", "--wheel", "--outdir", folder, source)
    venv.create(folder / "venv", with_pip=True)
    python, command = tools / "python", tools / "exactpde"
    run(folder, python, "-m", "pip", "install", *folder.glob("*.whl"))
    run(folder, command, "solve", "lap(u) + 4*u = x^2*y^3*z", "-o", "u.cert.json", says="3/8*y*z")
    run(folder, command, "check", "u.cert.json", says="PROVED")
    run(folder, command, "report", "u.cert.json", "--format", "html", says="<svg")
    run(folder, command, "export", "u.cert.json", "--to", "c", says="double")
    run(folder, command, "export", "u.cert.json", "--to", "coq", says="Lemma derivative_right")
    run(folder, command, "plot", "u.cert.json", "-o", "u.png", status=2, says="exactpde[plot]")
    listing = "import exactpde, os; print(os.listdir(exactpde.__path__[0]))"
    for name in ("py.typed", "certificate.schema.json"):
        run(folder, python, "-c", listing, says=name)
    run(folder, python, "-m", "pip", "uninstall", "-y", "python-flint", "click", "rich", "mpmath")
    run(folder, python, "-m", "exactpde.checker", "u.cert.json", says="PROVED")
    print("the wheel works")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
