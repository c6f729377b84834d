"""Answers that the user brings: checking them, and deriving their sources."""
