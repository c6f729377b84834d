"""A generator is a name that may occur in the polynomials of a certificate."""

from dataclasses import dataclass, field

from gmpy2 import mpq

from exactpde.checker.core.polynomial import ZERO, Poly


@dataclass
class Generator:
    """A constant, a variable or a function, with the data of its definition."""

    name: str
    kind: str
    argument: Poly = ZERO
    inverse: Poly = ZERO  # 1/argument, for a logarithm or a radical
    relation: list[Poly] = field(default_factory=list)  # r with g^n + r[n-1] g^(n-1) + ... = 0
    wave: int = 0  # the monomial exp(i*argument), for a sine or a cosine
    expansion: Poly = ZERO  # a sine or a cosine, written in that monomial by Euler's formula
    box: list[tuple[mpq, mpq]] = field(default_factory=list)  # of an interval, a sample or a root
    inputs: frozenset[int] = frozenset()  # the variables, symbols and intervals that it depends on
