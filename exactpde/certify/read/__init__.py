"""Turning a certificate that the checker accepted into a problem and a solution again."""
