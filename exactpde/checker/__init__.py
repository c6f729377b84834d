"""The trusted part. It needs the standard library and gmpy2, and nothing else of exactpde.

docs/certificate-format.md says what it must check. A good order for reading:

1. `verify` is the one place that accepts a certificate.
2. `core/` reads and computes exactly. `refusals`, `limits`, `budget` and `reading` refuse what is
   malformed or too large. `polynomial`, `generator`, `ring` and `definitions` are the algebra.
3. `statement` reads the problem, and `claims/solution` proves the simplest claim. With rational
   numbers, and quotients as witnesses, that needs nothing below.
4. `numbers/` shows that a number is not zero, and which branch is meant: `intervals`, `taylor`,
   `numeric`, `bernstein`, `bisection`, `substitution` and `existence`.
5. `claims/` has the other claims: `residual` with `normal_form`, `basis` with `orthogonality`,
   `matrix`, `obstruction`, `enclosure` with `elimination`, and `ode` with `ode_operators`.
6. `formulas/` reads version 2's nodes. Of the above it uses `reading`, the limits and `intervals`.
7. `bounds/` builds on `formulas/`, and bounds the error of an approximation.

No verdict depends on the rest. `describe` and `core/printing/` say what was proved, and `__main__`
and `console` are the command.
"""
