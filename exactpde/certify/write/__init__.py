"""Turning a problem and its solution into a certificate file."""
