"""Certificates of version 2 for ODE problems on pieces. `proving` leads through the rest."""
