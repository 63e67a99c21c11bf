"""Prior distributions, in Dynare's conventions, and the admissible region."""

from estimate.priors.collection import Priors
from estimate.priors.distribution import Prior
from estimate.priors.files import priors_from_toml, read_priors

__all__ = ["Prior", "Priors", "priors_from_toml", "read_priors"]
