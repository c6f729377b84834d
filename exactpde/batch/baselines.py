"""One answer from Python against its stored certificate."""

from __future__ import annotations

from pathlib import Path

from exactpde.answer import Answer
from exactpde.batch.regression import store, stored_at
from exactpde.batch.replaying import Result, baseline, compare
from exactpde.caller_state import shielded
from exactpde.certify.comparison.answers import Side
from exactpde.certify.comparison.problems import problem_of


@shielded
def against_stored(answer: Answer, path: Path, update: bool) -> Result:
    new = answer._certified
    wanted = problem_of(new)
    stored = baseline(stored_at(path), wanted)
    result = compare(stored, new, wanted) if isinstance(stored, Side) else stored
    if update and not result.passes:
        result.replacement = answer._content()
        path.parent.mkdir(parents=True, exist_ok=True)
        store(path, result)
    return result
