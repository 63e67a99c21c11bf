"""Every spelling of a calendar, in any order, gives that calendar; a broken one is refused."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimate.data.dates import parse_period, readings
from estimate.data.tables.formats import read_content
from estimate.errors import DataError

ROMAN = ["I", "II", "III", "IV"]
GERMAN = "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez".split()  # noqa: SIM905
FRENCH = "janv févr mars avr mai juin juil août sept oct nov déc".split()  # noqa: SIM905

DAYS = [
    *("{d:%Y-%m-%d}", "{e:%Y-%m-%d}", "{d:%Y-%m-%d} 00:00:00", "{d:%Y-%m-%d}T00:00:00Z"),
    *("{d:%Y/%m/%d}", "{d:%Y%m%d}", "{e:%m/%d/%Y}", "{e:%d/%m/%Y}", "{d:%d.%m.%Y}"),
    *("{d.month}/1/{y}", "{d.month}/1/{d:%y}", "{d.month}/1/{y} 12:00:00 AM", "{d:%d-%m-%Y}"),
    *("{d:%d%b%Y}", "{d:%d-%b-%Y}", "{e:%d-%b-%y}", "{d:%B} 1, {y}", "1st {d:%B} {y}"),
    *("{excel}", "{matlab}", "{d:%b} {y}", "{d:%b-%y}", "{y} {d:%b}", "{german} {y}"),
    *("{french}.-{d:%y}", "{y}M{d.month}", "{y}m{d:%m}", "{d:%Y-%m}", "{d:%m/%Y}", "{d:%Y%m}"),
    "{fraction:.3f}",
]
SPELLINGS = {
    "Q": [
        *DAYS,
        *("{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "{y} Q{q}", "{y}:Q{q}", "{y}.Q{q}", "{y} Q0{q}"),
        *("Q{q} {y}", "Q{q}-{d:%y}", "{d:%y}Q{q}", "{q}Q{y}", "{q}Q{d:%y}", "{y}:{q}", "{y}:0{q}"),
        *("{y}.{q}", "{y}-{q}", "{y}{q}", "{y}:{roman}", "{roman}/{y}", "{y}T{q}", "T{q} {y}"),
        *("{q}. Quartal {y}", "{y} Qtr{q}", "{fraction:g}"),
    ],
    "M": [*DAYS, "{y}:{d:%m}", "{y}.{d:%m}", "{fraction:.2f}"],
    "Y": ["{y}", "{y}Y", "{y}.0", "{d:%Y-%m-%d}", "{e:%d.%m.%Y}", "1/1/{y}", "{excel}"],
}
CASES = [(frequency, form) for frequency, forms in SPELLINGS.items() for form in forms]
seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def spell(period, form):
    d = period.start_time.date()
    return form.format(
        d=d,
        e=period.end_time.date(),
        y=d.year,
        q=period.quarter,
        roman=ROMAN[period.quarter - 1],
        german=GERMAN[d.month - 1],
        french=FRENCH[d.month - 1],
        excel=(period.start_time - pd.Timestamp("1899-12-30")).days,
        matlab=d.toordinal() + 366,
        fraction=d.year + (d.month - 1) / 12,
    )


def read(labels, values=None):
    rows = (f"{text}\t{value}" for text, value in zip(labels, values or labels, strict=True))
    return read_content("\n".join(["date\ty", *rows]).encode(), ["y"]).frame.y


def read_periods(periods, form):
    return read([spell(p, form) for p in periods], [p.ordinal for p in periods])


@st.composite
def calendars(draw):
    frequency, form = draw(st.sampled_from(CASES))
    start = pd.Period(str(draw(st.integers(1947, 2010))), frequency) + draw(st.integers(0, 3))
    return list(pd.period_range(start, periods=draw(st.integers(14, 24)))), form


@pytest.mark.parametrize(("frequency", "form"), CASES)
def test_each_spelling(frequency, form):
    periods = pd.period_range("1999-07", periods=14, freq=frequency)
    assert read_periods(periods, form).index.equals(periods)


@seeded
@given(calendars(), st.randoms(use_true_random=False))
def test_any_order_gives_the_calendar(calendar, random):
    periods, form = calendar
    series = read_periods(random.sample(periods, len(periods)), form)
    assert list(series.index) == periods
    assert series.tolist() == [period.ordinal for period in periods]


@seeded
@given(calendars(), st.integers(1, 12), st.booleans())
def test_a_skipped_or_repeated_period_is_refused(calendar, at, repeat):
    periods, form = calendar
    broken = periods[:at] + [periods[at]] * (2 if repeat else 0) + periods[at + 1 :]
    cause = f"{periods[at]} is {'repeated' if repeat else 'skipped'}"
    with pytest.raises(DataError, match=f"row {at + 2 + repeat}: .*{cause}"):
        read_periods(broken, form)


@seeded
@given(st.text("0123456789qQmM-/.:, Tjan²١", max_size=12) | st.text(max_size=45))
def test_no_label_crashes(text):
    assert all(1600 <= stamp.day.year <= 2299 for stamp in readings(text).values())


@pytest.mark.parametrize("labels", [["1993:1", "1993:2", "1993:3"], ["01/04/1993"]])
def test_an_ambiguous_calendar_is_refused(labels):
    with pytest.raises(DataError, match="can be read as"):
        read(labels, [1] * len(labels))


def test_mixed_conventions_are_refused():
    with pytest.raises(DataError, match=r"row 4: '30/09/1993' is not written like the other"):
        read(["03/31/1993", "06/30/1993", "30/09/1993", "12/31/1993"], [1] * 4)


@pytest.mark.parametrize(
    ("text", "frequency", "edge", "period"),
    [
        ("1993q2", "Q", "start", "1993Q2"),
        ("1993:2", "Q", "start", "1993Q2"),
        ("1993:2", "M", "start", "1993-02"),
        ("1993-04", "Q", "start", "1993Q2"),
        ("1993-04-01", "Q", "end", "1993Q2"),
        (1993, "Q", "end", "1993Q4"),
        ("1993Q2", "M", "end", "1993-06"),
        ("1993Q2", "Y", "end", "1993"),
    ],
)
def test_dates_in_options(text, frequency, edge, period):
    assert str(parse_period(text, frequency, edge=edge)) == period
