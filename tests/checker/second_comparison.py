"""Both checkers on the same bytes. The tests take a seeded sample of the mutants.

Many more: python tests/checker/second_comparison.py [MUTANTS OF EACH KIND FOR A CERTIFICATE]
"""

import json
import random
import sys
from collections import Counter

from certificate_cases import FOLDER, FROZEN, verdict
from certificate_mutants import changed, changes, mutants

from exactpde import second_checker

GALLERY = sorted(FOLDER.parents[1].glob("certificates/*/*.cert.json"))
SMALL = 3000  # bytes; listing the changes of a certificate costs the square of its size


def second_verdict(data):
    """The second checker's word, and the statement that it proved or its reason for refusing."""
    try:
        return "PROVED", "\n".join(second_checker.check(data))
    except second_checker.RefusalError as refusal:
        status, reason = refusal.args
        return second_checker.WORDS[status], reason


def compare(data):
    """The shared verdict, NOT COVERED or DISAGREE; REFUSED if only the words of refusal differ."""
    second, statement = second_verdict(data)
    if second == "NOT COVERED":
        return second
    main, main_statement = verdict(data)
    if "PROVED" in (main, second):
        digest = statement.split()[-1]
        return main if main == second and f"digest {digest}" in main_statement else "DISAGREE"
    return main if main == second else "REFUSED"


def covered(paths):
    return [path for path in paths if second_verdict(path.read_bytes())[0] != "NOT COVERED"]


def originals():
    documents = (json.loads(path.read_bytes()) for path in covered([*FROZEN.values(), *GALLERY]))
    return [document for document in documents if len(json.dumps(document)) < SMALL]


def variants(document, count):
    """Up to `count` changes of one field, and as many of a few bytes."""
    generator, singles = random.Random(1), changes(document)
    for path, new in generator.sample(singles, min(count, len(singles))):
        yield json.dumps(changed(document, path, new)).encode()
    for _ in range(count):
        data = bytearray(json.dumps(document | {"origin": {}}).encode())
        place = generator.randrange(len(data))
        new = generator.choices(b'0123456789-/^*xyu"{}[],: \\\xff', k=generator.randrange(3))
        data[place : place + generator.randrange(3)] = new
        yield bytes(data)


def pairs(document, count):
    """Two changes at once, of which one may make up for the other."""
    return (json.dumps(mutant).encode() for _, mutant in mutants(document, 0, count))


def main(count=500):
    totals = Counter()
    for document in originals():
        for data in (*variants(document, int(count)), *pairs(document, int(count))):
            totals[found := compare(data)] += 1
            if found == "DISAGREE":
                print("THE CHECKERS DISAGREE ON", data, flush=True)
    print(f"{totals.total()} mutants:", *(f"{n} {word};" for word, n in sorted(totals.items())))
    return 1 if totals["DISAGREE"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
