"""Responses, decompositions, moments, forecasts and the marginal likelihood."""
