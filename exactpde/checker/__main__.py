"""python -m exactpde.checker CERT...: check files or folders with the checker alone."""

import sys
from pathlib import Path

from exactpde.checker.reading import parse, read_bytes
from exactpde.checker.refusals import RefusalError
from exactpde.checker.verify import verify


def main(arguments: list[str]) -> int:
    if arguments[:1] in ([], ["-h"], ["--help"]):
        print(__doc__, file=sys.stderr)
        return 2
    statuses = []
    for given in map(Path, arguments):
        paths = sorted(given.rglob("*.cert.json")) if given.is_dir() else [given]
        if not paths:
            print(f"MALFORMED {ascii(str(given))[1:-1]}: the folder has no certificate")
            statuses.append(2)
        for path in paths:
            name = ascii(str(path))[1:-1]
            try:
                proof = verify(parse(read_bytes(path)))
                print(f"PROVED {name}: {proof.claim}", *proof.lines(), sep="\n  ")
                statuses.append(0)
            except RefusalError as refusal:
                print(f"{refusal.verdict} {name}: {refusal}")
                statuses.append(refusal.exit_status)
    return 1 if 1 in statuses else max(statuses)


if __name__ == "__main__":
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        sys.stdout, status = None, 141  # as if by SIGPIPE; no verdict was delivered
    except MemoryError:
        print("MALFORMED: the certificate is past the limit of this machine's memory")
        status = 2
    except Exception as error:  # Python's own status for this, 1, would mean "false"
        print(f"internal error: {error!r}", file=sys.stderr)
        status = 5
    sys.exit(status)
