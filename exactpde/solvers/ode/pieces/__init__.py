"""Linear ODEs and systems on an interval that is cut into pieces.

`placing` orders symbolic points, and `cutting` chooses the interval and its breaks, clear of the
points that `singular` finds. On each piece `solvers.ode.systems` gives the general solution, and
`families` keeps what is smooth at a singular end or decays at infinity. `rows` turns the
conditions, and the deltas at the breaks, into linear equations for the constants, which `fitting`
solves. `solving` runs these steps, and `green` repeats the last two for a point source.
"""

from exactpde.problems.pieces import OnPieces
from exactpde.solvers.ode.pieces.green import green_matrix
from exactpde.solvers.ode.pieces.solving import Solver


def solve(solver: Solver) -> OnPieces:
    return green_matrix(solver) if solver.problem.sources else solver.solve()
