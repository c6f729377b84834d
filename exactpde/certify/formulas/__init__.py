"""Certificates of version 2, for any formula against any equation.

`proving` runs the steps. All that is searched for here, the checker verifies.
"""
