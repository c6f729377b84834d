"""The keys of a problem, checked and brought to one spelling."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from exactpde.errors import InputError, require_within
from exactpde.language.frames import SYSTEMS
from exactpde.language.tokens import RESERVED, spelled_out
from exactpde.models import Model, catalogue


@dataclass
class Keys:
    equations: list[Any] = field(default_factory=list)
    model: Model | None = None
    source: Any = None
    variables: list[str] | None = None
    unknowns: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    conditions: list[Any] = field(default_factory=list)
    find: str = "solution"
    degree: int | dict[str, int] | None = None
    exponential: Any = None
    candidate: Any = None
    tolerance: Any = None
    exceptional: list[Any] | None = None
    fundamental_system: list[Any] | None = None
    interval: Any = None
    mode: str | None = None
    bits: int | None = None
    domain: list[Any] | None = None
    coordinates: str | None = None
    definitions: dict[str, Any] = field(default_factory=dict)
    lowest_degree: int | dict[str, int] | None = None
    orthogonal: bool = False
    accuracy: Any = None

    @property
    def are_of_first_release(self) -> bool:
        return not any(getattr(self, key) for key in _LATER_KEYS)


# A parameter may have such a name.
_LATER_KEYS = ("domain", "coordinates", "definitions", "lowest_degree", "orthogonal", "accuracy")
_QUESTIONS = ("solution", "general", "basis", "green", "factors", "source")
_SYNONYMS = {
    "laplace": "poisson",
    "biharmonic": "bilaplace",
    "rhs": "source",
    "bc": "conditions",
    "axisymmetric": "cylindrical",
}
KEYS = tuple(entry.name for entry in fields(Keys))


def choose(word: object, options: Collection[str], what: str) -> str:
    """The option that a word spells, in any letter case and with any separator."""
    if isinstance(word, str) and word in options:
        return word
    plain = re.sub(r"[-\s]+", "_", spelled_out(str(word)).strip().lower())
    if plain in options:
        return plain
    close = [_SYNONYMS[plain]] if _SYNONYMS.get(plain) in options else None
    close = close or get_close_matches(plain, options, 1, 0.7)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(options)}"
    if what == "kind" and plain in ("tensor", "matrix"):
        hint += ", and build a matrix from scalar unknowns under definitions"
    raise InputError(f"unknown {what} {str(word)[:60]!r}; {hint}")


def declared_name(word: object, what: str) -> str:
    name = spelled_out(str(word).strip())
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        hint = "leave out the arguments" if "(" in name else "use letters, digits and _"
        raise InputError(f"{str(word)[:60]!r} cannot name {what}: {hint}")
    if name in RESERVED:
        raise InputError(f"{name} cannot name {what}: the language uses that name")
    return name


def named_table(value: object, key: str, what: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table of names, such as {{ u = ... }}")
    table = {declared_name(name, what): entry for name, entry in value.items()}
    if len(table) < len(value):
        raise InputError(f"{key} gives a name twice")
    return table


def _whole(value: Any, key: str, name: str, least: int) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,18}\s*", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{key} must be a whole number, {least} or more")
    require_within(name, int(value) * (8 if name == "bits" else 1), key)
    return int(value)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _normalise(key: str, value: Any) -> Any:
    match key:
        case "equations" | "conditions" | "exceptional" | "fundamental_system":
            return _listed(value)
        case "model":
            return catalogue()[choose(value, catalogue(), "model")]
        case "variables":
            names = value.replace(",", " ").split() if isinstance(value, str) else _listed(value)
            return [declared_name(name, "a variable") for name in names]
        case "unknowns":
            table = named_table(value, key, "an unknown").items()
            return {
                name: choose(kind, ("scalar", "vector", "constant"), "kind") for name, kind in table
            }
        case "parameters":
            return named_table(value, key, "a parameter")
        case "definitions":
            return named_table(value, key, "a definition")
        case "domain":
            return _listed(value) or None
        case "coordinates":
            name = choose(value, ("cartesian", *SYSTEMS), "coordinates")
            return None if name == "cartesian" else name
        case "find":
            return choose(value, _QUESTIONS, "find")
        case "mode":
            return choose(value, ("exact", "ball"), "mode")
        case "bits":
            return _whole(value, key, "bits", 1)
        case "degree" | "lowest_degree" if isinstance(value, Mapping):
            table = named_table(value, key, "an unknown").items()
            return {name: _whole(entry, key, "degree", 0) for name, entry in table}
        case "degree" | "lowest_degree":
            return _whole(value, key, "degree", 0)
        case "orthogonal" if not isinstance(value, bool):
            raise InputError("orthogonal must be true or false")
    return value


def spelled_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under the keys' proper spellings; None stands for a key left out."""
    spelled = {choose(key, KEYS, "key"): value for key, value in given.items()}
    if len(spelled) < len(given):
        raise InputError("a key is given twice, in two spellings")
    return {key: value for key, value in spelled.items() if value is not None}


