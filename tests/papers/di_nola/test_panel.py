"""The reader of users' panels."""

from io import StringIO

import pandas as pd
import pytest

from estimate.errors import DataError, EstimateWarning
from estimate.papers.di_nola import panel
from estimate.papers.di_nola.panel import read_panel

HEADER = "firm,year,value_added,capital,labour,investment,industry\n"
TEXT = HEADER + (
    "Müller,2001,1200.5,30,4,-1.5,20\n"
    "Müller,2002,13.25,31,5,,20\n"
    "Total,2001,7.5,20,3,2.5,\n"
    "Total,2002,8.5,21,3,2.75,\n"
)
FRAME = pd.read_csv(StringIO(TEXT))


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "firms.csv"
    path.write_bytes(text.encode(encoding))
    return read_panel(path)


def assert_is_the_panel(found):
    expected = FRAME.set_index(["firm", "year"]).drop(columns="industry").astype(float)
    pd.testing.assert_frame_equal(found.drop(columns="industry"), expected)
    assert found["industry"].tolist() == ["20", "20", "(none)", "(none)"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8-sig"),
        (TEXT.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (TEXT.replace(",", ";").replace(".", ",").replace("1200", "1.200"), "cp1252"),
        (TEXT.replace("1200.5", '"1,200.5"').replace("5,,", "5,NA,"), "utf-8"),
        (TEXT.replace("value_added", "Value Added").replace("labour", "LABOR"), "utf-8"),
        (TEXT.replace("Müller,2002", "MU\u0308LLER.\xa0,2002"), "utf-8"),
        (f"Firms, 2001 to 2002\n\n{TEXT}\n,,,,,,\n", "utf-8"),
        (FRAME.iloc[::-1, ::-1].astype({"industry": "Int64"}).to_csv(), "utf-8"),
    ],
)
def test_text_as_people_save_it(tmp_path, text, encoding):
    assert_is_the_panel(read(tmp_path, text, encoding))


def test_a_workbook_is_read_from_the_sheet_with_the_columns(tmp_path):
    with pd.ExcelWriter(tmp_path / "firms.xlsx") as book:
        pd.DataFrame({"deflator": range(30)}).to_excel(book, sheet_name="Prices")
        FRAME.to_excel(book, sheet_name="Firms", index=False)
    assert_is_the_panel(read_panel(tmp_path / "firms.xlsx"))


def test_a_stata_file(tmp_path):
    FRAME.to_stata(tmp_path / "firms.dta", write_index=False, version=118)
    assert_is_the_panel(read_panel(tmp_path / "firms.dta"))
    (tmp_path / "firms.dta").write_text(TEXT, encoding="utf-8")
    with pytest.raises(DataError, match="not a Stata file"):
        read_panel(tmp_path / "firms.dta")


def test_long_text_is_cut_between_rows_and_keeps_their_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(panel, "_LINES_AT_ONCE", 4)
    text = HEADER + "".join(f'"Firm\n{n}",2001,{n},1,1,1,A\n' for n in range(1, 10))
    assert read(tmp_path, text + "\n" * 9)["value_added"].tolist() == list(range(1, 10))
    with pytest.raises(DataError, match="row 20, column 'capital'"):
        read(tmp_path, text + "Last,2001,1,x,1,1,A\n")


def test_what_is_left_out_is_announced(tmp_path):
    with pytest.warns(EstimateWarning, match="1 of 5 rows were left out"):
        assert_is_the_panel(read(tmp_path, TEXT + "Z,2001,-3,1,1,1,20\n"))
    with pytest.warns(EstimateWarning, match="row 6 .'Sum'. is not an observation"):
        assert_is_the_panel(read(tmp_path, TEXT + "Sum,8006,1229.75,102,15,3.75,\n"))
    with pytest.warns(EstimateWarning, match="row 6 .'Total'. is not an observation"):
        assert_is_the_panel(read(tmp_path, TEXT + "Total,,1229.75,102,15,3.75,\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows of data"),
        (TEXT.replace("capital", "captial"), "no column 'capital'. Did you mean 'captial'"),
        (TEXT.replace("industry", "labor"), "two columns could be 'labour'"),
        (TEXT.replace("13.25", "1 3.25x"), "row 3, column 'value_added'"),
        (TEXT.replace("13.25", "inf"), "infinite"),
        (TEXT.replace("13.25", "13,25"), "row 3 has 8 cells"),
        (TEXT.replace("Müller,2002", "Müller,2001"), "row 3 repeats firm 'Müller' in 2001"),
        (TEXT.replace("Müller,2002", "Müller,2001.25"), "row 3 needs a whole year"),
        (TEXT.replace("Müller,2002", "Müller,"), "row 3 needs a whole year"),
        (TEXT.replace("Müller,2002", ",2002"), "row 3 has no firm"),
        (TEXT.replace("industry", "manufacturing"), "row 2 needs 1 or 0 for manufacturing"),
        (HEADER + "A,2001,-1.2,0.5,-0.3,1,20\n", "Give levels"),
    ],
)
def test_bad_input_is_named(tmp_path, text, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("TRUE", "FALSE"), ("yes", "No")])
def test_manufacturing_is_a_number_or_a_word(tmp_path, yes, no):
    text = FRAME.assign(manufacturing=[yes, yes, no, "NA"]).to_csv(index=False)
    assert read(tmp_path, text)["manufacturing"].fillna(-1).tolist() == [1, 1, 0, -1]


def test_a_file_that_is_missing_or_too_large(tmp_path, monkeypatch):
    with pytest.raises(DataError, match=r"absent\.csv"):
        read_panel(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="folder"):
        read_panel(tmp_path)
    monkeypatch.setattr(panel, "LARGEST_PANEL", 100)
    with pytest.raises(DataError, match="larger than the limit"):
        read(tmp_path, TEXT)
