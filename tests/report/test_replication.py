import csv

import numpy as np
import pandas as pd
import pytest

from estimate.errors import RunError
from estimate.papers.figures import Band, Bars, Figure, Line, Panel, Points, Rule, Span
from estimate.papers.replication import Check, Replication, Request, Section, Table, compare
from estimate.report.canvas import paper_style
from estimate.report.replication import write_replication
from estimate.report.replication_figures import draw, narrowed
from estimate.report.replication_tables import lay_out
from estimate.report.replication_text import typeset

QUARTERS = pd.period_range("2005Q1", periods=24, freq="Q")
PARTS = pd.DataFrame({"a": 1.0, "b": -2.0, "c": np.linspace(-3, 3, 24)}, QUARTERS)
TOTAL = PARTS.sum(axis=1)
PANELS = (
    Panel(
        "Stacked", (Bars(PARTS, stacked=True), Line("Total", TOTAL), Span("", *QUARTERS[11:18:6]))
    ),
    Panel("Band", (Band("a", TOTAL - 1, TOTAL + 1), Line("a", TOTAL), Rule("", QUARTERS[4]))),
    Panel("Grouped", (Bars(PARTS[:2].set_axis(["One", "Two"])),), zero=True),
    Panel("Costs in $ and $", (Points("b", pd.Series([1, 2, 3], [0.1, 0.1, 9])),), logx=True),
)
EXAMPLE = Replication(
    "A <b>paper</b>",
    "Citation",
    "Summary",
    ("The welfare cost",),
    (
        Section(
            "Results",
            (
                compare("table-1", "T", {"y": 1.0, "c": 2}, {"y": 1 / 3}, reasons={"c": "=why"}),
                Table("table-2", "U", pd.DataFrame({"x": [0.00012], "n": [2007], "ok": [True]})),
                Figure("figure-1", "F", PANELS),
            ),
        ),
    ),
    (Check("It adds up", True), Check("It is stable", False, "It is not")),
)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return write_replication(EXAMPLE, Request(tmp_path_factory.mktemp("out"), {"psi": 2.0}))


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


def test_bad_news_and_settings_come_before_the_results(page):
    html = page.read_text(encoding="utf-8")
    top = html[: html.index('<section id="section-1"')]
    assert all(text in top for text in ("The welfare cost", "It is stable", "--set psi=2"))
    assert "It adds up" not in top


def test_text_stays_text_and_small_numbers_keep_their_digits(page):
    html = page.read_text(encoding="utf-8")
    assert "<b>" not in html
    assert all(f">{cell}</td>" in html for cell in ("0.333", "0.00012", "2007", "yes"))
    assert "<small>−0.667</small>" in html


def test_files_hold_full_precision(page):
    header, y, c = rows(page.parent / "tables/table-1.csv")
    assert header == ["", "Published", "Ours", "Gap", "Reason"]
    assert float(y[2]) == 1 / 3
    assert c[2] == "" and not c[4].startswith("=")
    assert rows(page.parent / "figures/figure-1.csv")[1] == ["Stacked", "a", "2005Q1", "1.0"]
    assert (page.parent / "figures/figure-1.pdf").read_bytes().startswith(b"%PDF")
    assert rows(page.parent / "checks.csv")[2] == ["It is stable", "FAILED", "It is not"]


def test_stacks_grow_away_from_zero_and_a_label_has_one_legend_entry():
    with paper_style():
        canvas = draw(EXAMPLE.figures[0])
    last = canvas.axes[0].collections[2].get_paths()
    assert (last[0].get_extents().y0, last[0].get_extents().y1) == (-5, -2)
    assert (last[-1].get_extents().y0, last[-1].get_extents().y1) == (1, 4)
    assert canvas.axes[0].lines[0].get_xdata()[:2].tolist() == [2005, 2005.25]
    assert [text.get_text() for text in canvas.legends[0].texts] == ["a", "b", "c", "Total"]
    assert canvas.axes[3].xaxis.get_major_formatter()(0.1) == "0.1"


def test_a_folder_that_cannot_be_written_is_a_clear_error(tmp_path):
    (tmp_path / "tables").touch()
    with pytest.raises(RunError, match="Cannot write"):
        write_replication(EXAMPLE, Request(tmp_path))


def test_a_phone_gets_the_same_panels_in_fewer_columns():
    figure = Figure("f", "F", PANELS[1:] * 2)
    with paper_style():
        canvas = narrowed(draw(figure), figure)
    assert [axes.get_subplotspec().colspan.start for axes in canvas.axes] == [0, 1] * 3
    assert len(canvas.legends) == 1


def texts(row):
    return [f"{cell.text} {cell.gap} {cell.note}".split() for cell in row]


def two_way(columns, **options):
    printed = pd.DataFrame(2.0, ["y", "c"], list(columns))
    return lay_out(
        compare("t", "T", printed, {"A": printed + 1, "B": printed}, digits=1, **options)
    )


def test_a_two_way_comparison_gets_its_rows_and_columns_back():
    sheet = two_way("pq", reasons={("y", "q"): "One cell", "c": "A row"})
    [[y, c]] = sheet.blocks
    assert texts(y)[:5] == [["y"], ["2.0"], ["3.0", "+1.0"], ["2.0", "0.0"], ["2.0", "a"]]
    assert texts(c)[:2] == [["c", "b"], ["2.0"]]
    assert ["wide" in cell.kind for cell in y[1:4]] == [False, True, False]
    assert sheet.notes == {"a": "One cell", "b": "A row"}
    assert len(sheet.table.rows) == 4


def test_a_wide_comparison_stacks_ours_beneath_the_published_values():
    published, a, _ = two_way("pqrs").blocks[0]
    assert texts(published) == [["y"], ["Published"], *[["2.0"]] * 4]
    assert texts(a) == [["A"], *[["3.0", "+1.0"]] * 4]


def test_counts_lose_their_decimals_and_small_numbers_gain_some():
    printed, ours = {"peak": 15, "tiny": 0.0002}, {"peak": 19, "tiny": 0.00031}
    sheet = lay_out(compare("t", "T", printed, ours, reasons=dict.fromkeys(ours, "Why"), digits=2))
    [[peak, tiny]] = sheet.blocks
    assert texts(peak) == [["peak"], ["15"], ["19"], ["+4"], ["Why"]]
    assert texts(tiny) == [["tiny"], ["0.00020"], ["0.00031"], ["+0.00011"]]
    assert peak[-1].rows == 2


def test_sentences_get_code_minus_signs_and_links_and_stay_text():
    html = typeset("<i> -0.5 in 1993-2012, `-D <A>=-1` (Table 7, Table 9)", ["table-7-output"])
    assert html == (
        "&lt;i&gt; −0.5 in 1993-2012, <code>-D &lt;A&gt;=-1</code> "
        '(<a class="reference" href="#table-7-output">Table 7</a>, Table 9)'
    )


def test_strokes_are_named_in_the_legend_and_in_the_numbers():
    lines = Line("a", TOTAL), Line("a", -TOTAL, dashed=True)
    figure = Figure("f", "F", (Panel("P", lines),), strokes=("Printed", "Corrected"))
    with paper_style():
        legend = draw(figure).legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["a", "Printed", "Corrected"]
    assert list(figure.frame["series"].unique()) == ["a, Printed", "a, Corrected"]
