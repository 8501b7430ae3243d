"""Second moments: of the population, and of the simulated sample."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from xlrbc.contract.conditions import CAUTION
from xlrbc.contract.scales import SCALE_MARGIN
from xlrbc.contract.tolerances import LEADS, UNIT_ROOT_THRESHOLD, ZERO_SD_TOLERANCE
from xlrbc.spreadsheet.formulas import number, product, quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import Check, SheetBuilder, first_order_solution
from xlrbc.workbook.moments.covariances import Covariances
from xlrbc.workbook.moments.hp_filter import HPFilterFactors, lay_out_filter
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.solution.rule import PolicyFunction, reported_scale, title_of, unit_note

STATISTICS = ("sd", "relative_sd", "autocorr", "corr")
UNDEFINED = '"n/a"'
FILTER_NOTE = 'IF(hp_lambda>0,"HP-filtered with λ = "&hp_lambda,"not filtered")'


def lead_titles(output: str) -> list[str]:
    return [f"x(t{lead:+d}), {output}(t)".replace("+0", "") for lead in LEADS]


def sample_correlation(x: Range, y: Range, lead: int) -> str:
    """corr(x(t + lead), y(t))."""
    length = x.height - abs(lead)
    return f"CORREL({x.rows(max(lead, 0), length)},{y.rows(max(-lead, 0), length)})"


class PopulationMoments(NamedTuple):
    table: Range
    """A row for each variable, and a column for each of `STATISTICS`."""
    leads: Range


class _MovementTests(NamedTuple):
    sd: Range
    """The column that is to be filled with the standard deviations."""
    moves: Mapping[str, str]
    """For each variable, a formula that is TRUE if its standard deviation is more than a rounding error."""


def lay_out_population(builder: SheetBuilder, rule: PolicyFunction, covariances: Covariances) -> PopulationMoments:
    variables, output = builder.model.variables, builder.metadata.output
    movement = _lay_out_movement_tests(builder, "population")
    page = builder.page("Population (theoretical) moments")
    page.caption(f'"Moments are "&{FILTER_NOTE}&". Standard deviations are "&{unit_note(builder)}&"."')

    def form(left: str, matrix: Range, right: str) -> str:
        return f"SUMPRODUCT({product(rule.row(left), matrix)},{rule.row(right)})"

    def variance(name: str) -> str:
        return form(name, covariances.by_lead[0], name)

    def population_sd(name: str) -> str:
        # The largest shock is no measure of the rounding errors of a variable whose scale is far smaller.
        shock = f"MAX({builder.names('shock_sizes')})"
        own = f"MIN(1,{shock})*{number(SCALE_MARGIN)}*{reported_scale(builder, name)}"
        noise = f"({number(ZERO_SD_TOLERANCE / 10)}*MIN({shock},{own}))^2"
        # Compared by the sign of the difference, since IronCalc takes very small numbers for equal.
        added = form(name, covariances.last_doubling, name)
        # Under the filter, a unit root keeps for ever what is left of the weights in the last row, which is no sign
        # of an infinite variance.
        unsettled = f"SIGN(ABS({added})-IF(hp_lambda>0,1E-3,1E-7)*ABS({variance(name)})-{noise})=1"
        return f'IF({unsettled},"infinite",SQRT(MAX(0,{variance(name)})))'

    def population_correlation(x: str, y: str, lead: int) -> str:
        later, earlier = (x, y) if lead >= 0 else (y, x)
        covariance = form(later, covariances.by_lead[abs(lead)], earlier)
        return f"{covariance}/({builder.names('sd', x)}*{builder.names('sd', y)})"

    table = _table(builder, page, "population", movement, population_sd, population_correlation)
    _check_filtered_variances(builder, table.columns(0))
    moving = movement.moves
    labels = [builder.label(name) for name in variables]
    page.heading(f"Population correlations with {builder.label(output)}, at leads and lags")
    page.text(f"A variable x leads {output} if its largest correlation lies left of the middle, and lags it if right.")

    def at_lead(row: int, column: int) -> str:
        correlation = population_correlation(variables[row], output, LEADS[column])
        return f"IF(AND({moving[variables[row]]},{moving[output]}),{correlation},{UNDEFINED})"

    leads = page.matrix("", labels, lead_titles(output), at_lead, "ratio")
    builder.result(("leads_and_lags",), leads)

    def share(row: int, shock: int) -> str:
        name = variables[row]
        caused = form(name, covariances.by_shock[shock], name)
        return f"IF({moving[name]},{caused}/{builder.names('sd', name)}^2,{UNDEFINED})"

    page.heading("Variance decomposition: the share of each population variance that each shock causes")
    shocks = [builder.label(shock) for shock in builder.model.shocks]
    builder.result(("variance_shares",), page.matrix("", labels, shocks, share, "percent"))
    return PopulationMoments(table, leads)


def _check_filtered_variances(builder: SheetBuilder, sd: Range) -> None:
    """The filter removes roots of 1, so an infinite variance means that the doubling has magnified a small error."""
    roots = np.linalg.eigvals(first_order_solution(builder.context.built).solution.transition)
    if ((np.abs(roots) > UNIT_ROOT_THRESHOLD) & (np.abs(roots - 1) > 1e-3)).any():
        return  # A seasonal unit root passes through the filter.
    message = (
        f'{CAUTION}: a filtered standard deviation reads "infinite", which is probably a numerical error at these '
        "inputs. xlrbc solve gives the moments."
    )
    infinite = f"IF(hp_lambda>0,{sd.height}-COUNT({sd}),0)"
    builder.checks.append(Check("Filtered variances that are infinite", infinite, 0, quote(message)))


def lay_out_sample(builder: SheetBuilder, simulation: Simulation, factors: HPFilterFactors) -> None:
    names = [name for name in simulation.variables if name in builder.model.variables]
    paths = simulation.variables[names[0]].rows(1).columns(0, len(names))
    filtered = lay_out_filter(builder.workings("The HP filter of the simulation"), factors, names, paths)
    cycles = {name: filtered.columns(index) for index, name in enumerate(names)}
    movement = _lay_out_movement_tests(builder, "sample")
    page = builder.page(f"Sample moments of the {builder.config.periods:,} simulated periods")
    _table(
        builder,
        page,
        "sample",
        movement,
        lambda x: f"STDEV({cycles[x]})",
        lambda x, y, h: sample_correlation(cycles[x], cycles[y], h),
    )


def _lay_out_movement_tests(builder: SheetBuilder, kind: str) -> _MovementTests:
    """Call this before the section of the moments begins, which may be on the same sheet."""
    variables, shocks = builder.model.variables, f"MAX({builder.names('shock_sizes')})"
    page = builder.workings(f"Which variables are constant in the {kind}?")
    page.text(
        "A constant has no correlations. A variable counts as constant if its standard deviation is negligible beside "
        "the largest one, both as they are reported and when each is divided by its variable's scale."
    )
    page.header("", ["s.d.", "scale", "s.d. ÷ scale", "1 if it moves"])
    sd, area = page.area(len(variables)), page.area(len(variables), 3, column=2)
    largest, largest_relative = (page.area().cell(len(variables) + row) for row in range(2))
    for row, name in enumerate(variables):
        own, scale = sd.cell(row), area.cell(row)
        threshold = f"{number(ZERO_SD_TOLERANCE)}*MIN({largest},{largest_relative}*{scale})"
        entries: list[Entry] = [
            0.0,
            reported_scale(builder, name),
            f"IFERROR({own}/{scale},0)",
            f"IFERROR(IF({own}/({threshold})>1,1,0),0)",
        ]
        page.line(builder.label(name), entries, style=[*["scientific"] * 3, "whole"])
    page.line("largest s.d., with the shocks'", [f"MAX({sd},{shocks})"], style="scientific")
    page.line("largest s.d. ÷ scale", [f"MAX({area.columns(1)},MIN(1,{shocks}))"], style="scientific")
    return _MovementTests(sd, {name: f"{area.cell(row, 2)}=1" for row, name in enumerate(variables)})


def _table(
    builder: SheetBuilder,
    page: Page,
    kind: str,
    movement: _MovementTests,
    sd_of: Callable[[str], str],
    correlation: Callable[[str, str, int], str],
) -> Range:
    variables, output = builder.model.variables, builder.metadata.output
    page.header("", ["standard deviation", f"relative to {output}", "autocorr.", f"corr. with {output}"])
    table = page.area(len(variables), len(STATISTICS))
    sd = {name: table.cell(row) for row, name in enumerate(variables)}
    builder.book.sheets[movement.sd.sheet].fill(movement.sd, lambda row: str(table.cell(row)), "scientific")
    moving = movement.moves
    for name in variables:
        entries = [
            sd_of(name),
            f"IF(AND(ISNUMBER({sd[name]}),{moving[output]}),{sd[name]}/{sd[output]},{UNDEFINED})",
            f"IF({moving[name]},IFERROR({correlation(name, name, 1)},{UNDEFINED}),{UNDEFINED})",
            f"IF(AND({moving[name]},{moving[output]}),{correlation(name, output, 0)},{UNDEFINED})",
        ]
        line = page.line(title_of(builder, name), entries, style=[builder.units.style, *["ratio"] * 3])
        for column, statistic in enumerate(STATISTICS):
            if (kind, statistic) == ("population", "sd"):
                builder.result(("sd", name), line.cell(0))
            else:
                builder.results[kind, statistic, name] = line.cell(0, column)
    return table
