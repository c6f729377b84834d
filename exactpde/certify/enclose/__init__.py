"""Ball mode: intervals for an answer's coefficients, with a witness that proves them."""
