"""Interval arithmetic, which shows that a number is not zero and which branch is meant."""
