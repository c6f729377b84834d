"""Changes to each field of a certificate. Whatever the checker accepts must still be true.

The tests take a seeded sample. All of them: python tests/checker/certificate_mutants.py [NAME...]
"""

import json
import random
import re
import sys
from collections import Counter
from fractions import Fraction
from functools import cache

from certificate_cases import FROZEN, frozen, verdict
from certificate_judge import is_true

DROP = object()
JUNK = [None, True, 1, "", [], {}]
WORDS = [
    ["solution", "enclosure", "residual", "basis", "no-solution", "green", "factors"],
    ["reciprocal", "exp", "log", "radical", "cos", "sin", "i", "pi", "symbol", "interval"],
    ["formula", "elimination"],
]


def _monomials(text, names):
    found = {"1", *names, *(f"{text}*{name}".removeprefix("1*") for name in names)}
    found |= {f"{text}^2", text.partition("*")[2], re.sub(r"\^-?\d+", "", text, count=1)}
    return sorted(found - {"", text})


def _variants(value, names):
    yield from [DROP, *JUNK]
    if isinstance(value, str):
        if re.fullmatch(r"-?\d+(/\d+)?", value):
            n = Fraction(value)
            near = (
                n + 1,
                n - 1,
                -n,
                0,
                2 * n,
                n / 2,
                n * Fraction(101, 100),
                n + Fraction(1, 10**9),
            )
            yield from map(str, near)
        yield from (word for group in WORDS if value in group for word in group)
        if value == "1" or value[:1].isalpha():
            yield from _monomials(value, names)
    elif isinstance(value, list):
        yield from (value[::-1], [*value, {}], [*value, {"1": "1"}])
        for k, entry in enumerate(value):
            yield [*value, entry]
            yield [*value[: k - 1], entry, *value[k:]] if k else [entry] * len(value)
    elif isinstance(value, dict):
        is_polynomial = all(isinstance(entry, str) for entry in value.values())
        for name in ["1", *names]:
            yield {name: "1" if is_polynomial else next(iter(value.values()))} | value
        for key in value:
            if re.fullmatch(r"1|[\w*^-]+", key) and re.split(r"[*^]", key)[0] in ["1", *names]:
                for other in _monomials(key, names):
                    yield {other if k == key else k: entry for k, entry in value.items()}


def _fields(value, path=()):
    if path:
        yield path, value
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            if key != "origin":
                yield from _fields(entry, (*path, key))


def changes(document):
    """Each path, with each other value for it."""
    statement = document["statement"]
    names = statement["variables"] + ["xi"] * ("interval" in statement)
    names += [entry["name"] for entry in statement["constants"] + statement["functions"]]
    found = []
    for path, value in _fields(document):
        seen = {repr(value)}
        for other in _variants(value, names):
            if repr(other) not in seen:
                seen.add(repr(other))
                found.append((path, other))
    return found


def changed(value, path, new):
    """A copy that shares what is not on the path."""
    copy = value.copy()
    if path[1:]:
        copy[path[0]] = changed(value[path[0]], path[1:], new)
    elif new is DROP:
        del copy[path[0]]
    else:
        copy[path[0]] = new
    return copy


@cache
def _is_true(text):
    return is_true(json.loads(text))


def outcome(document):
    """A refusal's verdict; or TRUE or FALSE for what the checker accepts."""
    text = json.dumps(document)
    found, _ = verdict(text.encode())
    return found if found != "PROVED" else "TRUE" if _is_true(text) else "FALSE"


def mutants(document, count=None, pairs=0):
    """Single changes, all or a sample, and then some of two changes at once."""
    generator, singles = random.Random(1), changes(document)
    for path, new in singles if count is None else generator.sample(singles, count):
        yield path, changed(document, path, new)
    # A second change can only make up for a first one that is well formed.
    useful = [
        (path, new)
        for path, new in (singles if pairs else [])
        if verdict(json.dumps(changed(document, path, new)).encode())[0] != "MALFORMED"
    ]
    for _ in range(pairs):
        (deep, first), (shallow, second) = sorted(
            generator.sample(useful, 2), key=lambda change: -len(change[0])
        )
        if first is not DROP or len(deep) > len(shallow):
            yield (deep, shallow), changed(changed(document, deep, first), shallow, second)


def main(names):
    totals = Counter()
    for name in names or FROZEN:
        counts = Counter()
        for path, mutant in mutants(frozen(name), pairs=300):
            counts[found := outcome(mutant)] += 1
            if found == "FALSE":
                print("FALSE AND ACCEPTED", name, path, json.dumps(mutant))
        print(name, dict(counts), flush=True)
        totals += counts
    print(f"{totals.total()} mutants:", *(f"{n} {word}" for word, n in sorted(totals.items())))
    return 1 if totals["FALSE"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
