"""The reference solver's entry point, `solve_config`, and a solution in the units that its workbook reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.inputs import FROM_DATA
from xlrbc.config.settings import initial_value_states
from xlrbc.contract import conditions
from xlrbc.contract.conditions import ConditionError
from xlrbc.errors import InputError
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Name
from xlrbc.reference.arrays import Array
from xlrbc.reference.moments import Moments, population_moments
from xlrbc.reference.samples import SolowResidual, solow_residual
from xlrbc.reference.scales import is_rounded_zero
from xlrbc.reference.solver import StateSpaceSolution, solve
from xlrbc.reference.steady_state import SteadyState, steady_state, with_final_exogenous
from xlrbc.reference.transition import PerfectForesightSolution, exact_horizon, exact_responses, solve_transition

if TYPE_CHECKING:
    from xlrbc.reference.second_order import SecondOrderSolution


@dataclass(frozen=True)
class FirstOrderSolution:
    config: BuildConfig
    solution: StateSpaceSolution
    horizon: int = 0
    """The periods of the exact response, where a workbook has already fixed them."""

    @property
    def steady(self) -> SteadyState:
        return self.solution.steady

    @property
    def exact_periods(self) -> int:
        return self.horizon or exact_horizon(self.solution)

    @cached_property
    def exact(self) -> tuple[PerfectForesightSolution, PerfectForesightSolution]:
        """The nonlinear response to an anticipated shock, and the linear one."""
        return exact_responses(self.config, self.solution, self.exact_periods)

    @cached_property
    def second_order(self) -> "SecondOrderSolution":
        from xlrbc.reference.second_order import solve_second_order

        return solve_second_order(self.solution)

    @property
    def values(self) -> dict[str, float]:
        return self.solution.values

    def is_zero(self, name: str) -> bool:
        """Whether a steady state is zero or a rounded zero, so that it has no percentages."""
        return is_rounded_zero(self.values[name], self.solution.variable_scales.get(name, 1.0))

    def unit(self, name: str) -> float:
        """Return the divisor that converts a deviation into the reported units. It is positive, to keep the sign."""
        units, level = self.config.metadata.units, abs(self.values[name])
        if name in units.in_points or self.is_zero(name):
            return 1.0
        if self.config.settings.get("as_percent"):
            return level / 100
        return level if units.as_fractions or self.config.model.options.loglinear else 1.0

    @cached_property
    def units(self) -> Array:
        return np.array([self.unit(name) for name in self.config.model.variables])

    @cached_property
    def responses(self) -> dict[str, Array]:
        periods = self.config.response_periods
        return {shock: self.solution.response(shock, periods) / self.units for shock in self.config.model.shocks}

    @cached_property
    def moments(self) -> Moments:
        return population_moments(self.solution, self.config.hp_lambda, self.units)

    @cached_property
    def solow_residual(self) -> SolowResidual:
        data, technology = self.config.data, self.config.metadata.technology
        if not (data and technology and data.has_solow_residual):
            raise InputError(
                "The Solow residual needs a model folder with [technology], and data on output, investment and hours."
            )
        output, investment, hours = (np.array(data.series[key]) for key in "yil")
        scale = evaluate(technology.scale, self.values)
        return solow_residual(output, investment, hours, self.values["alpha"], self.values["delta"], scale)

    def index(self, name: str) -> int:
        return self.config.model.variables.index(name)

    def start(self, capital: float, technology: float) -> Array:
        """Return the state ξ of period 0, from the deviations of capital and of total factor productivity."""
        metadata, solution = self.config.metadata, self.solution
        state = np.zeros(solution.policy.shape[1])
        if metadata.technology:
            state += technology * solution.impact[:, self.config.model.shocks.index(metadata.technology.shock)]
            state[solution.form.lagged.index(metadata.capital)] = capital * self.unit(metadata.capital)
        return state

    def inherited(self) -> Array:
        """Return the part of the state ξ in period 1 that the initial conditions `start_<name>` set."""
        config, solution = self.config, self.solution
        state = np.zeros(solution.policy.shape[1])
        for name in initial_value_states(config.model, config.metadata):
            state[solution.form.lagged.index(name)] = float(config.settings[f"start_{name}"]) * self.unit(name)
        return state

    def elasticity(self, name: str, state: str, *, chosen: bool = False) -> float:
        """The policy function's coefficient on capital, or on the variable that a shock moves one for one.

        `chosen` asks for the stock that is chosen today, in place of the one that is used today.
        """
        solution = self.solution
        row = (solution.policy if chosen else solution.observation)[self.index(name)] / self.unit(name)
        if state in self.config.model.shocks:
            return float(row @ solution.impact[:, self.config.model.shocks.index(state)])
        return float(row[solution.form.lagged.index(state)] * self.unit(state))

    def eliminate(self, equations: Sequence[int], unknowns: Sequence[Name], given: Sequence[Name]) -> Array:
        """Solve some of the linearised equations for `unknowns` in terms of `given`, in the file's timing."""

        def columns(symbols: Sequence[Name]) -> Array:
            model, jacobians = self.config.model, self.solution.jacobians
            return np.column_stack(
                [
                    jacobians[x.offset - (x.name in model.predetermined)][list(equations), self.index(x.name)]
                    * self.unit(x.name)
                    for x in symbols
                ]
            )

        return np.asarray(-np.linalg.solve(columns(unknowns), columns(given)))

    @property
    def capital_roots(self) -> tuple[float, float]:
        """The stable and the unstable eigenvalue of a model with one stock."""
        capital = self.config.metadata.capital
        return self.elasticity(capital, capital, chosen=True), float(abs(self.solution.roots[-1]))


