import pandas as pd
import pytest

from estimate.cli import main

MODEL = """
@#ifndef SCALE
  @#define SCALE = 1
@#endif
var x; varexo e; parameters a rho; a = 4; rho = 0.5;
model; x = (1 - rho)*@{SCALE}*sqrt(a) + rho*x(-1) + e; end;
initval; x = 1; end;
shocks; var e; stderr 0.1; end;
"""


@pytest.fixture
def vary(tmp_path, monkeypatch, capsys):
    """Run the command beside two model files; return its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.mod").write_text(MODEL, encoding="utf-8")
    (tmp_path / "other.mod").write_text(MODEL.replace(" x", " y").replace("*x", "*y"), "utf-8")

    def run(words):
        try:
            status = main(["vary", *words.split()])
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def test_every_combination_is_solved_and_written(vary, tmp_path):
    status, text = vary(
        "m --switch SCALE=1,2 --values a=4,9 --set rho=0.9 --irf e --percent --out o"
    )
    assert status == 0
    assert "Parameters that differ" in text
    steady = pd.read_csv("o/steady-state.csv", index_col=0).loc["x"]
    assert steady.to_dict() == pytest.approx(
        {"SCALE=1, a=4": 2, "SCALE=1, a=9": 3, "SCALE=2, a=4": 4, "SCALE=2, a=9": 6}
    )
    responses = pd.read_csv("o/responses.csv")
    assert responses["1"].tolist() == pytest.approx((9 / steady).tolist())
    assert (tmp_path / "o" / "responses.pdf").read_bytes().startswith(b"%PDF")


def test_files_are_aligned_by_name(vary):
    status, text = vary("m.mod other.mod --show x^2 y")
    assert status == 0
    assert [line.split() for line in text.splitlines()[2:4]] == [["x^2", "4", "-"], ["y", "-", "2"]]


def test_a_grid_reports_the_points_that_fail(vary):
    status, text = vary("m --grid a=-1:9:3 --switch SCALE=1,2 --out o")
    assert status == 0
    assert "a = -1: no steady state." in text
    table = pd.read_csv("o/statics.csv", index_col=["variant", "a"]).loc["SCALE=2"]
    assert table.loc[[4, 9], "x"].tolist() == pytest.approx([4, 6])
    assert table["reason"].notna().tolist() == [True, False, False]


def test_a_grid_shows_of_each_file_what_it_has(vary):
    status, text = vary("m other --grid a=9,16 --show y")
    assert status == 0
    assert text.count("a=16") == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("m --values rho=0.5,2", "variant 'rho=2': m: there is no stable solution"),
        ("m --values rh=1,2", "Did you mean 'rho'"),
        ("m --values a=1,x", "is not NAME=A,B"),
        ("m --switch SCALE", "is not NAME=A,B"),
        ("m --grid a=0:1:1", "from 2 to 10,000"),
        ("m --grid a=0:1:999999999999", "from 2 to 10,000"),
        ("m --grid a=1:2:3 --set a=1", "a is given twice"),
        ("m --grid a=1:2:3 --grid rho=0:1:3", "one --grid"),
        ("m --grid a=1:2:3 --irf e", "use --values"),
        ("m --size 0", "Name a shock with --irf"),
        ("m --irf e --show 2*x", "--show names none"),
        ("m --irf e --periods 999999999999", "at most"),
        ("m --values a=1,2,3,4,5,6,7,8,9 --switch SCALE=1,2,3,4,5,6,7,8", "72 variants"),
        ("m --out m.mod", "Cannot write"),
    ],
)
def test_bad_input_exits_2(vary, words, message):
    status, text = vary(words)
    assert status == 2
    assert message in text
