"""A run in a word or two, for the top of its report and for the list of runs."""

from dataclasses import dataclass

from estimate.runs.run import Run


@dataclass(frozen=True)
class Headline:
    words: str
    tone: str  # "good", "warn" or "bad"


def headline(run: Run) -> Headline:
    if not run.finished:
        return Headline("Still running" if run.live else "Interrupted", "warn")
    return Headline("Converged", "good") if run.converged else Headline("Not converged", "bad")
