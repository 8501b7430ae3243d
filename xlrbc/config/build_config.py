"""Everything that a workbook is made from: a model, the values of its inputs, a length and data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from xlrbc import limits
from xlrbc.config.inputs import Input, InputValue, Interval
from xlrbc.config.metadata import ModelMetadata
from xlrbc.config.quantities import MIN_RESPONSE_PERIODS
from xlrbc.config.settings import parameters_of, settings_of
from xlrbc.data.dataset import FREQUENCIES, Dataset, us_data
from xlrbc.errors import InputError, counted
from xlrbc.files.typed import resolve_name
from xlrbc.model.model import Model
from xlrbc.model.timing import first_order_form

DEFAULT_PERIODS = 200
# A file may ask Dynare for far more periods than anyone would scroll through.
_VALUES_A_FILE_MAY_ASK_FOR = 40_000
_PERIODS_PER_YEAR = {"year": 1, "quarter": 4, "month": 12}


class NewtonSettings(NamedTuple):
    """How the workbook's Newton iterations solve for a perfect-foresight path."""

    steps: int = 8
    from_build: bool = False
    """Whether they start from the baseline path, in place of the steady state."""


@dataclass(frozen=True)
class ComparisonCase:
    """What a workbook is compared with: other values of its inputs, or another model."""

    label: str
    values: dict[str, float] = field(default_factory=dict)
    other: "BuildConfig | None" = None


