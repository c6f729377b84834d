"""Seeded random systems and loaded beams, beside mpmath's numerical solutions."""

from fractions import Fraction
from itertools import pairwise
from random import Random

import mpmath
import pytest
import sympy as sp
from piece_helpers import is_near, solve, value

SOURCES = {
    "0": lambda x: 0,
    "x": lambda x: x,
    "exp(-x)": lambda x: mpmath.exp(-x),
    "cos(2*x)": lambda x: mpmath.cos(2 * x),
}
ENDS = {"clamped": (0, 1), "pinned": (0, 2), "free": (2, 3), "guided": (1, 3)}


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(20):
        yield


def shot(state_at, count, conditions):
    """The unknowns of an affine problem, from one numerical solution for each of them."""
    starts = [[0] * count, *mpmath.eye(count).tolist()]
    offset, *columns = (mpmath.matrix(conditions(state_at(start))) for start in starts)
    matrix = mpmath.matrix([list(column - offset) for column in columns]).T
    return list(mpmath.lu_solve(matrix, -offset))


@pytest.mark.parametrize("seed", range(9))
def test_a_random_system_of_mixed_order(seed):
    random = Random(seed)
    orders = dict(zip("uvw", random.choice([(1, 1), (2, 1), (1, 1, 1), (2, 1, 1)])))
    state = [name + "'" * k for name, order in orders.items() for k in range(order)]
    rows = {name: [random.randint(-2, 2) for _ in state] for name in orders}
    sources = {name: random.choice(list(SOURCES)) for name in orders}
    places = [random.randint(0, 1) if seed % 2 else 0 for _ in state]
    data = [random.randint(-3, 3) for _ in state]

    def slope(x, y):
        return [
            y[k + 1]
            if entry + "'" in state
            else mpmath.fdot(rows[entry[0]], y) + SOURCES[sources[entry[0]]](x)
            for k, entry in enumerate(state)
        ]

    def trajectory(start):
        return mpmath.odefun(slope, 0, list(map(mpmath.mpf, start)))

    start = shot(
        trajectory, len(state), lambda y: [y(p)[k] - data[k] for k, p in enumerate(places)]
    )
    equations = (
        name + "'" * order + " = " + " + ".join(map("({})*{}".format, rows[name], state))
        for name, order in orders.items()
    )
    answer = solve(
        ";".join(map("{} + {}".format, equations, sources.values())),
        ";".join(map("{}({}) = {}".format, state, places, data)),
        functions=" ".join(orders),
    )
    expected = trajectory(start)(mpmath.mpf(3) / 4)
    assert answer.basis == []
    for name in orders:
        assert is_near(value(answer[name], sp.Rational(3, 4)), expected[state.index(name)])


@pytest.mark.parametrize("seed", range(10))
def test_a_random_beam(seed):
    """It has a step in its section, a force, a moment, a ramp, a spring and an inner support."""
    random = Random(seed)
    step, force, moment, ramp, spring, support = places = [
        Fraction(k, 4) for k in random.sample(range(1, 12), 6)
    ]
    stiff, push, turn, rise, rate = (random.randint(2, 9) for _ in range(5))
    first = random.choice(["clamped", "pinned"])
    last = random.choice(list(ENDS))

    def trajectory(unknowns):
        """The state is the deflection, the slope, the moment and the shear force."""
        *free, reaction = unknowns
        y = [mpmath.mpf(0 if k in ENDS[first] else free.pop(0)) for k in range(4)]
        states = {}
        for a, b in pairwise(sorted([0, *places, 3])):

            def slope(x, y, a=a):
                load = rise * (x - float(ramp)) if a >= ramp else 0
                return [y[1], y[2] / (stiff if a < step else 1), y[3], load]

            y[2] += turn * (a == moment)
            y[3] += push * (a == force) + reaction * (a == support) - rate * y[0] * (a == spring)
            states[b] = mpmath.odefun(slope, float(a), y)(float(b))
            y = list(states[b])
        return states

    unknowns = shot(trajectory, 3, lambda y: [y[support][0], *(y[3][k] for k in ENDS[last])])
    conditions = [
        f"diff(u, x, {k})({x}) = 0" for x, end in ((0, first), (3, last)) for k in ENDS[end]
    ]
    answer = solve(
        f"diff(piecewise(x < {step}, {stiff}, 1)*u'', x, 2) + {rate}*delta(x - {spring})*u"
        f" = {push}*delta(x - {force}) + {turn}*diff(delta(x - {moment}), x)"
        f" + {rise}*(x - {ramp})*heaviside(x - {ramp}) + R*delta(x - {support})",
        ";".join([*conditions, f"u({support}) = 0"]),
        constants="R",
    )
    assert is_near(value(answer["R"], 1), unknowns[-1])
    for place, state in trajectory(unknowns).items():
        assert is_near(value(answer["u"], sp.Rational(place)), state[0])
