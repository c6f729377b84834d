"""Polynomials as text in the problem language. No verdict depends on this text.

Each rewriting is an identity for all complex values, so the text has the value that was checked.
"""
