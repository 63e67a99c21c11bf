"""The `estimate` command: it parses arguments and prints, and holds no logic.

Each module in COMMANDS has `add_commands(commands)`, which adds its parsers and sets `handler`
to a function from the parsed arguments to an exit status. These modules import the engine inside
their handlers, so that `--help` answers at once.
"""

import argparse
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import estimate
from estimate.errors import EstimateError, EstimateWarning

COMMANDS: tuple[str, ...] = (
    "run",
    "solve",
    "check",
    "vary",
    "status",
    "report",
    "data",
    "replicate",
)
BAD_INPUT = 2
SIGNALLED = 128  # plus the signal's number, as shells have it
BROKEN_PIPE = SIGNALLED + 13


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds the command as Ctrl-C does."""


class _Version(argparse.Action):
    """argparse's own action would look the version up at every start."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:  # type: ignore[override]
        print(f"estimate {estimate.__version__}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="estimate",
        description="Bayesian estimation of DSGE models, from a Dynare file to a report.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        import_module(f"estimate.cli.{module}").add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    log, printer = logging.getLogger("estimate"), logging.StreamHandler(sys.stderr)
    log.addHandler(printer)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(), _signals_raise():
            _print_notices_plainly()
            status = int(arguments.handler(arguments))
            sys.stdout.flush()
            return status
    except KeyboardInterrupt as stop:
        return SIGNALLED + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT)
    except BrokenPipeError:  # as in `estimate status | head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except EstimateError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    finally:
        log.removeHandler(printer)


@contextmanager
def _signals_raise() -> Iterator[None]:
    def stop(number: int, _: object) -> None:
        raise _Terminated if number == signal.SIGTERM else KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    before = {n: signal.signal(n, stop) for n in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _print_notices_plainly() -> None:
    """Show each of our warnings once, without Python's file and line."""
    seen: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            label = "warning" if issubclass(category, EstimateWarning) else category.__name__
            print(f"{label}: {message}", file=sys.stderr)

    warnings.simplefilter("always", EstimateWarning)
    warnings.showwarning = show
