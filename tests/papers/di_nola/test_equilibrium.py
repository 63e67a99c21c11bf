"""Stationary equilibrium and calibration, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from estimate.errors import ModelError, SolutionError
from estimate.papers.di_nola import calibrate, calibrated, firm, roots, stationary
from estimate.papers.di_nola.checks import identity_gaps
from estimate.papers.di_nola.equilibrium import at_wage

FREE_FINANCE = {"lambda0": 0, "lambda1": 0}
COARSE = {"k_points": 200}


def test_without_frictions_the_covariance_has_a_closed_form(small):
    """Next year's capital then equates its expected marginal product to r + delta."""
    p = small.changed(FREE_FINANCE | {"psi": 0.001, "sigma": 0.05, "k_points": 1500})
    near = stationary(p)
    firms = at_wage(p.changed({"psi": 1e-7}), near.decisions.wage, near)
    grid, power = firms.decisions.grid, 1 / (1 - p.alpha_l)
    shares, ability = np.linalg.matrix_power(grid.chain, 200)[0], np.exp(power * grid.log_z)
    curvature = p.alpha_k * power
    size = (shares * (grid.chain @ ability) ** (curvature / (1 - curvature))) @ grid.chain * ability
    k_over_y, totals = p.alpha_k / (p.r + p.delta), firms.aggregates()
    assert firms.moments()["Covariance"] == pytest.approx(size @ grid.log_z / size.sum(), rel=2e-3)
    assert totals["Capital"] / totals["Output"] == pytest.approx(k_over_y, rel=1e-3)


def test_firms_that_are_alike_have_the_neoclassical_steady_state(small):
    p = small.changed(FREE_FINANCE | {"sigma": 0.003})
    totals, q = stationary(p).aggregates(), 1 + p.psi * p.delta
    k_over_y = p.alpha_k / ((p.r + p.delta) * q - p.psi * p.delta**2 / 2)
    c_over_y = 1 - k_over_y * p.delta * (1 + q) / 2
    hours = np.sqrt(p.alpha_l / (p.h * c_over_y))
    output = (k_over_y**p.alpha_k * hours**p.alpha_l) ** (1 / (1 - p.alpha_k))
    expected = [hours, output, k_over_y * output, p.alpha_l * output / hours]
    assert totals[["Hours", "Output", "Capital", "Wage"]].tolist() == pytest.approx(
        expected, rel=1e-3
    )


def test_the_identities_hold(firms):
    assert max(map(abs, identity_gaps(firms).values())) < 1e-5


@pytest.mark.parametrize(
    ("damaged", "claim"),
    [
        ("mass", "The mass"),
        ("along", "Stationary investment"),
        ("output", "The labour share"),
        ("wage", "The labour market"),
        ("cash", "The goods market"),
        ("cash", "A firm pays"),
        ("output", "Olley and Pakes"),
    ],
)
def test_the_identities_notice_a_wrong_solution(firms, damaged, claim):
    if damaged == "mass":
        wrong = replace(firms, mass=1.01 * firms.mass)
    else:
        change = {damaged: 1.01 * getattr(firms.decisions, damaged)}
        wrong = replace(firms, decisions=replace(firms.decisions, **change))
    (gap,) = (gap for text, gap in identity_gaps(wrong).items() if text.startswith(claim))
    assert abs(gap) > 1e-5


def test_the_units_of_output_do_not_matter(small, firms):
    growth = 1000 ** (1 / (1 - small.alpha_k))
    large = stationary(small.changed({"A": 1000, "lambda0": small.lambda0 * growth}))
    assert large.moments().to_dict() == pytest.approx(firms.moments().to_dict(), abs=1e-5)
    assert large.consumption == pytest.approx(growth * firms.consumption, rel=1e-5)


def test_a_finer_grid_changes_little(small, firms):
    gap = (stationary(small.changed({"k_points": 1200})).moments() - firms.moments()).abs()
    assert gap["Covariance"] < 1e-4
    assert gap.max() < 0.01


@pytest.mark.parametrize(
    ("start", "moments"),
    [
        ({"psi": 3, "lambda0": 0.003}, ["sd(I/k)", "External finance"]),
        ({"sigma": 0.15}, ["Covariance"]),
    ],
)
def test_calibration_recovers_the_parameters_behind_its_targets(small, firms, start, moments):
    targets = firms.moments()[moments].to_dict()
    found = calibrate(small.changed(start | {"h": 3}), list(start), targets, hours=firms.hours)
    for name in (*start, "h"):
        assert getattr(found.parameters, name) == pytest.approx(getattr(small, name), rel=0.05)
    assert found.moments()[moments].to_dict() == pytest.approx(targets, rel=2e-4)
    assert stationary(found.parameters).hours == pytest.approx(firms.hours, rel=1e-3)


def test_a_setting_leaves_the_other_parameters_unless_they_are_refitted():
    base = calibrated("B", COARSE).parameters
    assert calibrated("B", COARSE | {"rho": 0.6}).parameters == base.changed({"rho": 0.6})
    refitted = calibrated("A", COARSE | {"psi": 2, "refit": 1, "target_issuing": 0.25})
    assert refitted.parameters.psi == 2
    assert refitted.moments()["External finance"] == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize(
    ("free", "targets", "message"),
    [
        (["psi"], {"sd": 0.1}, "no moment 'sd'"),
        (["lamda0"], {"External finance": 0.1}, "Did you mean 'lambda0'"),
        (["psi", "lambda0"], {"sd(I/k)": 0.1}, "as many"),
        (["psi"], {"sd(I/k)": 0}, "must be above 0"),
    ],
)
def test_an_ill_posed_fit_is_refused(small, free, targets, message):
    with pytest.raises(ModelError, match=message):
        calibrate(small, free, targets)


def test_a_target_out_of_reach_is_an_error(small):
    with pytest.raises(SolutionError, match="out of reach: the fit stopped at lambda0"):
        calibrate(small.changed(COARSE), ["lambda0"], {"External finance": 0.9})


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"rho": 0.999}, "never reach"), ({"A": 1e200}, "overflows")],
)
def test_parameters_without_a_usable_solution_are_an_error(small, settings, message):
    with pytest.raises(SolutionError, match=message):
        stationary(small.changed(settings))


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (firm, "_MAX_ROUNDS", "value did not converge"),
        (roots, "_MAX_STEPS", "wage did not converge"),
    ],
)
def test_an_iteration_that_is_cut_short_gives_no_number(small, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(SolutionError, match=message):
        stationary(small)
