"""The second checker's guards, limits and command line.

The name of a file in second/ is the verdict on its cases.
"""

import ast
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from certificate_cases import FOLDER, FROZEN, case, frozen
from second_comparison import compare, second_verdict

from exactpde import second_checker

SOURCE = Path(second_checker.__file__)
CASES = [
    pytest.param(path.stem.upper().replace("_", " "), found, id=found.title)
    for path in sorted(FOLDER.glob("second/*.cases"))
    for found in map(case, path.read_text().split("\n\n"))
]


@pytest.mark.parametrize(("word", "found"), CASES)
def test_each_case_gets_its_verdict_from_both_checkers(word, found):
    verdict, explanation = second_verdict(found.data)
    assert verdict == word
    assert [part for part in found.says if part not in explanation] == []
    assert compare(found.data) == word


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le"])
def test_the_encodings(encoding):
    assert compare(FROZEN["solution"].read_text().encode(encoding)) == "PROVED"


@pytest.mark.parametrize(
    "data", [b"", b"[]", b"{} {}", b"\xff", b"[" * 10**5, b"1" * 10**5], ids=len
)
def test_other_files_are_malformed(data):
    assert second_verdict(data)[0] == "MALFORMED"


def with_plane(u, surface, witness, source):
    """u_t = 0, and u = source on a surface in x, y and z."""
    document = frozen("solution")
    one = {"1": "1"}
    document["statement"] |= {
        "variables": ["x", "y", "z", "t"],
        "equations": [{"operator": {"u": {"t": one}}, "source": {}}],
        "surfaces": [{"operator": {"u": {"1": one}}, "source": source, "surface": surface}],
    }
    parts = {"solution": {"values": {"u": u}}, "witness": {"surfaces": [witness]}}
    return json.dumps(document | parts | {"residual": [{}, {}]}).encode()


def power_of_a_sum(degree, numbers):
    """(a*x + b*y + c*z + d)^degree, by the multinomial theorem."""
    terms = {}
    for powers in itertools.product(range(degree + 1), repeat=3):
        if sum(powers) <= degree:
            every = (*powers, degree - sum(powers))
            count = math.factorial(degree) // math.prod(map(math.factorial, every))
            monomial = "*".join(f"{v}^{n}" for v, n in zip("xyz", powers) if n) or "1"
            terms[monomial] = str(count * math.prod(map(pow, numbers, every)))
    return terms


def test_a_dense_problem_of_degree_20_is_within_the_limit():
    numbers = [Fraction(1), Fraction(2, 7), Fraction(3, 11), Fraction(5, 13)]
    surface = {"x": "1", "y": "2/7", "z": "3/11", "1": "-8/13"}  # where the sum is 1
    image = {"y": "-2/7", "z": "-3/11", "1": "8/13"}
    witness = {"variable": "x", "image": image, "factor": {"1": "1"}}
    data = with_plane(power_of_a_sum(20, numbers), surface, witness, {"1": "1"})
    assert second_verdict(data)[0] == "PROVED"


MANY = {(n,): Fraction(1) for n in range(200)}
LONG = {(1,): Fraction(10**4000)}


@pytest.mark.parametrize(
    "work",
    [
        lambda ring: ring.polynomial({f"x^{n}": "1" for n in range(1, 200)}),
        lambda ring: ring.add_product({}, MANY, {}),
        lambda ring: ring.add_product({}, ring.one, MANY),
        lambda ring: ring.add_product({}, ring.one, LONG),
        lambda ring: ring.derivative(MANY, (500,)),
        lambda ring: ring.derivative(LONG, (1,)),
    ],
)
def test_each_loop_pays_for_its_terms_and_its_digits(work):
    work(second_checker.Ring(["x"], ["u"], steps=1000))
    with pytest.raises(second_checker.RefusalError, match="limit of work"):
        work(second_checker.Ring(["x"], ["u"], steps=100))


def test_a_small_file_with_a_huge_power_meets_the_limit():
    number = "9" * 300
    surface = {"x": "1", "y": f"-{number}", "z": "-1", "1": "-1"}
    witness = {"variable": "x", "image": {"y": number, "z": "1", "1": "1"}, "factor": {"1": "1"}}
    found = second_verdict(with_plane({"x^999": "1"}, surface, witness, {}))
    assert found == ("MALFORMED", "the check is past its limit of work")


@pytest.mark.parametrize(
    ("limit", "reason"), [("MOST_BYTES", "2 bytes"), ("MOST_NAMES", "2 names")]
)
def test_the_limits_on_size(monkeypatch, limit, reason):
    monkeypatch.setattr(second_checker, limit, 2)
    verdict, explanation = second_verdict(FROZEN["solution"].read_bytes())
    assert (verdict, reason in explanation) == ("MALFORMED", True)


@pytest.mark.parametrize("term", [{"x^1000": "1"}, {"x": "1" * 4001}, {"x": "1/" + "1" * 4001}])
def test_the_limits_on_powers_and_digits(term):
    document = frozen("solution") | {"solution": {"values": {"u": term}}}
    verdict, explanation = second_verdict(json.dumps(document).encode())
    assert (verdict, "too large" in explanation) == ("MALFORMED", True)


def test_the_exit_statuses(tmp_path, capsys):
    false = tmp_path / "false.json"
    false.write_text(json.dumps(frozen("solution") | {"solution": {"values": {"u": {}}}}))
    true, missing = FROZEN["solution"], tmp_path / "missing\udcff\n.json"
    for paths, status, words in [
        ([true], 0, ["PROVED"]),
        ([false, true], 1, ["REJECTED", "PROVED"]),
        ([true, missing, tmp_path], 2, ["PROVED", "MALFORMED", "MALFORMED"]),
        ([FROZEN["basis"]], 4, ["NOT COVERED"]),
        ([], 2, []),
    ]:
        assert second_checker.main([str(path) for path in paths]) == status
        heads = [line.partition(":")[0] for line in capsys.readouterr().out.splitlines()]
        assert [head for head in heads if head.isupper()] == words


@pytest.mark.parametrize("way", ["copied", "in place", "as a module"])
def test_the_ways_to_run_it(tmp_path, way):
    arguments = {
        "copied": ["-I", "-S", shutil.copy(SOURCE, tmp_path)],
        "in place": [SOURCE],
        "as a module": ["-m", "exactpde.second_checker"],
    }[way]
    command = [sys.executable, *arguments, FROZEN["solution_directions"]]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[1:-1] == [
        "As functions of x, y, the polynomials",
        "  u = x",
        "satisfy",
        "  diff(u, x, 2) + diff(u, y, 2) = 0  everywhere",
        "  (x)*diff(u, x, 1) + (y)*diff(u, y, 1) = x  where x^2 + y^2 - 1 = 0",
        "and still do after adding any combination of the independent directions",
        "  u = 1",
        "There may be other solutions.",
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGPIPE")
def test_a_closed_pipe_gives_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, SOURCE, FROZEN["solution"]]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""


def test_it_imports_only_the_standard_library_and_never_asserts():
    nodes = list(ast.walk(ast.parse(SOURCE.read_text())))
    modules = {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    modules |= {"." * n.level + (n.module or "") for n in nodes if isinstance(n, ast.ImportFrom)}
    assert {"fractions", "json"} <= modules <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Assert) for node in nodes)  # python -O would drop it
