"""The polynomial interface that the solvers are written against, and its implementations."""
