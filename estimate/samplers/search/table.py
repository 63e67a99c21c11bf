"""The table of modes: which optimisers have ended at the same one, and which at a new one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from estimate.samplers.modes import Mode, modes_of, pack_modes
from estimate.samplers.search.ascent import rough_log_mass
from estimate.samplers.search.hessian import assembled, mode_of, new_hessian
from estimate.samplers.search.optimiser import without_jacobian
from estimate.samplers.states import Counted, State, Task

NEGLIGIBLE = 9.0  # a mode with this much less log mass than the largest is not even measured
SLIGHT = 1e-3  # the smallest modes are dropped while together they hold less than this share
CROWDED = 400  # modes times parameters, beyond which slight modes must cost less
SLIGHT_IN_A_CROWD = 5e-3  # SLIGHT, at the end of such a search
UNMEASURED = 4.0  # there, a mode with this much less log mass keeps the optimiser's covariance
RIVAL = 6.0  # a mode that is no lower than this below the highest may be higher without Jacobian
FEW_MODES, WEIGHTY = 4, 0.02  # modes, with at least this share of the mass each
MOST_FINDS = 6  # that are ever asked of a mode
VALLEY = 0.25  # the fall in log density that parts two modes
JUMPY_VALLEY = 2.0  # the same where the density jumps, so that not every jump makes a mode
SHARES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])[:, None]  # of the way between two


def absorb(
    density: Counted, shared: State, states: list[State], better: float = VALLEY
) -> list[State]:
    """Enter what optimisers and Hessians have found, and return the tasks that measure new places.

    Other states are passed by. Along an edge or a jump optimisers stall at many points of one mode,
    so an end that is this much `better` than the known point takes its place.
    """
    optimisers = [state for state in states if state["task"] == Task.OPTIMISER]
    hessians = assembled([state for state in states if state["task"] == Task.HESSIAN])
    modes = list(modes_of(shared))
    reported = {s["origin"].tobytes(): s["point"] for s in optimisers if not s["jacobian"]}
    for hessian in hessians:
        mode = mode_of(hessian, reported.get(hessian["point"].tobytes(), hessian["point"]))
        modes = _entered(modes, mode, hessian["replaces"])
    ends = [state for state in optimisers if state["jacobian"]]
    shared["starts"] += len(ends)
    ends = sorted((e for e in ends if e["log_density"] > -np.inf), key=lambda e: -e["log_density"])
    heights = [mode.log_density for mode in modes] + [float(e["log_density"]) for e in ends]
    top = max(heights, default=-np.inf)
    masses = [mode.log_mass for mode in modes] + [rough_log_mass(e) for e in ends if e["scoring"]]
    least = max(masses, default=-np.inf) - NEGLIGIBLE
    new: list[State] = []
    for end in ends:
        if end["log_density"] < top - NEGLIGIBLE - 2 * len(end["point"]):
            break  # no width could make up for this
        if end["scoring"] and end["log_density"] < top and rough_log_mass(end) < least:
            continue
        index = _known(density, end, modes)
        if index is not None and end["log_density"] < modes[index].log_density + better:
            mode = modes[index]
            is_home = len(end["jolt"]) and mode.distances(end["origin"]) < 1  # that is no evidence
            modes[index] = replace(mode, finds=mode.finds + (0 if is_home else int(end["finds"])))
        elif twin := _twin(density, end, new):
            twin["finds"] += end["finds"]
        else:
            new.append(end | {"replaces": end["point"] if index is None else modes[index].point})
    slight = least + NEGLIGIBLE - UNMEASURED if is_crowded(modes) else -np.inf
    for end in [e for e in new if e["scoring"] and rough_log_mass(e) < slight]:
        modes = _entered(modes, _unmeasured(end), end["replaces"])
        new = [other for other in new if other is not end]
    if modes:
        shared |= pack_modes(sorted(modes, key=lambda mode: -mode.log_density))
    measuring = [part for end in new for part in new_hessian(density, end)]
    return [without_jacobian(end) for end in new if end["log_density"] > top - RIVAL] + measuring


def least_mass(shared: State) -> float:
    """The log mass below which a new mode is of no interest."""
    return max((mode.log_mass for mode in modes_of(shared)), default=-np.inf) - NEGLIGIBLE


def is_crowded(modes: Sequence[Mode]) -> bool:
    return sum(len(mode.point) for mode in modes) > CROWDED


def prune(shared: State, slight: float = SLIGHT) -> None:
    shared |= pack_modes(mattering(modes_of(shared), slight))


def conclude(shared: State, most_finds: int = MOST_FINDS) -> None:
    """Keep the modes that matter, and record how much of their mass was found too seldom."""
    prune(shared, SLIGHT_IN_A_CROWD if is_crowded(modes_of(shared)) else SLIGHT)
    shared["unconfirmed"][...] = unconfirmed(modes_of(shared), most_finds)


def mattering(modes: Sequence[Mode], slight: float = SLIGHT) -> list[Mode]:
    """The highest is kept in any case, since it is the one reported."""
    shares = special.softmax([mode.log_mass for mode in modes])
    with_smaller = (shares <= shares[:, None]) @ shares
    return [mode for k, mode in enumerate(modes) if k == 0 or with_smaller[k] > slight]


def unconfirmed(modes: Sequence[Mode], most_finds: int = MOST_FINDS) -> float:
    """The share of the mass in modes that were found too seldom to trust that none is missing.

    Twice is enough among a few. Among many, some are far harder to find than others, and the
    rarest that has turned up must stand clear of those that might not have.
    """
    shares, finds = special.softmax([m.log_mass for m in modes]), np.array([m.finds for m in modes])
    weighty = finds[shares > WEIGHTY]
    needed = np.clip(np.sqrt(finds.max() / 2), 4, most_finds) if len(weighty) > FEW_MODES else 2
    return float(shares[finds < needed].sum())


def _unmeasured(end: State) -> Mode:
    covariance, point = (end["learned"] + end["learned"].T) / 2, end["point"]
    return Mode(point, float(end["log_density"]), covariance, (), point, int(end["finds"]))


def _known(density: Counted, end: State, modes: Sequence[Mode]) -> int | None:
    """The mode that the optimiser has reached, or is joined to."""
    distances = [float(mode.distances(end["point"])) for mode in modes]
    for index in np.argsort(distances)[:3]:
        mode = modes[index]
        if distances[index] < 1 or not _parted(density, end, mode.point, mode.log_density):
            return int(index)
    return None


def _twin(density: Counted, end: State, others: list[State]) -> State | None:
    gaps = [np.abs((other["point"] - end["point"]) / end["scale"]).sum() for other in others]
    for index in np.argsort(gaps)[:3]:
        if not _parted(density, end, others[index]["point"], float(others[index]["log_density"])):
            return others[index]
    return None


def _parted(density: Counted, end: State, point: np.ndarray, height: float) -> bool:
    """Whether a valley lies on the straight way from the end to a point of this height.

    Between two points on a curved edge the way may cut through the rejected region. There it is
    moved back, against the gradient with which the end presses on that edge.
    """
    way = end["point"] + SHARES * (point - end["point"])
    values, pressure = density(way), end["scale"] * end["gradient"]
    for fall in (0.3, 1.5) if pressure @ pressure > 1 else ():
        rejected, retreat = values == -np.inf, end["scale"] * pressure / (pressure @ pressure)
        values[rejected] = density(way[rejected] - fall * retreat) + 2 * fall
    depth = JUMPY_VALLEY if density.has_jumps else VALLEY
    return bool(values.min() < min(float(end["log_density"]), height) - depth)


def _entered(modes: list[Mode], new: Mode, replaces: np.ndarray) -> list[Mode]:
    """Of two modes within a standard deviation, as on a curved ridge, the higher stays."""
    kept = []
    for old in modes:
        higher, lower = (new, old) if new.log_density > old.log_density else (old, new)
        if np.array_equal(old.point, replaces) or higher.distances(lower.point) < 1:
            new = replace(higher, finds=old.finds + new.finds)
        else:
            kept.append(old)
    return [*kept, new]
