"""The release's subcommands, flags, defaults, exit statuses and JSON keys are still there."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from released_helpers import DATA, command, json_paths, output, python, stored

RELEASED = stored("command.json")
CERTIFICATE = DATA / "tables" / "stokes" / "1-0-f0.cert.json"


@pytest.fixture
def certificates():
    shutil.copy(CERTIFICATE, "true.cert.json")
    shutil.copy(DATA / "false.cert.json", "false.cert.json")
    Path("malformed.cert.json").write_text("{}")


def test_the_command_is_installed():
    script = shutil.which("exactpde", path=sysconfig.get_path("scripts"))
    assert "exactpde" in subprocess.check_output([script, "--version"], text=True)


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_flags(name):
    """Help is shown only once all flags are parsed, so an alias that it omits still counts."""
    flags = RELEASED["flags"][name]
    with_values = [f"{flag}{'=' * flag.startswith('--')}9" for flag in flags["with_value"]]
    assert "usage" in output(name, *with_values, "-h").lower()
    for switch in flags["switches"]:  # one that came to take a value would swallow --help
        assert "usage" in output(name, switch, "--help").lower(), switch
    assert command(name, "--no-such-flag", "--help").returncode == 2


@pytest.mark.parametrize(
    ("name", "flag", "choice", "mark"),
    [
        ("report", "--format", "text", "PROVED"),
        ("report", "--format", "markdown", "|"),
        ("report", "--format", "md", "|"),
        ("report", "--format", "csv", "part,monomial,real_lower,real_upper,imag_lower,imag_upper"),
        ("report", "--format", "latex", r"\documentclass"),
        ("report", "--format", "tex", r"\documentclass"),
        ("report", "--format", "html", "<html"),
        ("export", "--to", "c", "double"),
        ("export", "--to", "fortran", "end module"),
        ("export", "--to", "julia", "function"),
        ("export", "--to", "numpy", "import numpy"),
        ("export", "--to", "sympy", "sympy"),
        ("export", "--to", "latex", r"\frac"),
    ],
)
def test_formats(name, flag, choice, mark):
    assert mark in output(name, CERTIFICATE, flag, choice)


@pytest.mark.parametrize(
    ("arguments", "defaults"),
    [
        (["report"], ["--digits", "15", "--format", "text"]),
        (["export", "--to", "c"], ["--name", "solution"]),
    ],
)
def test_defaults(arguments, defaults):
    assert output(*arguments, CERTIFICATE) == output(*arguments, CERTIFICATE, *defaults)


def test_defaults_and_choices_of_plot():
    arguments = ["plot", CERTIFICATE, "--unknown", "p", "--resolution", "8"]
    output(*arguments, "-o", "default.png")
    output(*arguments, "-o", "given.png", "--dpi", "150", "--part", "real")
    assert Path("default.png").read_bytes() == Path("given.png").read_bytes()
    output(*arguments, "-o", "imag.svg", "--part", "imag")
    output(*arguments, "-o", "abs.pdf", "--part", "abs")


def test_default_names_of_certificates():
    Path("plate.toml").write_text('equations = ["lap(u) = x*y"]')
    output("solve", "plate.toml")
    output("solve", "lap(u) = x*y")
    digest = json.loads(output("check", "plate.cert.json", "--json"))[0]["digest"]
    assert Path(f"exactpde-{digest[:12]}.cert.json").exists()


@pytest.mark.parametrize("run", RELEASED["runs"], ids=lambda run: " ".join(run["arguments"]))
def test_exit_statuses_and_json_keys(run, certificates):
    done = command(*run["arguments"])
    assert done.returncode == run["status"], done.stderr
    if run["json"]:
        assert set(run["json"]) - json_paths(json.loads(done.stdout)) == set()


def test_verdicts(certificates):
    done = command("check", "true.cert.json", "false.cert.json", "malformed.cert.json", "--json")
    verdicts = {Path(row["path"]).name: row["verdict"] for row in json.loads(done.stdout)}
    assert verdicts == RELEASED["verdicts"]


def test_models():
    present = {model["name"]: model for model in json.loads(output("models", "--json"))}
    for name, released in RELEASED["models"].items():
        assert {key: present[name][key] for key in released} == released


@pytest.mark.parametrize(
    ("arguments", "status", "verdict"),
    [
        (["true.cert.json"], 0, "PROVED"),
        (["--full", "true.cert.json"], 0, "PROVED"),
        ([DATA / "tables"], 0, "PROVED"),
        (["false.cert.json"], 1, "REJECTED"),
        (["malformed.cert.json"], 2, "MALFORMED"),
    ],
)
def test_the_checker_alone(arguments, status, verdict, certificates):
    done = python("-m", "exactpde.checker", *arguments)
    assert (done.returncode, done.stdout.split()[0]) == (status, verdict)
