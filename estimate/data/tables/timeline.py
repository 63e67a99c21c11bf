"""Find a table's dates, and put its rows on a calendar."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import pandas as pd

from estimate.data.dates import EXCEL, FIRST_YEAR, PLAIN, Stamp, readings
from estimate.data.frequency import MONTHS, UNITS, frequency_of
from estimate.data.messages import quoted
from estimate.data.tables import day_counts
from estimate.data.tables.numbers import is_number
from estimate.data.tables.sheet import Row, label
from estimate.errors import DataError

_YEARS = {"year", "years", "yr", "jahr", "année", "annee", "año", "anno", "ano", "jaar"}
_QUARTERS = {"quarter", "quarters", "qtr", "q", "quartal", "trimestre", "kwartaal"}
_MONTHS = {"month", "months", "monat", "mois", "mes", "mese", "maand"}
_PERIODS = {"period", "periode", "période", "periodo"}
_COUNTERS = {"t", "time", "obs", "observation", "date", "qdate", "mdate", "yq", *_PERIODS}
_DATES = {
    *("date", "dates", "datum", "fecha", "observation_date", "sasdate", "qdate", "mdate", "yq"),
    *("_date_", "dateid", "daten", "datestr", "time", "time_period", "timeline", "zeit"),
    *_YEARS,
    *_PERIODS,
}
_SAMPLE = 300  # rows that are looked at to tell what a column is
_LONGEST_PAUSE = 10  # days between two values of a daily or weekly series


@dataclass(frozen=True)
class Labels:
    """Each row's date as written, or its number if `counted`, and the columns that gave them."""

    texts: list[str]
    columns: tuple[int, ...]
    counted: bool = False
    convention: str = PLAIN  # by which counts of days became the `texts`

    def dates(self, text: str) -> bool:
        return _is_count(text) if self.counted else bool(readings(text))


def find_labels(names: Sequence[str], rows: Sequence[Row], spare: Sequence[int]) -> Labels | None:
    """The dates of `rows`, from among the `spare` columns."""
    named = {at: names[at].casefold() for at in spare}
    head = [row for row in rows[:_SAMPLE] if any(map(is_number, row.cells))] or rows[:_SAMPLE]
    samples = {at: [text for row in head if (text := label(row.at(at)))] for at in spare}

    def labels(at: int, counted: bool = False) -> Labels:
        return Labels([label(row.at(at)) for row in rows], (at,), counted)

    written = [at for at in spare if _are_written_dates(samples[at])]
    if written:  # months beat the quarters that they lie in, and a vintage never changes
        return labels(max(written, key=lambda at: (len(set(samples[at])), named[at] in _DATES)))
    if joined := _year_and_part(named, samples, rows):
        return joined
    for at, name in named.items():
        if (at == 0 or names_dates(name)) and (found := day_counts.as_dates(labels(at).texts)):
            return Labels(found[0], (at,), convention=found[1])
        counts = [int(text) for text in samples[at] if _is_count(text)]
        if 2 * len(counts) > len(samples[at]) and min(counts) < FIRST_YEAR:
            if name in _COUNTERS and 2 * len(set(counts)) > max(counts) - min(counts):
                return labels(at, counted=True)
        elif samples[at] and (name in _DATES or _are_numbered_dates(samples[at], at, name)):
            return labels(at)
    return None


def names_dates(name: str) -> bool:
    return name.casefold() in _DATES | _COUNTERS | _QUARTERS | _MONTHS


def calendar(
    labels: Sequence[str], rows: Sequence[Row], convention: str = PLAIN
) -> tuple[pd.PeriodIndex, tuple[str, ...]]:
    """The period of each row, under the convention that leaves the fewest gaps and repeats."""
    options = [readings(text) for text in labels]
    indexes = _indexes(options)
    if not indexes:
        conventions = {name for found in options for name in found}
        usual = max(sorted(conventions), key=lambda name: sum(name in found for found in options))
        at = next(at for at, found in enumerate(options) if not found.keys() & {usual, PLAIN})
        raise DataError(
            f"row {rows[at].number}: {quoted(labels[at])} is not written like the other dates."
        )
    ranks = {name: _implausibility(index) for name, index in indexes.items()}
    best, *rivals = sorted(indexes, key=ranks.__getitem__)
    index = indexes[best]
    if best == EXCEL:
        day_counts.require_excel(index.max())
        convention = EXCEL
    if frequency_of(index) == "D":
        _check_repeats(index.asi8, index, rows)
    else:
        check_sequence(index.asi8, index, rows, UNITS[frequency_of(index)])
    for rival in rivals:
        if ranks[rival] == ranks[best] and not indexes[rival].equals(index):
            raise DataError(
                f"row {rows[-1].number}: dates such as {quoted(labels[-1])} can be read as {best} "
                f"or as {rival}. Write them as in 1993Q1, 1993M1 or 1993-01-31."
            )
    note = f"the dates were read as {convention}, from {index.min()} to {index.max()}."
    return index, (note,) if convention else ()


