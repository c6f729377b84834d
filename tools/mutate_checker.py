"""Weaken the checker in one place at a time, and confirm that a test then fails.

    python tools/mutate_checker.py [FILE[:LINE]...]

It removes each guard: a `raise`, or a statement that only calls something that refuses. It also
drops each part of a guard's condition, and reverses each rounding. The work is done on a temporary
copy. The exit status is 1 if the tests pass after some change.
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

ROOT = Path(__file__).resolve().parents[1]
TESTS = [f"test_checker_{name}.py" for name in ("verdicts", "rounding", "files", "arithmetic")]
_GUARDS = re.compile(
    r"expect|within|establish|allow|record|table|_bisect|_?require.*|compatibility"
)
_SECONDS = 120


def operands(condition: ast.expr, operator: type[ast.boolop]) -> list[ast.expr]:
    is_split = isinstance(condition, ast.BoolOp) and isinstance(condition.op, operator)
    return condition.values if is_split else []


def changes(source: str) -> Iterator[tuple[str, ast.AST, str]]:
    """The kind of each change, a node, and the text to put in its place."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Raise():
                yield "guards", node, "pass"
            case ast.If(test, [ast.Raise()]):
                yield from (("conditions", part, "False") for part in operands(test, ast.Or))
            case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name), arguments)):
                if _GUARDS.fullmatch(name):
                    yield "guards", node, "pass"
                if name in ("expect", "require", "_require_form"):
                    parts = operands(arguments[0], ast.And)
                    yield from (("conditions", part, "True") for part in parts)
            case ast.Attribute(owner, "down" | "up" as direction, ast.Load()):
                other = "up" if direction == "down" else "down"
                yield "roundings", node, f"{ast.unparse(owner)}.{other}"


def replaced(source: str, node: ast.AST, text: str) -> str:
    lines = source.splitlines()
    before, after = lines[node.lineno - 1], lines[node.end_lineno - 1]
    line = before[: node.col_offset] + text + after[node.end_col_offset :]
    return "\n".join([*lines[: node.lineno - 1], line, *lines[node.end_lineno :]])


def tests_pass(copy: Path) -> bool:
    command = [sys.executable, "-m", "pytest", "-xq", "--assert=plain", "--tb=no", *TESTS]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    for stale in copy.glob("exactpde/checker/**/__pycache__/*"):
        stale.unlink()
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


def main(selection: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(ROOT / "exactpde", copy / "exactpde")
        shutil.copytree(ROOT / "tests/checker", copy / "tests/checker")
        shutil.copytree(ROOT / "docs", copy / "docs")
        if not tests_pass(copy):
            print("the tests fail with every guard in place")
            return 2
        tried, missed = Counter[str](), Counter[str]()
        for path in sorted(copy.glob("exactpde/checker/**/*.py")):
            if path.name == "console.py":  # no verdict depends on it
                continue
            source = path.read_text(encoding="utf-8")
            for kind, node, text in changes(source):
                place = f"{path.name}:{node.lineno}"
                if selection and {place, path.name}.isdisjoint(selection):
                    continue
                ast.parse(mutant := replaced(source, node, text))  # or any test would fail
                path.write_text(mutant, encoding="utf-8")
                tried[kind] += 1
                if tests_pass(copy):
                    missed[kind] += 1
                    print(f"no test needs {place}: {ast.unparse(node)}", flush=True)
            path.write_text(source, encoding="utf-8")
    for kind, count in tried.items():
        print(f"{kind}: a test failed for {count - missed[kind]} of {count}")
    return 1 if missed or not tried else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
