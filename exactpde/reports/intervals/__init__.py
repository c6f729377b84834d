"""Tables of proved bounds on the coefficients of an answer."""
