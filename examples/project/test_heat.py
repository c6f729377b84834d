"""The solver against the stored references. `exactpde.load` checks each certificate again."""

from pathlib import Path

import numpy as np
from heat import advance

import exactpde

REFERENCES = Path(__file__).parent / "references"
x = np.linspace(0, 1, 81)


def test_cooling():
    exact = exactpde.load(REFERENCES / "cooling.cert.json")["u"]
    computed = advance(exact(x, 0), source=0 * x, duration=1)
    assert np.abs(computed - exact(x, 1)).max() < 1e-4


def test_steady_state():
    answer = exactpde.load(REFERENCES / "heated.cert.json")
    computed = advance(0 * x, source=answer.source[0](x), duration=15)
    assert np.abs(computed - answer["u"](x)).max() < 1e-3
