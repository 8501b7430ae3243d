"""One set of results in one rectangle, so that a student can copy it, and paste it over another as values."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from xlrbc.contract.tolerances import NOISE_TOLERANCE
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.spreadsheet.formulas import largest, number
from xlrbc.spreadsheet.grid import Range, Scalar
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.solution.rule import reported_scale, title_of, unit_formula

NOW, BASELINE = "now", "baseline"
HEAD = ("steady state", "divided by", "s.d.", "corr. with output")
Lines = dict[str, Range]
"""The columns of a chart, by what its legend calls them."""


class Snapshot(NamedTuple):
    """A column for each variable. Under `HEAD`, each shock has a row of titles and a row for each period."""

    area: Range
    periods: int
    has_moments: bool

    @property
    def steady(self) -> Range:
        return self.area.rows(0, 1)

    @property
    def unit(self) -> Range:
        return self.area.rows(1, 1)

    @property
    def sd(self) -> Range | None:
        return self.area.rows(2, 1) if self.has_moments else None

    @property
    def correlation(self) -> Range | None:
        return self.area.rows(3, 1) if self.has_moments else None

    def responses(self, shock: int) -> Range:
        return self.area.rows(len(HEAD) + shock * (self.periods + 1) + 1, self.periods)


def reserve(builder: SheetBuilder, page: Page, count: int, *, has_moments: bool, gap: int = 1) -> list[Snapshot]:
    """Room for some snapshots side by side, with the labels of their rows and columns."""
    model, periods, sheet = builder.model, builder.config.response_periods, page.sheet
    titles = [title_of(builder, name) for name in model.variables]
    row_of_titles = [*titles, *[""] * gap] * count
    page.header("", row_of_titles[:-gap])
    height = len(HEAD) + len(model.shocks) * (periods + 1)
    areas = [page.area(height, len(titles), 1 + index * (len(titles) + gap)) for index in range(count)]
    for label in HEAD:
        page.line(label if has_moments or label in HEAD[:2] else "", [])
    for shock in model.shocks:
        page.table(f"after {builder.label(shock)}", row_of_titles[:-gap], range(1, periods + 1))
    for area in areas:
        sheet.styles.update(dict.fromkeys(area.rows(2, 2).positions(), "plain"))
    return [Snapshot(area, periods, has_moments) for area in areas]


def fix_snapshot(
    builder: SheetBuilder, snapshot: Snapshot, results_of: Callable[[ModelSolution], "SnapshotValues"]
) -> None:
    builder.fix(snapshot.area.rows(0, 2), lambda built: results_of(built).levels(), "number")
    if snapshot.sd and snapshot.correlation:
        builder.fix(snapshot.sd, lambda built: results_of(built).moments("sd"), builder.units.style)
        builder.fix(snapshot.correlation, lambda built: results_of(built).moments("corr"), "ratio")
    for index in range(len(builder.model.shocks)):

        def responses(built: ModelSolution, index: int = index) -> Iterator[Scalar]:
            return results_of(built).responses(index, snapshot.periods)

        builder.fix(snapshot.responses(index), responses, builder.units.style)


class SnapshotValues(NamedTuple):
    """A solution, as the constants of a snapshot. None stands for a variable or a shock that it does not have."""

    solved: FirstOrderSolution
    variables: list[str | None]
    shocks: list[str | None]

    def levels(self) -> list[Scalar]:
        return [
            name and of(name) for of in (self.solved.values.__getitem__, self.solved.unit) for name in self.variables
        ]

    def moments(self, kind: str) -> list[Scalar]:
        solved = self.solved
        moments, output = solved.moments, solved.index(solved.config.metadata.output)
        column = {
            "sd": moments.sd,
            "relative_sd": moments.sd / (moments.sd[output] or math.nan),
            "autocorr": moments.autocorrelation,
            "corr": moments.correlation(0)[:, output],
        }[kind]
        found = [name and float(column[solved.index(name)]) for name in self.variables]
        missing = "infinite" if kind == "sd" else "n/a"
        return [missing if isinstance(x, float) and math.isnan(x) else x for x in found]

    def responses(self, index: int, periods: int) -> Iterator[Scalar]:
        shock, solved = self.shocks[index], self.solved
        rows = (solved.solution.response(shock, periods) / solved.units).tolist() if shock else [None] * periods
        columns = [solved.index(name) if name else None for name in self.variables]
        return (row[column] if row and column is not None else None for row in rows for column in columns)


def lay_out_drawn(
    builder: SheetBuilder, page: Page, snapshot: Snapshot, label: str
) -> tuple[list[Range], Range | None]:
    """The responses as the charts show them, for each shock; and the standard deviations in today's unit."""
    variables, factor, sd = builder.model.variables, "", snapshot.sd
    if label != NOW and not builder.units.as_fractions:
        page.header(f"{label}, in the current unit", variables)
        entries = []
        for column, name in enumerate(variables):
            today = unit_formula(builder, name, snapshot.steady.at(0, column))
            entries.append(f"{snapshot.unit.at(0, column)}/{today if isinstance(today, str) else number(today)}")
        factors = page.line("factor", entries)
        factor = f"*{factors}"
        if sd:
            cells = [(sd.at(0, j), factors.at(0, j)) for j in range(sd.width)]
            sd = page.line("s.d.", [f'IF(ISNUMBER({x}),{x}*ABS({times}),{x}&"")' for x, times in cells])
    drawn = []
    for index, shock in enumerate(builder.model.shocks):
        source = snapshot.responses(index)
        noise = page.line("rounding threshold", [f"{number(NOISE_TOLERANCE)}*{largest(source)}"], style="scientific")
        if not builder.units.as_fractions:
            # In the model's own units, one variable's response may be negligible beside another's, and still be real.
            own = [f"MIN({noise},{number(NOISE_TOLERANCE)}*{reported_scale(builder, name)})" for name in variables]
            noise = page.line("the same, for each variable's scale", own, style="scientific")
        area = page.table(f"{label}, after {shock}", variables, range(1, snapshot.periods + 1))[1]
        drawn.append(
            page.sheet.array(area, f"{source}*(ABS({source})/({noise}+1E-150)>1){factor}", builder.units.style)
        )
    return drawn, sd
