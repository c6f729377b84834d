"""Size limits. The environment variable EXACTPDE_MAX_<NAME> changes each one."""

import os

DEFAULTS = {
    "bytes": 300_000_000,  # a file, and the estimated size of an answer
    "nesting": 100,  # brackets in an expression
    "degree": 500,  # a power of a variable, and the order of a derivative
    "digits": 200_000,  # one number
    "terms": 2_000_000,  # one polynomial
    "names": 500,  # variables, unknowns, constants and functions of one problem
    "bits": 100_000,  # working precision
    "boxes": 20_000,  # subdivisions of the parameter box
    "work": 200_000_000,  # products of two terms, in one step
}


def limit(name: str) -> int:
    """The limit in force; a setting that is not a whole number leaves the default."""
    setting = os.environ.get(f"EXACTPDE_MAX_{name.upper()}", "")
    usable = setting.isascii() and setting.isdigit() and len(setting) < 19
    return int(setting) if usable else DEFAULTS[name]


def past_limit(name: str, what: str) -> str:
    """The message for something that is too large."""
    return f"{what} is past the limit on {name}, {limit(name)} (set by EXACTPDE_MAX_{name.upper()})"
