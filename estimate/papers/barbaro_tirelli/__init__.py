"""Barbaro and Tirelli (2021), "Forbearance vs foreclosure in a general equilibrium model"."""
