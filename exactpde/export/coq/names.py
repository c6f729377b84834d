"""Names for Coq that keep the user's where those can mean nothing else."""

from __future__ import annotations

import re

_GREEK = (
    "alpha|beta|gamma|delta|epsilon|eps|zeta|eta|theta|iota|kappa|lambda|lam|mu|nu|xi|rho|sigma|tau"
    "|phi|chi|psi|omega"
)
# No keyword has one of these shapes, and none ends in a prime.
_PLAIN = re.compile(rf"(?i:[a-z]|{_GREEK})\d*(_\w*)?|\w+_\w*")
_OURS = ("R", "smooth_near")  # what has such a shape and occurs in the statement


class Names:
    def __init__(self) -> None:
        self._taken = set(_OURS)
        self.changed: dict[str, str] = {}

    def fresh(self, wish: str) -> str:
        name = wish if _PLAIN.fullmatch(wish) else wish + "'"
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return name

    def given(self, name: str, suffix: str = "") -> str:
        """For a name of the certificate, such as `k` or `u[0]`."""
        found = self.fresh(name.replace("[", "_").replace("]", "") + suffix)
        if found != name + suffix:
            self.changed[name + suffix] = found
        return found
