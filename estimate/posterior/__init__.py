"""Model, data and priors together: the density that samplers draw from."""

from estimate.posterior.inputs import default_data
from estimate.posterior.posterior import Posterior

__all__ = ["Posterior", "default_data"]
