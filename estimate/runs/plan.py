"""What a request means for the runs that exist: go on with one, or begin another."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from estimate.errors import RunError
from estimate.runs.checkpoint import Checkpoint, load
from estimate.runs.folder import default_folders, existing_runs, obstacle
from estimate.runs.inputs import Inputs
from estimate.runs.manifest import MANIFEST, Manifest
from estimate.runs.settings import Settings


@dataclass(frozen=True)
class Request:
    """The settings as given. None is a default; the seed and the cap default to the run's own."""

    sampler: str | None = None
    chains: int | None = None
    seed: int | None = None
    draws: int | None = None
    max_draws: int | None = None

    def settings(self, existing: Settings | None = None) -> Settings:
        given = {name: value for name, value in vars(self).items() if value is not None}
        kept: dict[str, Any] = (
            {"seed": existing.seed, "max_draws": existing.max_draws} if existing else {}
        )
        return Settings(**kept | given)


def choose_folder(inputs: Inputs, request: Request, out: Path | None) -> Path:
    """`out`, or the default folder that holds this very run, or else the first that is free."""
    if out is not None:
        require_fit(out, inputs, request)
        return out
    objections = []
    for folder in existing_runs(inputs.model):
        objections.append(_objection(folder, inputs, request))
        if not objections[-1]:
            return folder
    free = next(path for path in default_folders(inputs.model) if not obstacle(path, inputs))
    if objections:
        logging.getLogger("estimate").info(f"{objections[-1]} This run goes to {free}.")
    return free


def require_fit(folder: Path, inputs: Inputs, request: Request) -> None:
    if objection := _objection(folder, inputs, request):
        raise RunError(f"{objection} Nothing was overwritten. Choose another folder with --out.")


def with_length(manifest: Manifest, checkpoint: Checkpoint | None, settings: Settings) -> Manifest:
    """The manifest of the same run, with another length or cap."""
    made = max(checkpoint.draws.counts) if checkpoint else 0
    by_rule = settings.draws is None
    if made > settings.limit and not (by_rule and checkpoint and checkpoint.fulfils(settings)):
        raise RunError(
            f"The run has {made:,} draws a chain already, and cannot be cut to {settings.limit:,}."
        )
    takes_over = by_rule and manifest.settings.draws is not None
    return replace(
        manifest, settings=settings, rule_from=made if takes_over else manifest.rule_from
    )


def _objection(folder: Path, inputs: Inputs, request: Request) -> str:
    """Why the folder cannot take this run, or "" if it can."""
    if not (folder / MANIFEST).exists():
        path = obstacle(folder, inputs)
        return f"{path} is in the way, and is no part of a run." if path else ""
    try:
        manifest = Manifest.read(folder)
    except RunError as error:
        return str(error)
    settings = request.settings(manifest.settings)
    if changes := manifest.changes_to(inputs, settings):
        return f"Since the run in {folder}, {', and '.join(changes)}."
    if settings.limit < manifest.settings.limit:
        checkpoint = load(manifest.archive(folder))
        try:
            with_length(manifest, checkpoint, settings)
        except RunError as error:
            return f"{folder}: {error}"
    return ""
