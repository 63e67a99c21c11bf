"""`estimate run` and `estimate resume`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from estimate.cli.maximum_likelihood import maximise
from estimate.cli.options import (
    Commands,
    add_posterior,
    add_workers,
    posterior_from,
    posterior_words,
)
from estimate.cli.status import describe, estimates
from estimate.errors import EstimateError, RunError, notify

if TYPE_CHECKING:
    from estimate.runs.record import RunRecord
    from estimate.runs.run import Run

CAP_REACHED = 3


def add_commands(commands: Commands) -> None:
    run = commands.add_parser(
        "run",
        help="estimate a model and write its report",
        description="Find the mode, sample until the chains converge, and write a report. "
        "The same command again resumes an unfinished run.",
        epilog="Exit status: 0 done, 2 bad input, 3 not converged.",
    )
    add_posterior(run)
    run.add_argument("--out", metavar="DIR", help="the run's folder (default: runs/MODEL)")
    run.add_argument(
        "--maximum-likelihood",
        action="store_true",
        help="give estimates and standard errors, and do not sample (the default without priors)",
    )
    group = run.add_argument_group("sampling")
    group.add_argument(
        "--sampler", metavar="NAME", help="surrogate (the default), rwmh, emcee or smc"
    )
    group.add_argument("--chains", type=int, metavar="N", help="independent chains (default: 4)")
    group.add_argument("--seed", type=int, metavar="N", help="of the random numbers (default: 1)")
    _add_shared(run, group)
    run.set_defaults(handler=_run)

    resume = commands.add_parser(
        "resume",
        help="finish a run, or lengthen it",
        description="Continue from the last checkpoint. The draws are those of an undisturbed run.",
    )
    resume.add_argument("folder", metavar="DIR", type=Path, help="the run's folder")
    _add_shared(resume, resume.add_argument_group("sampling"))
    resume.set_defaults(handler=_resume)


def _add_shared(parser: argparse.ArgumentParser, sampling: "argparse._ArgumentGroup") -> None:
    length = sampling.add_mutually_exclusive_group()
    length.add_argument(
        "--draws", type=int, metavar="N", help="stored draws per chain, with no stopping rule"
    )
    length.add_argument(
        "--max-draws", type=int, metavar="N", help="the stopping rule's cap (default: 50000)"
    )
    parser.add_argument("--no-report", action="store_true", help="do not write report.html")
    add_workers(parser)


def _run(arguments: argparse.Namespace) -> int:
    from estimate.runs.means import Means
    from estimate.runs.plan import Request
    from estimate.runs.sampling import start

    request = Request(
        arguments.sampler, arguments.chains, arguments.seed, arguments.draws, arguments.max_draws
    )
    imports = () if arguments.no_report else ("xarray", "estimate.report.document")
    idle = Means(arguments.jobs, arguments.scheduler, imports=imports)
    with idle.in_advance(request.settings()) as means:
        posterior = posterior_from(arguments)
        if arguments.maximum_likelihood or posterior.priors.without_prior:
            return maximise(posterior, arguments)
        run = start(posterior, request, means, arguments.out, posterior_words(arguments))
    return _conclude(run, arguments)


def _resume(arguments: argparse.Namespace) -> int:
    from estimate.runs.means import Means
    from estimate.runs.sampling import resume

    means = Means(arguments.jobs, arguments.scheduler)
    run = resume(arguments.folder, means, draws=arguments.draws, max_draws=arguments.max_draws)
    return _conclude(run, arguments)


def _conclude(record: "RunRecord", arguments: argparse.Namespace) -> int:
    from estimate.runs.folder import RESULTS
    from estimate.runs.run import Run

    run = Run(record)
    print(f"\n{estimates(run)}\n\n{describe(run)}")
    print(f"Results: {', '.join(str(run.folder / name) for name in RESULTS)}", flush=True)
    if not arguments.no_report:
        print(f"Report: {_report(run)}")
    if run.converged:
        return 0
    what = "The chains have" if run.unconverged else "The run has"
    notify(f"{what} not converged, so these estimates are not reliable.")
    return 0 if run.settings.draws else CAP_REACHED


def _report(run: "Run") -> Path:
    from estimate.report import write_report
    from estimate.runs.folder import REPORT, report_is_current
    from estimate.runs.words import shell_command

    if report_is_current(run.folder):
        return run.folder / REPORT
    again = shell_command(["estimate", "report", str(run.folder)])
    try:
        return write_report(run)
    except EstimateError as error:
        raise RunError(
            f"The run is finished and saved, but has no report. {error} To try again: {again}"
        ) from error
    except Exception as error:
        error.add_note(f"The run is finished and saved. To try its report again: {again}")
        raise
