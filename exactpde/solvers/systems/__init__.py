"""Systems with constant coefficients, exponential sources and bases (Zakharov, 2021)."""
