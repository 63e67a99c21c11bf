"""Bielecki (2017), "Long shadows of financial shocks: an endogenous growth perspective"."""
