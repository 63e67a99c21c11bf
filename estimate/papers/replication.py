"""What a replication is asked, and what it returns: plain values, which the report layer shows.

A paper is a folder whose `replicate.py` defines `replicate(request) -> Replication`. Its published
numbers stay in a data file, and meet ours only in `compare` and in checks.
"""

import csv
import re
import tomllib
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimate.papers.figures import Figure

if TYPE_CHECKING:
    from estimate.posterior import Posterior
    from estimate.runs.run import Run

Values: TypeAlias = pd.Series | pd.DataFrame | Mapping[Any, float]

# Headings that the page sets apart. A phone hides a symbol's meaning, to make room for the numbers.
PUBLISHED, REASON, INSIDE, MEANING = "Published", "Reason", "Inside", "Meaning"
_KEY = re.compile(r"[a-z0-9][a-z0-9.-]*")


@dataclass(frozen=True)
class Request:
    """The folder to write in, changed parameters, and the optional inputs."""

    out: Path
    settings: Mapping[str, float] = field(default_factory=dict)
    run: Path | None = None
    panel: Path | None = None

    def finished_run(
        self, posterior: "Posterior", *, seed: int = 1, name: str | None = None
    ) -> "Run":
        """The run that the user gave, or one found or made. `name` marks a further estimation."""
        from estimate.papers import reuse  # the samplers are slow to import, and few papers sample

        if self.run and name is None:
            return reuse.named_run(self.run, posterior)
        folder = self.out / (f"run-{name}" if name else "run")
        return reuse.found_or_new_run(posterior, folder, seed)


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers and text, shown with `digits` decimals. `key` names its file.

    `symbols` gives the TeX to show for a label. A `folded` table is closed until it is clicked.
    """

    key: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    digits: int = 3
    _: KW_ONLY
    symbols: Mapping[str, str] = field(default_factory=dict)
    folded: bool = False


@dataclass(frozen=True)
class Check:
    claim: str
    passed: bool
    evidence: str = ""

    @classmethod
    def close(cls, claim: str, ours: ArrayLike, expected: ArrayLike, tolerance: float) -> "Check":
        """Pass if no gap exceeds `tolerance`. The evidence is the worst gap; NaN fails."""
        found, wanted = np.broadcast_arrays(np.asarray(ours, float), np.asarray(expected, float))
        gaps = np.abs(found - wanted)
        worst = np.argmax(gaps)
        lead = f"Worst of {gaps.size}: " if gaps.size > 1 else ""
        evidence = f"{lead}{found.flat[worst]:.5g} against {wanted.flat[worst]:.5g}"
        return cls(claim, bool(gaps.flat[worst] <= tolerance), f"{evidence}, ± {tolerance:g}")


@dataclass(frozen=True)
class Section:
    """Tables and figures, after a text whose paragraphs end at blank lines."""

    title: str
    items: tuple[Table | Figure, ...]
    text: str = ""


@dataclass(frozen=True)
class Replication:
    """`shortfalls` says what does not reproduce, and is shown before everything else."""

    title: str
    citation: str
    summary: str
    shortfalls: tuple[str, ...]
    sections: tuple[Section, ...]
    checks: tuple[Check, ...] = ()

    def __post_init__(self) -> None:
        keys = [item.key for item in self._items()]
        for key in keys:
            if not _KEY.fullmatch(key) or keys.count(key) > 1:
                raise ValueError(f"the key '{key}' must be unique, and look like 'table-1.2'")

    @property
    def tables(self) -> tuple[Table, ...]:
        return tuple(item for item in self._items() if isinstance(item, Table))

    @property
    def figures(self) -> tuple[Figure, ...]:
        return tuple(item for item in self._items() if isinstance(item, Figure))

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    def table(self, key: str) -> Table:
        return {table.key: table for table in self.tables}[key]

    def _items(self) -> Iterator[Table | Figure]:
        return (item for section in self.sections for item in section.items)


def compare(
    key: str,
    title: str,
    published: Values,
    ours: Values | Mapping[str, Values],
    *,
    reasons: Mapping[Any, str] | None = None,
    note: str = "",
    digits: int = 3,
    symbols: Mapping[str, str] | None = None,
    folded: bool = False,
) -> Table:
    """Set published values, ours, the gap (ours minus published) and its reason side by side.

    `ours` may map the names of several variants to their values. A DataFrame gives a row for each
    cell, labelled (row, column); a reason is then found by the pair, the row or the column.
    """
    printed = _cells(published)
    variants = {name: _cells(values) for name, values in _variants(ours).items()}
    labels = list(
        dict.fromkeys(label for cells in (printed, *variants.values()) for label in cells)
    )

    def column(cells: Mapping[Hashable, float]) -> np.ndarray:
        return np.array([cells.get(label, np.nan) for label in labels], float)

    columns: dict[str, Any] = {PUBLISHED: column(printed)}
    for name, cells in variants.items():
        columns[name] = column(cells)
        columns[gap_heading(name, len(variants))] = column(cells) - column(printed)
    if reasons:
        columns[REASON] = _reasons(labels, reasons)
    frame = pd.DataFrame(columns, index=pd.Index(labels))
    return Table(key, title, frame, note, digits, symbols=symbols or {}, folded=folded)


def gap_heading(variant: str, variants: int) -> str:
    return "Gap" if variants == 1 else f"Gap, {variant}"


def read_published(path: Path) -> dict[str, pd.Series]:
    """A paper's printed numbers by table; two-way tables are labelled (row, column).

    TOML has `[table]` with `row = value`, or `[table.row]` with `column = value`. CSV has the
    columns table, row, value and optionally column, and comment lines that start with #.
    """
    text = path.read_text(encoding="utf-8")
    tables = _toml_tables(text) if path.suffix == ".toml" else _csv_tables(text)
    return {name: pd.Series(cells, dtype=float) for name, cells in tables.items()}


def _toml_tables(text: str) -> dict[str, dict[Hashable, float]]:
    tables: dict[str, dict[Hashable, float]] = {}
    for name, rows in tomllib.loads(text).items():
        cells = tables[name] = {}
        for row, value in rows.items():
            if isinstance(value, dict):
                cells.update({(row, column): number for column, number in value.items()})
            else:
                cells[row] = value
    return tables


def _csv_tables(text: str) -> dict[str, dict[Hashable, float]]:
    tables: dict[str, dict[Hashable, float]] = {}
    for line in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        label = (line["row"], line["column"]) if line.get("column") else line["row"]
        tables.setdefault(line["table"], {})[label] = float(line["value"] or "nan")
    return tables


def _variants(ours: Any) -> Mapping[str, Values]:
    several = isinstance(ours, Mapping) and any(
        isinstance(value, pd.Series | pd.DataFrame | Mapping) for value in ours.values()
    )
    return ours if several else {"Ours": ours}


def _cells(values: Values) -> dict[Hashable, float]:
    if isinstance(values, pd.DataFrame):
        return {
            (*_parts(row), *_parts(column)): value
            for row, cells in values.iterrows()
            for column, value in cells.items()
        }
    return dict(values.items())


def _reasons(labels: list[Hashable], reasons: Mapping[Any, str]) -> list[str]:
    names = [(label, *_parts(label)) for label in labels]
    if unused := set(reasons).difference(*names):
        raise KeyError(f"these reasons match no row: {sorted(map(str, unused))}")
    return [next((reasons[name] for name in row if name in reasons), "") for row in names]


def _parts(label: Hashable) -> tuple[Hashable, ...]:
    return label if isinstance(label, tuple) else (label,)
