"""Dynare's commands: which are skipped, which are refused, and the options of `stoch_simul`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from xlrbc.errors import excerpt
from xlrbc.model.evaluate import evaluate
from xlrbc.model.model import SimulationOptions
from xlrbc.model.source import Fragment
from xlrbc.modfile.grammar import parse_text
from xlrbc.modfile.workspace import Workspace


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SKIPPED_BLOCKS = _words(
    """estimated_params_bounds observation_trends optim_weights
    osr_params_bounds conditional_forecast_paths moment_calibration irf_calibration shock_groups svar_identification
    matched_moments filter_initial_state epilogue init2shocks generate_irfs"""
)
# These only print, write or declare. None of them changes a parameter, a shock or the solution.
REPORTING_COMMANDS = _words(
    """resid model_diagnostics model_info varobs varexobs write_latex_dynamic_model write_latex_static_model
    write_latex_original_model write_latex_steady_state_model write_latex_parameter_table write_latex_definitions
    write_latex_prior_table collect_latex_files save_params_and_steady_state rplot dynasave dynatype
    model_local_variable osr_params dsample print_bytecode_dynamic_model print_bytecode_static_model unit_root_vars
    generate_trace_plots external_function plot_conditional_forecast plot_shock_decomposition"""
)
# These compute results of their own, and Dynare may leave the parameters at other values afterwards.
ANALYSES = _words(
    """forecast conditional_forecast shock_decomposition calib_smoother realtime_shock_decomposition
    initial_condition_decomposition identification dynare_sensitivity prior_function posterior_function
    evaluate_planner_objective"""
)
SKIPPED_COMMANDS = REPORTING_COMMANDS | ANALYSES | {"extended_path"}
TRANSLATED_BLOCK = "steady_state_model(overwrite);"
"""Opens the translation of a `_steadystate.m` file. As in Dynare, it replaces any block of the model file."""
ESTIMATION = ("estimation", "method_of_moments")
FORESIGHT = ("perfect_foresight_setup", "perfect_foresight_solver", "simul")
OPTIMAL_POLICY = ("planner_objective", "ramsey_model", "ramsey_policy")
_TRENDS = "write the model in its stationary variables"
_FROM_FILE = "it takes values from another file. Write them into this one"
REFUSED = {
    "discretionary_policy": (
        "write the policy maker's first-order condition under discretion into the model block, such as "
        "x = -kappa/weight*pi in the New Keynesian model, and end with stoch_simul. For commitment, use ramsey_model"
    ),
    "osr": (
        "give the rule's coefficients values, and end with stoch_simul. They are then inputs of the workbook, which "
        "shows the standard deviations that each rule gives"
    ),
    "ramsey_constraints": "leave the bounds out, or write the planner's Kuhn-Tucker conditions into the model block",
    **dict.fromkeys(("trend_var", "log_trend_var"), _TRENDS),
    **dict.fromkeys(("initval_file", "histval_file"), _FROM_FILE),
    "varexo_det": "declare it with varexo, and give its path to perfect_foresight_solver",
    **dict.fromkeys(
        ("occbin_constraints", "occbin_setup", "occbin_solver"),
        "a first-order solution has a single regime. Write the bound with max or min, and use perfect_foresight_solver",
    ),
    **dict.fromkeys(("var_model", "pac_model", "var_expectation_model"), "expectations here are rational"),
    **dict.fromkeys(("model_replace", "model_remove", "var_remove", "change_type"), "edit the model itself"),
    "homotopy_setup": "give the final parameter values, and a nearby initval",
}
# Dynare's preprocessor reads these before anything runs, so they count wherever they stand.
SHAPE_THE_MODEL = _words(
    """var model predetermined_variables ramsey_model ramsey_policy discretionary_policy trend_var log_trend_var
    model_replace model_remove var_remove change_type occbin_constraints"""
)
_SOLVER_OPTIONS = """maxit tolf tolx solve_algo stack_solve_algo markowitz minimal_solving_periods no_homotopy noprint
    print robust_lin_solve homotopy_mode homotopy_steps homotopy_force_continue nocheck qz_zero_threshold"""
_HARMLESS_OPTIONS = {
    "model": _words(
        """linear use_dll block bytecode cutoff mfs no_static differentiate_forward_vars parallel_local_files
        balanced_growth_test_tol"""
    ),
    "shocks": _words("overwrite"),
    "mshocks": _words("overwrite"),
    **dict.fromkeys(("initval", "endval", "histval"), _words("all_values_required")),
    **dict.fromkeys(("steady", "check"), _words(f"{_SOLVER_OPTIONS} periods")),
    **dict.fromkeys(FORESIGHT, _words(f"{_SOLVER_OPTIONS} periods lmmcp")),
    **dict.fromkeys(("steady_state_model", "ramsey_model"), _words("")),
}
_HARMLESS_FIELDS = re.compile(
    r"no\w+|TeX|graph\w*|debug|verbosity|ar|console_mode|solve_\w+|stack_solve_algo|steady\.\w+|dynatol\.\w+|pruning"
    r"|drop|replic|simul_replic|simul\.\w+|ep\.\w+|mh_\w+|mode_[\w.]+|MaxNumberOfBytes|plot_\w+|prior_\w+|impulse_responses\.\w+"
    r"|irf_opt\.\w+|maxit_|slowc|hp_ngrid|conditional_variance_decomposition|contemporaneous_correlation"
    r"|threads\.\w+"
)
_IGNORED_OPTIONS = _words(
    """ar drop nocorr nodecomposition nofunctions nomoments nograph graph noprint print nodisplay graph_format tex
    irf_shocks irf_plot_threshold replic simul_replic pruning k_order_solver solve_algo dr dr_cycle_reduction_tol
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter aim_solver conditional_variance_decomposition
    contemporaneous_correlation spectral_density hp_ngrid filtered_theoretical_moments_grid qz_zero_threshold
    sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol dr_display_tol
    nomodelsummary simul dr_algo simul_algo simul_seed linear"""
)
_OPTION = re.compile(r"[\s,]*(\w+)\s*(?:=\s*(\[[^\]]*\]|\([^)]*\)|[^,\s]*))?")


def note_on_skipping(word: str, statement: Fragment, *, precedes_a_run: bool) -> str:
    """Say what is lost by skipping a command or a block."""
    if word in REPORTING_COMMANDS:
        return f"{statement.line}: {word} is skipped; it only reports or declares, and does not affect the solution."
    if word in SKIPPED_BLOCKS:
        return f"{statement.line}: the block {word} is skipped, as is the command that would use it."
    if word == "extended_path":
        return (
            f"Warning: {statement.line}: extended_path is not run. The simulation here is a first-order approximation, "
            "which ignores nonlinearities and occasionally binding constraints."
        )
    if precedes_a_run:
        return (
            f"Warning: {statement.line}: {word} is not run. Dynare may leave the parameters at other values after it, "
            "whereas these results use the file's own calibration."
        )
    return f"{statement.line}: {word} is not run, so its results are not in the workbook."


def _options_in(text: str, statement: Fragment) -> Iterator[tuple[str, str]]:
    position, text = 0, text.rstrip(", \t\n")
    while position < len(text):
        option = _OPTION.match(text, position)
        if not option:
            raise statement.error(f"the options {excerpt(text[position:])} are not understood.")
        yield option[1].lower(), option[2] or ""
        position = option.end()


def harmless_options(word: str, statement: Fragment) -> dict[str, str]:
    """The options of a block or a command. Any that is not known to be harmless is refused."""
    parts = re.fullmatch(r"\w+\s*(?:\((.*)\)\s*)?", statement.text, re.DOTALL)
    if not parts:
        raise statement.error(f"a semicolon is missing after '{word}'.")
    options = dict(_options_in(parts[1] or "", statement))
    for name, value in options.items():
        if name == "qz_criterium":
            with_option(SimulationOptions(), name, value, statement)
        elif name not in _HARMLESS_OPTIONS[word]:
            raise statement.error(f"the option {name} of {word} is not supported, and could change the results.")
    return options


def set_by_matlab(workspace: Workspace, statement: Fragment) -> None:
    """Apply a MATLAB assignment to `options_`, and refuse any other to `M_`, `oo_` or `options_`."""
    field = re.fullmatch(r"options_\.([\w.]+)\s*=\s*(.*)", statement.text)
    name, value = field.groups() if field else ("", "")
    if name in ("loglinear", "linear") and value in ("0", "1", "true", "false"):
        on = {"loglinear": value in ("1", "true")}.get(name, workspace.options.loglinear)
        workspace.options = replace(workspace.options, loglinear=on)
    elif name == "relative_irf" and value in ("0", "1", "true", "false"):
        workspace.options = replace(workspace.options, relative_irf=value in ("1", "true"))
    elif name in ("order", "irf", "periods", "hp_filter", "qz_criterium"):
        if re.fullmatch(r"[\d.eE]+\s*[-+*/][-+*/\d.eE^ ]+", value):
            value = f"{evaluate(parse_text(value), {}):.12f}"
        workspace.options = with_option(workspace.options, name, value, statement)
    elif not _HARMLESS_FIELDS.fullmatch(name):
        raise statement.error(
            f"{excerpt(statement.text)} could change the results, and xlrbc never runs code. Say it in Dynare's own "
            "language, or comment it out."
        )


def read_options(workspace: Workspace, statement: Fragment, *, has_planner: bool) -> SimulationOptions:
    """Options stay in force from one `stoch_simul` to the next, as in Dynare."""
    parts = re.fullmatch(r"\w+\s*(?:\((.*)\))?([\w\s,]*)", statement.text, re.DOTALL)
    if not parts:
        raise statement.error("stoch_simul is not understood. Is a bracket or a semicolon missing?")
    options = workspace.options
    for name, value in _options_in(parts[1] or "", statement):
        options = with_option(options, name, value, statement)
    shown = tuple(dict.fromkeys(re.findall(r"\w+", parts[2])))
    for name in shown:
        is_multiplier = has_planner and name not in workspace.kinds and re.fullmatch(r"MULT_\d+", name)
        if workspace.kinds.get(name) != "var" and not is_multiplier:
            raise workspace.undeclared(name, statement)
    return replace(options, shown=shown)


def with_option(options: SimulationOptions, name: str, value: str, statement: Fragment) -> SimulationOptions:
    def number() -> float:
        if not re.fullmatch(r"([0-9]{1,12}(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?", value):
            raise statement.error(f"the option {name} needs a number of zero or more, not {excerpt(value)}.")
        return float(value)

    match name:
        case "order":
            return replace(options, order=int(number()))
        case "irf":
            return replace(options, irf=int(number()))
        case "periods":
            return replace(options, periods=int(number()))
        case "hp_filter":
            return replace(options, hp_filter=number())
        case "loglinear":
            return replace(options, loglinear=True)
        case "relative_irf":
            return replace(options, relative_irf=True)
        case "qz_criterium" if abs(number() - 1.000001) < 1e-5 and number() > 1:
            return options
    if name not in _IGNORED_OPTIONS:
        raise statement.error(f"the option {name} is not supported, and could change the results.")
    return options
