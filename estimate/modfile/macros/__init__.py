"""Dynare's macro processor: the lines that start with @#, and @{...} in the others."""

from estimate.modfile.macros.expansion import expand

__all__ = ["expand"]
