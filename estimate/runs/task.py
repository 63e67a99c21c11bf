"""What workers do, wherever they are: advance a state for a moment."""

import pickle
import threading
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from numba.core.registry import cpu_target

from estimate.kernels.square_root import square_root_filter
from estimate.runs.draws import Block
from estimate.samplers import Sampler, State, tally

if TYPE_CHECKING:
    from estimate.posterior.unconstrained import Unconstrained

_unpacked = threading.local()  # a target has work arrays, so threads cannot share one


@dataclass(frozen=True)
class Advanced:
    state: State
    block: Block
    rate: float  # evaluations per second


def advance_state(
    sampler: Sampler, pickled_target: bytes, state: State, evaluations: int, until: int | None
) -> Advanced:
    """Each task brings the pickled target, so a new worker needs nothing else."""
    target = _unpack(pickled_target)
    start = time.perf_counter()
    new, draws = sampler.advance(target, state, evaluations, until=until)
    seconds = max(time.perf_counter() - start, 1e-6)
    block = {
        "parameters": target.to_parameters(draws.points),
        "log_density": draws.log_density - target.log_jacobian(draws.points),
        "points": draws.points,
        "log_target": draws.log_density,
    }
    return Advanced(new, block, (tally(new).evaluations - tally(state).evaluations) / seconds)


def log_densities(pickled_target: bytes, points: np.ndarray) -> np.ndarray:
    return _unpack(pickled_target).evaluate_many(points)[0]


def compile_kernels(sampler: Sampler) -> None:
    """Put in the cache the kernels that need no model, so that one process compiles each."""
    robust_filter: Any = square_root_filter
    matrix = numba.float64[:, ::1]
    regimes, count = numba.intp[::1], numba.intp
    robust_filter.compile((matrix, matrix, regimes, matrix, matrix, matrix, count, count, matrix))
    sampler.compile()


def get_ready() -> None:
    """Do what any model's first task would wait for."""
    from estimate.modfile import model_from_source

    cpu_target.target_context.refresh()
    model_from_source("@#define n = 1\nvar y; varexo e; model; y = @{n}*e; end;")


def _unpack(pickled_target: bytes) -> "Unconstrained":
    if getattr(_unpacked, "pickled_target", None) != pickled_target:
        _unpacked.target, _unpacked.pickled_target = pickle.loads(pickled_target), pickled_target
    return _unpacked.target
