"""The text of coefficients and of files, against Python's own fractions and JSON."""

import json
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest
from flint import fmpq, fmpq_mpoly_ctx

from exactpde.certify.write import storage
from exactpde.certify.write.coefficients import coefficient_texts


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("bits", [8, 400])
def test_coefficients_are_in_lowest_terms(seed, bits):
    """Each degree has its denominator, which a term may cancel in part or whole, or add to."""
    random = Random(seed)
    factors = [random.getrandbits(bits) + 1 for _ in range(19)]
    terms = {}
    for powers in product(range(7), repeat=3):
        own = factors[sum(powers) :]
        top = random.choice([1, -1, 12, random.choice(own), prod(own), -random.getrandbits(2000)])
        bottom = prod(own) * random.choice([1] * 50 + [2**70, random.getrandbits(90) + 1])
        terms[powers] = Fraction(top, bottom)
    given = {m: fmpq(c.numerator, c.denominator) for m, c in terms.items()}
    polynomial = fmpq_mpoly_ctx.get(("x", "y", "z"), "lex").from_dict(given)
    assert coefficient_texts(polynomial) == [str(terms[m]) for m in sorted(terms, reverse=True)]


@pytest.mark.parametrize("letter", [*map(chr, range(130)), "é", "\ud800", "\U0001d465"], ids=ord)
def test_any_text_is_written_as_json_writes_it(letter):
    many = {f"x^{k}": "1" for k in range(256)}
    for document in (many | {f"y{letter}": "2"}, {"x": f"{letter}1", "y": "2"}):
        assert storage.encoded(document) == f"{json.dumps(document, indent=1)}\n".encode()
