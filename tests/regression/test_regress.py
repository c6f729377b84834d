import json
import os
import shlex
from xml.etree import ElementTree

import pytest
from batch_helpers import HELMHOLTZ, MEASURED, POISSON, edit, falsify, snapshot, store
from running import command, process

import exactpde

NO_SOLUTION = 'equations = ["u_x = y", "u_y = -x"]\n'
STRING = 'equations = ["u\'\' = f"]\nconditions = ["u(0) = 0", "u(1) = 0"]\nfind = "green"\n'
STATES = ["changed but valid", "failed", "invalid", "missing", "problem changed", "unused"]


def spoil(folder, state):
    """Put one problem, named after the state, into that state."""
    name = state.split()[0]
    path = store(folder, name, POISSON, **({"candidate": "x^3*y/6"} if name == "changed" else {}))
    problem = folder / f"{name}.toml"
    {
        "failed": lambda: problem.write_text("equations = ["),
        "invalid": lambda: falsify(path),
        "missing": path.unlink,
        "problem": lambda: problem.write_text(HELMHOLTZ),
        "unused": problem.unlink,
    }.get(name, lambda: None)()


@pytest.fixture
def every_state(tmp_path):
    folder = tmp_path / "my problems"
    store(folder, "fine", HELMHOLTZ)
    for state in STATES:
        spoil(folder / "deeper", state)
    return folder


@pytest.mark.parametrize("state", STATES)
def test_each_state_fails_alone_and_nothing_is_written(tmp_path, state):
    store(tmp_path, "fine", HELMHOLTZ)
    spoil(tmp_path, state)
    before = snapshot(tmp_path)
    status, out, _ = command("regress", tmp_path)
    assert status == 1 and out.startswith(f"{state}: ") and f"\n1 unchanged, 1 {state}\n" in out
    assert snapshot(tmp_path) == before


def test_workers_in_the_installed_command_print_the_same(every_state):
    assert process("regress", every_state, "--jobs", 2) == command("regress", every_state)


def test_the_printed_command_puts_things_right(every_state):
    (every_state / "deeper" / "failed.toml").write_text(POISSON)
    fine = every_state / "fine.cert.json"
    fine.write_text(json.dumps(json.loads(fine.read_text())))
    before = snapshot(every_state)[fine]
    line = command("regress", every_state).out.splitlines()[-1]
    status, out, _ = command(*shlex.split(line.removeprefix("To accept this: exactpde")))
    assert status == 0 and out.endswith("; 3 updated; 1 written; 1 deleted\n")
    assert command("regress", every_state)[:2] == (0, "6 unchanged\n")
    assert snapshot(every_state)[fine] == before


def test_an_update_writes_what_solve_writes(tmp_path):
    path = store(tmp_path, "a", MEASURED)
    expected = path.read_bytes()
    path.unlink()
    assert command("regress", tmp_path, "--update").status == 0
    assert path.read_bytes() == expected


def test_an_update_keeps_what_it_cannot_replace(tmp_path):
    store(tmp_path, "refuted", POISSON)
    (tmp_path / "refuted.toml").write_text(POISSON + 'candidate = "x"')
    store(tmp_path, "notes", POISSON).write_text('{"a": {"format": "exactpde-certificate"}}')
    spoil(tmp_path, "unused")
    before = snapshot(tmp_path)
    status, out, _ = command("regress", tmp_path, "--update")
    assert status == 1 and "the candidate is wrong" in out and "left alone" in out
    assert out.endswith(" --prune\n") and snapshot(tmp_path) == before


@pytest.mark.parametrize("damage", [lambda t: t[:200], lambda t: f"<<<<<<< HEAD\n{t}=======\n"])
def test_an_update_replaces_a_damaged_certificate(tmp_path, damage):
    path = store(tmp_path, "a", POISSON)
    whole = path.read_text()
    path.write_text(damage(whole))
    assert command("regress", tmp_path).out.startswith("invalid")
    assert command("regress", tmp_path, "--update").status == 0 and path.read_text() == whole


