"""Start a run or go on with it, and write its results."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from estimate.checks import examine
from estimate.errors import EstimateError, RunError, notify
from estimate.posterior import Posterior
from estimate.runs import folder as folders
from estimate.runs.archive import DamagedError
from estimate.runs.checkpoint import Checkpoint, beyond_repair, load
from estimate.runs.draws import DrawStore, empty_block
from estimate.runs.driver import Driver
from estimate.runs.files import write_whole
from estimate.runs.inputs import Inputs, changed_values
from estimate.runs.manifest import MANIFEST, Manifest, current_versions
from estimate.runs.means import Means
from estimate.runs.plan import Request, choose_folder, require_fit, with_length
from estimate.runs.progress import open_display
from estimate.runs.record import RunRecord
from estimate.runs.results import DIMENSIONS, is_whole, netcdf_image
from estimate.runs.settings import Settings
from estimate.runs.signals import signals_deferred
from estimate.runs.words import shell_command
from estimate.runs.workers import Workers
from estimate.samplers import Phase, Stage

log = logging.getLogger("estimate")


def start(
    posterior: Posterior,
    request: Request,
    means: Means,
    out: str | PathLike[str] | None,
    arguments: tuple[str, ...] = (),
    warm: RunRecord | None = None,
) -> RunRecord:
    """`arguments` are those of `estimate run` that gave the posterior.

    A `warm` start takes over the modes and the proposal of a finished run on similar data. It
    leaves the checks and the marginal likelihood until they are asked for.
    """
    settings = request.settings()
    if clash := set(posterior.names) & set(DIMENSIONS):
        raise EstimateError(
            f"posterior.nc has an axis called '{min(clash)}'. Rename that parameter."
        )
    posterior.priors.require_proper()
    posterior.require(posterior.start)
    for warning in () if warm else examine(posterior).warnings:
        notify(warning)
    inputs = Inputs.of(posterior)
    folder = choose_folder(inputs, request, None if out is None else folders.path_of("out", out))
    with folders.writing(folder):
        if (folder / MANIFEST).exists():
            require_fit(folder, inputs, request)  # another process may have come first
            manifest = Manifest.read(folder)
            settings = request.settings(manifest.settings)
        else:
            manifest = Manifest.new(inputs, tuple(posterior.names), settings, arguments)
            folders.create(folder, manifest)
        return _complete(folder, manifest, settings, means, warm)


def resume(folder: Path, means: Means, *, draws: int | None, max_draws: int | None) -> RunRecord:
    """Go on with a run. `draws` fixes its length; `max_draws` alone puts it under the rule."""
    Manifest.read(folder)  # before the lock, which would leave a file in a folder that is no run
    with folders.writing(folder):
        manifest = Manifest.read(folder)
        settings = manifest.settings
        if max_draws is not None:
            settings = replace(settings, draws=None, max_draws=max_draws)
        if draws is not None:
            settings = replace(settings, draws=draws)
        return _complete(folder, manifest, settings, means)


def _complete(
    folder: Path, old: Manifest, settings: Settings, means: Means, warm: RunRecord | None = None
) -> RunRecord:
    checkpoint = _verified_checkpoint(folder, old)
    manifest = with_length(old, checkpoint, settings)
    if manifest != old:
        manifest.write(folder)
    if checkpoint and not checkpoint.draws.length and _is_outdated(checkpoint.stage):
        log.info("An earlier release began this run. It has no draws yet, and warms up afresh.")
        checkpoint = None
    run = RunRecord(folder, manifest, checkpoint)
    if run.finished:
        log.info(f"The run in {folder} is finished, so nothing is sampled.")
        _restore_results(run)
        return run
    log.info(f"{'Resuming' if checkpoint else 'Starting'} the run in {folder}.")
    if checkpoint and (changes := changed_values(manifest.versions, current_versions())):
        notify(
            f"Since the run began, {', '.join(changes)}. The draws stay valid, but may differ "
            "from those of an undisturbed run."
        )
    with means.workers(settings) as workers, threadpool_limits(1):
        return _sample(run, workers, means, warm)


def _is_outdated(stage: Stage) -> bool:
    """Format 1 searched and warmed up by other methods. Chains that sample go on unchanged."""
    return stage.phase != Phase.SAMPLING and not {"guesses", "powers"} & set(stage.shared)


def _verified_checkpoint(folder: Path, manifest: Manifest) -> Checkpoint | None:
    archive = manifest.archive(folder)
    checkpoint = load(archive)
    try:
        if checkpoint:
            checkpoint.draws.verify()
    except DamagedError as error:
        raise beyond_repair(archive, str(error)) from None
    return checkpoint


def _sample(run: RunRecord, workers: Workers, means: Means, warm: RunRecord | None) -> RunRecord:
    """Even a new run samples the folder's copies, so that it and its resumption cannot differ."""
    settings, target = run.manifest.settings, run.posterior.unconstrained
    # This compiles the density here, once, for all workers to find in the cache.
    target.evaluate(target.start)
    target.to_parameters(target.start[np.newaxis])
    earlier = warm.checkpoint.stage if warm and warm.checkpoint else None
    checkpoint = run.checkpoint or Checkpoint(
        settings.build_sampler().first_stage(target, earlier),
        DrawStore(
            run.manifest.archive(run.folder),
            0,
            (empty_block(len(run.manifest.names)),) * settings.chains,
        ),
    )
    with signals_deferred() as stop_if_asked:
        driver = Driver(checkpoint, settings, target, workers, stop_if_asked, means.imports)
        with _saving_on_failure(driver, run.folder):
            with open_display(visible=means.progress) as display:
                end = driver.run(display, weigh=not warm)
            _write_results(run.at(end))
            driver.finish(end)
    finished = run.at(driver.checkpoint)
    if not warm:
        folders.write_warnings(run.folder, finished.findings.warnings)
    return finished


@contextmanager
def _saving_on_failure(driver: Driver, folder: Path) -> Iterator[None]:
    advice = f"To go on: {shell_command(['estimate', 'resume', os.fspath(folder)])}"
    try:
        yield
    except KeyboardInterrupt:
        driver.save()
        log.warning(f"The run is saved. {advice}")
        raise
    except Exception as error:
        with suppress(RunError):  # the disk may be the very cause
            driver.save()
        if isinstance(error, RunError):
            raise RunError(f"{error} {advice}") from error
        raise


def _restore_results(run: RunRecord) -> None:
    """Write the results again if one is missing or was cut short, as by a copy that broke off."""
    paths = [run.folder / name for name in folders.RESULTS]
    damaged = [path for path in paths if path.exists() and not is_whole(path, run.manifest.names)]
    if damaged:
        notify(f"{damaged[0]} is damaged, and is written again from the checkpoints.")
    if damaged or not all(path.exists() for path in paths):
        _write_results(run)


def _write_results(run: RunRecord) -> None:
    write_whole(run.folder / folders.POSTERIOR, netcdf_image(run.draws, run.manifest))
    write_whole(run.folder / folders.SUMMARY, run.summary.to_csv(lineterminator="\n").encode())
