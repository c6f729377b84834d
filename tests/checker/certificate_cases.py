"""Certificates written as edits to those in version_1/. The folder of a case sets its verdict.

A case in a .cases file is a paragraph:

    # its title
    from NAME            the certificate that it starts from
    says TEXT            part of the reason for refusing it, or of the statement that is proved
    set PATH = JSON      PATH is keys and indices joined by /; a last step + appends to a list
    drop PATH
    replace "OLD" = "NEW"   in the JSON text, after the other edits
    limit NAME = N       a lower limit than the default
"""

import json
from pathlib import Path
from typing import NamedTuple

from exactpde.checker.core.reading import parse
from exactpde.checker.core.refusals import PastLimitError, RefusalError
from exactpde.checker.verify import verify

FOLDER = Path(__file__).parent
FROZEN = {
    path.name.removesuffix(".cert.json"): path
    for path in sorted((FOLDER / "version_1").glob("*.cert.json"))
}


class Case(NamedTuple):
    title: str
    data: bytes
    says: list
    limits: dict


def frozen(name):
    return json.loads(FROZEN[name].read_bytes())


def verdict(data):
    """The verdict on some bytes, and the statement that was proved or the reason for refusing."""
    try:
        return "PROVED", "\n".join(verify(parse(data)).lines())
    except RefusalError as refusal:
        assert isinstance(refusal, PastLimitError) == ("past the limit" in str(refusal)), refusal
        return refusal.verdict, str(refusal)


def _locate(document, path):
    *steps, last = path.split("/")
    for step in steps:
        document = document[int(step) if isinstance(document, list) else step]
    if not isinstance(document, list):
        return document, last
    if last == "+":
        document.append(None)
    return document, -1 if last == "+" else int(last)


def case(paragraph):
    title, *lines = paragraph.strip().splitlines()
    document, says, replacements, limits = None, [], [], {}
    for line in lines:
        verb, rest = line.split(" ", 1)
        left, _, right = rest.partition(" = ")
        if verb == "from":
            document = frozen(rest)
        elif verb == "says":
            says.append(rest)
        elif verb == "limit":
            limits[f"EXACTPDE_MAX_{left.upper()}"] = right
        elif verb == "replace":
            replacements.append((json.loads(left), json.loads(right)))
        elif verb == "drop":
            parent, key = _locate(document, rest)
            del parent[key]
        else:
            assert verb == "set", line
            parent, key = _locate(document, left)
            parent[key] = json.loads(right)
    text = json.dumps(document)
    for old, new in replacements:
        assert old in text, title
        text = text.replace(old, new)
    assert says, title
    return Case(title.removeprefix("# "), text.encode(), says, limits)


def cases(folder):
    paths = sorted((FOLDER / folder).glob("*.cases"))
    return [case(part) for path in paths for part in path.read_text().split("\n\n")]
