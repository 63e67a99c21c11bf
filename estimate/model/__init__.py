"""A model, its derivatives and its solution."""