def test_prune_deletes_unused_certificates_and_nothing_else(every_state):
    (every_state / "notes.cert.json").write_text("my notes")
    (every_state / "data.json").write_bytes((every_state / "fine.cert.json").read_bytes())
    (every_state / "fine.cert.json").rename(every_state / "shared.cert.json")
    (every_state / "fine.cert.json").symlink_to("shared.cert.json")
    spoil(every_state.parent / "outside", "unused")
    (every_state / "link").symlink_to(every_state.parent / "outside")
    expected = snapshot(every_state.parent)
    del expected[every_state / "deeper" / "unused.cert.json"]
    assert command("regress", every_state, "--prune").status == 1
    assert snapshot(every_state.parent) == expected


def test_a_folder_without_a_problem_is_an_error_and_is_not_pruned(tmp_path):
    spoil(tmp_path, "unused")
    (tmp_path / "pyproject.toml").write_text("[project]")
    store(tmp_path / ".hidden", "a", POISSON)
    for path in (tmp_path, tmp_path / "absent", tmp_path / "pyproject.toml"):
        assert command("regress", path, "--prune")[:2] == (2, "")
    assert (tmp_path / "unused.cert.json").exists()


def test_one_problem_can_be_named(every_state):
    assert command("regress", every_state / "fine.toml")[:2] == (0, "1 unchanged\n")
    before = snapshot(every_state)
    assert (
        command("regress", every_state / "deeper/missing.toml", "--update", "--prune").status == 0
    )
    assert before.items() < snapshot(every_state).items()


def test_the_diff_is_by_unknown_and_monomial_and_capped(tmp_path):
    spoil(tmp_path, "changed but valid")
    out = command("regress", tmp_path).out
    assert "  u, x^3*y: stored 1/6, now 1/12\n  u, x*y^3: stored 0, now 1/12\n" in out
    store(tmp_path, "changed", POISSON, candidate="x^3*y/6 + (x + i*y)^30")
    lines = command("regress", tmp_path).out.splitlines()
    assert len(lines) == 16 and lines[13] == "  ... and 21 more"


@pytest.mark.parametrize(
    "text", [HELMHOLTZ, NO_SOLUTION, STRING, POISSON + 'candidate = "x^3*y/6"']
)
def test_layout_and_origin_are_no_regression(tmp_path, text):
    path = store(tmp_path, "a", text)
    document = json.loads(path.read_text()) | {"origin": {"method": "by luck"}}
    laid_out = json.dumps(document, indent=4, sort_keys=True).replace("\n", "\r\n")
    path.write_bytes(laid_out.encode("utf-8-sig"))
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert command("regress", tmp_path)[:2] == (0, "1 unchanged\n")


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (NO_SOLUTION, '"u_x = y", "u_y = -x"', '"2*u_y = -2*x", "y = u_x"'),
        (STRING, '"u(1) = 0"', '"u(1) + 3*u(0) = 0"'),
        (STRING.replace("green", "factors").replace("u(0)", "u'(0)"), '"u(1)', '"2*u(1)'),
        (
            STRING.replace('"u(1)', '"u\'(0) = 0", "u\'(1)') + 'exceptional = ["1"]',
            '["1"]',
            '["3"]',
        ),
        (
            'equations = ["lap(u) + k*u = sin(x)"]\nparameters = { k = "symbol" }',
            "sin(x)",
            "sin(x)",
        ),
        ('equations = ["k*u_x = x"]\nparameters = { k = "symbol" }', "k*u_x = x", "2*k*u_x = 2*x"),
        ('equations = ["lap(u) + k*u = x^2"]\nparameters = { k = "1 +/- 0.1" }', "k", "w"),
    ],
)
def test_another_spelling_or_witness_is_no_regression(tmp_path, text, old, new):
    store(tmp_path, "a", text)
    (tmp_path / "a.toml").write_text(text.replace(old, new))
    assert command("regress", tmp_path)[:2] == (0, "1 unchanged\n")


def test_a_wider_stored_interval_passes_while_it_is_true(tmp_path):
    path = store(tmp_path, "a", MEASURED)
    edit(
        path, lambda d: d["solution"]["intervals"]["u"].update({"y": ["-5", "5"], "x": ["0", "1"]})
    )
    assert command("regress", tmp_path).status == 0
    edit(path, lambda d: d["solution"]["intervals"]["u"].update({"y": ["-1/8", "5"]}))
    assert command("regress", tmp_path).out.startswith("invalid")


