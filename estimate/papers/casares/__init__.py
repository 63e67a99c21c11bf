"""Casares (2015), "Entry and exit in recent US business cycles"."""
