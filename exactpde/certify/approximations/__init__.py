"""Certificates with the claim `approximation`."""
