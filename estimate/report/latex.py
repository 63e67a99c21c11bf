"""A table in LaTeX, with booktabs' rules, sized for a page with margins of an inch."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from estimate.report.escaping import for_latex

if TYPE_CHECKING:
    from estimate.report.tables import Column, Table

_LINES_ON_A_PAGE = 44
_ROOM = {r"\small": 88, r"\footnotesize": 98, r"\scriptsize": 122}  # characters across the page
_GAP = 2  # characters between columns
_NARROWEST_WRAP = 20
_HEADING_WIDTH = 10


def typeset(table: "Table") -> str:
    """A float to `\\input`; a longtable, if it would not fit on one page."""
    size, layout = _fit(table)
    style = rf"{size}\setlength{{\tabcolsep}}{{3pt}}"
    caption = rf"\caption{{{for_latex(table.title)}}}\label{{tab:{table.name}}}"
    head = [r"\toprule", *_groups(table), _row(map(_heading, table.columns)), r"\midrule"]
    body = [line for row in table.rows for line in _lines(table, row)]
    note = [rf"\par\smallskip\noindent\parbox{{\linewidth}}{{{for_latex(table.note)}}}"]
    note = note if table.note else []
    if len(body) > _LINES_ON_A_PAGE:
        lines = [r"% \usepackage{array,booktabs,longtable}", rf"\begingroup{style}"]
        lines += [rf"\begin{{longtable}}{{{layout}}}", caption + r"\\", *head, r"\endfirsthead"]
        lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot", *body, r"\end{longtable}"]
        lines += [*note, r"\endgroup"]
    else:
        lines = [r"% \usepackage{array,booktabs}", r"\begin{table}[htbp]\centering", caption]
        lines += [rf"\smallskip{style}", rf"\begin{{tabular}}{{{layout}}}", *head, *body]
        lines += [r"\bottomrule", r"\end{tabular}", *note, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _fit(table: "Table") -> tuple[str, str]:
    """The largest type in which the table fits; failing that, the widest texts wrap."""
    widths = [_width(column) for column in table.columns]
    total = sum(widths) + _GAP * len(widths)
    size = next((size for size, room in _ROOM.items() if total <= room), r"\scriptsize")
    texts = [i for i, column in enumerate(table.columns) if not column.numeric]
    limit = max(widths)
    while (
        limit > _NARROWEST_WRAP
        and total - sum(max(0, widths[i] - limit) for i in texts) > _ROOM[size]
    ):
        limit -= 1
    wrapped = rf">{{\raggedright\arraybackslash}}p{{{limit / _ROOM[size]:.2f}\linewidth}}"
    layout = (
        "r" if i not in texts else wrapped if width > limit else "l"
        for i, width in enumerate(widths)
    )
    return size, "@{}" + "".join(layout) + "@{}"


def _width(column: "Column") -> int:
    cells = [len(text) for lines in column.lines for text in lines]
    return max(*cells, *map(len, _heading_lines(column)))


def _heading_lines(column: "Column") -> list[str]:
    room = max([_HEADING_WIDTH, *(len(text) for text, _ in column.lines)])
    return textwrap.wrap(column.title, room, break_long_words=False) or [""]


def _heading(column: "Column") -> str:
    lines = [for_latex(line) for line in _heading_lines(column)]
    if len(lines) == 1:
        return lines[0]
    side = "r" if column.numeric else "l"
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _groups(table: "Table") -> list[str]:
    cells, rules, first = [], [], 1
    for group, span in table.groups:
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{for_latex(group)}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
        first += span
    return [_row(cells), "".join(rules)] if cells else []


def _lines(table: "Table", row: int) -> list[str]:
    line = _row(_cell(column, row) for column in table.columns)
    below = [for_latex(column.lines[row][1]) for column in table.columns]
    return [line + "*", _row(below) + "[2pt]"] if any(below) else [line]


def _cell(column: "Column", row: int) -> str:
    if column.symbols and (symbol := column.symbols[row]):
        return f"${symbol.latex}$"
    text = for_latex(column.lines[row][0])
    return rf"\texttt{{{text}}}" if column.code else text


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
