"""Run the tests with the lowest version of everything that pyproject.toml allows.

usage: python tools/lowest_versions.py [ARGUMENTS FOR PYTEST]

Each requirement must be NAME>=VERSION, a floor that this run installs, or NAME==VERSION, a
development tool whose only version the ordinary run installs. Indirect dependencies are the newest
that fit.
"""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
ENVIRONMENT = PROJECT / ".venv-lowest"
PYTHON = ENVIRONMENT / "bin" / "python"
REQUIREMENT = re.compile(
    r"(?P<name>[\w.-]+)(?P<extras>\[[\w,-]+\])?(?P<relation>>=|==)(?P<version>\d+(\.\d+)*)"
)


def release(version: str) -> str:
    """The version without trailing zeros, since 2.3 and 2.3.0 name one release."""
    return re.sub(r"(\.0)+$", "", version)


def floors(settings: dict[str, Any]) -> dict[str, str]:
    """The lowest version of each requirement, by its name with any extras."""
    project = settings["project"]
    groups = {"build": settings["build-system"]["requires"], "runtime": project["dependencies"]}
    found: dict[str, str] = {}
    for group, requirements in [*groups.items(), *project["optional-dependencies"].items()]:
        for text in requirements:
            if text.startswith(f"{project['name']}["):
                continue
            parts = REQUIREMENT.fullmatch(text.replace(" ", ""))
            if parts and parts["relation"] == "==" and group == "dev":
                continue
            if not parts or parts["relation"] != ">=":
                sys.exit(f"{text} has no floor to test: write NAME>=VERSION")
            name, version = parts["name"] + (parts["extras"] or ""), release(parts["version"])
            if found.setdefault(name, version) != version:
                sys.exit(f"{name} has two floors, and one run can test only one of them")
    return found


def oldest_python(settings: dict[str, Any]) -> str:
    """The path of the oldest allowed Python. Old libraries have no wheels for later ones."""
    version = settings["project"]["requires-python"].removeprefix(">=")
    if version == f"{sys.version_info.major}.{sys.version_info.minor}":
        return sys.executable
    return shutil.which(f"python{version}") or sys.exit(f"this run needs python{version}")


def run(*command: str | Path) -> None:
    if status := subprocess.run(command, cwd=PROJECT, check=False).returncode:
        sys.exit(status)


def install(python: str, wanted: dict[str, str]) -> None:
    """Make the environment, unless it was made from the present pyproject.toml."""
    made_from, settings = ENVIRONMENT / "pyproject.made", PROJECT / "pyproject.toml"
    if made_from.exists() and made_from.read_bytes() == settings.read_bytes():
        return
    run(python, "-m", "venv", "--clear", ENVIRONMENT)
    pip = (PYTHON, "-m", "pip", "install", "-q")
    run(*pip, *(f"{name}=={version}" for name, version in wanted.items()))
    # An isolated build would fetch the newest setuptools.
    run(*pip, "--no-build-isolation", "--no-deps", "-e", PROJECT)
    shutil.copy(settings, made_from)


def confirm(wanted: dict[str, str]) -> None:
    """Stop unless the installed version of each requirement is its floor."""
    versions = {name.partition("[")[0]: version for name, version in wanted.items()}
    script = (
        "import importlib.metadata as m, json, sys;"
        "print(json.dumps({name: m.version(name) for name in sys.argv[1:]}))"
    )
    installed = json.loads(subprocess.check_output([PYTHON, "-c", script, *versions]))
    for name, floor in versions.items():
        if release(installed[name]) != floor:
            sys.exit(f"{name} {installed[name]} is installed, but its floor is {floor}")
    print("lowest versions:", ", ".join(map(" ".join, installed.items())), flush=True)


def main(arguments: list[str]) -> None:
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = floors(settings)
    install(oldest_python(settings), wanted)
    confirm(wanted)
    run(PYTHON, "-m", "pytest", "-q", "-n", "auto", *arguments)
    run(ENVIRONMENT / "bin" / "exactpde", "regress", "certificates")


if __name__ == "__main__":
    main(sys.argv[1:])
