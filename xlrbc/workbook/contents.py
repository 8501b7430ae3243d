"""The parts of a workbook. A new one is a file, and a line here."""

from collections.abc import Sequence

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.diagrams.declaration import DIAGRAM_PART
from xlrbc.contract.names import claim_names
from xlrbc.model.expression import Name
from xlrbc.reference.reported import ModelSolution
from xlrbc.spreadsheet.fitting import wrap_long_labels
from xlrbc.workbook.builder import BuildContext
from xlrbc.workbook.diagrams import declared
from xlrbc.workbook.diagrams.declared import DeclaredCharts
from xlrbc.workbook.empirical import calibration, data, solow_residual
from xlrbc.workbook.empirical.data import Observed
from xlrbc.workbook.empirical.solow_residual import Measurement
from xlrbc.workbook.moments import covariances, hp_filter, tables
from xlrbc.workbook.moments.covariances import Covariances
from xlrbc.workbook.moments.hp_filter import HPFilterFactors
from xlrbc.workbook.moments.tables import PopulationMoments
from xlrbc.workbook.overview import checks, dashboard, guide, inputs, record, wake_up
from xlrbc.workbook.overview.dashboard import PathCharts
from xlrbc.workbook.overview.inputs import InputCells
from xlrbc.workbook.paths import cases, draws, levels, responses, saddle_path, shocks, simulation
from xlrbc.workbook.paths.cases import Cases
from xlrbc.workbook.paths.draws import Draws, ShockCholeskyFactor
from xlrbc.workbook.paths.responses import ImpulseResponses
from xlrbc.workbook.paths.saddle_path import PhaseDiagram, TransitionMatrix
from xlrbc.workbook.paths.shocks import MeasuredShocks, ShocksInUse
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.plan import IfPresent, Part, WorkbookLayout, available, planned, require_known_sheets
from xlrbc.workbook.size import measured_size, require_buildable
from xlrbc.workbook.solution import (
    kinks,
    linear_model,
    optimality,
    policy,
    quantities,
    residuals,
    rule,
    solver,
    steady_checks,
    steady_state,
)
from xlrbc.workbook.solution.linear_model import LinearModel
from xlrbc.workbook.solution.residuals import PolicyResiduals
from xlrbc.workbook.solution.rule import PolicyCoefficients, PolicyFunction
from xlrbc.workbook.solution.solver import PolicyMatrices
from xlrbc.workbook.solution.steady_state import SteadyCells
from xlrbc.workbook.tabs import FRONT, METHOD, RECORD, WORKINGS
from xlrbc.workbook.transition import exact, other_paths, path
from xlrbc.workbook.transition.other_paths import OtherPaths, OwnLines
from xlrbc.workbook.transition.path import TransitionPath

