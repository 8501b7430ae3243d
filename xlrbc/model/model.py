"""A parsed model: all that the workbook and the reference solver have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from xlrbc.model.expression import ZERO, Expression, Leaf, call, rewrite
from xlrbc.model.source import SourceLine


@dataclass(frozen=True)
class Equation:
    left: Expression
    right: Expression
    label: str
    text: str
    line: SourceLine

    def rewritten(self, leaf_as: Callable[[Leaf], Expression]) -> "Equation":
        return replace(self, left=rewrite(self.left, leaf_as), right=rewrite(self.right, leaf_as))

    @cached_property
    def residual(self) -> Expression:
        return self.left if self.right == ZERO else call("-", self.left, self.right)


@dataclass(frozen=True)
class SimulationOptions:
    """What `stoch_simul` asked for."""

    order: int | None = None
    """The order of approximation that the file states, or None if it states none."""
    dynare_order: int = 1
    """The order at which Dynare would solve the file. For a nonlinear model, `stoch_simul` defaults to 2."""
    irf: int = 40
    periods: int = 0
    hp_filter: float = 0.0
    loglinear: bool = False
    shown: tuple[str, ...] = ()
    for_estimation: bool = False
    relative_irf: bool = False
    asks_for_extended_path: bool = False
    assumes_shock_sizes: bool = False
    """Whether the file gives no shock a size, so that xlrbc has chosen one."""

    @property
    def impulse_size(self) -> float | None:
        """The size of the shock behind each impulse response, or None for one standard deviation.

        With `relative_irf`, Dynare uses a shock of 100 at first order, and in effect one of 1 at a higher order.
        """
        return (100.0 if self.dynare_order == 1 else 1.0) if self.relative_irf else None

    @property
    def impulse(self) -> str:
        """The size of that shock in words, as in 'responses to one standard deviation of e'."""
        return {100.0: "100 units", 1.0: "one unit", None: "one standard deviation"}[self.impulse_size]


@dataclass(frozen=True)
class SteadyProblem:
    """The problem that one `steady` command solves, with the exogenous variables at their values at that point."""

    equations: tuple[Equation, ...]
    """Empty where the values are simply given."""
    steps: dict[str, Expression]
    """In order: the closed form, with its helpers and the parameters that it sets, or else the guesses."""
    constants: dict[str, Expression]
    """The `#` locals that hold no variable. The others are written out in the equations."""
    has_closed_form: bool
    """Whether the file gives the steady state in closed form, so that no search is needed."""
    open_steps: tuple[str, ...] = ()
    """The steps whose value only a MATLAB function gives. Their formulas are guesses, which may be poor."""
    dynamic_only: tuple[Equation, ...] = ()
    """The equations tagged [dynamic]. They do not find the steady state, but it must solve them too."""
    has_unknown_guesses: bool = False
    """Whether MATLAB code would have given some guesses, so that ours cannot pick among many steady states."""
    has_solver_guesses: bool = False
    """Whether the file gives its own solver a guess for each open step. Those guesses then choose among the roots."""
    earlier: tuple["SteadyProblem", ...] = ()
    """The file's earlier `steady` commands. `result_of_stage` names what they found."""


def result_of_stage(name: str, number: int) -> str:
    return f"{name}@{number}"


@dataclass(frozen=True)
class ScheduledShock:
    """An exogenous variable's value in some periods."""

    name: str
    periods: range
    value: Expression
    multiplies: bool = False


@dataclass(frozen=True)
class Transition:
    """What `perfect_foresight_solver` asked for. After the last period, every variable has its `Model.steady` value."""

    periods: int
    past: dict[str, tuple[Expression, ...]]
    """Each variable's and shock's value in period 0, −1 and so on. For a predetermined variable, from period 1."""
    exogenous: dict[str, Expression]
    """Each shock's value at the end, and in every period that no change covers."""
    changes: tuple[ScheduledShock, ...]
    starts_in_steady_state: bool
    ends_in_steady_state: bool

    def scheduled(self, name: str, period: int) -> Expression:
        value = self.exogenous[name]
        for change in self.changes:
            if change.name == name and period in change.periods:
                value = call("*", value, change.value) if change.multiplies else change.value
        return value


@dataclass(frozen=True)
class Planner:
    """A policy maker who commits to the optimal plan.

    The model's first equations are the constraints, one for each multiplier. The planner's first-order conditions
    follow, one for each of the file's variables.
    """

    objective: Expression
    discount: str
    """The name of the planner's discount factor."""
    multipliers: tuple[str, ...]


@dataclass(frozen=True)
class Model:
    """Definitions are evaluated in this order: `inputs`, `derived`, `steady`."""

    name: str
    source: str
    """The file's text after its macros, so that it needs no other file."""
    run: int
    """Which of the file's runs is meant, counted from 1; 0 also means the first."""
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: tuple[str, ...]
    predetermined: frozenset[str]
    inputs: dict[str, float]
    """The numbers that a user may change: parameters, helper values, the sizes of shocks and starting values."""
    derived: dict[str, Expression]
    supplied: dict[str, float]
    """The inputs that the file leaves to MATLAB code, as the user gave them."""
    steady: SteadyProblem
    equations: tuple[Equation, ...]
    shock_sd: dict[str, Expression]
    shock_covariance: dict[tuple[str, str], Expression]
    linear: bool
    labels: dict[str, str]
    """Each symbol's `long_name`, where the file gives one, and descriptions of the inputs that xlrbc adds."""
    tex: dict[str, str]
    """Each symbol's TeX name without its dollar signs, where the file gives one."""
    options: SimulationOptions
    transition: Transition | None
    """None where the shocks are random."""
    notes: tuple[str, ...]
    planner: Planner | None = None

    @property
    def shown(self) -> tuple[str, ...]:
        return self.options.shown or self.variables
