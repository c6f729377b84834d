"""The way between exact expressions and expression trees, in both directions."""
