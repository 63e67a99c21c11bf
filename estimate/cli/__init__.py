"""The `estimate` command: it parses arguments and prints, and holds no logic.

Each module in COMMANDS has `add_commands(commands)`, which adds its parsers and sets `handler`
to a function from the parsed arguments to an exit status. These modules import the engine inside
their handlers, so that `--help` answers at once.
"""

import argparse
import logging
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from estimate.errors import EstimateError, EstimateWarning

COMMANDS: tuple[str, ...] = ("replicate",)
BAD_INPUT = 2


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="estimate",
        description="Bayesian estimation of DSGE models, from a Dynare file to a report.",
    )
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
        with warnings.catch_warnings():
            _print_notices_plainly()
            return int(arguments.handler(arguments))
    except EstimateError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    finally:
        log.removeHandler(printer)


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
