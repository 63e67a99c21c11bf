import pytest

from estimate.cli import main
from tests.analysis.economies import economy, economy_data


@pytest.fixture
def check(tmp_path, capsys):
    def run(*flags, extra="", scale=1):
        (tmp_path / "my.mod").write_text(economy(extra=extra).model.definition.source, "utf-8")
        (economy_data() * [1, 1, scale]).to_csv(tmp_path / "my.csv")
        status = main(
            ["check", str(tmp_path / "my.mod"), "--data", str(tmp_path / "my.csv"), *flags]
        )
        return status, *capsys.readouterr()

    return run


def test_a_sound_model_gets_three_tables_and_no_warning(check):
    status, out, err = check("--draws", "50")
    assert status == 0
    assert "Prior, 50 draws\n  100.0%  solved" in out
    assert "Identification: 4 of 4 parameters" in out
    assert f"{economy_data()['r'].mean():.3g}" in out
    assert out.endswith("No warnings.\n")
    assert "warning" not in err


def test_faults_are_warnings(check):
    idle = "parameters idle; idle = 1; estimated_params; idle, normal_pdf, 1, 1; end;"
    status, out, err = check("--draws", "50", extra=idle, scale=0.01)
    assert status == 0
    assert "idle, not identified" in out
    assert "warning: The data say nothing about idle." in err
    assert "warning: 'r' has a standard deviation" in err


def test_bad_input_is_an_error_without_tables(check):
    status, out, err = check("--draws", "0")
    assert (status, out) == (2, "")
    assert err.endswith("error: draws must be a whole number of at least 1, not 0.\n")
