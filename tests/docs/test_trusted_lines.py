"""The counts on the page about trust are current, and leave out no file that a check runs."""

import importlib.util
import json
import sys
from pathlib import Path

from exactpde.checker.verify import verify

ROOT = Path(__file__).parents[2]
SPEC = importlib.util.spec_from_file_location("trusted_lines", ROOT / "tools/trusted_lines.py")
SPEC.loader.exec_module(tool := importlib.util.module_from_spec(SPEC))


def test_the_page_has_the_current_counts():
    page = tool.PAGE.read_text(encoding="utf-8")
    assert tool.with_counts(page) == page, "run: python tools/trusted_lines.py --write"


def test_comments_and_docstrings_do_not_count():
    Path("sample.py").write_text('"""Two\nlines."""\n\n# why\nx = (\n    1  # one\n)\n')
    assert tool.code_lines(Path("sample.py")) == 3


def row_of(document):
    claim, statement = document["claim"], document["statement"]
    if claim == "approximation":
        words = "`approximation`, of " + ("ODEs" if "interval" in statement else "Poisson")
    elif "nodes" in statement:
        words = "on pieces" if "interval" in statement else "any formula"
    else:
        words = "one ODE" if "interval" in statement and claim != "enclosure" else f"`{claim}`"
    return next(row for row in tool.CLAIMS if words in row)


def test_each_claim_counts_all_files_that_its_check_runs():
    documents = {}
    for path in sorted(ROOT.glob("certificates/*/*.cert.json"), key=lambda p: p.stat().st_size):
        document = json.loads(path.read_text(encoding="utf-8"))
        documents.setdefault(row_of(document), []).append(document)
    assert documents.keys() == tool.CLAIMS.keys()
    for row, own in documents.items():
        files = set()
        for document in own[:4]:
            verify(document).lines()  # so that no import runs below
            sys.setprofile(lambda frame, *_, files=files: files.add(frame.f_code.co_filename))
            try:
                verify(document).lines()
            finally:
                sys.setprofile(None)
        ran = {Path(name).resolve().as_posix().rpartition("exactpde/checker/") for name in files}
        counted = {path.relative_to(tool.CHECKER).as_posix() for path in tool.files_of(row)}
        assert {name for _, found, name in ran if found} - counted == set(), row
