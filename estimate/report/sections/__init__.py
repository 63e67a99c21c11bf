"""The sections of a report. Each module has `blocks(subject)`, which yields them in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from estimate.report.charts import Chart
from estimate.report.tables import Table


@dataclass(frozen=True)
class Folded:
    """A table that stays closed until the reader opens it."""

    summary: str
    table: Table


Block: TypeAlias = str | Table | Folded | Chart  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]


def in_words(items: Sequence[str], most: int = 6) -> str:
    """Join as in a sentence: "a, b and c", or "a, b and 7 more"."""
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
