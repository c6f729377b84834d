"""A Python module that needs only NumPy, and SciPy if the answer has a special function."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from exactpde.export import python
from exactpde.export.contents import Contents
from exactpde.export.horner import Statement
from exactpde.export.integrals import rule_name
from exactpde.export.routines import Routine, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="numpy",
    real="{}",
    complex="({} + {}j)",
    call="np.{}({})",
    complex_call="np.{}({})",
    power="np.power({}, {})",
    complex_power="np.power({}, {})",
    to_complex="({} + 0j)",
    real_part="np.real({})",
    absolute="np.abs({0})",
    has_integrals=True,
)
_RULE = """

# Gauss-Legendre panels, which are halved until the result settles.
def {name}(integrand, start, end, *symbols):
    nodes, weights = np.polynomial.legendre.leggauss(20)
    start, end, *symbols = (np.asarray(each)[..., None] for each in (start, end, *symbols))
    last = np.inf
    for count in 2 ** np.arange(1, 12):
        width, total, size = (end - start) / count, 0, 0
        for panel in range(count):
            terms = integrand(start + width * (panel + (nodes + 1) / 2), *symbols) * width / 2
            total, size = total + terms @ weights, size + np.abs(terms) @ weights
        if not np.any(np.abs(total - last) > 1e-13 * size):
            return total
        last = total
    warnings.warn("an integral has not settled, and may be inaccurate", RuntimeWarning)
    return total"""


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    yield "# Arguments broadcast. A result has their shape, and then its own indices."
    has_rule = any(routine.uses(rule_name(contents)) for routine in found)
    yield from ("", *("import warnings", "") * has_rule, "import numpy as np")
    if any(routine.uses("scipy") for routine in found):
        yield "import scipy.special"
    if has_rule:
        yield _RULE.format(name=rule_name(contents))
    for routine in found:
        yield from python.definition(routine, _body(routine))


def _assignments(statements: Iterable[Statement], points: str) -> Iterator[str]:
    for target, text in statements:
        name = (
            target if isinstance(target, str) else f"res[{', '.join([points, *map(str, target)])}]"
        )
        yield f"{name} = {text}"


def _body(routine: Routine) -> Iterator[str]:
    names = f"[{', '.join(routine.arguments)}]"
    yield f"given = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in {names}))"
    yield f"{names} = given"
    shape = f" + {routine.shape}" if routine.shape else ""
    yield f"res = np.empty(given[0].shape{shape}, {'complex' if routine.is_complex else 'float'})"
    yield from _assignments(routine.prelude, "...")
    if len(routine.cases) == 1:
        yield from _assignments(routine.cases[0].statements, "...")
    else:
        last = len(routine.cases) - 1
        tests = (" & ".join(f"({c})" for c in case.comparisons) for case in routine.cases[:last])
        yield f"piece = np.select([{', '.join(tests)}], list(range({last})), {last})"
        for k, case in enumerate(routine.cases):
            yield f"chosen = piece == {k}"
            yield f"{names} = (each[chosen] for each in given)"
            yield from _assignments(case.statements, "chosen")
    yield "return res[()]"
