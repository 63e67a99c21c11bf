import math

import pandas as pd
import pytest

from estimate.cli import main

# y is an AR(1) and c its present value, so every result has a closed form.
MODEL = """
@#ifndef level
@#define level = 2
@#endif
var y c noise square;
varexo e u idle;
parameters beta rho;
beta = 0.5; rho = 0.6;
model;
y = (1 - rho)*@{level} + rho*y(-1) + e + idle;
c = beta*c(+1) + y;
noise = y + u;
square = y^2;
end;
shocks; var e; stderr 0.8; var u; stderr 2; end;
"""


@pytest.fixture
def solve(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")

    def run(*flags, extra=""):
        (tmp_path / "my.mod").write_text(MODEL + extra, encoding="utf-8")
        status = main(["solve", "my.mod", *flags])
        out, err = capsys.readouterr()
        return status, " ".join(out.split()), err

    return run


def table(name, index=0):
    return pd.read_csv(f"runs/solutions/my/{name}.csv", index_col=index)


def test_it_prints_and_writes_the_solution(solve, tmp_path):
    status, out, err = solve()
    assert (status, err) == (0, "")
    assert "Steady state y 2 c 4 noise 2 square 4" in out
    assert "Blanchard-Kahn conditions hold" in out
    assert "Largest root inside: 0.6. Smallest root outside: 2." in out
    assert "y 2.000 1.000 0.6000 0.3600 0.2160" in out
    assert "noise 20.00 80.00" in out
    assert "Left out for lack of a variance: idle." in out
    responses = table("irf", ["shock", "period"])
    assert responses.shape == (2 * 40, 4)
    assert responses.loc[("e", 2), "c"] == pytest.approx(0.8 * 0.6**2 / (1 - 0.5 * 0.6))
    assert table("correlations").loc["y", "noise"] == pytest.approx(1 / math.sqrt(5))
    assert (tmp_path / "runs/solutions/my/irf.pdf").read_bytes().count(b"/Type /Page ") == 2


def test_settings_and_defines(solve):
    _, out, _ = solve("--set", "rho=0", "--set", "SE_e=3", "-D", "level=5", "--no-plot")
    assert "rho = 0, SE_e = 3" in out
    assert table("moments").loc["y", ["mean", "sd"]].tolist() == pytest.approx([5, 3])


def test_stoch_simul_gives_the_defaults_and_flags_replace_them(solve):
    extra = "stoch_simul(order=1, irf=5, hp_filter=1600) c;"
    assert "HP-filtered with lambda 1600" in solve("--no-plot", extra=extra)[1]
    assert table("irf", [0, 1]).shape == (2 * 5, 1)
    assert table("moments").loc["c", "sd"] < 0.95 / 0.7
    solve("--no-plot", "--hp", "0", "--periods", "3", "--variables", "y", "c", extra=extra)
    assert table("irf", [0, 1]).shape == (2 * 3, 2)
    assert table("moments").loc["c", "sd"] == pytest.approx(1 / 0.7)


def test_second_order_means(solve):
    solve("--order", "2", "--no-plot")
    assert table("steady_state").loc["square"].tolist() == pytest.approx([4, 4, 5])


def test_a_unit_root_has_no_moments(solve):
    status, out, _ = solve("--set", "rho=1", "--no-plot")
    assert status == 0
    assert "Unit roots: 1." in out
    assert table("moments")["sd"].isna()["y"]


def test_without_any_variance_the_shocks_are_of_one_unit(solve):
    _, out, _ = solve("--set", "SE_e=0", "--set", "SE_u=0", "--no-plot")
    assert "Given a unit impulse" in out
    assert table("irf", [0, 1]).loc[("idle", 1), "y"] == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--set", "beta=2"], "indeterminate"),
        (["--set", "rho=2"], "no stable solution"),
        (["--set", "rh=0.5"], "Did you mean 'rho'?"),
        (["--variables", "nois"], "Did you mean 'noise'?"),
        (["--periods", "0"], "at least 1"),
        (["--periods", "99999999"], "limited to 10,000"),
        (["--hp", "-1"], "hp"),
        (["--out", "my.mod"], "Cannot write my.mod"),
    ],
)
def test_bad_input_is_one_message(solve, tmp_path, flags, cause):
    status, _, err = solve(*flags)
    assert (status, err.count("error:")) == (2, 1)
    assert cause in err
    assert not (tmp_path / "runs").exists()
