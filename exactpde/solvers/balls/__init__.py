"""The solvers run in ball arithmetic, for enclosures by elimination."""
