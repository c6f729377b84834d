"""The export to Coq, as far as it can be tested without Coq."""

import json
import re
from pathlib import Path

import pytest
from coq_cases import GALLERY, answer, exported, statement
from running import command

import exactpde
from exactpde.export.coq.names import Names


def head(name):
    text = exported(name)
    return " ".join(text[: text.index("*)")].split())


def test_the_command_writes_what_python_returns():
    path = GALLERY / "formulas" / "soliton.cert.json"
    assert command("export", path, "--to", "coq").out == exported("formulas/soliton")
    assert command("export", path, "--name", "Qed", "-o", "wave.v").status == 0
    assert Path("wave.v").read_text().endswith("Print Assumptions Qed_theorem.\n")
    assert command("export", path, "--to", "coq", "--name", "a *) b").status == 2


def test_the_statement_comes_first_and_nothing_is_assumed():
    text = exported("balls/helmholtz_measured")
    assert answer("balls/helmholtz_measured").digest in text.split("\n")[0]
    assert text[: text.index("Definition solution_statement")].count("\n") < 45
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Hypothesis|Unset)\b", text)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ode/robin_fin", "The symbols are real here"),
        ("ode/robin_fin", "That the solution is unique is left out"),
        ("bases/stokes", "independent and complete is left out"),
        ("bases/cube_orthogonal", "orthogonality"),
        ("spheres/flow_past_sphere", "conditions at infinity are left out"),
        ("surfaces/ball_tolerances", "Of the 6 bounds on coefficients, it leaves out"),
        ("candidates/rounded_to_doubles", "The solution is not exact"),
        ("models/helmholtz_complex", "_re and _im"),
        ("a root of a symbol", "not in the certificate"),
    ],
)
def test_the_head_says_where_the_theorem_says_less(name, words):
    assert words in head(name)
    assert words not in head("models/poisson_2d")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ode/korporal_dirichlet", "the claim green"),
        ("systems/none_not_a_curl", "the claim no-solution"),
        ("balls/anisotropic_elimination", "enclosures by elimination"),
        ("bases/helmholtz_empty", "an empty basis"),
        ("ode/korporal_14_projected", "conditions with integrals"),
        ("ode/cubic_roots", "roots of polynomials"),
        ("pieces/hinged_beam", "problems in pieces"),
        ("pieces/catalyst_cylinder", "the function besseli"),
    ],
)
def test_what_is_not_covered_is_named(name, cause):
    done = command("export", GALLERY / f"{name}.cert.json", "-o", "u.v")
    assert done.status == 4 and cause in done.out + done.err
    assert not Path("u.v").exists()


@pytest.mark.parametrize(
    ("equation", "keys", "cause"),
    [
        ("u'' = x*u", {"conditions": ["u(0) = 1", "u(1) = 0"], "accuracy": "1e-6"}, "claim approx"),
        ("u'' + u = 0", {"conditions": ["u(0) = 0", "u(pi/5) = 1"]}, "an identity .* condition 2"),
        ("lap(u) + u = 10^4500*x^2", {}, "numbers of more than"),
    ],
)
def test_a_proof_that_is_not_found_is_undecided(equation, keys, cause):
    solved = exactpde.solve(equation, **keys)
    with pytest.raises(exactpde.UndecidedError, match=cause):
        solved.export("coq")


def test_neither_the_origin_nor_the_file_name_is_printed():
    document = json.loads((GALLERY / "ode" / "robin_fin.cert.json").read_text())
    document["origin"] = {"method": '*) Axiom no : False. (* "'}
    path = Path("a *) (* b.cert.json")
    path.write_text(json.dumps(document))
    assert command("export", path, "--to", "coq").out == exported("ode/robin_fin")


def test_names_that_mean_something_to_coq_get_a_prime():
    assert "let Qed' (nat' x1 : R)" in statement(exported("awkward names"))
    assert "Derive is Derive'" in head("awkward names")
    names = Names()
    given = ["u_0", "u[0]", "x_", "R", "exp", "in", "exists2", "smooth_near", "S", "nu2"]
    spelt = ["u_0", "u_0'", "x_", "R'", "exp'", "in'", "exists2'", "smooth_near'", "S", "nu2"]
    assert list(map(names.given, given)) == spelt


def test_the_manual_shows_the_statement_as_it_is_written():
    page = (GALLERY.parent / "docs" / "coq.md").read_text(encoding="utf-8")
    keys = {"conditions": ["u = 0 on x^2 + y^2 = 1"], "parameters": {"k": "symbol"}}
    shown = re.search(r"(?s)```coq\n(.*?)```", page)[1]
    assert shown in exactpde.solve("lap(u) = k", **keys).export("coq")
