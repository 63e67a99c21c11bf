"""Di Nola (2015): heterogeneous firms with costly external finance, solved globally."""

from estimate.papers.di_nola.calibration import calibrate
from estimate.papers.di_nola.economies import calibrated
from estimate.papers.di_nola.equilibrium import stationary
from estimate.papers.di_nola.transition import fixed_prices, general_equilibrium

__all__ = ["calibrate", "calibrated", "fixed_prices", "general_equilibrium", "stationary"]
