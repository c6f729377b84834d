"""Count the lines of the checker that must be right for each claim.

    python tools/trusted_lines.py [--write]

A claim's files are the module that proves it, all that this imports, directly or not, and the files
that read a certificate and print its statement. Whole files count, without their blank lines,
comments and docstrings. `--write` puts the counts into the table of docs/trust.md.
"""

import ast
import io
import re
import sys
import tokenize
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHECKER, PAGE = ROOT / "exactpde/checker", ROOT / "docs/trust.md"
FRAME = ("verify.py", "__main__.py", "console.py")  # they only choose among what they import
LINEAR, FORMULAS = ["describe.py"], ["formulas/describing.py"]
BOUNDS = ["bounds/describing.py"]
# By the first cell of each row in the page's table.
CLAIMS = {
    "`solution`, of a linear PDE": ["claims/solution.py", *LINEAR],
    "`residual`": ["claims/residual.py", *LINEAR],
    "`basis`": ["claims/basis.py", *LINEAR],
    "`no-solution`, of a PDE": ["claims/obstruction.py", *LINEAR],
    "`solution`, `no-solution`, `green` and `factors`, of one ODE": ["claims/ode.py", *LINEAR],
    "`enclosure`": [f"claims/{path.name}" for path in CHECKER.glob("claims/*.py")] + LINEAR,
    "`solution`, by any formula": ["formulas/claim.py", *FORMULAS],
    "`solution`, `no-solution` and `green`, of ODEs on pieces": ["formulas/odes.py", *FORMULAS],
    "`approximation`, of ODEs": ["bounds/odes.py", *BOUNDS],
    "`approximation`, of Poisson's equation": ["bounds/poisson.py", *BOUNDS],
}
SECOND = "The second checker's `solution`"


def imported(path: Path) -> set[Path]:
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    paths = (ROOT / f"{name.replace('.', '/')}.py" for name in names)
    return {path for path in paths if path.is_file()}


def files_of(claim: str) -> set[Path]:
    found, pending = {CHECKER / name for name in FRAME}, [CHECKER / name for name in CLAIMS[claim]]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += imported(path)
    return found


def code_lines(path: Path) -> int:
    source = path.read_text(encoding="utf-8")
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    code = (token for token in tokens if token.type != tokenize.COMMENT and token.string.strip())
    lines = {line for token in code for line in range(token.start[0], token.end[0] + 1)}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            lines -= set(range(node.lineno, (node.end_lineno or node.lineno) + 1))
    return len(lines)


def counts() -> dict[str, int]:
    found = {claim: sum(map(code_lines, files_of(claim))) for claim in CLAIMS}
    return found | {SECOND: code_lines(ROOT / "exactpde/second_checker.py")}


def with_counts(page: str) -> str:
    """Each is rounded up to a hundred, in the third cell of its row."""
    for claim, count in counts().items():
        row = rf"^(\| {re.escape(claim)} \|[^|]*\|)[^|]*"
        page, found = re.subn(row, rf"\1 {-(-count // 100) * 100:,} ", page, flags=re.MULTILINE)
        if found != 1:
            raise SystemExit(f"{PAGE.name} must have one row for {claim}")
    return page


if __name__ == "__main__":
    for name, lines in counts().items():
        print(f"{lines:6,}  {name}")
    if sys.argv[1:] == ["--write"]:
        PAGE.write_text(with_counts(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
