"""The options of stoch_simul and estimation, sorted by what becomes of them."""

import re
from dataclasses import dataclass

from estimate.errors import ModelError, suggestion
from estimate.modfile.keywords import words
from estimate.modfile.statements import Statement

ESTIMATION_READ = words("""
    datafile xls_sheet xls_range first_obs nobs presample prefilter loglinear logdata lik_init
    diffuse_filter kalman_algo mode_file order prior_trunc
""")
ESTIMATION_REFUSED = words("""
    dsge_var dsge_varlag endogenous_prior partial_information heteroskedastic_filter
    conditional_likelihood
""")
SIMULATION_READ = words("""
    loglinear order irf hp_filter
""")

# Dynare's display and its choice of numerical methods: not worth a notice.
QUIET = words("""
    nograph graph nodisplay graph_format noprint print tex nocorr nofunctions nomoments
    nodecomposition nodiagnostic plot_priors posterior_nograph irf_plot_threshold dr_display_tol ar
    contemporaneous_correlation dr dr_algo dr_cycle_reduction_tol dr_logarithmic_reduction_tol
    dr_logarithmic_reduction_maxiter aim_solver k_order_solver solve_algo sylvester
    sylvester_fixed_point_tol qz_zero_threshold hp_ngrid filtered_theoretical_moments_grid lyapunov
    lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_complex_threshold
    lyapunov_square_root_solver_tol
""")

# Dynare's own optimiser, sampler, simulations and output: one notice names those given.
IGNORED = words("""
    additional_optimizer_steps analytic_derivation analytic_derivation_mode analytical_girf
    bandpass_filter bayesian_irf brooks_gelman_plotrows conditional_variance_decomposition conf_sig
    consider_all_endogenous consider_all_endogenous_and_auxiliary consider_only_observed constant
    cova_compute cpf_weights diagonal_only diffuse_kalman_tol dirname distribution_approximation
    drop emas_drop emas_girf emas_max_iter emas_tolf fast_kalman_filter filter_algorithm
    filter_covariance filter_decomposition filter_step_ahead filtered_vars forecast geweke_interval
    huge_number irf irf_in_percent irf_shocks kalman_tol
    keep_kalman_algo_if_singularity_is_detected linear load_mh_file load_results_after_load_mh
    mcmc_jumping_covariance mh_conf_sig mh_drop mh_init_scale mh_init_scale_factor
    mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory
    mh_initialize_from_previous_mcmc_prior mh_initialize_from_previous_mcmc_record mh_jscale
    mh_mode mh_nblocks mh_posterior_mode_estimation mh_recover mh_replic mh_tune_guess
    mh_tune_jscale mode_check mode_check_neighbourhood_size mode_check_number_of_points
    mode_check_symmetric_plots mode_compute moments_varendo no_init_estimation_check_first_obs
    no_posterior_kernel_density noconstant nonlinear_filter_initialization number_of_particles
    one_sided_hp_filter optim particle_filter_options periods posterior_max_subsample_draws
    posterior_sampler_options posterior_sampling_method proposal_approximation
    proposal_distribution pruning qz_criterium raftery_lewis_diagnostics raftery_lewis_qrs
    relative_irf replic resampling resampling_method resampling_threshold
    rescale_prediction_error_covariance selected_variables_only silent_optimizer simul simul_algo
    simul_replic simul_seed smoothed_state_uncertainty smoother smoother_redux spectral_density
    stderr_multiples sub_draws taper_steps updated_covariance use_penalized_objective_for_hessian
    use_univariate_filters_if_singularity_is_detected
""")


@dataclass(frozen=True)
class Options:
    """A command's options, by name in lower case. One without a value has an empty text."""

    texts: dict[str, str]
    where: str

    @classmethod
    def of(cls, statement: Statement) -> "Options":
        given = statement.head.parse("command").children[0]
        texts = {}
        for name, setting in (option.children for option in given.children) if given else ():
            key = name.lower() if name.type == "NAME" else str(name)
            texts[key] = " ".join(setting.scan_values(bool)) if setting else ""
        return cls(texts, statement.where)

    def __contains__(self, name: str) -> bool:
        return name in self.texts

    def ignored(self, read: frozenset[str]) -> list[str]:
        """The options that deserve a notice. Raises on one that is unknown."""
        known = sorted(read | QUIET | IGNORED | ESTIMATION_REFUSED)
        for name in self.texts:
            if name not in known:
                raise ModelError(f"{self.where}: unknown option '{name}'.{suggestion(name, known)}")
        return [name for name in self.texts if name in IGNORED - read]

    def refuse_unsupported(self) -> None:
        for name in sorted(ESTIMATION_REFUSED.intersection(self.texts)):
            raise ModelError(f"{self.where}: the option {name} is not supported.")

    def text(self, name: str) -> str | None:
        text = self.texts.get(name)
        if text == "":
            raise ModelError(f"{self.where}: the option {name} needs a value.")
        return text[1:-1] if text and text[0] in "'\"" else text

    def integer(self, name: str, default: int, least: int = 0) -> int:
        text = self.text(name)
        if text is None:
            return default
        if not (match := re.fullmatch(r"(?:\[ )?([0-9]{1,9})(?: \])?", text)):
            several = " Recursive estimation is not supported." if "[" in text else ""
            raise ModelError(f"{self.where}: {name} must be one whole number.{several}")
        if int(match[1]) < least:
            raise ModelError(f"{self.where}: {name} must be at least {least}.")
        return int(match[1])

    def number(self, name: str) -> float:
        """Zero if the option is absent."""
        try:
            if 0 <= (value := float(self.text(name) or 0)) < float("inf"):
                return value
        except ValueError:
            pass
        raise ModelError(f"{self.where}: {name} must be a number, zero or more.")

    def flag(self, name: str) -> bool:
        return name in self and self.texts[name].lower() not in ("0", "false")
