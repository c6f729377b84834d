"""The route for a candidate that the solvers cannot state. It expands nothing."""
