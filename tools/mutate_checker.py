"""Remove each guard of the checker in turn, and confirm that a test then fails.

    python tools/mutate_checker.py [FILE[:LINE]...]

A guard is a `raise`, or a statement that only calls something that refuses. The work is done on a
temporary copy. The exit status is 1 if the tests pass without some guard.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TESTS = ["test_checker_verdicts.py", "test_checker_files.py", "test_checker_arithmetic.py"]
_GUARDS = re.compile(
    r"expect|within|establish|allow|record|table|_bisect|_?require.*|compatibility"
)
_SECONDS = 120


def guards(source: str) -> Iterator[ast.stmt]:
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Raise():
                yield node
            case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name))):
                if _GUARDS.fullmatch(name):
                    yield node


def without(source: str, guard: ast.stmt) -> str:
    lines = source.splitlines()
    lines[guard.lineno - 1 : guard.end_lineno] = [" " * guard.col_offset + "pass"]
    return "\n".join(lines)


def tests_pass(copy: Path) -> bool:
    command = [sys.executable, "-m", "pytest", "-xq", "--assert=plain", "--tb=no", *TESTS]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    for stale in copy.glob("exactpde/checker/__pycache__/*"):
        stale.unlink()
    try:
        done = subprocess.run(
            command,
            cwd=copy / "tests",
            env=environment,
            capture_output=True,
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0


def main(selection: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(ROOT / "exactpde", copy / "exactpde")
        shutil.copytree(ROOT / "tests/checker", copy / "tests")
        if not tests_pass(copy):
            print("the tests fail with every guard in place")
            return 2
        count = missed = 0
        for path in sorted(copy.glob("exactpde/checker/*.py")):
            source = path.read_text(encoding="utf-8")
            for guard in sorted(guards(source), key=lambda node: node.lineno):
                place = f"{path.name}:{guard.lineno}"
                if selection and {place, path.name}.isdisjoint(selection):
                    continue
                path.write_text(without(source, guard), encoding="utf-8")
                count += 1
                if tests_pass(copy):
                    missed += 1
                    print(f"no test needs {place}: {ast.unparse(guard)}", flush=True)
            path.write_text(source, encoding="utf-8")
    print(f"{count} guards removed; a test failed for {count - missed}")
    return 1 if missed or not count else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
