"""The solver under test: explicit finite differences for u_t = u_xx/10 + f on [0, 1]."""

import numpy as np


def advance(start, source, duration):
    """The temperature after `duration`, on the uniform grid of `start`. The ends stay fixed."""
    u, h = start.copy(), 1 / (len(start) - 1)
    steps = int(np.ceil(duration / (4 * h**2)))  # stability needs a time step below 5*h^2
    for _ in range(steps):
        u[1:-1] += duration / steps * (np.diff(u, 2) / (10 * h**2) + source[1:-1])
    return u
