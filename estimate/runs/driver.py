"""The loop of a run: hand out short tasks, gather their results, save, and check the rule.

A task's result does not depend on its size, so sizes follow the clock while the draws do not.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from importlib import import_module
from pickle import dumps

import numpy as np

from estimate.errors import RunError, notify
from estimate.runs.ahead import Ahead
from estimate.runs.checkpoint import Checkpoint, save
from estimate.runs.convergence import Checker, Diagnostics, diagnose, first_stop, next_check
from estimate.runs.doubts import lacks_draws, masses_of
from estimate.runs.draws import SEGMENT
from estimate.runs.means import WIDEST_STAGE
from estimate.runs.pool import WorkerDiedError
from estimate.runs.precision import is_patient, wants_more
from estimate.runs.progress import Display, Progress
from estimate.runs.settings import Settings
from estimate.runs.task import Advanced, advance_state, log_densities
from estimate.runs.workers import Workers
from estimate.samplers import Draws, Phase, State, Target, finished
from estimate.samplers.bridge import Masses
from estimate.samplers.relay import FIRST_LEG

TASK_SECONDS = 0.3
SAVE_SECONDS = 3.0
POLL_SECONDS = 0.1
REVISIONS = [next_check(n) for n in (2000, 4000, 8000, 16000)]  # lengths of the chains
SLOW_IMPORTS = "scipy.stats", "arviz_stats.base"  # that every run needs in the end
DEATHS = 3  # of workers on one task, at which the run gives up


class Driver:
    """Takes a checkpoint to the end of its run. `checkpoint` is always fit to be saved."""

    def __init__(
        self,
        checkpoint: Checkpoint,
        settings: Settings,
        target: Target,
        workers: Workers,
        stop_if_asked: Callable[[], None],
        imports: Sequence[str] = (),
    ) -> None:
        self.checkpoint = replace(checkpoint, outcome=None, masses=None)
        self._settings, self._sampler = settings, settings.build_sampler()
        self._target, self._pickled_target = target, dumps(target)
        self._workers = workers
        self._progress = Progress(settings)
        self._stop_if_asked = stop_if_asked
        self._imports = [*SLOW_IMPORTS, *imports]  # made while a core would be idle
        self._tasks: dict[int, Future[Advanced]] = {}  # by the position of the state
        self._ahead = Ahead(settings.chains, self._next_halt)
        self._deaths: dict[int, int] = {}
        self._evaluations = 16  # in a task
        self._saved_at, self._saving = time.monotonic(), 0.0

    def run(self, display: Display, *, weigh: bool) -> Checkpoint:
        """Sample until the settings are met, and return the checkpoint that would mark the end.

        Several modes are always weighed. A single one is only if `weigh`, for the report's sake.
        """
        self._progress.display = display
        self.save()
        end = None
        while not end:
            self._warm_up()
            end = self._sample()
        outcome, masses = end
        if not masses and (weigh or len(self.checkpoint.stage.modes) > 1):
            masses = self._weigh()
        return replace(self.checkpoint, outcome=outcome, masses=masses)

    def finish(self, end: Checkpoint) -> None:
        """Mark the run as finished. Its results must be on the disk by now."""
        self.checkpoint = replace(self.checkpoint, outcome=end.outcome, masses=end.masses)
        self.save()

    def save(self) -> None:
        now = time.monotonic()
        elapsed = self.checkpoint.elapsed + now - self._saved_at
        self.checkpoint = save(replace(self.checkpoint, elapsed=elapsed))
        self._saved_at, self._saving = now, time.monotonic() - now

    def _warm_up(self) -> None:
        while self.checkpoint.stage.phase != Phase.SAMPLING:
            self._finish_stage()
            self._save_after(SAVE_SECONDS / 2)  # the step between stages can take seconds
            stage = self._sampler.next_stage(self._target, self.checkpoint.stage)
            self.checkpoint = replace(self.checkpoint, stage=stage)

    def _finish_stage(self) -> None:
        while busy := [i for i, x in enumerate(self.checkpoint.stage.states) if not finished(x)]:
            for i in busy:
                self._submit(i, self.checkpoint.stage.states[i], until=None)
            if self._imports and len(busy) < self._workers.width():
                import_module(self._imports.pop(0))
            for i, result in self._gather():
                self._accept(i, result)
            self._report()

    def _sample(self) -> tuple[Diagnostics, Masses | None] | None:
        """The diagnostics and any masses at the end; None if the sampler returns to warm-up."""
        everything = range(len(self._target.names))
        checker = Checker(len(everything))
        by_rule = self._settings.draws is None
        length = self._next_halt(max(self.checkpoint.draws.counts))
        while True:
            self._reach(length)
            draws = self.checkpoint.draws.seal()
            self.checkpoint = replace(self.checkpoint, draws=draws)
            if length >= self._settings.limit:
                return diagnose(draws, everything), None
            decisive = by_rule and length >= first_stop(self._settings.chains)
            if length == self._next_check(length) and (decisive or self._progress.is_shown):
                found = checker.check(draws, decisive=decisive)
                if decisive and found.converged and not wants_more(draws, self.checkpoint.stage):
                    masses = self._weigh() if len(self.checkpoint.stage.modes) > 1 else None
                    if not (masses and lacks_draws(masses) and is_patient(draws)):
                        return found, masses
                self._progress.checked(found)
            if length in REVISIONS and self._is_revised():
                return None
            length = self._next_halt(length + 1)

    def _is_revised(self) -> bool:
        store, thin = self.checkpoint.draws, self.checkpoint.draws.length // REVISIONS[0]
        points, values = (
            np.concatenate(store.read(x)[:, ::thin]) for x in ("points", "log_target")
        )
        if stage := self._sampler.revised_stage(self.checkpoint.stage, Draws(points, values)):
            self.checkpoint, self._tasks = replace(self.checkpoint, stage=stage), {}
            self._ahead = Ahead(self._settings.chains, self._next_halt)
        return stage is not None

    def _weigh(self) -> Masses:
        draws, modes = self.checkpoint.draws, self.checkpoint.stage.modes
        self._progress.display("Weighing the modes", None, "by bridge sampling")
        return masses_of(draws, modes, self._evaluate, self._settings.seed)

    def _evaluate(self, points: np.ndarray) -> np.ndarray:
        """The log density at many points, on all workers."""
        parts = np.array_split(points, max(WIDEST_STAGE, len(points) // self._evaluations))
        work = partial(log_densities, self._pickled_target)
        tasks = [self._workers.pool.submit(work, part) for part in parts]
        values: list[np.ndarray] = []
        while len(values) < len(parts):
            i = len(values)
            self._stop_if_asked()
            if wait([tasks[i]], POLL_SECONDS).done:
                try:
                    values.append(tasks[i].result())
                except WorkerDiedError as death:
                    self._retry(-1 - i, death)
                    tasks[i] = self._workers.pool.submit(work, parts[i])
        return np.concatenate(values)

    def _next_check(self, length: int) -> int:
        """Before the rule can end a run, checks only show progress, and so are fewer."""
        first = first_stop(self._settings.chains)
        if length >= first:
            return next_check(length)
        return min(max(math.ceil(length / FIRST_LEG), 1) * FIRST_LEG, first)

    def _next_halt(self, length: int) -> int:
        """Chains wait for each other at each check, each full segment, and the end."""
        segment_end = max(math.ceil(length / SEGMENT), 1) * SEGMENT
        return max(length, min(self._next_check(length), segment_end, self._settings.limit))

    def _reach(self, length: int) -> None:
        """Bring every chain to `length` draws. Tasks go on beyond, while the rule is checked."""
        while True:
            for chain in range(self._settings.chains):
                while (count := self.checkpoint.draws.counts[chain]) < length and (
                    taken := self._ahead.take(self.checkpoint.stage.states, chain, count)
                ):
                    self._accept(*taken)
            self._report()
            self._keep_busy(length)
            if self.checkpoint.draws.length >= length:
                return
            for i, result in self._gather():
                self._ahead.put(self.checkpoint.stage.states, i, result)

    def _keep_busy(self, length: int) -> None:
        """Draws that the run may never need are made only by workers that would be idle."""
        states, settings = self.checkpoint.stage.states, self._settings
        needed = min(max(length, settings.draws or first_stop(settings.chains)), settings.limit)
        counts, workers = self.checkpoint.draws.counts, self._workers.width()
        idle = (i for i in range(len(states)) if i not in self._tasks)
        for position, i, until in sorted(self._ahead.stretch(states, i) for i in idle):
            is_awaited = position == counts[i % settings.chains] < length
            room = workers + (position < needed) - len(self._tasks)
            if is_awaited or (room > 0 and position < min(2 * needed, settings.limit)):
                self._submit(i, self._ahead.state(states, i), until)

    def _submit(self, i: int, state: State, until: int | None) -> None:
        if i not in self._tasks:
            self._tasks[i] = self._workers.pool.submit(
                advance_state, self._sampler, self._pickled_target, state, self._evaluations, until
            )

    def _gather(self) -> Iterator[tuple[int, Advanced]]:
        """Wait a moment, and yield what has come."""
        wait(self._tasks.values(), POLL_SECONDS, FIRST_COMPLETED)
        self._stop_if_asked()
        for i in [i for i, task in self._tasks.items() if task.done()]:
            try:
                result = self._tasks.pop(i).result()
            except WorkerDiedError as death:
                self._retry(i, death)
                continue
            if result.rate:  # a fit evaluates nothing
                wanted = round(result.rate * TASK_SECONDS)
                self._evaluations = max(1, min(wanted, 4 * self._evaluations))
            self._deaths.pop(i, None)
            yield i, result

    def _report(self) -> None:
        self._progress.update(self.checkpoint)
        self._save_after(SAVE_SECONDS)

    def _save_after(self, seconds: float) -> None:
        """A large checkpoint is written less often, so that writing takes a tenth of the time."""
        if time.monotonic() - self._saved_at > max(seconds, 10 * self._saving * bool(seconds)):
            self.save()

    def _accept(self, i: int, result: Advanced) -> None:
        stage, draws = self.checkpoint.stage, self.checkpoint.draws
        states = (*stage.states[:i], result.state, *stage.states[i + 1 :])
        if stage.phase == Phase.SAMPLING:
            draws = draws.extended(i % self._settings.chains, result.block)
        self.checkpoint = replace(self.checkpoint, stage=replace(stage, states=states), draws=draws)

    def _retry(self, i: int, death: WorkerDiedError) -> None:
        self._deaths[i] = self._deaths.get(i, 0) + 1
        if self._deaths[i] >= DEATHS:
            raise RunError(
                f"{death} That is {DEATHS} in a row on one task. If memory is short, "
                "try fewer --jobs."
            )
        notify(f"{death} A new one repeats its task, and nothing is lost.")
