"""The policy function in the one form that all result sheets read: ξ = M·ξ(−1) + N·e, and x = Z·ξ."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlrbc.model.expression import Name
from xlrbc.spreadsheet.formulas import number, quote, total
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.names import Names
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.solution.scales import can_be_zero, is_nonzero, scale_of


class PolicyCoefficients(NamedTuple):
    """What a paper's method, or the general solver, has found."""

    states: Sequence[str]
    transition: Sequence[Sequence[Entry]]
    impact: Sequence[Sequence[Entry]]
    variables: Mapping[str, Sequence[Entry]]
    """In the timing of the model file."""
    stocks: Mapping[int, str]
    """The states that are the inherited value of a variable, by their position."""
    carried: int
    """How many of the first states carry over to the next period."""
    own_units: bool = False
    """True: the entries are cells, in the model's own units. False: they are names, in the reported units."""


def rule_from_names(
    builder: SheetBuilder, states: Sequence[str], exogenous: Mapping[str, tuple[Entry, str]]
) -> PolicyCoefficients:
    """The policy function of a method that has named its results `c_on_k`, `k_next_on_z` and so on.

    `exogenous` gives the persistence and the shock of each state but capital.
    """
    capital = builder.metadata.capital

    def named(variable: str) -> list[Entry]:
        return [f"{variable}_on_{state}" for state in states]

    def own(state: str, entry: Entry) -> list[Entry]:
        return [entry if other == state else 0.0 for other in states]

    is_state = {*exogenous, *builder.model.predetermined}
    law_of_motion = named(f"{capital}_next" if capital in is_state else capital)
    return PolicyCoefficients(
        states=[state if state in is_state else f"{state}(-1)" for state in states],
        transition=[own(state, exogenous[state][0]) if state in exogenous else law_of_motion for state in states],
        impact=[
            [float(state in exogenous and exogenous[state][1] == e) for e in builder.model.shocks] for state in states
        ],
        variables={name: own(name, 1.0) if name in is_state else named(name) for name in builder.model.variables},
        stocks={states.index(capital): capital},
        carried=len(states),
    )


class PolicyFunction(NamedTuple):
    names: Names
    variables: tuple[str, ...]
    source: PolicyCoefficients
    transition: Range
    impact: Range
    observation: Range
    """One row for each variable of the first-order form, in the reported units."""
    units: Range

    @property
    def states(self) -> Sequence[str]:
        return self.source.states

    def row(self, variable: str) -> Range:
        return self.observation.rows(self.variables.index(variable), 1)

    def unit(self, variable: str) -> Range:
        return self.units.cell(self.variables.index(variable))

    def variable(self, name: str, states: Range, row: int) -> str:
        """The formula for a variable, from that row of a table of states."""
        if self.source.own_units:
            return f"SUMPRODUCT({self.names('rule', name)},{states.across(row)})"
        return total(_terms(self.source.variables[name], [states.at(row, j) for j in range(states.width)]))

    def next_state(self, state: int, states: Range | None, row: int, shocks: Sequence[str] = ()) -> str:
        """The formula for a state in that row, from the row before it and from today's shocks."""
        terms = []
        if states and not self.source.own_units:
            terms = _terms(self.source.transition[state], [states.at(row - 1, j) for j in range(states.width)])
        elif states and state < self.source.carried:
            terms = [f"SUMPRODUCT({self.names('next', self.source.stocks[state])},{states.across(row - 1)})"]
        return total(terms + _terms(self.source.impact[state], shocks))

    def stock(self, variable: str) -> tuple[int, str]:
        """The position of a stock among the states, and the factor that turns a reported value into that state."""
        position = next(position for position, name in self.source.stocks.items() if name == variable)
        return position, f"*{self.unit(variable)}" if self.source.own_units else ""


def _terms(coefficients: Sequence[Entry], cells: Sequence[str]) -> list[str]:
    pairs = zip(coefficients, cells, strict=False)
    return [cell if factor == 1 else f"{factor}*{cell}" for factor, cell in pairs if factor != 0 and cell]


def unit_formula(builder: SheetBuilder, name: str, level: str) -> Entry:
    """What a deviation is divided by, when its steady state is in the cell `level`.

    It is positive, so that a rise shows as a rise even where the steady state is negative.
    """
    if name in builder.units.in_points or name not in builder.model.variables:
        return 1.0
    if name in builder.units.positive:
        return level
    unit = f"ABS({level})"
    if not builder.units.as_fractions:
        unit = f"IF({builder.switch('as_percent')},{unit}/100,{unit if builder.model.options.loglinear else 1})"
    if not can_be_zero(builder, name):
        return unit
    return f"IF({is_nonzero(level, scale_of(builder, name))},{unit},1)"


def reported_scale(builder: SheetBuilder, name: str) -> str:
    """Return a formula for a variable's scale in the units in which it is reported."""
    unit = unit_formula(builder, name, builder.name_of(Name(name)))
    return scale_of(builder, name) + f"/{unit}" * isinstance(unit, str)


def unit_note(builder: SheetBuilder) -> str:
    """A formula that says what deviations are measured in."""
    if builder.units.as_fractions:
        return quote("in % deviations from the steady state")
    otherwise = "as log deviations" if builder.model.options.loglinear else "as deviations from the steady state"
    return f'IF({builder.switch("as_percent")},"in % of the steady state, unless that is 0","{otherwise}")'


def deviation_title(builder: SheetBuilder, name: str) -> str:
    """The unit of a variable's deviation from the steady state, in full."""
    units = builder.units
    return "deviation" if not units.as_fractions else "percentage points" if name in units.in_points else "% deviation"


def title_of(builder: SheetBuilder, name: str) -> str:
    """A variable's label, with its unit where that is not the usual one."""
    return builder.label(name) + ", in percentage points" * (
        builder.units.as_fractions and name in builder.units.in_points
    )


def lay_out_rule(builder: SheetBuilder, source: PolicyCoefficients) -> PolicyFunction:
    form = builder.form
    page = builder.page("The solution in state-space form, as the result sheets read it")
    page.text(
        "The state vector ξ has the law of motion ξ = M·ξ(−1) + N·e, and the policy function gives every variable "
        "as x = Z·ξ. A variable is reported as its deviation from the steady state, divided by its unit."
    )
    units = _units(builder, page)

    def reported(row: int, state: int) -> Entry:
        entry = source.variables[form.variables[row]][state]
        if source.own_units and entry != 0:
            return f"{entry if isinstance(entry, str) else number(entry)}/{units.cell(row)}"
        return entry

    page.heading("The policy function, in the reported units")
    observation = page.matrix("Z", [builder.label(name) for name in form.variables], source.states, reported)
    page.heading("The law of motion of the state" + ", in the model's own units" * source.own_units)
    transition = page.matrix("M", source.states, source.states, lambda i, j: source.transition[i][j])
    impact = page.matrix("N", source.states, builder.model.shocks, lambda i, j: source.impact[i][j])
    if source.own_units:
        for row, name in enumerate(form.variables):
            builder.book.define(builder.names("rule", name), observation.rows(row, 1))
        for row, name in source.stocks.items():
            builder.book.define(builder.names("next", name), transition.rows(row, 1))
    return PolicyFunction(builder.names, form.variables, source, transition, impact, observation, units)


def _units(builder: SheetBuilder, page: Page) -> Range:
    def entry(row: int, _: int) -> Entry:
        name = builder.form.variables[row]
        return unit_formula(builder, name, builder.name_of(Name(name)))

    return page.matrix("Units", [builder.label(name) for name in builder.form.variables], ["divided by"], entry)
