"""The Python functions. The package exports them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactpde.algebra.field import pool
from exactpde.answer import Answer, answer_in
from exactpde.answer.advice import advised, advising
from exactpde.answer.finding import answer_to
from exactpde.caller_state import shielded
from exactpde.certify.read.certified import Checked, load_certificate
from exactpde.errors import InputError, RefutedError
from exactpde.language.keys import spelled_keys
from exactpde.language.reading import read
from exactpde.problems.problem import Posed

FilePath = str | os.PathLike[str]


def is_problem_file(given: object) -> bool:
    is_name = isinstance(given, str) and given.lower().endswith(".toml") and "\n" not in given
    return is_name or isinstance(given, os.PathLike)


def as_given(arguments: tuple[Any, ...]) -> Any:
    """One argument may be a file or a table of keys; several are equations."""
    return arguments[0] if len(arguments) == 1 else list(arguments) or None


def problem_keys(given: Any, overrides: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """From a problem file, a table of keys, or equations. Overriding parameters join the others."""
    if is_problem_file(given):
        from exactpde.language.files import read_problem_file

        given = read_problem_file(Path(given))
    keys = spelled_keys(given if isinstance(given, Mapping) else {"equations": given})
    changes = spelled_keys(overrides or {})
    if "equations" in keys and "equations" in changes:
        raise InputError("the equations are given twice")
    if all(isinstance(table.get("parameters"), Mapping) for table in (keys, changes)):
        changes["parameters"] = {**keys["parameters"], **changes["parameters"]}
    return keys | changes


def read_problem(given: Any, overrides: Mapping[str, Any] | None = None) -> Posed:
    pool.tidy()
    return read(problem_keys(given, overrides))


@shielded
def solve(*equations: Any, check: bool = True, **keys: Any) -> Answer:
    """Solve equations or a problem file, and return the answer once the checker has proved it.

    Each equation is a string. The keywords are the keys of a problem file, such as `conditions`,
    `domain`, `parameters` and `accuracy`. With `candidate`, that formula is proved instead, and
    `find="source"` derives its source. With `check=False`, an exact answer is certified only when
    it is saved, reported or exported.

    A wrong candidate raises RefutedError, bad input InputError, and a problem that no method
    decides UndecidedError.

    >>> solve("lap(u) + k^2*u = x^2*y", parameters={"k": 2})["u"]
    1/4*x^2*y - 1/8*y
    """
    with advising(given := problem_keys(as_given(equations), keys)):
        problem = read_problem(given)
        for doubt in problem.doubts:
            warnings.warn(doubt, stacklevel=3)  # past the shield, to the caller
        return advised(answer_to(problem, check), given)


@dataclass(frozen=True)
class Proof:
    """What the checker proved, as `check` returns it.

    `claim` names the kind of result, such as "solution". `statement` says it in full, and is
    written from the data that were checked. It holds under the `assumptions`, and `digest` is its
    SHA-256 digest.
    """

    claim: str
    statement: str
    assumptions: tuple[str, ...]
    digest: str

    def __str__(self) -> str:
        return f"PROVED {self.claim}\n{self.statement}"


def _from_file(certificate: object) -> Checked:
    if not isinstance(certificate, (str, os.PathLike)):
        raise InputError("give the path of a certificate; an answer's `save` writes one")
    return load_certificate(Path(certificate))


@shielded
def check(certificate: FilePath, *, problem: FilePath | Mapping[str, Any] | None = None) -> Proof:
    """Check the certificate in a file, and return what it proves.

    With `problem`, which is a problem file or a mapping of its keys, the certificate must also be
    about that problem. One that is false or about another problem raises RefutedError, and a
    malformed one InputError.
    """
    from exactpde.certify.compare.problems import other_problem

    certified = _from_file(certificate)
    if problem is not None:
        keys = problem_keys(problem if isinstance(problem, Mapping) else Path(problem))
        if reason := other_problem(certified, lambda: read_problem(keys)):
            raise RefutedError(f"REJECTED {certificate}: it is about another problem: {reason}")
    statement = "\n".join(certified.lines())
    return Proof(certified.claim, statement, tuple(certified.assumptions), certified.digest)


@shielded
def load(certificate: FilePath) -> Answer:
    """Check the certificate in a file, and return its answer. It raises as `check` does."""
    return answer_in(_from_file(certificate))