ModelSolution = FirstOrderSolution | PerfectForesightSolution


def steady_state_of(config: BuildConfig, near: SteadyState | None = None) -> SteadyState:
    assumptions = config.metadata.conditions
    parameters = dict(config.parameters)
    for name, formula in config.model.derived.items() if assumptions else ():
        parameters[name] = evaluate(formula, parameters)
    for each in assumptions:
        if not each.needs_steady_state and evaluate(conditions.violation_of(each), parameters) != 0:
            raise conditions.PARAMETER_ASSUMPTION.error(config.metadata.name, each.message)
    steady = steady_state(config.model, config.parameters, near)
    for values in (each.values for each in (*steady.earlier, steady)):
        for name in config.metadata.units.positive:
            if values[name] <= 0:
                particulars = f"There {config.model.labels[name]} would be {values[name]:.4g}, and must be positive."
                raise conditions.POSITIVE.error(config.metadata.name, particulars)
    final = with_final_exogenous(config.model, steady)
    for each in assumptions:
        if each.needs_steady_state and evaluate(conditions.violation_of(each), final) != 0:
            raise conditions.STEADY_STATE_ASSUMPTION.error(config.metadata.name, each.message)
    return steady


def solve_linear(config: BuildConfig, built: ModelSolution | None = None) -> FirstOrderSolution:
    if config.settings["shock_mode"] == FROM_DATA and not config.has_solow_residual:
        raise conditions.SOLOW_RESIDUAL.error(config.metadata.name)
    try:
        solution = solve(
            config.model, steady_state_of(config, built.steady if built else None), config.metadata.units.positive
        )
    except ConditionError as error:
        if error.condition is conditions.NOT_TOO_MANY_ROOTS and config.metadata.indeterminacy:
            raise error.condition.error(config.metadata.name, config.metadata.indeterminacy) from None
        raise
    return FirstOrderSolution(
        config, solution, built.exact_periods if isinstance(built, FirstOrderSolution) and config.exact else 0
    )


def solve_config(config: BuildConfig, built: ModelSolution | None = None) -> ModelSolution:
    """Solve a configuration's model, or raise `InputError` if it has no solution.

    `built` is the solution from which an edited workbook was built. The search for the steady state then starts from
    it, as the workbook's does.
    """
    if config.model.transition:
        return solve_transition(config, steady_state_of(config, built.steady if built else None))
    solution = solve_linear(config, built)
    if config.is_second_order:
        # Solved now, so that a condition that it breaks is reported like any other.
        _ = solution.second_order
    return solution
