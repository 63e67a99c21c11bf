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


@dataclass(frozen=True)
class Caution:
    """A paragraph that qualifies the results. The verdict repeats it."""

    text: str


Block: TypeAlias = str | Caution | Table | Folded | Chart  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]

    @property
    def cautions(self) -> list[Caution]:
        return [block for block in self.blocks if isinstance(block, Caution)]

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]

    @property
    def tables(self) -> list[Table]:
        unfolded = (block.table if isinstance(block, Folded) else block for block in self.blocks)
        return [block for block in unfolded if isinstance(block, Table)]
