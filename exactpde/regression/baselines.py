"""One answer from Python against its stored certificate."""

from __future__ import annotations

from pathlib import Path

from exactpde.answer import Answer
from exactpde.caller_state import shielded
from exactpde.certify.compare.answers import Side
from exactpde.certify.compare.problems import problem_of
from exactpde.regression.replaying import Result, baseline, compare
from exactpde.regression.running import store, stored_at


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