def test_much_wider_new_intervals_fail(tmp_path):
    text = HELMHOLTZ.replace("2 }", '"pi" }') + 'mode = "ball"'
    store(tmp_path, "a", text, bits=40)
    assert command("regress", tmp_path).status == 0
    store(tmp_path, "a", text, bits=300)
    status, out, _ = command("regress", tmp_path)
    assert status == 1 and "u, x^2*y: stored 0.101321183642 +/- " in out and "(much wider)" in out


def test_disjoint_intervals_fail(tmp_path):
    text = 'equations = ["k*lap(u) = 1"]\nparameters = { k = "1 +/- 0.001" }'
    store(tmp_path, "a", text, candidate="x^2/(2*k)")
    status, out, _ = command("regress", tmp_path)
    assert status == 1 and out.count("(disjoint)") == 2


def test_a_lost_guarantee_is_a_change(tmp_path):
    def forget_uniqueness(document):
        del document["solution"]["directions"], document["witness"]["uniqueness"]

    edit(
        store(tmp_path, "a", STRING.replace('f"]', '1"]').replace("green", "solution")),
        forget_uniqueness,
    )
    assert "stored one solution, now all solutions" in command("regress", tmp_path).out


def test_another_assumption_is_a_change(tmp_path):
    text = 'equations = ["u_x = k"]\nparameters = { k = "symbol" }'
    needless = {"name": "c", "kind": "reciprocal", "argument": {"k": "2", "1": "14"}}
    edit(store(tmp_path, "a", text), lambda d: d["statement"]["constants"].append(needless))
    assert "the assumption k + 7 != 0: stored, and now absent" in command("regress", tmp_path).out


def test_junit_has_a_case_for_every_problem_and_unused_certificate(every_state, tmp_path):
    name = 'a<&"é\x1b' if os.name == "posix" else "a&é"
    exactpde.solve("lap(u) = 1").save(every_state / f"{name}.cert.json")
    report = tmp_path / "new" / "report.xml"
    assert command("regress", every_state, "--junitxml", report).status == 1
    (suite,) = ElementTree.parse(report).getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["8", "6", "1"]
    found = {case.get("name"): [child.get("type") for child in case] for case in suite}
    assert found.pop("fine.toml") == []
    assert found.pop(name.replace("\x1b", "\\x1b") + ".cert.json") == ["unused"]
    assert [kinds[0] for kinds in found.values()] == STATES


def test_junit_does_not_replace_a_problem(tmp_path):
    store(tmp_path, "a", POISSON)
    assert command("regress", tmp_path, "--junitxml", tmp_path / "a.toml").status == 2
    assert (tmp_path / "a.toml").read_text() == POISSON


def test_certificates_that_never_have_a_problem_are_not_pruned(tmp_path):
    store(tmp_path, "a", POISSON)
    (fixtures := tmp_path / "tests" / "test_a.certificates").mkdir(parents=True)
    exactpde.solve("u' = x").save(fixtures / "test_one.cert.json")
    exactpde.table("lap(u) = f", degree=1, folder=tmp_path / "table")
    before = snapshot(tmp_path)
    assert command("regress", tmp_path, "--prune")[:2] == (0, "1 unchanged\n")
    assert snapshot(tmp_path) == before


def test_the_advice_counts_only_what_it_can_mend(tmp_path):
    (tmp_path / "wrong.toml").write_text(POISSON + 'candidate = "x"\n')
    (tmp_path / "blocked.toml").write_text(POISSON)
    (tmp_path / "blocked.cert.json").write_text("notes")
    (tmp_path / "stray.cert.json").write_text("notes")
    status, out, _ = command("regress", tmp_path)
    assert (status, "To accept" in out) == (1, False)
    (tmp_path / "new.toml").write_text(POISSON)
    line = command("regress", tmp_path).out.splitlines()[-1]
    assert line == f"To accept 1 of the 4 failures: exactpde regress {tmp_path} --update"
