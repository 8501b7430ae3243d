"""The pruned second-order simulation, under the shocks of the first-order one."""

from functools import partial
from typing import NamedTuple

from xlrbc.spreadsheet.formulas import product
from xlrbc.spreadsheet.grid import Chart, Range, Series
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.second_order.coefficients import SecondOrderCoefficients
from xlrbc.workbook.second_order.terms import FirstOrderCells, fill_second_order_states
from xlrbc.workbook.solution.kinks import PathOfLevels, simulated_levels
from xlrbc.workbook.solution.rule import PolicyFunction

_CHARTS = 2


class PrunedSimulation(NamedTuple):
    levels: PathOfLevels


def lay_out_pruned_simulation(
    builder: SheetBuilder,
    first: FirstOrderCells,
    second: SecondOrderCoefficients,
    policy: PolicyFunction,
    simulation: Simulation,
) -> PrunedSimulation:
    model, form = builder.model, builder.form
    page = builder.page("The pruned simulation")
    page.text(
        "Iterating a quadratic policy function creates terms of ever higher order, and can explode. Pruning prevents "
        "this: the quadratic terms are computed from the first-order simulation alone. Each variable below is its "
        "steady state, plus its first-order deviation, plus a second-order component from the Workings tab."
    )
    quadratic, states = _second_order_component(builder, first, second, policy, simulation)

    def first_order_level(name: str, row: int) -> str:
        return f"{builder.names('ss', name)}+{policy.unit(name)}*{simulation.variables[name].at(row + 1)}"

    def pruned_level(name: str, row: int) -> str:
        if states and name in model.predetermined:
            return f"{first_order_level(name, row)}+{states.at(row, form.lagged.index(name))}"
        index = form.variables.index(name)
        inherited = f"+SUMPRODUCT({first.on_states.rows(index, 1)},{states.across(row)})" if states else ""
        return f"{first_order_level(name, row)}+{quadratic.at(row, index)}{inherited}"

    charted = [name for name in builder.metadata.charted if name in model.variables][:_CHARTS]
    place = page.chart_space(len(charted), size=(500, 260))
    titles = [*map(builder.label, model.variables), *(f"{name} to first order" for name in charted)]
    time, body = page.table("t", titles, range(1, builder.config.periods + 1))
    for index, name in enumerate(model.variables):
        builder.result(("pruned", name), page.sheet.fill(body.columns(index), partial(pruned_level, name)))
    for index, name in enumerate(charted, len(model.variables)):
        linear = page.sheet.fill(body.columns(index), partial(first_order_level, name))
        series = (
            Series("second order", time, body.columns(model.variables.index(name))),
            Series("first order", time, linear, 1, "dashed"),
        )
        description = f"The simulated level of {builder.label(name)}, to second and to first order."
        place(Chart(builder.label(name), builder.units.period, "level", description, series, x_limits=(0, time.height)))
    first_order = simulated_levels(builder, policy, simulation)

    def level(name: str, period: int) -> str | None:
        """The shocks and the starting values are those of the first-order simulation."""
        if period < 1 or name in model.shocks:
            return first_order.level(name, period)
        return body.at(period - 1, model.variables.index(name))

    return PrunedSimulation(PathOfLevels("the pruned simulation", time.height, level))


def _second_order_component(
    builder: SheetBuilder,
    first: FirstOrderCells,
    second: SecondOrderCoefficients,
    policy: PolicyFunction,
    simulation: Simulation,
) -> tuple[Range, Range | None]:
    """Return C·p(z) + r for each variable, and the second-order component of the lagged states; both from t = 1."""
    terms, form, periods = first.terms, builder.form, builder.config.periods
    m, width = len(terms.states), len(terms.z)
    page = builder.workings("Second order, step 6: the second-order component of the simulation")
    page.text(
        "The vector z comes from the first-order simulation. The second-order component of the variables is "
        "C·p(z) + r, plus G times the second-order component of the lagged states, which starts at zero."
    )
    titles = [
        *terms.z,
        *(f"C·p(z) + r: {name}" for name in terms.variables),
        *(f"second order: {x}" for x in terms.states),
    ]
    _, body = page.table("t", titles, range(1, periods + 1))
    z, quadratic = body.columns(0, width), body.columns(width, len(terms.variables))

    def z_entry(column: int, row: int) -> str:
        if column >= m:
            return simulation.shocks.at(row + 1, column - m)
        name = form.lagged[column]
        # The simulation dates a predetermined variable when it is used, and any other when it is chosen.
        return f"{policy.unit(name)}*{simulation.variables[name].at(row + (name in builder.model.predetermined))}"

    for column in range(width):
        page.sheet.fill(z.columns(column), partial(z_entry, column))
    formula = f"{product(first.products_of(z, z), f'TRANSPOSE({second.on_products})')}+TRANSPOSE({second.risk})"
    page.sheet.array(quadratic, formula, "scientific")
    if not first.next_states:
        return quadratic, None
    states = body.columns(width + quadratic.width, m)
    fill_second_order_states(page, first, quadratic, states)
    return quadratic, states
