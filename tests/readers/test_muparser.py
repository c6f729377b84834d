"""Exported input files, evaluated by the muparser library."""

import math
import re
import subprocess
from pathlib import Path

import pytest
from export_cases import assert_close, exports_to, sections_of
from formula_exports import CURVILINEAR, cartesian_case, compressible_flow

import exactpde


@pytest.fixture(scope="module")
def evaluate(tmp_path_factory):
    """The components of a section, for values of its variables and then of its first constants."""
    program = tmp_path_factory.mktemp("muparser") / "evaluate"
    source = Path(__file__).with_name("evaluate.cpp")
    subprocess.run(["g++", source, "-o", program, "-lmuparser"], check=True)

    def run(section, arguments):
        constants = dict(re.findall(r"(\w+)=([^,]+)", section["Function constants"]))
        names = [*section["Variable names"].split(","), *constants]
        values = constants | dict(zip(names[: len(arguments)], arguments, strict=True))
        words = [str(word) for pair in values.items() for word in pair]
        lines = section["Function expression"].replace("; ", "\n")
        done = subprocess.run([program, *words], input=lines, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return list(map(float, done.stdout.split()))

    return run


def test_values(evaluate):
    for code, calls in exports_to("muparser").values():
        sections = sections_of(code)
        for name, arguments, wanted in calls:
            assert_close(evaluate(sections[name], arguments), wanted, name)


@pytest.mark.parametrize("case", CURVILINEAR)
def test_cartesian_twins(evaluate, case):
    answer, calls = cartesian_case(case)
    sections = sections_of(answer.export("muparser"))
    for name, arguments, wanted in calls:
        assert_close(evaluate(sections[name], arguments), wanted, name)


@pytest.mark.parametrize(
    ("candidate", "wanted"),
    [
        ("-x^2", -9),
        ("exp(-x^2)", math.exp(-9)),
        ("(1 - x)^3/x^2", -8 / 9),
        ("1/(1 + x^2)^2", 0.01),
        ("2^(-x)*log(x)", math.log(3) / 8),
        ("-(x^2)^(1/3) - 1/x^(3/2)", -(9 ** (1 / 3)) - 3**-1.5),
    ],
)
def test_signs_and_powers_bind_as_meant(evaluate, candidate, wanted):
    answer = exactpde.solve("u*u_x = f", find="source", candidate=candidate, domain=["x > 1"])
    section = sections_of(answer.export("muparser"))["solution_value"]
    assert evaluate(section, [3]) == pytest.approx([wanted], rel=1e-14)


def test_a_long_source_fits_once_its_numbers_have_names(evaluate):
    answer, point = compressible_flow(), (0.375, 0.25, 0.875)
    section = sections_of(answer.export("muparser"))["solution_source"]
    assert "Kaa=" in section["Function constants"]
    wanted = list(map(float, answer.source.mpmath(*point)))
    assert evaluate(section, point) == pytest.approx(wanted, rel=1e-12)


def test_the_limit_on_length_is_that_of_the_library(evaluate):
    from exactpde.export.muparser import _LONGEST

    section = {"Variable names": "x", "Function constants": ""}
    longest = "x" + "+x" * (_LONGEST // 2)
    assert len(longest) == _LONGEST
    assert evaluate(section | {"Function expression": longest}, [1]) == [_LONGEST // 2 + 1]
    with pytest.raises(AssertionError, match="too long"):
        evaluate(section | {"Function expression": longest + "+x"}, [1])
