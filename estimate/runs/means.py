"""Where the work is done, and whether it is shown. Nothing here changes a draw."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from estimate.errors import EstimateError
from estimate.runs.cluster import cluster_workers
from estimate.runs.pool import local_workers, usable_cores
from estimate.runs.settings import MOST_CHAINS, Settings, whole_number
from estimate.runs.task import compile_kernels, get_ready
from estimate.runs.workers import Workers

WIDEST_STAGE = 32  # tasks, as a rule; more workers would mostly wait


@dataclass(frozen=True)
class Means:
    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = True
    started: Workers | None = None
    imports: tuple[str, ...] = ()  # modules that the caller will need once the run is over

    def __post_init__(self) -> None:
        if self.jobs is not None:
            whole_number("jobs", self.jobs, 1, MOST_CHAINS)
            if self.scheduler:
                raise EstimateError("Give --jobs or --scheduler: a cluster brings its own workers.")

    @contextmanager
    def workers(self, settings: Settings) -> Iterator[Workers]:
        if self.started:
            yield self.started
            return
        with ExitStack() as stack:
            if self.scheduler:
                workers = stack.enter_context(cluster_workers(self.scheduler))
            else:
                jobs = self._jobs(settings)
                workers = Workers(stack.enter_context(local_workers(jobs)), lambda: jobs)
            workers.pool.submit(compile_kernels, settings.build_sampler())
            yield workers

    @contextmanager
    def in_advance(self, settings: Settings) -> Iterator["Means"]:
        """Start local processes now, to load and compile while this one prepares the posterior."""
        if self.scheduler or self._jobs(settings) == 1:
            yield self
            return
        with self.workers(settings) as workers:
            for _ in range(workers.width()):
                workers.pool.submit(get_ready)
            yield replace(self, started=workers)

    def _jobs(self, settings: Settings) -> int:
        return self.jobs or min(usable_cores(), max(WIDEST_STAGE, settings.chains))
