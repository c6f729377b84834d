"""What the exports of formulas define, and what they refuse. tests/readers runs the heavy ones."""

import re

import numpy as np
import pytest
from export_cases import LACKS, function_answer, sections_of
from formula_exports import compressible_flow, formula_answers
from handoff_cases import module_of
from running import command

import exactpde
from exactpde.export import TARGETS


def manufactured(candidate, equation="u*u_x = f", **keys):
    return exactpde.solve(equation, find="source", candidate=candidate, **keys)


def advised(answer, target, cause):
    with pytest.raises(exactpde.InputError, match=cause) as caught:
        answer.export(target)
    return re.split(", | or ", str(caught.value).partition("; export to ")[2])


@pytest.mark.parametrize("target", LACKS)
def test_a_function_that_the_target_lacks_is_named(target):
    for name in sorted(LACKS[target] - {"hankel1", "hankel2"}):
        others = advised(function_answer(name)[0], target, f"needs {name}, which {target} lacks")
        assert set(others) == {t for t in TARGETS if name not in LACKS.get(t, ())} - {"latex"}


@pytest.mark.parametrize(
    ("candidate", "target", "cause", "able"),
    [
        ("hankel1(0, x)", "muparser", "complex numbers", "c fortran julia numpy ufl sympy"),
        ("erf(x) + besseli(0, x)", "muparser", "which muparser lacks", "julia numpy ufl sympy"),
        ("erf(i*x + 1)", "c", "erf of a complex number", "julia numpy sympy"),
    ],
)
def test_every_target_that_is_advised_takes_the_answer(candidate, target, cause, able):
    answer = manufactured(candidate, domain=["x > 1"])
    others = advised(answer, target, cause)
    assert others == able.split()
    for other in others:
        assert "solution_source" in answer.export(other)


def test_what_is_too_long_for_muparser_goes_to_the_others():
    nested = {f"w{k + 1}": f"sin(w{k})*cos(w{k}) + w{k}" for k in range(10)}
    answer = manufactured("x", "w10 = f", definitions={"w0": "u", **nested})
    assert "c" in advised(answer, "muparser", "solution_source is too long for muparser")
    assert len(answer.export("c").partition("#include")[2]) < 2000


@pytest.mark.parametrize("target", [target for target in TARGETS if target != "latex"])
def test_every_target_has_the_source_and_the_data_of_each_face(target):
    answer, calls = formula_answers()["diffusion"]
    code = answer.export(target, name="diffusion")
    for name, _, _ in calls:
        assert re.search(rf"(?m)^\s*(\w+ )*{name}\b", code), name
    assert "The data h on y = 0." in code


def test_long_sources_share_their_repeated_parts():
    answer, point = compressible_flow(), (0.375, 0.25, 0.875)
    code = answer.export("numpy")
    wanted = list(map(float, answer.source.mpmath(*point)))
    assert module_of(code)["solution_source"](*point) == pytest.approx(wanted, rel=1e-12)
    body = code.partition("def solution_source")[2]
    assert len(re.findall(r" [-+] |[*/]|np\.\w+\(", body)) < 700


def test_a_derived_name_cannot_take_that_of_the_solution():
    conditions = ["u = value on x = 0", "u = gradient on x = 1"]
    answer = manufactured("exp(x)", conditions=conditions, domain=["0 < x < 1"])
    module = module_of(answer.export("numpy"))
    found = [module[f"solution_{word}"](0.5) for word in ("value", "data_value", "data_gradient")]
    assert found == pytest.approx(np.exp([0.5, 0, 1]))


def test_a_typed_vector_source_gets_no_guessed_cartesian_form():
    keys = {"unknowns": {"u": "vector"}, "coordinates": "polar", "candidate": ["r^2", "0"]}
    typed = exactpde.solve("lap(u) = [3, 0]", **keys).export("muparser")
    assert "solution_cartesian_source" not in sections_of(typed)
    assert "solution_source has no Cartesian form" in typed
    derived = exactpde.solve("lap(u) = f", find="source", **keys).export("muparser")
    assert "solution_cartesian_source" in sections_of(derived)


def test_the_command_takes_the_language_from_the_suffix_and_writes_nothing_on_refusal(tmp_path):
    path = manufactured("erf(x)").save(tmp_path / "u.cert.json")
    assert command("export", path, "-o", tmp_path / "u.ufl")[0] == 0
    assert (tmp_path / "u.ufl").read_text() == exactpde.load(path).export("ufl")
    assert command("export", path, "-o", tmp_path / "u.prm")[0] == 2
    assert not (tmp_path / "u.prm").exists()
