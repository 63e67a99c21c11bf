"""What a run is doing: a live bar on a terminal, and a few plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

import numpy as np
from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from estimate.runs.checkpoint import Checkpoint
from estimate.runs.convergence import Diagnostics, first_stop, next_check
from estimate.runs.settings import Settings
from estimate.runs.words import duration
from estimate.samplers import Phase, tally

# Shows an activity, the share of it that is done (None if unknown), and its figures.
Display: TypeAlias = Callable[[str, float | None, str], None]

ACTIVITIES = {
    Phase("mode"): "Searching for the mode",
    Phase("warm-up"): "Warming up",
    Phase("sampling"): "Sampling",
}
LINE_SECONDS = 10.0  # between plain lines at first; the gap grows with the run


class Progress:
    """Turns checkpoints into figures for a display."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.display: Display = _show_nothing
        self._checked: Diagnostics | None = None
        self._first: tuple[float, float] | None = None  # the time and length when sampling began

    @property
    def is_shown(self) -> bool:
        return self.display is not _show_nothing

    def checked(self, diagnostics: Diagnostics) -> None:
        self._checked = diagnostics

    def update(self, checkpoint: Checkpoint) -> None:
        stage = checkpoint.stage
        if stage.phase != Phase.SAMPLING:
            self.display(ACTIVITIES[stage.phase], None, f"{stage.evaluations:,} evaluations")
            return
        length, goal = float(np.mean(checkpoint.draws.counts)), self._goal()
        figures, work = [f"{length:,.0f} draws"], tally(*stage.states)
        if work.proposals:
            figures.append(f"acceptance {work.accepted / work.proposals:.2f}")
        if self._checked:
            figures += [
                f"R-hat {self._checked.r_hat.max():.3f}",
                f"ESS {self._checked.ess.min():.0f}",
            ]
        began, length_then = self._first = self._first or (time.monotonic(), length)
        if goal and length > length_then:
            pace = (time.monotonic() - began) / (length - length_then)
            figures.append(f"{duration(pace * max(goal - length, 0))} left")
        self.display(ACTIVITIES[stage.phase], length / goal if goal else None, ", ".join(figures))

    def _goal(self) -> int | None:
        """The length at which the run is expected to stop."""
        if self._settings.draws or not self._checked:
            return self._settings.draws
        least = max(self._checked.length + 1, first_stop(self._settings.chains))
        needed = max(self._checked.needed.max(), least)
        return min(next_check(int(min(needed, self._settings.limit))), self._settings.limit)


@contextmanager
def open_display(*, visible: bool) -> Iterator[Display]:
    console = Console(stderr=True)
    if not visible:
        yield _show_nothing
    elif console.is_jupyter or not console.is_interactive:
        yield _PlainLines()
    else:
        with Live(console=console, transient=True, refresh_per_second=4) as live:
            yield lambda *shown: live.update(_bar(*shown))


def _show_nothing(*_: object) -> None:
    pass


def _bar(activity: str, share: float | None, figures: str) -> Table:
    row = Table.grid(padding=(0, 1))
    bar = ProgressBar(total=None if share is None else 1.0, completed=share or 0.0, width=12)
    row.add_row(Text(activity, style="bold"), bar, Text(figures))
    return row


class _PlainLines:
    """A line for each new activity, and then at ever longer intervals."""

    def __init__(self) -> None:
        self._activity = ""
        self._began = self._due = time.monotonic()

    def __call__(self, activity: str, _: float | None, figures: str) -> None:
        now = time.monotonic()
        if activity == self._activity and now < self._due:
            return
        line = f"{activity}: {figures}" if activity == self._activity else activity
        self._activity, self._due = activity, now + max(LINE_SECONDS, (now - self._began) / 5)
        with suppress(OSError):  # a closed pipe is no reason to stop sampling
            print(line, file=sys.stderr, flush=True)
