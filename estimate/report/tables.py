"""A table, stated once and written as HTML (templates/parts.html), CSV or LaTeX."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

from estimate.report.escaping import for_csv, for_latex
from estimate.report.symbols import Symbol

MISSING = "–"
_ROWS_ON_A_PAGE = 40
_LONG_TEXT = 36  # characters: a column with a longer cell wraps in LaTeX


def number(value: float | None, format: str = "") -> str:
    """A number for reading: three significant digits unless `format` says otherwise."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value:{format or _three_digits(value)}}"
    is_zero = not text.strip("-0.%")
    return text.lstrip("-") if is_zero else text.replace("-", "−")


def _three_digits(value: float) -> str:
    size = abs(float(f"{value:.3g}"))
    if size == 0:
        return ".0f"
    return f",.{max(0, 2 - math.floor(math.log10(size)))}f" if 1e-4 <= size < 1e7 else ".2e"


@dataclass(frozen=True)
class Column:
    title: str
    values: Sequence[Any]  # strings, or numbers with None or NaN for a gap
    _: KW_ONLY
    group: str = ""  # a heading shared with neighbouring columns
    format: str = ""
    code: bool = False
    marks: Sequence[str] = ()  # "good", "warn", "bad" or "" for each row
    symbols: Sequence[Symbol | None] = ()  # shown in place of the text, except in CSV

    @cached_property
    def numeric(self) -> bool:
        return not any(isinstance(value, str) for value in self.values)

    @cached_property
    def texts(self) -> list[str]:
        return [v if isinstance(v, str) else number(v, self.format) for v in self.values]


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    columns: Sequence[Column]
    note: str = ""

    def __post_init__(self) -> None:
        if len({len(column.values) for column in self.columns}) != 1:
            raise ValueError(f"The columns of {self.name} differ in length.")

    @property
    def rows(self) -> range:
        return range(len(self.columns[0].values))

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings, each with the number of columns under it; empty if there is none."""
        spans = [(g, len(list(run))) for g, run in groupby(c.group for c in self.columns)]
        return spans if any(group for group, _ in spans) else []

    def csv(self) -> str:
        """Numbers are at full precision, and a gap is an empty cell."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(for_csv(f"{c.group} {c.title}".strip()) for c in self.columns)
        writer.writerows(zip(*(map(_csv_cell, c.values) for c in self.columns), strict=True))
        return text.getvalue()

    def latex(self) -> str:
        """A booktabs table to `\\input`; a longtable if it would not fit on a page."""
        layout = "@{}" + "".join(map(_alignment, self.columns)) + "@{}"
        caption = rf"\caption{{{for_latex(self.title)}}}\label{{tab:{self.name}}}"
        head = [r"\toprule", *self._latex_groups(), self._latex_titles(), r"\midrule"]
        body = [_latex_row([_latex_cell(c, row) for c in self.columns]) for row in self.rows]
        size = r"\footnotesize\setlength{\tabcolsep}{4pt}"
        note = rf"\par\smallskip\noindent\parbox{{\linewidth}}{{{for_latex(self.note)}}}"
        if len(body) > _ROWS_ON_A_PAGE:
            lines = [r"% \usepackage{array,booktabs,longtable}", rf"\begingroup{size}"]
            lines += [rf"\begin{{longtable}}{{{layout}}}", caption + r"\\", *head, r"\endfirsthead"]
            lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
            lines += [note, r"\endgroup"]
        else:
            lines = [r"% \usepackage{array,booktabs}", rf"\begin{{table}}[htbp]\centering{size}"]
            lines += [caption, rf"\begin{{tabular}}{{{layout}}}", *head, *body, r"\bottomrule"]
            lines += [r"\end{tabular}", note, r"\end{table}"]
        return "\n".join(line for line in lines if self.note or line != note) + "\n"

    def write(self, folder: Path) -> list[Path]:
        files = {folder / f"{self.name}.csv": self.csv(), folder / f"{self.name}.tex": self.latex()}
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="")
        return list(files)

    def _latex_titles(self) -> str:
        return _latex_row([for_latex(column.title) for column in self.columns])

    def _latex_groups(self) -> list[str]:
        cells, rules, first = [], [], 1
        for group, span in self.groups:
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{for_latex(group)}}}")
            if group:
                rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
            first += span
        return [_latex_row(cells), "".join(rules)] if cells else []


def _csv_cell(value: Any) -> object:
    if isinstance(value, str):
        return for_csv(value)
    return "" if value is None or math.isnan(value) else value


def _alignment(column: Column) -> str:
    if column.numeric:
        return "r"
    wraps = max(map(len, column.texts)) > _LONG_TEXT
    return r">{\raggedright\arraybackslash}p{0.26\linewidth}" if wraps else "l"


def _latex_cell(column: Column, row: int) -> str:
    if column.symbols and (symbol := column.symbols[row]):
        return f"${symbol.latex}$"
    text = for_latex(column.texts[row])
    return rf"\texttt{{{text}}}" if column.code else text


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
