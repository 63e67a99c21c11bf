"""Barbaro (2019): entry, exit and the spread of technology, without and with banks."""
