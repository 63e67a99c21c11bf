"""Recipes: TOML files that turn series into observables."""