def check_sequence(steps: np.ndarray, index: pd.Index, rows: Sequence[Row], unit: str) -> None:
    """Refuse a repeated or skipped period. `steps` counts the periods of `index`."""
    _check_repeats(steps, index, rows)
    order = np.argsort(steps)
    for at in np.flatnonzero(np.diff(steps[order]) > 1)[:1]:
        before, after = order[at], order[at + 1]
        raise DataError(
            f"row {rows[after].number}: the {unit} {index[before] + 1} is skipped, between "
            f"{index[before]} and {index[after]}. Give every {unit} a row, with empty cells "
            "where it has no values."
        )


def check_one_calendar(rows: Sequence[Row], columns: Sequence[int]) -> None:
    """Series that were pasted side by side, each after its own dates, must line up."""
    head = rows[:_SAMPLE]
    dated = [
        at
        for at in sorted(set(range(max(columns))).difference(columns))
        if _are_written_dates([text for row in head if (text := label(row.at(at)))])
    ]
    owners = sorted({dated[place - 1] for at in columns if (place := bisect(dated, at))})
    for (left, right), row in product(pairwise(owners), rows):
        one, other = (_quarters(label(row.at(at))) for at in (left, right))
        if one and other and not one & other:
            raise DataError(
                f"row {row.number} has two dates, {quoted(row.at(left))} and "
                f"{quoted(row.at(right))}. Put the series beside one column of dates."
            )


def _quarters(text: str) -> set[tuple[int, int]]:
    return {(day.year, (day.month - 1) // 3) for day, _ in readings(text).values()}


def _check_repeats(steps: np.ndarray, index: pd.Index, rows: Sequence[Row]) -> None:
    for again in np.flatnonzero(index.duplicated())[:1]:
        first = int(np.argmax(steps == steps[again]))
        raise DataError(
            f"row {rows[again].number}: {index[again]} is repeated from row {rows[first].number}."
        )


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]{1,9}", text))


def _are_written_dates(texts: Sequence[str]) -> bool:
    dates = [text for text in texts if not is_number(text) and readings(text)]
    return 2 * len(dates) > len(texts) and (len(set(dates)) > 1 or len(texts) == 1)


def _are_numbered_dates(texts: Sequence[str], column: int, name: str) -> bool:
    """Numbers under another name than "date" must look like a calendar to be taken for one."""
    dates = [text for text in texts if readings(text)]
    if 2 * len(dates) <= len(texts) or len(dates) < 3:
        return False
    if names_dates(name) and len(name) > 1:  # T may be taxes, and q a price
        return True
    indexes = _indexes([readings(text) for text in dates]).values()
    return (column == 0 or names_dates(name)) and any(
        frequency_of(index) != "D" and 10 * _faults(index) <= len(index) for index in indexes
    )


def _year_and_part(
    named: dict[int, str], samples: dict[int, list[str]], rows: Sequence[Row]
) -> Labels | None:
    """Join a column of years and one of quarters or months. A year may be written only once."""
    marks = (
        dict.fromkeys(_QUARTERS, "Q") | dict.fromkeys(_MONTHS, "M") | dict.fromkeys(_PERIODS, "")
    )

    def joined(year: str, part: str, at: int) -> str:
        return f"{year} {marks.get(named[at], '') if part.isdigit() else ''}{part}"

    years = [at for at, name in named.items() if name in _YEARS]
    parts = [
        at
        for at, name in named.items()
        if name in marks
        and 2 * sum(bool(readings(joined("2000", part, at))) for part in samples[at])
        > len(samples[at])
    ]
    if not years or not parts:
        return None
    finest = max(parts, key=lambda at: len(set(samples[at])))
    texts, year = [], ""
    for row in rows:
        own, part = label(row.at(years[0])), label(row.at(finest))
        year = own or year
        texts.append(joined(year, part, finest) if part else own)
    return Labels(texts, (years[0], *parts))


def _indexes(options: Sequence[dict[str, Stamp]]) -> dict[str, pd.PeriodIndex]:
    """The periods under each convention that can read every label."""
    conventions = sorted({name for found in options for name in found} - {PLAIN}) or [PLAIN]
    indexes = {}
    for name in conventions:
        stamps = [stamp for found in options if (stamp := found.get(name) or found.get(PLAIN))]
        if stamps and len(stamps) == len(options):
            indexes[name] = _periods(stamps)
    return indexes


def _periods(stamps: Sequence[Stamp]) -> pd.PeriodIndex:
    """Days and months are as frequent as their usual distance says."""
    days = np.array([stamp.day for stamp in stamps], "datetime64[D]")
    stated = {stamp.frequency for stamp in stamps}
    distances = np.sort(np.diff(np.unique(days)).astype(int))
    if stated in ({"Y"}, {"Q"}):
        frequency = stated.pop()
    elif distances.size:
        usual = distances[(distances.size - 1) // 2]
        frequency = next(name for name, months in MONTHS.items() if usual >= 25 * months)
    else:
        frequency = "M" if "M" in stated else "Q"
    return pd.DatetimeIndex(days).to_period(frequency)


def _implausibility(index: pd.PeriodIndex) -> float:
    """Days have gaps by nature, so a calendar with a few faults is likelier than flawless days."""
    return _faults(index) + (len(index) / 4 if frequency_of(index) == "D" else 0)


def _faults(index: pd.PeriodIndex) -> int:
    steps = np.diff(np.sort(index.asi8))
    longest = _LONGEST_PAUSE if frequency_of(index) == "D" else 1
    return int(((steps == 0) | (steps > longest)).sum())
