"""The checker tries its directed rounding before it relies on it, in a context of its own."""

import gmpy2
import mpmath
import pytest
from certificate_cases import FROZEN, verdict

from exactpde.checker.core.refusals import BrokenRoundingError
from exactpde.checker.numbers import intervals

ENCLOSURE = FROZEN["enclosure_formula"].read_bytes()


class Careless:
    """A context in which one method rounds as another context does."""

    def __init__(self, context, method, other):
        self.context, self.method, self.other = context, method, other

    def __getattr__(self, name):
        return getattr(self.other if name == self.method else self.context, name)


@pytest.fixture
def untried():
    intervals._require_directed_rounding.cache_clear()
    yield
    intervals._require_directed_rounding.cache_clear()


@pytest.mark.parametrize("method", [name for name, _, _ in intervals._PROBES])
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("bits", [6, 53])
def test_a_method_that_ignores_its_context_stops_the_check(
    method, side, bits, untried, monkeypatch
):
    honest, convert = intervals._contexts, intervals.mpfr

    def contexts(precision):
        pair = honest(precision)
        other = pair[1 - side] if bits == 6 else gmpy2.context()
        pair[side] = Careless(pair[side], method, other)
        return pair

    monkeypatch.setattr(intervals, "_contexts", contexts)
    monkeypatch.setattr(
        intervals, "mpfr", lambda *given: convert(*(getattr(g, "context", g) for g in given))
    )
    with pytest.raises(BrokenRoundingError, match=f"does not round {method} "):
        verdict(ENCLOSURE)


def test_the_probes_have_the_values_that_mpmath_gives():
    functions = {
        "add": lambda a, b: a + b,
        "sub": lambda a, b: a - b,
        "minus": lambda a: -a,
        "div": lambda a, b: a / b,
        "div_2exp": lambda a, n: a / 2**n,
        "fma": lambda a, b, c: a * b + c,
        "rootn": mpmath.root,
        "const_pi": lambda: mpmath.pi,
        "const_euler": lambda: mpmath.euler,
    }
    for name, arguments, value in intervals._PROBES:
        function = functions.get(name) or getattr(mpmath, name)
        assert value < 256 * function(*arguments) < value + 1


@pytest.mark.parametrize("name", [name for name in FROZEN if name.startswith(("enc", "ode"))])
def test_the_callers_context_plays_no_part(name, untried):
    content = FROZEN[name].read_bytes()
    expected = verdict(content)
    traps = {f"trap_{word}": True for word in ("inexact", "underflow", "overflow", "erange")}
    with gmpy2.context(precision=2, emax=3, emin=-3, **traps) as context:
        assert verdict(content) == expected
        assert not context.inexact
