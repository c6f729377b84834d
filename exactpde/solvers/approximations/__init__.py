"""Searches for functions that are close to a solution. The checker alone bounds their error."""