def read_keys(given: Mapping[str, Any]) -> Keys:
    keys = Keys(**{key: _normalise(key, value) for key, value in spelled_keys(given).items()})
    if misplaced := [n for n, value in keys.parameters.items() if _is_key(n, value)]:
        raise InputError(f"{misplaced[0]} stands under [parameters]; move it above that line")
    if misplaced := [n for n, value in keys.definitions.items() if _is_key(n, value)]:
        raise InputError(f"{misplaced[0]} stands under [definitions]; move it above that line")
    if bool(keys.equations) == bool(keys.model):
        raise InputError("give either equations or a model" + (", not both" if keys.model else ""))
    if keys.source is not None and not keys.model:
        raise InputError("source goes with model; in equations, write the right-hand side")
    if keys.model:
        _match_model(keys, keys.model)
    keys.unknowns = keys.unknowns or {"u": "scalar"}
    if keys.variables == []:
        raise InputError("variables is empty")
    names = [*(keys.variables or ()), *keys.unknowns, *keys.parameters, *keys.definitions]
    require_within("names", len(names), "the number of names")
    if twice := [name for k, name in enumerate(names) if name in names[:k]]:
        raise InputError(
            f"{twice[0]} is declared twice among variables, unknowns"
            + (", parameters and definitions" if keys.definitions else " and parameters")
        )
    if keys.coordinates:
        _match_coordinates(keys, keys.coordinates)
    _require_sensible(keys)
    return keys


def _is_key(name: str, value: object) -> bool:
    """Whether an entry of a table is a key that slipped under the table's heading."""
    if name not in _LATER_KEYS:
        return name in KEYS
    texts = [part for part in _listed(value) if isinstance(part, str)]
    is_meant = (re.search(r"[<>≤≥]|polygon", text) or text.lower() in SYSTEMS for text in texts)
    is_table = isinstance(value, Mapping) and any(isinstance(key, str) for key in value)
    return is_table or any(is_meant) or (name == "orthogonal" and isinstance(value, bool))


def _match_coordinates(keys: Keys, name: str) -> None:
    space = list(SYSTEMS[name].variables)
    start = f"the variables of {name} coordinates are {', '.join(space)}"
    if keys.variables not in (None, space, [*space, "t"]):
        raise InputError(f"{start}, and then t; leave out variables")
    if taken := [n for n in space if n in (*keys.unknowns, *keys.parameters, *keys.definitions)]:
        raise InputError(f"{start}, so give your own {taken[0]} another name")


def _match_model(keys: Keys, model: Model) -> None:
    if keys.unknowns and keys.unknowns != model.unknowns:
        raise InputError(f"the unknowns of {model.name} are {', '.join(model.unknowns)}")
    keys.unknowns = model.unknowns
    for name in (name for name in model.parameters if name not in keys.definitions):
        other_case = [given for given in keys.parameters if given.lower() == name.lower()]
        if not other_case:
            raise InputError(
                f"{model.name} needs the parameter {name} (-p {name}=VALUE); "
                f"its parameters are {', '.join(model.parameters)}"
            )
        keys.parameters.setdefault(name, other_case[0])


def _require_sensible(keys: Keys) -> None:
    has_candidate = keys.candidate is not None
    limits = keys.degree, keys.interval, keys.exceptional, keys.fundamental_system
    is_restricted = keys.conditions or keys.domain or any(key is not None for key in limits)
    unfit = ("tolerance", "degree", "exceptional", "fundamental_system", "bits")
    rules = (
        (keys.accuracy is not None and keys.find != "solution",
         f'accuracy is for solutions, and does not go with find = "{keys.find}"'),
        *((keys.accuracy is not None and getattr(keys, key) is not None,
           f"give either accuracy or {key}, not both") for key in unfit),
        (keys.find == "basis" and keys.degree is None, 'find = "basis" needs a degree'),
        (keys.find == "source" and not has_candidate, 'find = "source" needs a candidate'),
        (keys.tolerance is not None and keys.find != "solution", "tolerance is for solutions"),
        (keys.tolerance is not None and is_restricted and not has_candidate,
         "tolerance needs a candidate if there are conditions, a domain, an interval or a degree"),
        (keys.tolerance is not None and keys.exceptional, "tolerance does not go with exceptional"),
        (keys.exponential is not None and keys.find != "basis", 'exponential needs find = "basis"'),
        (keys.lowest_degree is not None and keys.find != "basis",
         'lowest_degree needs find = "basis"'),
        (keys.orthogonal and keys.find != "basis", 'orthogonal needs find = "basis"'),
        (keys.orthogonal and not keys.domain,
         "orthogonal needs a domain that is a box, a ball or an ellipsoid"),
        (keys.find == "basis" and keys.conditions, 'find = "basis" takes no conditions; '
         'find = "solution" with a degree returns the free directions'),
        (keys.find in ("factors", "general") and has_candidate,
         f'find = "{keys.find}" takes no candidate'),
        (keys.domain and keys.interval is not None, "give either domain or interval, not both"),
        (keys.bits is not None and keys.mode == "exact", 'bits needs mode = "ball"'),
    )  # fmt: skip
    for broken, message in rules:
        if broken:
            raise InputError(message)
