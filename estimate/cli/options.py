"""Arguments that several commands share."""

import argparse
import math
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from estimate.model.model import Model

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a shipped model's name, or a .mod file")
    parser.add_argument(
        "-D",
        dest="defines",
        action="append",
        default=[],
        type=_definition,
        metavar="NAME=VALUE",
        help="define a macro variable, as in Dynare",
    )


def model_from(arguments: argparse.Namespace) -> "Model":
    from estimate.modfile import load_model

    return load_model(arguments.model, defines=dict(arguments.defines))


def add_settings(parser: argparse.ArgumentParser) -> None:
    """Add `--set`; `dict(arguments.settings)` then maps parameters to values."""
    parser.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME=VALUE",
        help="change a parameter",
    )


def _definition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    return name.strip(), value if equals else "true"


def _setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        if math.isfinite(float(value)):
            return name.strip(), float(value)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not NAME=NUMBER, as in alpha=0.3")
