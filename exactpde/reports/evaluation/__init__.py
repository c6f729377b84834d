"""Only what pickles of version 1.0.0 look for under this name."""
