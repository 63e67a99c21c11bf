"""`estimate replicate di-nola`, from the command to its files."""

import pandas as pd
import pytest

from estimate.cli import main
from estimate.papers.catalogue import replicate
from estimate.papers.di_nola import calibration_exhibits
from estimate.papers.di_nola.evidence import evidence
from estimate.papers.di_nola.replicate import PUBLISHED
from estimate.papers.replication import Request, read_published
from estimate.report.replication import write_replication
from tests.papers.di_nola.simulation import ALPHA_K, ALPHA_L, simulate_panel

PAPER_CHECKS, GENERAL_CHECKS = 19, 13


def test_the_replication_on_a_coarse_grid_with_a_panel(tmp_path, monkeypatch):
    monkeypatch.setattr(calibration_exhibits, "_FIXED_COSTS", [0.1])
    panel = simulate_panel(400).replace({"industry": {"Goods": "<b>Goods"}})
    panel.to_csv(tmp_path / "firms.csv")
    request = Request(tmp_path, {"k_points": 250}, panel=tmp_path / "firms.csv")
    result = replicate("di-nola", request)
    assert (len(result.checks), result.failures) == (PAPER_CHECKS, ())
    assert "0.0% of firms raise external funds, against the published 36%" in result.shortfalls[0]
    issuing = result.figures[0].frame.loc["Share of firms that issue"].set_index("series")["y"]
    assert issuing.drop("Published").max() < 0.1 < issuing["Published"]
    covariance = result.table("table-8").frame["Covariance"].loc["IIb: λ₁ rises"]
    assert covariance["Published"] < covariance["B (ours)"] < 0 < covariance["A (ours)"]
    exponents = result.table("table-2").frame["Your panel"][["Labour", "Capital"]]
    assert exponents.tolist() == pytest.approx([ALPHA_L, ALPHA_K], abs=0.03)
    page = write_replication(result, request).read_text(encoding="utf-8")
    assert "&lt;b&gt;Goods" in page
    assert "<b>Goods" not in page
    drawn = {path.stem for path in (tmp_path / "figures").glob("figure-*.pdf")}
    assert drawn == {f"figure-{number}" for number in (2, 3, 6, 7, 8, 9, 10)}


def test_a_panel_with_the_required_columns_alone(tmp_path):
    panel = simulate_panel(100, range(1990, 1996)).drop(columns=["industry", "cash_flow"])
    panel.to_csv(tmp_path / "firms.csv")
    section = evidence(tmp_path / "firms.csv", read_published(PUBLISHED))
    keys = [item.key for item in section.items]
    assert keys == ["table-2", "table-3", "table-7-data", "figure-2", "figure-3"]
    assert "need a column `cash_flow`" in section.text


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--set=lamda0=1", "Did you mean 'lambda0'?"),
        ("--set=lambda0=-1", "lambda0 must be at least 0, not -1."),
        ("--set=psi=0", "psi must be above 0"),
        ("--set=rho=1", "rho must be above -1 and below 1"),
        ("--set=alpha_k=0.4", "without decreasing returns"),
        ("--set=z_points=7.5", "z_points must be a whole number"),
        ("--set=k_points=1e9", "from 100 to 5000"),
        ("--set=target_issuing=36", "target_issuing must be above 0 and below 1"),
        ("--set=duration=-1", "duration must be a whole number"),
        ("--panel=absent.csv", "absent.csv"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, capsys, option, message):
    assert main(["replicate", "di-nola", "--out", str(tmp_path), option]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert "solving" not in printed.err
    assert not printed.out
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "count"),
    [([], PAPER_CHECKS), (["--set=duration=3", "--set=rho=0.69", "--set=refit=1"], GENERAL_CHECKS)],
)
def test_the_command_at_full_accuracy(tmp_path, options, count):
    assert main(["replicate", "di-nola", "--out", str(tmp_path), *options]) == 0
    assert pd.read_csv(tmp_path / "checks.csv")["Result"].tolist() == ["passed"] * count
