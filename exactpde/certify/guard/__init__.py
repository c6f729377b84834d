"""A guard on the step from the typed problem to the statement, which the checker does not see.

Both are evaluated in Arb for a test function, at a few points and at extreme values of the
parameters. The typed trees are evaluated as they stand, with none of the exact algebra's rewriting.
Enclosures that do not overlap prove that the two differ. Agreement is evidence, and no proof.
"""

from exactpde.certify.guard.comparing import confirm_reading, confirm_statement

__all__ = ["confirm_reading", "confirm_statement"]
