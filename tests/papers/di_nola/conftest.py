import pytest

from estimate.papers.di_nola import stationary
from estimate.papers.di_nola.economies import starting_parameters


@pytest.fixture(scope="session")
def small():
    """Calibration B on few states, with all three regimes."""
    return starting_parameters("B").changed({"z_points": 5, "z_width": 2, "k_points": 300})


@pytest.fixture(scope="session")
def firms(small):
    return stationary(small)
