"""The values of a folder's derived quantities, computed from the reference solution."""

import math

import numpy as np

from xlrbc.config.metadata import ModelMetadata
from xlrbc.config.quantities import SECOND_ORDER_RESULTS, Quantity, ResultKey
from xlrbc.contract.conditions import failed_check, gap_between, undefined_check, violation_of
from xlrbc.contract.optimality import SADDLE_POINT
from xlrbc.contract.tolerances import STATED_STEADY_TOLERANCE
from xlrbc.errors import InputError
from xlrbc.model.evaluate import evaluate, evaluate_complex
from xlrbc.model.expression import Expression, Leaf, Name, names_in
from xlrbc.reference.arrays import Array
from xlrbc.reference.optimality import is_saddle_point
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.reference.steady_state import with_final_exogenous
from xlrbc.reference.transition import PerfectForesightSolution


def _stochastic_result(solution: FirstOrderSolution, key: ResultKey, period: int) -> float:
    kind, index = key[0], solution.index(key[1])
    if kind == "irf":
        return float(solution.responses[key[2]][period - 1, index])
    if kind == "sd":
        return float(solution.moments.sd[index])
    if not solution.config.is_second_order:
        return math.nan
    return float((solution.second_order.risk if kind == "risk" else solution.second_order.mean)[index])


def _on_path(solution: PerfectForesightSolution, name: str, period: int) -> float:
    """Return a variable's value in a period from 0 to T + 1."""
    model = solution.config.model
    if name in model.shocks:
        return float(solution.exogenous[name][period - 1])
    if period:
        return float(solution.extended[period - 1, model.variables.index(name)])
    assert model.transition
    past = model.transition.past[name]
    return evaluate(past[min(name in model.predetermined, len(past) - 1)], solution.values)


def _result(solution: ModelSolution, key: ResultKey, period: int) -> float:
    if isinstance(solution, FirstOrderSolution):
        return _stochastic_result(solution, key, period)
    if key[0] == "before":
        return solution.before[key[1]]
    return _on_path(solution, key[1], period) if period <= solution.config.periods else math.nan


def check_needs_second_order(metadata: ModelMetadata, quantity: Quantity) -> bool:
    """Whether a quantity or its check uses a mean or a correction for risk, directly or through other quantities."""
    used = {name for formula in (quantity.formula, *(quantity.check or ())) for name in names_in(formula)}
    # A formula uses only the quantities before it.
    for other in reversed(metadata.quantities.values()):
        if other.name in used:
            used.update(names_in(other.formula))
    results = (result for each in metadata.quantities.values() for result in each.results.items())
    return any(name in used and key[0] in SECOND_ORDER_RESULTS for name, key in results)


def quantity_values(solution: ModelSolution) -> dict[str, float | Array]:
    """Return each quantity by name: a number, or for a series an array from period 1. NaN means no value."""
    config, model = solution.config, solution.config.model
    steady = with_final_exogenous(model, solution.steady)
    results = {name: key for each in config.metadata.quantities.values() for name, key in each.results.items()}
    values: dict[str, float | Array] = {}

    def value_in(period: int, formula: Expression) -> float:
        """Period 0 stands for the steady state."""

        def value_of(leaf: Leaf) -> float:
            offset = leaf.offset if isinstance(leaf, Name) else 0
            if leaf.name in results:
                return _result(solution, results[leaf.name], offset)
            if leaf.name in values:
                value = values[leaf.name]
                return value if isinstance(value, float) else float(value[period - 1])
            if period and isinstance(leaf, Name) and leaf.name in (*model.variables, *model.shocks):
                assert isinstance(solution, PerfectForesightSolution)
                return _on_path(solution, leaf.name, period + offset)
            return steady[leaf.name]

        def defined_value_of(leaf: Leaf) -> float:
            # Without this, max() and comparisons would hide a missing value.
            if not math.isfinite(value := value_of(leaf)):
                raise ValueError(f"{leaf.name} has no value")
            return value

        return float(evaluate_complex(formula, defined_value_of).real)

    for name, quantity in config.metadata.quantities.items():
        if quantity.is_series:
            values[name] = np.array([value_in(t, quantity.formula) for t in range(1, config.periods + 1)])
            continue
        values[name] = value_in(0, quantity.formula)
        if not quantity.check or math.isnan(values[name]):
            continue
        if config.is_second_order or not check_needs_second_order(config.metadata, quantity):
            gap = value_in(0, gap_between(*quantity.check))
            if not gap <= STATED_STEADY_TOLERANCE:
                raise InputError(f"{quantity.place}: {(undefined_check if math.isnan(gap) else failed_check)(name)}")
    return values


def raised_cautions(solution: ModelSolution) -> list[str]:
    """Return the message of each caution whose inequality fails or has no value, and that of a saddle point."""
    steady = with_final_exogenous(solution.config.model, solution.steady)
    raised = [each.message for each in solution.config.metadata.cautions if evaluate(violation_of(each), steady) != 0]
    if not isinstance(solution, PerfectForesightSolution) and is_saddle_point(solution.solution):
        raised.append(SADDLE_POINT)
    return raised
