"""Describe a function's arguments as data, and find the changes that would break a caller."""

import inspect

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def arguments_of(function):
    """The name, kind and default of each argument. The default is its repr, or None."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def breaking_changes(released, present):
    """The reasons why a call that fits the released arguments may not fit the present ones."""
    positional = [argument for argument in present if argument[1] in POSITIONAL]
    named = {argument[0]: argument for argument in present if argument[1] in NAMED}
    kinds = {kind for _, kind, _ in present}
    changes, kept = [], []
    for place, (name, kind, default) in enumerate(released):
        if kind not in POSITIONAL + NAMED:
            if kind not in kinds:
                changes.append(f"{name} is gone")
            elif kind == "VAR_POSITIONAL" and len(positional) != place:
                changes.append(f"{name} starts at another position")
            continue
        at_place = positional[place] if place < len(positional) else None
        now = named.get(name) if kind in NAMED else at_place
        if now is None:
            changes.append(f"{name} is gone")
            continue
        kept.append(now)
        if kind in POSITIONAL and now != at_place:
            changes.append(f"{name} has moved")
        if default is not None and now[2] != default:
            changes.append(f"{name} has another default")
    for argument in present:
        name, kind, default = argument
        if kind in POSITIONAL + NAMED and default is None and argument not in kept:
            changes.append(f"{name} is new and required")
    return changes
