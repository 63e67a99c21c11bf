"""Formulas against closed forms and statsmodels, and recipes that are wrong."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from estimate import load_dataset
from estimate.errors import DataError

pytestmark = pytest.mark.filterwarnings("ignore:The series .* has no value")

NAN = np.nan
X = "date,x,z\n2000Q1,1,\n2000Q2,2,10\n2000Q3,4,30\n2000Q4,8,\n"
SERIES = '[series]\nx = { file = "x.csv" }\nz = { file = "x.csv", column = "z" }\n'


@pytest.fixture
def build(write):
    def build_recipe(formula, head="", series=SERIES, table=X, **options):
        write(table, "x.csv")
        text = f'{head}\n{series}\n[observables]\ny = "{formula}"'
        return load_dataset(write(text, "mine.toml"), **options).frame.y

    return build_recipe


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("-x^2 + 2*3 - 8/4/2", [4, 1, -11, -59]),
        ("2^-1 * x + 2**3^2 − 512", [0.5, 1, 2, 4]),
        ("exp(log(sqrt(abs(-x*x))))", [1, 2, 4, 8]),
        ("z^0", [NAN, 1, 1, NAN]),
        ("lag(x)", [NAN, 1, 2, 4]),
        ("lag(x, -2)", [4, 8, NAN, NAN]),
        ("diff(x, 2)", [NAN, NAN, 3, 6]),
        ("growth(x) / log(2)", [NAN, 100, 100, 100]),
        ("demean(z)", [NAN, -10, 10, NAN]),
        ("x / mean(z)", [0.05, 0.1, 0.2, 0.4]),
        ("detrend(x)", [0.7, -0.6, -0.9, 0.8]),
        ("window(x, '2000Q2', '2000')", [NAN, 2, 4, 8]),
        ("splice(x, z, '2000Q3')", [1, 2, 30, NAN]),
        ("extend(z, x)", [5, 10, 30, 60]),
        ("accumulate(x, z, '2000Q2')", [NAN, 10, 14, 22]),
        ("accumulate(z, 5, '2000Q1')", [5, 15, 45, NAN]),
        ("rebase(x, '2000Q3')", [25, 50, 100, 200]),
    ],
)
def test_formulas(build, formula, values):
    result = build(formula).reindex(pd.period_range("2000Q1", "2000Q4", freq="Q"))
    np.testing.assert_allclose(result, values, atol=1e-12)


def test_hp_filter_agrees_with_statsmodels(build):
    series = '[series]\ngdp = { fred = "GDPC1" }'
    cycle, _ = hpfilter(build("log(gdp)", series=series).to_numpy(), 1600)
    np.testing.assert_allclose(build("hp_cycle(log(gdp), 1600)", series=series), cycle, atol=1e-9)


def test_hp_trend_bridges_a_gap_in_a_line(build):
    table = "date,x,z\n2000Q1,1,1\n2000Q2,2,1\n2000Q3,,1\n2000Q4,4,1\n"
    np.testing.assert_allclose(build("hp_trend(x, 100)", table=table), [1, 2, 3, 4])


def test_means_follow_the_sample_and_leave_out_masked_periods(build):
    assert build("demean(x)", head='end = "2000Q2"').tolist() == [-0.5, 0.5]
    assert build("demean(x)", head='end = "2000Q2"', start="2000Q3", end=2000).tolist() == [-2, 2]
    np.testing.assert_array_equal(
        build("demean(x)", missing="2000Q2:2000Q3"), [-3.5, NAN, NAN, 3.5]
    )


def test_decimals(build):
    assert build("x / 3", head="decimals = 2").tolist() == [0.33, 0.67, 1.33, 2.67]


@pytest.mark.parametrize(
    ("frequency", "start", "count", "convert", "expected"),
    [
        ("M", "2000-02", 9, "mean", {"2000Q2": 3, "2000Q3": 6}),
        ("M", "2000-02", 9, "sum", {"2000Q2": 9, "2000Q3": 18}),
        ("M", "2000-02", 9, "first", {"2000Q2": 2, "2000Q3": 5}),
        ("M", "2000-02", 9, "last", {"2000Q2": 4, "2000Q3": 7}),
        ("D", "2000-03-20", 130, "mean", {"2000Q2": 57}),
        ("W", "2000-03-19", 18, "last", {"2000Q2": 14}),
        ("Y", "2000", 2, "last", {"2000Q4": 0, "2001Q4": 1}),
        ("Y", "2000", 2, "divide", {f"200{y}Q{q}": y / 4 for y in (0, 1) for q in range(1, 5)}),
        ("Y", "2000", 2, "repeat", {f"200{y}Q{q}": y for y in (0, 1) for q in range(1, 5)}),
    ],
)
def test_frequency_conversion(build, frequency, start, count, convert, expected):
    days = pd.period_range(start, periods=count, freq=frequency).asfreq("D", "end")
    table = pd.Series(range(count), days, name="value").to_csv()
    series = f'[series]\nx = {{ file = "x.csv", convert = "{convert}" }}'
    assert build("x", series=series, table=table).dropna().rename(str).to_dict() == expected


def test_a_recipe_extends_a_file_in_another_folder(write, tmp_path):
    write(X, "x.csv")
    write(f'notes = ["First."]\n{SERIES}[steps]\ns = "x"\n[observables]\ny = "2 * s"', "base.toml")
    (tmp_path / "sub").mkdir()
    heir = write('extends = "../base.toml"\nnotes = "Second."\nsteps.s = "x + 1"', "sub/heir.toml")
    dataset = load_dataset(heir)
    assert dataset.frame.y.tolist() == [4, 6, 10, 18]
    assert dataset.notes == ("First.", "Second.")


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("__import__('os').system('touch made')", "no function|cannot be read"),
        ("x.real", "cannot be read at character 2"),
        ("log(x", "ends too soon"),
        ("", "ends too soon"),
        ("groth(x)", "Did you mean 'growth'"),
        ("x(-1)", r"write lag\(x, 1\)"),
        ("xx", "'xx', which is not defined"),
        ("y + x", "circle"),
        ("hp_trend(x)", r"hp_trend\(x, smoothing\)"),
        ("hp_trend(x, 0)", "smoothing between"),
        ("lag(x, 1.5)", "whole number"),
        ("lag(3) + x", "must be a series"),
        ("splice(x, z, 2000)", "date in quotes"),
        ("x + '2000Q1'", "not text"),
        ("log(x - 2)", "'log' of -1 in 2000Q1 is not a finite number"),
        ("1 / (x - 4)", "'/' of 1 and 0 in 2000Q3"),
        ("x + 9^9^9^9", "not a finite number"),
        ("x * 1e999", "not a finite number"),
        ("rebase(z, '2000Q1')", "no value in 2000Q1"),
        ("mean(x)", "a constant"),
        ("lag(z, 2) + z", "has no value"),
        ("x" + "+x" * 1000, "split it into steps"),
    ],
)
def test_bad_formulas(build, formula, cause):
    with pytest.raises(DataError, match=f"mine.toml: .*({cause})"):
        build(formula)


def test_deep_nesting_needs_no_recursion(build):
    assert build("-(" * 600 + "x" + ")" * 600).tolist() == [1, 2, 4, 8]


@pytest.mark.parametrize(
    ("head", "entry", "cause"),
    [
        ("strat = '2000Q1'", "{ file = 'x.csv' }", "Did you mean 'start'"),
        ("start = 2000Q1", "{ file = 'x.csv' }", "not valid TOML.*line 1"),
        ("", r'{ file = "C:\Users\x.csv" }', "write / for each backslash"),
        ("frequency = 'hourly'", "{ file = 'x.csv' }", "frequency must be"),
        ("frequency = 'monthly'", "{ file = 'x.csv' }", "it is quarterly.*set convert"),
        ("format = 2", "{ file = 'x.csv' }", "later release"),
        ("extends = 'mine.toml'", "{ file = 'x.csv' }", "extends itself"),
        ("extends = 'cesares'", "{ file = 'x.csv' }", "Did you mean 'casares'"),
        ("steps.x = '1'", "{ file = 'x.csv' }", "already taken"),
        ("", "'GDPC1'", "write it as"),
        ("", "{ fred = 'GDP', bls = 'GDP' }", "exactly one"),
        ("", "{ fred = 'GDP', column = 'a' }", "only to a file"),
        ("", "{ fred = 'GDP', convert = 'avg' }", "convert must be"),
        ("", "{ fred = 3 }", "text in quotes"),
        ("", "{ file = 'absent.csv' }", "no such file"),
    ],
)
def test_bad_recipes(build, head, entry, cause):
    with pytest.raises(DataError, match=f"mine.toml: .*{cause}"):
        build("x", head=head, series=f"[series]\nx = {entry}")
