"""Weaken the checker in one place at a time, and confirm that a test then fails.

    python tools/mutate_checker.py [FOLDER | FILE[:LINE]]...

A name is the end of a path, such as `formulas`, `formulas/claim.py` or `claim.py:49`.

It removes each guard: a `raise`, or a statement that only calls something that refuses. It also
drops each part of a guard's condition, and reverses each rounding. In version 2 it drops each need
and each list of needs, lets each argument lie on its cut, and sets to zero each row that an ODE's
solution must meet. In `second_checker.py` it also drops each payment for work.
The work is done on a temporary copy.
The exit status is 1 if the tests pass after some change.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
FORMULA_TESTS = [
    "test_formula_enclosures.py",
    "test_formula_products.py",
    "test_pieces_verdicts.py",
    "test_formula_verdicts.py",
    "test_piece_forgeries.py",
]
TESTS = [f"test_checker_{name}.py" for name in ("verdicts", "rounding", "files", "arithmetic")]
TESTS = ["test_basis_verdicts.py", *TESTS, *FORMULA_TESTS]
_GUARDS = re.compile(
    r"expect|within|establish|allow|record|table|_bisect|_?require.*|forbid|compatibility"
)
SECOND_CHECKER = Path("exactpde/second_checker.py")
_SECOND_GUARDS = re.compile(r"require.*|record|mapping|sequence|spend")
_NEED_LISTS = re.compile(r"(.*\.)?(needs|assumed|domain|within|learned|on_parameters|sides)\b.*")
_SECONDS = 120


def operands(condition: ast.expr, operator: type[ast.boolop]) -> list[ast.expr]:
    is_split = isinstance(condition, ast.BoolOp) and isinstance(condition.op, operator)
    return condition.values if is_split else []


def changes(source: str, guards: re.Pattern[str] = _GUARDS) -> Iterator[tuple[str, ast.AST, str]]:
    """The kind of each change, a node, and the text to put in its place."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Raise():
                yield "guards", node, "pass"
            case ast.If(test, [ast.Raise()]):
                yield from (("conditions", part, "False") for part in operands(test, ast.Or))
            case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name), arguments)):
                if guards.fullmatch(name):
                    yield "guards", node, "pass"
                if name in ("expect", "require", "require_shown", "_require_form"):
                    parts = operands(arguments[0], ast.And)
                    yield from (("conditions", part, "True") for part in parts)
            case ast.Attribute(owner, "down" | "up" as direction, ast.Load()):
                other = "up" if direction == "down" else "down"
                yield "roundings", node, f"{ast.unparse(owner)}.{other}"


def need_changes(source: str) -> Iterator[tuple[str, ast.AST, str]]:
    """The same for what a formula needs in order to be smooth."""
    module = ast.parse(source)
    functions = (node for node in module.body if isinstance(node, ast.FunctionDef) and node.returns)
    shared = {f.name for f in functions if ast.unparse(f.returns) == "list[Need]"}
    for node in ast.walk(module):
        match node:
            case ast.Call(ast.Name("Need"), [kind, form, *_]):
                yield "needs", node, f"Need('real', ({ast.unparse(form)}) * 0)"  # always met
                if ast.unparse(kind) not in ("'real'", "'nonzero'"):
                    yield "cuts", kind, "'nonzero'"
            case ast.Call(ast.Attribute(attr="power" | "call"), arguments, keywords):
                given = (*arguments, *(keyword.value for keyword in keywords))
                yield from (("cuts", a, "'branch'") for a in given if ast.unparse(a) == "'off-cut'")
            case ast.Name(name) if name in shared:
                yield "needs", node, "(lambda *_: [])"
            case ast.Starred(value) if _NEED_LISTS.fullmatch(ast.unparse(value)):
                yield "needs", node, "*()"
            case ast.Assign([ast.Subscript(slice=ast.JoinedStr()), *_], value):
                yield "rows", value, f"({ast.unparse(value)}) * 0"


def replaced(source: str, node: ast.AST, text: str) -> str:
    lines = source.splitlines()
    before, after = lines[node.lineno - 1], lines[node.end_lineno - 1]
    line = before[: node.col_offset] + text + after[node.end_col_offset :]
    return "\n".join([*lines[: node.lineno - 1], line, *lines[node.end_lineno :]])


def rewrite(path: Path, source: str) -> None:
    """Python would take its cache for a file of the same size that was written in that second."""
    path.write_text(source, encoding="utf-8")
    for stale in path.parent.glob(f"__pycache__/{path.stem}.*"):
        stale.unlink()


def tests_pass(copy: Path, tests: list[str]) -> bool:
    command = [sys.executable, "-m", "pytest", "-xq", "--assert=plain", "--tb=no", *tests]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    try:
        done = subprocess.run(
            command,
            cwd=copy / "tests/checker",
            env=environment,
            capture_output=True,
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        print(f"the tests ran for over {_SECONDS} s, which counts as a failure", flush=True)
        return False
    return done.returncode == 0


class Mutant(NamedTuple):
    path: Path  # from the root of the project
    kind: str
    node: ast.AST
    text: str

    @property
    def tests(self) -> list[str]:
        if self.path == SECOND_CHECKER:
            return ["test_second_checker.py"]
        if self.path.parent.name == "bounds":
            return sorted(path.name for path in ROOT.glob("tests/checker/test_bound_*.py"))
        return FORMULA_TESTS if self.path.parent.name == "formulas" else TESTS

    def is_in(self, name: str) -> bool:
        ending, _, line = name.partition(":")
        paths = (self.path, *self.path.parents)
        is_there = any(
            f"/{path.as_posix()}".endswith(f"/{Path(ending).as_posix()}") for path in paths
        )
        return is_there and line in ("", str(self.node.lineno))


def all_mutants() -> Iterator[Mutant]:
    for path in sorted(ROOT.glob("exactpde/checker/**/*.py")):
        if path.name != "console.py":  # no verdict depends on it
            source = path.read_text(encoding="utf-8")
            needs = need_changes(source) if path.parent.name in ("formulas", "bounds") else ()
            for change in (*changes(source), *needs):
                yield Mutant(path.relative_to(ROOT), *change)
    for change in changes((ROOT / SECOND_CHECKER).read_text(encoding="utf-8"), _SECOND_GUARDS):
        yield Mutant(SECOND_CHECKER, *change)


def survives(copy: Path, mutant: Mutant) -> bool:
    source = (path := copy / mutant.path).read_text(encoding="utf-8")
    ast.parse(changed := replaced(source, mutant.node, mutant.text))  # or any test would fail
    rewrite(path, changed)
    has_passed = tests_pass(copy, mutant.tests)
    rewrite(path, source)
    return has_passed


def main(selection: list[str]) -> int:
    mutants = list(all_mutants())
    for name in selection:
        if not any(m.is_in(name) for m in mutants):
            print(f"there is nothing to change in {name}")
            return 2
    mutants = [m for m in mutants if not selection or any(m.is_in(n) for n in selection)]
    tried, missed = Counter(mutant.kind for mutant in mutants), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("exactpde", "tests/checker", "docs"):
            shutil.copytree(ROOT / part, copy / part)
        if not tests_pass(copy, sorted({name for mutant in mutants for name in mutant.tests})):
            print("the tests fail with every guard in place")
            return 2
        for path, kind, node, text in (m for m in mutants if survives(copy, m)):
            missed[kind] += 1
            print(f"no test fails with {text} for {ast.unparse(node)} at {path}:{node.lineno}")
            sys.stdout.flush()
    for kind, count in tried.items():
        print(f"{kind}: a test failed for {count - missed[kind]} of {count}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
