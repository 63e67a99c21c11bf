"""Dates that Excel, Stata and R exported as bare counts of days."""

import re

import pandas as pd
import pytest

import estimate

ORIGINS = {"Excel": "1899-12-30", "Stata": "1960-01-01", "R": "1970-01-01"}


def table(days, program):
    counts = (days - pd.Timestamp(ORIGINS[program])).days
    return "date,y\n" + "".join(f"{count},{at}\n" for at, count in enumerate(counts))


@pytest.mark.parametrize("program", ORIGINS)
@pytest.mark.parametrize("edge", ["start", "end"])
@pytest.mark.parametrize("first", ["1966Q2", "1993Q1", "1985-03", "1955"])
def test_the_origin_is_the_one_that_puts_the_days_at_the_edges_of_months(
    write, program, edge, first
):
    periods = pd.period_range(pd.Period(first), periods=60)
    path = write(table(periods.to_timestamp(how=edge).normalize(), program))
    with pytest.warns(estimate.EstimateWarning, match=f"read as {program}'s"):
        frame = estimate.load_dataset(path).frame
    assert frame.index.equals(periods)
    assert frame["y"].tolist() == list(range(60))


def test_a_skipped_quarter_is_found_in_counts_that_start_below_zero(write):
    days = pd.date_range("1959-01-01", periods=40, freq="QS").delete(7)
    for text in (table(days, "Stata"), re.sub(r"(\d),", r"\1.0,", table(days, "Stata"))):
        with pytest.raises(estimate.EstimateError, match="1960Q4 is skipped"):
            estimate.load_dataset(write(text))


def test_a_short_sample_that_fits_two_origins_is_refused(write):
    days = pd.date_range("1993-01-01", periods=4, freq="QS")
    with pytest.raises(estimate.EstimateError, match=r"as Stata's .* or as R's"):
        estimate.load_dataset(write(table(days, "R")))


def test_days_in_mid_month_are_excels_only_where_no_other_program_counts_so_far(write):
    days = pd.date_range("1993-02-01", periods=40, freq="3MS") + pd.Timedelta(days=14)
    with pytest.warns(estimate.EstimateWarning, match="Excel's day numbers, from 1993Q1"):
        estimate.load_dataset(write(table(days, "Excel")))
    with pytest.raises(estimate.EstimateError, match="may be Excel's, Stata's or R's"):
        estimate.load_dataset(write(table(days, "Stata")))
