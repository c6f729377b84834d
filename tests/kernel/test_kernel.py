"""Coq accepts what is exported, and rejects it once it is changed. `make coq-test` runs this."""

import re
import runpy
import subprocess
from pathlib import Path

import pytest
from coq_cases import PROBLEMS, exported, statement

check = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "replay_in_coq.py"))["check"]
FIN, WAVE, BALL = "ode/robin_fin", "formulas/soliton", "balls/helmholtz_measured"


@pytest.mark.parametrize("name", PROBLEMS)
def test_coq_accepts(name):
    outcome = check(exported(name))
    assert outcome.verdict == "accepted", outcome.detail


def line_of(text, words):
    return text[: text.index(words)].count("\n") + 1


def failing_line(text):
    outcome = check(text)
    assert outcome.verdict == "FAILED"
    return int(re.search(r"line (\d+)", outcome.detail)[1])


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        pytest.param(WAVE, "2 * k^2", "3 * k^2", id="a coefficient of the solution"),
        pytest.param(WAVE, "6 * u", "5 * u", id="a coefficient of the equation"),
        pytest.param(WAVE, "D_t u", "D_x u", id="a derivative"),
        pytest.param(FIN, "u 0 = 1", "u 0 = 2", id="a condition"),
        pytest.param(FIN, "<> 0 ->", "<> 1 ->", id="a hypothesis on a divisor"),
        pytest.param("spheres/radial_source", "<> 0 ->", ">= 0 ->", id="a pole is let in"),
        pytest.param(FIN, "/\\ 0 < L", "/\\ L < L", id="hypotheses that cannot be met"),
        pytest.param(BALL, " <= k <= ", " <= k <= 1 + ", id="an interval"),
    ],
)
def test_a_changed_statement_fails_in_its_proof(name, old, new):
    text = exported(name)
    assert old in statement(text)
    changed = text.replace(statement(text), statement(text).replace(old, new, 1))
    assert failing_line(changed) > line_of(text, "Lemma claim")


def test_a_coefficient_that_is_changed_in_the_proof_too_fails_in_the_computation():
    text = exported(WAVE)
    changed = text.replace("6 * u", "5 * u").replace("Mul (Int 6)", "Mul (Int 5)")
    assert "Mul (Int 6)" in text
    assert line_of(text, "Section Clauses") < failing_line(changed) < line_of(text, "End Clauses")


def test_another_theorem_fails():
    text = exported(WAVE)
    changed = text.replace("solution_theorem : solution_statement", "solution_theorem : False")
    assert failing_line(changed) > line_of(text, "End Steps")


def test_an_admitted_step_shows_in_the_list_of_axioms():
    text = exported(WAVE)
    changed = re.sub(r"(?s)(Lemma examples .*?)Proof\..*?Qed\.", r"\1Admitted.", text)
    assert check(changed)[:2] == ("FAILED", "further axioms: Steps.examples")


@pytest.mark.parametrize("is_honest", [True, False])
def test_the_advised_second_file_finds_a_statement_that_is_defined_again(is_honest, tmp_path):
    text = exported(WAVE)
    confirmation = re.search(r"(?s)Require\s+solution\..*?solution_satisfiable\.", text)[0]
    if not is_honest:
        shadow = "Module M. Definition solution_statement := True. End M. Import M.\n"
        text = text.replace("Theorem solution_theorem", shadow + "Theorem solution_theorem")
        text = text.replace("conj Steps.claim", "conj Logic.I")
    statuses = []
    for name, content in (("solution.v", text), ("confirm.v", confirmation + "\n")):
        (tmp_path / name).write_text(content, encoding="utf-8")
        statuses.append(
            subprocess.run(["coqc", name], cwd=tmp_path, capture_output=True).returncode
        )
    assert statuses == [0, 0 if is_honest else 1]
