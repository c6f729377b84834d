"""Export certificates to Coq, and have coqc check each file and list its axioms.

    python tools/replay_in_coq.py [FOLDER]

It fails if coqc rejects a file, if a proof rests on a further axiom, or if fewer than 70 % of the
certificates are accepted. The folder is the gallery by default.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import exactpde

GALLERY = Path(__file__).resolve().parent.parent / "certificates"
LEAST_SHARE = 0.7
AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}


class Outcome(NamedTuple):
    verdict: str  # accepted, not covered or FAILED
    detail: str = ""
    seconds: float = 0.0


def _processor_time() -> float:
    times = os.times()
    return times.children_user + times.children_system


def check(text: str) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "solution.v").write_text(text, encoding="utf-8")
        start = _processor_time()
        done = subprocess.run(
            ["coqc", "solution.v"], cwd=folder, capture_output=True, text=True, timeout=900
        )
    if done.returncode:
        return Outcome("FAILED", done.stderr.strip()[:500])
    _, heading, listing = done.stdout.partition("Axioms:\n")
    if not heading:
        return Outcome("FAILED", "coqc printed no list of axioms")
    if further := set(re.findall(r"(?m)^\S+", listing)) - AXIOMS:
        return Outcome("FAILED", f"further axioms: {', '.join(sorted(further))}")
    return Outcome("accepted", seconds=_processor_time() - start)


def replay(path: Path) -> Outcome:
    try:
        text = exactpde.load(path).export("coq")
    except exactpde.UndecidedError as error:
        return Outcome("not covered", str(error).partition("does not cover ")[2])
    return check(text)


def main(folder: Path) -> int:
    paths, outcomes = sorted(folder.rglob("*.cert.json")), []
    with ProcessPoolExecutor() as pool:
        for path, outcome in zip(paths, pool.map(replay, paths)):
            detail = outcome.detail or f"{outcome.seconds:.1f} s"
            print(f"{outcome.verdict:12}{path.relative_to(folder)}: {detail}", flush=True)
            outcomes.append(outcome)
    counts = Counter(outcome.verdict for outcome in outcomes)
    print(f"coqc accepted {counts['accepted']} of {len(paths)}; {counts['FAILED']} failed")
    if times := [outcome.seconds for outcome in outcomes if outcome.verdict == "accepted"]:
        median, longest = statistics.median(times), max(times)
        print(f"processor time of coqc: median {median:.1f} s, longest {longest:.1f} s")
    return int(not paths or counts["FAILED"] > 0 or counts["accepted"] < LEAST_SHARE * len(paths))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else GALLERY))
