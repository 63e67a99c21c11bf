import csv

import numpy as np
import pandas as pd
import pytest

from estimate.errors import RunError
from estimate.papers.figures import Band, Bars, Figure, Line, Panel, Points, Rule, Span
from estimate.papers.replication import Check, Replication, Request, Section, Table, compare
from estimate.report.canvas import paper_style
from estimate.report.replication import write_replication
from estimate.report.replication_figures import draw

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
    assert all(f">{cell}</td>" in html for cell in ("0.333", "−0.667", "0.00012", "2007", "yes"))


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
