"""The options that choose the data."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from estimate.errors import DataError

if TYPE_CHECKING:
    from estimate.data import Dataset


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """Add `--data` and the options of the sample; `dataset_from` reads them."""
    group = parser.add_argument_group("data")
    group.add_argument(
        "--data", metavar="FILE|RECIPE", help="a data file or a recipe (default: the model's own)"
    )
    _add_sample_options(group)


def sample_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options of the sample, as `load_dataset` takes them."""
    return {name: getattr(arguments, name) for name in ("start", "end", "missing", "refresh")}


def dataset_from(
    arguments: argparse.Namespace,
    columns: Sequence[str],
    default: str | Path | None,
    *,
    sheet: str | None = None,
    cells: str | None = None,
) -> "Dataset":
    """The data that the options ask for. `sheet` and `cells` belong to the `default` source."""
    from estimate.data import load_dataset

    if arguments.data is not None:
        return load_dataset(arguments.data, columns, **sample_from(arguments))
    if default is None:
        raise DataError("the model names no data: give --data FILE or --data RECIPE.")
    return load_dataset(default, columns, sheet=sheet, cells=cells, **sample_from(arguments))


def _add_sample_options(group: "argparse._ActionsContainer") -> None:
    group.add_argument("--start", metavar="DATE", help="the sample's first period, as in 1993Q1")
    group.add_argument("--end", metavar="DATE", help="its last period, or 'latest'")
    group.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="FROM:TO",
        help="treat these periods as missing, as in 2020Q2:2020Q4",
    )
    group.add_argument(
        "--refresh",
        action="store_true",
        help="build a recipe from downloads, in place of the shipped series",
    )
