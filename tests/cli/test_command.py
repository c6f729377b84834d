import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from running import COMMAND, command, process

from exactpde.cli.solve import command as solve
from exactpde.language.keys import KEYS

MAIN_JOB = "lap(u) + 4*u = x^2*y^3*z"


def test_the_main_job():
    status, output, messages = command("solve", MAIN_JOB)
    assert (status, messages) == (0, "")
    assert output.startswith("u = 1/4*x^2*y^3*z - 3/8*x^2*y*z - 1/8*y^3*z + 3/8*y*z\n")
    (path,) = Path().iterdir()
    status, output, _ = command("check", str(path))
    assert status == 0
    assert path.name.removeprefix("exactpde-").removesuffix(".cert.json") in output


def test_a_problem_file_with_a_flag_on_top():
    Path("wave.toml").write_text('equations = ["u_x + k*u = a"]\nparameters = { k = 2, a = 6 }')
    answer = json.loads(command("solve", "wave.toml", "-p", "k=3", "--json")[1])
    assert (answer["solution"], answer["certificate"]) == ({"u": "2"}, "wave.cert.json")
    assert (answer["claim"], answer["variables"], answer["assumptions"]) == ("solution", ["x"], [])


def test_every_key_has_a_flag():
    assert set(KEYS) <= {option.name for option in solve.params}


@pytest.mark.parametrize(
    ("arguments", "first_line"),
    [
        (["-u_x = 1"], "u = -x"),
        (["-p_x = 1", "--unknowns", "p"], "p = -x"),
        (["u = k", "-pk=-2"], "u = -2"),
        (["u = dot(a, a)*b", "-p", "a=[1,2],b=3"], "u = 15"),
        (["--model", "poisson", "--source", "-4"], "u = -x^2 - y^2"),
        (["v = [1, 2]", "q = 3", "--unknowns", "v=vector,q=scalar"], "v[0] = 1"),
        (["u_r = 1", "--variables", "r,s", "--candidate", "u=r + s"], "u = r + s"),
    ],
)
def test_flags(arguments, first_line):
    assert command("solve", *arguments)[1].split("\n")[0] == first_line


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        (["u_x = 1", "--candidate", "-x"], 1, "sign"),
        (["u*u = 1"], 2, "linear"),
        (["missing.toml"], 2, "cannot read"),
        (["u = 1", "-o", "no/such/folder.json"], 2, "folder"),
        (["u = 1", "-p", "k"], 2, "NAME=VALUE"),
        (["u = 1", "--modle", "x"], 2, "--model"),
        (["u_x + k*u = 1", "-p", "k=interval(-1, 1)"], 4, "zero"),
    ],
)
def test_a_failure_writes_nothing(arguments, status, says):
    found, output, messages = command("solve", *arguments)
    assert (found, output) == (status, "")
    assert says in messages
    assert not list(Path().iterdir())


def test_no_solution_is_proved_and_written():
    assert command("solve", "grad(u) = [y, 0]", "-o", "none.cert.json")[0] == 3
    assert command("check", "none.cert.json")[0] == 0


def test_an_unused_parameter_is_pointed_out():
    assert "parameter k" in command("solve", "u = 1", "-p", "k=1")[2]


def test_only_a_certificate_is_replaced():
    Path("notes.json").write_text('{"mine": true}')
    assert command("solve", "u = 1", "-o", "notes.json")[0] == 2
    assert Path("notes.json").read_text() == '{"mine": true}'
    assert [command("solve", f"u = {k}", "-o", "u.json")[0] for k in (1, 77)] == [0, 0]
    assert "77" in Path("u.json").read_text()


def test_an_ascii_terminal():
    plain = os.environ | {"PYTHONIOENCODING": "ascii", "NO_COLOR": "1"}
    done = process("solve", "Δu = κ", env=plain)
    assert (done.status, "kappa is not declared" in done.err) == (2, True)


def test_a_pipe_that_closes_early(tmp_path):
    words = [*COMMAND, "solve", "lap(u) = (1 + x + y + z)^25", "-o", "u.json"]
    child = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    child.stdout.close()
    assert child.communicate()[1] == b""
    assert (tmp_path / "u.json").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_does_not_wait_for_flint(number, tmp_path):
    script = (
        "import flint, signal, sys; signal.signal(2, signal.default_int_handler)\n"
        "from exactpde.cli import main, solve\n"
        "solve.answer_to = lambda _: (print(flush=True), flint.fmpz(2**521 - 1).__mul__(2**607 - 1)"
        ".factor())\n"
        "sys.argv[1:] = ['solve', 'u = 1']; main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            child.send_signal(number)
            assert child.wait(60) == -number
        finally:
            child.kill()
    assert not list(tmp_path.iterdir())
