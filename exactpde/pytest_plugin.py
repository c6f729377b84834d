"""Collects a folder of problems and certificates as tests, and compares answers with stored ones.

Every pytest run in the environment loads this module, so it imports nothing of ours until it is
used, and it must load under any version of pytest.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pytest

if TYPE_CHECKING:
    from exactpde.answer import Answer
    from exactpde.regression.folders import Entry
    from exactpde.workers.jobs import Workers

_UPDATE = "--exactpde-update"
_TIMEOUT = ("exactpde_timeout", "seconds that one problem of those folders may take")
_PYTEST_FOR_FIXTURE, _PYTEST_FOR_FOLDERS = (7, 0), (7, 2)


def _has_pytest(version: tuple[int, int]) -> bool:
    return getattr(pytest, "version_tuple", (0, 0))[:2] >= version  # the name is new in 7.0


def _require_pytest(version: tuple[int, int], feature: str) -> None:
    __tracebackhide__ = True
    if not _has_pytest(version):
        raise pytest.UsageError(
            f"exactpde: {feature} needs pytest {version[0]}.{version[1]} or later, and this is "
            f"{pytest.__version__}; upgrade it with: pip install --upgrade pytest"
        )


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("exactpde", "regression against stored certificates")
    group.addoption(
        "--exactpde",
        action="append",
        default=[],
        metavar="FOLDER",
        help="replay each NAME.toml under this folder against NAME.cert.json",
    )
    group.addoption(_UPDATE, action="store_true", help="store new certificates where they differ")
    kind: Literal["paths", "args"] = "paths" if _has_pytest((7, 0)) else "args"
    parser.addini("exactpde_folders", "folders of problems and certificates", type=kind)
    parser.addini(*_TIMEOUT)


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption(_UPDATE):
        _require_pytest(_PYTEST_FOR_FIXTURE, _UPDATE)
    try:
        configured: list[Path] = config.getini("exactpde_folders")
    except TypeError as error:
        raise pytest.UsageError(f"exactpde: {error}") from None
    if not (config.getoption("--exactpde") or configured):
        return
    _require_pytest(_PYTEST_FOR_FOLDERS, "a folder of problems")
    from exactpde.errors import InputError

    start = config.invocation_params.dir
    given = [start / name for name in config.getoption("--exactpde")]
    try:
        plugin = _Folders(given + configured, _timeout(config))
    except InputError as error:
        raise pytest.UsageError(f"exactpde: {error}") from None
    config.pluginmanager.register(plugin, "exactpde-folders")
    config.addinivalue_line("markers", "exactpde: a problem against its stored certificate")
    # Paths on the command line select tests, and the configured folders respect that.
    is_whole_run = config.args_source is not config.ArgsSource.ARGS and start == config.rootpath
    for folder in map(_absolute, given + configured * is_whole_run):
        roots = (_absolute(start / argument) for argument in config.args)
        if not any(folder.is_relative_to(root) for root in roots):
            config.args.append(str(folder))


def _timeout(config: pytest.Config) -> float | None:
    """The setting may be text or a number."""
    name = _TIMEOUT[0]
    try:
        try:
            seconds = config.getini(name)
        except (TypeError, pytest.UsageError):
            # The TOML settings of pytest 9 must have the declared type, so declare the other one.
            config._parser.addini(*_TIMEOUT, type="float")
            seconds = config.getini(name)
        return None if seconds in ("", None) else float(seconds)
    except (TypeError, ValueError, OverflowError, pytest.UsageError):
        raise pytest.UsageError(f"exactpde: {name} must be a number of seconds") from None


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))


class _Folders:
    """The hooks that run once a folder is named."""

    def __init__(self, folders: list[Path], timeout: float | None) -> None:
        from exactpde.regression.folders import count_entries, entries
        from exactpde.workers.jobs import Workers

        self.workers = Workers(timeout=timeout)
        self.entries: dict[Path, Entry] = {}
        for folder in map(_absolute, folders):
            count_entries(folder)
            self.entries |= {entry.path: entry for entry in entries(folder)}
        self.places = {parent for path in self.entries for parent in path.parents}

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path, config: pytest.Config) -> bool | None:
        """A subject's folder may have a name that pytest passes over, such as build."""
        patterns = config.getini("norecursedirs")
        is_ours = collection_path in self.places
        return False if is_ours and any(map(collection_path.match, patterns)) else None

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> pytest.File | None:
        if file_path not in self.entries:
            return None
        entry = self.entries[file_path]
        return _File.from_parent(parent, path=file_path, entry=entry, workers=self.workers)


class _File(pytest.File):
    def __init__(self, *, entry: Entry, workers: Workers, **keys: Any) -> None:
        super().__init__(**keys)
        self.entry, self.workers = entry, workers

    def collect(self) -> Iterator[pytest.Item]:
        item = _Item.from_parent(self, name="certificate", file=self)
        item.add_marker("exactpde")
        yield item


class _Item(pytest.Item):
    def __init__(self, *, file: _File, **keys: Any) -> None:
        super().__init__(**keys)
        self.entry, self.workers = file.entry, file.workers

    def runtest(self) -> None:
        from exactpde.caller_state import shielded
        from exactpde.regression.running import description, mending_flag, regress, remedy

        update = self.config.getoption(_UPDATE)
        ((_, result),) = shielded(lambda: list(regress([self.entry], self.workers, update)))()
        if not result.passes:
            path = _shown(self.config, self.path)
            flag = mending_flag(self.entry.certificate, result)
            line = remedy([path if self.entry.problem else path.parent], [flag])
            advice = f"\n{line}" if line else ""
            pytest.fail(description(path, result) + advice, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.path.name


def _shown(config: pytest.Config, path: Path) -> Path:
    start = config.invocation_params.dir
    return path.relative_to(start) if path.is_relative_to(start) else path


@pytest.fixture
def exactpde_regression(request: pytest.FixtureRequest) -> Callable[..., None]:
    """A function `(answer, path=None)` that fails unless the answer is the stored one.

    The path is relative to the test's file. The default is MODULE.certificates/TEST.cert.json.
    """
    __tracebackhide__ = True
    _require_pytest(_PYTEST_FOR_FIXTURE, "the fixture exactpde_regression")
    calls = 0

    def compare(answer: Answer, path: str | os.PathLike[str] | None = None) -> None:
        from exactpde.answer import Answer
        from exactpde.regression.baselines import against_stored
        from exactpde.regression.running import description

        __tracebackhide__ = True
        nonlocal calls
        if not isinstance(answer, Answer):
            raise TypeError(f"expected what exactpde.solve returns, not {type(answer).__name__}")
        if path is None:
            calls += 1
            path = Path(f"{request.path.stem}.certificates", _file_name(request.node, calls))
        target = request.path.parent / path
        result = against_stored(answer, target, request.config.getoption(_UPDATE))
        if not result.passes:
            text = description(_shown(request.config, target), result)
            pytest.fail(f"{text}\nTo accept this: pytest {_UPDATE}")

    return compare


def _file_name(test: pytest.Item, call: int) -> str:
    """Safe on every system. A digest keeps apart the names that would otherwise merge."""
    name = test.nodeid.partition("::")[2]
    safe = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:80]
    if safe.lower() != name:
        safe += "-" + sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}{f'.{call}' * (call > 1)}.cert.json"
