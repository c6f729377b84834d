"""One answer from Python against its stored certificate."""

from __future__ import annotations

from pathlib import Path

from exactpde.answer import Answer
from exactpde.caller_state import shielded
from exactpde.certify.compare.problems import problem_of
from exactpde.certify.read.certified import Certified
from exactpde.regression.replaying import Result, against
from exactpde.regression.running import store, stored_at


@shielded
def against_stored(answer: Answer, path: Path, update: bool) -> Result:
    new = answer._certified
    result = against(
        stored_at(path),
        new,
        lambda: problem_of(new) if isinstance(new, Certified) else new.solution.problem,
    )
    if update and not result.passes:
        result.replacement = answer._content()
        path.parent.mkdir(parents=True, exist_ok=True)
        store(path, result)
    return result
