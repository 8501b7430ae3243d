"""A parsed model: all that the workbook and the reference solver have in common."""

from dataclasses import dataclass

from xlrbc.model.expression import ZERO, Expression, call
from xlrbc.model.source import Line


@dataclass(frozen=True)
class Equation:
    left: Expression
    right: Expression
    label: str
    text: str
    line: Line

    @property
    def residual(self) -> Expression:
        return self.left if self.right == ZERO else call("-", self.left, self.right)


@dataclass(frozen=True)
class Options:
    """What `stoch_simul` asked for."""

    order: int = 1
    irf: int = 40
    periods: int = 0
    hp_filter: float = 0.0
    loglinear: bool = False
    shown: tuple[str, ...] = ()


@dataclass(frozen=True)
class Model:
    """Definitions are evaluated in this order: `inputs`, `derived`, `steady_state`, `constants`."""

    name: str
    source: str
    """The file's text after its macros, so that it needs no other file."""
    run: int
    """Which `stoch_simul` of the file is meant, counted from 1; 0 also means the first."""
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: tuple[str, ...]
    predetermined: frozenset[str]
    inputs: dict[str, float]
    """The numbers that a user may change: parameters, helper values and the sizes of shocks."""
    derived: dict[str, Expression]
    steady_state: dict[str, Expression] | None
    """The closed form, step by step, with its helpers and the parameters that it sets."""
    guesses: dict[str, Expression]
    """`initval`, step by step, for a model without a closed form."""
    constants: dict[str, Expression]
    """The `#` locals that hold no variable. The others are written out in the equations."""
    equations: tuple[Equation, ...]
    static_equations: tuple[Equation, ...]
    shock_sd: dict[str, Expression]
    shock_covariance: dict[tuple[str, str], Expression]
    linear: bool
    labels: dict[str, str]
    tex: dict[str, str]
    options: Options
    notes: tuple[str, ...]

    @property
    def dynamic_only(self) -> tuple[Equation, ...]:
        """The equations tagged [dynamic]. They do not find the steady state, but it must solve them too."""
        return tuple(each for each in self.equations if each not in self.static_equations)

    @property
    def shown(self) -> tuple[str, ...]:
        return self.options.shown or self.variables
