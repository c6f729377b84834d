"""The trusted part. It needs the standard library and gmpy2, and nothing else of exactpde.

Read it from `verify.py`, the one place that accepts a certificate.
"""
