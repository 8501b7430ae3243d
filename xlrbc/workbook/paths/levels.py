"""A growing economy in levels: the simulation with its trend restored."""

from xlrbc.model.expression import Expression
from xlrbc.spreadsheet.grid import Chart, Range, Series
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.paths.simulation import Simulation

LEVEL_PERIODS = 200


def lay_out_levels(builder: SheetBuilder, simulation: Simulation) -> None:
    trends = builder.metadata.trend
    page = builder.page("Levels: the simulation with its trend restored")
    page.text(
        "The model is solved for detrended quantities. A level is the steady state, times "
        "one plus the simulated deviation, times the trend. The trend is 1 at t = 0."
    )
    place = page.chart_space(2, size=(480, 280))
    titles = [f"{name}: {part}" for name in trends for part in ("log of trend", "level")]
    time, body = page.table("t", titles, range(min(LEVEL_PERIODS, builder.config.periods) + 1))

    def level(name: str, growth: Expression, trend: Range, column: Range) -> Range:
        def grown(t: int) -> str:
            moving = simulation.variables
            rate = builder.formula(growth, lambda x: moving[x.name].at(t) if x.name in moving else builder.name_of(x))
            return f"{trend.at(t - 1)}+{rate}"

        page.sheet.fill(trend, lambda t: grown(t) if t else 0.0)
        deviation = simulation.variables[name]
        steady = builder.names("ss", name)
        # A deviation is a share of the steady state's absolute value.
        sign = "" if name in builder.units.positive else f"SIGN({steady})*"
        page.sheet.fill(column, lambda t: f"{steady}*(1+{sign}{deviation.at(t)})*EXP({trend.at(t)})")
        builder.results["level", name] = column.rows(1)
        return column

    levels = {
        name: level(name, growth, body.columns(2 * index), body.columns(2 * index + 1))
        for index, (name, growth) in enumerate(trends.items())
    }
    for title, names in (("Output and its uses", ("y", "c", "i")), ("Capital", ("k",))):
        series = tuple(Series(builder.label(name), time, levels[name], colour) for colour, name in enumerate(names))
        place(
            Chart(
                title,
                "quarter",
                "units of the good",
                f"{title}, growing along the trend.",
                series,
                x_limits=(0, time.height - 1),
            )
        )
