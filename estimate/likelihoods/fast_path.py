"""Write a model and its data down as the arrays of the Gaussian likelihood's fast path."""

from collections.abc import Sequence

import numpy as np
import symengine as se

from estimate.kernels.dense import padded
from estimate.kernels.gaussian import FastPath
from estimate.kernels.innovations import Schedule
from estimate.kernels.measurement import Measurement
from estimate.kernels.solver import FORWARD, STATE, VARIABLE, Plan
from estimate.kernels.starts import APPROXIMATE_DIFFUSE, DIFFUSE, STATIONARY, Start
from estimate.kernels.status import Status
from estimate.kernels.wide_start import ROWS_AT_A_TIME
from estimate.likelihoods.base import Problem
from estimate.likelihoods.schedule import plan_filter
from estimate.model.assembler import Formulas
from estimate.model.engine import Engine
from estimate.model.expressions import Expression
from estimate.model.planning import Layout, plan_solution
from estimate.model.qz import solve_by_qz
from estimate.statespace.form import UNIT_ROOT

CLEAR_RESPONSE = 1e-7  # beside the largest response to the same state


def plan_fast_path(
    problem: Problem,
    kind: int,
    first_date: float,
    offsets: Sequence[Expression],
    initial: Sequence[Expression],
) -> tuple[FastPath | None, int]:
    """The fast path for a `kind` of start, and the doubles of working memory that it needs.

    `offsets` are the observables' constants and slopes, and `initial` is each variable's mean
    before the sample. The engine must hold the derivatives at the starting values.
    """
    model, engine, sample, scales = problem.model, problem.engine, problem.sample, problem.scales
    observed = [model.variables.index(name) for name in model.observables]
    n, periods = len(observed), len(sample)
    transition = _transition(engine)
    responds = _responses(engine, transition)
    layout = plan_solution(engine, observed, kind in (STATIONARY, DIFFUSE), responds)
    roots = _unit_roots(engine, transition, layout, n)
    if kind == DIFFUSE and roots and model.definition.legacy:  # its constant is another one
        return None, 0
    # Without unit roots a diffuse start is the stationary one. A draw that has one falls back.
    plain = kind in (STATIONARY, DIFFUSE) and not roots
    states = engine.states.tolist() if kind == DIFFUSE and roots else []
    if roots and kind in (STATIONARY, DIFFUSE):
        layout = plan_solution(engine, observed + states, False, responds)
    terms, weights = _filtered_terms(layout, n)
    if states:
        roots = _unit_roots(engine, transition, layout, n + len(states))

    shocks, errors = model.shock_cov, model.error_cov
    pairs = errors.correlations + np.array([len(model.shocks), len(model.shocks), 0])
    means = [initial[column] if row >= n else se.Integer(0) for row, column, _ in terms]
    measurement = Measurement(
        data=np.array(sample, float, order="C"),
        first_date=first_date,
        variables=layout.observed[:n].copy(),
        units=layout.scales[:n].copy(),
        stderr=np.concatenate([shocks.stderr, errors.stderr]),
        correlations=np.concatenate([shocks.correlations, pairs]),
        regimes=np.append(scales.regimes, 0),
        start_terms=terms,
        start_weights=weights,
        formulas=Formulas([*offsets, *means, *scales.formulas]).reading(engine.lowered.named),
    )
    start = Start(
        kind=kind,
        unit_roots=roots,
        observables=np.arange(n),
        variables=np.roll(layout.observed, -n),
        units=np.roll(layout.scales, -n),
        positions=np.searchsorted(engine.states, terms[:, 1]),
    )
    # The ordinary filter takes over for the period whose prediction first needs other shock sizes.
    scaled = np.flatnonzero(scales.regimes)
    last_stop = max(int(scaled[0]) - 1, 0) if scaled.size else periods
    k = layout.plan.blocks[layout.plan.needed, STATE]
    schedule = plan_filter(~np.isnan(sample), k, problem.options.presample, last_stop, plain)
    size = _solver_memory(layout.plan, n) + _filter_memory(measurement, schedule, start, k)
    return FastPath(layout.plan, measurement, schedule, None if plain else start), size


def _transition(engine: Engine) -> np.ndarray | None:
    """The transition (x, states) at the starting values, if the model has a solution there."""
    jacobian = engine.jacobian()
    if not all(np.isfinite(part).all() for part in vars(jacobian).values()):
        return None
    schur = solve_by_qz(jacobian)
    return schur.transition if schur.status == Status.OK else None


def _responses(engine: Engine, transition: np.ndarray | None) -> list[tuple[int, int]]:
    """The pairs of a forward-looking variable and a state whose lag clearly moves it."""
    if transition is None:
        return []
    sizes = abs(transition)
    rows, columns = np.nonzero(sizes[engine.forward] > CLEAR_RESPONSE * sizes.max(0, initial=0))
    return list(zip(engine.forward[rows].tolist(), engine.states[columns].tolist(), strict=True))


def _unit_roots(engine: Engine, transition: np.ndarray | None, layout: Layout, n: int) -> int:
    """How many there are among the states that the layout filters, which follow its n rows."""
    rows, columns, _ = layout.start_terms.T
    filtered = np.isin(engine.states, columns[rows >= n])
    if transition is None or not filtered.any():
        return 0
    return int(
        (
            abs(np.linalg.eigvals(transition[np.ix_(engine.states[filtered], filtered)]))
            >= UNIT_ROOT
        ).sum()
    )


def _filtered_terms(layout: Layout, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The start terms of the first n variables of the layout, and of its states."""
    terms, others = layout.start_terms.copy(), len(layout.observed) - n
    kept = (terms[:, 0] < n) | (terms[:, 0] >= n + others)
    terms[terms[:, 0] >= n, 0] -= others
    return terms[kept], layout.start_weights[kept]


def _solver_memory(plan: Plan, n: int) -> int:
    """An upper bound, which also covers the filter's square matrices."""
    blocks = plan.blocks
    drivers = padded(plan.shocks + blocks[-1, STATE] + n) + 16
    block, _, forward = np.diff(blocks[:, [VARIABLE, STATE, FORWARD]], axis=0).max(axis=0) + 16
    table = (2 * blocks[-1, VARIABLE] + drivers) * drivers
    wide = drivers + forward
    return int(table + block * (block + 2 * wide) + 32 * wide**2)


def _filter_memory(measurement: Measurement, schedule: Schedule, start: Start, k: int) -> int:
    """An upper bound on what grows with the sample."""
    periods, n = measurement.data.shape
    cols = padded(n + k) + padded(k) * (start.kind == APPROXIMATE_DIFFUSE)
    rows = (
        periods * (n + 1) + 3 * (schedule.rank + 3 * n + 2 * start.unit_roots + 16) + ROWS_AT_A_TIME
    )
    sizes = (measurement.regimes.max() + 1) * padded(len(measurement.stderr))
    return int(
        rows * cols + 2 * periods * padded(n) + sizes + 3 * padded(len(start.variables)) ** 2
    )
