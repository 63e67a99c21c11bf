"""One run of the optimiser: where it starts, and when it has arrived or gives up.

SciPy's optimisers can neither be stopped and resumed nor step back from -inf, so `ascent` writes
the iteration out.
"""

import numpy as np

from estimate.samplers.search import ascent
from estimate.samplers.states import Counted, State, Task, copied, generator, new_state

MAX_ITERATIONS = 1000
MAX_PLACINGS = 30
REVIEW = 5  # iterations; if they gain more than 1 for each parameter, the ascent is steep
PATIENCE = 20  # reviews in which a run must be able to regain the height of its origin
WORTH_RESTARTING = 1e-2
OFF_THE_EDGE = 0.5  # in a review: a run that had stalled is under way again
ARRIVED, ARRIVED_EXACTLY = 1e-3, 3e-5  # the gain that is still foreseen
SHALLOW, DEEP = 20.0, 2000.0  # for each parameter: how far below its origin a run may begin
AT_BOUND = 20.0  # a bounded parameter that has moved this far is within rounding of its bound


def new_optimiser(
    stream: np.ndarray,
    origin: np.ndarray,
    scale: np.ndarray,
    *,
    depth: float = 0.0,
    jolt: np.ndarray | None = None,
    finds: int = 1,
    least_mass: float = -np.inf,
) -> State:
    """A run from `origin` or, given a `depth`, from a random point at most so far below it.

    That point is a prior draw, or else `origin` plus standard normals times the matrix `jolt`.
    Where the run ends, it counts as so many `finds`. It gives up once the log of the mass that
    it is heading for seems to be below `least_mass`.
    """
    return new_state(
        Task.OPTIMISER,
        stream,
        MAX_ITERATIONS,
        depth=depth,
        jolt=np.empty((0, len(origin))) if jolt is None else jolt,
        finds=finds,
        least_mass=least_mass,
        jacobian=1,
        origin=origin,
        origin_height=-np.inf,
        reviewed_at=-np.inf,
        **ascent.arrays(origin, scale),
    )


def without_jacobian(end: State) -> State:
    """A run from the end of another, up the density without its Jacobian."""
    state = new_optimiser(end["stream"], end["point"], end["scale"])
    return state | copied({"jacobian": 0, "inverse": end["learned"]})


class _WithoutJacobian(Counted):
    def __call__(self, points: np.ndarray) -> np.ndarray:
        return super().__call__(points) - self.target.log_jacobian(points)

    def at(self, point: np.ndarray) -> float:
        return float(self(point[None])[0])

    def along_axes(
        self, centre: np.ndarray, steps: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        values, information = Counted(self.target, self.counts).along_axes(centre, steps)
        return values - self.target.log_jacobian(centre + np.diag(steps)), information


def optimise(density: Counted, state: State) -> None:
    """Take one iteration. A stall restarts the run, until restarting no longer helps."""
    if not state["jacobian"]:  # the density may then rise all the way to a bound, even without end
        density = _WithoutJacobian(density.target, density.counts)
        far = abs(state["point"] - state["origin"]) > AT_BOUND
        state["free"][far & (density.target.bounds > 0)] = 0
    if state["log_density"] == -np.inf:
        going = _place(density, state) or int(state["step"]) < MAX_PLACINGS
    elif ascent.foreseen_gain(state) < (ARRIVED if state["jacobian"] else ARRIVED_EXACTLY):
        going = False
    elif ascent.iterate(density, state):
        going = bool(state["step"] % REVIEW) or _review(state)
    elif going := bool(state["log_density"] > state["restarted_at"] + WORTH_RESTARTING):
        ascent.restart(density, state)
    state["step"] += 1
    if not going:
        state["length"][...] = state["step"]


def _review(state: State) -> bool:
    """Whether to go on. A run gives up if it crawls far below, as it may along an edge."""
    height, size = float(state["log_density"]), len(state["point"])
    gain, state["reviewed_at"][...] = height - state["reviewed_at"], height
    if gain > size and not state["scoring"]:  # curvature met far below is slow to be unlearned
        state["inverse"] = np.diag(state["scale"] ** 2)
    if gain > OFF_THE_EDGE:
        state["restarted_at"][...] = -np.inf  # which lets it use the information again
    is_low = height + PATIENCE * gain < state["origin_height"] - size - 10
    is_slight = ascent.rough_log_mass(state) + PATIENCE * gain / 4 < state["least_mass"]
    if is_slight or (state["depth"] and (is_low or state["step"] > 150 + 3 * size)):
        state["log_density"][...] = -np.inf  # it has found nothing
        return False
    return True


def _place(density: Counted, state: State) -> bool:
    """Try some random points, which are pulled nearer to the origin after each failure.

    In many dimensions most prior draws lie very deep, in corners where the model is hard to solve.
    """
    attempt, origin, size = int(state["step"]), state["origin"], len(state["origin"])
    height, rng = density.at(origin), generator(state, attempt)
    point, value = origin, height
    if state["depth"] or height == -np.inf:
        if len(state["jolt"]):
            moves = rng.standard_normal((size, size)) @ state["jolt"]
        else:
            moves = density.target.draw_prior(rng, size) - origin
        failures = attempt + np.zeros(size)
        if height > -np.inf:
            failures = (attempt * size + np.arange(size)) / min(size, 4)
        for point in origin + 0.8 ** failures[:, None] * moves:
            if (value := density.at(point)) > height - state["depth"] * size:
                break
        else:
            return False
    state["reviewed_at"][...], state["origin_height"][...] = value, height
    ascent.begin(density, state, point, value)
    return True
