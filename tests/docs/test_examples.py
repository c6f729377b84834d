"""The examples of the README and the manual, run as they stand.

A page's blocks run in order in one empty folder. A `toml` or `python` block that starts with
`# NAME` is written to that file, a `console` block holds commands with their output, and any other
`python` block is a doctest. Three dots stand for any text.
"""

import doctest
import io
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from exactpde import second_checker
from exactpde.checker.core.limits import DEFAULTS
from exactpde.cli import COMMANDS, run
from exactpde.language.keys import KEYS
from exactpde.models import catalogue

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def run_pytest(arguments):
    # A file that is rewritten within a second could be read from stale bytecode.
    command = [sys.executable, "-B", "-m", "pytest", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def run_console(block):
    for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, wanted = entry.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        if program == "pytest":
            found = run_pytest(arguments)
            assert doctest.OutputChecker().check_output(wanted, found, FLAGS), f"{line}\n{found}"
            continue
        is_second = [program, *arguments[:2]] == ["python", "-m", "exactpde.second_checker"]
        assert is_second or program == "exactpde"
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
            status = second_checker.main(arguments[2:]) if is_second else run(arguments)
        found = output.getvalue()
        assert status != 5
        assert doctest.OutputChecker().check_output(wanted, found, FLAGS), f"{line}\n{found}"


def run_python(block, names):
    test = doctest.DocTestParser().get_doctest(block, names, "example", None, 0)
    report = io.StringIO()
    failures, _ = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.write, clear_globs=False
    )
    assert not failures, report.getvalue()
    names.update(test.globs)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("console", "python") for kind, _ in blocks(page))],
    ids=lambda page: page.name,
)
def test_examples(page):
    names = {}
    for kind, block in blocks(page):
        if kind in ("toml", "python") and (name := re.match(r"# (\S+\.(toml|py))\n", block)):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(block, encoding="utf-8")
        elif kind == "console":
            run_console(block)
        elif kind == "python":
            run_python(block, names)


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "examples" / "README.md"]:
        prose = re.sub(r"```.*?```|`[^`]*`", "", text_of(page), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!https?:)([\w./-]+)(?:#[\w-]*)?\)", prose):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_navigation_and_the_contents_list_every_page():
    pages = {page.name for page in PAGES[1:]}
    assert set(re.findall(r": ([\w-]+\.md)$", text_of("mkdocs.yml"), re.MULTILINE)) == pages
    listed = re.findall(r"^\| \[.*?\]\(([\w-]+\.md)\)", text_of("docs/index.md"), re.MULTILINE)
    assert {"index.md", *listed} == pages


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("models", [equation for model in catalogue().values() for equation in model.equations]),
        ("language", KEYS),
        ("command", COMMANDS),
        ("limits", [f"{name}` | {value:,}" for name, value in DEFAULTS.items()]),
    ],
    ids=["models", "language", "command", "limits"],
)
def test_a_reference_page_is_complete(page, names):
    assert [name for name in names if f"`{name}" not in text_of(f"docs/{page}.md")] == []