@dataclass(frozen=True)
class BuildConfig:
    model: Model
    metadata: ModelMetadata
    parameters: dict[str, float]
    settings: dict[str, InputValue]
    periods: int
    data: Dataset | None = None
    typed_shocks: dict[str, tuple[float, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    origin: Path | None = None
    """The file or folder that holds a user's model."""
    saved_as: str = ""
    """The file name of the workbook from which this configuration was read, if it was."""
    typed_paths: dict[str, dict[int, float]] = field(default_factory=dict)
    """The periods of an exogenous variable that someone has typed over."""
    sheets: tuple[str, ...] = ()
    """The parts that --sheets asked for. If it is empty, the workbook has every part."""
    exact: bool = False
    cases: tuple[ComparisonCase, ...] = ()
    newton: NewtonSettings = field(default_factory=NewtonSettings)
    set_by_user: frozenset[str] = frozenset()
    """The inputs that were given a value, and so no longer follow another."""
    order: int | None = None
    """The order of approximation that the user chose. None leaves it to the model file."""

    @classmethod
    def default(cls, model: Model, metadata: ModelMetadata) -> "BuildConfig":
        settings = {each.name: each.parse(each.default) for each in settings_of(model, metadata, exact=False)}
        if model.transition:
            return cls(model, metadata, dict(model.inputs), settings, model.transition.periods, notes=model.notes)
        asked = model.options.periods or DEFAULT_PERIODS
        most = min(limits.PERIODS, _VALUES_A_FILE_MAY_ASK_FOR // len(model.variables))
        periods = max(limits.MIN_PERIODS, min(asked, most))
        notes = [*model.notes]
        if periods != asked:
            notes.append(f"The file asks for {asked:,} periods; the simulation has {periods:,}. --periods sets it.")
        if model.options.irf > limits.RESPONSE_PERIODS:
            notes.append(f"The impulse responses stop after {limits.RESPONSE_PERIODS} periods, which is the limit.")
        # The data that come with xlrbc are quarterly.
        data = us_data() if metadata.technology and metadata.units.period in ("quarter", "period") else None
        return cls(model, metadata, dict(model.inputs), settings, periods, data, notes=tuple(notes))

    @cached_property
    def inputs(self) -> tuple[Input, ...]:
        return *parameters_of(self.model, self.metadata), *settings_of(self.model, self.metadata, exact=self.exact)

    @property
    def unique_notes(self) -> list[str]:
        """The notes in order, without repetitions."""
        return list(dict.fromkeys(self.notes))

    @property
    def workbook_name(self) -> str:
        """The file name by which a lecture note refers to its workbook."""
        return self.saved_as or f"{self.metadata.name}.xlsx"

    @property
    def hp_lambda(self) -> float:
        return float(self.settings["hp_lambda"])

    @property
    def response_periods(self) -> int:
        return min(max(MIN_RESPONSE_PERIODS, self.model.options.irf), limits.RESPONSE_PERIODS)

    @property
    def is_second_order(self) -> bool:
        if self.order:
            return self.order == 2
        options = self.model.options
        return bool(options.order) and options.dynare_order > 1 and not self.too_large_for_second_order

    @property
    def too_large_for_second_order(self) -> str:
        """The reason why the model is past the limits of the second-order solution; empty if it is within them."""
        states, shocks = len(first_order_form(self.model).lagged), len(self.model.shocks)
        if states <= limits.SECOND_ORDER_STATES and states + shocks <= limits.SECOND_ORDER_STATES_AND_SHOCKS:
            return ""
        return (
            f"the model has {counted(states, 'state variable')} and {counted(shocks, 'shock')}, and second order takes "
            f"at most {limits.SECOND_ORDER_STATES} state variables, and {limits.SECOND_ORDER_STATES_AND_SHOCKS} "
            "state variables and shocks together."
        )

    @property
    def has_solow_residual(self) -> bool:
        return bool(self.data and self.data.has_solow_residual and self.metadata.technology)

    @property
    def reproduced_errors(self) -> list[str]:
        """The switches that are on, and make the workbook repeat a paper's errors."""
        return [name for name in self.metadata.error_switches if self.settings[name]]

    def corrected(self) -> "BuildConfig":
        """Return the same configuration with a paper's errors switched off."""
        return replace(self, settings=self.settings | dict.fromkeys(self.metadata.error_switches, False))

    def value_of(self, entry: Input) -> InputValue:
        return self.parameters[entry.name] if entry.is_parameter else self.settings[entry.name]

    def find_input(self, typed: str) -> Input:
        inputs = {entry.name: entry for entry in reversed(self.inputs)}
        computed = {*self.model.derived, *self.model.parameters} - inputs.keys()
        if typed.strip() in computed:
            raise InputError(
                f"{typed.strip()} is computed from other values in {self.model.name}. "
                f"Set one of those: {', '.join(self.model.inputs)}."
            )
        return inputs[resolve_name(typed, [*dict.fromkeys(entry.name for entry in self.inputs)], "input")]

    def leader_of(self, name: str) -> str:
        """Return the input that this one still follows, or nothing."""
        ranges = self.metadata.ranges.get(name)
        return ranges.follows if ranges and name not in self.set_by_user else ""

    def with_value(self, entry: Input, typed: object) -> "BuildConfig":
        value = entry.parse(typed)
        if entry.is_parameter:
            parameters = self.parameters | {entry.name: float(value)}
            config = replace(self, set_by_user=self.set_by_user | {entry.name}) if entry.follows else self
            for name in parameters:
                parameters[name] = parameters[config.leader_of(name) or name]
            return replace(config, parameters=parameters)
        return replace(self, settings=self.settings | {entry.name: value})

    def with_values(self, values: Mapping[str, object]) -> "BuildConfig":
        config = self
        for name, typed in values.items():
            config = config.with_value(self.find_input(name), typed)
        return config

    def with_setting(self, name: str, typed: object) -> "BuildConfig":
        """Change a setting, even if the model has a parameter of the same name."""
        settings = {entry.name: entry for entry in self.inputs if not entry.is_parameter}
        if self.model.transition and name not in settings:
            raise InputError(f"{self.metadata.name} is a perfect-foresight transition, so it has no {name}.")
        return self.with_value(settings[resolve_name(name, settings, "setting")], typed)

    def with_periods(self, periods: object) -> "BuildConfig":
        if self.model.transition:
            entry = Input("--periods", 0.0, "", Interval(1, limits.PERIODS, True, True), whole=True)
            return replace(self, periods=int(entry.parse(periods)))
        most = min(limits.PERIODS, limits.SIMULATED_VALUES // len(self.model.variables))
        entry = Input("periods", 0.0, "", Interval(limits.MIN_PERIODS, most, True, True), whole=True)
        return replace(self, periods=int(entry.parse(periods)))

    def with_data(self, data: Dataset) -> "BuildConfig":
        if self.model.transition:
            raise InputError(
                f"{self.metadata.name} is a perfect-foresight transition, so it has no moments to compare with data."
            )
        notes = [*self.notes, *data.notes, *data.warnings]
        config = replace(self, data=data)
        if warning := frequency_warning(config):
            notes.append(warning)
        if data.per_year != (self.data.per_year if self.data else 4) or not self.hp_lambda:
            config = config.with_setting("hp_lambda", data.hp_lambda)
            notes.append(f"hp_lambda starts at {data.hp_lambda:g}, which suits {FREQUENCIES[data.per_year]} data.")
        if config.has_solow_residual:
            config = config.with_periods(max(self.periods, len(data.dates)))
        return replace(config, notes=tuple(notes))

    def with_exact(self) -> "BuildConfig":
        if self.model.transition:
            raise InputError(f"--exact is for a stochastic model. The path of {self.metadata.name} is exact already.")
        defaults = {each.name: each.default for each in settings_of(self.model, self.metadata, exact=True)}
        return replace(self, exact=True, settings=defaults | self.settings)

    def require_path_fits(self, *, in_cells: bool) -> None:
        if not self.model.transition:
            return
        last = max((change.periods[-1] for change in self.model.transition.changes), default=0)
        if last > self.periods:
            raise InputError(f"{self.model.name} has a shock in period {last}. --periods must be at least that.")
        count = len(first_order_form(self.model, perfect_foresight=True).variables)
        most = min(limits.PATH_VALUES // count, limits.PATH_PERIODS) if in_cells else limits.SIMULATED_VALUES // count
        if self.periods > most:
            raise InputError(
                f"{self.model.name}: a path of {count} variables over {self.periods:,} periods is past the limit. "
                f"Shorten the horizon with --periods {most}, or less."
            )


def frequency_warning(config: BuildConfig) -> str:
    per_year = _PERIODS_PER_YEAR.get(config.metadata.units.period)
    if not config.data or config.data.per_year == (per_year or 4):
        return ""
    model = f"the model's parameters are {FREQUENCIES[per_year]}" if per_year else "most models are quarterly"
    return (
        f"Warning: the data are {FREQUENCIES[config.data.per_year]}, but {model}. "
        "The comparison means little until the parameters are set for the same length of period."
    )
