"""Certificates as files: encodings, layouts, damage, and the checker's own command."""

import json
import os
import random
import subprocess
import sys

import pytest
from certificate_cases import FOLDER, FROZEN, case, frozen, verdict

from exactpde.checker.__main__ import main
from exactpde.checker.core.limits import DEFAULTS, limit

RESAVED = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "one line": lambda text: json.dumps(json.loads(text), separators=(",", ":")).encode(),
    "sorted keys": lambda text: json.dumps(json.loads(text), sort_keys=True, indent="\t").encode(),
    "escapes": lambda text: text.replace("/", "\\/").replace("<", "\\u003c").encode(),
}
PIECES = [*'{}[]",:^*/-019 xiu\\\0\n', "null", "true", "1e9", '""', "{}", "\\ud800", "é", "9" * 30]


@pytest.mark.parametrize("how", RESAVED)
def test_saving_again_changes_neither_statement_nor_digest(how):
    for path in FROZEN.values():
        proved = verdict(path.read_bytes())
        assert proved[0] == "PROVED"
        assert verdict(RESAVED[how](path.read_text())) == proved


def test_the_digest_follows_the_statement_alone():
    def digest(edit):
        return verdict(case(f"# edit\nfrom residual\nsays digest\n{edit}").data)[1].split()[-1]

    assert digest("set origin = {}") == digest('set origin = {"method": "guess"}')
    assert digest("set origin = {}") != digest('set statement/tolerance = "1"')


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "not valid JSON"),
        (b"[]", "must be an object"),
        (b"\xff\xfe{", "not valid JSON"),
        (b'{"format": "\xe9"}', "not valid JSON"),
        (b'{"version": ' + b"1" * 5000 + b"}", "not valid JSON"),
        (b"[" * 100_000, "past the limit on nesting"),
    ],
    ids=["empty", "list", "cut UTF-16", "Latin-1", "long integer", "deep"],
)
def test_other_files_are_malformed(data, reason):
    found, text = verdict(data)
    assert found == "MALFORMED"
    assert reason in text


def test_deeply_nested_definitions_are_malformed():
    document = frozen("solution")
    chain = [{"name": "pi", "kind": "pi"}]
    for k in range(1, 400):
        chain.append({"name": f"c{k}", "kind": "exp", "argument": {chain[-1]["name"]: "-1"}})
    document["statement"] |= {"constants": chain, "positive": [{"c399": "1"}]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXACTPDE_MAX_WORK", str(10**12))
        found = verdict(json.dumps(document).encode())
    assert found == ("MALFORMED", "the certificate is past the limit on nesting")


def test_damaged_text_gets_a_printable_verdict():
    generator, seen = random.Random(1), set()
    texts = [json.dumps(frozen(name) | {"origin": {}}, separators=(",", ":")) for name in FROZEN]
    for _ in range(int(os.environ.get("FUZZ_RUNS", 3000))):
        text = generator.choice(texts)
        for _ in range(generator.choice([1, 1, 2, 4])):
            start, other = (generator.randrange(len(text)) for _ in range(2))
            copied = text[other : other + generator.randrange(30)]
            piece = generator.choice(
                [generator.choice(PIECES), generator.choice("0123"), "", copied]
            )
            text = text[:start] + piece + text[start + generator.choice([0, 1, 1, 5]) :]
        found, message = verdict(text.encode())
        assert message.isascii(), text
        assert message.replace("\n", "").isprintable(), text
        seen.add(found)
    assert seen == {"PROVED", "REJECTED", "MALFORMED"}


def test_limits_follow_the_environment_after_a_check(monkeypatch):
    assert verdict(FROZEN["solution"].read_bytes())[0] == "PROVED"
    for setting, expected in (("7", 7), ("-7", DEFAULTS["degree"]), ("many", DEFAULTS["degree"])):
        monkeypatch.setenv("EXACTPDE_MAX_DEGREE", setting)
        assert limit("degree") == expected


def test_exit_statuses(tmp_path, capsys):
    good, false = FROZEN["solution"], tmp_path / "false.json"
    false.write_text(good.read_text().replace('"6"', '"7"'))
    (tmp_path / "empty").mkdir()
    for paths, status, words in (
        ([good], 0, "PROVED"),
        ([good, false], 1, "REJECTED"),
        ([false, tmp_path / "missing"], 1, "MALFORMED"),
        ([good, tmp_path / "missing"], 2, "cannot read the file"),
        ([good, tmp_path / "empty"], 2, "the folder has no certificate"),
        ([], 2, "usage"),
        (["--full"], 2, "usage"),
    ):
        assert main(list(map(str, paths))) == status
        assert words in "".join(capsys.readouterr())


def test_a_long_file_is_refused_unread(monkeypatch, capsys):
    monkeypatch.setenv("EXACTPDE_MAX_BYTES", "100")
    monkeypatch.delattr("pathlib.Path.open")
    assert main([str(FROZEN["solution"])]) == 2
    assert "past the limit on bytes" in capsys.readouterr().out


def test_cuts_are_marked_and_can_be_undone(tmp_path, capsys):
    document, long = frozen("solution"), "1234567890" * 9
    terms = {f"x^{k}": "1" for k in range(1, 30)} | {"x^30": long}
    document["statement"]["equations"] = [{"operator": {"u": {"1": {"1": "1"}}}, "source": terms}]
    document["solution"]["values"]["u"] = terms
    (path := tmp_path / "long.cert.json").write_text(json.dumps(document))
    assert main([str(path)]) == 0
    assert f"u = {long[:30]}...1234567890*x^30 + x^29" in (brief := capsys.readouterr().out)
    assert " + x^7 + ... (30 terms)\n" in brief
    assert main([str(path), "--full"]) == 0
    assert f"u = {long}*x^30 + x^29" in (full := capsys.readouterr().out)
    assert " + x^2 + x\n" in full


def test_the_checker_needs_nothing_but_gmpy2():
    script = """
import runpy, sys
sys.modules.update(dict.fromkeys(["flint", "mpmath", "sympy", "numpy", "click", "rich"]))
try:
    runpy.run_module("exactpde.checker", run_name="__main__")
finally:
    print("ours:", *(m for m in sys.modules if m.startswith("exactpde.") and ".checker" not in m))
"""
    command = [sys.executable, "-O", "-c", script, str(FOLDER / "version_1")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("PROVED") == len(FROZEN)
    assert done.stdout.endswith("ours:\n")


def test_the_example_in_the_manual_is_proved():
    page = (FOLDER.parents[1] / "docs/certificate-format.md").read_text(encoding="utf-8")
    found, text = verdict(page.split("```json")[1].split("```")[0].encode())
    assert found == "PROVED"
    assert "u = x^2 on x^2 + y^2 - 1 = 0" in text
