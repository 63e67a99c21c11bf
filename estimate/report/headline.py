"""A run's verdict, for the top of its report and for the list of runs."""

from dataclasses import dataclass

from estimate.runs.run import Run
from estimate.runs.words import shell_command


@dataclass(frozen=True)
class Headline:
    words: str
    tone: str  # "good", "warn" or "bad"
    reason: str = ""
    command: str = ""  # that goes on with the run


def headline(run: Run) -> Headline:
    """`Run.verdict`, in the parts that a page sets apart."""
    words, tone = _standing(run)
    resume = shell_command(["estimate", "resume", str(run.folder)])
    reason, command, flags = run.verdict.removeprefix(f"{words}: ").partition(resume)
    return Headline(words, tone, reason[:1].upper() + reason[1:].rstrip(), command + flags)


def _standing(run: Run) -> tuple[str, str]:
    if not run.finished:
        return "In progress" if run.live else "Interrupted", "warn"
    if run.settings.chains == 1:
        return "Convergence cannot be judged", "warn"
    return ("Converged", "good") if run.converged else ("Not converged", "bad")
