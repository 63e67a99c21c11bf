"""The shipped papers: a folder each, with model file, published figures and replication."""

from estimate.papers.estimates import published_estimates

__all__ = ["published_estimates"]