_COMMON = (
    Part("model", FRONT, inputs.lay_out_inputs, makes=[InputCells]),
    Part("steady-state", METHOD, steady_state.lay_out_steady_state, needs=[InputCells], makes=[SteadyCells]),
    Part("steady-state", METHOD, steady_checks.lay_out_steady_checks, needs=[SteadyCells], always=True),
)
_STOCHASTIC = (
    Part(
        "linear-model",
        METHOD,
        linear_model.lay_out_linear_model,
        needs=[SteadyCells],
        makes=[LinearModel],
        applies=lambda config: not config.metadata.method,
    ),
    Part("linear-model", WORKINGS, linear_model.lay_out_linear_model, needs=[SteadyCells], makes=[LinearModel]),
    Part("solver", WORKINGS, solver.lay_out_solver, needs=[LinearModel], makes=[PolicyMatrices]),
    Part("policy", METHOD, policy.lay_out_policy, needs=[PolicyMatrices], makes=[PolicyCoefficients]),
    Part("rule", WORKINGS, rule.lay_out_rule, needs=[PolicyCoefficients], makes=[PolicyFunction]),
    Part(
        "saddle-path",
        METHOD,
        saddle_path.lay_out_saddle_path,
        needs=[PolicyFunction, LinearModel, IfPresent(TransitionMatrix)],
        makes=[PhaseDiagram],
    ),
    Part("sizes", WORKINGS, draws.lay_out_sizes, needs=[SteadyCells], makes=[ShockCholeskyFactor]),
    Part("draws", WORKINGS, draws.lay_out_draws, needs=[ShockCholeskyFactor], makes=[Draws]),
    Part("shocks", "Shocks", shocks.lay_out_shocks, needs=[Draws, IfPresent(MeasuredShocks)], makes=[ShocksInUse]),
    Part(
        "simulation",
        "Simulation",
        simulation.lay_out_simulation,
        needs=[PolicyFunction, ShocksInUse],
        makes=[Simulation],
    ),
    Part(
        "levels", "Simulation", levels.lay_out_levels, needs=[Simulation], applies=lambda config: config.metadata.trend
    ),
    Part(
        "filter",
        WORKINGS,
        covariances.lay_out_covariances,
        needs=[PolicyFunction, ShockCholeskyFactor],
        makes=[Covariances],
    ),
    Part("filter", WORKINGS, hp_filter.lay_out_elimination, makes=[HPFilterFactors]),
    Part(
        "moments", "Moments", tables.lay_out_population, needs=[PolicyFunction, Covariances], makes=[PopulationMoments]
    ),
    Part("moments", "Moments", tables.lay_out_sample, needs=[Simulation, HPFilterFactors]),
    Part(
        "compare",
        "Compare",
        cases.lay_out_cases,
        needs=[SteadyCells, IfPresent(PopulationMoments)],
        makes=[Cases],
        applies=lambda config: config.cases,
        always=True,
    ),
    Part(
        "responses",
        "Responses",
        responses.lay_out_responses,
        needs=[PolicyFunction, ShockCholeskyFactor, IfPresent(PopulationMoments), IfPresent(Cases)],
        makes=[ImpulseResponses],
    ),
    Part(
        "model",
        FRONT,
        dashboard.lay_out_response_charts,
        needs=[InputCells, ImpulseResponses, IfPresent(DeclaredCharts), IfPresent(PhaseDiagram), IfPresent(Simulation)],
    ),
    Part(
        "exact",
        "Exact",
        exact.lay_out_exact,
        needs=[PolicyFunction, ShockCholeskyFactor, PolicyMatrices],
        applies=lambda config: config.exact,
        always=True,
    ),
    Part(
        "observations",
        WORKINGS,
        data.lay_out_observations,
        needs=[HPFilterFactors],
        makes=[Observed],
        applies=lambda config: config.data,
    ),
    Part(
        "data", "Data", data.lay_out_comparison, needs=[PopulationMoments, Observed], applies=lambda config: config.data
    ),
    Part(
        "measured",
        WORKINGS,
        solow_residual.lay_out_measurement,
        needs=[PolicyFunction, Observed, HPFilterFactors],
        makes=[Measurement, MeasuredShocks],
        applies=lambda config: config.has_solow_residual,
    ),
    Part(
        "solow-residual",
        "Data",
        solow_residual.lay_out_findings,
        needs=[Observed, Measurement],
        applies=lambda config: config.has_solow_residual,
    ),
    Part(
        "calibration",
        "Data",
        calibration.lay_out_calibration,
        needs=[SteadyCells, IfPresent(Observed)],
        applies=lambda config: config.metadata.calibration,
    ),
    Part(
        "optimality",
        WORKINGS,
        optimality.lay_out_saddle_point_test,
        needs=[PolicyMatrices],
        applies=lambda config: config.model.planner,
        always=True,
    ),
    Part(
        "kinks",
        WORKINGS,
        kinks.lay_out_kink_checks,
        needs=[PolicyFunction, ShockCholeskyFactor, IfPresent(Simulation), ImpulseResponses],
        applies=kinks.kinks_of,
        always=True,
    ),
    Part(
        "residuals",
        WORKINGS,
        residuals.lay_out_rule_residuals,
        needs=[LinearModel, PolicyFunction],
        makes=[PolicyResiduals],
        always=True,
    ),
    Part(
        "residuals",
        WORKINGS,
        residuals.lay_out_path_residuals,
        needs=[LinearModel, PolicyFunction, PolicyResiduals, IfPresent(Simulation)],
        always=True,
    ),
)
_TRANSITION = (
    Part("path", "Path", path.lay_out_path, needs=[SteadyCells], makes=[TransitionPath]),
    Part(
        "compare",
        "Compare",
        other_paths.lay_out_other_paths,
        needs=[SteadyCells],
        makes=[OtherPaths],
        applies=lambda config: config.cases,
        always=True,
    ),
    Part(
        "model",
        FRONT,
        dashboard.lay_out_path_charts,
        needs=[InputCells, TransitionPath, IfPresent(DeclaredCharts), IfPresent(OtherPaths), IfPresent(OwnLines)],
        makes=[PathCharts],
    ),
)


def _second_order_parts(config: BuildConfig) -> Sequence[Part]:
    if not config.is_second_order:
        return ()
    from xlrbc.workbook.second_order.parts import PARTS

    return PARTS


def lay_out(
    config: BuildConfig, built: ModelSolution, own_parts: Sequence[Part], last_parts: Sequence[Part], *, recorded: bool
) -> WorkbookLayout:
    """`own_parts` are those of the model's paper. They take the place of any of ours that make the same handles."""
    parts = available(
        [
            *own_parts,
            *_COMMON,
            *(_TRANSITION if config.model.transition else _STOCHASTIC),
            *_second_order_parts(config),
            quantities.quantities_part(config),
            declared.diagrams_part(config),
            *last_parts,
        ],
        config,
    )
    # The name of a declared figure stands for the part that holds all the diagrams.
    figures = {diagram.figure for diagram in config.metadata.diagrams} - {part.name for part in parts}
    sheets = [DIAGRAM_PART if name in figures else name for name in config.sheets]
    require_known_sheets(sheets if recorded else (), parts, ("Guide", "Checks", WORKINGS))
    plan = planned(parts, sheets)

    def part_names(choice: BuildConfig) -> set[str]:
        return {part.name for part, _ in planned(parts, choice.sheets)}

    require_buildable(config, built, part_names)
    context = BuildContext(config, built, claim_names(config.model), frozenset(part.name for part, _ in plan))
    workbook = WorkbookLayout(context=context)
    workbook.book.title = config.metadata.title
    for part, tab in plan:
        workbook.add(part, tab)
    require_buildable(config, built, part_names, measured_size(workbook.book))
    name_of = workbook.builder(WORKINGS).name_of
    cells = {name: workbook.book.defined.get(name_of(Name(name))) for name in built.values}
    # First, so that a wrong cell is reported before those that follow from it.
    workbook.results = {**{("value", name): cell for name, cell in cells.items() if cell}, **workbook.results}

    def wanted(tab: str) -> bool:
        return not config.sheets or tab.lower() in config.sheets

    checks.add_checks(workbook, "Checks" if wanted("Checks") else WORKINGS)
    if wanted("Guide"):
        guide.add_guide(workbook)
    if recorded:
        last_tab = WORKINGS if len(workbook.book.sheets) <= 2 else RECORD
        record.add_record(workbook, last_tab)
        wake_up.add_wake_up(workbook, last_tab)
    for sheet in workbook.book.sheets.values():
        wrap_long_labels(sheet)
        checks.mark_doubtful_cells(workbook.book, sheet)
    return workbook
