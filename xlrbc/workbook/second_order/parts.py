"""The parts that a second-order solution adds to a workbook."""

from xlrbc.workbook.paths.draws import ShockCholeskyFactor
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.plan import IfPresent, Part
from xlrbc.workbook.second_order import coefficients, curvature, kinks, means, pruning, results, terms
from xlrbc.workbook.second_order.coefficients import SecondOrderCoefficients
from xlrbc.workbook.second_order.curvature import CurvatureTerms
from xlrbc.workbook.second_order.means import MeanDeviations
from xlrbc.workbook.second_order.pruning import PrunedSimulation
from xlrbc.workbook.second_order.results import RiskAndMeans
from xlrbc.workbook.second_order.terms import FirstOrderCells
from xlrbc.workbook.solution.kinks import kinks_of
from xlrbc.workbook.solution.linear_model import LinearModel
from xlrbc.workbook.solution.rule import PolicyFunction
from xlrbc.workbook.solution.solver import PolicyMatrices
from xlrbc.workbook.tabs import SECOND_ORDER, WORKINGS

_NAME = "second-order"
PARTS = (
    Part(
        _NAME, WORKINGS, terms.lay_out_first_order, needs=[PolicyMatrices, ShockCholeskyFactor], makes=[FirstOrderCells]
    ),
    Part(_NAME, WORKINGS, curvature.lay_out_curvature, needs=[FirstOrderCells], makes=[CurvatureTerms]),
    Part(
        _NAME,
        WORKINGS,
        coefficients.lay_out_coefficients,
        needs=[LinearModel, PolicyMatrices, FirstOrderCells, CurvatureTerms],
        makes=[SecondOrderCoefficients],
    ),
    Part(
        _NAME, WORKINGS, means.lay_out_means, needs=[FirstOrderCells, SecondOrderCoefficients], makes=[MeanDeviations]
    ),
    Part(
        _NAME,
        SECOND_ORDER,
        results.lay_out_risk_and_means,
        needs=[SecondOrderCoefficients, MeanDeviations],
        makes=[RiskAndMeans],
        always=True,
    ),
    Part(_NAME, SECOND_ORDER, results.lay_out_policy_table, needs=[FirstOrderCells, SecondOrderCoefficients]),
    Part(
        _NAME,
        SECOND_ORDER,
        pruning.lay_out_pruned_simulation,
        needs=[FirstOrderCells, SecondOrderCoefficients, PolicyFunction, Simulation],
        makes=[PrunedSimulation],
    ),
    Part(
        "kinks",
        WORKINGS,
        kinks.lay_out_kink_checks,
        needs=[RiskAndMeans, IfPresent(PrunedSimulation)],
        applies=kinks_of,
        always=True,
    ),
)
