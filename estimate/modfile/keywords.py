"""Dynare's statements, sorted by what becomes of them."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words("var varexo varexo_det parameters trend_var log_trend_var")

# These hold for the whole file, wherever they stand.
STRUCTURE = DECLARATIONS | words("""
    model steady_state_model predetermined_variables varobs shock_groups
""")

# These take effect in order.
ESTIMATION_INPUTS = words("""
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends unit_root_vars
""")
STEPS = ESTIMATION_INPUTS | words("""
    initval shocks sigma_e homotopy_setup load_params_and_steady_state steady check resid
    stoch_simul estimation
""")

# These print, plot or prepare something else, and leave the model as it is.
PASSED_OVER = words("""
    model_local_variable model_options model_info model_diagnostics periods dsample set_time
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model save_params_and_steady_state histval histval_file mshocks
    forecast conditional_forecast conditional_forecast_paths plot_conditional_forecast rplot
    calib_smoother smoother2histval shock_decomposition realtime_shock_decomposition
    plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    identification dynare_sensitivity moment_calibration irf_calibration generate_irfs epilogue
    init2shocks prior_function posterior_function compilation_setup varexobs model_comparison
    bvar_density bvar_forecast dynatype dynasave
""")

_OUT_OF_SCOPE = {
    "optimal policy": """planner_objective ramsey_model ramsey_policy ramsey_constraints
        evaluate_planner_objective discretionary_policy osr osr_params osr_params_bounds
        optim_weights""",
    "OccBin": "occbin_constraints occbin_setup occbin_solver occbin_write_regimes occbin_graph",
    "perfect-foresight simulation": """simul endval extended_path initval_file
        perfect_foresight_setup perfect_foresight_solver
        perfect_foresight_with_expectation_errors_setup
        perfect_foresight_with_expectation_errors_solver""",
    "calling external MATLAB functions": "external_function",
    "the method of moments": "method_of_moments matched_moments",
    "a semi-structural model": """var_model trend_component_model var_expectation_model pac_model
        pac_target_info""",
    "a Markov-switching VAR": "markov_switching svar sbvar svar_identification ms_estimation",
    "editing a model after its declaration": "change_type model_remove model_replace var_remove",
    "this way to set up the filter": """filter_initial_state heteroskedastic_shocks
        deterministic_trends data""",
}
REFUSED = {word: topic for topic, text in _OUT_OF_SCOPE.items() for word in text.split()}

# These change the equations even if they come after the first stoch_simul.
REFUSED_ANYWHERE = words("ramsey_model change_type model_remove model_replace var_remove")

# These run on to `end;`.
BLOCKS = words("""
    model steady_state_model initval endval histval shocks mshocks shock_groups homotopy_setup
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends filter_initial_state heteroskedastic_shocks init2shocks
    epilogue optim_weights osr_params_bounds ramsey_constraints conditional_forecast_paths
    svar_identification moment_calibration irf_calibration generate_irfs matched_moments
    occbin_constraints model_replace pac_target_info
""")

ALL = STRUCTURE | STEPS | PASSED_OVER | set(REFUSED) | {"verbatim"}
