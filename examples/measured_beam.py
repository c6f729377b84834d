"""Bound the deflection of a beam whose constants were measured.

An aluminium cantilever, 2 m long, carries 200 N/m. Its Young's modulus E and the second moment of
area J of its section are known only within tolerances. The bounds hold for all values within them.
"""

import json
from itertools import product
from pathlib import Path

import exactpde

beam = exactpde.solve(
    "E*J*u'''' = q",  # u is the deflection in metres, downward
    conditions=["u(0) = 0", "u'(0) = 0", "u''(2) = 0", "u'''(2) = 0"],  # clamped, then free
    parameters={"E": "70e9 +/- 2e9", "J": "8e-7 +/- 1e-8", "q": 200},
)

# A report rounds outward, so the printed ends are still proved bounds.
(tip,) = json.loads(beam.report("json", at=["2"], digits=4))
low, high = map(float, tip["real"])
print(f"the tip sinks by at least {1000 * low:.3f} mm and at most {1000 * high:.3f} mm")
assert high < 2 / 250, "the deflection should stay below 1/250 of the length"

# The textbook's q*L^4/(8*E*J), at the extremes of E and J, shows that the bounds are tight.
extremes = [200 * 2**4 / (8 * E * J) for E, J in product([68e9, 72e9], [7.9e-7, 8.1e-7])]
print(f"the textbook formula gives {1000 * min(extremes):.4f} to {1000 * max(extremes):.4f} mm")
assert low <= min(extremes) and max(extremes) <= high, "the bounds should hold every value"
assert high - low < 1.1 * (max(extremes) - min(extremes)), "the bounds should be tight"

# One page with the statement that was proved and the bounds, for someone who runs no Python.
Path("beam.html").write_text(beam.report("html", at=["1", "2"], digits=4), encoding="utf-8")
print("wrote beam.html")
