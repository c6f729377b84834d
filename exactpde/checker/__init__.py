"""The trusted part. It needs the standard library and gmpy2, and nothing else of exactpde.

docs/certificate-format.md says what it must check. A good order for reading:

1. `verify`, the one place that accepts a certificate; `refusals`, `limits` and `budget`.
2. Data and algebra: `reading`, `polynomial`, `ring`, `definitions` and `statement`.
3. `solution`. With rational numbers and quotients as witnesses, it needs nothing below.
4. What is not zero, and which branch: `intervals`, `taylor`, `numeric`, `bernstein`, `bisection`,
   `existence` and `substitution`.
5. The other claims: `residual`, `normal_form`, `basis`, `matrix`, `obstruction`, `enclosure`,
   `elimination`, `ode_operators` and `ode`.
6. `describe`, which prints what was proved.
"""
