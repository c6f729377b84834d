"""A flag for each key of a problem file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from exactpde.api import is_problem_file
from exactpde.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])
_MARK = "\0"  # cannot occur in an argument
_OPTIONS: list[tuple[list[str], str, str]] = [
    (["--equations"], "EQUATION...", "An equation; the same as an argument."),
    (["--model"], "NAME", "A named equation; see `exactpde models`."),
    (["--source"], "F", "The model's right-hand side."),
    (["-p", "--parameters", "--parameter"], "NAME=VALUE...", "A value, an interval or `symbol`."),
    (["-c", "--conditions", "--condition"], "CONDITION...", "'u = 0 on x = 1', or 'u(0) = 1'."),
    (["--variables"], "X,Y", "The variables."),
    (["--unknowns"], "NAME=KIND...", "Such as u=vector,p=scalar."),
    (
        ["--definitions", "--definition"],
        "NAME=F...",
        "A named expression; it may use the unknowns.",
    ),
    (["--domain"], "INEQUALITY...", "Such as '0 < x < 1', or 'polygon([0, 0], [2, 0], [1, 1])'."),
    (["--coordinates"], "SYSTEM", "polar, cylindrical or spherical."),
    (["--find"], "WHAT", "solution, general, basis, green, factors or source."),
    (["--degree"], "N", "A bound on the degree: 3, or u=2,p=1. A basis needs one."),
    (
        ["--lowest-degree", "--lowest_degree"],
        "N",
        "Leave out a basis's elements below this degree.",
    ),
    (["--orthogonal"], "", "Make a basis orthogonal on the domain."),
    (["--exponential"], "F", "The factor that multiplies a basis."),
    (["--candidate"], "[NAME=]F...", "An answer to check; for a Green's function 'xi<=x=F'."),
    (["--tolerance"], "EPS", "Bound the residual of a candidate or a series."),
    (["--accuracy"], "EPS", "Approximate, or check a candidate, to this proved error."),
    (["--exceptional"], "F...", "A function of an ODE's exceptional space."),
    (
        ["--fundamental-system", "--fundamental_system"],
        "F...",
        "A solution of the homogeneous ODE.",
    ),
    (["--interval"], "A,B", "An ODE's domain."),
    (["--mode"], "MODE", "exact or ball."),
    (["--bits"], "N", "The relative accuracy in ball mode."),
]


class ProblemCommand(click.Command):
    """Takes an argument such as "-lap(u) = 1" as an equation, not as an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = {
            flag
            for option in self.params
            if isinstance(option, click.Option) and not option.is_flag
            for flag in option.opts
        }
        marked = [
            _MARK + word
            if before not in takes_value and re.match(r"-(?!-|p[A-Za-z]\w*=).*=", word, re.DOTALL)
            else word
            for before, word in zip(["", *args], args)
        ]
        return super().parse_args(ctx, marked)


def problem_options(*left_out: str) -> Callable[[F], F]:
    """Adds the problem as arguments, and the flags. `read_options` takes what they give."""

    def decorate(function: F) -> F:
        for flags, metavar, text in reversed(_OPTIONS):
            key = next(flag for flag in flags if flag[1] == "-")[2:].replace("-", "_")
            if key not in left_out and not metavar:
                function = click.option(*flags, key, is_flag=True, default=None, help=text)(
                    function
                )
            elif key not in left_out:
                is_list = metavar.endswith("...")
                shown = metavar.removesuffix("...")
                text += " Repeatable." * is_list
                function = click.option(*flags, key, metavar=shown, multiple=is_list, help=text)(
                    function
                )
        return click.argument("problem", nargs=-1, metavar="[PROBLEM.toml | EQUATION...]")(function)

    return decorate


def _items(words: Iterable[str]) -> list[str]:
    """Words split at the commas that are outside all brackets."""
    found = []
    for word in words:
        depth, start = 0, 0
        for k, letter in enumerate(word):
            depth += (letter in "([") - (letter in ")]")
            if letter == "," and not depth:
                found.append(word[start:k])
                start = k + 1
        found.append(word[start:])
    return found


def _assignments(words: Iterable[str]) -> list[str]:
    """Words split where each piece is NAME=VALUE; any other comma is left for the parser."""
    pieces = [(word, _items([word])) for word in words]
    return [
        p for word, parts in pieces for p in (parts if all("=" in q for q in parts) else [word])
    ]


def _table(words: Iterable[str], flag: str, default: str | None = None) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.rpartition("=") if "<=" in word else word.partition("=")
        if not equals and default is None:
            raise InputError(f"{flag} takes NAME=VALUE, not {word[:60]!r}")
        if name.strip() in found:
            raise InputError(f"{flag} gives {name.strip()} twice")
        found[name.strip()] = value if equals else default or ""
    return found


def read_options(options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The problem file or the equations, and the keys that the flags set."""
    keys = {key: value for key, value in options.items() if value not in (None, (), False)}
    words = [word.removeprefix(_MARK) for word in keys.pop("problem", ())]
    files = [word for word in words if is_problem_file(word)]
    if files and len(words) > 1:
        raise InputError("give one problem file, or equations")
    if stray := [word for word in words if not files and re.fullmatch(r"[\w./\\:-]+", word)]:
        raise InputError(f"{stray[0][:60]} is neither an equation, with '=', nor a .toml file")
    if "parameters" in keys:
        keys["parameters"] = _table(_assignments(keys["parameters"]), "-p")
    if "definitions" in keys:
        keys["definitions"] = _table(_assignments(keys["definitions"]), "--definitions")
    if "unknowns" in keys:
        keys["unknowns"] = _table(_items(keys["unknowns"]), "--unknowns", "scalar")
    for key in (key for key in ("degree", "lowest_degree") if "=" in keys.get(key, "")):
        keys[key] = _table(_items([keys[key]]), f"--{key.replace('_', '-')}")
    if given := keys.get("candidate"):
        is_bare = len(given) == 1 and "=" not in given[0]
        keys["candidate"] = given[0] if is_bare else _table(_assignments(given), "--candidate")
    for key in keys.keys() & {"exceptional", "fundamental_system"}:
        keys[key] = _items(re.sub(r"^\s*\[(.*)\]\s*$", r"\1", word) for word in keys[key])
    if not keys.get("interval", "[").lstrip().startswith("["):
        keys["interval"] = f"[{keys['interval'].replace(':', ',')}]"
    if not files:
        words += keys.pop("equations", ())
    return files[0] if files else words or None, keys
