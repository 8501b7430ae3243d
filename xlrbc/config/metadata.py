"""How a model is presented and taught: what its folder says beside the equations."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from xlrbc.config.diagrams.declaration import Diagram, FirstScreen
from xlrbc.config.inputs import Input, Interval
from xlrbc.config.planner import DISCOUNT_RANGE, discount_conditions, weight_cautions
from xlrbc.config.quantities import Inequality, Quantity
from xlrbc.config.symbols import default_symbols
from xlrbc.model.expression import Expression, names_in
from xlrbc.model.model import Model

_OUTPUT_NAMES = ("y", "gdp", "output", "log_y", "ly", "yhat", "y_hat", "y_gap", "x")
CHARTS = 4


class Technology(NamedTuple):
    """How the model's total factor productivity relates to the Solow residual that is measured in data."""

    shock: str
    scale: Expression
    """The model's productivity variable is this multiple of the Solow residual."""
    persistence: Expression


class ParameterRanges(NamedTuple):
    valid: Interval = Interval()
    why: str = ""
    """The reason why a value outside the valid range is refused."""
    slider: tuple[float, float] | None = None
    classroom: tuple[float, float] | None = None
    """The range from which each student's own value is drawn."""
    follows: str = ""


@dataclass(frozen=True)
class Units:
    """How deviations from the steady state are reported. By default they are in the units that Dynare prints."""

    as_fractions: bool = False
    in_points: tuple[str, ...] = ()
    """The variables that are reported in percentage points, where the others are per cent of their steady state."""
    positive: tuple[str, ...] = ()
    """The variables whose steady state must be positive."""
    period: str = "period"

    @property
    def style(self) -> str:
        return "percent" if self.as_fractions else "number"

    @property
    def axis_format(self) -> str:
        return "0.0##%" if self.as_fractions else "General"

    @property
    def display_factor(self) -> int:
        return 100 if self.as_fractions else 1


@dataclass(frozen=True)
class ModelMetadata:
    """The validated contents of a folder's model.toml. docs/model-folders.md explains each field."""

    name: str
    title: str
    output: str
    charted: tuple[str, ...]
    symbols: dict[str, str] = field(default_factory=dict)
    """The LaTeX, without dollar signs, of every variable, shock, parameter, helper and quantity."""
    units: Units = field(default_factory=Units)
    built_in: bool = False
    """Whether the folder comes with xlrbc, so that its name alone finds it. It never affects the results."""
    files: dict[str, str] = field(default_factory=dict)
    """The text of the folder's files, by file name. A model that is only a Dynare file has none."""
    topic: str = ""
    course_order: float = 0.0
    source: str = ""
    economy: str = ""
    caveat: str = ""
    method: str = ""
    """The registered method that replaces the general solver, if there is one."""
    extras: tuple[str, ...] = ()
    """The registered methods that only add sections to the workbook."""
    method_inputs: tuple[Input, ...] = ()
    """The settings that the method adds."""
    error_switches: tuple[str, ...] = ()
    """The method's switches that reproduce a paper's errors, and so make the workbook's results wrong."""
    exact_steady_state: bool = False
    indeterminacy: str = ""
    capital: str = ""
    technology: Technology | None = None
    ranges: dict[str, ParameterRanges] = field(default_factory=dict)
    ratios: dict[str, float] = field(default_factory=dict)
    calibration: dict[str, Expression] = field(default_factory=dict)
    trend: dict[str, Expression] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    conditions: tuple[Inequality, ...] = ()
    cautions: tuple[Inequality, ...] = ()
    """Inequalities outside which the results are still given, but with a warning."""
    outdated_formulas: str = ""
    """A warning, if the equations have changed since the quantities and diagrams were derived."""
    diagrams: tuple[Diagram, ...] = ()
    diagram_inputs: tuple[Input, ...] = ()
    """The settings that only the diagrams use."""
    first_screen: FirstScreen = field(default_factory=FirstScreen)
    method_left_out: bool = False
    """Whether the folder names a method that was derived for other equations than its own."""
    has_paper: bool = False
    """Whether the folder has a paper.toml that applies to its equations."""

    def has_random_trend(self, model: Model) -> bool:
        return any(name in model.variables for growth in self.trend.values() for name in names_in(growth))

    def classroom_range(self, name: str) -> tuple[float, float] | None:
        return self.ranges.get(name, ParameterRanges()).classroom


def metadata_for(model: Model) -> ModelMetadata:
    """Return the metadata of a model that is only a Dynare file. These are also the defaults of a folder."""
    by_lower_case = {name.lower(): name for name in reversed(model.variables)}
    output = next((by_lower_case[name] for name in _OUTPUT_NAMES if name in by_lower_case), model.shown[0])
    name = model.name.removesuffix(".txt").rsplit(".", 1)[0]
    charted = tuple(dict.fromkeys((*model.shown, *model.variables, *(model.shocks if model.transition else ()))))
    metadata = ModelMetadata(name, f"The model {name}", output, charted[:CHARTS], default_symbols(model))
    if not (planner := model.planner):
        return metadata
    ranges = {planner.discount: ParameterRanges(DISCOUNT_RANGE)} if planner.discount in model.inputs else {}
    return replace(
        metadata, ranges=ranges, conditions=discount_conditions(planner), cautions=weight_cautions(model, planner)
    )
