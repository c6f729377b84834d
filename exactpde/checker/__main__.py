"""usage: python -m exactpde.checker [--full] CERT...

Check files or folders with the checker alone. --full prints long statements without cuts.
"""

import sys
from pathlib import Path

from exactpde.checker import console
from exactpde.checker.core.reading import parse, read_bytes
from exactpde.checker.core.refusals import MalformedError, RefusalError
from exactpde.checker.verify import verify


def check(path: Path, is_full: bool) -> int:
    name = ascii(str(path))[1:-1]
    try:
        if path.is_dir():
            raise MalformedError("the folder has no certificate")
        proof = verify(parse(read_bytes(path)))
    except RefusalError as refusal:
        print(f"{refusal.verdict} {name}: {refusal}")
        return refusal.exit_status
    except MemoryError:
        print(f"MALFORMED {name}: the certificate is past the limit of this machine's memory")
        return 2
    print(f"PROVED {name}: {proof.claim}", *proof.lines(is_full), sep="\n  ")
    return 0


def main(arguments: list[str]) -> int:
    paths = [
        Path(name) for word in arguments if word != "--full" for name in console.expanded(word)
    ]
    if not paths or {"-h", "--help"} & set(arguments):
        print(__doc__, file=sys.stderr)
        return 2  # never 0: nothing was checked
    files = (file for path in paths for file in sorted(path.rglob("*.cert.json")) or [path])
    statuses = [check(file, "--full" in arguments) for file in files]
    return 1 if 1 in statuses else max(statuses)


if __name__ == "__main__":
    console.open_closed_streams()
    sys.stderr = console.Messages(sys.stderr)
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        status = 141  # as if by SIGPIPE; no verdict was delivered
    except OSError as error:  # such as a full disk under standard output
        print(f"error: {error}", file=sys.stderr)
        status = 2
    except Exception as error:  # Python's own status for this, 1, would mean "false"
        print(f"internal error: {error!r}", file=sys.stderr)
        status = 5
    console.flush_or_discard(sys.stdout)
    sys.exit(status)
